"""Where the whole source is copied, make its namespace nodes once, if only its root declares any.

rt:copy-namespaces($node)
->   if (exists($local:common-namespaces)) then rt:namespaces-among($node, $local:common-namespaces) else ...
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen.expressions import stripping
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def reuse_namespace_nodes(copied: x.Expr, frame: Frame) -> x.Expr | None:
    if not frame.is_general or frame.env.focus.origins != t.SOURCE:
        return None
    if frame.facts.dialect.finds_namespaces_quickly or frame.facts.embedded or not _starts_the_walk(frame):
        return None
    scan = b.rt("common-namespaces", stripping.source(frame.translator))
    common = frame.builder.constant("common-namespaces", scan)
    return x.If(b.fn("exists", common), b.rt("namespaces-among", frame.node, common), copied)


def _starts_the_walk(frame: Frame) -> bool:
    """Otherwise it may copy a small part of a large document, and the scan would cost more than the rest."""
    program = frame.facts.program
    if program.initial_template or program.initial_mode not in frame.situation.modes:
        return False
    return not any(bucket.rules for bucket in program.rules(program.initial_mode).buckets(t.SOURCE_DOCUMENT))
