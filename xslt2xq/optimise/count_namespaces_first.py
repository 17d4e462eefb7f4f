"""Where the source is likely to have no namespace, spare each copied element the call that would find none.

rt:copy-namespaces($node)
->   if (exists(tail(in-scope-prefixes($node)))) then rt:copy-namespaces($node) else ()
"""

from __future__ import annotations

from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def count_namespaces_first(copied: x.Expr, frame: Frame) -> x.Expr | None:
    if not frame.facts.dialect.finds_namespaces_quickly or frame.facts.matches_namespaces:
        return None
    return b.if_(b.fn("exists", b.fn("tail", b.fn("in-scope-prefixes", frame.node))), copied)
