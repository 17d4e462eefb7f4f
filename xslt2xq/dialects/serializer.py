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


class Serializer:
    unescaped_caveat: str | None = (
        "where escaping is disabled, U+FDD0 to U+FDD3 anywhere in the result are written as <, >, & and CR"
    )
    """A character map cannot tell a mark from data, and a search of the text would slow every query."""

    def can_declare(self, settings: Settings) -> bool:
        """Whether options in the prolog are enough for the result to be written rightly."""
        return "use-character-maps" not in settings

    def text(self, items: x.VarRef, format: Format, marked: bool) -> x.Expr:
        """The items as a string. `marked`: they may hold the marks that stand for unescaped markup."""
        if not marked:
            return b.fn("serialize", items, format.parameters)
        names = {name for settings in format.possible for name in settings}
        helper = "serialize-marked-standalone" if "standalone" in names else "serialize-marked"
        text = b.rt(helper, items, format.parameters)
        # Character maps do not reach into CDATA sections.
        return b.rt("escaped", text) if "cdata-section-elements" in names else text

    def written(self, text: x.Expr, encoding: str) -> tuple[x.Expr, dict[str, Value]]:
        """The body and the options of a main module that writes this string as it is."""
        return text, {"method": "text", "encoding": encoding}
