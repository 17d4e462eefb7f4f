"""A variable of which only the first node is read need not hold the rest of a long search.

let $next := $node/following::p return $next[1]/@id   ->   let $next := ($node/following::p)[1] return ...
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b

_LONG_AXES = ("following", "following-sibling", "descendant")
_ASKING_FOR_ONE = ("head", "exists", "empty", "boolean", "not")
_FIRST = b.expr(1)


def stop_at_the_first(lets: Sequence[x.Let], scope: x.Expr) -> list[x.Let] | None:
    narrowed = [
        replace(let, value=b.filtered(let.value, _FIRST))
        if _is_search(let.value) and _reads_only_first(let.name, x.Flwor((*lets[at + 1 :],), scope))
        else let
        for at, let in enumerate(lets)
    ]
    return narrowed if any(new is not old for new, old in zip(narrowed, lets, strict=True)) else None


def _is_search(value: x.Expr) -> bool:
    match value:
        case x.Path(start, x.Step(axis, _, predicates)):
            below = isinstance(start, x.Path) and start.right == x.DESCENDANT_OR_SELF
            return (below or axis in _LONG_AXES) and not any(type(one) is x.Literal for one in predicates)
    return False


def _reads_only_first(name: QName, scope: x.Expr) -> bool:
    variable, references, modest = x.VarRef(name), 0, 0
    for node in x.walk(scope):
        match node:
            case x.VarRef():
                references += node == variable
            case x.Filter(x.VarRef() as base, predicate):
                modest += base == variable and predicate == _FIRST
            case x.If(x.VarRef() as test):
                modest += test == variable
            case x.Chain("and" | "or", operands):
                modest += operands.count(variable)
            case x.Call(_, [x.VarRef() as operand]):
                modest += operand == variable and any(b.is_call(node, one) for one in _ASKING_FOR_ONE)
    return 0 < references == modest
