"""The hardware and the versions that a set of figures belongs to."""

from __future__ import annotations

import contextlib
import os
import platform
import re
from importlib import metadata
from pathlib import Path

from lxml import etree

from xslt2xq.batch.scheduling import available_cores
from xslt2xq.engines.basex.client import Session
from xslt2xq.engines.basex.server import local_server

_BASEX_VERSIONS = 'string-join((db:system()//version, proc:property("java.version"), xslt:processor()), "|")'


def hardware() -> dict[str, object]:
    facts: dict[str, object] = {
        "processor": platform.processor() or platform.machine(),
        "cores": available_cores(),
        "system": platform.platform(),
    }
    with contextlib.suppress(OSError):
        if model := re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            facts["processor"] = model[1]
    with contextlib.suppress(AttributeError, OSError, ValueError):  # not on Windows
        facts["memory_gib"] = round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30, 1)
        facts["load_at_start"] = round(os.getloadavg()[0], 2)
    return facts


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in ("xslt2xq", "saxonche", "lxml"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    found["libxslt"] = ".".join(map(str, etree.LIBXSLT_VERSION))
    return found


def basex_versions() -> dict[str, str]:
    """Raises EngineError where BaseX cannot be started."""
    with local_server() as server, Session(server) as session:
        values = session.query(_BASEX_VERSIONS).text.split("|")
    return dict(zip(("basex", "java", "xslt:transform"), values, strict=True))
