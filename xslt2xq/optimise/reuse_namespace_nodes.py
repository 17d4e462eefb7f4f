"""Where many elements are copied, make their namespace nodes once, if only the source's root declares any.

rt:copy-namespaces($node)   ->   rt:copy-namespaces($node, $local:common-namespaces)
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen.expressions import stripping
from xslt2xq.codegen.frame import Frame, Share
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def reuse_namespace_nodes(copied: x.Expr, frame: Frame) -> x.Expr | None:
    if frame.share < Share.MANY or frame.env.focus.origins != t.SOURCE:
        return None
    if frame.facts.dialect.finds_namespaces_quickly:
        return None
    common = b.rt("common-namespaces", stripping.source(frame.translator))
    return b.rt("copy-namespaces", frame.node, frame.builder.constant("common-namespaces", common))
