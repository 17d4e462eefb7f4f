"""xslt2xq compile"""

from __future__ import annotations

import argparse
import gc
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xslt2xq.cli.parser import Parser, UsageError, xml_text
from xslt2xq.cli.stylesheets import (
    add_compiler_flags,
    add_program_flags,
    compile_and_warn,
    compiler_options,
    found_programs,
    named_programs,
)
from xslt2xq.cli.warnings import Warnings
from xslt2xq.options import RESULTS, Options
from xslt2xq.writing import write_files

if TYPE_CHECKING:
    from xslt2xq.programs import ProgramSource

_PACKAGE = ".xar"


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("programs", nargs="*", type=Path, metavar="PROGRAM", help="several are a chain, in this order")
    add_program_flags(parser)
    parser.add_output("OUT.xq", "write the query here (default: standard output); OUT.xar is a package")
    add("--library", type=xml_text, metavar="URI", help="write a library module with this namespace")
    add("--result", choices=RESULTS, default="output", help="what the query returns")
    add("--to", choices=("xquery", "xslt"), default="xquery", help="xslt writes a rule set as a stylesheet")
    add_compiler_flags(parser)
    add("--no-cache", "--nonet", action="store_true", help=argparse.SUPPRESS)  # both hold anyway
    add = parser.add_argument_group("an EXPath package, with --library URI -o NAME.xar").add_argument
    add("--resource", type=Path, action="append", default=[], metavar="PATH", help="a further file or folder")
    add("--xar-version", type=_version, metavar="X.Y.Z", help="default: 1.0.0")


def execute(arguments: argparse.Namespace) -> int:
    programs = [*named_programs(arguments), *arguments.programs]
    if not programs:
        raise UsageError("a PROGRAM is needed: a stylesheet, a rule set or a pipeline")
    output = _output_file(arguments.output, [program for program in programs if isinstance(program, Path)])
    is_package = output is not None and output.suffix.lower() == _PACKAGE
    if is_package and (not arguments.library or arguments.to == "xslt"):
        raise UsageError(f"a {_PACKAGE} holds a library module: give its namespace with --library URI")
    if (arguments.resource or arguments.xar_version) and not is_package:
        raise UsageError(f"--resource and --xar-version are for -o NAME{_PACKAGE}")
    if arguments.resource and arguments.base_uri:
        raise UsageError("with --base-uri, documents are read from there, and no --resource is packed")
    target = arguments.target or ("basex" if is_package else "standard")
    options = compiler_options(
        arguments, len(programs), library=arguments.library, result=arguments.result, target=target
    )
    programs = found_programs(programs, options)
    # The process is about to end, and collecting the compiler's trees would take a tenth of its time.
    gc.disable()
    try:
        if output and is_package:
            data = _package(programs, options, output.stem, arguments)
        elif arguments.to == "xslt":
            data = _stylesheet(programs, options, arguments.quiet)
        else:
            data = compile_and_warn(programs, options, quiet=arguments.quiet).text.encode()
    finally:
        gc.freeze()
        gc.enable()
    write_files({output: data})
    return 0


def _package(
    programs: Sequence[ProgramSource], options: Options, name: str, arguments: argparse.Namespace
) -> bytes:
    from xslt2xq.deployment.expath import build_package

    package = build_package(programs, options, name, arguments.xar_version or "1.0.0", arguments.resource)
    Warnings(quiet=arguments.quiet).show(package.warnings)
    return package.data


def _stylesheet(programs: Sequence[ProgramSource], options: Options, quiet: bool) -> bytes:
    from xslt2xq.programs import is_rule_set, rules_as_xslt
    from xslt2xq.stack import with_deep_stack

    if len(programs) > 1 or not is_rule_set(programs[0]):
        raise UsageError("--to xslt takes one rule set: a file whose name ends in .rules, or -e RULES")
    compile_and_warn(programs, options, quiet=quiet)  # some faults show only then
    return with_deep_stack(lambda: rules_as_xslt(programs[0], options)).encode()


def _output_file(name: str | None, programs: list[Path]) -> Path | None:
    if name is None:
        if len(programs) > 1 and (last := programs[-1]).suffix in (".xq", ".xqm", ".xquery", _PACKAGE):
            raise UsageError(f"several operands are a chain of stylesheets: write -o {last} for the query")
        return None
    if name.endswith(("/", os.sep)):
        raise UsageError(f"-o {name} names a folder, but the query is one file")
    if os.path.realpath(name) in map(os.path.realpath, programs):
        raise UsageError(f"-o {name} would overwrite the stylesheet")
    return Path(name)


def _version(text: str) -> str:
    if not re.fullmatch(r"[0-9]{1,9}\.[0-9]{1,9}\.[0-9]{1,9}", text):
        raise argparse.ArgumentTypeError(f"expected three numbers, such as 1.2.0, not {text!r}")
    return text
