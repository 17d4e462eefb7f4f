"""A tree from some content. XSLT 1.0 drops the attributes at its top."""

from __future__ import annotations

from xslt2xq.analysis.shape import Shape
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def tree_of(content: x.Expr, shape: Shape, *, settled: bool = False, separator: str | None = None) -> x.Expr:
    """Unless it is `settled`, stray attributes wait inside its elements, and travel on with any copy."""
    if shape.strays and not settled:
        content = b.rt("without-strays", content)
    elif shape.attributes:
        content = b.rt("children", content)
    tree = b.document(content if separator is None else b.rt("separated", content, separator))
    return b.rt("settled", tree) if settled else tree
