"""A path, and the ways to lengthen one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from xslt2xq.learning.expressions import (
    Expr,
    Need,
    shared,
)
from xslt2xq.learning.nodes import Node, Nodes, in_document_order

Reach = Literal["own", "up", "aside", "joined"]


@dataclass(frozen=True, eq=False)
class Path(Expr[Nodes]):
    reach: Reach = "own"
    picks: int = 0
    """How many predicates it has."""
    joins: int = 0
    is_open: bool = True
    """Whether more steps are worth trying."""
    is_single: bool = False
    sample: Nodes = ()
    """The nodes that it selects from any of the contexts."""


ATTRIBUTES = Path("@*", 1.0, lambda at: at.node.attributes)


def all_but(names: list[str]) -> Path:
    text = f"node()[not({' or '.join(f'self::{name}' for name in names)})]"
    return Path(
        text,
        0.9 + 0.6 * len(names),
        lambda at: tuple(one for one in at.node.children if one.test not in names),
    )


def extend(base: Path, text: str, cost: float, select: Callable[[Nodes], Nodes], *needs: Need) -> Path:
    once = shared(select)
    return Path(
        text,
        base.cost + cost,
        lambda at: once(base.at(at)),
        (*base.needs, *needs),
        doubts=base.doubts,
        reach=base.reach,
        picks=base.picks,
        joins=base.joins,
    )


def step(base: Path, text: str, cost: float, select: Callable[[Node], Nodes], *needs: Need) -> Path:
    def from_all(nodes: Nodes) -> Nodes:
        if len(nodes) == 1:
            return select(nodes[0])
        return in_document_order(found for node in nodes for found in select(node))

    if base.text == ".":
        whole = f"./{text}" if text.startswith("/") else text
    else:
        whole = f"{base.text.removesuffix('/')}/{text}"
    return extend(base, whole, cost, from_all, *needs)
