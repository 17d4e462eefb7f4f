"""The shape of some output, and how shapes combine: one after another, as alternatives, and in a loop."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from enum import IntEnum
from itertools import takewhile
from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.analysis.types import Type
from xslt2xq.records import filled
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import XHTML, XML, QName
from xslt2xq.xslt import ast

ANY_NAME, OWN_NAME, IN_A_NAMESPACE = "*", ".", ":"
"""Among attribute names: one that is not known, that of the context node, and one that has a prefix."""
BINDINGS = "namespace nodes"
"""These may repeat, so they need a repair only if they come late."""
NOTHING_YET = "nothing"
XML_METHOD = frozenset({"xml"})
ANY_METHOD = frozenset({"html", "xhtml", "xml"})


class PlainName(str):
    """Among attribute names: one in no namespace. Its known start follows an equals sign."""

    def may_be(self, other: str) -> bool:
        if isinstance(other, PlainName):
            return self.startswith(other) or other.startswith(self)
        return isinstance(other, QName) and not other.uri and other.local.startswith(self[1:])


class Strays(IntEnum):
    """Whether attributes travel in some output as elements, which count as children."""

    NONE = 0
    POSSIBLE = 1
    EXPECTED = 2
    """A rule that makes them is asked for by name."""


class Shape(NamedTuple):
    attributes: frozenset[str] = frozenset()
    children: bool = False
    untidy: bool = False
    """Whether an attribute may repeat a name or follow a child."""
    methods: frozenset[str] = frozenset({NOTHING_YET})
    """The output methods that the first element or text can imply."""
    carries: bool = False
    """Whether a secondary result may travel in it."""
    strays: Strays = Strays.NONE

    def either(self, other: Shape) -> Shape:
        if self == other or other is NEVER:
            return self
        if self is NEVER:
            return other
        flags = self.children or other.children, self.untidy or other.untidy
        attributes, methods = self.attributes | other.attributes, self.methods | other.methods
        travellers = (
            self.carries or other.carries,
            self.strays if self.strays > other.strays else other.strays,
        )
        return filled(Shape, (attributes, *flags, methods, *travellers))

    def then(self, other: Shape) -> Shape:
        if self is BLANK or other is BLANK:
            return other if self is BLANK else self
        clash = bool(other.attributes) and (self.children or self.collides(other.attributes))
        methods = (
            self.methods - {NOTHING_YET} | other.methods if NOTHING_YET in self.methods else self.methods
        )
        both = self.either(other)
        return filled(
            Shape, (both.attributes, both.children, both.untidy or clash, methods, both.carries, both.strays)
        )

    @property
    def strayed(self) -> Shape:
        return Shape(frozenset(), True, False, self.methods, self.carries, Strays.POSSIBLE)

    def with_strays(self, strays: Strays) -> Shape:
        """If it has any."""
        return self._replace(strays=strays) if self.strays and self.strays != strays else self

    def collides(self, names: frozenset[str]) -> bool:
        if not self.attributes - {BINDINGS} or not names - {BINDINGS}:
            return False
        if not {ANY_NAME, OWN_NAME}.isdisjoint(self.attributes | names) or self.attributes & names:
            return True
        sides = (self.attributes, names), (names, self.attributes)
        if any(
            IN_A_NAMESPACE in own and any(getattr(one, "uri", "") for one in theirs) for own, theirs in sides
        ):
            return True
        return any(
            any(map(one.may_be, theirs)) for own, theirs in sides for one in own if isinstance(one, PlainName)
        )

    @property
    def namespace_nodes(self) -> bool:
        """Whether it is known to hold some."""
        return BINDINGS in self.attributes

    @property
    def binds_prefixes(self) -> bool:
        """Whether it may give its parent a binding, by a namespace node or by the name of an attribute."""
        names = (one for one in self.attributes if not isinstance(one, PlainName))
        return any(not isinstance(one, QName) or one.uri not in ("", XML) for one in names)


BLANK = Shape()
NEVER = Shape(methods=frozenset())
TEXT = Shape(children=True, methods=XML_METHOD | {NOTHING_YET})
_OWN_ATTRIBUTE = Shape(frozenset({OWN_NAME}))
ANYTHING = Shape(frozenset({ANY_NAME}), True, True, ANY_METHOD | {NOTHING_YET}, True)


def any_of(shapes: Iterable[Shape]) -> Shape:
    return functools.reduce(Shape.either, dict.fromkeys(shapes), NEVER)


@functools.lru_cache(maxsize=4096)
def of_elements(names: frozenset[QName] | None) -> Shape:
    def method(name: QName) -> str:
        return "html" if name.lower() == "html" else "xhtml" if name == QName(XHTML, "html") else "xml"

    return Shape(
        children=True, methods=ANY_METHOD if names is None else frozenset(map(method, names)) or XML_METHOD
    )


def of_nodes(item: Type) -> Shape:
    """The shape of a copy of the context item."""
    shape = NEVER
    if item.kinds & t.ATTRIBUTE:
        shape = _OWN_ATTRIBUTE
    if item.kinds & t.ELEMENT:
        shape = shape.either(of_elements(item.names))
    if item.kinds & (t.DOCUMENT | t.FRAGMENT):
        shape = shape.either(Shape(children=True, methods=ANYTHING.methods))
    if item.kinds & (t.CHILD & ~t.ELEMENT | t.TEXT_FRAGMENT | t.ATOMIC):
        shape = shape.either(TEXT)
    if item.kinds & t.NAMESPACE:
        shape = shape.either(Shape(frozenset({BINDINGS})))
    return ANYTHING._replace(carries=False) if item.kinds & t.FUNCTION else shape


def repeated(shape: Shape) -> Shape:
    return _elsewhere(shape.then(shape)).either(BLANK)


def _elsewhere(shape: Shape, names: Iterable[str] = (ANY_NAME,)) -> Shape:
    """As seen from outside the loop, where the context node is another."""
    if OWN_NAME not in shape.attributes:
        return shape
    return shape._replace(attributes=shape.attributes - {OWN_NAME} | frozenset(names))


def looped(select: ast.XPath | None, items: Type, in_order: bool, halves: list[Shape]) -> Shape:
    """One element's attributes have distinct names, and come before its children."""
    on_attributes = halves[0] if items.kinds & t.ATTRIBUTE else NEVER
    on_others = halves[1] if items.kinds & ~t.ATTRIBUTE else NEVER
    names = items.names if items.names is not None and items.only(t.ATTRIBUTE) else (ANY_NAME,)
    both = on_attributes.either(on_others)
    if not items.many:
        return _elsewhere(both, names).either(BLANK)
    keeps_names = (
        on_attributes.attributes <= {OWN_NAME} and not on_attributes.untidy and not on_others.attributes
    )
    ordered = in_order or not both.children
    if (
        keeps_names
        and not on_attributes.children
        and ordered
        and (select is None or from_one_node(select.tree))
    ):
        return _elsewhere(both, names).either(BLANK)
    return repeated(both)


def from_one_node(expr: x.Expr) -> bool:
    """Whether any attributes selected are the context node's, and come first."""
    match x.unparenthesized(expr):
        case x.Step("attribute" | "child"):
            return True
        case x.Chain("|", operands):
            return all(map(from_one_node, operands))
        case x.Sequence(parts):
            attributes = list(takewhile(lambda part: _is_along("attribute", part), parts))
            names = {part.test.name for part in attributes if isinstance(part, x.Step)} - {None}
            distinct = len(attributes) in (1, len(names))
            return distinct and all(_is_along("child", part) for part in parts[len(attributes) :])
        case x.Binary("except", left, _) | x.Filter(left, _) | x.Path(x.Symbol("."), left):
            return from_one_node(left)
    return False


def _is_along(axis: str, expr: x.Expr) -> bool:
    return isinstance(expr, x.Step) and expr.axis == axis
