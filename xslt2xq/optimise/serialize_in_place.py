"""Serialize nodes that exist already where they stand; a document node would copy them first.

document { $nodes }                ->   if (one unchanged element) then $nodes else document { $nodes }
document { rt:children($nodes) }   ->   rt:children($nodes)
"""

from __future__ import annotations

from xslt2xq.codegen.builder import Translated
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_NODES = q.generated("nodes")


def serialize_in_place(result: x.Expr, settings: x.Expr, stage: Translated) -> tuple[x.Let, x.Expr] | None:
    if not isinstance(result, q.Constructor):
        return None
    if isinstance(settings, x.Map) and b.is_call(result.content, "children", RUNTIME):
        only_nodes = stage.facts.program.semantics.fragments and stage.facts.sheet.builds_tree
        return (x.Let(_NODES, result.content), x.VarRef(_NODES)) if only_nodes else None
    if not stage.uses.whole_copies or not b.is_call(settings, "xml-or-html", RUNTIME):
        return None
    # Counted apart, since an optimiser has taken a comment and an element for one element.
    first = b.instance_of(b.fn("head", _NODES), x.NodeTest("element"))
    alone = b.all_of([b.binary(b.fn("count", _NODES), "=", 1), first])
    return x.Let(_NODES, result.content), x.If(alone, x.VarRef(_NODES), b.document(x.VarRef(_NODES)))
