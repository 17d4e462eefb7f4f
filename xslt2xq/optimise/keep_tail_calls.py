"""Make a recursive call that comes last, behind some output, a true tail call, which needs no stack.

declare function local:row($row) { <tr/>, if ($next) then local:row($next) else () };

->   declare function local:row($row, $done) {
       let $done := array:append($done, <tr/>)
       return if ($next) then local:row($next, $done) else $done?*
     };

The output is gathered in an array, since an engine may copy a sequence each time that it grows.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import ARRAY, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import last_calls, map_branches
from xslt2xq.xquery.dependencies import cycles, mentions

_DONE = q.generated("done")


def keep_tail_calls(module: q.Module) -> q.Module:
    # A declared result type is checked after the call returns, so such a call is never last.
    calls = {f.name: list(last_calls(f.body)) for f in module.functions if not f.type}
    edges = {name: [callee for callee, _ in found if callee in calls] for name, found in calls.items()}
    bodies = {function.name: function.body for function in module.functions}
    loops: dict[QName, frozenset[QName]] = {}
    for group in map(frozenset, cycles(edges)):
        last = [behind for name in group for callee, behind in calls[name] if callee in group]
        if any(last) and not _branches_out([bodies[name] for name in group], group, len(last)):
            loops |= dict.fromkeys(group, group)
    if not loops:
        return module
    referenced: set[QName] = set()

    def start(node: Any) -> Any:
        """A call from outside the loop begins with no output."""
        if type(node) is x.VarRef or type(node) is x.Literal:
            return node
        node = x.map_children(node, start)
        if isinstance(node, x.Call) and node.name in loops:
            return replace(node, args=(*node.args, x.Array(())))
        if isinstance(node, x.FunctionRef) and node.name in loops:
            referenced.add(node.name)
        return node

    def declared(function: q.Function) -> q.Function:
        if not loops.keys().isdisjoint(mentions(function)):
            function = replace(function, body=start(function.body))
        if function.name not in loops:
            return function
        body = _accumulating(function.body, loops[function.name])
        return replace(function, parameters=(*function.parameters, x.Parameter(_DONE)), body=body)

    functions = tuple(map(declared, module.functions))
    variables = tuple(
        one if loops.keys().isdisjoint(mentions(one)) else start(one) for one in module.variables
    )
    body = module.body and start(module.body)
    # A function item keeps its name and arity.
    entries = (
        replace(one, body=b.call(one.name, *(name for name, _ in one.parameters), x.Array(())))
        for one in module.functions
        if one.name in referenced
    )
    return replace(module, functions=(*functions, *entries), variables=variables, body=body)


def _branches_out(bodies: list[x.Expr], group: frozenset[QName], last: int) -> bool:
    """Recursion that also calls itself earlier divides its work and is shallow, unless it walks a tree."""
    nodes = [node for body in bodies for node in x.walk(body)]
    calls = sum(isinstance(node, x.Call) and node.name in group for node in nodes)
    return calls > last and not any(isinstance(node, x.Step) for node in nodes)


def _accumulating(expr: x.Expr, loop: frozenset[QName]) -> x.Expr:
    if not any(callee in loop for callee, _ in last_calls(expr)):
        return b.sequence([x.Lookup(x.VarRef(_DONE), None), expr])
    match expr:
        case x.Call(args=args):
            return replace(expr, args=(*args[:-1], x.VarRef(_DONE)))
        case x.Sequence([*output, last]):
            return b.let(
                _DONE,
                b.call(QName(ARRAY, "append", "array"), _DONE, b.sequence(output)),
                _accumulating(last, loop),
            )
    return map_branches(expr, lambda branch: _accumulating(branch, loop))
