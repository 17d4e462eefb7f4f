"""Find the local file for a URI or a public identifier, through OASIS catalogs, XML or SGML.

libxml2 reads catalogs too, but never says which file it chose, and confinement has to know.
"""

from __future__ import annotations

import contextlib
import functools
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote_to_bytes, urljoin, urlsplit

from lxml import etree

from xslt2xq import ledger

_SYSTEM_CATALOG = "/etc/xml/catalog"
_CATALOG = "{urn:oasis:names:tc:entity:xmlns:xml:catalog}"

# Element: (what it looks up, what it does, the attribute it matches, the attribute it leads to)
_ENTRIES = {
    "system": ("uri", "exact", "systemId", "uri"),
    "uri": ("uri", "exact", "name", "uri"),
    "public": ("public", "exact", "publicId", "uri"),
    "rewriteSystem": ("uri", "rewrite", "systemIdStartString", "rewritePrefix"),
    "rewriteURI": ("uri", "rewrite", "uriStartString", "rewritePrefix"),
    "systemSuffix": ("uri", "suffix", "systemIdSuffix", "uri"),
    "uriSuffix": ("uri", "suffix", "uriSuffix", "uri"),
    "delegateSystem": ("uri", "delegate", "systemIdStartString", "catalog"),
    "delegateURI": ("uri", "delegate", "uriStartString", "catalog"),
    "delegatePublic": ("public", "delegate", "publicIdStartString", "catalog"),
    "nextCatalog": ("any", "delegate", "", "catalog"),
}

# The same for the keywords of an SGML catalog (OASIS TR 9401), and how many arguments the others take.
_SGML_ENTRIES = {
    "PUBLIC": ("public", "exact"),
    "SYSTEM": ("uri", "exact"),
    "DELEGATE": ("public", "delegate"),
}
_SGML_IGNORED = {"OVERRIDE": 1, "SGMLDECL": 1, "DOCUMENT": 1} | dict.fromkeys(
    ("ENTITY", "DOCTYPE", "LINKTYPE", "NOTATION", "DTDDECL"), 2
)
_SGML_TOKEN = re.compile(r"""--.*?--|"([^"]*)"|'([^']*)'|(\S+)""", re.DOTALL)


class Entry(NamedTuple):
    subject: str
    action: str
    key: str
    target: str


def local_path(uri: str) -> Path | None:
    """The path that a file: URI or a plain reference names; None for any other URI."""
    try:
        parts = urlsplit(uri)
    except ValueError:
        return None
    if parts.scheme not in ("", "file") or parts.netloc not in ("", "localhost"):
        return None
    path = os.fsdecode(unquote_to_bytes(os.fsencode(parts.path)))
    return Path(path.lstrip("/") if os.name == "nt" and parts.scheme else path)


def catalog_files() -> list[Path]:
    """The catalogs in use: those in XML_CATALOG_FILES, or else the system's."""
    names = os.environ.get("XML_CATALOG_FILES", _SYSTEM_CATALOG).split()
    return [path.absolute() for path in map(local_path, names) if path and ledger.is_file(path)]


def look_up(uri: str | None, public_id: str | None = None) -> Path | None:
    """The file that the catalogs hold in place of a resource, if any."""
    catalogs = [path.as_uri() for path in catalog_files()]
    for subject, name in (("uri", uri), ("public", " ".join((public_id or "").split()))):
        found = _search(catalogs, subject, name, set()) if name else None
        path = local_path(found) if found else None
        if path and ledger.is_file(path):
            return path
    return None


def listed_resources() -> Iterator[Entry]:
    """The entries that lead to a local file, of the catalogs in use and of all that they delegate to."""
    catalogs = [path.as_uri() for path in catalog_files()]
    for catalog in catalogs:
        for entry in _entries(catalog):
            if entry.action != "delegate":
                if entry.target.startswith("file:"):
                    yield entry
            elif entry.target not in catalogs:
                catalogs.append(entry.target)


def _search(catalogs: Iterable[str], subject: str, name: str, seen: set[str]) -> str | None:
    for catalog in catalogs:
        if catalog in seen:
            continue
        seen.add(catalog)
        for entry in _entries(catalog):
            if entry.subject not in (subject, "any"):
                continue
            match entry.action:
                case "exact" if name == entry.key:
                    return entry.target
                case "suffix" if name.endswith(entry.key):
                    return entry.target
                case "rewrite" if name.startswith(entry.key) and not _climbs(name):
                    return entry.target + name[len(entry.key) :]
                case "delegate" if name.startswith(entry.key):
                    if found := _search([entry.target], subject, name, seen):
                        return found
    return None


def _climbs(uri: str) -> bool:
    """Whether a URI could lead a rewrite out of the folder that the catalog meant."""
    return b".." in unquote_to_bytes(os.fsencode(uri)).replace(b"\\", b"/").split(b"/")


def _entries(catalog: str) -> list[Entry]:
    """A catalog's entries in the order they are tried. One that cannot be read is empty (section 8)."""
    path = local_path(catalog)
    if not (path and ledger.is_file(path)):
        return []
    try:
        data = path.read_bytes()
    except OSError:
        return []
    ledger.note_read(path, data)
    return _parsed(catalog, data)


@functools.lru_cache(maxsize=256)
def _parsed(catalog: str, data: bytes) -> list[Entry]:
    is_xml = data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")
    entries = _xml_entries(catalog, data) if is_xml else _sgml_entries(catalog, data)
    order = ("exact", "rewrite", "suffix", "delegate")
    return sorted(entries, key=lambda entry: (order.index(entry.action), -len(entry.key)))


def _xml_entries(catalog: str, data: bytes) -> Iterator[Entry]:
    try:
        root = etree.fromstring(data, etree.XMLParser(resolve_entities=False), base_url=catalog)
    except etree.XMLSyntaxError:
        return
    for element in root.iter(_CATALOG + "*"):
        if row := _ENTRIES.get(str(element.tag).removeprefix(_CATALOG)):
            subject, action, key, target = row
            uri = urljoin(element.base or catalog, element.get(target, ""))
            yield Entry(subject, action, element.get(key, "") if key else "", uri)


def _sgml_entries(catalog: str, data: bytes) -> Iterator[Entry]:
    tokens = _SGML_TOKEN.finditer(data.decode("utf-8-sig", "replace"))
    words, base = (token[token.lastindex] for token in tokens if token.lastindex), catalog
    with contextlib.suppress(ValueError):  # a malformed address ends the catalog
        for keyword in map(str.upper, words):
            if keyword in _SGML_ENTRIES:
                key = " ".join(next(words, "").split())
                yield Entry(*_SGML_ENTRIES[keyword], key, urljoin(base, next(words, "")))
            elif keyword == "CATALOG":
                yield Entry("any", "delegate", "", urljoin(base, next(words, "")))
            elif keyword == "BASE":
                base = urljoin(base, next(words, ""))
            for _ in range(_SGML_IGNORED.get(keyword, 0)):
                next(words, "")
