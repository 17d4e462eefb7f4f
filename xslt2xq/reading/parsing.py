"""From a file, bytes or text to a tree."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.reading.encoding import as_utf8, check_encoding, decoded_lines
from xslt2xq.reading.entities import Entity, Loader
from xslt2xq.reading.faults import MAX_ELEMENT_DEPTH, TOO_DEEP, explain
from xslt2xq.reading.files import MAX_FILE_BYTES, file_uri, read_bytes, too_large
from xslt2xq.reading.html import html_as_xml
from xslt2xq.reading.manner import PLAIN, Manner
from xslt2xq.reading.places import Place, find_places
from xslt2xq.reading.xinclude import Document, expanded, first_include

# libxml2 calls these errors, but the document is well-formed and XSLT processors accept it.
_TOLERATED = {"WAR_NS_URI", "WAR_NS_URI_RELATIVE", "DTD_XMLID_VALUE", "DTD_XMLID_TYPE", "DTD_ID_REDEFINED"}
_UNBOUND_PREFIX = "NS_ERR_UNDEFINED_NAMESPACE"


@dataclass(frozen=True)
class Parsed:
    tree: etree._ElementTree
    warnings: list[Diagnostic]
    data: bytes
    base_url: str | None
    entities: Mapping[str, Entity]
    is_rewritten: bool = False
    """Whether `data` is not the file's own: it was HTML, or had includes."""

    def lines(self) -> list[str]:
        return decoded_lines(self.data)

    def places(self) -> dict[Any, Place]:
        return find_places(self.tree.getroot(), self.data, self.base_url or "", self.entities)


def read_xml(path: Path, *, confine: Path | None = None, manner: Manner = PLAIN) -> Parsed:
    data = read_bytes(path, confine=confine)
    return parse_xml(data, name=str(path), base_url=file_uri(path), confine=confine, manner=manner)


def parse_xml(
    data: bytes | str, *, name: str, base_url: str | None, confine: Path | None = None, manner: Manner = PLAIN
) -> Parsed:
    def reparsed(text: str, warnings: list[Diagnostic]) -> Parsed:
        whole = _parse_document(text, name, base_url, confine, PLAIN)
        return replace(whole, warnings=list(dict.fromkeys(warnings)), is_rewritten=True)

    def included(path: Path) -> etree._ElementTree:
        other = read_xml(path, confine=confine, manner=manner._replace(xinclude=False))
        parsed.warnings.extend(other.warnings)
        return other.tree

    if manner.html:
        if len(data) > MAX_FILE_BYTES:
            raise too_large(name)
        return reparsed(*html_as_xml(data, name))
    parsed = _parse_document(data, name, base_url, confine, manner)
    if not manner.xinclude or first_include(parsed.tree) is None:
        return parsed
    document = Document(parsed.tree, name, base_url or file_uri(Path("-")))
    return reparsed(expanded(document, included, manner, confine), parsed.warnings)


def _parse_document(
    data: bytes | str, name: str, base_url: str | None, confine: Path | None, manner: Manner
) -> Parsed:
    if isinstance(data, str):
        data = as_utf8(data)
    if len(data) > MAX_FILE_BYTES:
        raise too_large(name)
    warnings = check_encoding(data, name)
    loader = Loader(name, confine, manner)
    root, faults = _parse(data, base_url, loader, recover=False)
    if root is None and all(fault.type_name == _UNBOUND_PREFIX for fault in faults):
        root, faults = _parse(data, base_url, loader, recover=True)
    if root is not None and _lost_namespaces(root, faults):
        root, faults = _rebind(root, faults, base_url, loader)
    if loader.refusal:
        raise loader.refusal
    if faults:
        unread = loader.warnings if manner.external_dtd else [Diagnostic("--novalid leaves the DTD unread")]
        raise XsltError(explain(faults[0], data, name, base_url, unread))
    if root is None:
        raise XsltError(Diagnostic("the file is empty", file=name))
    if root.xpath(f"boolean({'/*' * (MAX_ELEMENT_DEPTH + 1)})"):
        raise XsltError(Diagnostic(TOO_DEEP, file=name))
    warnings += dict.fromkeys(loader.warnings)
    return Parsed(root.getroottree(), warnings, data, base_url, loader.entities)


def _lost_namespaces(root: etree._Element, faults: list[Any]) -> bool:
    """libxml2 parses an entity's markup without the namespaces in scope where it is used."""
    docinfo: Any = root.getroottree().docinfo
    if not docinfo.doctype or any(fault.type_name != _UNBOUND_PREFIX for fault in faults):
        return False
    return bool(faults or root.xpath("boolean(//*[not(namespace-uri()) and namespace-uri(..)])"))


def _rebind(
    root: etree._Element, faults: list[Any], base_url: str | None, loader: Loader
) -> tuple[etree._Element | None, list[Any]]:
    """Parse the expanded text again, and keep the first parse's line numbers."""
    expanded = etree.tostring(root.getroottree(), encoding="utf-8")
    rebound, remaining = _parse(expanded, base_url, loader, recover=True)
    if rebound is None or remaining:
        return None, [f for f in faults if f.message in {r.message for r in remaining}] or remaining
    line = 1
    old: Any
    new: Any
    for old, new in zip(root.iter(), rebound.iter(), strict=True):
        line = max(line, old.sourceline or 1)  # an entity's nodes count lines from its own start
        new.sourceline = min(line, 65535)
    return rebound, []


def _parse(
    data: bytes, base_url: str | None, loader: Loader, recover: bool
) -> tuple[etree._Element | None, list[Any]]:
    parser: Any = etree.XMLParser(
        load_dtd=loader.manner.external_dtd,
        attribute_defaults=loader.manner.external_dtd and loader.manner.attribute_defaults,
        resolve_entities=True,
        no_network=True,
        huge_tree=True,
        recover=recover,
    )
    parser.resolvers.add(loader)
    try:
        root = etree.fromstring(data, parser, base_url=base_url)  # type: ignore[arg-type]
    except etree.XMLSyntaxError:
        root = None
    for entry in parser.error_log.filter_from_warnings():
        if entry.type_name == "ERR_INVALID_URI":
            loader.skip(
                entry.message.partition(": ")[2].strip(), "write spaces and accents in it as %20 and so on"
            )
    errors = parser.error_log.filter_from_errors()
    return root, [entry for entry in errors if entry.type_name not in _TOLERATED]
