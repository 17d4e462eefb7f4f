"""The expressions of the language: XPath text with a type, a cost and a meaning that we can compute."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, Self, TypeVar

from xslt2xq.learning.nodes import Node, Nodes

T = TypeVar("T", covariant=True)
U = TypeVar("U")
V = TypeVar("V")

OR, AND, COMPARISON, SUM, PRODUCT, PRIMARY = range(6)
DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NUMBER = re.compile(r"\s*-?(\d+\.?\d*|\.\d+)\s*", re.ASCII)


@dataclass(frozen=True, eq=False)
class Context:
    """A place where an instruction runs. In a template, the position is not to be relied on, and is 0."""

    node: Node
    position: int = 0
    last: int = 0
    group: Nodes = ()
    key: str | None = None
    outer: Context | None = None

    @property
    def level(self) -> int:
        return self.outer.level + 1 if self.outer else 0


Contexts = tuple[Context, ...]


class Key(NamedTuple):
    name: str
    match: str
    use: str


class Variable(NamedTuple):
    """Declared at the top of the loop or template that is `level` deep."""

    name: str
    select: str
    level: int


class Doubt(NamedTuple):
    message: str
    remedy: str


XSLT_2 = "XSLT 2.0"
POSITION = "the context position"
Need = Key | Variable | str


@dataclass(frozen=True, eq=False)
class Expr(Generic[T]):
    text: str
    cost: float
    compute: Callable[[Context], T]
    needs: tuple[Need, ...] = ()
    binding: int = PRIMARY
    doubts: tuple[Doubt, ...] = ()
    _known: dict[Context, Any] = field(default_factory=dict, init=False)

    def at(self, context: Context) -> T:
        found: T | None = self._known.get(context)
        if found is None:
            found = self._known[context] = self.compute(context)
        return found

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"

    def doubting(self, *doubts: Doubt) -> Self:
        return replace(self, doubts=(*self.doubts, *doubts)) if doubts else self


def derive(
    base: Expr[U],
    text: str,
    cost: float,
    function: Callable[[U], V],
    *needs: Need,
    binding: int = PRIMARY,
) -> Expr[V]:
    """A function of one expression. Its cost is added to that of the argument."""
    return Expr(
        text, base.cost + cost, lambda at: function(base.at(at)), (*base.needs, *needs), binding, base.doubts
    )


def combine(
    left: Expr[U], operator: str, right: Expr[U], cost: float, function: Callable[[U, U], V], binding: int
) -> Expr[V]:
    return Expr(
        f"{left.within(binding)} {operator} {right.within(binding + (binding > AND))}",
        left.cost + right.cost + cost,
        lambda at: function(left.at(at), right.at(at)),
        (*left.needs, *right.needs),
        binding,
        (*left.doubts, *right.doubts),
    )


def shared(function: Callable[[Nodes], U]) -> Callable[[Nodes], U]:
    """Work once on nodes that many contexts reach, as all the records of a list reach `../item`."""
    known: dict[int | Nodes, tuple[Nodes, U]] = {}

    def cached(nodes: Nodes) -> U:
        key = nodes if len(nodes) < 8 else id(nodes)  # hashing many nodes would cost what it saves
        if key not in known:
            known[key] = nodes, function(nodes)
        return known[key][1]

    return cached


def quoted(text: str) -> str:
    if "'" not in text:
        return f"'{text}'"
    if '"' not in text:
        return f'"{text}"'
    return "concat(" + ', "\'", '.join(f"'{part}'" for part in text.split("'")) + ")"


def to_number(text: str) -> float:
    return float(text) if _NUMBER.fullmatch(text) else math.nan


def number_text(number: float) -> str:
    if not math.isfinite(number):
        return "NaN"
    return str(int(number)) if number == int(number) else repr(number)
