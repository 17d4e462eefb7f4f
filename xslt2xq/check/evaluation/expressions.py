"""Evaluate XPath on types of node in place of nodes."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable
from functools import partial

from xslt2xq.analysis import types as t
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.references import uses_position
from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check.datatypes import Builtin
from xslt2xq.check.evaluation.conditions import Conditions
from xslt2xq.check.evaluation.first_items import FIRST, leading_key, nothing_before, selects_all
from xslt2xq.check.evaluation.items import (
    ANY_ATOM,
    BOOLEAN,
    CURRENT_GROUP,
    NUMBER,
    STRING,
    UNKNOWN,
    Atom,
    Env,
    Fragment,
    Item,
    Node,
    Value,
    as_node,
    is_in_input,
)
from xslt2xq.check.evaluation.navigation import Navigator
from xslt2xq.check.evaluation.string_functions import string_function
from xslt2xq.check.lookups import key_named
from xslt2xq.check.schema import OTHER_ROOT, OTHER_TYPES, ROOT, NodeType, Schema, mask_of, members
from xslt2xq.check.static_types import StaticTypes
from xslt2xq.check.summary import Graph
from xslt2xq.patterns.parts import match_set
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.functions import NODE_SET
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

_POSITION, _LAST = b.fn("position"), b.fn("last")
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "mod": operator.mod}
_DOWNWARD = ("self", "child", "attribute", "descendant", "descendant-or-self")
_SMALL_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,4}")


class Evaluator:
    def __init__(
        self, program: Program, navigator: Navigator, graph: Graph, global_value: Callable[[QName], Value]
    ) -> None:
        self.navigator, self.schema = navigator, navigator.schema
        self.conditions = Conditions(self)
        self._program, self._graph, self._global_value = program, graph, global_value
        self._static_types = StaticTypes(program)
        self._keyed: dict[ast.KeyPart, Value] = {}

    def select(self, xpath: ast.XPath, env: Env) -> Value:
        return self.value(xpath.tree, env._replace(scope=xpath.site.scope))

    def variable(self, name: QName, env: Env) -> Value:
        return env.variables.get(name) or self._global_value(name)

    def value(self, expr: x.Expr, env: Env) -> Value:
        self._graph.spend()
        found = self._value(expr, env)
        holds = env.known.get(expr) if env.known else None
        if holds is False and all(isinstance(item, Node) for item in found.symbols):
            return r.EMPTY
        return r.nonempty(found) if holds and found.most else found

    def string(self, item: Item) -> s.Strings:
        match item:
            case Node():
                return self.navigator.string(item)
            case Atom():
                return item.text
            case Fragment():
                found = self._graph.string(item.content)
                return found if found.samples and not item.loose else s.ANY

    def first_string(self, value: Value) -> s.Strings:
        options = [self.string(item) for item in r.head(value).symbols]
        return s.either(options if value.least and options else [*options, s.NO_TEXT])

    def integers(self, value: Value) -> set[int] | None:
        """All that the value can be, if it is one of a few small integers."""
        if (value.least, value.most) != (1, 1):
            return None
        if not all(isinstance(item, Atom) and item.type == "number" for item in value.symbols):
            return None
        text = self.first_string(value)
        small = not text.shapes and all(map(_SMALL_INTEGER.fullmatch, text.constants))
        return set(map(int, text.constants)) if small else None

    def _value(self, expr: x.Expr, env: Env) -> Value:
        match expr:
            case x.Literal(text, "string"):
                return r.one(Atom("string", s.constant(text)))
            case x.Literal(text):
                return r.one(Atom("number", s.constant(text)) if _SMALL_INTEGER.fullmatch(text) else NUMBER)
            case x.VarRef(name):
                found = self.variable(name, env)
                return UNKNOWN if any(isinstance(i, Fragment) and i.loose for i in found.symbols) else found
            case x.Symbol("."):
                return r.one(env.focus)
            case x.Symbol("/"):
                return r.one(Node(ROOT if is_in_input(env.focus) else OTHER_ROOT))
            case x.Step():
                return self._step(expr, env)
            case x.Path(x.Path(left, x.DESCENDANT_OR_SELF), x.Step("child", test, predicates)) if not any(
                self._is_positional(predicate, env) for predicate in predicates
            ):
                return self._path(left, x.Step("descendant", test, predicates), env)
            case x.Path(left, x.Step(_, _, (_,)) as step) if self._keeps_one(left, step, env):
                return r.nonempty(self._path(left, step, env))
            case x.Path(left, right):
                return self._path(left, right, env)
            case x.Filter(base, predicate):
                return self._filter(self.value(base, env), predicate, env)
            case x.Chain("|", operands):
                return self._union(operands, env)
            case x.Binary("except" | "intersect", left, _):
                kept = r.substitute(self.value(left, env), lambda item: r.optional(r.one(item)))
                return kept if self._is_in_order(left) else r.shuffled(kept, merging=True)
            case x.Binary("+" | "-" | "mod" as op, left, right):
                lefts, rights = self.integers(self.value(left, env)), self.integers(self.value(right, env))
                if lefts and rights and (op != "mod" or (min(lefts) >= 0 and min(rights) > 0)):
                    results = (str(_ARITHMETIC[op](m, n)) for m in lefts for n in rights)
                    return r.one(Atom("number", s.either([s.constant(*results)])))
            case x.Sequence(items):
                return r.sequence(self.value(item, env) for item in items)
            case x.If(test, then, otherwise):
                outcomes = zip(self.conditions.split(test, env), (then, otherwise), strict=True)
                return r.choice(self.value(branch, inner) for inner, branch in outcomes if inner)
            case x.Call(name, (operand,)) if name in NODE_SET:
                found = self.value(operand, env)
                if not any(isinstance(item, Atom) for item in found.symbols):
                    return found
            case x.Call(name) if name.uri == FN and (called := self._call(expr, env)):
                return called
        return _of_type(self._static_types(expr, env.scope.semantics.xpath1))

    def _is_positional(self, predicate: x.Expr, env: Env) -> bool:
        return uses_position(predicate) or bool(
            self._static_types(predicate, env.scope.semantics.xpath1).kinds & t.NUMBER
        )

    def _step(self, step: x.Step, env: Env) -> Value:
        node = as_node(env.focus)
        found: Value = self.navigator.step(node, step.axis, step.test) if node else UNKNOWN
        backwards = step.axis in x.REVERSE_AXES and bool(step.predicates)
        found = r.reverse(found) if backwards else found
        for at, predicate in enumerate(step.predicates):
            found = self._filter(found, predicate, env, None if at else step)
        return r.reverse(found) if backwards else found

    def _filter(self, value: Value, predicate: x.Expr, env: Env, step: x.Step | None = None) -> Value:
        """`step` is the one that selected the value, if nothing has filtered it since."""
        match predicate:
            case x.Binary("=" | "eq", left, right) if left == _POSITION and right in (FIRST, _LAST):
                return self._filter(value, right, env)
            case x.Binary(">" | "!=" | "gt" | "ne", left, right) if (left, right) == (_POSITION, FIRST):
                return r.tail(value)
            case x.Binary("<=" | "<" as op, left, x.Literal(limit, "integer")) if left == _POSITION:
                if int(limit) > (op == "<"):
                    rest = r.substitute(r.tail(value), lambda item: r.optional(r.one(item)))
                    return r.sequence((r.head(value), rest))
            case x.Literal(position, "integer"):
                if not 0 < int(position) < r.MANY:
                    return r.optional(r.any_of(value.symbols))
                for _ in range(int(position) - 1):
                    value = r.tail(value)
                return r.head(value)
            case x.Call() if predicate == _LAST:
                return r.head(r.reverse(value))
        of_first = self._of_first(x.CONTEXT_ITEM, step, value, env) if step else {}
        if not uses_position(predicate) and of_first.keys().isdisjoint(x.walk(predicate)):
            return r.substitute(value, partial(self.kept, (predicate,), env))

        def placed(first: bool, item: Item) -> Value:
            return self._passed(
                (predicate,), env.at(item)._replace(first=first, known=of_first if first else {})
            )

        return r.substitute_by_place(value, placed)

    def _of_first(self, start: x.Expr, step: x.Step, nodes: Value, env: Env) -> dict[x.Expr, bool]:
        """The tests whose outcome is known on the first of the nodes that `start/step` has to filter."""
        whole = selects_all(self.schema, start, step, env.focus)
        known, predicate = nothing_before(step, whole), step.predicates[0]
        return known | {predicate: True} if whole and self._leads_key(step, nodes, env) else known

    def _keeps_one(self, start: x.Expr, step: x.Step, env: Env) -> bool:
        """Whether the path has a first node in the document, and the step's predicate lets that through."""
        if not selects_all(self.schema, start, step, env.focus):
            return False
        nodes = self._path(start, x.Step(step.axis, step.test), env)
        known = self._of_first(start, step, nodes, env)
        passed = (self._passed(step.predicates, env.at(node)._replace(known=known)) for node in nodes.symbols)
        return bool(nodes.most and nodes.least) and all(one.least for one in passed)

    def _leads_key(self, step: x.Step, nodes: Value, env: Env) -> bool:
        """Whether the predicate asks for the first node of each key, which holds just what the step tests."""
        call = leading_key(step.predicates[0])
        if not call or not isinstance(call.args[0], x.Literal):
            return False
        key = key_named(self._program.sheet, call.args[0].value, env.scope)
        if not key or [part.match.tree for part in key.parts] != [x.Step("child", step.test)]:
            return False
        return all(self._finds_itself(key.parts[0], call.args[1], env.at(node)) for node in nodes.symbols)

    def kept(self, predicates: Iterable[x.Expr], env: Env, item: Item) -> Value:
        """The item if the predicates hold of it, and nothing if they do not."""
        return self._passed(predicates, env.at(item))

    def _passed(self, predicates: Iterable[x.Expr], env: Env) -> Value:
        passed, failed = self.conditions.filter(predicates, env)
        return r.choice((r.one(passed) if passed else r.NEVER, r.EMPTY if failed else r.NEVER))

    def _path(self, left: x.Expr, right: x.Expr, env: Env) -> Value:
        start = self.value(left, env)
        found = r.substitute(start, lambda item: self.value(right, env.at(item)))
        if self._is_in_order(right):
            # What lies below separate subtrees comes out in their order, with nothing twice.
            downward = isinstance(right, x.Step) and right.axis in _DOWNWARD
            if start.most <= 1 or (downward and self._are_apart(left, start)):
                return found
        return r.shuffled(found, merging=True)

    def _is_in_order(self, expr: x.Expr) -> bool:
        while isinstance(expr := x.unparenthesized(expr), x.Filter):
            expr = expr.base
        return self._program.semantics.fragments or isinstance(expr, x.Step | x.Symbol | x.Chain | x.Path)

    def _are_apart(self, expr: x.Expr, nodes: Value) -> bool:
        types = mask_of(node.type for item in nodes.symbols if (node := as_node(item)))
        nested = self.schema.axis("ancestor", types) & types
        return _stays_level(expr) or (self._is_in_order(expr) and not nested)

    def _union(self, operands: tuple[x.Expr, ...], env: Env) -> Value:
        steps = [one for one in operands if isinstance(one, x.Step) and one.axis in ("attribute", "child")]
        if len(steps) < len(operands) or not isinstance(env.focus, Node):
            return r.shuffled(r.sequence(self.value(operand, env) for operand in operands), merging=True)
        node = env.focus

        def along(axis: str) -> Value:
            own = [step for step in steps if step.axis == axis]
            nodes = self.navigator.step(node, axis, x.ANY_NODE) if own else r.EMPTY
            return r.substitute(nodes, lambda child: self.chosen(child, own, env))

        found = r.sequence((along("attribute"), along("child")))
        return r.nonempty(found) if any(self.value(step, env).least for step in steps) else found

    def chosen(self, node: Node, steps: Iterable[x.Step], env: Env) -> Value:
        """The node if any of the steps selects it."""
        options = [
            r.substitute(self.navigator.tested(node, step.test), partial(self.kept, step.predicates, env))
            for step in steps
        ]
        certain = next((option for option in options if option.least), None)
        return certain or r.choice(options)

    def _call(self, call: x.Call, env: Env) -> Value | None:
        match call.name.local, call.args:
            case "current", ():
                return r.one(env.current)
            case "position", () if env.first:
                return r.one(Atom("number", s.constant("1")))
            case "position" | "last", ():
                return r.one(Atom("number", s.POSITION))
            case "count" | "string-length", _:
                return r.one(Atom("number", s.COUNT))
            case "current-date" | "current-time" | "current-dateTime", ():
                moment = Builtin(call.name.local.removeprefix("current-"))
                return r.one(Atom("unknown", s.ANY._replace(types=frozenset({moment}))))
            case "current-group", ():
                return env.variables.get(CURRENT_GROUP)
            case "true" | "false" as truth, ():
                return r.one(Atom("boolean", s.constant(truth)))
            case "key", (x.Literal(name), value) if is_in_input(env.focus):
                key = key_named(self._program.sheet, name, env.scope)
                return self._key(key, value, env) if key else None
            case "id", (_,) if is_in_input(env.focus):
                ids = (index for index, type in enumerate(self.schema.types) if _may_be_id(type, self.schema))
                return r.star(r.any_of(map(Node, members(self.schema.axis("parent", mask_of(ids))))))
        text = string_function(self, call, env)
        return None if text is None else r.one(Atom("string", text))

    def _key(self, key: ast.Key, value: x.Expr, env: Env) -> Value:
        for part in key.parts:
            if part not in self._keyed:
                self._keyed[part] = UNKNOWN  # stands while its own pattern uses the key
                top = Env(Node(ROOT), Node(ROOT), part.site.scope, {}, {})
                self._keyed[part] = self.value(match_set(part.match.tree), top)
        some = r.any_of(item for part in key.parts for item in self._keyed[part].symbols)
        return (
            r.plus(some) if any(self._finds_itself(part, value, env) for part in key.parts) else r.star(some)
        )

    def _finds_itself(self, part: ast.KeyPart, value: x.Expr, env: Env) -> bool:
        """A node is among those that share its key, which is what grouping by keys rests on."""
        references = self._program.scopes.references(value)
        if references.variables or references.calls_function("current", "position", "last"):
            return False
        if not part.use.select or part.use.select.tree != value:
            return False
        found = self.value(value, env)
        if not found.least or any(isinstance(item, Atom) and item.type != "string" for item in found.symbols):
            return False
        top = env._replace(variables={}, scope=part.site.scope)
        condition = self._program.condition(part.match)
        return self.conditions.matches(part.match, condition, env.focus, top)[1] is None


