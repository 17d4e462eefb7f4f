"""The flags that say where a query runs, and the servers and workers that they lead to."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
from typing import TYPE_CHECKING

from xslt2xq.batch.scheduling import LocalWorkers, Workers, available_cores
from xslt2xq.cli.parser import Parser, UsageError

if TYPE_CHECKING:
    from xslt2xq.engines.basex.client import Server

_PASSWORD_VARIABLE = "BASEX_PASSWORD"


def add_engine_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--engine", choices=("saxon", "basex"), help="the XQuery engine (default: saxon)")
    add("--timeout", type=_seconds, metavar="SECONDS", help="the longest that one document may take")
    add("-j", "--jobs", type=_count, metavar="N", help="the number of workers (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="do the work on this Dask cluster")
    add = parser.add_argument_group(
        "a running BaseX server", f"The password comes from {_PASSWORD_VARIABLE}, or is asked for."
    ).add_argument
    add("--database", metavar="NAME", help="each SOURCE is a path in this database (default: all of it)")
    add("--host", help="default: localhost")
    add("--port", type=_port, help="default: 1984")
    add("--user", help="default: admin")


def _uses_basex(arguments: argparse.Namespace) -> bool:
    if _names_server(arguments) and arguments.engine == "saxon":
        raise UsageError("--database, --host, --port and --user are for --engine basex")
    return arguments.engine == "basex" or _names_server(arguments)


def _names_server(arguments: argparse.Namespace) -> bool:
    return any(getattr(arguments, flag) is not None for flag in ("database", "host", "port", "user"))


def open_server(arguments: argparse.Namespace, stack: contextlib.ExitStack) -> Server | None:
    """The user's BaseX server, or one that lives as long as the stack. None for Saxon."""
    if not _uses_basex(arguments):
        return None
    from xslt2xq.engines.basex.client import DEFAULT_PORT, Server, Session
    from xslt2xq.engines.basex.server import local_server

    if not _names_server(arguments):
        if arguments.scheduler:
            raise UsageError("--scheduler with --engine basex needs --host: a server that all workers reach")
        return stack.enter_context(local_server(confined=arguments.confine is not None))
    if arguments.confine:
        raise UsageError("--confine has no hold on a running server: limit the --user's permissions there")
    user = arguments.user or "admin"
    server = Server(arguments.host or "localhost", arguments.port or DEFAULT_PORT, user, _password(user))
    Session(server).close()
    return server


def open_workers(arguments: argparse.Namespace, sources: int, stack: contextlib.ExitStack) -> Workers:
    workers: Workers
    if arguments.scheduler:
        from xslt2xq.batch.cluster import ClusterWorkers

        workers = ClusterWorkers(arguments.scheduler, arguments.confine)
    else:
        workers = LocalWorkers(min(arguments.jobs or available_cores(), sources))
    stack.callback(workers.close)
    return workers


def _password(user: str) -> str:
    if _PASSWORD_VARIABLE in os.environ:
        return os.environ[_PASSWORD_VARIABLE]
    if sys.stdin.isatty():
        import getpass

        with contextlib.suppress(EOFError):
            return getpass.getpass(f"BaseX password for {user}: ")
    raise UsageError(f"no password for {user}: set {_PASSWORD_VARIABLE}, or run on a terminal to be asked")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number above 0, not {text!r}")
    return int(text)


def _port(text: str) -> int:
    if _count(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text} is not a port")
    return int(text)


def _seconds(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < float(text) <= 1_000_000:
            return float(text)
    raise argparse.ArgumentTypeError(f"expected a number of seconds up to 1000000, not {text!r}")
