"""Warn of each call that can give another result here than on an XSLT processor."""

from __future__ import annotations

from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName

_LOST_IN_COPIES = ("base-uri", "unparsed-entity-uri", "unparsed-entity-public-id")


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
        case "snapshot" | "copy-of" as name if any(
            QName(FN, lost) in scopes.functions for lost in _LOST_IN_COPIES
        ):
            return f"the nodes that {name}() makes keep neither their base URI nor unparsed entities"
    return None
