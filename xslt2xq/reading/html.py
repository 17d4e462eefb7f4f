"""Read HTML as xsltproc does: with libxml2's parser, into elements that have no namespace."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.reading.encoding import is_utf8
from xslt2xq.reading.faults import TOO_DEEP
from xslt2xq.reading.standalone import Identity, escaped, quoted, top_nodes, with_identities

_NAME = re.compile(r"[^\W\d][\w.-]*")
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def html_as_xml(data: bytes | str, name: str) -> tuple[str, list[Diagnostic]]:
    """The text of the same tree in XML, and a warning if that cannot hold some of its names."""
    parser: Any = etree.HTMLParser(no_network=True, huge_tree=True)
    try:
        root: Any = etree.fromstring(data, parser) if data.strip() else None
    except etree.XMLSyntaxError as error:
        raise XsltError(Diagnostic(f"cannot read the HTML: {error}", file=name)) from None
    if any("Excessive depth" in entry.message for entry in parser.error_log):
        raise XsltError(Diagnostic(TOO_DEEP, file=name))
    if root is None:
        raise XsltError(Diagnostic("the file is empty", file=name))
    written = html_tree_as_xml(root.getroottree())
    text = with_identities(written.markup, written.identities)
    warnings = []
    if written.dropped:
        names = ", ".join(written.dropped)
        message = f"these attributes are left out, since XML has no such names: {names:.200}"
        warnings.append(Diagnostic(message, file=name, severity="warning"))
    encoding = root.getroottree().docinfo.encoding or "ISO-8859-1"
    if isinstance(data, bytes) and not data.isascii() and is_utf8(data) and encoding.upper()[:3] != "UTF":
        message = f"the page is read as {encoding}, but its bytes look like UTF-8"
        warnings.append(Diagnostic(message, file=name, hint='add <meta charset="utf-8">', severity="warning"))
    return text, warnings


class Written(NamedTuple):
    markup: str
    identities: list[Identity]
    dropped: list[str]


def html_tree_as_xml(node: Any) -> Written:
    """Of a tree, or of one element."""
    writer = _Writer()
    for top in top_nodes(node) if isinstance(node, etree._ElementTree) else [node]:
        writer.write(top)
    markup = _NOT_XML.sub("\ufffd", "".join(writer.parts))
    return Written(markup, list(writer.identities), list(writer.dropped))


class _Writer:
    def __init__(self) -> None:
        self.parts: list[str] = []
        self.identities: dict[Identity, None] = {}
        self.dropped: dict[str, None] = {}

    def write(self, top: Any) -> None:
        events = [("comment", top)] if top.tag is etree.Comment else _events(top)
        for event, node in events:
            if event == "start":
                self.parts.append(f"<{_tag(node)}{self._attributes(node)}>{escaped(node.text or '')}")
            elif event == "end":
                self.parts.append(f"</{_tag(node)}>")
            else:
                self.parts.append(f"<!--{re.sub(r'-(?=-|$)', '- ', node.text or '')}-->")
            if event != "start" and node is not top:
                self.parts.append(escaped(node.tail or ""))

    def _attributes(self, element: Any) -> str:
        written = ""
        for name, value in element.items():
            if name == "xmlns" or name.startswith("xmlns:"):
                continue
            if not _NAME.fullmatch(name.removeprefix("xml:")):
                self.dropped[name] = None
                continue
            written += f" {name}={quoted(value)}"
            if name == "id":
                self.identities[Identity(_tag(element), name, "ID")] = None
        return written


def _events(element: Any) -> Any:
    return etree.iterwalk(element, events=("start", "end", "comment")) if isinstance(element.tag, str) else ()


def _tag(element: Any) -> str:
    """As in xsltproc, a prefix is dropped."""
    local = re.sub(r"[^\w.-]", "_", element.tag.rpartition(":")[2])
    return local if _NAME.fullmatch(local) else f"_{local}"
