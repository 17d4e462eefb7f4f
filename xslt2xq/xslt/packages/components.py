"""A package's components: what it declares, and what it has from the packages that it uses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast
from xslt2xq.xslt.elements import Element
from xslt2xq.xslt.site import Site

KINDS = ("template", "function", "attribute-set", "variable", "mode")


class Symbol(NamedTuple):
    """What a reference asks for. Components with the same one are homonymous."""

    kind: str
    name: QName
    arity: int | None = None

    def __str__(self) -> str:
        name = "$" * (self.kind == "variable") + self.name.lexical
        return f"the {self.kind.replace('-', ' ')} {name}" + ("" if self.arity is None else f"#{self.arity}")


@dataclass(eq=False)
class Component:
    """Each use of a package has components of its own, since each can override them in its own way."""

    symbol: Symbol
    site: Site
    element: Element | None
    """None for a mode that is declared only by being used."""
    declared: str | None = None
    """The visibility that its declaration gives."""
    original: Component | None = None
    override: Component | None = None

    @property
    def is_param(self) -> bool:
        return self.element is not None and self.element.xsl == "param" and not self.element.flag("static")

    @property
    def bound(self) -> Component:
        """The one that references to it reach."""
        return self.override.bound if self.override else self


class Seen(NamedTuple):
    component: Component
    visibility: str | None
    """None in an xsl:stylesheet that does not say."""


@dataclass(eq=False)
class Package:
    number: int
    name: str
    used: list[Package] = field(default_factory=list)
    own: dict[Symbol, Component] = field(default_factory=dict)
    visible: dict[Symbol, Seen] = field(default_factory=dict)
    """Its own components, and those that it has accepted and not hidden."""
    sheet: ast.Stylesheet = field(init=False)

    def all(self) -> Iterator[Package]:
        """Each after those that it uses."""
        for used in self.used:
            yield from used.all()
        yield self


def symbol_of(element: Element) -> Symbol | None:
    """Of a declaration that is a component."""
    kind, name = element.name.local.replace("param", "variable"), element.attributes.get("name")
    if kind not in KINDS or not name:
        return None
    arity = len(element.named("param")) if kind == "function" else None
    return Symbol(kind, element.scope.resolve(name) or QName("", name), arity)
