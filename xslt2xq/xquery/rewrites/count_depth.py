"""Let recursive functions count their depth, since an endless tail call never overflows the stack.

local:f($n) { local:f($n + 1) }
  ->   local:f-at($depth, $n) { if ($depth is too great) then error(...) else local:f-at($depth + 1, $n + 1) }
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import branches
from xslt2xq.xquery.dependencies import cycles
from xslt2xq.xquery.runaway import DEEP, OVERDUE, RUNAWAY, TOO_DEEP

_DEPTH = q.generated("depth", "calls")
_CLOCK_READ_EVERY = 1021
_Key = tuple[QName, int]


def count_depth(module: q.Module, limit: int | None) -> q.Module:
    """With a limit, all recursion is held to it. Without one, deep tail calls ask whether time is up."""
    functions = {(function.name, len(function.parameters)): function for function in module.functions}
    calls = _all_calls if limit else _tail_calls
    edges = {key: [k for k in map(_key, calls(f.body)) if k in functions] for key, f in functions.items()}
    cycle_of = {key: number for number, cycle in enumerate(cycles(edges)) for key in cycle}
    if not cycle_of:
        return module
    suffix, names = "-at", {name for name, _ in functions}
    while any(_renamed(name, suffix) in names for name, _ in cycle_of):
        suffix += "-at"
    placed = {number for key, number in cycle_of.items() if functions[key].origin}
    referenced: set[_Key] = set()

    def redirect(node: Any, depth: Callable[[x.Call], b.Operand]) -> Any:
        changed = x.map_children(node, lambda child: redirect(child, depth))
        if type(node) is x.FunctionRef:
            referenced.add((node.name, node.arity))
        if type(node) is not x.Call or _key(node) not in cycle_of:
            return changed
        return replace(changed, name=_renamed(node.name, suffix), args=(b.expr(depth(node)), *changed.args))

    def counting(key: _Key, function: q.Function) -> q.Function:
        counted = {id(call) for call in calls(function.body) if cycle_of.get(_key(call)) == cycle_of[key]}

        def depth(call: x.Call) -> b.Operand:
            if id(call) not in counted:
                return 0
            # A limit is one of templates and functions, and a dispatcher is neither.
            return _DEPTH if limit and not functions[_key(call)].origin else b.binary(_DEPTH, "+", 1)

        body = redirect(function.body, depth)
        if cycle_of[key] not in placed or function.origin:  # so that the error has a place, if it can
            body = x.If(*_guard(function, limit), body)
        parameters = (x.Parameter(_DEPTH), *function.parameters)
        return replace(
            function, name=_renamed(key[0], suffix), parameters=parameters, body=body, public=False
        )

    twins = [counting(key, function) for key, function in functions.items() if key in cycle_of]
    others = tuple(function for key, function in functions.items() if key not in cycle_of)
    module = replace(module, functions=others).rewritten(lambda node: redirect(node, lambda _: 0))
    entries = [
        replace(function, body=b.call(_renamed(key[0], suffix), 0, *(p.name for p in function.parameters)))
        for key, function in functions.items()
        if key in cycle_of and (function.public or key in referenced)
    ]
    return replace(module, functions=(*module.functions, *entries, *twins))


def _guard(function: q.Function, limit: int | None) -> tuple[x.Expr, x.Expr]:
    if limit:
        message = f"the recursion is deeper than the limit of {limit}"
        return b.binary(_DEPTH, "gt", limit), _error(TOO_DEEP, message, function)
    # The step is a prime, so that each function of a cycle has its turn. `and` would not fix the order.
    is_due = b.binary(b.binary(_DEPTH, "mod", _CLOCK_READ_EVERY), "eq", 0)
    overdue = x.If(is_due, x.Literal(OVERDUE), b.FALSE)
    return x.If(b.binary(_DEPTH, "gt", DEEP), overdue, b.FALSE), _error(
        RUNAWAY, "runaway recursion", function
    )


def _error(code: str, message: str, function: q.Function) -> x.Expr:
    """Not through a helper: as a tail call, that would leave no trace of the function."""
    return replace(b.fn("error", b.qname(QName(RUNTIME, code)), message), origin=function.origin)


def _key(call: x.Call) -> _Key:
    return call.name, len(call.args)


def _renamed(name: QName, suffix: str) -> QName:
    return QName(name.uri, name.local + suffix, name.prefix)


def _all_calls(expr: x.Expr) -> Iterator[x.Call]:
    return (node for node in x.walk(expr) if type(node) is x.Call)


def _tail_calls(expr: x.Expr) -> Iterator[x.Call]:
    """Those that an engine might make tail calls, once it has simplified what is around them."""
    if isinstance(expr, x.Call):
        yield expr
    for part in _last_parts(expr):
        yield from _tail_calls(part)


def _last_parts(expr: x.Expr) -> list[x.Expr]:
    match expr:
        case x.Flwor(clauses, result):
            if any(isinstance(clause, x.For) and _descends(clause.value) for clause in clauses):
                return []
            # A variable that is read once may be inlined.
            return [
                result,
                *(c.value for c in clauses if isinstance(c, x.Let) and result == x.VarRef(c.name)),
            ]
        case x.Binary("!", left, right) | x.Path(left, right):
            return [] if _descends(left) else [right]
        case x.Sequence(items) | x.Chain(_, items):
            return list(items[-1:])
        case x.Binary("and" | "or", _, last) | x.TypeOp("treat as", last):
            return [last]
        case q.Try(_, catches):
            return [catch.result for catch in catches]
    return branches(expr)


def _descends(nodes: x.Expr) -> bool:
    """Whether these are any number of nodes further down, so that a loop over them stays a loop."""
    step = nodes.right if isinstance(nodes, x.Path) else nodes
    return isinstance(step, x.Step) and step.axis in ("child", "descendant") and not step.predicates
