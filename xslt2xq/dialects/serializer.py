"""How a query gets its result written. By default the engine's serializer does it all."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b

Value = str | bool | tuple[QName, ...] | Mapping[str, str]
Settings = Mapping[str, Value | None]
"""Serialization parameters as the compiler knows them. None is a computed value; the method never is."""


class Format(NamedTuple):
    parameters: x.Expr
    """A map for fn:serialize."""
    possible: tuple[Settings, ...]
    """All that it can turn out to be."""


def is_unicode(settings: Settings) -> bool:
    """Whether the encoding surely has every character."""
    return str(settings.get("encoding", "UTF-8")).upper().startswith("UTF")


class Serializer:
    def can_declare(self, settings: Settings) -> bool:
        """Whether options in the prolog are enough for the result to be written rightly."""
        return "use-character-maps" not in settings

    def text(self, items: x.VarRef, format: Format, marked: bool) -> x.Expr:
        """The items as a string. `marked`: they may hold the marks that stand for unescaped markup."""
        if not marked:
            return b.fn("serialize", items, format.parameters)
        if all(is_unicode(settings) and "standalone" not in settings for settings in format.possible):
            return b.rt("escaped", b.fn("serialize", items, format.parameters))
        return b.rt("serialize-marked", items, format.parameters)

    def written(self, text: x.Expr, encoding: str) -> tuple[x.Expr, dict[str, Value]]:
        """The body and the options of a main module that writes this string as it is."""
        return text, {"method": "text", "encoding": encoding}
