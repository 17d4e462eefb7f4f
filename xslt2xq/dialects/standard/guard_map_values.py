"""Put a conditional with a loop into a map by way of an array.

map { "k": if ($a) then $a[. = f($b)] else () }   ->   map { "k": [if ($a) then $a[. = f($b)] else ()]?1 }

Saxon lifts `f($b)` out of the loop, and then fails with a ClassCastException. It puts the value of a variable
that is used once in its place, so such a variable counts too.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import MAP, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import branches

_ENTRY = QName(MAP, "entry")
_Lets = Mapping[QName, list[x.Expr]]


def guard_map_values(module: q.Module) -> q.Module:
    return module.rewritten(_guarded)


def _guarded(declaration: Any) -> Any:
    values = [entry.value for entry in q.find(declaration, x.Entry)]
    values += [call.args[-1] for call in q.find(declaration, x.Call) if call.name == _ENTRY]
    if not values:
        return declaration
    lets: dict[QName, list[x.Expr]] = {}
    for let in q.find(declaration, x.Let):
        lets.setdefault(let.name, []).append(let.value)
    risky = {id(value) for value in values if _is_risky(value, lets, frozenset())}

    def guarded(value: x.Expr) -> x.Expr:
        inner = rewrite(value)
        return x.Lookup(x.Array((inner,)), b.expr(1)) if id(value) in risky else inner

    def rewrite(node: Any) -> Any:
        if isinstance(node, x.Entry):
            return x.Entry(rewrite(node.key), guarded(node.value))
        if isinstance(node, x.Call) and node.name == _ENTRY:
            return replace(node, args=tuple(map(guarded, node.args)))
        return x.map_children(node, rewrite)

    return rewrite(declaration) if risky else declaration


def _is_risky(value: x.Expr, lets: _Lets, seen: frozenset[QName], conditional: bool = False) -> bool:
    value = x.unparenthesized(value)
    if isinstance(value, x.VarRef):
        bound = () if value.name in seen else lets.get(value.name, ())
        return any(_is_risky(one, lets, seen | {value.name}, conditional) for one in bound)
    if inner := branches(value):
        conditional = conditional or isinstance(value, x.If | q.Switch)
        return any(_is_risky(branch, lets, seen, conditional) for branch in inner)
    return conditional and any(map(_is_loop, x.walk(value)))


def _is_loop(node: x.Node) -> bool:
    match node:
        case x.Step(predicates=predicates):
            return not all(isinstance(one, x.Literal | x.Step) for one in predicates)
        case x.Path(_, right) | x.Filter(_, right):
            return not isinstance(right, x.Literal | x.Step)
    return isinstance(node, x.For) or (isinstance(node, x.Binary) and node.op == "!")
