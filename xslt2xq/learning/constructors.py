"""A body that makes one node in each row: its name, its attributes and its content."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslt2xq.learning import ranking
from xslt2xq.learning.alignment import shape
from xslt2xq.learning.branching import branch, singles_out
from xslt2xq.learning.instructions import Apply, Copy, CopyOf, Gap, Make, Plan, Text
from xslt2xq.learning.nodes import Node, Nodes
from xslt2xq.learning.questions import Answers, Best, Rows, classes
from xslt2xq.learning.steps import ATTRIBUTES

if TYPE_CHECKING:
    from xslt2xq.learning.search import Search


class Constructors:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._answers = Answers(search.budget)

    def item(self, rows: Rows[Node], bound: float) -> Plan | None:
        return self._answers.get(rows, bound, lambda best: self._item(rows, best))

    def _item(self, rows: Rows[Node], best: Best) -> None:
        items, search = rows.targets, self._search
        first = items[0]
        if all(item.kind == first.kind != "hole" for item in items):
            if first.kind in ("text", "line"):
                plan = search.text(rows.wanting(item.alone for item in items), best.bound)
                best.offer(plan and plan + Plan((Text("\n"),) * (first.kind == "line")))
                return
            self._named(rows, best)
        if (best.is_complete and best.bound < 8) or search.budget.spent:
            return
        by_name = classes(item.test for item in items)
        parts = by_name if len(by_name) > 1 else classes(repr(shape(item, search.sources)) for item in items)
        if 1 < len(parts) <= 5:

            def solve(part: Rows[Node], bound: float) -> Plan | None:
                return search.sequence(part.wanting(item.alone for item in part.targets), bound)

            plan = branch(search.conditions(rows.scope), rows, parts, solve, best.bound)
            best.offer(plan and plan.dearer(ranking.SLIP * singles_out(plan, parts)))

    def _named(self, rows: Rows[Node], best: Best) -> None:
        first = rows.targets[0]
        is_fixed = all(item.name == first.name for item in rows.targets)
        is_copy = first.kind == "element" and all(
            at.node.test == item.test for at, item in zip(rows.contexts, rows.targets, strict=True)
        )
        name: Plan | None = Plan()
        if not is_copy and not is_fixed:
            if any(item.uri != first.uri for item in rows.targets):
                return
            name = self._search.values.solve(
                rows.wanting(item.local for item in rows.targets), min(best.bound, 12), 0
            )
        if name is None or name.gaps:
            return
        # A name that is a value in the input is more likely made from it than fixed.
        toll = 3.0 * (is_fixed and not is_copy and first.local in self._search.sources.values)
        cost = ranking.NODE + toll + (name.cost + ranking.COMPUTED_NAME if name.body else 0)
        content = self._content(rows, best.bound - cost)
        if content and is_copy and not (is_fixed and rows.contexts[0].outer):
            best.offer(content.inside(Copy, cost))
        elif content:
            best.offer(content.inside(lambda body: Make(first, body, name.body or None), cost))

    def _content(self, rows: Rows[Node], bound: float) -> Plan | None:
        if rows.targets[0].kind != "element":
            return self._search.text(rows.wanting(item.alone for item in rows.targets), bound)
        attributes = self._attributes(rows.wanting(item.attributes for item in rows.targets), bound)
        if attributes is None:
            return None
        children = self._search.sequence(
            rows.wanting(item.children for item in rows.targets), bound - attributes.cost
        )
        return children and attributes + children

    def _attributes(self, rows: Rows[Nodes], bound: float) -> Plan | None:
        if not any(rows.targets):
            return Plan()
        own = [context.node.attributes for context in rows.contexts]
        if any(item.origin for items in rows.targets for item in items):
            holes = [{item.origin for item in items if item.origin} for items in rows.targets]
            if any(set(mine) & self._search.shown != found for mine, found in zip(own, holes, strict=True)):
                return None
            silent = tuple(one for mine in own for one in mine if one not in self._search.shown)
            applied = Plan((Apply(ATTRIBUTES, (), silent),), 0.5 + 1.2 * len({one.name for one in silent}))
            rest = self._by_name(
                rows.wanting(tuple(item for item in items if not item.origin) for items in rows.targets),
                bound - applied.cost,
            )
            return rest and applied + rest
        best = Best(bound)
        best.offer(self._by_name(rows, bound))
        is_ragged = len({frozenset(item.name for item in items) for items in rows.targets}) > 1
        copied = [{one.signature for one in mine} for mine in own]
        if any(own) and all(
            mine <= {item.signature for item in items}
            for mine, items in zip(copied, rows.targets, strict=True)
        ):
            others = (
                tuple(item for item in items if item.signature not in mine)
                for mine, items in zip(copied, rows.targets, strict=True)
            )
            rest = self._by_name(rows.wanting(others), best.bound)
            best.offer(rest and Plan((CopyOf(ATTRIBUTES),), 1.0 if is_ragged else 4.0) + rest)
        if is_ragged or not best.is_complete:
            for plan, taken in self._search.loops.steps(rows, best):
                left = rows.wanting(items[count:] for items, count in zip(rows.targets, taken, strict=True))
                rest = self._by_name(left, best.bound - plan.cost)
                best.offer(rest and plan + rest)
        return best.plan

    def _by_name(self, rows: Rows[Nodes], bound: float) -> Plan | None:
        total = Plan()
        for name in dict.fromkeys(item.name for items in rows.targets for item in items):
            one = rows.wanting(tuple(item for item in items if item.name == name) for items in rows.targets)
            best = Best(bound - total.cost)
            if all(one.targets):
                best.offer(self._present(one, best.bound))
            else:
                self._optional(one, best)
            if best.plan is None:
                return None
            total += best.plan
        return total

    def _present(self, rows: Rows[Nodes], bound: float) -> Plan | None:
        return (
            self.item(rows.wanting(items[0] for items in rows.targets), bound) if rows.targets[0] else Plan()
        )

    def _optional(self, rows: Rows[Nodes], best: Best) -> None:
        row = next(row for row, items in enumerate(rows.targets) if items)
        first = rows.targets[row][0]
        for path in rows.scope.paths:
            if (
                path.sample
                and path.sample[0].test == first.test
                and all(
                    [node.signature for node in path.at(context)] == [item.signature for item in items]
                    for context, items in zip(rows.contexts, rows.targets, strict=True)
                )
            ):
                best.offer(Plan((CopyOf(path),), path.cost + 0.5))
        conditions = self._search.conditions(rows.scope)
        best.offer(branch(conditions, rows, classes(map(bool, rows.targets)), self._present, best.bound))
        reason = "no condition tells the elements that have this attribute from those that lack it"
        best.offer(Plan((), ranking.GAP, (Gap(rows.contexts[row], node=first, reason=reason),)))
