"""The XML catalogs in use, rewritten for Java's parser, which both engines use for doc()."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

from xslt2xq.catalog import listed_resources
from xslt2xq.writing import write_files

STAND_IN = "unread.dtd"
"""The file that is read in place of a DTD that cannot be had. That one's address follows a `?/`."""

# A parser may be asked to warn of a repeated declaration, and so to tell that it read this.
_STAND_IN_TEXT = b'<!ENTITY xslt2xq-unread ""><!ENTITY xslt2xq-unread "">'
_CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'
_ELEMENTS = {
    ("uri", "exact"): "<system systemId={} uri={}/>",
    ("uri", "rewrite"): "<rewriteSystem systemIdStartString={} rewritePrefix={}/>",
    ("uri", "suffix"): "<systemSuffix systemIdSuffix={} uri={}/>",
    ("public", "exact"): "<public publicId={} uri={}/>",
}


def listed_catalog() -> bytes:
    """One flat list, since Java takes a catalog that is reached twice for a cycle."""
    return _catalog(
        _entry(entry.subject, entry.action, entry.key, quote(entry.target, safe="%/:"))
        for entry in listed_resources()
        if entry.key
    )


def like_a_source(folder: Path, listed: bytes) -> dict[str, str]:
    """The parser's properties: a DTD is a file, or is listed, or else is skipped."""
    remote = (
        _entry("uri", "rewrite", f"{scheme}://", f"{STAND_IN}?/") for scheme in ("http", "https", "ftp")
    )
    files = _written(folder, {"listed.xml": listed, "remote.xml": _catalog(remote)})
    return {"javax.xml.catalog.files": files, "javax.xml.catalog.resolve": "continue"}


def without_references(folder: Path) -> dict[str, str]:
    """The parser's properties: what is named like a DTD is skipped, and any other reference is an error."""
    dtds = (_entry("uri", "suffix", suffix, STAND_IN) for suffix in (".dtd", ".mod", ".ent"))
    files = _written(folder, {"dtds.xml": _catalog(dtds)})
    return {"javax.xml.catalog.files": files, "javax.xml.catalog.resolve": "strict"}


def _entry(subject: str, action: str, key: str, target: str) -> str:
    return _ELEMENTS[subject, action].format(quoteattr(key), quoteattr(target))


def _catalog(entries: Iterable[str]) -> bytes:
    return _CATALOG.format("".join(entries)).encode()


def _written(folder: Path, catalogs: dict[str, bytes]) -> str:
    files = {folder / name: data for name, data in {**catalogs, STAND_IN: _STAND_IN_TEXT}.items()}
    write_files(
        {path: data for path, data in files.items() if not path.exists() or path.read_bytes() != data}
    )
    return ";".join((folder / name).absolute().as_uri() for name in catalogs)
