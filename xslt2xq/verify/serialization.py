"""Find out how a stylesheet serializes, since that says which differences mean nothing."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urljoin

from lxml import etree

from xslt2xq.catalog import local_path, look_up
from xslt2xq.reading import file_uri, read_xml
from xslt2xq.xpath.names import XSL

_XSLT = f"{{{XSL}}}"
_YES = ("yes", "true", "1")


class Serialization(NamedTuple):
    method: str | None = None
    """None where it has to be told from the result."""
    indented: bool = False


def declared_serializations(stylesheet: Path) -> tuple[Serialization, Serialization]:
    """Of the principal result, and of the secondary ones as far as one answer fits them all."""
    principal: dict[str, str] = {}
    any_indents = False
    for root in _modules(stylesheet, set()):
        for output in root.iterchildren(_XSLT + "output"):
            if output.get("name") is None:
                principal |= {
                    name: output.get(name, "").strip() for name in ("method", "indent") if output.get(name)
                }
        any_indents = any_indents or any(e.get("indent", "no") != "no" for e in root.iter("*"))
    indented = principal.get("indent") in _YES or (
        principal.get("method") == "xhtml" and "indent" not in principal
    )
    return Serialization(principal.get("method"), indented), Serialization(None, any_indents)


def _modules(path: Path, seen: set[Path]) -> Iterator[etree._Element]:
    """Each module after those that it imports or includes."""
    if path in seen or not path.is_file():
        return
    seen.add(path)
    root = read_xml(path).tree.getroot()
    for link in root.iterchildren(_XSLT + "import", _XSLT + "include"):
        uri = urljoin(link.base or file_uri(path), link.get("href", ""))
        if module := local_path(uri) or look_up(uri):
            yield from _modules(module, seen)
    yield root
