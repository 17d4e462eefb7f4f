"""xslt2xq learn"""

from __future__ import annotations

import argparse
import math
import os
import sys
from dataclasses import replace
from pathlib import Path

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.learning import DEFAULT_TIMEOUT, learn
from xslt2xq.writing import write_files

_WIDTH = 30


def configure(parser: Parser) -> None:
    parser.add_argument(
        "examples",
        nargs="+",
        type=Path,
        metavar="INPUT OUTPUT",
        help="a document, then what it should become",
    )
    parser.add_output("SHEET", "where to write the stylesheet (default: standard output)")
    parser.add_argument(
        "--timeout",
        type=_seconds,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="the longest search (default: %(default)g)",
    )


def execute(arguments: argparse.Namespace) -> int:
    files: list[Path] = arguments.examples
    if len(files) % 2:
        raise UsageError(f"examples come in pairs, and {files[-1]} has no output after it")
    target = Path(arguments.output) if arguments.output else None
    if (
        target
        and target.is_file()
        and any(file.is_file() and os.path.samefile(file, target) for file in files)
    ):
        raise UsageError(f"the stylesheet would overwrite the example {target}")
    meter = _Meter(arguments.timeout) if sys.stderr.isatty() else None
    try:
        learned = learn(
            list(zip(files[::2], files[1::2], strict=True)), timeout=arguments.timeout, progress=meter
        )
    finally:
        if meter:
            meter.clear()
    write_files({target: learned.stylesheet.encode()})
    for warning in (*learned.warnings, *(replace(doubt, file=arguments.output) for doubt in learned.doubts)):
        print(warning, file=sys.stderr)
    return 0


def _seconds(word: str) -> float:
    try:
        seconds = float(word)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise argparse.ArgumentTypeError(f"{word!r} is not a number of seconds above 0")
    return seconds


class _Meter:
    """One line on a terminal that shows how much of the time is used."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._line = ""

    def __call__(self, share: float) -> None:
        bar = "#" * int(_WIDTH * share)
        line = f"searching [{bar:{_WIDTH}}] {int(share * self._seconds)} of {self._seconds:g} s"
        if line != self._line:
            self._line = line
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        print("\r\033[K", end="", file=sys.stderr, flush=True)
