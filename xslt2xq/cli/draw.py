"""xslt2xq draw"""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.stylesheets import add_compiler_flags, compiler_options
from xslt2xq.drawing import draw
from xslt2xq.drawing.dot import as_svg
from xslt2xq.writing import write_files

_FORMATS = {"": "dot", ".dot": "dot", ".gv": "dot", ".svg": "svg"}


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("programs", type=Path, nargs="+", metavar="PROGRAM", help="several are a chain, in this order")
    parser.add_output("PICTURE", "write a .svg or .dot file here (default: DOT on standard output)")
    add("--format", choices=("dot", "svg"), help="SVG needs Graphviz (default: by the name of the picture)")
    add_compiler_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    programs, name = arguments.programs, arguments.output
    if len(programs) > 1 and programs[-1].suffix.lower() in _FORMATS.keys() - {""}:
        raise UsageError(f"several operands are a chain: write -o {programs[-1]} for the picture")
    if name and name.endswith(("/", os.sep)):
        raise UsageError(f"-o {name} names a folder, but the picture is one file")
    if name and os.path.realpath(name) in map(os.path.realpath, programs):
        raise UsageError(f"-o {name} would overwrite the program")
    format = arguments.format or _FORMATS.get(Path(name or "").suffix.lower())
    if format is None:
        raise UsageError(f"-o {name} should end in .svg or .dot; or choose with --format")
    dot = draw(programs, compiler_options(arguments, len(programs)))
    write_files({Path(name) if name else None: as_svg(dot) if format == "svg" else dot.encode()})
    return 0
