"""Code that tests an item against a pattern, and that finds all the pattern's nodes in a tree."""

from __future__ import annotations

from typing import Any

from xslt2xq.analysis import types as t
from xslt2xq.analysis.references import uses_position
from xslt2xq.analysis.rules import is_guaranteed
from xslt2xq.analysis.scopes import ERROR_VARIABLES
from xslt2xq.codegen import implicit
from xslt2xq.codegen.frame import Frame
from xslt2xq.patterns.parts import alternatives, match_set
from xslt2xq.patterns.reversal import ALL_KINDS, Condition
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast

_NEVER_FAIL = frozenset({"not", "exists", "empty", "position", "last", "count", "true", "false", "current"})
_NAMES = frozenset({"name", "local-name", "namespace-uri"})
_TEXT_TO_TEXT = frozenset(
    {"string", "normalize-space", "lower-case", "upper-case", "substring-before", "substring-after"}
)
_OF_TEXT = _TEXT_TO_TEXT | {"contains", "starts-with", "ends-with", "string-length"}
_CONDITIONS = frozenset({"and", "or", "|", *x.GENERAL_COMPARISONS})
_TESTS = ("not", "true", "false", "boolean", "exists", "empty", "contains", "starts-with", "ends-with")
_ANY_ERROR = x.NodeTest("element")
_ERROR_CODE = ERROR_VARIABLES[0]


def reversed_test(pattern: ast.XPath, condition: Condition, frame: Frame) -> x.Expr:
    """Whether the current item matches. What its static type guarantees is not tested again."""
    focus, test = frame.env.focus.item, condition.test
    kinds = t.kinds_named(condition.kinds)
    possible = focus.restricted(kinds)
    passing = possible if test.kind == "node" else t.passing(possible, test)
    if not passing.kinds:
        return b.FALSE
    names = focus.names if focus.only(t.ELEMENT | t.ATTRIBUTE) else None
    named = names is not None and all(
        t.name_passes(name, test) and is_guaranteed(test, name) for name in names
    )
    tests = []
    if not focus.only(kinds) or not (named or is_guaranteed(test, None)):
        if focus.kinds & t.VALUE and condition.kinds != ALL_KINDS:
            tests.append(b.instance_of(frame.node, x.ANY_NODE))
        tests.append(b.path(frame.node, Condition(condition.kinds, test).on("self")))
    if not condition.predicates:
        return b.all_of(tests)
    inside = frame.at(pattern.site).moved(frame.node, passing)
    predicates = b.all_of(map(inside.lower, condition.predicates))
    if inside.semantics.forgives_patterns and _may_fail(pattern.tree, frame):
        predicates = _or_no_match(b.fn("boolean", _guard_positions(predicates)))
    if inside.facts.program.scopes.references(pattern.tree).calls_function("regex-group"):
        predicates = b.flwor([x.Let(implicit.MATCH, x.EMPTY)], predicates)
    return b.all_of([*tests, predicates])


def _or_no_match(test: x.Expr) -> x.Expr:
    """An error in a pattern means that it does not match (section 5.5.4)."""
    return q.Try(test, (q.Catch((_ANY_ERROR,), b.rt("no-match", _ERROR_CODE)),))


def _guard_positions(node: Any) -> Any:
    """Finding a position tests the siblings too, and an error in one of them says nothing of the others."""
    if isinstance(node, x.Step) and any(map(uses_position, node.predicates)):
        return x.Step(node.axis, node.test, tuple(map(_or_no_match, node.predicates)))
    return x.map_children(node, _guard_positions)


def _may_fail(pattern: x.Expr, frame: Frame) -> bool:
    if any(isinstance(node, x.For | x.Let | x.InlineFunction) for node in x.walk(pattern)):
        frame = frame._replace(env=frame.env._replace(variables={}))  # they may hide a variable

    def is_text(expr: x.Expr, *, several: bool = False) -> bool:
        match expr:
            case x.Literal(_, kind):
                return kind == "string"
            case x.VarRef(name):
                type = frame.env.variables.get(name)
                return bool(type and type.only(t.TEXTUAL) and (several or not type.many))
            case x.Sequence(items) if several:
                return all(is_text(item, several=True) for item in items)
            case x.Symbol("."):
                return not frame.env.focus.kinds & t.VALUE
            case x.Call(name):
                return name.uri == FN and name.local in _TEXT_TO_TEXT | _NAMES
            case x.Step("attribute", test) if test.name:
                return True
        return several and isinstance(expr, x.Step | x.Path)

    for node in x.walk(pattern):
        match node:
            case x.Call(name, args) if name.uri == FN and name.local in _OF_TEXT and len(args) < 3:
                if not all(map(is_text, args or (x.CONTEXT_ITEM,))):
                    return True
            case x.Call(name, [] | [x.Symbol(".")]) if name.uri == FN and name.local in _NAMES:
                if not is_text(x.CONTEXT_ITEM):
                    return True
            case x.Call(name) if name.uri != FN or name.local not in _NEVER_FAIL:
                return True
            case x.Binary(_, left, right):
                textual = is_text(left, several=True) and is_text(right, several=True)
                counted = all(map(_is_count, (left, right))) and not _may_divide_by_zero(node)
                if not counted and not (textual and node.op in x.GENERAL_COMPARISONS):
                    return True
            case x.TypeOp("cast as" | "treat as") | x.Lookup() | x.DynamicCall() | x.Unary():
                return True
            case x.Filter(x.Symbol("."), x.Step() | x.Path()):
                return True
    return False


