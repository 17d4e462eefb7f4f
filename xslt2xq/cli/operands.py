"""Tell stylesheets from sources among the operands of `run` and `verify`."""

from __future__ import annotations

import argparse
import itertools
from pathlib import Path

from xslt2xq.cli.parser import Parser
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.reading import read_xml
from xslt2xq.xpath.names import XSL

_XSLT = f"{{{XSL}}}"


def add_operands(parser: Parser) -> None:
    add = parser.add_argument
    add("stylesheet", type=Path, metavar="SHEET")
    add(
        "sources",
        nargs="*",
        metavar="SOURCE",
        help="a file, a folder, - for standard input, or a stored path",
    )
    add("--then", type=Path, action="append", default=[], metavar="SHEET", help="the next stage of a chain")
    add("--glob", default="*.xml", help="the files to take from a folder (default: *.xml)")


def split_operands(arguments: argparse.Namespace) -> tuple[list[Path], list[str]]:
    """`a.xsl b.xsl doc.xml` is a chain. In `a.xsl b.xsl` the second is the source: there is no other."""
    sources: list[str] = arguments.sources
    stages = list(itertools.takewhile(lambda name: name.lower().endswith((".xsl", ".xslt")), sources))
    if arguments.then or (stages == sources and not arguments.database):
        return [arguments.stylesheet, *arguments.then], sources
    return [arguments.stylesheet, *map(Path, stages)], sources[len(stages) :]


def refuse_swapped(arguments: argparse.Namespace) -> None:
    """After a stylesheet failed to compile: say so if it is really the source."""
    first, confine = arguments.stylesheet, arguments.confine
    if not first.is_dir() and str(first) != "-" and _is_stylesheet(first, confine) is not False:
        return
    for name in (*arguments.sources[:1], *arguments.sources[-1:]):
        if _is_stylesheet(Path(name), confine):
            message = f"the arguments are swapped: {name} is a stylesheet, and {first} is not"
            raise XsltError(Diagnostic(message, hint=f"the stylesheet comes first: {name} {first}"))


def _is_stylesheet(path: Path, confine: Path | None) -> bool | None:
    """None if it cannot be read."""
    try:
        root = read_xml(path, confine=confine).tree.getroot() if path.is_file() else None
    except XsltError:
        root = None
    return None if root is None else str(root.tag).startswith(_XSLT) or _XSLT + "version" in root.attrib
