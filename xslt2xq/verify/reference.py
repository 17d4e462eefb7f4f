"""What the two reference processors have in common."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple, Protocol, TypeVar

from xslt2xq.engines.interface import Parameter, QueryError, Source
from xslt2xq.options import Options
from xslt2xq.reading.manner import PLAIN, Manner
from xslt2xq.xpath.names import XSL

_Tree = TypeVar("_Tree")
_NAMED_ENCODING = re.compile(rb"""(?:<\?xml[^>]*encoding=["']|charset=["']?)([\w-]+)""")


@dataclass(frozen=True)
class Original:
    stylesheets: tuple[Path, ...]
    parameters: tuple[Parameter, ...]
    options: Options
    manner: Manner = PLAIN
    """How its sources are read."""


class Run(NamedTuple):
    principal: bytes
    now: str | None
    """The time that the stylesheet was told, as an xs:dateTime, where that is known."""


class Reference(Protocol):
    def transform(self, source: Source, folder: Path) -> Run:
        """Secondary results are written below the folder. Raises QueryError."""

    def system_property(self, name: str) -> str:
        """One in the XSLT namespace, by its local name."""


def property_stylesheet(name: str) -> str:
    return (
        f'<stylesheet xmlns="{XSL}" xmlns:xsl="{XSL}" version="1.0"><output method="text"/>'
        f"""<template match="/"><value-of select="system-property('xsl:{name}')"/></template></stylesheet>"""
    )


def until_stable(
    step: Callable[[_Tree], _Tree], same: Callable[[_Tree, _Tree], bool], tree: _Tree, rounds: int
) -> _Tree:
    """The first tree that a further step leaves as it is."""
    for _ in range(rounds):
        previous, tree = tree, step(tree)
        if same(previous, tree):
            return tree
    raise QueryError(f"the result still changes after {rounds} rounds")


def decode(data: bytes, encoding: str) -> str:
    """Serialized text, in the encoding that it names or else in the one expected."""
    named = _NAMED_ENCODING.search(data[:1000])
    candidates = [encoding, *([named[1].decode()] if named else []), "utf-8"]
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        candidates.insert(0, "utf-16")
    elif data.startswith(b"<?xml") and named:
        candidates.insert(0, named[1].decode())
    for candidate in candidates:
        try:
            return data.decode(candidate).removeprefix("\ufeff")
        except (LookupError, UnicodeError):
            continue
    return data.decode("latin-1")
