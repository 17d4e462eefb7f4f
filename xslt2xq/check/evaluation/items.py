"""What an expression can give: a regular expression over these items describes its sequence."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeGuard

from xslt2xq.analysis.rules import Rule
from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check.regex import Regex
from xslt2xq.check.schema import OTHER_ROOT, OTHER_TYPES
from xslt2xq.check.summary import Output
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt.site import UNNAMED_MODE, Scope


class Node(NamedTuple):
    """A type of node, and what paths and tests have shown about one node of it."""

    type: int
    parent: Node | None = None
    has: frozenset[int] = frozenset()
    """Masks: it has a child or an attribute from each."""
    lacks: int = 0
    values: frozenset[tuple[int, frozenset[str]]] = frozenset()
    """For some of its attributes, or for itself if it is one: the values that remain possible."""
    name: QName | None = None
    """Of a node whose type does not tell its name."""

    def join(self, other: Node) -> Node:
        """What holds of the node after either of two tests."""
        theirs = dict(other.values)
        return Node(
            self.type,
            self.parent,
            self.has & other.has or frozenset(a | b for a in self.has for b in other.has),
            self.lacks & other.lacks,
            frozenset((key, values | theirs[key]) for key, values in self.values if key in theirs),
            self.name,
        )


@dataclass(frozen=True)
class Atom:
    type: str
    """A "string", "number" or "boolean", or "unknown"."""
    text: s.Strings


@dataclass(frozen=True)
class Fragment:
    """What a variable's content makes."""

    content: Output
    loose: bool = False
    """Whether it is a sequence of its own, which `as` asks for, and not a tree."""


Item = Node | Atom | Fragment
Value = Regex[Item]

NUMBER, BOOLEAN = Atom("number", s.NUMERAL), Atom("boolean", s.constant("true", "false"))
STRING, ANY_ATOM = Atom("string", s.ANY), Atom("unknown", s.ANY)
# Nothing is known of a node that has no schema, so it can stand for a node of the input as well.
_ANY_ITEM: Value = r.any_of([*map(Node, OTHER_TYPES), ANY_ATOM])
UNKNOWN = r.star(_ANY_ITEM)
CURRENT_GROUP = QName("", "#group")


def as_node(item: Item) -> Node | None:
    return item if isinstance(item, Node) else Node(OTHER_ROOT) if isinstance(item, Fragment) else None


def is_in_input(item: Item) -> TypeGuard[Node]:
    """Whether it is a node that the input schema describes."""
    return isinstance(item, Node) and item.type not in OTHER_TYPES


class Env(NamedTuple):
    focus: Item
    current: Item
    scope: Scope
    variables: Mapping[QName, Value]
    known: Mapping[x.Expr, bool]
    """The outcome of the tests that led here, for as long as the focus stays."""
    mode: QName = UNNAMED_MODE
    rule: Rule | None = None
    first: bool | None = None
    """Whether the context position is 1."""

    def at(self, item: Item) -> Env:
        """Within an expression."""
        return self._replace(focus=item, known={}, first=None)

    def visiting(self, item: Item) -> Env:
        """Within a loop."""
        return self._replace(focus=item, current=item, known={}, rule=None, first=None)

    def narrow(self, name: QName, value: Value) -> Env:
        return self._replace(variables={**self.variables, name: value})

    def bind(self, name: QName, value: Value) -> Env:
        shadowed = x.VarRef(name)
        known = {test: holds for test, holds in self.known.items() if shadowed not in x.walk(test)}
        return self.narrow(name, value)._replace(known=known)
