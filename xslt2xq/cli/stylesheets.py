"""The compiler's flags, which all commands that compile share."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.options import DISPATCHES, LIKES, STYLES, TARGETS, Options
from xslt2xq.xpath.names import XSL

if TYPE_CHECKING:
    from xslt2xq.compiler import Compiled

_DEFAULT_ROUNDS = 100
_BOOLEANS = {"true": True, "true()": True, "false": False, "false()": False}


def add_compiler_flags(parser: Parser, *, confine: bool = True) -> None:
    add = parser.add_argument
    add("--dispatch", choices=DISPATCHES, default="auto", help="how template rules are matched")
    add("--style", choices=STYLES, default="fast", help="plain is for a query that is maintained by hand")
    add("--target", choices=TARGETS, help="the XQuery to write (default: standard, or what --engine needs)")
    add("--base-uri", metavar="URI", help="where document() resolves relative URIs at run time")
    add_meaning_flags(parser)
    add(
        "--repeat",
        type=_repetition,
        action="append",
        default=[],
        metavar="STAGE[:ROUNDS]",
        help=f"repeat a stage, counted from 1, until nothing changes (default: {_DEFAULT_ROUNDS} rounds)",
    )
    if confine:
        add("--confine", type=_folder, metavar="FOLDER", help="read no file outside this folder")
    else:
        parser.set_defaults(confine=None)


def add_meaning_flags(parser: Parser) -> None:
    """The flags that decide what a stylesheet does, which `check` needs too."""
    parser.add_argument(
        "--like",
        choices=LIKES,
        default="auto",
        help="whose habits XSLT 1.0 follows (default: libxslt's where an EXSLT namespace is declared)",
    )
    parser.add_argument(
        "--package",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="a library package that xsl:use-package may name",
    )
    parser.add_argument("--assertions", action="store_true", help="check each xsl:assert")
    parser.add_argument("--initial-template", metavar="NAME", help="start with this named template")
    parser.add_argument("--initial-mode", metavar="NAME", help="start in this mode")
    parser.add_pair("--static-param", "VALUE", "set a static parameter to an integer, true, false or text")


def compiler_options(arguments: argparse.Namespace, stages: int, **settled: Any) -> Options:
    for stage, _ in arguments.repeat:
        if stage > stages:
            raise UsageError(f"--repeat {stage}: the chain has only {stages} stylesheet{'s' * (stages > 1)}")
    flags = {
        "dispatch": arguments.dispatch,
        "target": arguments.target or "standard",
        "base_uri": arguments.base_uri,
        "initial_template": arguments.initial_template and clark_name(arguments.initial_template),
        "initial_mode": arguments.initial_mode and clark_name(arguments.initial_mode),
        "static_params": {clark_name(name): _static_value(text) for name, text in arguments.static_param},
        "repeat": dict(arguments.repeat),
        "confine": arguments.confine,
        "like": arguments.like,
        "style": arguments.style,
        "packages": tuple(arguments.package),
        "assertions": arguments.assertions,
    }
    try:
        return Options(**flags | settled)
    except ValueError as error:
        raise UsageError(str(error)) from None


def compile_and_warn(stylesheets: Sequence[Path], options: Options) -> Compiled:
    from xslt2xq.compiler import compile_files

    compiled = compile_files(stylesheets, options)
    for warning in compiled.warnings:
        print(warning, file=sys.stderr)
    return compiled


def clark_name(name: str) -> str:
    """`local` or `{uri}local`, from those or `Q{uri}local`."""
    if name.startswith("xsl:"):
        return f"{{{XSL}}}" + name.removeprefix("xsl:")
    return (name[1:] if name.startswith("Q{") else name).removeprefix("{}")


def _static_value(text: str) -> str | int | bool:
    if re.fullmatch(r"-?[0-9]{1,100}", text):
        return int(text)
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    return _BOOLEANS.get(text, text)


def _repetition(text: str) -> tuple[int, int]:
    if not (numbers := re.fullmatch(r"([1-9][0-9]*)(?::([1-9][0-9]*))?", text)):
        raise argparse.ArgumentTypeError(f"expected STAGE or STAGE:ROUNDS, such as 2:50, not {text!r}")
    return int(numbers[1]), int(numbers[2] or _DEFAULT_ROUNDS)


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text).resolve()
