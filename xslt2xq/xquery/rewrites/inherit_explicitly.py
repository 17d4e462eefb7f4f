"""XQuery turns namespace inheritance off only for a whole query. So the other elements do it themselves.

element a { $content }   ->   rt:bequeath(element a { $content })
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q


def inherit_explicitly(module: q.Module) -> q.Module:
    return replace(module.rewritten(_rewrite), inherits_namespaces=False)


def _rewrite(node: Any) -> Any:
    node = x.map_children(node, _rewrite)
    match node:
        case q.Constructor("element", content, bequeaths=True) if not _is_childless(content):
            return b.rt("bequeath", node)
        case q.DirectElement(name, namespaces, attributes, content) if not all(map(_is_childless, content)):
            if (
                name.uri
                or namespaces
                or any(one.name.uri for one in attributes)
                or not all(map(q.is_direct_child, content))
            ):
                return b.rt("bequeath", node)
    return node


def _is_childless(content: x.Expr) -> bool:
    """Whether it surely holds no element."""
    if isinstance(content, x.Sequence):
        return all(map(_is_childless, content.items))
    if isinstance(content, q.Constructor):
        return content.kind not in ("element", "document")
    return isinstance(content, q.Characters | x.Literal) or b.is_call(content, "string")
