"""Decide tests where that is possible, and learn from each outcome where it is not.

Within `<xsl:if test="item">`, the context node has an `item`; within the `xsl:otherwise`, it has none.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable

from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check.evaluation.evaluating import Evaluating
from xslt2xq.check.evaluation.items import Atom, Env, Item, Node, Value, as_node, is_in_input
from xslt2xq.check.nesting import nested
from xslt2xq.check.schema import VALUE
from xslt2xq.patterns.reversal import Condition
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, FN, QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

Outcomes = tuple[Env | None, Env | None]
"""What is known if a test holds, and if it fails; None where it cannot."""

_NEVER_RAISE = frozenset(
    QName(FN, name) for name in ("not", "exists", "empty", "count", "position", "last", "true", "false")
)
_OWN_AXES = ("child", "attribute")
_SIGNS = ("=", "!=", "<", "<=", ">", ">=")
_WORDS = ("eq", "ne", "lt", "le", "gt", "ge")
_COMPARE: dict[str, Callable[[int, int], bool]] = {
    name: getattr(operator, word) for sign, word in zip(_SIGNS, _WORDS, strict=True) for name in (sign, word)
}


class Conditions:
    def __init__(self, evaluator: Evaluating) -> None:
        self._evaluator, self._navigator = evaluator, evaluator.navigator

    def split(self, test: x.Expr, env: Env) -> Outcomes:
        test = x.unparenthesized(test)
        if env.known and test in env.known:
            return (env, None) if env.known[test] else (None, env)
        holds, fails = self._split(test, env)
        return (
            holds and holds._replace(known={**holds.known, test: True}),
            fails and fails._replace(known={**fails.known, test: False}),
        )

    def filter(self, predicates: Iterable[x.Expr], env: Env) -> tuple[Item | None, Item | None]:
        """The context item as it is if all the predicates hold, and as it is if one fails."""
        holds, fails = env, None
        for predicate in predicates:
            if self._may_be_number(predicate, holds):
                fails = _join(env, fails, holds)
                continue
            passed, failed = self.split(predicate, holds)
            fails = _join(env, fails, failed)
            if passed is None:
                return None, fails and fails.focus
            holds = passed
        return holds.focus, fails and fails.focus

    def matches(
        self, pattern: ast.XPath, condition: Condition, item: Item, env: Env
    ) -> tuple[Item | None, Item | None]:
        """The item as it is if it matches, and as it is if it does not."""
        node, schema = as_node(item), self._navigator.schema
        if schema.types[node.type if node else VALUE].kind not in condition.kinds:
            return None, item
        tested: Value = self._navigator.tested(node, condition.test) if node else r.one(item)
        if not tested.most:
            return None, item
        subject = tested.symbols[0]
        passed, failed = self.filter(condition.predicates, env.visiting(subject))
        forgiven = pattern.site.scope.semantics.forgives_patterns
        decided = tested.least and not (forgiven and any(map(_may_raise, x.walk(pattern.tree))))
        return passed, failed if decided else item

    def _may_be_number(self, predicate: x.Expr, env: Env) -> bool:
        if isinstance(predicate, x.Step | x.Chain) or getattr(predicate, "op", None) in x.COMPARISONS:
            return False
        items = self._evaluator.value(predicate, env).symbols
        return any(isinstance(item, Atom) and item.type in ("number", "unknown") for item in items)

    def _split(self, test: x.Expr, env: Env) -> Outcomes:
        match test:
            case x.Chain("and" | "or" as op, operands):
                return self._chain(operands, op == "and", env)
            case x.Call(name, (operand,)) if name.uri == FN and name.local in ("not", "boolean"):
                holds, fails = self.split(operand, env)
                return (fails, holds) if name.local == "not" else (holds, fails)
            case x.Call(name, (operand,)) if name.uri == FN and name.local in ("exists", "empty", "count"):
                return self._count(operand, (lambda n: n == 0) if name.local == "empty" else bool, 0, env)
            case x.Binary(op, x.Call(name, (operand,)), x.Literal(number, "integer")) if _counts(op, name):
                return self._count(operand, lambda n: _COMPARE[op](n, int(number)), int(number), env)
            case x.Binary(op, x.Literal(number, "integer"), x.Call(name, (operand,))) if _counts(op, name):
                return self._count(operand, lambda n: _COMPARE[op](int(number), n), int(number), env)
            case x.Binary(op, x.Literal() as left, right) if op in ("=", "!=", "eq", "ne"):
                return self._compare(op, right, left, env)
            case x.Binary(op, left, right) if op in _COMPARE:
                return self._compare(op, left, right, env)
        value = self._evaluator.value(test, env)
        truths = {truth for item in value.symbols for truth in _truths(item)}
        holds, fails = env if True in truths else None, env if False in truths or not value.least else None
        if not (holds and fails):
            return holds, fails
        if isinstance(test, x.VarRef):
            return self._variable(test, value, env)
        return self._presence(test, env)

    def _chain(self, operands: Iterable[x.Expr], needs_all: bool, env: Env) -> Outcomes:
        going: Env | None = env
        stopped: Env | None = None
        for operand in operands:
            if going:
                holds, fails = self.split(operand, going)
                going, stopped = (
                    holds if needs_all else fails,
                    _join(env, stopped, fails if needs_all else holds),
                )
        return (going, stopped) if needs_all else (stopped, going)

    def _count(self, operand: x.Expr, holds: Callable[[int], bool], number: int, env: Env) -> Outcomes:
        value = self._evaluator.value(operand, env)
        if not _are_nodes(value):
            return env, env
        some, none = self.split(operand, env)
        least, most = max(value.least, 1), value.most if value.most < r.MANY else max(number, r.MANY) + 1
        outcomes = {holds(count) for count in (least, most, number) if least <= count <= most}
        return (
            _join(env, some if True in outcomes else None, none if holds(0) else None),
            _join(env, some if False in outcomes else None, None if holds(0) else none),
        )

    def _variable(self, test: x.VarRef, value: Value, env: Env) -> Outcomes:
        def filled(item: Item) -> Value:
            if isinstance(item, Atom) and item.type == "string":
                item = Atom("string", item.text._replace(constants=item.text.constants - {""}))
            return r.one(item) if True in _truths(item) else r.NEVER

        if _are_nodes(value):
            return env.narrow(test.name, r.nonempty(value)), env.narrow(test.name, r.EMPTY)
        return env.narrow(test.name, r.substitute(r.nonempty(value), filled)) if value.most == 1 else env, env

    def _presence(self, test: x.Expr, env: Env) -> Outcomes:
        """Note on the context node which children or attributes a path needs, and which would satisfy it."""
        node = env.focus
        operands = test.operands if isinstance(test, x.Chain) else (test,)
        steps = [one for one in map(nested, operands) if isinstance(one, x.Step) and one.axis in _OWN_AXES]
        if not is_in_input(node):
            return env, env
        may = surely = 0
        for step in steps:
            for child in self._navigator.step(node, step.axis, step.test).symbols:
                chosen = self._evaluator.chosen(child, (step,), env)
                may |= bool(chosen.most) << child.type
                # Where a wildcard's node got its name from the test, those of other names are not ruled out.
                surely |= bool(chosen.least and not child.name) << child.type
        having = node._replace(has=node.has | {may}) if len(steps) == len(operands) else node
        return self._focused(having, env), self._focused(node._replace(lacks=node.lacks | surely), env)

    def _focused(self, node: Node, env: Env) -> Env | None:
        return env._replace(focus=node) if self._navigator.is_possible(node) else None

    def _compare(self, op: str, left: x.Expr, right: x.Expr, env: Env) -> Outcomes:
        evaluator = self._evaluator
        lefts, rights = evaluator.value(left, env), evaluator.value(right, env)
        if b.is_call(left, "position") and env.first is False and evaluator.integers(rights) == {1}:
            return (env, None) if _COMPARE[op](2, 1) else (None, env)
        if (not lefts.most and _are_nodes(rights)) or (not rights.most and _are_nodes(lefts)):
            return None, env
        if (these := evaluator.integers(lefts)) and (those := evaluator.integers(rights)):
            outcomes = {_COMPARE[op](m, n) for m in these for n in those}
            return env if True in outcomes else None, env if False in outcomes else None
        if not all(isinstance(i, Node) or getattr(i, "type", "") == "string" for i in lefts.symbols):
            return env, env
        if op not in ("=", "!=", "eq", "ne") or not isinstance(right, x.Literal) or right.type != "string":
            return env, env
        if env.scope.collation != CODEPOINT_COLLATION:
            return env, env
        text, equal = s.either(map(evaluator.string, lefts.symbols)), op in ("=", "eq")
        same = s.constant(right.value) if text.shapes or right.value in text.constants else s.Strings()
        different = text._replace(constants=text.constants - {right.value})
        satisfying, failing = (same, different) if equal else (different, same)
        holds = self._narrow(left, lefts, satisfying, env) if satisfying.samples else None
        if holds and _are_nodes(lefts):
            holds = self.split(left, holds)[0]
        if failing.samples:
            return holds, self._narrow(left, lefts, failing, env)
        return holds, None if lefts.least else self.split(left, env)[1] if _are_nodes(lefts) else env

    def _narrow(self, expr: x.Expr, value: Value, text: s.Strings, env: Env) -> Env:
        """Note that the expression's one item, if it has any, is one of these strings."""
        node = env.focus
        match expr, value.symbols:
            case x.VarRef(name), items if value.most == 1 and all(isinstance(item, Atom) for item in items):
                return env.narrow(name, r.repeated(r.one(Atom("string", text)), value.least, 1))
            case x.Step("attribute", _, ()) | x.Symbol("."), (Node() as item,) if isinstance(node, Node):
                declared = self._navigator.schema.types[item.type]
                if declared.attribute and not declared.is_wild and not text.shapes:
                    values = dict(node.values) | {item.type: text.constants}
                    return env._replace(focus=node._replace(values=frozenset(values.items())))
        return env


