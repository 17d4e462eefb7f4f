"""What can be computed in the contexts of one loop or template: its paths, fields and numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import cached_property

from xslt2xq.learning.budget import Budget
from xslt2xq.learning.expressions import (
    POSITION,
    SUM,
    XSLT_2,
    Contexts,
    Expr,
    Variable,
    derive,
    shared,
    to_number,
)
from xslt2xq.learning.nodes import Node, Nodes
from xslt2xq.learning.paths import Paths
from xslt2xq.learning.sources import Sources
from xslt2xq.learning.steps import Path


def first_value(nodes: Nodes) -> str:
    return nodes[0].value if nodes else ""


def _total(nodes: Nodes) -> float:
    total = 0.0
    for node in nodes:  # in order and uncompensated, as a processor adds
        total += to_number(node.value)
    return total


def _extreme(best: Callable[..., float]) -> Callable[[Nodes], float]:
    return lambda nodes: best((to_number(node.value) for node in nodes), default=math.nan)


class Scope:
    def __init__(self, contexts: Contexts, sources: Sources, budget: Budget, is_light: bool = False) -> None:
        self._is_light = is_light
        self.contexts = contexts
        self.sources = sources
        self.budget = budget

    @cached_property
    def is_top(self) -> bool:
        """Whether it has one context for each example, and so little to generalise from."""
        first = self.contexts[0]
        is_lone = len({context.node.root for context in self.contexts}) == len(self.contexts)
        return is_lone and first.node.kind != "token" and (bool(first.outer) or not first.node.ancestors)

    @cached_property
    def paths(self) -> list[Path]:
        return Paths(self.contexts, self.sources, self.budget, self._is_light).all()

    @cached_property
    def valued(self) -> list[Path]:
        # node() is left out, since a processor finds the indentation among its nodes.
        paths = [path for path in self.paths if path.sample and not path.text.endswith("node()")]
        return [path for path in paths if all(node.has_value for node in path.sample)]

    @cached_property
    def fields(self) -> list[Expr[str]]:
        """Single strings: values and names."""
        found = [derive(path, path.text, 0, first_value) for path in self.valued if path.is_single]
        if self.contexts[0].key is not None:
            found.append(Expr("current-grouping-key()", 0.8, lambda at: at.key or ""))
        for path in self.paths:
            if (
                path.is_single
                and path.text in (".", "..", "*")
                and len({node.name for node in path.sample}) > 1
            ):
                function = "local-name" if any(node.uri for node in path.sample) else "name"
                text = f"{function}({path.text if path.text != '.' else ''})"
                found.append(derive(path, text, 0.4, lambda nodes: nodes[0].local if nodes else ""))
        return sorted(found, key=lambda field: field.cost)

    @cached_property
    def numbers(self) -> list[Expr[float]]:
        found = list(self._positions())
        for path in self.paths:
            if path.text == "node()":
                continue
            if (
                not path.is_single
                or (path.picks and path.reach == "own")
                or path.reach == "joined"
                or path.text.startswith("ancestor::")
            ):
                if not (path.sample[0].kind == "attribute" and path.picks):
                    found.append(derive(path, f"count({path.text})", 1.0, lambda nodes: float(len(nodes))))
            elif (
                path.reach == "own"
                and path.sample[0].kind == "element"
                and not all(map(path.at, self.contexts))
            ):
                found.append(derive(path, f"count({path.text})", 1.5, lambda nodes: float(len(nodes))))
        for path in self.valued:
            found += self._measures(path)
        return sorted(found, key=lambda number: number.cost)

    def _measures(self, path: Path) -> Iterator[Expr[float]]:
        values = [node.value for node in path.sample]
        self.budget.spend(len(values))
        if not path.is_single and not path.picks and len(set(values)) < len(values):
            count = shared(lambda nodes: float(len({node.value for node in nodes})))
            yield derive(path, f"count(distinct-values({path.text}))", 3.0, count, XSLT_2)
        if any(math.isnan(to_number(value)) for value in values):
            return
        if path.is_single:
            yield derive(path, path.text, 0, lambda nodes: to_number(first_value(nodes)))
        if not path.is_single or not all(map(path.at, self.contexts)):
            yield derive(path, f"sum({path.text})", 1.0, shared(_total))
        if not path.is_single and path.reach != "aside":
            yield derive(path, f"max({path.text})", 1.6, shared(_extreme(max)), XSLT_2)
            yield derive(path, f"min({path.text})", 1.6, shared(_extreme(min)), XSLT_2)
            mean = shared(lambda nodes: _total(nodes) / len(nodes) if nodes else math.nan)
            yield derive(path, f"avg({path.text})", 1.8, mean, XSLT_2)

    def _positions(self) -> Iterator[Expr[float]]:
        def rank(node: Node | None) -> float:
            return node.parent.ranks[node] + 1.0 if node and node.parent else math.nan

        first = self.contexts[0]
        if first.position:
            yield Expr("position()", 1.5, lambda at: float(at.position), (POSITION,))
            yield Expr("last()", 3.0, lambda at: float(at.last), (POSITION,))
        if first.outer and first.outer.position:
            variable = Variable(f"position{first.outer.level}", "position()", first.outer.level)
            yield Expr(f"${variable.name}", 2.5, lambda at: float((at.outer or at).position), (variable,))
        if (
            not self.is_top
            and all(at.node.test == first.node.test for at in self.contexts)
            and first.node.kind == "element"
        ):
            text = f"count(preceding-sibling::{first.node.name}) + 1"
            yield Expr(text, 3.0, lambda at: rank(at.node), binding=SUM)
