"""Shorthands for building XQuery trees, which fold what is plainly constant."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from xslt2xq.diagnostics import Location
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, MAP, RUNTIME, QName
from xslt2xq.xquery import nodes as q

Operand = x.Expr | QName | str | int | bool
"""A name stands for that variable, and other Python values for literals."""

_LONGEST_CHAIN = 60
TRUE, FALSE = x.Call(QName(FN, "true")), x.Call(QName(FN, "false"))
_TRUTH = {TRUE.name: True, FALSE.name: False}


def expr(value: Operand) -> x.Expr:
    if isinstance(value, x.Expr):
        return value
    if isinstance(value, QName):
        return x.VarRef(value)
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if isinstance(value, int):
        return x.Literal(str(value), "integer") if value >= 0 else x.Unary("-", expr(-value))
    return x.Literal(value)


def call(name: QName, *args: Operand) -> x.Call:
    return x.Call(name, tuple(map(expr, args)))


def fn(name: str, *args: Operand) -> x.Call:
    return x.Call(QName(FN, name), tuple(map(expr, args)))


def rt(name: str, *args: Operand) -> x.Call:
    """A call of a function in runtime/."""
    return x.Call(QName(RUNTIME, name, "rt"), tuple(map(expr, args)))


def on_map(name: str, *args: Operand) -> x.Call:
    return call(QName(MAP, name, "map"), *args)


def is_call(node: object, name: str, uri: str = FN) -> bool:
    return type(node) is x.Call and node.name.local == name and node.name.uri == uri


def is_call_on_context(node: object, *names: str) -> bool:
    named = any(is_call(node, name) for name in names)
    return named and isinstance(node, x.Call) and node.args in ((), (x.CONTEXT_ITEM,))


def is_count(node: object) -> bool:
    """Whether it calls a function that gives one small integer."""
    return any(is_call(node, name) for name in ("position", "last", "count", "string-length"))


def binary(left: Operand, op: str, right: Operand) -> x.Expr:
    return x.Binary(op, expr(left), expr(right))


def path(first: Operand, *steps: x.Expr) -> x.Expr:
    found = expr(first)
    for step in steps:
        found = step if found is x.CONTEXT_ITEM and isinstance(step, x.Step) else x.Path(found, step)
    return found


def filtered(base: Operand, predicate: Operand) -> x.Expr:
    if isinstance(base, x.Step) and base.axis in x.FORWARD_AXES:
        return x.Step(base.axis, base.test, (*base.predicates, expr(predicate)))
    return x.Filter(expr(base), expr(predicate))


def lookup(base: Operand, key: str) -> x.Expr:
    return x.Lookup(expr(base), x.Literal(key))


def get(source: Operand, key: Operand) -> x.Expr:
    return x.DynamicCall(expr(source), (expr(key),))


def mapping(entries: Mapping[str, Operand]) -> x.Map:
    return x.Map(tuple(x.Entry(x.Literal(key), expr(value)) for key, value in entries.items()))


def sequence(items: Iterable[Operand]) -> x.Expr:
    flat: list[x.Expr] = []
    for item in items:
        if type(item) is x.Sequence:
            flat += item.items
        else:
            flat.append(expr(item))
    return flat[0] if len(flat) == 1 else x.Sequence(tuple(flat))


def is_empty(node: x.Expr) -> bool:
    return type(node) is x.Sequence and not node.items


def if_(test: x.Expr, then: Operand, otherwise: Operand = x.EMPTY) -> x.Expr:
    if type(test) is x.Call and test.name in _TRUTH:
        return expr(then if _TRUTH[test.name] else otherwise)
    return x.If(test, expr(then), expr(otherwise))


def first_match(branches: Sequence[tuple[x.Expr, x.Expr]], otherwise: x.Expr) -> x.Expr:
    """A chain of conditions. A long one is a switch, which an engine's parser reads without recursion."""
    if len(branches) > _LONGEST_CHAIN:
        cases = tuple(q.Case(result, values=(fn("boolean", test),)) for test, result in branches)
        return q.Switch(TRUE, cases, otherwise)
    for test, result in reversed(branches):
        otherwise = if_(test, result, otherwise)
    return otherwise


def not_(test: x.Expr) -> x.Expr:
    return expr(not _TRUTH[test.name]) if type(test) is x.Call and test.name in _TRUTH else fn("not", test)


def all_of(tests: Iterable[x.Expr]) -> x.Expr:
    return _connect("and", tests, neutral=True)


def any_of(tests: Iterable[x.Expr]) -> x.Expr:
    return _connect("or", tests, neutral=False)


def _connect(op: str, tests: Iterable[x.Expr], *, neutral: bool) -> x.Expr:
    """The result is right as a condition, but may not itself be a boolean."""
    kept = []
    for test in tests:
        if type(test) is not x.Call or test.name not in _TRUTH:
            kept.append(test)
        elif _TRUTH[test.name] != neutral:
            return test
    return x.Chain(op, tuple(kept)) if len(kept) > 1 else kept[0] if kept else expr(neutral)


def union(operands: Iterable[x.Expr]) -> x.Expr:
    found = tuple(operands)
    return x.Chain("|", found) if len(found) > 1 else found[0] if found else x.EMPTY


def flwor(clauses: Iterable[x.Clause], result: Operand) -> x.Expr:
    """Merges with an inner FLWOR, unless that one sorts or counts and would now see more tuples."""
    outer, inner = tuple(clauses), expr(result)
    if not outer:
        return inner
    if type(inner) is x.Flwor:
        loops = set(map(type, outer)) != {x.Let}
        if not loops or {q.OrderBy, q.Count}.isdisjoint(map(type, inner.clauses)):
            return x.Flwor(outer + inner.clauses, inner.result)
    return x.Flwor(outer, inner)


def let(name: QName, value: Operand, result: Operand) -> x.Expr:
    return flwor([x.Let(name, expr(value))], result)


def otherwise(name: QName, first: Operand, second: Operand) -> x.Expr:
    """The first unless it is empty. The variable holds it meanwhile."""
    return let(name, first, if_(fn("exists", name), name, second))


def function(parameters: Iterable[QName], body: Operand) -> x.Expr:
    return x.InlineFunction(tuple(map(x.Parameter, parameters)), expr(body))


def text(value: Operand) -> x.Expr:
    return q.Constructor("text", expr(value))


def document(content: x.Expr) -> x.Expr:
    return q.Constructor("document", content)


def instance_of(operand: Operand, item: x.NodeTest | x.FunctionTest | QName, occurrence: str = "") -> x.Expr:
    return x.TypeOp("instance of", expr(operand), x.SequenceType(item, occurrence))


def half_name(test: x.NodeTest) -> x.Expr:
    """For `p:*` or `*:name`: the same test of the context node's name, as a condition."""
    function, value = ("local-name", test.local) if test.local else ("namespace-uri", test.uri or "")
    return binary(fn(function), "=", value)


def qname(name: QName) -> x.Expr:
    return fn("QName", name.uri, name.lexical)


def error(code: str, message: Operand, origin: Location | None = None) -> x.Expr:
    return x.Call(QName(RUNTIME, "error", "rt"), (expr(code), expr(message)), origin=origin)
