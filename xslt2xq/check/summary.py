"""The summary graph: a grammar for all that a stylesheet can write."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check.name_classes import NameClass
from xslt2xq.check.regex import Regex
from xslt2xq.xslt import ast

MOST_STEPS = 600_000
_DEEPEST_TEXT = 12


class TooLarge(Exception):
    """The graph, or an automaton over it, has outgrown its budget. The message says which."""


class Binding(NamedTuple):
    prefix: str
    uri: str
    certain: bool = True


@dataclass(frozen=True, eq=False)
class Element:
    maker: ast.Located
    name: str
    uri: str
    bindings: tuple[Binding, ...]
    content: Output
    names: NameClass | None = None
    """In place of the name, for a copy of what a wildcard admits."""
    copied: bool = False
    """Whether it has the namespaces of an element of the input."""


@dataclass(frozen=True)
class Attribute:
    maker: ast.Located
    name: str
    uri: str
    value: s.Strings
    names: NameClass | None = None


@dataclass(frozen=True)
class Text:
    """Never empty."""

    maker: ast.Located
    value: s.Strings
    built_in: bool = False

    @property
    def blank(self) -> bool:
        return all(map(s.is_blank, self.value.samples))


@dataclass(frozen=True)
class Remark:
    """A comment or a processing instruction."""

    maker: ast.Located
    kind: str


@dataclass(frozen=True)
class Opaque:
    """Output of which nothing is known."""

    maker: ast.Located
    what: str


@dataclass(frozen=True)
class Boundary:
    """The start of a document node's content: attributes in there may not reach the element around it."""


@dataclass(frozen=True)
class Cause:
    """Writes nothing, but explains the path through the graph on which it lies."""

    maker: ast.Located
    explain: Callable[[], str] = field(compare=False)
    subject: Hashable = None


@dataclass(eq=False)
class Reference:
    """A nonterminal: one template on one type of node with one set of arguments, say."""

    produce: Callable[[], Output] | None
    content: Output | None = None
    growing: bool = False
    """Whether more is still added to its content."""


Leaf = Element | Attribute | Text | Remark | Opaque | Boundary | Cause
Piece = Leaf | Reference
Output = Regex[Piece]


def text(maker: ast.Located, value: s.Strings, built_in: bool = False) -> Output:
    filled = value._replace(constants=value.constants - {""})
    written = r.one(Text(maker, filled, built_in)) if filled.samples else r.NEVER
    return r.optional(written) if value.may_be_empty else written


def document(content: Output) -> Output:
    return r.sequence((r.optional(r.one(Boundary())), content))


class Graph:
    def __init__(self, spaced: bool, prefixes_count: bool) -> None:
        self.prefixes_count = prefixes_count
        """They do for an output DTD, and for no other schema."""
        self.gap = s.constant("", " ") if spaced else s.NO_TEXT
        """From XSLT 2.0 on, a space may come between adjacent items."""
        self._references: dict[Hashable, Reference] = {}
        self._pending: list[Reference] = []
        self._reading: list[Reference] = []
        self._texts: dict[Output, s.Strings] = {}
        self._steps = 0

    def spend(self) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS:
            raise TooLarge(f"a stylesheet this large: the limit is {MOST_STEPS:,} steps")

    def refer(self, key: Hashable, produce: Callable[[], Output]) -> Output:
        if key not in self._references:
            self.spend()
            self._references[key] = Reference(produce)
            self._pending.append(self._references[key])
        return r.one(self._references[key])

    def gather(self, key: Hashable, content: Output) -> Output:
        """A reference to all the content that is ever gathered under the key."""
        reference = self._references.setdefault(key, Reference(None, r.NEVER, growing=True))
        reference.content = r.choice((reference.content or r.NEVER, content))
        return r.one(reference)

    def complete(self) -> None:
        while self._pending:
            self._expand(self._pending.pop())

    def _expand(self, reference: Reference) -> None:
        if produce := reference.produce:
            reference.produce = None
            reference.content = produce()

    def string(self, content: Output) -> s.Strings:
        """The string value of what is written."""
        if content not in self._texts:
            self._texts[content] = self._string(content)
        return self._texts[content]

    def _string(self, content: Output) -> s.Strings:
        match content:
            case r.Symbol(value=Text() as piece):
                return piece.value
            case r.Symbol(value=Cause()):
                return s.NO_TEXT
            case r.Symbol(value=Boundary()):
                return self.gap
            case r.Symbol(value=Reference(growing=False) as reference):
                if reference in self._reading or len(self._reading) > _DEEPEST_TEXT:
                    return s.ANY
                self._reading.append(reference)
                self._expand(reference)
                found = s.ANY if reference.content is None else self.string(reference.content)
                self._reading.pop()
                return found
            case r.Sequence():
                return s.concatenate(map(self.string, content.parts))
            case r.Choice():
                return s.either(map(self.string, content.parts))
            case r.Star() | r.Unordered():
                return s.repeat(s.either(map(self.string, content.parts)))
        return s.ANY  # processors differ on the text of other nodes


def leaves(content: Output) -> list[Leaf]:
    """All that the content can hold directly, in a complete graph."""
    seen = dict.fromkeys(content.symbols)
    pending = list(seen)
    for piece in pending:
        if isinstance(piece, Reference) and piece.content:
            fresh = [inner for inner in piece.content.symbols if inner not in seen]
            seen.update(dict.fromkeys(fresh))
            pending += fresh
    return [piece for piece in pending if not isinstance(piece, Reference)]
