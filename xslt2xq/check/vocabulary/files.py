"""Find a schema's files on this machine, and read them within the limits."""

from __future__ import annotations

import os
from pathlib import Path
from urllib.parse import urljoin

from lxml import etree

from xslt2xq import catalog, reading
from xslt2xq.diagnostics import Diagnostic, XsltError

MOST_BYTES, MOST_FILES, DEEPEST = 16 * 2**20, 500, 200
"""Of all the files of one schema together; how often they are read; the nesting in one."""
MOST_DECLARATIONS, LARGEST_MODEL = 20_000, 20_000


def refusal(message: str, file: Path | str, line: int | None = None, hint: str | None = None) -> XsltError:
    return XsltError(Diagnostic(message, file=str(file), line=line, hint=hint))


def locate(reference: str) -> Path:
    """From a path, or a URI or public identifier that a catalog lists."""
    if os.path.isfile(reference):
        return Path(reference)
    if listed := catalog.look_up(reference, reference):
        return listed
    path = catalog.local_path(reference)
    if path is None or reference.startswith(("-//", "+//")):
        raise XsltError(_not_listed(reference))
    return path


def _not_listed(uri: str, file: str | None = None, line: int | None = None) -> Diagnostic:
    message = f"no XML catalog lists {uri}, and the network is never used"
    return Diagnostic(message, file=file, line=line, hint="give a local path, or set XML_CATALOG_FILES")


def resolve(href: str, base: str, file: Path, line: int | None) -> Path:
    """The file that a schema refers to."""
    try:
        uri = urljoin(base, href.strip())
    except ValueError:
        raise refusal(f"{href} is not a URI", file, line) from None
    path = catalog.look_up(uri) or catalog.local_path(uri)
    if path is None:
        raise XsltError(_not_listed(uri, str(file), line))
    if not os.path.isfile(path):
        raise refusal(f"cannot read {path}: no such file", file, line)
    return path


class Files:
    """Those of one schema."""

    def __init__(self) -> None:
        self._bytes = self._files = 0

    def read(self, path: Path) -> bytes:
        data = reading.read_bytes(path)
        self._bytes, self._files = self._bytes + len(data), self._files + 1
        if self._bytes > MOST_BYTES:
            raise refusal(f"the schema is larger than the limit of {MOST_BYTES // 2**20} MB", path)
        if self._files > MOST_FILES:
            raise refusal(f"the schema has more files than the limit of {MOST_FILES}", path)
        return data


def parse(data: bytes, path: Path) -> etree._Element:
    root = reading.parse_xml(data, name=str(path), base_url=reading.file_uri(path)).tree.getroot()
    if root.xpath(f"boolean({'/*' * (DEEPEST + 1)})"):
        raise too_deep(path)
    return root


def too_deep(path: Path | str) -> XsltError:
    return refusal(f"the schema is nested more deeply than the limit of {DEEPEST}", path)


def too_large(path: Path | str, line: int | None = None) -> XsltError:
    return refusal(f"a content model has more parts than the limit of {LARGEST_MODEL:,}", path, line)


def too_many(path: Path | str) -> XsltError:
    return refusal(f"the schema has more declarations than the limit of {MOST_DECLARATIONS:,}", path)
