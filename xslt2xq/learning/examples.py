"""Read pairs of input and output, and drop what only their typing put there."""

from __future__ import annotations

import codecs
import itertools
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.learning.nodes import Node
from xslt2xq.reading import file_uri, parse_xml, read_bytes

MAX_EXAMPLE_BYTES = 2 * 2**20
MAX_EXAMPLE_DEPTH = 50

Given = str | os.PathLike[str] | bytes
"""A file's path, or its content."""

_XML = "http://www.w3.org/XML/1998/namespace"
_SPACE = " \t\r\n"
_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_STARTS_AS_XML = re.compile(r"\s*<(\?xml\s|!--|!DOCTYPE|[^\W\d][\w.:-]*(\s+[\w.:-]+\s*=|\s*/?>))")
_SHOWS_MARKUP = re.compile(r"</|/>|<\?xml\s")
_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")


@dataclass
class Names:
    """One prefix for each namespace, whichever the examples use."""

    prefixes: dict[str, str] = field(default_factory=lambda: {_XML: "xml"})
    unprefixed: set[str] = field(default_factory=set)
    """The namespaces that an output has as its default."""

    def qualify(self, tag: str, bindings: dict[str | None, str]) -> tuple[str, str]:
        if not tag.startswith("{"):
            return tag, ""
        uri, _, local = tag[1:].rpartition("}")
        if uri not in self.prefixes:
            typed = sorted(prefix for prefix, bound in bindings.items() if prefix and bound == uri)
            stem = (typed or re.findall(r"[a-z]{2,}", uri.lower())[-1:] or ["n"])[0]
            stem = stem if typed or (len(stem) <= 5 and not stem.startswith("xml")) else stem[0]
            choices = itertools.chain([stem], (f"{stem}{n}" for n in itertools.count(2)))
            self.prefixes[uri] = next(p for p in choices if p != "xsl" and p not in self.prefixes.values())
        return f"{self.prefixes[uri]}:{local}", uri


@dataclass(frozen=True)
class Example:
    source: Node
    output: Node
    tree: etree._ElementTree
    """The input as it was parsed, for the processor that checks the result."""


@dataclass(frozen=True)
class Examples:
    pairs: tuple[Example, ...]
    names: Names
    is_text: bool
    ends_with_newline: bool
    warnings: tuple[Diagnostic, ...]


def read_examples(given: Sequence[tuple[Given, Given]]) -> Examples:
    names, pairs, warnings, texts = Names(), [], [], []
    order = itertools.count()
    for number, (source, output) in enumerate(given, 1):
        data, name, base = _load(source, f"input {number}")
        parsed = parse_xml(data, name=name, base_url=base)
        warnings += parsed.warnings
        document = _Builder(names, name, order).document(_top_level(parsed.tree))
        data, name, base = _load(output, f"output {number}")
        top = _markup(data, name, base)
        if top is None:
            texts.append(_text(data, name))
            result = lines_of(texts[-1], name)
        else:
            result = _Builder(names, name, order, beside=document).document(top)
        pairs.append(Example(document, result, parsed.tree))
    if texts and len(texts) < len(pairs):
        odd = next(pair.output for pair in pairs if not pair.output.elements)
        raise XsltError(Diagnostic("this output is text, but another is XML", file=odd.file))
    terminated = any(text.endswith("\n") for text in texts)
    return Examples(tuple(pairs), names, bool(texts), terminated, tuple(warnings))


def read_result(text: str, example: Example, names: Names) -> Node:
    """What a stylesheet wrote as XML, read as the example's output was."""
    builder = _Builder(names, "the result", itertools.count(), beside=example.source)
    return builder.document(_fragment(text, "the result"))


def lines_of(text: str, name: str) -> Node:
    document = Node("document", value=text, file=name)
    lines = text.removesuffix("\n").split("\n") if text else []
    document.children = tuple(
        Node("line", value=line, parent=document, file=name, line=number, order=number)
        for number, line in enumerate(lines, 1)
    )
    return document


def _load(given: Given, label: str) -> tuple[bytes, str, str | None]:
    if isinstance(given, bytes):
        data, name, base = given, label, None
    else:
        data, name, base = read_bytes(Path(given)), os.fspath(given), file_uri(Path(given))
    if len(data) > MAX_EXAMPLE_BYTES:
        raise _too_large(name)
    return data, name, base


def _too_large(name: str) -> XsltError:
    message = f"the example is larger than the limit of {MAX_EXAMPLE_BYTES // 2**20} MB"
    return XsltError(Diagnostic(message, file=name, hint="a few records that differ teach as much"))


def _decode(data: bytes, errors: str) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return re.sub(r"\r\n?", "\n", data.decode("utf-16" if wide else "utf-8-sig", errors))


