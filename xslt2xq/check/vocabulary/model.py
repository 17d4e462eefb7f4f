"""Declarations of elements. A name can have several, so an element's content depends on its context."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from xslt2xq.check import datatypes as d
from xslt2xq.check import regex as r
from xslt2xq.check.name_classes import NameClass
from xslt2xq.check.regex import Regex
from xslt2xq.check.values import values_of
from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean
from xslt2xq.xpath.names import XML

TEXT = "#text"
"""In a content model that allows text only in some places."""


class Attribute(NamedTuple):
    name: str
    """With its prefix in a DTD. Elsewhere a local name, `xml:` and one, or nothing for a wildcard."""
    type: d.Datatype
    required: bool = False
    default: str | None = None
    names: NameClass | None = None
    """None in a DTD, which knows nothing of namespaces."""
    incidental: bool = False
    """Whether plain input does without it."""

    @property
    def key(self) -> str:
        """Empty for a wildcard."""
        return self.name if self.names is None else self.names.single or ""

    @property
    def allowed(self) -> tuple[str, ...]:
        """The enumeration or the fixed value; empty if there is neither."""
        values = values_of(self.type, True)
        order = self.type.given("enumeration") if isinstance(self.type, d.Restriction) else []
        return () if values.shapes else tuple(dict.fromkeys((*order, *sorted(values.constants))))

    @property
    def declared_prefix(self) -> str | None:
        """The prefix that it binds, if it is a namespace declaration."""
        first, _, prefix = self.name.partition(":")
        return prefix if first == "xmlns" and self.names is None else None


Alternatives = tuple[tuple[Attribute, ...], ...]
"""Of the attributes that they name, an element has those of just one alternative."""


@dataclass(frozen=True, eq=False)
class Element:
    name: str
    """As for an attribute."""
    children: Regex[str]
    """Over the keys of declarations, and TEXT."""
    names: NameClass | None = None
    mixed: bool = False
    """Whether text may stand anywhere."""
    empty: bool = False
    """Whether it may hold not even a comment."""
    value: d.Datatype | None = None
    """The type of its text, if it has simple content."""
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    """By key. Those in `choices` are here too, with all that any alternative allows."""
    wildcards: tuple[Attribute, ...] = ()
    choices: tuple[Alternatives, ...] = ()
    model: str | None = None
    """The content model in the schema's own words."""
    doubt: str | None = None
    """What else it demands, which the model cannot say."""
    incidental: bool = False
    """Whether plain input does without it. Output may not rely on it."""

    @property
    def label(self) -> str:
        return self.name or "any element"

    def count_spellings(self) -> int:
        return math.prod(map(len, self.choices))

    def spellings(self) -> list[Element]:
        """One declaration for each way to settle the choices."""
        open_keys = {one.key for choice in self.choices for option in choice for one in option}
        settled = {key: one for key, one in self.attributes.items() if key not in open_keys}
        return [
            replace(self, choices=(), attributes=settled | {one.key: one for part in picked for one in part})
            for picked in itertools.product(*self.choices)
        ]


def local_label(names: NameClass) -> str:
    """The `name` of a declaration."""
    name = names.single
    return "" if name is None else f"xml:{name.local}" if name.uri == XML else name.local


@dataclass(frozen=True)
class Vocabulary:
    name: str
    elements: Mapping[str, Element]
    """By key. In a DTD, the key is the name."""
    starts: tuple[str, ...] = ()
    """The keys of those that may be the root."""
    usual_root: str | None = None
    is_dtd: bool = True
    unchecked: str = "ID and IDREF constraints"

    @property
    def noun(self) -> str:
        return "DTD" if self.is_dtd else "schema"

    @cached_property
    def by_name(self) -> Mapping[str, list[str]]:
        """The keys for each name, and for each expanded name."""
        found: dict[str, list[str]] = {}
        for key, element in self.elements.items():
            single = element.names and element.names.single
            for name in {element.name, *([f"{{{single.uri}}}{single.local}"] if single else [])} - {""}:
                found.setdefault(name, []).append(key)
        return found

    def root(self, chosen: str | None) -> str | None:
        """The chosen root, or else the one element that holds all others and that none holds."""
        if chosen is not None and chosen not in self.by_name:
            message = f"{self.name} declares no element {chosen}"
            raise XsltError(Diagnostic(message, hint=did_you_mean(chosen, self.by_name)))
        return chosen or self.usual_root

    def roots(self, chosen: str | None) -> list[str]:
        """The keys that may be the root. None may, if the chosen name is only ever declared as a child."""
        name = self.root(chosen)
        return [key for key in self.starts if name is None or key in self.by_name[name]]


def below(elements: Mapping[str, Element], keys: Iterable[str]) -> set[str]:
    """These declarations, and all that can occur within them."""
    found: set[str] = set()
    pending = list(keys)
    while pending:
        if (key := pending.pop()) not in found and key in elements:
            found.add(key)
            pending += elements[key].children.symbols
    return found


def is_free(children: Regex[str]) -> bool:
    """Whether any of its symbols may come in any order and number."""
    return children is r.star(r.any_of(children.symbols))
