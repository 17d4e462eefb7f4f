"""xsl:expose and xsl:accept (sections 3.5.3.1 and 3.5.3.2)."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import NamedTuple

from xslt2xq.xpath import nodes as x
from xslt2xq.xslt.elements import Element, name_test
from xslt2xq.xslt.packages.components import KINDS, Component, Package, Seen, Symbol
from xslt2xq.xslt.site import Site

# For each visibility that can be given: those that allow it.
_EXPOSED_FROM = {
    "public": ("public",),
    "private": ("public", "private", "final"),
    "final": ("public", "final"),
    "abstract": ("abstract",),
}
_ACCEPTED_FROM = _EXPOSED_FROM | {"private": ("public", "final"), "hidden": ("public", "final", "abstract")}


class _Token(NamedTuple):
    """One of the names of an xsl:expose or xsl:accept."""

    site: Site
    word: str
    kind: str
    test: x.NodeTest
    arity: int | None
    visibility: str

    @property
    def precision(self) -> int:
        """2 for a name, 1 for half of one, and 0 for `*`."""
        return (self.test.uri is not None) + (self.test.local is not None)

    def matches(self, symbol: Symbol) -> bool:
        return (
            self.kind in ("*", symbol.kind)
            and self.test.uri in (None, symbol.name.uri)
            and self.test.local in (None, symbol.name.local)
            and self.arity in (None, symbol.arity)
        )


def _tokens(
    elements: Iterable[Element], allowed: Collection[str], not_wild: str, unmatched: str
) -> Iterator[_Token]:
    for element in elements:
        element.validate()
        site = element.at("names")
        kind, visibility = element.choice("component", (*KINDS, "*")), element.choice("visibility", allowed)
        for word in site.value.split() if kind and visibility else ():
            numbered = re.fullmatch(r"(.*[^*])#([0-9]{1,9})", word)
            test = name_test(site, numbered[1] if numbered else word)
            token = _Token(site, word, kind, test, int(numbered[2]) if numbered else None, visibility)
            if kind == "*" and token.precision == 2:
                raise site.error(not_wild, 'with component="*", each name must be a wildcard')
            if kind == "function" and token.precision == 2 and not numbered:  # erratum E36
                raise site.error(unmatched, f"a function is named with its arity, as in {word}#1")
            yield token


def _best(symbol: Symbol, tokens: Iterable[_Token]) -> _Token | None:
    """The most precise, and of those the last."""
    matching = [one for one in tokens if one.matches(symbol)]
    return max(reversed(matching), key=lambda one: one.precision, default=None)


def exposed(own: Mapping[Symbol, Component], elements: Iterable[Element]) -> dict[Symbol, Seen]:
    tokens = list(_tokens(elements, _EXPOSED_FROM, "XTSE3022", "XTSE3020"))
    for one in tokens:
        if one.precision == 2 and not any(one.matches(s) and not c.is_param for s, c in own.items()):
            raise one.site.error("XTSE3020", f"the package has no {one.kind} {one.word} to expose")
    return {symbol: Seen(one, _exposure(one, _best(symbol, tokens))) for symbol, one in own.items()}


def _exposure(component: Component, best: _Token | None) -> str:
    symbol, declared = component.symbol, component.declared
    if component.is_param:
        return "public"
    if best is None or (declared and best.precision < 2):
        return declared or "private"
    if declared and declared not in _EXPOSED_FROM[best.visibility]:
        message = f"{symbol} is declared {declared}, and cannot be exposed as {best.visibility}"
        raise best.site.error("XTSE3010", message)
    if best.visibility == "abstract" and not declared:
        raise best.site.error("XTSE3025", f"{symbol} is not declared abstract, and cannot be exposed as such")
    return best.visibility


def accepted(
    used: Package, elements: Iterable[Element], overridden: Collection[Symbol]
) -> dict[Symbol, Seen]:
    """The components of the used package that its user sees, apart from those that it overrides."""
    tokens = list(_tokens(elements, _ACCEPTED_FROM, "XTSE3032", "XTSE3030"))
    for one in (one for one in tokens if one.precision == 2):
        if any(map(one.matches, overridden)):
            raise one.site.error("XTSE3051", f"{one.word} cannot be both accepted and overridden")
        if not any(
            one.matches(symbol) and not seen.component.is_param for symbol, seen in used.visible.items()
        ):
            raise one.site.error("XTSE3030", f"{used.name} has no {one.kind} {one.word} to accept")
    found = {
        symbol: Seen(seen.component, _acceptance(seen, tokens))
        for symbol, seen in used.visible.items()
        if symbol not in overridden
    }
    return {symbol: seen for symbol, seen in found.items() if seen.visibility != "hidden"}


def _acceptance(seen: Seen, tokens: list[_Token]) -> str:
    component, offered = seen
    if component.is_param:
        return "public"
    fitting = (one for one in tokens if one.precision == 2 or offered in _ACCEPTED_FROM[one.visibility])
    if (best := _best(component.symbol, fitting)) is None:
        return "private" if offered in ("public", "final") else "hidden"
    if offered not in _ACCEPTED_FROM[best.visibility]:
        message = (
            f"{component.symbol} is {offered} in its package, and cannot be accepted as {best.visibility}"
        )
        raise best.site.error("XTSE3040", message)
    return best.visibility
