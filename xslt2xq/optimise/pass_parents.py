"""Give the parent to a mode that is only ever applied to children, which spares a lazy sequence each time.

local:apply-templates($node/node())   ->   local:apply-to-children($node)
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.codegen.builder import Translated
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_PARENT = q.generated("parent")


def pass_parents(stage: Translated) -> Translated:
    renamed = {
        name: stage.names.fresh(name.local.replace("apply-templates", "apply-to-children", 1))
        for name, calls in stage.uses.modes.items()
        if stage.facts.program.semantics.fragments and all(_are_children(nodes) for _, nodes in calls)
    }
    callers = {caller for name in renamed for caller, _ in stage.uses.modes[name]}

    def rewrite(node: Any) -> Any:
        node = x.map_children(node, rewrite)
        if isinstance(node, x.Call) and node.name in renamed:
            return replace(node, name=renamed[node.name], args=(node.args[0].left,))  # type: ignore[attr-defined]
        return node

    def declared(function: q.Function) -> q.Function:
        if function.name in callers or function.name in stage.uses.modes:
            function = rewrite(function)
        if function.name not in renamed:
            return function
        body = _for_children(function.body)
        children = b.let(function.parameters[0].name, b.path(_PARENT, x.CHILDREN), body)
        parent = x.Parameter(_PARENT, x.SequenceType(x.ANY_NODE))
        return replace(function, name=renamed[function.name], parameters=(parent,), body=children)

    if not renamed:
        return stage
    return replace(
        stage,
        functions=tuple(map(declared, stage.functions)),
        variables=tuple(rewrite(one) if one.name in callers else one for one in stage.variables),
        result=rewrite(stage.result),
    )


def _for_children(loop: x.Expr) -> x.Expr:
    """Without the case for a document node, which an engine may now refuse for its type."""
    if not isinstance(loop, x.Flwor) or not isinstance(switch := loop.result, q.Switch):
        return loop
    cases = tuple(
        case for case in switch.cases if case.types != (x.SequenceType(x.NodeTest("document-node")),)
    )
    return replace(loop, result=replace(switch, cases=cases) if cases else switch.default)


def _are_children(nodes: x.Expr) -> bool:
    """Of one node, as each of the compiler's own variables is where it starts a path."""
    match nodes:
        case x.Path(x.VarRef(name), x.CHILDREN):
            return q.is_generated(name)
    return False
