"""The parts of an expression whose value is the value of the whole."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q


def branches(expr: x.Expr) -> list[x.Expr]:
    """One level down. There are none if the expression makes its value itself."""
    if type(expr) is x.If:
        return [expr.then, expr.otherwise]
    if type(expr) is q.Switch:
        return [*(case.result for case in expr.cases), expr.default]
    if type(expr) is x.Flwor and all(isinstance(clause, x.Let) for clause in expr.clauses):
        return [expr.result]
    return [expr.expr] if type(expr) is q.Commented else []


def outcomes(expr: x.Expr) -> list[x.Expr]:
    """The branches at the bottom, of which exactly one is evaluated."""
    return [outcome for branch in branches(expr) for outcome in outcomes(branch)] or [expr]


def last_calls(expr: x.Expr, behind: bool = False) -> Iterator[tuple[QName, bool]]:
    """The functions that can be called last, and whether output comes before the call."""
    if isinstance(call := expr.call if isinstance(expr, q.Invoke) else expr, x.Call):
        yield call.name, behind
    elif isinstance(expr, x.Sequence) and expr.items:
        yield from last_calls(expr.items[-1], behind or len(expr.items) > 1)
    else:
        for branch in branches(expr):
            yield from last_calls(branch, behind)


def map_branches(expr: x.Expr, change: Callable[[x.Expr], x.Expr]) -> x.Expr:
    """For an expression that has branches, or a loop."""
    match expr:
        case x.If(test, then, otherwise):
            return x.If(test, change(then), change(otherwise))
        case q.Switch(operand, cases, default):
            changed = tuple(replace(case, result=change(case.result)) for case in cases)
            return q.Switch(operand, changed, change(default))
        case x.Flwor(clauses, result):
            return b.flwor(clauses, change(result))
        case q.Commented(comment, inner):
            return q.Commented(comment, change(inner))
    raise TypeError(f"{expr!r} has no branches")


def map_outcomes(expr: x.Expr, change: Callable[[x.Expr], x.Expr]) -> x.Expr:
    return map_branches(expr, lambda branch: map_outcomes(branch, change)) if branches(expr) else change(expr)
