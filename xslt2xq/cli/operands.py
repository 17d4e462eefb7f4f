"""Tell programs from sources and parameters among the operands of `run` and `verify`."""

from __future__ import annotations

import argparse
import contextlib
import itertools
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xslt2xq.cli.parameters import is_assignment
from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.stylesheets import add_program_flags, compiler_options, found_programs, named_programs
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import Options
from xslt2xq.reading import find_named
from xslt2xq.running.association import associated_uri, stylesheet_at
from xslt2xq.running.prolog import read_prolog

if TYPE_CHECKING:
    from xslt2xq.programs import ProgramSource

_STAGES = (".xsl", ".xslt", ".rules", ".xpl")


class Operands(NamedTuple):
    programs: list[ProgramSource]
    sources: list[str]
    assignments: list[str]

    @property
    def has_pipeline(self) -> bool:
        return any(isinstance(one, Path) and read_prolog(one).is_pipeline for one in self.programs)


def add_operands(parser: Parser) -> None:
    add = parser.add_argument
    add("first", nargs="?", metavar="PROGRAM", help="a stylesheet, a rule set or a pipeline")
    add(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="a file, a folder, - for standard input, or a stored path; or a parameter, as NAME=VALUE",
    )
    add_program_flags(parser)
    add("--source", action="append", default=[], help=argparse.SUPPRESS)
    add("--then", type=Path, action="append", default=[], metavar="PROGRAM", help="the next stage of a chain")
    add("--glob", default="*.xml", help="the files to take from a folder (default: *.xml)")


def split_operands(arguments: argparse.Namespace, stack: contextlib.ExitStack) -> Operands:
    """`a.xsl b.xsl doc.xml` is a chain. In `a.xsl b.xsl` the second is the source: there is no other."""
    words = [word for word in (arguments.first, *arguments.sources) if word is not None]
    assignments = [] if arguments.database else [word for word in words if is_assignment(word)]
    words = [word for word in words if word not in assignments]
    programs = named_programs(arguments)
    if not programs and (associated := _associated(words, arguments, stack)):
        programs = [associated]
    if not programs:
        programs = [Path(words.pop(0))]
        stages = list(itertools.takewhile(lambda name: name.lower().endswith(_STAGES), words))
        if not arguments.then and (stages != words or arguments.database or arguments.source):
            programs += map(Path, stages)
            words = words[len(stages) :]
    programs += arguments.then
    options, sources = compiler_options(arguments, len(programs)), [*arguments.source, *words]
    if not arguments.database:
        sources = [_found_source(source, options) for source in sources]
    return Operands(found_programs(programs, options), sources, assignments)


def _found_source(name: str, options: Options) -> str:
    return (
        name if name == "-" or (path := find_named(Path(name), options.manner)) == Path(name) else str(path)
    )


def _associated(words: list[str], arguments: argparse.Namespace, stack: contextlib.ExitStack) -> Path | None:
    """The stylesheet that the sources name, if no operand is a program."""
    if any(
        word.lower().endswith(_STAGES) or read_prolog(Path(word)).is_program
        for word in words[:2] + words[-1:]
    ):
        return None
    sources = [Path(word) for word in (*arguments.source, *words)]
    if not sources or sources == [Path("-")]:
        raise UsageError("a PROGRAM is needed: a stylesheet, a rule set or a pipeline")
    if words and (arguments.source or arguments.database):
        return None
    if (uri := associated_uri(sources[0])) is None:
        if not words or (len(words) == 1 and read_prolog(sources[0]).root):
            raise UsageError(
                f"a PROGRAM is needed, since {sources[0]} has no xml-stylesheet instruction for XSLT"
            )
        return None
    if other := next((source for source in sources[1:] if associated_uri(source) != uri), None):
        raise UsageError(f"{other} does not name the same stylesheet as {sources[0]}: run them one by one")
    return stylesheet_at(uri, sources[0], compiler_options(arguments, 1 + len(arguments.then)), stack)


def refuse_swapped(operands: Operands) -> None:
    """After a program failed to compile: say so if it is really the source."""
    first = operands.programs[0]
    if not isinstance(first, Path):
        return
    prolog = read_prolog(first)
    if not first.is_dir() and str(first) != "-" and (prolog.root is None or prolog.is_program):
        return
    for name in map(str, (*operands.programs[1:], *operands.sources[:1], *operands.sources[-1:])):
        if read_prolog(Path(name)).is_program or (name.lower().endswith(".rules") and Path(name).is_file()):
            message = f"the arguments are swapped: {name} is a stylesheet, and {first} is not"
            raise XsltError(Diagnostic(message, hint=f"the stylesheet comes first: {name} {first}"))
