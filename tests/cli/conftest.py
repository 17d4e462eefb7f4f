from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from xslt2xq.cli import main

COMMAND = (sys.executable, "-m", "xslt2xq")
NAMESPACES = (
    'xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:exsl="http://exslt.org/common" '
    'extension-element-prefixes="exsl"'
)
needs_proc = pytest.mark.skipif(not os.path.isdir("/proc/self"), reason="finds the workers through /proc")


def write(name: str, text: str) -> str:
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


def sheet(body: str, top: str = "", *, name: str = "sheet.xsl", version: str = "1.0") -> str:
    """A stylesheet with `body`, on line 3, as its template for the root."""
    output = "" if "<xsl:output" in top else '<xsl:output omit-xml-declaration="yes"/>'
    root = f'<xsl:template match="/">\n{body}</xsl:template>' if body else ""
    return write(
        name, f'<xsl:stylesheet version="{version}" {NAMESPACES}>\n{output}{top}{root}</xsl:stylesheet>'
    )


def files_in(folder: str) -> dict[str, str]:
    found = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_text(encoding="utf-8").strip() for path in found}


def children(parent: int) -> set[int]:
    """Each process is asked for its parent, since a parent lists them by thread, and threads come and go."""
    found = set()
    for pid in filter(str.isdecimal, os.listdir("/proc")):
        with contextlib.suppress(OSError):  # it has ended meanwhile
            if f"\nPPid:\t{parent}\n".encode() in Path("/proc", pid, "status").read_bytes():
                found.add(int(pid))
    return found


def xslt2xq(
    *words: object, status: int = 0, stdin: str = "", **environment: str
) -> subprocess.CompletedProcess:
    done = subprocess.run(
        [*COMMAND, *map(str, words)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | environment,
        timeout=300,
    )
    assert "Traceback" not in done.stderr and "internal error" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr + done.stdout
    return done


@pytest.fixture
def command(capfd, monkeypatch):
    """As `xslt2xq`, in this process, which saves loading the compiler each time."""
    monkeypatch.setenv("XML_CATALOG_FILES", os.environ.get("XML_CATALOG_FILES", "/etc/xml/catalog"))
    monkeypatch.setattr(signal, "signal", lambda *_: None)

    def call(*words, status=0):
        capfd.readouterr()
        try:
            code = main(list(map(str, words)))
        except SystemExit as exit:
            code = exit.code
        out, err = capfd.readouterr()
        assert code == status and "internal error" not in err, err + out
        return subprocess.CompletedProcess(words, code, out, err)

    return call


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Each test works in a folder of its own, with doc.xml in it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BASEX_PASSWORD", raising=False)
    write("doc.xml", "<a><b>1</b><b>2</b></a>")
    return tmp_path


@pytest.fixture(params=["saxon", "basex"])
def engine(request):
    if request.param == "basex":
        request.getfixturevalue("basex_installed")
    return ("--engine", request.param)


@pytest.fixture
def login(basex_server, folder, monkeypatch):
    monkeypatch.setenv("BASEX_PASSWORD", basex_server.password)
    return (
        "--engine",
        "basex",
        "--host",
        basex_server.host,
        "--port",
        basex_server.port,
        "--user",
        basex_server.user,
    )
