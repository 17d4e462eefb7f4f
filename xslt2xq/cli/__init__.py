"""The xslt2xq command."""

from __future__ import annotations

import argparse
import importlib
import os
import signal
import sys
from collections.abc import Sequence

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.diagnostics import XsltError

# Each is a module here with `configure(parser)` and `execute(arguments)`, imported only when it is called.
_COMMANDS = {
    "compile": "translate a stylesheet, or a chain of them, into one XQuery",
    "run": "transform documents with the compiled query",
    "verify": "compare the query's results with an XSLT processor's",
    "check": "find a stylesheet's faults before it runs",
    "learn": "write a stylesheet from examples of input and output",
    "draw": "picture a pipeline or a chain, or which templates of a stylesheet call which",
}


class _Terminated(BaseException):
    pass


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    signal.signal(signal.SIGTERM, _terminate)
    if sys.stdout is None:
        print("error: standard output is closed", file=sys.stderr)
        return 1
    sys.stdin = sys.stdin or open(os.devnull)  # noqa: SIM115 (a closed input reads as an empty one)
    try:
        return _dispatch(words)
    except XsltError as error:
        print(error, file=sys.stderr)
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    except _Terminated:
        return 128 + signal.SIGTERM
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails too
    except OSError as error:
        print(f"error: {error}", file=sys.stderr)
    except Exception as error:
        if os.environ.get("XSLT2XQ_DEBUG"):
            raise
        print(f"error: internal error in xslt2xq: {error!r:.300}", file=sys.stderr)
        print(" = hint: please report it, with what XSLT2XQ_DEBUG=1 prints", file=sys.stderr)
    return 1


def _terminate(*_: object) -> None:
    raise _Terminated


def _dispatch(words: list[str]) -> int:
    name = words[0] if words and words[0] in _COMMANDS else _overview().parse_args(words[:1]).command
    command = importlib.import_module(f"{__name__}.{name}")
    parser = Parser(prog=f"xslt2xq {name}", description=_COMMANDS[name])
    command.configure(parser)
    try:
        return int(command.execute(parser.parse(words[1:])))
    except UsageError as error:
        parser.error(str(error))


def _overview() -> argparse.ArgumentParser:
    from importlib.metadata import PackageNotFoundError, version

    parser = argparse.ArgumentParser(prog="xslt2xq", description="Compile XSLT to standalone XQuery 3.1.")
    try:
        number = version("xslt2xq")
    except PackageNotFoundError:
        number = "(not installed)"
    parser.add_argument("--version", action="version", version=f"xslt2xq {number}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in _COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser
