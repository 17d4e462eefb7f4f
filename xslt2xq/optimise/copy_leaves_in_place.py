"""A rule that is just xsl:copy need not be called for a node that can have no content.

case text() return local:any-node($node)   ->   case text() return $node
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xslt import ast, traversal

_LEAVES = t.TEXT | t.ATTRIBUTE | t.COMMENT | t.INSTRUCTION


def copy_leaves_in_place(template: ast.Template, frame: Frame) -> x.Expr | None:
    if template.params or template.type or template.context_item or not frame.env.focus.only(_LEAVES):
        return None
    match traversal.code(template.body):
        case [ast.Copy(select=None)] if not frame.facts.flow.situation[template].observed:
            return x.VarRef(frame.node)
    return None