def _text(data: bytes, name: str) -> str:
    try:
        text = _decode(data, "strict")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise XsltError(
            Diagnostic("a text output must be in UTF-8 or UTF-16", file=name, line=line)
        ) from None
    if found := _NOT_XML.search(text):
        message = f"a stylesheet cannot write the character {found[0]!a}"
        raise XsltError(Diagnostic(message, file=name, line=text.count("\n", 0, found.start()) + 1))
    return text


def _markup(data: bytes, name: str, base: str | None) -> list[Any] | None:
    """The top of an output, or None for text. Broken XML is a mistake, and is not taken for text."""
    text = _decode(data, "replace")
    if not (_STARTS_AS_XML.match(text) and _SHOWS_MARKUP.search(text)):
        return None
    try:
        return _top_level(parse_xml(data, name=name, base_url=base).tree)
    except XsltError as error:
        try:
            return _fragment(_decode(data, "strict"), name)
        except (XsltError, UnicodeDecodeError):
            raise error from None


def _fragment(text: str, name: str) -> list[Any]:
    holder = parse_xml(f"<_>{_DECLARATION.sub('', text)}</_>", name=name, base_url=None).tree.getroot()
    return _content(holder)


def _top_level(tree: etree._ElementTree) -> list[Any]:
    root = tree.getroot()
    return [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]


def _content(element: Any) -> list[Any]:
    parts = [element.text, *(part for child in element for part in (child, child.tail))]
    return [part for part in parts if part is not None and part != ""]


class _Builder:
    def __init__(
        self, names: Names, file: str, order: itertools.count[int], beside: Node | None = None
    ) -> None:
        self._names = names
        self._file = file
        self._order = order
        self._source = beside
        self._size = 0

    def document(self, top: list[Any]) -> Node:
        document = Node("document", file=self._file, order=next(self._order))
        self._fill(document, top, 0)
        return document

    def _fill(self, parent: Node, parts: list[Any], depth: int) -> None:
        texts = [part for part in parts if isinstance(part, str)]
        is_leaf = len(texts) == len(parts)
        is_mixed = any(text.strip(_SPACE) for text in texts)
        is_padded = bool(parts) and all(isinstance(end, str) for end in (parts[0], parts[-1]))
        children, value = [], []
        for part in parts:
            if not isinstance(part, str):
                children.append(self._node(part, parent, depth + 1))
                value.append(children[-1].value if children[-1].kind == "element" else "")
                continue
            text = self._unindented(part) if is_leaf else part
            # A lone space between elements is content, unless the tags are spaced out all along.
            if text.strip(_SPACE) or (
                "\n" not in text and (is_mixed or is_leaf or (text == " " and not is_padded))
            ):
                children.append(self._new("text", parent, parent.line, value=text))
                value.append(text)
            elif is_mixed:
                value.append(text)
        parent.children, parent.value = tuple(children), "".join(value)

    def _unindented(self, text: str) -> str:
        """An output's value that was typed on a line of its own."""
        if self._source and re.fullmatch(r"[ \t]*\n\s*\S.*\n[ \t]*", text) and text not in self._source.value:
            return text.strip(_SPACE)
        return text

    def _node(self, part: Any, parent: Node, depth: int) -> Node:
        if part.tag is etree.Comment:
            return self._new("comment", parent, part.sourceline, value=part.text or "")
        if part.tag is etree.ProcessingInstruction:
            return self._new("instruction", parent, part.sourceline, name=part.target, value=part.text or "")
        if depth > MAX_EXAMPLE_DEPTH:
            message = f"the example nests deeper than the limit of {MAX_EXAMPLE_DEPTH} elements"
            raise XsltError(Diagnostic(message, file=self._file, line=part.sourceline))
        name, uri = self._names.qualify(part.tag, part.nsmap)
        if self._source and uri and not part.prefix:
            self._names.unprefixed.add(uri)
        node = self._new("element", parent, part.sourceline, name=name, uri=uri)
        attributes = []
        for tag, value in part.items():
            name, uri = self._names.qualify(tag, part.nsmap)
            attributes.append(self._new("attribute", node, node.line, name=name, uri=uri, value=value))
        node.attributes = tuple(attributes)
        self._fill(node, _content(part), depth)
        return node

    def _new(self, kind: Any, parent: Node, line: int | None, **parts: Any) -> Node:
        self._size += len(parts.get("value", "")) + 1
        if self._size > MAX_EXAMPLE_BYTES:  # entities can make it so
            raise _too_large(self._file)
        return Node(kind, parent=parent, file=self._file, line=line, order=next(self._order), **parts)
