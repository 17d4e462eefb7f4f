"""The stylesheet that a source names in its xml-stylesheet instruction."""

from __future__ import annotations

import contextlib
import html
import os
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urldefrag, urljoin

from lxml import etree

from xslt2xq import reading
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import Options
from xslt2xq.running.prolog import read_prolog
from xslt2xq.xpath.names import XML


def associated_uri(source: Path) -> str | None:
    """As in xsltproc, the first instruction counts."""
    hrefs = read_prolog(source).stylesheets
    try:
        return urljoin(reading.file_uri(source), html.unescape(hrefs[0])) if hrefs else None
    except ValueError:
        raise XsltError(Diagnostic(f"xml-stylesheet: {hrefs[0]} is not a URI", file=str(source))) from None


def stylesheet_at(address: str, source: Path, options: Options, stack: contextlib.ExitStack) -> Path:
    """One that is embedded in a document is copied to a file, which lasts as long as the stack."""
    uri, fragment = urldefrag(address)
    path = reading.locate(uri, options.manner)
    if path is None:
        hint = "the network is never used: name a local copy, or map the URI in an XML catalog"
        raise XsltError(Diagnostic(f"xml-stylesheet: {uri} is not a local file", file=str(source), hint=hint))
    path = Path(min(os.path.relpath(path), str(path), key=len))
    if not fragment:
        return path
    tree: Any = reading.read_xml(path, confine=options.folder, manner=options.manner).tree
    found = tree.xpath("id($name) | //*[@id = $name]", name=fragment)
    if not found:
        raise XsltError(Diagnostic(f"xml-stylesheet: no element has the ID {fragment}", file=str(path)))
    if options.confine is not None:
        raise XsltError(Diagnostic("an embedded stylesheet cannot be confined", file=str(path)))
    found[0].set(f"{{{XML}}}base", found[0].base or uri)
    copy = Path(stack.enter_context(tempfile.TemporaryDirectory()), path.name)
    copy.write_bytes(b"\n" * (found[0].sourceline - 1) + etree.tostring(found[0], with_tail=False))
    return copy
