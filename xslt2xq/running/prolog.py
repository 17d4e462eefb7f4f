"""The start of a file, which tells a program from a source, and may name a source's stylesheet."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq import reading
from xslt2xq.xpath.names import XSL

XPROC = "{http://www.w3.org/ns/xproc}"
_XSLT_TYPES = ("text/xsl", "text/xml", "application/xml", "application/xslt+xml")
_MOST_BYTES = 2**20


class Prolog(NamedTuple):
    root: str | None = None
    """None if the file does not start like XML."""
    is_stylesheet: bool = False
    stylesheets: Sequence[str] = ()
    """The href of each xml-stylesheet instruction for XSLT."""

    @property
    def is_pipeline(self) -> bool:
        return (self.root or "").startswith(XPROC)

    @property
    def is_program(self) -> bool:
        return self.is_stylesheet or self.is_pipeline


def read_prolog(file: Path | bytes) -> Prolog:
    """A pipe is left alone, since it can be read only once."""
    parser: Any = etree.XMLPullParser(("start",), resolve_entities=False, recover=True)
    with contextlib.suppress(OSError, ValueError, etree.XMLSyntaxError):
        if isinstance(file, bytes):
            parser.feed(file[:_MOST_BYTES])
        elif file.is_file():
            with file.open("rb") as stream:
                parser.feed(stream.read(_MOST_BYTES))
    for _, root in parser.read_events():
        is_stylesheet = root.tag.startswith(f"{{{XSL}}}") or f"{{{XSL}}}version" in root.attrib
        instructions = reversed(list(root.itersiblings(etree.ProcessingInstruction, preceding=True)))
        return Prolog(root.tag, is_stylesheet, [one.get("href") for one in instructions if _names_xslt(one)])
    return Prolog()


def declared_ports(program: object, kind: str) -> dict[str, bool]:
    """The names of a pipeline's "input" or "output" ports, each with whether it is the primary one."""
    if not (isinstance(program, Path) and read_prolog(program).is_pipeline):
        return {}
    ports = list(reading.read_xml(program).tree.getroot().iterchildren(XPROC + kind))
    default = "true" if len(ports) == 1 else "false"
    return {
        one.get("port", "").strip(): one.get("primary", default).strip() in ("true", "1") for one in ports
    }


def primary_port(program: object, kind: str) -> str | None:
    return next((name for name, is_primary in declared_ports(program, kind).items() if is_primary), None)


def _names_xslt(instruction: Any) -> bool:
    return (
        instruction.target == "xml-stylesheet"
        and instruction.get("type") in _XSLT_TYPES
        and instruction.get("alternate") != "yes"
        and bool(instruction.get("href"))
    )
