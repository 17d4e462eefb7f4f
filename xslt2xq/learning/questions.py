"""What the parts of the search ask each other: a body that makes these outputs in these contexts."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from xslt2xq.learning.budget import Budget
from xslt2xq.learning.expressions import Contexts
from xslt2xq.learning.instructions import Plan
from xslt2xq.learning.nodes import Nodes
from xslt2xq.learning.scope import Scope

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Rows(Generic[T]):
    """Some contexts of a scope, each with the output that it must give."""

    scope: Scope
    contexts: Contexts
    targets: tuple[T, ...]

    def wanting(self, targets: Iterable[U]) -> Rows[U]:
        return Rows(self.scope, self.contexts, tuple(targets))

    def only(self, rows: Sequence[int]) -> Rows[T]:
        return Rows(self.scope, tuple(self.contexts[n] for n in rows), tuple(self.targets[n] for n in rows))


Step = tuple[Plan, Sequence[int]]
"""A plan for the start of each row, and how many items of each it accounts for."""


def after(rows: Rows[Nodes], taken: Sequence[int]) -> Rows[Nodes]:
    return rows.wanting(items[count:] for items, count in zip(rows.targets, taken, strict=True))


def classes(labels: Iterable[Hashable]) -> list[list[int]]:
    """The row numbers for each label, in order of appearance."""
    found: dict[Hashable, list[int]] = {}
    for row, label in enumerate(labels):
        found.setdefault(label, []).append(row)
    return list(found.values())


def patience(cost: float) -> float:
    """The work that goes into bettering an answer. The dearer it is, the likelier there is a better."""
    return 15_000 + 400 * cost**2


class Best:
    """The cheapest plan so far. Only what costs less than `bound` is of use."""

    def __init__(self, bound: float, on_answer: Callable[[Plan], None] | None = None) -> None:
        self._on_answer = on_answer
        self.bound = bound
        self.plan: Plan | None = None

    def offer(self, plan: Plan | None) -> None:
        if plan and plan.cost < self.bound - 1e-9:
            self.plan, self.bound = plan, plan.cost
            if self._on_answer and self.is_complete:
                self._on_answer(plan)

    @property
    def is_complete(self) -> bool:
        """Whether it explains all, or all but what looks like a slip of the hand."""
        return self.plan is not None and all(gap.expected is not None for gap in self.plan.gaps)


class Answers:
    """Remembers each answer, and for a failure the bound under which it was sought."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget
        self._known: dict[Hashable, Plan | float] = {}

    def get(self, question: Hashable, bound: float, solve: Callable[[Best], None]) -> Plan | None:
        known = self._known.get(question, 0.0)
        if isinstance(known, Plan):
            return known if known.cost < bound else None
        if bound <= known:
            return None
        self._known[question] = bound  # also ends a question that leads back to itself
        try:
            with self._budget.attempt() as allowance:

                def limit(plan: Plan) -> None:
                    allowance.until = min(allowance.until, self._budget.done + patience(plan.cost))

                best = Best(bound, limit)
                solve(best)
        finally:
            self._known[question] = known
        self._known[question] = best.plan or bound
        return best.plan
