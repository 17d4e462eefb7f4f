"""XInclude 1.0. libxml2's own would read text files behind the back of confinement, and has no size limit."""

from __future__ import annotations

import os
import posixpath
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urljoin, urlsplit

from lxml import etree

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.reading.files import MAX_FILE_BYTES, check_confined, file_uri, locate, read_bytes
from xslt2xq.reading.manner import Manner
from xslt2xq.reading.standalone import Identity, escaped, identity_attributes, top_nodes, with_identities
from xslt2xq.reading.xpointer import select

NAMESPACES = ("http://www.w3.org/2001/XInclude", "http://www.w3.org/2003/XInclude")
INCLUDE = tuple(f"{{{uri}}}include" for uri in NAMESPACES)
MAX_XINCLUDE_DEPTH = 40
MAX_XINCLUDES = 100_000

_FALLBACK = tuple(f"{{{uri}}}fallback" for uri in NAMESPACES)
_BASE = "{http://www.w3.org/XML/1998/namespace}base"
_START_TAG = re.compile(r"<[^\s/>]+")


class Document(NamedTuple):
    tree: Any
    name: str
    uri: str


class _Unavailable(Exception):
    """A resource error (section 4.4), which a fallback makes good."""


def first_include(tree: Any) -> Any:
    return next(tree.iter(*INCLUDE), None)


def expanded(document: Document, parse: Callable[[Path], Any], manner: Manner, confine: Path | None) -> str:
    """The document's text with all that it includes. `parse` gives the tree of another file."""
    expansion = _Expansion(document, parse, manner, confine)
    text = "".join(expansion.text(node, document, None) for node in top_nodes(document.tree))
    return with_identities(text, expansion.identities)


