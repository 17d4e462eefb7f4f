"""The instructions of the language, and plans: a body with its cost and what it leaves unexplained."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from xslt2xq.learning.expressions import Context, Doubt, Expr
from xslt2xq.learning.nodes import Node, Nodes


@dataclass(frozen=True)
class Text:
    text: str
    doubts: tuple[Doubt, ...] = ()


@dataclass(frozen=True)
class ValueOf:
    select: Expr[str]


@dataclass(frozen=True)
class Numbering:
    count: str
    level: str


@dataclass(frozen=True)
class Place:
    """The position in the loop, in letters or Roman numerals."""

    position: Expr[float]
    format: str


@dataclass(frozen=True)
class CopyOf:
    select: Expr[Nodes]


@dataclass(frozen=True)
class Sort:
    select: Expr[object]
    numeric: bool
    descending: bool


@dataclass(frozen=True)
class Apply:
    select: Expr[Nodes]
    sorts: tuple[Sort, ...] = ()
    silent: Nodes = ()
    """Selected nodes of which the output shows nothing, so that a template must drop them."""


@dataclass(frozen=True)
class Make:
    """A new node of any kind but text, named as `like` is unless `name` computes it."""

    like: Node
    body: Body
    name: Body | None = None


@dataclass(frozen=True)
class Copy:
    body: Body


@dataclass(frozen=True)
class Choose:
    branches: tuple[tuple[Expr[bool], Body], ...]
    otherwise: Body = ()


class Grouping(NamedTuple):
    attribute: str
    key: Expr[object]


@dataclass(frozen=True)
class ForEach:
    select: Expr[Nodes]
    body: Body
    sorts: tuple[Sort, ...] = ()
    grouping: Grouping | None = None


Instruction = Text | ValueOf | Numbering | Place | CopyOf | Apply | Make | Copy | Choose | ForEach
Body = tuple[Instruction, ...]


@dataclass(frozen=True)
class Template:
    match: Expr[object]
    body: Body
    priority: float | None = None


@dataclass(frozen=True)
class Gap:
    """A piece of output that a plan does not explain."""

    context: Context
    text: str | None = None
    node: Node | None = None
    expected: str | None = None
    """What the rule that fits the other cases gives here."""
    reason: str | None = None


@dataclass(frozen=True)
class Plan:
    body: Body = ()
    cost: float = 0.0
    gaps: tuple[Gap, ...] = ()

    def __add__(self, other: Plan) -> Plan:
        return Plan(self.body + other.body, self.cost + other.cost, self.gaps + other.gaps)

    def inside(self, wrap: Callable[[Body], Instruction], cost: float) -> Plan:
        return Plan((wrap(self.body),), self.cost + cost, self.gaps)

    def dearer(self, cost: float) -> Plan:
        return replace(self, cost=self.cost + cost)


@dataclass(frozen=True)
class Program:
    templates: tuple[Template, ...]
    cost: float
    gaps: tuple[Gap, ...] = ()
    copies: bool = False
    """Whether the identity template handles the nodes that no other does."""


def walk(body: Body) -> Iterator[Instruction]:
    for instruction in body:
        yield instruction
        match instruction:
            case Make():
                yield from walk((*(instruction.name or ()), *instruction.body))
            case Copy() | ForEach():
                yield from walk(instruction.body)
            case Choose():
                for _, branch in instruction.branches:
                    yield from walk(branch)
                yield from walk(instruction.otherwise)


def expressions_of(instruction: Instruction) -> list[Expr[object]]:
    """Its own, without those of the instructions inside it."""
    match instruction:
        case ValueOf() | CopyOf():
            return [instruction.select]
        case Place():
            return [instruction.position]
        case Apply():
            return [instruction.select, *(sort.select for sort in instruction.sorts)]
        case ForEach():
            key = [instruction.grouping.key] if instruction.grouping else []
            return [instruction.select, *key, *(sort.select for sort in instruction.sorts)]
        case Choose():
            return [test for test, _ in instruction.branches]
    return []
