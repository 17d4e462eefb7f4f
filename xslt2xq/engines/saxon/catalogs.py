"""Make Saxon's doc() find DTDs as the reader of sources does."""

from __future__ import annotations

import functools
import hashlib
import os
import re
from pathlib import Path

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.java_catalogs import STAND_IN, like_a_source, listed_catalog

PARSER_WARNING = re.compile(r"^Warning ?\n  org\.xml\.sax\.SAXParseException.*\n(?:  .*\n)*", re.MULTILINE)
_UNREAD = re.compile(rf"/{re.escape(STAND_IN)}\?/(\S+);")


@functools.cache
def catalog_settings() -> dict[str, str]:
    """The files are kept in the user's cache, since a worker is killed before it could remove any."""
    listed = listed_catalog()
    try:
        cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "xslt2xq")
        cache.mkdir(mode=0o700, parents=True, exist_ok=True)
        properties = like_a_source(cache / f"catalogs-{hashlib.sha256(listed).hexdigest()[:16]}", listed)
    except (OSError, RuntimeError, XsltError):
        return {}  # a remote DTD is then an error
    return {
        "parserFeature?uri=http%3A//apache.org/xml/features/warn-on-duplicate-entitydef": "true",
        **{f"parserProperty?uri={name}": value for name, value in properties.items()},
    }


def unread_dtds(printed: str) -> list[Diagnostic]:
    reason = "no XML catalog lists it, and the network is never used"
    addresses = (
        address for warning in PARSER_WARNING.findall(printed) for address in _UNREAD.findall(warning)
    )
    return [
        Diagnostic(f"the DTD at {address} was not read: {reason}", severity="warning")
        for address in dict.fromkeys(addresses)
    ]