class _Expansion:
    def __init__(
        self, document: Document, parse: Callable[[Path], Any], manner: Manner, confine: Path | None
    ) -> None:
        self._parse, self._manner, self._confine = parse, manner, confine
        self._documents = {document.uri: document}
        self._open: list[tuple[str, str | None]] = [(document.uri, None)]
        self._count = self._size = 0
        self._mark = f"xinclude-{os.urandom(8).hex()}"
        self.identities: dict[Identity, None] = dict.fromkeys(identity_attributes(document.tree))

    def text(self, node: Any, document: Document, base: str | None) -> str:
        """A node's markup with its includes replaced. `base` is the base URI of its new parent."""
        if isinstance(node, str):
            return self._counted(escaped(node), document)
        if node.tag in INCLUDE:
            return self._include(node, document, base or document.uri)
        if not isinstance(node.tag, str):
            return self._counted(etree.tostring(node, encoding="unicode", with_tail=False), document)
        includes = list(_outermost(node))
        first, *rest = self._counted(self._marked(node, document, base), document).split(f"<?{self._mark} ?>")
        return first + "".join(
            self._include(include, document, include.getparent().base or document.uri) + after
            for include, after in zip(includes, rest, strict=True)
        )

    def _marked(self, element: Any, document: Document, base: str | None) -> str:
        """With a mark in place of each include. The tree stays as it is, since it may be included again."""
        clone = etree.fromstring(
            etree.tostring(element, with_tail=False), etree.XMLParser(huge_tree=True, recover=True)
        )
        for include in list(_outermost(clone)):
            mark = etree.ProcessingInstruction(self._mark, "")
            mark.tail = include.tail
            include.getparent().replace(include, mark)
        if base is None:
            return etree.tostring(clone, encoding="unicode")
        # As in xsltproc, a file in the same folder gets no xml:base.
        relative = _relative(element.base or document.uri, base)
        if "/" in relative or _BASE in clone.attrib:
            clone.set(_BASE, relative)
        text = etree.tostring(clone, encoding="unicode")
        return text if None in clone.nsmap else _START_TAG.sub(r'\g<0> xmlns=""', text, count=1)

    def _counted(self, text: str, document: Document) -> str:
        self._size += len(text)
        if self._size > MAX_FILE_BYTES:
            message = f"with all that it includes, this is past the limit of {MAX_FILE_BYTES // 2**20} MB"
            raise XsltError(Diagnostic(message, file=document.name))
        return text

    def _include(self, include: Any, document: Document, base: str) -> str:
        href, parse = include.get("href", ""), include.get("parse", "xml")
        self._count += 1
        if self._count > MAX_XINCLUDES or len(self._open) > MAX_XINCLUDE_DEPTH:
            limit = f"{MAX_XINCLUDES} includes, {MAX_XINCLUDE_DEPTH} deep"
            raise _fault(f"is past the limit of {limit}", include, document)
        if parse not in ("xml", "text"):
            raise _fault(f'has parse="{parse}", but only xml and text are known', include, document)
        if "#" in href:
            raise _fault("cannot have a # in its href: use the xpointer attribute", include, document)
        try:
            if parse == "text":
                return self.text(self._characters(include, document), document, base)
            return self._nodes(include, document, base)
        except _Unavailable as reason:
            fallback = next(include.iterchildren(*_FALLBACK), None)
            if fallback is None:
                raise _fault(f"has no fallback, and {reason}", include, document) from None
            return "".join(self.text(node, document, base) for node in fallback.xpath("node()"))

    def _characters(self, include: Any, document: Document) -> str:
        encoding, path = include.get("encoding", "utf-8-sig"), self._path(include, document)
        try:
            text = read_bytes(path).decode(encoding)
            etree.Element("probe").text = text
        except (LookupError, ValueError) as error:
            hint = 'name its encoding, as in encoding="windows-1252"'
            raise _fault(f"cannot read {path} as text: {error}", include, document, hint) from None
        return text

    def _nodes(self, include: Any, document: Document, base: str) -> str:
        pointer, target = include.get("xpointer"), document
        if include.get("href"):
            path = self._path(include, document)
            if (uri := file_uri(path)) not in self._documents:
                self._documents[uri] = Document(self._parse(path), str(path), uri)
                self.identities |= dict.fromkeys(identity_attributes(self._documents[uri].tree))
            target = self._documents[uri]
        if (target.uri, pointer) in self._open:
            raise _fault(f"makes a cycle: {target.name} includes itself", include, document)
        self._open.append((target.uri, pointer))
        try:
            nodes = top_nodes(target.tree)
            if pointer is not None:
                nodes, target = self._pointed(pointer, include, document, target)
            return "".join(self.text(node, target, base) for node in nodes)
        finally:
            self._open.pop()

    def _pointed(
        self, pointer: str, include: Any, document: Document, target: Document
    ) -> tuple[list[Any], Document]:
        """In another document, a pointer also sees what that one includes (section 4.5)."""
        if target is not document and first_include(target.tree) is not None:
            text = "".join(self.text(node, target, None) for node in top_nodes(target.tree))
            parser = etree.XMLParser(huge_tree=True, recover=True)
            whole = etree.fromstring(with_identities(text, self.identities), parser, base_url=target.uri)
            target = self._documents[target.uri] = target._replace(tree=whole.getroottree())
        try:
            nodes = select(pointer, target.tree)
        except ValueError as error:
            raise _fault(f"has a wrong xpointer: {error}", include, document) from None
        if not nodes:
            raise _Unavailable(f"{pointer} selects nothing in {target.name}")
        return nodes, target

    def _path(self, include: Any, document: Document) -> Path:
        href = include.get("href", "")
        try:
            path = locate(urljoin(include.base or document.uri, href), self._manner)
        except ValueError:
            path = None
        if path is None:
            raise _Unavailable(
                f"{href} is not a local file: no catalog lists it, and the network is never used"
            )
        check_confined(path, self._confine)
        if not os.path.isfile(path):
            raise _Unavailable(f"there is no file {href}")
        return path


def _outermost(element: Any) -> Iterator[Any]:
    """The includes below an element, without those in a fallback further down."""
    above = set(element.iterancestors(*INCLUDE))
    return (found for found in element.iter(*INCLUDE) if above.issuperset(found.iterancestors(*INCLUDE)))


def _relative(uri: str, base: str) -> str:
    own, other = urlsplit(uri), urlsplit(base)
    if own[:2] != other[:2] or not own.path.startswith("/"):
        return uri
    return posixpath.relpath(own.path, posixpath.dirname(other.path) or "/") + "/" * uri.endswith("/")


def _fault(problem: str, include: Any, document: Document, hint: str | None = None) -> XsltError:
    return XsltError(Diagnostic(f"xi:include {problem}", None, document.name, include.sourceline, hint=hint))
