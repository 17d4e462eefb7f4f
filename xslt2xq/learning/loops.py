"""xsl:for-each and its kin: for each likely alignment, learn the filter, the order and the body."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import TYPE_CHECKING

from xslt2xq.learning import doubt, ordering, ranking
from xslt2xq.learning.alignment import Alignment, shape
from xslt2xq.learning.expressions import COMPARISON, POSITION, Expr
from xslt2xq.learning.guessing import USUAL_FILTER, USUAL_ORDER, Guesses
from xslt2xq.learning.instructions import (
    Apply,
    Body,
    Choose,
    CopyOf,
    ForEach,
    Gap,
    Instruction,
    Plan,
    Sort,
    ValueOf,
    walk,
)
from xslt2xq.learning.nodes import Nodes
from xslt2xq.learning.populations import (
    all_rounds,
    filtered,
    groups,
    lists,
    rounds,
)
from xslt2xq.learning.questions import Best, Rows, Step
from xslt2xq.learning.tidying import separated

if TYPE_CHECKING:
    from xslt2xq.learning.search import Search

_MOST_TRIES = 12
_NEARLY_AS_LIKELY = 2.0
_DEEPEST = 4
_LIKELY = 5.0
_LEAST_FOR_GROUPS = 3.6


@dataclass(frozen=True)
class _Selection:
    select: Expr[Nodes]
    cost: float
    sorts: tuple[Sort, ...] = ()
    guard: Expr[bool] | None = None
    """A condition that must wait until the members are grouped or sorted."""
    gaps: tuple[Gap, ...] = ()
    if_shown: Mapping[str, Expr[Nodes]] = field(default_factory=dict)
    """For each path that just the chosen members have, the selection by it."""


class Loops:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._aligned = cache(Guesses(search).alignments)

    def steps(self, rows: Rows[Nodes], best: Best, whole: bool = False) -> Iterator[Step]:
        floor = max(1.0, ranking.floor(rows.targets, self._search.sources))
        if best.bound < ranking.LOOP + 1.1 + floor or rows.contexts[0].level >= _DEEPEST:
            return
        winner, tries = None, 0
        for unlikeliness, alignment, selection in self._selected(rows, whole, best, floor):
            if winner is not None and unlikeliness > winner + _NEARLY_AS_LIKELY:
                return
            if selection.cost + floor >= best.bound or (selection.gaps and best.plan):
                continue
            bound, steps = best.bound, []
            # A wrong alignment can take long to fail, and must leave work for the right one.
            with self._search.budget.attempt(
                self._search.budget.total / (3 + 3 * tries)
                if tries or unlikeliness > 2 * _LIKELY
                else math.inf
            ):
                steps = list(self._loop(rows, alignment, selection, bound))
            yield from steps
            tries += 1
            if winner is None and best.bound < bound and best.is_complete:
                winner = unlikeliness + max(0.0, best.bound - floor - 10) / 2  # a dear win is a weak one
                if (
                    unlikeliness < _LEAST_FOR_GROUPS
                    and alignment.taken == list(map(len, rows.targets))
                    and not alignment.is_ragged
                ):
                    return
            if (
                tries == (3 if whole else _MOST_TRIES)
                or selection.gaps
                or (self._search.budget.spent and (best.plan or tries > 1))
            ):
                return

    def _selected(
        self, rows: Rows[Nodes], whole: bool, best: Best, floor: float
    ) -> Iterator[tuple[float, Alignment, _Selection]]:
        """Likeliest first. One whose filter or order costs more than was guessed goes back into the queue."""
        waiting: list[tuple[float, Alignment, _Selection]] = []
        for unlikeliness, alignment in itertools.islice(self._ranked(rows, whole, best), _MOST_TRIES):
            while waiting and waiting[0][0] <= unlikeliness:
                yield waiting.pop(0)
            guess = USUAL_FILTER * alignment.is_filtered + USUAL_ORDER * alignment.is_sorted
            if (whole and unlikeliness > 2 * _LIKELY) or (
                best.is_complete and unlikeliness > best.bound + _LIKELY
            ):
                break
            if alignment.population.cost + ranking.LOOP + 0.7 * guess + floor < best.bound:
                selection = self._selection(rows, alignment)
                excess = selection.cost - alignment.population.cost - ranking.LOOP - guess
                if excess > 1.5:
                    bisect.insort(
                        waiting, (unlikeliness + excess, alignment, selection), key=lambda entry: entry[0]
                    )
                else:
                    yield unlikeliness, alignment, selection
        yield from waiting

    def _ranked(self, rows: Rows[Nodes], whole: bool, best: Best) -> Iterator[tuple[float, Alignment]]:
        """Likeliest first. Groups are costly to find, so not where a plain list has done the job."""
        plain = self._aligned(rows, whole, lists)
        is_large = sum(map(len, rows.targets)) > 200
        easy = [entry for entry in plain if entry[0] < (2 * _LIKELY if is_large else _LEAST_FOR_GROUPS)]
        bound = best.bound
        yield from easy
        floor = ranking.floor(rows.targets, self._search.sources)
        if (
            best.bound < bound and best.is_complete
        ) or best.bound < floor + ranking.LOOP + ranking.GROUPING + 2.5:
            rest = plain[len(easy) :]
        else:
            rest = sorted(plain[len(easy) :] + self._aligned(rows, whole, groups), key=lambda entry: entry[0])
        yield from rest[: 2 * _MOST_TRIES]

    def joined(self, rows: Rows[Nodes], glue: str, bound: float) -> Plan | None:
        """One loop that writes all the items, with text between them."""
        best = Best(bound - 1)
        for plan, _ in self.steps(rows, best, whole=True):
            (loop,) = plan.body
            if isinstance(loop, ForEach) and not plan.gaps:
                best.offer(replace(plan, body=(separated(loop, glue),)))
        return best.plan and best.plan.dearer(1)

    def _loop(
        self, rows: Rows[Nodes], alignment: Alignment, selection: _Selection, bound: float
    ) -> Iterator[Step]:
        population = alignment.population
        contexts = tuple(
            context
            for outer, members, chosen in zip(
                rows.contexts, population.members, alignment.chosen, strict=True
            )
            for context in rounds(self._search, outer, [members[index] for index in chosen], population)
        )
        chunks = tuple(chunk for chunks in alignment.chunks for chunk in chunks)
        inner = Rows(self._search.scope(contexts), contexts, chunks)
        plan = self._search.body(inner, bound - selection.cost)
        if plan is None:
            return

        # Those that lack what the body shows are left out for that reason, whatever else they share.
        shown = (one.select.text for one in walk(plan.body) if isinstance(one, ValueOf))
        if path := next((text for text in shown if text in selection.if_shown), None):
            selection = replace(selection, select=selection.if_shown[path])

        def wrap(body: Body) -> Instruction:
            match body:
                case _ if selection.guard:
                    body = (Choose(((selection.guard, body),)),)
                case (Apply(select=only),) if only.text == "." and not population.grouping:
                    return Apply(selection.select, selection.sorts)
                case (CopyOf(select=only),) if (
                    only.text == "." and not population.grouping and not selection.sorts
                ):
                    return CopyOf(selection.select)
            return ForEach(selection.select, body, selection.sorts, population.grouping)

        yield Plan(gaps=selection.gaps) + plan.inside(wrap, selection.cost), alignment.taken

    def _swallows(self, alignment: Alignment) -> bool:
        """Whether it passes off a heading or a mark as a round, by finding some other kind of node for it."""
        nodes, idle = [], []
        for members, chosen, chunks in zip(
            alignment.population.members, alignment.chosen, alignment.chunks, strict=True
        ):
            for index, chunk in zip(chosen, chunks, strict=True):
                nodes.append(members[index].nodes[0])
                words = self._search.sources.evidence(nodes[-1])
                idle.append(
                    all(
                        item.kind in ("text", "line") and words.keys().isdisjoint(item.words)
                        for item in chunk
                    )
                )
        return (
            any(idle)
            and not all(idle)
            and len({(node.test, (node.parent or node).test) for node in nodes}) > 1
        )

    def _selection(self, rows: Rows[Nodes], alignment: Alignment) -> _Selection:
        population = alignment.population
        toll = ranking.COINCIDENCE * self._swallows(alignment) + ranking.UNROLLED * _peels(rows, alignment)
        selection = _Selection(population.select, population.cost + ranking.LOOP + toll)
        candidates = all_rounds(self._search, rows, population)
        scope = self._search.scope(tuple(itertools.chain(*candidates)))
        chosen = [
            [row[index] for index in indexes]
            for row, indexes in zip(candidates, alignment.chosen, strict=True)
        ]
        pairs = [pair for row in chosen for pair in itertools.pairwise(row)]
        kept = list(itertools.chain(*chosen))
        left_out = [
            [at for at in row if at not in taken]
            for row, taken in zip(candidates, map(set, chosen), strict=True)
        ]
        first = next(chunks[0][0] for chunks in alignment.chunks if chunks)

        def failing(reason: str) -> _Selection:
            return replace(
                selection, cost=selection.cost + ranking.GAP, gaps=(Gap(kept[0], node=first, reason=reason),)
            )

        orderings = self._search.orderings(scope)
        if alignment.is_sorted:
            sorts = orderings.find(pairs)
            if sorts is None:
                return failing(f"no sorting puts `{population.select.text}` in the order of the output")
            selection = replace(selection, sorts=sorts, cost=selection.cost + ordering.cost_of(sorts))
        elif not population.grouping:
            selection = replace(
                selection, select=selection.select.doubting(*orderings.doubts_if_unsorted(pairs))
            )
        if not alignment.is_filtered:
            return selection
        options = []
        if test := self._search.conditions(scope).separate(kept, itertools.chain(*left_out)):
            cost = selection.cost + test.cost + 3 * (len(kept) == 1 and not test.is_natural)
            if population.grouping:
                options.append(replace(selection, guard=test.holds, cost=cost + ranking.BRANCH))
            else:
                narrowed = partial(
                    filtered, selection.select, contexts=rows.contexts, kept={at.node for at in kept}
                )
                if_shown = {
                    path.text: narrowed(path.doubting(doubt.rival_condition(path.text, test.holds.text)))
                    for path in self._search.conditions(scope).only_in(kept)
                    if path.text != test.holds.text
                }
                options.append(replace(selection, select=narrowed(test.holds), cost=cost, if_shown=if_shown))
        most = max(map(len, chosen))
        if all(len(row) == most or not rest for row, rest in zip(chosen, left_out, strict=True)):
            beyond = [(row[-1], at) for row, rest in zip(chosen, left_out, strict=True) for at in rest]
            if sorts := orderings.find(pairs + beyond):
                text = "position() = 1" if most == 1 else f"position() <= {most}"
                guard = Expr(text, 3.0, lambda at: at.position <= most, (POSITION,), COMPARISON)
                cost = population.cost + ranking.LOOP + ordering.cost_of(sorts) + guard.cost
                options.append(_Selection(population.select, cost, sorts, guard))
        if len(options) == 2 and abs(options[0].cost - options[1].cost) < 2 and test:
            rival = doubt.first_or_all(most, test.holds.text)
            options = [replace(one, select=one.select.doubting(rival)) for one in options]
        reason = f"no condition picks from `{population.select.text}` just those that the output shows"
        return min(options, key=lambda option: option.cost) if options else failing(reason)


def _peels(rows: Rows[Nodes], alignment: Alignment) -> bool:
    """Whether its one round only takes the first record off a list of others like it."""
    shape_of = partial(shape, sources=rows.scope.sources)
    return rows.scope.is_top and all(
        alignment.is_filtered and taken == 1 < len(items) and shape_of(items[0]) == shape_of(items[1])
        for items, taken in zip(rows.targets, alignment.taken, strict=True)
    )
