"""The search for a body: explain the start of each row in every way that is cheap enough, then the rest."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from xslt2xq.learning import ranking
from xslt2xq.learning.alignment import label, opening, shape
from xslt2xq.learning.branching import branch
from xslt2xq.learning.budget import Budget
from xslt2xq.learning.conditions import Conditions
from xslt2xq.learning.constructors import Constructors
from xslt2xq.learning.expressions import Context, Contexts
from xslt2xq.learning.instructions import Apply, Choose, CopyOf, Gap, Plan
from xslt2xq.learning.loops import Loops
from xslt2xq.learning.nodes import Node, Nodes
from xslt2xq.learning.ordering import Orderings
from xslt2xq.learning.pieces import Pieces
from xslt2xq.learning.questions import Answers, Best, Rows, Step, after, classes, patience
from xslt2xq.learning.scope import Scope
from xslt2xq.learning.sources import Sources
from xslt2xq.learning.steps import all_but
from xslt2xq.learning.values import Values

_OBVIOUS = 3.0
"""No loop can beat an item that costs less."""


class Search:
    def __init__(self, sources: Sources, budget: Budget) -> None:
        self.sources = sources
        self.budget = budget
        self.values = Values(self)
        self.loops = Loops(self)
        self.constructors = Constructors(self)
        self.shown: set[Node] = set()
        """The source nodes that have a hole somewhere in the rows that are being solved."""
        # Equal contexts and scopes are one object, so that all that was worked out for them is found again.
        self.context = cache(Context)
        self.scope = cache(self._scope)
        self.conditions = cache(Conditions)
        self.orderings = cache(Orderings)
        self.pieces = cache(Pieces)
        self._answers = Answers(budget)

    def _scope(self, contexts: Contexts, is_light: bool = False) -> Scope:
        return Scope(contexts, self.sources, self.budget, is_light)

    def body(self, rows: Rows[Nodes], bound: float) -> Plan | None:
        """As `sequence`, or a choice by the kind of the context node."""
        best = Best(bound)
        kinds = classes(context.node.test for context in rows.contexts)
        keeps_names = all(
            items[0].local == at.node.local for at, items in zip(rows.contexts, rows.targets, strict=True)
        )
        if 1 < len(kinds) <= 4 and len(kinds) < len(rows.contexts) and not keeps_names:
            best.offer(branch(self.conditions(rows.scope), rows, kinds, self.sequence, best.bound))
        with self.budget.attempt(patience(best.bound) if best.is_complete else math.inf):
            best.offer(self.sequence(rows, best.bound))
        return best.plan

    def sequence(self, rows: Rows[Nodes], bound: float) -> Plan | None:
        if bound <= ranking.floor(rows.targets, self.sources):
            return None
        if not any(rows.targets):
            return Plan()
        return self._answers.get(rows, bound, lambda best: self._sequence(rows, best))

    def text(self, rows: Rows[Nodes], bound: float) -> Plan | None:
        """For rows of one node with a value, or of none."""
        plan = self.values.solve(
            rows.wanting(items[0].value if items else "" for items in rows.targets), bound
        )
        if plan is None or not plan.gaps:
            return plan
        places = {
            context: items[0] for context, items in zip(rows.contexts, rows.targets, strict=True) if items
        }
        return replace(plan, gaps=tuple(replace(gap, node=places.get(gap.context)) for gap in plan.gaps))

    def _sequence(self, rows: Rows[Nodes], best: Best) -> None:
        self.budget.spend(30 + 6 * len(rows.contexts))
        if all(len(items) < 2 and all(item.kind == "text" for item in items) for items in rows.targets):
            best.offer(self.text(rows, best.bound))
            return
        for plan, taken in self._steps(rows, best):
            if plan.cost < best.bound and (rest := self.sequence(after(rows, taken), best.bound - plan.cost)):
                best.offer(plan + rest)
            if best.plan and self.budget.spent:
                return
        if best.plan is None:
            row = next(row for row, items in enumerate(rows.targets) if items)
            size = sum(1 for item in rows.targets[row] for _ in item.walk())
            best.offer(
                Plan((), 2 * ranking.GAP + 10 * size, (Gap(rows.contexts[row], node=rows.targets[row][0]),))
            )

    def _steps(self, rows: Rows[Nodes], best: Best) -> Iterator[Step]:
        direct = sorted(
            [*self._applied(rows), *self._copied(rows)], key=lambda step: (-sum(step[1]), step[0].cost)
        )
        yield from (step for step in direct if step[0].cost < _OBVIOUS + 1)
        if best.is_complete and best.bound < _OBVIOUS:
            return
        if self._is_boilerplate(rows):
            yield from self._one(rows, best)
            if best.is_complete:
                return
        is_ragged = len({tuple(map(label, items)) for items in rows.targets}) > 1
        repeats = self._repeats(rows) or (is_ragged and self._has_computed_names(rows))
        is_regular = len(rows.targets) > 2 and not is_ragged
        if repeats and not is_regular:
            bound = best.bound
            yield from self.loops.steps(rows, best)
            if best.bound < bound and best.is_complete and rows.scope.is_top and self._unrolling(rows):
                return
        yield from (step for step in direct if step[0].cost >= _OBVIOUS + 1)
        heads = {label(items[0]) if items else None for items in rows.targets}
        if len(heads) > 1:
            yield from self._optional(rows, best)
        cost = ranking.GAP
        for plan, taken in self._one(rows, best):
            cost = min(cost, plan.cost)
            yield plan, taken
        if len(heads) == 1:
            yield from self._optional(rows, best)
        is_marked = (
            any(len(items) > 2 and items[0].kind == "text" for items in rows.targets) and not best.is_complete
        )
        is_one_record = (
            rows.scope.is_top and cost > 2 * _OBVIOUS and (not best.is_complete or self._is_small(rows))
        )
        if (
            is_regular
            if repeats
            else (len(heads) > 1 or is_one_record or is_marked or self._is_named_from_input(rows))
        ):
            yield from self.loops.steps(rows, best)

    def _is_boilerplate(self, rows: Rows[Nodes]) -> bool:
        """Whether all rows go on with the same item, which has nothing from the input and does not recur."""
        if not all(rows.targets) or len({items[0].signature for items in rows.targets}) > 1:
            return False
        first = rows.targets[0][0]
        is_data = self._has_data(first) or any(map(str.isdigit, first.value))
        return not (is_data or self._unrolling(rows)) and not any(
            item.signature == first.signature for items in rows.targets for item in items[1:]
        )

    def _repeats(self, rows: Rows[Nodes]) -> bool:
        """Whether the next item looks like the first of several."""
        for items in rows.targets:
            if len(items) > 1:
                first = items[0]
                if first.kind == "line":
                    shapes = [str(shape(item, self.sources)).replace(" ", "") for item in items[:40]]
                    marks = [set(re.findall(r"[^\w\s]", item.value)) for item in items[:2]]
                    if (
                        shapes[0] in shapes[1:]
                        or (rows.scope.is_top and marks[0] and marks[0] == marks[1] and self._has_data(first))
                        or (
                            rows.scope.is_top
                            and self._has_data(first)
                            and not any(map(str.isalpha, opening(first, self.sources)))
                            and len(items) > 2
                            and shapes[1] not in shapes[2:]
                        )
                    ):
                        return True
                elif first.origin or (first.kind != "text" and label(first) in map(label, items[1:])):
                    return True
        return False

    def _has_computed_names(self, rows: Rows[Nodes]) -> bool:
        heads = [
            (context.node, items[0])
            for context, items in zip(rows.contexts, rows.targets, strict=True)
            if items
        ]
        return all(
            item.kind == "element" and (item.local in self.sources.values or f"@{item.local}" in node.named)
            for node, item in heads
        )

    def _is_small(self, rows: Rows[Nodes]) -> bool:
        """Whether the next item could come from one record: it holds no list."""
        return all(
            len(same) < 2
            for items in rows.targets
            for item in items[:1]
            for node in item.walk()
            for same in node.named.values()
        )

    def _is_named_from_input(self, rows: Rows[Nodes]) -> bool:
        items = max(rows.targets, key=len)
        return len(items) > 1 and (
            items[0].local in self.sources.values
            or items[0].local.lower() in self.sources.names
            or items[0].kind == "line"
        )

    def _has_data(self, item: Node) -> bool:
        return not self.sources.words.isdisjoint(item.words)

    def _applied(self, rows: Rows[Nodes]) -> Iterator[Step]:
        """xsl:apply-templates on a path. Nodes that it selects in vain are left to an empty template."""
        runs = [
            tuple(item.origin for item in itertools.takewhile(lambda item: item.origin, items))
            for items in rows.targets
        ]
        if not any(runs):
            return
        inside = {node.test for run in runs for node in run if node}
        names = dict.fromkeys(
            child.name for at in rows.contexts for child in at.node.elements if child in self.shown
        )
        rests = [all_but([name]) for name in names]
        if 1 < len(others := [name for name in names if name not in inside]) < 5:
            rests.append(all_but(others))
        for path in (*rows.scope.paths, *rests):
            if path.reach != "own" or (path.text == "." and not rows.contexts[0].outer) or path.picks > 1:
                continue
            lists = [path.at(context) for context in rows.contexts]
            wanted = [tuple(node for node in nodes if node in self.shown) for nodes in lists]
            if any(wanted) and all(
                run[: len(nodes)] == nodes for run, nodes in zip(runs, wanted, strict=True)
            ):
                silent = tuple(node for nodes in lists for node in nodes if node not in self.shown)
                cost = (
                    0.5
                    + (path.cost - 0.5 if path.text in ("node()", "*") else path.cost)
                    + 1.2 * len({node.test for node in silent})
                )
                yield Plan((Apply(path, (), silent),), cost), [len(nodes) for nodes in wanted]

    def _copied(self, rows: Rows[Nodes]) -> Iterator[Step]:
        heads = {items[0].test for items in rows.targets if items and items[0].kind != "line"}
        if not any(
            head.rpartition(":")[2].lower() in self.sources.names or head.endswith(")") for head in heads
        ):
            return
        self.budget.spend(len(rows.scope.paths) // 2)
        for path in rows.scope.paths:
            if not path.sample or (path.sample[0].test not in heads and path.text[-1] not in "*)]."):
                continue
            taken = []
            for context, items in zip(rows.contexts, rows.targets, strict=True):
                nodes = path.at(context)
                if len(nodes) > len(items) or any(
                    node.signature != item.signature for node, item in zip(nodes, items, strict=False)
                ):
                    break
                taken.append(len(nodes))
            else:
                if any(taken):
                    is_fixed = (
                        path.text.endswith("*")
                        and len({tuple(n.name for n in path.at(at)) for at in rows.contexts}) == 1
                    )
                    yield (
                        Plan(
                            (CopyOf(path),),
                            path.cost + 0.2 + is_fixed + self._unrolling(rows) * path.is_single,
                        ),
                        taken,
                    )

    def _unrolling(self, rows: Rows[Nodes]) -> float:
        """At the top, one example cannot show that a record written on its own is not one of a list."""
        for context, items in zip(rows.contexts, rows.targets, strict=True) if rows.scope.is_top else ():
            # With as many items as the input has records, the first is one of them, whatever it says.
            is_counted = len(items) > 2 and any(
                len(same) == len(items) for same in context.node.below.values()
            )
            is_counted = is_counted and items[0].kind == "element"
            record = items[1].origin if is_counted else None
            if record and len(context.node.below[record.test]) == len(items) and not self._has_data(items[0]):
                return ranking.UNROLLED
            shapes = [shape(item, self.sources) for item in items[:2] if is_counted or self._has_data(item)]
            if len(shapes) == 2 and shapes[0] == shapes[1]:
                return ranking.UNROLLED
        return 0.0

    def _one(self, rows: Rows[Nodes], best: Best) -> Iterator[Step]:
        if all(rows.targets):
            toll = self._unrolling(rows)
            if plan := self.constructors.item(
                rows.wanting(items[0] for items in rows.targets), best.bound - toll
            ):
                yield plan.dearer(toll), [1] * len(rows.targets)

    def _optional(self, rows: Rows[Nodes], best: Best) -> Iterator[Step]:
        """xsl:if around the next item of some rows, or around all that is left of them."""
        everyone = range(len(rows.targets))
        lengths = [len(items) for items in rows.targets]
        heads = [opening(items[0], self.sources) if items else None for items in rows.targets]
        later = {opening(item, self.sources) for items in rows.targets for item in items[1:8]}
        firsts = [head for head in dict.fromkeys(heads) if head is not None]
        firsts = [head for head in firsts if head not in later][:2] or firsts[:2]
        subsets = [(tuple(row for row in everyone if heads[row] == head), False) for head in firsts]
        if len(set(heads) - {None}) == 1 or rows.targets[lengths.index(max(lengths))][0].kind == "line":
            subsets.append((tuple(row for row in everyone if lengths[row] > min(lengths)), False))
        if max(lengths) > 1:
            subsets.append((tuple(row for row in everyone if lengths[row]), True))
        for subset, is_whole in dict.fromkeys(subsets):
            if not 0 < len(subset) < len(lengths) or best.bound < ranking.BRANCH + 2:
                continue
            part, inside = rows.only(subset), set(subset)
            others = [rows.contexts[row] for row in everyone if row not in inside]
            test = self.conditions(rows.scope).for_branch(part.contexts, others)
            if test is None:
                continue
            cost = ranking.BRANCH + test.cost
            if is_whole:
                plan = self.sequence(part, best.bound - cost)
            else:
                plan = self.constructors.item(
                    part.wanting(items[0] for items in part.targets), best.bound - cost
                )
            if plan:
                taken = lengths if is_whole else [int(row in inside) for row in everyone]
                yield plan.inside(partial(lambda test, body: Choose(((test, body),)), test), cost), taken
