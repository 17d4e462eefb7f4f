"""A tree from some content. XSLT 1.0 drops the attributes at its top."""

from __future__ import annotations

from xslt2xq.analysis.shape import Shape
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def tree_of(content: x.Expr, shape: Shape, *, settled: bool = False) -> x.Expr:
    """Unless it is `settled`, stray attributes wait inside its elements, and travel on with any copy."""
    if shape.strays and not settled:
        content = b.rt("without-strays", content)
    elif shape.attributes:
        content = b.rt("children", content)
    return b.rt("settled", b.document(content)) if settled else b.document(content)