def _may_raise(expr: x.Node) -> bool:
    """Whether it can raise an error of its own, apart from those of its operands."""
    match expr:
        case x.Call(name):
            return name not in _NEVER_RAISE
        case x.Binary(op, x.Step() | x.Path() | x.Symbol(), x.Literal(_, "string")):
            return op not in x.GENERAL_COMPARISONS
        case x.Binary(op, x.Call(name), x.Literal(_, "integer")):
            return not _counts(op, name)
    return not isinstance(expr, x.Step | x.Path | x.Symbol | x.Chain | x.Sequence | x.Literal)


def _counts(op: str, function: str) -> bool:
    return op in _COMPARE and function == f"{{{FN}}}count"


def _are_nodes(value: Value) -> bool:
    return all(isinstance(item, Node) for item in value.symbols)


def _truths(item: Item) -> set[bool]:
    match item:
        case Atom("string", text):
            return {*map(bool, text.samples), *([False] * text.may_be_empty)}
        case Atom("boolean" | "number", text) if not text.shapes:
            return {value not in ("false", "0") for value in text.constants}
        case Atom():
            return {True, False}
    return {True}


def _join(before: Env, one: Env | None, other: Env | None) -> Env | None:
    if not (one and other):
        return one or other
    focus = (
        one.focus.join(other.focus)
        if isinstance(one.focus, Node) and isinstance(other.focus, Node)
        else one.focus
    )
    variables = {
        name: r.choice((value, other.variables[name]))
        for name, value in one.variables.items()
        if name in other.variables
    }
    known = {test: holds for test, holds in one.known.items() if other.known.get(test) is holds}
    return before._replace(focus=focus, variables=variables, known=known)
