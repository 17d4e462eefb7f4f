"""The flags that say where a query runs, and how it reads its sources."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
from typing import TYPE_CHECKING

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.running.preparation import ENGINES, Setup

if TYPE_CHECKING:
    from xslt2xq.engines.basex.client import Server

_PASSWORD_VARIABLE = "BASEX_PASSWORD"


def add_engine_flags(parser: Parser) -> None:
    add = parser.add_argument
    add("--engine", choices=ENGINES, help="the XQuery engine (default: saxon)")
    add("--timeout", type=_seconds, metavar="SECONDS", help="the longest that one document may take")
    add("-j", "--jobs", type=_count, metavar="N", help="the number of workers (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="do the work on this Dask cluster")
    add("--no-cache", action="store_true", help="compile anew, and keep nothing")
    add = parser.add_argument_group("as in xsltproc").add_argument
    add("--xinclude", action="store_true", help="expand xi:include in sources and in what document() reads")
    add("--html", action="store_true", help="the sources are HTML")
    add("--novalid", action="store_true", help="read no external DTD")
    add("--nodtdattr", action="store_true", help="add no attributes from a DTD")
    add("--nonet", action="store_true", help="the network is never used, with or without this")
    add("--noout", action="store_true", help="write no result to standard output")
    add("--maxdepth", type=_count, metavar="N", help="how deep a recursion may go")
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


def setup_from(arguments: argparse.Namespace) -> Setup:
    return Setup(
        engine="basex" if _uses_basex(arguments) else "saxon",
        timeout=arguments.timeout,
        cache=not arguments.no_cache,
        xinclude=arguments.xinclude,
        html=arguments.html,
        external_dtd=not arguments.novalid,
        attribute_defaults=not arguments.nodtdattr,
        server=_named_server(arguments),
        database=arguments.database,
    )


def _named_server(arguments: argparse.Namespace) -> Server | None:
    if not _names_server(arguments):
        if arguments.scheduler and arguments.engine == "basex":
            raise UsageError("--scheduler with --engine basex needs --host: a server that all workers reach")
        return None
    from xslt2xq.engines.basex.client import DEFAULT_PORT, Server, Session

    if arguments.confine:
        raise UsageError("--confine has no hold on a running server: limit the --user's permissions there")
    user = arguments.user or "admin"
    server = Server(arguments.host or "localhost", arguments.port or DEFAULT_PORT, user, _password(user))
    Session(server).close()
    return server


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
