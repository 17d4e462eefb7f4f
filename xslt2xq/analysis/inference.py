"""The static type of an expression. It looks no deeper than the answer needs."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

from xslt2xq.analysis import types as t
from xslt2xq.analysis.references import uses_position
from xslt2xq.analysis.types import Type
from xslt2xq.patterns.parts import alternatives
from xslt2xq.records import filled
from xslt2xq.xpath import functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, XS, QName
from xslt2xq.xslt import ast
from xslt2xq.xslt.semantics import Semantics

_PARENTS = t.ELEMENT | t.DOCUMENT
_AXIS_KINDS = {"attribute": t.ATTRIBUTE, "namespace": t.NAMESPACE, "parent": _PARENTS, "ancestor": _PARENTS}
_NEEDS = {"child": _PARENTS, "descendant": _PARENTS, "attribute": t.ELEMENT}
"""From any other kind of node, the axis is empty."""
_RESULT_KINDS = {
    "s": t.STRING,
    "d": t.DOUBLE,
    "n": t.NUMBER,
    "i": t.INTEGER,
    "b": t.BOOLEAN,
    "N": t.TREE_NODE,
    "a": t.ATOMIC,
    "f": t.FUNCTION,
    "x": t.ITEM,
}
_COUNTS = frozenset(f"{{{FN}}}{name}" for name in ("position", "last", "count", "string-length"))
_LITERALS = {
    "string": Type(t.STRING),
    "integer": Type(t.INTEGER),
    "decimal": Type(t.OTHER_NUMBER),
    "double": Type(t.DOUBLE),
}
_SMALL = 1_000_000
CURRENT_GROUP = QName("#", "group")
"""Stands among the variables for the items of the xsl:for-each-group around an expression."""


class Globals(Protocol):
    semantics: Semantics
    sheet: ast.Stylesheet

    def global_type(self, name: QName) -> Type: ...

    def result_type(self, name: QName, arity: int) -> Type | None:
        """Of a function that the stylesheet declares."""


class Env(NamedTuple):
    globals: Globals
    variables: Mapping[QName, Type]
    focus: Type
    """Optional where the focus may be absent."""
    current: Type
    xpath1: bool = False

    def bind(self, name: QName, type: Type) -> Env:
        return Env(self.globals, {**self.variables, name: type}, self.focus, self.current, self.xpath1)

    def within(self, items: Type) -> Env:
        """Inside a predicate or to the right of a slash."""
        return filled(Env, (self.globals, self.variables, as_tree(items).item, self.current, self.xpath1))

    def moved(self, items: Type) -> Env:
        """Inside an instruction that changes the current item."""
        focus = as_tree(items).item
        return filled(Env, (self.globals, self.variables, focus, focus, self.xpath1))

    def versioned(self, xpath1: bool) -> Env:
        return (
            self
            if xpath1 == self.xpath1
            else Env(self.globals, self.variables, self.focus, self.current, xpath1)
        )

    def declare(self, clause: x.Clause) -> Env:
        assert isinstance(clause, x.For | x.Let)
        value = infer(clause.value, self).portable
        return self.bind(clause.name, value.item if isinstance(clause, x.For) else value)


def as_tree(value: Type) -> Type:
    """A fragment used as nodes is its document node."""
    fragments = value.kinds & (t.FRAGMENT | t.TEXT_FRAGMENT)
    if not fragments:
        return value
    origins = value.portable.origins if value.origins >= t.HELD_AS_STRING else value.origins
    return value._replace(kinds=value.kinds & ~fragments | t.DOCUMENT, origins=origins)


def is_positional(predicate: x.Expr, env: Env) -> bool:
    return bool(infer(predicate, env).kinds & t.NUMBER) or uses_position(predicate)


def infer(expr: x.Expr, env: Env) -> Type:
    return _COMMON.get(type(expr), _other)(expr, env)


def _variable(reference: x.VarRef, env: Env) -> Type:
    if local := env.variables.get(reference.name):
        return local
    value = env.globals.global_type(reference.name)
    return value.among(t.GLOBAL) if value.origins == t.ANYWHERE else value


def _literal(literal: x.Literal, env: Env) -> Type:
    exact = literal.type == "string" or (literal.type == "integer" and len(literal.value) < 16)
    exact = exact or env.globals.semantics.number_types_show
    return _LITERALS[literal.type if exact or not env.xpath1 else "double"]


def _path(path: x.Path | x.Binary, env: Env) -> Type:
    start = infer(path.left, env)
    end = infer(path.right, env.within(start))
    return end.counted(start.optional or end.optional, start.many or end.many)


def _other(expr: x.Expr, env: Env) -> Type:
    match expr:
        case x.Symbol():
            return Type(t.DOCUMENT, origins=env.focus.origins) if expr.text == "/" else env.focus.item
        case x.Filter(base, predicate):
            items = as_tree(infer(base, env))
            return items.counted(True, items.many and not _picks_one(predicate))
        case x.Chain("|", operands):
            found = [as_tree(infer(operand, env)) for operand in operands]
            return t.join_all(found).restricted(t.TREE_NODE).counted(all(one.optional for one in found), True)
        case x.Chain() | x.Quantified() | x.TypeOp("instance of" | "castable as"):
            return Type(t.BOOLEAN)
        case x.Unary(_, operand):
            if env.xpath1:
                return Type(t.INTEGER if _is_positive_literal(operand) else t.DOUBLE)
            return _arithmetic("-", infer(operand, env), Type(t.INTEGER))
        case x.Sequence(items):
            found = [infer(item, env) for item in items]
            whole = t.join_all(found)
            return whole.counted(all(one.optional for one in found), whole.many or len(found) > 1)
        case x.If(_, then, otherwise):
            return infer(then, env).join(infer(otherwise, env))
        case x.Flwor(clauses, result):
            for clause in clauses:
                env = env.declare(clause)
            each = infer(result, env)
            return each if all(isinstance(clause, x.Let) for clause in clauses) else each.counted(True, True)
        case x.TypeOp(op, _, declared):
            listed = (
                op == "cast as" and isinstance(declared.item, QName) and declared.item.local.endswith("S")
            )
            return Type(t.STRING, True, True) if listed else t.declared(declared)
        case x.Map() | x.Array() | x.InlineFunction() | x.FunctionRef():
            return Type(t.FUNCTION)
        case x.Lookup() | x.DynamicCall():
            return t.ANY
    raise TypeError(f"no type for {expr!r}")


def _picks_one(predicate: x.Expr) -> bool:
    if isinstance(predicate, x.Call):
        return predicate.name == f"{{{FN}}}last"
    return isinstance(predicate, x.Literal) and predicate.type != "string"


def _step(step: x.Step, env: Env) -> Type:
    focus = env.focus
    if step.axis == "self":
        return t.passing(focus.item, step.test)
    # The cache must not keep a stylesheet's variables alive.
    found = _along(step.axis, step.test, focus.kinds, focus.origins & t.ANYWHERE)
    if step.predicates and any(map(_picks_one, step.predicates)):
        found = found.counted(True, False)
    return found if focus.origins == found.origins else found.among(focus.origins)


@functools.lru_cache(maxsize=4096)
def _along(axis: str, test: x.NodeTest, start: int, origins: frozenset[object]) -> Type:
    kinds = _AXIS_KINDS.get(axis, t.CHILD)
    if axis.endswith("-or-self"):
        kinds = start | (_PARENTS if axis.startswith("ancestor") else t.CHILD)
    elif axis in _NEEDS and not start & _NEEDS[axis]:
        kinds = 0
    single = axis == "parent" or (axis in ("attribute", "namespace") and test.name is not None)
    return t.passing(Type(kinds, True, not single, None, origins), test)


def _is_positive_literal(expr: x.Expr) -> bool:
    return (
        isinstance(expr, x.Literal)
        and expr.type == "integer"
        and len(expr.value) < 9
        and 0 < int(expr.value) < _SMALL
    )


def _is_small(expr: x.Expr) -> bool:
    expr = x.unparenthesized(expr)
    if isinstance(expr, x.Literal):
        return expr.type == "integer" and len(expr.value) < 7
    return isinstance(expr, x.Call) and expr.name in _COUNTS


def stays_integer(expr: x.Binary, env: Env) -> bool:
    """Whether XPath 1.0 arithmetic on doubles is sure to give what it gives on integers.

    Adding a small number cannot reach 2^53 in any run that ends, and neither operation can give -0.
    """
    if env.globals.semantics.number_types_show:
        return False
    if expr.op in ("+", "-"):
        safe = _is_small(expr.left) or _is_small(expr.right)
        return safe and infer(expr.right, env).one(t.INTEGER) and infer(expr.left, env).one(t.INTEGER)
    return expr.op in ("*", "mod") and _is_small(expr.left) and _is_positive_literal(expr.right)


def _binary(expr: x.Binary, env: Env) -> Type:
    op = expr.op
    if op == "!":
        return _path(expr, env)
    if op in x.COMPARISONS:
        return Type(t.BOOLEAN, op not in x.GENERAL_COMPARISONS)
    if op in x.ARITHMETIC and env.xpath1:
        if op == "idiv" or stays_integer(expr, env):
            return Type(t.INTEGER)
        return Type(t.ATOMIC) if is_dated(expr, env) else Type(t.DOUBLE)
    if op in x.ARITHMETIC:
        return _arithmetic(op, infer(expr.left, env), infer(expr.right, env))
    if op in ("intersect", "except"):
        left = as_tree(infer(expr.left, env))
        return left.restricted(t.TREE_NODE).counted(True, left.many)
    return Type(t.STRING) if op == "||" else Type(t.INTEGER, True, True)


def is_dated(expr: x.Binary, env: Env) -> bool:
    """Whether an operand is a date or a duration, which even backwards-compatible arithmetic leaves so."""
    sides = (side for side in (expr.left, expr.right) if not isinstance(side, x.Binary))
    return any(infer(side, env).kinds == t.OTHER_ATOMIC for side in sides)


def _arithmetic(op: str, left: Type, right: Type) -> Type:
    optional = left.optional or right.optional or bool((left.kinds | right.kinds) & t.FUNCTION)
    kinds = left.kinds | right.kinds
    if op == "idiv" or (kinds == t.INTEGER and op != "div"):
        return Type(t.INTEGER, optional)
    return Type(t.NUMBER | (t.OTHER_ATOMIC if kinds & (t.OTHER_ATOMIC | t.FUNCTION) else 0), optional)


def _call(call: x.Call, env: Env) -> Type:
    name, args = call.name, call.args
    if call.is_partial:
        return Type(t.FUNCTION)
    if (declared := env.globals.result_type(name, len(args))) is not None:
        return declared
    signature = functions.signature(name, len(args))
    if signature is None:
        return t.ANY
    if name in functions.NODE_SET:
        value = as_tree(infer(args[0], env))
        if value.only(t.NODE):
            return value
        return Type(
            value.kinds & t.NODE | t.TEXT,
            value.optional,
            value.many,
            value.names,
            value.origins | t.ELSEWHERE,
        )
    if name.uri == XS:
        item = infer(args[0], env)
        optional = item.optional or bool(item.kinds & t.FUNCTION)
        return infer(x.TypeOp("cast as", args[0], x.SequenceType(name, "?" * optional)), env)
    if name.uri == FN and (special := _standard_call(name.local, args, env)):
        return special
    result = signature.result
    counts = result[-1] in "?*", result[-1] == "*"
    if result[0] == "1":
        return as_tree(infer(args[0], env)).counted(*counts)
    kinds = _RESULT_KINDS[result[0]]
    return Type(kinds, *counts, None, t.ANYWHERE if kinds & t.NODE else frozenset())


def _standard_call(name: str, args: tuple[x.Expr, ...], env: Env) -> Type | None:
    def tree_of(at: int) -> frozenset[object]:
        return infer(args[at], env).origins if len(args) > at else env.focus.origins

    match name:
        case "current-group" if CURRENT_GROUP in env.variables:
            return env.variables[CURRENT_GROUP].counted(False, True)
        case "current":
            return env.current.item
        case "key":
            return _keyed(args[0], env.globals.sheet).among(tree_of(2))
        case "id" | "element-with-id":
            return Type(t.ELEMENT, True, True, None, tree_of(1))
        case "root":
            return Type(t.TREE_NODE, bool(args), False, None, tree_of(0))
        case "document" | "doc":
            uris = infer(args[0], env)
            kinds = t.DOCUMENT if name == "doc" or _lacks_fragment(args[0]) else t.DOCUMENT | t.ELEMENT
            return Type(kinds, uris.optional or name == "document", uris.many, None, t.ELSEWHERE)
        case "parse-xml" | "parse-xml-fragment" | "json-to-xml":
            return Type(t.DOCUMENT, True, False, None, t.ELSEWHERE)
        case "floor" | "ceiling" | "round" if env.xpath1 and len(args) == 1:
            return Type(t.INTEGER if infer(args[0], env).one(t.INTEGER) else t.DOUBLE)
        case "sum" if env.xpath1 and len(args) == 1:
            return Type(t.DOUBLE if infer(args[0], env).kinds & t.NODE else t.ATOMIC)
        case "namespace-uri" if not env.xpath1:
            return Type(t.OTHER_ATOMIC)
        case "system-property" if env.xpath1:
            is_text = isinstance(args[0], x.Literal) and not args[0].value.strip().endswith("version")
            return Type(t.STRING if is_text else t.STRING | t.DOUBLE)
        case "error":
            return t.ANY
    return None


def _keyed(name: x.Expr, sheet: ast.Stylesheet) -> Type:
    """The nodes that a key can find, by the last steps of its patterns."""
    anything = Type(t.TREE_NODE & ~t.NAMESPACE, True, True)
    if not isinstance(name, x.Literal):
        return anything
    # Each package has keys of its own, and the call may lie in any.
    keys = filter(None, (one.keys.get(QName("", name.value)) for one in sheet.packages or (sheet,)))
    patterns = (one for key in keys for part in key.parts for one in alternatives(part.match.tree))
    ends = [one.right if isinstance(one, x.Path) else one for one in patterns]
    steps = [one for one in ends if isinstance(one, x.Step) and one.axis in ("child", "attribute")]
    if not steps or len(steps) < len(ends):
        return anything
    return t.join_all(
        t.passing(
            Type(t.ATTRIBUTE if step.axis == "attribute" else t.CHILD | t.DOCUMENT, many=True), step.test
        )
        for step in steps
    )


def _lacks_fragment(uri: x.Expr) -> bool:
    return isinstance(uri, x.Literal) and "#" not in uri.value


_COMMON: dict[type, Callable[[Any, Env], Type]] = {
    x.VarRef: _variable,
    x.Literal: _literal,
    x.Step: _step,
    x.Path: _path,
    x.Call: _call,
    x.Binary: _binary,
}
