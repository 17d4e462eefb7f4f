"""Java's settings that make a private server read documents as sources are read: never from the network."""

from __future__ import annotations

import contextlib
import socket
from collections.abc import Iterator
from pathlib import Path

from xslt2xq.engines.java_catalogs import like_a_source, listed_catalog, without_references


@contextlib.contextmanager
def offline_properties(home: Path, host: str, *, confined: bool) -> Iterator[dict[str, str]]:
    """System properties. They reach every parser, whereas doc() ignores most options from BaseX 11 on."""
    if confined:
        properties = {"javax.xml.accessExternalDTD": "", **without_references(home)}
    else:
        properties = {"javax.xml.accessExternalDTD": "file", **like_a_source(home, listed_catalog())}
        properties["org.basex.DTD"] = "true"
    # Java cannot be told to stay offline, so its proxy is a port that is ours, and where nothing listens.
    with socket.socket() as dead_end:
        dead_end.bind((host, 0))
        for scheme in ("http", "https", "ftp"):
            properties[f"{scheme}.proxyHost"] = host
            properties[f"{scheme}.proxyPort"] = str(dead_end.getsockname()[1])
            properties[f"{scheme}.nonProxyHosts"] = ""
        yield properties
