"""Where most elements of the source are copied, ask once whether it has any namespace.

rt:copy-namespaces($node)   ->   if ($local:has-namespaces) then rt:copy-namespaces($node) else ()
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen.expressions import stripping
from xslt2xq.codegen.frame import Frame, Share
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def scan_for_namespaces(copied: x.Expr, frame: Frame) -> x.Expr | None:
    facts = frame.facts
    if frame.share < Share.MOST or frame.env.focus.origins != t.SOURCE:
        return None
    if facts.embedded or not facts.dialect.finds_namespaces_quickly:
        return None
    scan = b.rt("has-namespaces", stripping.source(frame.translator))
    return b.if_(frame.builder.constant("has-namespaces", scan), copied)
