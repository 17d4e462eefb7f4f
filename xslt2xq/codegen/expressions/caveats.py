"""Warn of each call that can give another result here than on an XSLT processor."""

from __future__ import annotations

from collections.abc import Iterable

from xslt2xq.analysis import types as t
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN


def warn_of_differences(call: x.Call, frame: Frame) -> None:
    own = _difference(call, frame) if call.name.uri == FN else None
    if message := own or frame.facts.dialect.call_caveat(call):
        frame.warn(message, offset=call.offset)


def _difference(call: x.Call, frame: Frame) -> str | None:
    scopes = frame.facts.program.scopes
    match call.name.local:
        case "path" if "namespace" in scopes.axes:
            return "path() cannot place a namespace node, and gives the path of a root for one"
        case "stream-available":
            return "stream-available() is false unless the whole document is well-formed"
        case "document-uri" if scopes.reads_itself:
            return "document-uri() is empty for document(''), since the query carries the stylesheet's text"
    return None


def warn_of_namespace_identity(operands: Iterable[x.Expr], frame: Frame) -> None:
    """For an operation that goes by the identity of the nodes of all these operands."""
    if "namespace" not in frame.facts.program.scopes.axes:
        return
    types = [frame.type(operand) for operand in operands]
    if all(
        type.kinds & t.NAMESPACE and not type.kinds & t.DOCUMENT and type.origins - t.SOURCE for type in types
    ):
        frame.warn("outside the source, a namespace node is a new node each time that it is selected")
