"""The compiler's flags, which all commands that compile share."""

from __future__ import annotations

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.warnings import Warnings
from xslt2xq.diagnostics import Diagnostic
from xslt2xq.options import DISPATCHES, LIKES, STYLES, TARGETS, Options, clark_name

if TYPE_CHECKING:
    from xslt2xq.compiler import Compiled
    from xslt2xq.programs import ProgramSource

_DEFAULT_ROUNDS = 100
_BOOLEANS = {"true": True, "true()": True, "false": False, "false()": False}


def add_program_flags(parser: Parser) -> None:
    """The ways to give a program other than as an operand."""
    add = parser.add_argument
    add(
        "-e",
        "--rules",
        action="append",
        default=[],
        metavar="RULES",
        help="a rule set's text, in place of PROGRAM",
    )
    add("--stylesheet", type=Path, action="append", default=[], help=argparse.SUPPRESS)


def named_programs(arguments: argparse.Namespace) -> list[ProgramSource]:
    if not arguments.rules:
        return list(arguments.stylesheet)
    from xslt2xq.programs import InlineRules

    return [*arguments.stylesheet, InlineRules("\n".join(arguments.rules))]


def found_programs(programs: Sequence[ProgramSource], options: Options) -> list[ProgramSource]:
    from xslt2xq.reading import find_named

    return [find_named(one, options.manner) if isinstance(one, Path) else one for one in programs]


def add_compiler_flags(parser: Parser, *, confine: bool = True) -> None:
    add = parser.add_argument
    add("--dispatch", choices=DISPATCHES, default="auto", help="how template rules are matched")
    add("--style", choices=STYLES, default="fast", help="plain is for a query that is maintained by hand")
    add("--target", choices=TARGETS, help="the XQuery to write (default: standard, or what --engine needs)")
    add("--base-uri", metavar="URI", help="where document() resolves relative URIs at run time")
    add("-q", "--quiet", action="store_true", help="show no warnings and no progress")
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
    add = parser.add_argument
    add(
        "--path",
        action="append",
        default=[],
        metavar="FOLDERS",
        help="where to look for a file that is missing; a colon or a space parts the folders",
    )
    add("--xincludestyle", action="store_true", help="expand xi:include in stylesheets")
    add("--catalog", type=_file, action="append", default=[], metavar="FILE", help="a further XML catalog")
    add("--catalogs", action="store_true", help="also use the catalogs in SGML_CATALOG_FILES")


def compiler_options(arguments: argparse.Namespace, stages: int, **settled: Any) -> Options:
    for stage, _ in arguments.repeat:
        if stage > stages:
            raise UsageError(f"--repeat {stage}: the chain has only {stages} stylesheet{'s' * (stages > 1)}")
    _use_catalogs(arguments)
    flags = {
        "dispatch": arguments.dispatch,
        "target": arguments.target or "standard",
        "base_uri": arguments.base_uri,
        "initial_template": arguments.initial_template and clark_name(arguments.initial_template),
        "initial_mode": arguments.initial_mode and clark_name(arguments.initial_mode),
        "static_params": {clark_name(name): static_value(text) for name, text in arguments.static_param},
        "repeat": dict(arguments.repeat),
        "confine": arguments.confine,
        "like": arguments.like,
        "style": arguments.style,
        "packages": tuple(arguments.package),
        "assertions": arguments.assertions,
        "search_path": tuple(folder for text in arguments.path for folder in _folders(text)),
        "xinclude_style": arguments.xincludestyle,
    }
    try:
        return Options(**flags | settled)
    except ValueError as error:
        raise UsageError(str(error)) from None


def compile_and_warn(programs: Sequence[ProgramSource], options: Options, *, quiet: bool = False) -> Compiled:
    from xslt2xq.compiler import compile_files

    compiled = compile_files(programs, options)
    Warnings(quiet=quiet).show(compiled.warnings)
    return compiled


def _use_catalogs(arguments: argparse.Namespace) -> None:
    """Through the environment, so that workers and the reference processors use them too."""
    named = [path.absolute().as_uri() for path in arguments.catalog]
    if arguments.catalogs:
        if "SGML_CATALOG_FILES" not in os.environ:
            Warnings(quiet=False).show(
                [Diagnostic("--catalogs: SGML_CATALOG_FILES is not set", severity="warning")]
            )
        listed = re.findall(r"(?:file:)?[^\s:]+", os.environ.get("SGML_CATALOG_FILES", ""))
        named += [name if name.startswith("file:") else Path(name).absolute().as_uri() for name in listed]
    if named:
        from xslt2xq.catalog import catalog_files

        names = (*named, *(path.as_uri() for path in catalog_files()))
        os.environ["XML_CATALOG_FILES"] = " ".join(dict.fromkeys(names))
    arguments.catalog, arguments.catalogs = [], False


def static_value(text: str) -> str | int | bool:
    if re.fullmatch(r"-?[0-9]{1,100}", text):
        return int(text)
    if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"":
        return text[1:-1]
    return _BOOLEANS.get(text, text)


def _repetition(text: str) -> tuple[int, int]:
    if not (numbers := re.fullmatch(r"([1-9][0-9]*)(?::([1-9][0-9]*))?", text)):
        raise argparse.ArgumentTypeError(f"expected STAGE or STAGE:ROUNDS, such as 2:50, not {text!r}")
    return int(numbers[1]), int(numbers[2] or _DEFAULT_ROUNDS)


def _folders(text: str) -> list[str]:
    return [text] if os.path.isdir(text) else re.findall(rf"[^\s{os.pathsep}]+", text)


def _file(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return Path(text)


def _folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text).resolve()
