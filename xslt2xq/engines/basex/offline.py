"""Java's settings that make a private server read documents as sources are read: never from the network."""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Iterable, Iterator
from pathlib import Path
from urllib.parse import quote
from xml.sax.saxutils import quoteattr

from xslt2xq.catalog import listed_resources

_CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'
_ELEMENTS = {
    ("uri", "exact"): "<system systemId={} uri={}/>",
    ("uri", "rewrite"): "<rewriteSystem systemIdStartString={} rewritePrefix={}/>",
    ("uri", "suffix"): "<systemSuffix systemIdSuffix={} uri={}/>",
    ("public", "exact"): "<public publicId={} uri={}/>",
}


@contextlib.contextmanager
def offline_properties(home: Path, host: str, *, confined: bool) -> Iterator[dict[str, str]]:
    """System properties. They reach every parser, whereas doc() ignores most options from BaseX 11 on."""
    # Java cannot be told to stay offline, so its proxy is a port that is ours, and where nothing listens.
    with socket.socket() as dead_end:
        dead_end.bind((host, 0))
        properties = _confined(home) if confined else _through_catalogs(home)
        for scheme in ("http", "https", "ftp"):
            properties[f"{scheme}.proxyHost"] = host
            properties[f"{scheme}.proxyPort"] = str(dead_end.getsockname()[1])
            properties[f"{scheme}.nonProxyHosts"] = ""
        yield properties


def _confined(home: Path) -> dict[str, str]:
    """Whatever a document refers to reads as empty, since no catalog lists it."""
    return {
        "javax.xml.accessExternalDTD": "",
        "javax.xml.catalog.files": _catalog(home / "nothing.xml", []),
        "javax.xml.catalog.resolve": "ignore",
    }


def _through_catalogs(home: Path) -> dict[str, str]:
    # One flat list: Java takes a catalog that is reached twice, as Debian's are, for a cycle.
    listed = [
        _ELEMENTS[entry.subject, entry.action].format(
            quoteattr(entry.key), quoteattr(quote(entry.target, safe="%/:"))
        )
        for entry in listed_resources()
        if entry.key
    ]
    # As with a source, a remote DTD that is not listed is skipped. After ? the rest of its URI is ignored.
    empty = home / "empty.dtd"
    empty.touch()
    skipped = [
        _ELEMENTS["uri", "rewrite"].format(quoteattr(f"{scheme}://"), quoteattr(f"{empty.as_uri()}?/"))
        for scheme in ("http", "https", "ftp")
    ]
    catalogs = _catalog(home / "listed.xml", listed), _catalog(home / "skipped.xml", skipped)
    return {
        "org.basex.DTD": "true",
        "javax.xml.accessExternalDTD": "file",
        "javax.xml.catalog.files": ";".join(catalogs),
        "javax.xml.catalog.resolve": "continue",
    }


def _catalog(path: Path, entries: Iterable[str]) -> str:
    path.write_text(_CATALOG.format("".join(entries)), encoding="utf-8")
    return path.as_uri()
