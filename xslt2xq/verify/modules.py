"""Read a stylesheet's modules without the compiler, whose view of them is what is being tested."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import urljoin

from lxml import etree

from xslt2xq.reading import file_uri, locate, read_xml
from xslt2xq.reading.manner import PLAIN, Manner
from xslt2xq.xpath.names import XSL

XSLT = f"{{{XSL}}}"
_NAME = re.compile(r"[^\W\d][\w.-]*")


def modules(stylesheet: Path, manner: Manner = PLAIN) -> list[etree._Element]:
    """The root of each module, after those that it imports or includes."""
    return list(_walk(stylesheet, manner, set()))


def mentioned_names(roots: Iterable[etree._Element]) -> set[str]:
    """The local names in attributes and text value templates, and so those of all functions called."""
    names: set[str] = set()
    for root in roots:
        for element in root.iter("*"):
            texts = [text for text in (element.text, *(c.tail for c in element)) if text and "{" in text]
            names.update(_NAME.findall(" ".join([*map(str, element.attrib.values()), *texts])))
    return names


def _walk(path: Path, manner: Manner, seen: set[Path]) -> Iterator[etree._Element]:
    if path in seen or not path.is_file():
        return
    seen.add(path)
    root = read_xml(path, manner=manner).tree.getroot()
    for link in root.iterchildren(XSLT + "import", XSLT + "include"):
        uri = urljoin(link.base or file_uri(path), link.get("href", ""))
        if module := locate(uri, manner):
            yield from _walk(module, manner, seen)
    yield root