def _is_count(expr: x.Expr) -> bool:
    if isinstance(expr, x.Binary):
        return expr.op in x.ARITHMETIC and _is_count(expr.left) and _is_count(expr.right)
    counts = b.is_count(expr)
    return counts or (isinstance(expr, x.Literal) and expr.type == "integer")


def _may_divide_by_zero(expr: x.Binary) -> bool:
    constant = isinstance(expr.right, x.Literal) and expr.right.value.strip("0")
    return expr.op in ("div", "idiv", "mod") and not constant


def matches(pattern: ast.XPath, frame: Frame) -> x.Expr:
    """Whether the current item matches any alternative."""
    options = [ast.XPath(pattern.site, tree) for tree in alternatives(pattern.tree)]
    return b.any_of(
        reversed_test(one, frame.facts.program.condition(one, frame.env), frame) for one in options
    )


def predicate(pattern: ast.XPath, items: t.Type, frame: Frame) -> x.Expr:
    """As `matches`, for the context item of a filter."""
    node = frame.builder.variable("node")
    test = matches(pattern, frame.moved(node, items))
    return _as_predicate(test, node) or b.let(node, x.CONTEXT_ITEM, b.fn("boolean", test))


def _as_predicate(test: x.Expr, node: QName) -> x.Expr | None:
    """With the context item in place of the variable, if the focus is the same wherever that is used."""

    def relative(part: Any) -> Any:
        match part:
            case x.Path(x.VarRef(name), x.Step() as step) if name == node:
                return step
            case x.VarRef(name) if name == node:
                return x.CONTEXT_ITEM
            case x.Path(left, right):
                return x.Path(relative(left), right)
            case x.Filter(base, inner):
                return x.Filter(relative(base), inner)
            case x.Chain() | x.Call() | x.Binary() if getattr(part, "op", None) != "!":
                return x.map_children(part, relative)
        return part

    found: x.Expr = relative(test)
    if x.VarRef(node) in x.walk(found):
        return None
    is_condition = isinstance(found, x.Step) or getattr(found, "op", None) in _CONDITIONS
    return found if is_condition or any(b.is_call(found, name) for name in _TESTS) else b.fn("boolean", found)


def all_matches(pattern: ast.XPath, frame: Frame) -> x.Expr:
    """The matching nodes of the tree whose root is the current item."""
    frame, program = frame.at(pattern.site), frame.facts.program
    plain = not program.scopes.references(pattern.tree).calls_function("current", "root")
    nodes_only = all(
        program.condition(ast.XPath(pattern.site, one), frame.env).kinds != ALL_KINDS
        for one in alternatives(pattern.tree)
    )
    if plain and nodes_only and not (frame.semantics.forgives_patterns and _may_fail(pattern.tree, frame)):
        found = frame.lower(match_set(pattern.tree))
        if frame.env.focus.only(t.DOCUMENT):
            return found
        root = x.VarRef(frame.node)
        return x.If(b.instance_of(root, x.NodeTest("document-node")), found, _filtered_tree(pattern, frame))
    return _filtered_tree(pattern, frame)


def element_tests(pattern: ast.XPath, frame: Frame) -> list[x.NodeTest]:
    """Those of its alternatives; none if it may match another kind of node."""
    trees = alternatives(pattern.tree)
    conditions = [frame.facts.program.condition(ast.XPath(pattern.site, tree), frame.env) for tree in trees]
    if any(one.kinds != {"element"} for one in conditions):
        return []
    tests = (one.test if one.test.kind == "element" else x.NodeTest("element") for one in conditions)
    return list(dict.fromkeys(tests))


def _filtered_tree(pattern: ast.XPath, frame: Frame) -> x.Expr:
    if tests := element_tests(pattern, frame):
        test = tests[0] if len(tests) == 1 else x.NodeTest("element")
        elements = t.passing(t.Type(t.ELEMENT, origins=frame.env.focus.origins), test)
        step = x.Step("descendant-or-self", test)
        return b.path(frame.node, b.filtered(step, predicate(pattern, elements, frame)))
    tree = b.path(
        frame.node, x.DESCENDANT_OR_SELF, x.Sequence((x.CONTEXT_ITEM, x.Step("attribute", x.ANY_NODE)))
    )
    nodes = t.Type(t.TREE_NODE & ~t.NAMESPACE, origins=frame.env.focus.origins)
    return x.Filter(tree, predicate(pattern, nodes, frame))


def is_fixed(pattern: ast.XPath, frame: Frame) -> bool:
    """Whether the pattern means the same wherever it is used, so that its nodes can be indexed."""
    found = frame.facts.program.scopes.references(pattern.tree)
    return (
        all(variable.name not in frame.env.variables for variable in found.variables)
        and "namespace" not in found.axes
    )
