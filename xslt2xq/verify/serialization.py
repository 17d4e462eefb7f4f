"""Find out how a stylesheet serializes, since that says which differences mean nothing."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from xslt2xq.reading.manner import PLAIN, Manner
from xslt2xq.verify.modules import XSLT, modules

_YES = ("yes", "true", "1")
_NO = ("no", "false", "0")


class Serialization(NamedTuple):
    method: str | None = None
    """None where it has to be told from the result."""
    indented: bool = False
    indents_xhtml: bool = False
    """An XHTML page gets the xhtml method, with indentation."""


def declared_serializations(stylesheet: Path, manner: Manner = PLAIN) -> tuple[Serialization, Serialization]:
    """Of the principal result, and of the secondary ones as far as one answer fits them all."""
    roots = modules(stylesheet, manner)
    formats: dict[str | None, dict[str, str]] = {None: {}}
    for root in roots:
        for output in root.iterchildren(XSLT + "output"):
            formats.setdefault(output.get("name"), {}).update(_settings(output.attrib.items()))
    secondary = [
        formats.get(element.get("format"), {}) | _settings(element.attrib.items())
        for root in roots
        for element in root.iter(XSLT + "result-document")
    ]
    is_xslt1 = (roots[-1].get("version") or roots[-1].get(XSLT + "version", "")).strip().startswith("1")
    principal = formats[None]
    any_indents = any(e.get("indent", "no") != "no" for root in roots for e in root.iter("*"))
    indented = principal.get("indent") in _YES or (
        principal.get("method") == "xhtml" and "indent" not in principal
    )
    return (
        Serialization(principal.get("method"), indented, _indents_xhtml(principal, is_xslt1)),
        Serialization(None, any_indents, any(_indents_xhtml(each, is_xslt1) for each in secondary)),
    )


def _settings(attributes: list[tuple[Any, Any]]) -> dict[str, str]:
    return {name: value.strip() for name, value in attributes if name in ("method", "indent") and value}


def _indents_xhtml(settings: Mapping[str, str], is_xslt1: bool) -> bool:
    """Since XSLT 2.0, xhtml is the default method for such a page, and it indents by default."""
    return (
        settings.get("method", "xml" if is_xslt1 else "xhtml") == "xhtml"
        and settings.get("indent") not in _NO
    )
