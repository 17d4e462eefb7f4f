"""A private BaseX server on the loopback interface, for running a query on files."""

from __future__ import annotations

import contextlib
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from xslt2xq.engines.basex.client import Server, md5
from xslt2xq.engines.basex.offline import offline_properties
from xslt2xq.engines.interface import EngineError
from xslt2xq.engines.stacks import basex_stack_bytes

_HOST = "127.0.0.1"
_START_SECONDS = 60
_USERS = """<users><user name="admin" permission="admin">
  <password algorithm="digest"><hash>{}</hash></password>
  <password algorithm="salted-sha256"><salt>0</salt><hash>0</hash></password>
</user></users>"""


def java_command() -> list[str]:
    """The command that runs a class of BaseX."""
    jar = _jar()
    if not (java := shutil.which("java")):
        raise EngineError("BaseX needs Java, but there is no java on the PATH")
    # As the download's own script does: lib/ holds optional libraries, and lib/custom/ the user's.
    folders = [Path(jar).parent / name for name in ("lib/custom", "lib")]
    class_path = [jar, *(str(folder / "*") for folder in folders if folder.is_dir())]
    return [java, "-cp", os.pathsep.join(class_path)]


def _jar() -> str:
    if named := os.environ.get("BASEX_JAR"):
        if not os.path.isfile(named):
            raise EngineError(f"BaseX was not found: BASEX_JAR names {named}, which is not a file")
        return named
    jars = ["/usr/share/java/basex.jar"]
    if script := shutil.which("basex"):
        jars.insert(0, str(Path(script).resolve().parent.parent / "BaseX.jar"))
    if jar := next(filter(os.path.isfile, jars), None):
        return jar
    raise EngineError("BaseX was not found: install it (apt install basex), or set BASEX_JAR to its jar")


@contextlib.contextmanager
def local_server(*, confined: bool = False, depth: int | None = None) -> Iterator[Server]:
    java = java_command()
    with (
        _free_port() as port,
        tempfile.TemporaryDirectory(prefix="xslt2xq-basex-") as home,
        offline_properties(Path(home), _HOST, confined=confined) as offline,
    ):
        server = Server(_HOST, port, "admin", secrets.token_hex(16))
        _set_password(Path(home, "data"), server)
        properties = {
            "org.basex.path": home,
            "org.basex.LOG": "false",
            "org.basex.TIMEOUT": "0",
            "org.basex.KEEPALIVE": "0",
            "org.basex.PARALLEL": str(max(8, os.cpu_count() or 1)),
            "org.basex.XINCLUDE": "false",
            **offline,
        }
        options = [
            f"-Xss{basex_stack_bytes(depth)}",
            *(f"-D{name}={value}" for name, value in properties.items()),
        ]
        command = [*java, *options, "org.basex.BaseXServer", f"-n{_HOST}", f"-p{port}"]
        environment = os.environ | {"LC_ALL": "C.UTF-8"}  # in an ASCII locale, Java opens no accented path
        log = Path(home, "log")
        with log.open("wb") as output:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=environment
            )
        try:
            with _watchdog(process):
                _await(process, port, log)
                yield server
        finally:
            process.kill()
            process.wait()


@contextlib.contextmanager
def _free_port() -> Iterator[int]:
    """Linux lets us hold it while Java starts and binds it too, so that it is given to no one else."""
    with socket.socket() as holder:
        holder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        holder.bind((_HOST, 0))
        port = holder.getsockname()[1]
        if sys.platform != "linux":
            holder.close()
        yield port


@contextlib.contextmanager
def _watchdog(process: subprocess.Popen[bytes]) -> Iterator[None]:
    """End the server even if this process is killed outright, which closes the pipe."""
    if os.name != "posix":
        yield
        return
    command = ["/bin/sh", "-c", 'read -r _; kill "$0"', str(process.pid)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as watchdog:
        try:
            yield
        finally:
            watchdog.kill()


def _set_password(folder: Path, server: Server) -> None:
    """Before the start, so that BaseX's well-known default never holds."""
    folder.mkdir()
    (folder / "users.xml").write_text(_USERS.format(md5(f"admin:BaseX:{server.password}")), encoding="ascii")


def _await(process: subprocess.Popen[bytes], port: int, log: Path) -> None:
    give_up = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < give_up:
        with contextlib.suppress(OSError), socket.create_connection((_HOST, port)):
            return
        time.sleep(0.03)
    said = log.read_text(errors="replace").strip()
    if "UnsupportedClassVersionError" in said:
        raise EngineError("BaseX did not start: it needs a newer Java than the one on the PATH")
    said = said.partition("\n")[0]
    raise EngineError(f"BaseX did not start: {said or 'it gave no reason'}")
