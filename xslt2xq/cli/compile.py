"""xslt2xq compile"""

from __future__ import annotations

import argparse
import gc
import os
from pathlib import Path

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.stylesheets import add_compiler_flags, compile_and_warn, compiler_options
from xslt2xq.options import RESULTS
from xslt2xq.writing import write_files


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("stylesheets", nargs="+", type=Path, metavar="SHEET", help="several are a chain, in this order")
    parser.add_output("OUT.xq", "write the query here (default: standard output)")
    add("--library", metavar="URI", help="write a library module with this namespace")
    add("--result", choices=RESULTS, default="output", help="what the query returns")
    add_compiler_flags(parser)


def execute(arguments: argparse.Namespace) -> int:
    stylesheets = arguments.stylesheets
    options = compiler_options(
        arguments, len(stylesheets), library=arguments.library, result=arguments.result
    )
    output = _output_file(arguments.output, stylesheets)
    # The process is about to end, and collecting the compiler's trees would take a tenth of its time.
    gc.disable()
    try:
        text = compile_and_warn(stylesheets, options).text
    finally:
        gc.freeze()
        gc.enable()
    write_files({output: text.encode()})
    return 0


def _output_file(name: str | None, stylesheets: list[Path]) -> Path | None:
    if name is None:
        if len(stylesheets) > 1 and (last := stylesheets[-1]).suffix in (".xq", ".xqm", ".xquery"):
            raise UsageError(f"several operands are a chain of stylesheets: write -o {last} for the query")
        return None
    if name.endswith(("/", os.sep)):
        raise UsageError(f"-o {name} names a folder, but the query is one file")
    if os.path.realpath(name) in map(os.path.realpath, stylesheets):
        raise UsageError(f"-o {name} would overwrite the stylesheet")
    return Path(name)
