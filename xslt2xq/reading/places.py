"""Where each start tag begins. libxml2 knows only where it ends, up to line 65535, and not in which file."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from urllib.parse import urljoin
from xml.parsers import expat

from xslt2xq.reading.encoding import as_utf8, decoded
from xslt2xq.reading.entities import Entity
from xslt2xq.records import filled

_MARKUP = re.compile(
    r"""<(?:([^!?/][^>"']*+(?:(?:"[^"]*+"|'[^']*+')[^>"']*+)*+)>"""
    r"""|!--.*?-->|\?.*?\?>|!\[CDATA\[.*?]]>|!(?:[^>"'\[]++|"[^"]*+"|'[^']*+')*+)""",
    re.S,
)
_ATTRIBUTE = re.compile(r"""([^\s=]+)\s*=\s*(?:"[^"]*"|'[^']*')""")


class Place(NamedTuple):
    line: int
    tag: str = ""
    """The text of the start tag."""
    entity: Entity | None = None
    """The external entity that holds it."""

    def attribute_lines(self) -> dict[str, int]:
        """By local name."""
        found, line, at = {}, self.line, 0
        for match in _ATTRIBUTE.finditer(self.tag):
            line, at = line + self.tag.count("\n", at, match.start()), match.start()
            if not match[1].startswith("xmlns:"):
                found[match[1].rpartition(":")[2]] = line
        return found


def find_places(root: Any, data: bytes, base_url: str, entities: Mapping[str, Entity]) -> dict[Any, Place]:
    """For each element. One that an internal entity holds is where the reference to that stands."""
    elements, text = list(root.iter("*")), decoded(data)
    places = _scanned(text)
    if len(places) != len(elements):
        places = _expanded(text, base_url, entities)
    if len(places) != len(elements):
        places = [Place(element.sourceline or 1) for element in elements]
    return dict(zip(elements, places, strict=True))


def _scanned(text: str) -> list[Place]:
    found, line, at = [], 1, 0
    for match in _MARKUP.finditer(text):
        if tag := match[1]:
            start = match.start()
            line, at = line + text.count("\n", at, start), start
            found.append(filled(Place, (line, tag, None)))
    return found


def _expanded(text: str, base_url: str, entities: Mapping[str, Entity]) -> list[Place]:
    """Entities hold elements, so it takes a parser. It gets only what libxml2 has read, within its limits."""
    found: list[Place] = []

    def read(parser: Any, text: str, uri: str, entity: Entity | None) -> None:
        data = as_utf8(text)

        def start(name: str, attributes: object) -> None:
            at = parser.CurrentByteIndex
            # A start tag holds no other "<".
            end = data.find(b"<", at + 1)
            tag = (
                _MARKUP.match(data[at : end if end > 0 else None].decode()) if data[at] == ord("<") else None
            )
            found.append(Place(parser.CurrentLineNumber, tag[1] if tag else "", entity))

        def external(context: str | None, base: str | None, system: str | None, public: str | None) -> int:
            if inner := entities.get(urljoin(base or "", system or "")):
                read(parser.ExternalEntityParserCreate(context), decoded(inner.data), inner.uri, inner)
            return 1

        parser.SetBase(uri)
        parser.StartElementHandler, parser.ExternalEntityRefHandler = start, external
        parser.Parse(data, True)

    parser = expat.ParserCreate()
    parser.SetParamEntityParsing(expat.XML_PARAM_ENTITY_PARSING_ALWAYS)
    try:
        read(parser, text, base_url, None)
    except expat.ExpatError:
        return []
    return found