def _may_be_id(type: NodeType, schema: Schema) -> bool:
    """Beside a schema, a document may have a DTD of its own that makes any attribute an ID."""
    if type.attribute is None:
        return False
    declared = type.name == "xml:id" or type.attribute.type == Builtin("ID", verbatim=True)
    return declared or not schema.vocabulary.is_dtd


def _of_type(type: t.Type) -> Value:
    items: list[Item] = []
    if type.kinds & t.NODE:
        kinds = type.kinds | (t.DOCUMENT if type.kinds & (t.FRAGMENT | t.TEXT_FRAGMENT) else 0)
        items += (Node(index) for bit, index in enumerate(OTHER_TYPES) if kinds >> bit & 1)
    if type.kinds & t.FUNCTION:
        return UNKNOWN  # an array stands for its members
    atoms = (
        (t.STRING, STRING),
        (t.NUMBER, NUMBER),
        (t.BOOLEAN, BOOLEAN),
        (t.UNTYPED | t.OTHER_ATOMIC, ANY_ATOM),
    )
    items += (atom for kinds, atom in atoms if type.kinds & kinds)
    return r.repeated(r.any_of(items), not type.optional, r.MANY if type.many else 1) if items else UNKNOWN


def _stays_level(expr: x.Expr) -> bool:
    """Whether all that it selects lies at one depth."""
    match x.unparenthesized(expr):
        case x.Path(left, right):
            return _stays_level(left) and _stays_level(right)
        case x.Step(axis):
            return axis in ("self", "child", "parent")
        case x.Chain("|", operands):
            return all(isinstance(operand, x.Step) and operand.axis == "child" for operand in operands)
    return isinstance(expr, x.Symbol)
