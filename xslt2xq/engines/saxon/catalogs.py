"""Make Saxon's doc() find DTDs as the reader of sources does."""

from __future__ import annotations

import functools
import hashlib
import re

from xslt2xq import resources
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.java_catalogs import STAND_IN, like_a_source, listed_catalog

PARSER_WARNING = re.compile(r"^Warning ?\n  org\.xml\.sax\.SAXParseException.*\n(?:  .*\n)*", re.MULTILINE)
_UNREAD = re.compile(rf"/{re.escape(STAND_IN)}\?/(\S+);")


@functools.cache
def catalog_settings() -> dict[str, str]:
    """The files are kept in the user's cache, since a worker is killed before it could remove any."""
    listed = listed_catalog()
    folder = resources.cache_folder(f"catalogs-{hashlib.sha256(listed).hexdigest()[:16]}")
    if folder is None:
        return {}  # a remote DTD is then an error
    try:
        properties = like_a_source(folder, listed)
    except (OSError, XsltError):
        return {}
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
