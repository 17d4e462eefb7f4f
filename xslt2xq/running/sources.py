"""Whatever Python code holds a document in, as a source that can be sent to a worker."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq.catalog import local_path
from xslt2xq.engines.interface import Source
from xslt2xq.reading import MAX_FILE_BYTES, read_bytes
from xslt2xq.reading.encoding import as_utf8
from xslt2xq.reading.html import html_tree_as_xml
from xslt2xq.reading.standalone import identity_attributes, markup, with_identities
from xslt2xq.writing import is_stream

_UNNAMED = "-"


def as_source(given: Any, confine: Path | None) -> Source:
    """Paths are made absolute, since a worker stays in the folder that it was started in."""
    if isinstance(given, str) and given.lstrip().startswith("<"):
        raise TypeError(
            "a str is taken as a path; for a document's text, pass text.encode() or an io.StringIO"
        )
    if isinstance(given, str | os.PathLike):
        name, path = os.fsdecode(given), Path(os.path.abspath(given))
        return Source(name, path, read_bytes(path, confine=confine) if is_stream(path) else None)
    if isinstance(given, etree._ElementTree | etree._Element):
        tree: Any = given if isinstance(given, etree._ElementTree) else given.getroottree()
        if tree.getroot() is None:
            raise ValueError("the tree has no root element")
        text = with_identities(tree_markup(given), identity_attributes(tree))
        url = tree.docinfo.URL
        place = (local_path(url) if url.startswith("file:") else url) if url and url[0] != "<" else None
        return _held(text.encode(), place, "<tree>")._replace(is_xml=True)
    if hasattr(given, "read"):
        data = given.read(MAX_FILE_BYTES + 1)
        file = getattr(given, "name", None)
        place = file if isinstance(file, str) and os.path.isfile(file) else None
        if isinstance(data, str):
            return _held(as_utf8(data), place, "<file>")._replace(is_decoded=True)
        return _held(bytes(data), place, "<file>")
    if isinstance(given, bytearray | memoryview) or hasattr(given, "__bytes__"):
        return _held(bytes(given), None, "<bytes>")
    raise TypeError(f"a source is a path, bytes, a file object or an lxml tree, not {type(given).__name__}")


def tree_markup(node: Any) -> str:
    """An element comes without its ancestors, and with the namespaces that it has from them."""
    tree = node if isinstance(node, etree._ElementTree) else node.getroottree()
    if isinstance(tree.parser, etree.HTMLParser):
        return html_tree_as_xml(node).markup
    return markup(node) if node is tree else etree.tostring(node, encoding="unicode", with_tail=False)


def _held(data: bytes, place: str | Path | None, name: str) -> Source:
    return Source(str(place or name), Path(os.path.abspath(place or _UNNAMED)), data)
