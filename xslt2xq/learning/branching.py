"""xsl:choose: a body for each class of rows, and conditions that tell the classes apart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from xslt2xq.learning import ranking
from xslt2xq.learning.conditions import Conditions
from xslt2xq.learning.expressions import POSITION, Expr
from xslt2xq.learning.instructions import Choose, Plan, Text, expressions_of, walk
from xslt2xq.learning.questions import Rows

T = TypeVar("T")


def branch(
    conditions: Conditions,
    rows: Rows[T],
    classes: Sequence[Sequence[int]],
    solve: Callable[[Rows[T], float], Plan | None],
    bound: float,
) -> Plan | None:
    pending = [rows.only(members) for members in classes]
    tested: list[tuple[Expr[bool], Rows[T]]] = []
    total = Plan()
    while len(pending) > 1:
        options = []
        for part in pending:
            others = [context for other in pending if other is not part for context in other.contexts]
            if any(part.targets) and (test := conditions.for_branch(part.contexts, others)):
                options.append((test, part))
        if not options:
            return None
        tested.append(min(options, key=lambda option: option[0].cost))
        pending = [part for part in pending if part is not tested[-1][1]]
        total = total.dearer(ranking.BRANCH + tested[-1][0].cost)
        if total.cost >= bound:
            return None
    bodies = []
    for part in (*(part for _, part in tested), *pending):
        plan = solve(part, bound - total.cost)
        if plan is None:
            return None
        bodies.append(plan.body)
        total += plan
    branches = tuple((test, body) for (test, _), body in zip(tested, bodies, strict=False))
    return total.inside(lambda _: Choose(branches, bodies[-1]), 0)


def singles_out(plan: Plan, classes: Sequence[Sequence[int]]) -> bool:
    """Whether one row gets fixed words of its own for no better reason than its place."""
    (choice,) = plan.body
    assert isinstance(choice, Choose)
    if min(map(len, classes)) > 1 or not any(POSITION in test.needs for test, _ in choice.branches):
        return False
    bodies = (list(walk(body)) for body in (*(body for _, body in choice.branches), choice.otherwise))
    return any(
        any(isinstance(one, Text) and any(map(str.isalnum, one.text)) for one in body)
        and not any(map(expressions_of, body))
        for body in bodies
    )
