"""Fixtures for the programs that some tests need beyond Python."""

from __future__ import annotations

import importlib.util
import os
import shlex
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

import pytest

from xslt2xq.engines.basex.client import Server, Session
from xslt2xq.engines.basex.server import java_command, local_server
from xslt2xq.engines.basex.versions import Version, server_version
from xslt2xq.engines.interface import EngineError
from xslt2xq.resources import cache_folder


def _missing(reason: str) -> NoReturn:
    """CI installs everything, so a skip there would hide a fault."""
    if os.environ.get("XSLT2XQ_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Path]:
    """So that the tests' queries do not crowd out the user's. The parsers' tables are taken along."""
    cache = tmp_path_factory.mktemp("cache")
    (cache / "xslt2xq").mkdir()
    usual = cache_folder()
    for tables in usual.glob("*.tables") if usual else ():
        shutil.copy(tables, cache / "xslt2xq")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(cache))
        yield cache


@pytest.fixture(scope="session")
def basex_installed() -> None:
    try:
        java_command()
    except EngineError as error:
        _missing(str(error))


@pytest.fixture(scope="session")
def basex_server(basex_installed: None) -> Iterator[Server]:
    """A real server on 127.0.0.1: its host, port and administrator. A `Session` connects to it."""
    with local_server() as server:
        yield server


@pytest.fixture(scope="session")
def basex_version(basex_server: Server) -> Version:
    with Session(basex_server) as session:
        return server_version(session)


@pytest.fixture(scope="session")
def basex_command(basex_installed: None, tmp_path_factory: pytest.TempPathFactory) -> Path:
    """A `basex` script, alone in its folder, that runs the jar under test as the download's script does."""
    script = tmp_path_factory.mktemp("bin") / "basex"
    script.write_text(f'#!/bin/sh\nexec {shlex.join(java_command())} $BASEX_JVM org.basex.BaseX "$@"\n')
    script.chmod(0o755)
    return script


@pytest.fixture(scope="session")
def xsltproc() -> str:
    return shutil.which("xsltproc") or _missing("xsltproc is not installed")


@pytest.fixture(scope="session")
def docbook_xsl() -> None:
    if not os.path.isdir("/usr/share/xml/docbook/stylesheet/docbook-xsl"):
        _missing("DocBook's stylesheets are not installed: apt install docbook-xsl")


@pytest.fixture(scope="session")
def dask_installed() -> None:
    if importlib.util.find_spec("distributed") is None:
        _missing("Dask is not installed: pip install '.[cluster]'")


@pytest.fixture(scope="session")
def repository() -> Path:
    return Path(__file__).resolve().parent.parent
