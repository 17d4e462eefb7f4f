"""The ways in which a population could have made a run of output, with a guess at how likely each is."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from xslt2xq.learning.alignment import Alignment, Cutter, Evidence, assign, cutters, shape
from xslt2xq.learning.nodes import Nodes, words_of
from xslt2xq.learning.populations import Members, Population, all_rounds
from xslt2xq.learning.questions import Rows
from xslt2xq.learning.steps import Path

if TYPE_CHECKING:
    from xslt2xq.learning.search import Search

_MOST_POPULATIONS = 30
USUAL_FILTER, USUAL_ORDER = 3.0, 2.5
"""What they usually cost."""


class Guesses:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._evidence: dict[Members, Evidence] = {}

    def alignments(
        self,
        rows: Rows[Nodes],
        whole: bool,
        populations: Callable[[Search, Rows[Nodes]], Iterator[Population]],
    ) -> list[tuple[float, Alignment]]:
        """Each with a guess at how unlikely it is, on the scale of costs."""
        sources = self._search.sources
        promising, found = [], []
        for population in populations(self._search, rows):
            evidence = [self._evidence_for(members) for members in population.members]
            shares = [
                one.coverage(items[:6], None) for one, items in zip(evidence, rows.targets, strict=True)
            ]
            fits = sum(map(len, population.members)) == sum(map(len, rows.targets))
            promising.append((population.cost + 12 * (1 - _share(shares)) - 2 * fits, population, evidence))
        promising.sort(key=lambda entry: entry[0])
        is_large = sum(map(len, rows.targets)) > 200
        for _, population, evidence in promising[: _MOST_POPULATIONS // (5 if is_large else 1)]:
            seen = set()
            for cutter in cutters(rows.targets, [len(members) for members in population.members], sources):
                self._search.budget.spend(3 + 2 * len(rows.targets))
                chunks = _cut(cutter, rows, population, evidence)
                if chunks is None or chunks in seen:
                    continue
                seen.add(chunks)
                if whole and not all(
                    len(row) == len(items) for row, items in zip(chunks, rows.targets, strict=True)
                ):
                    continue
                for chosen in dict.fromkeys(self._assignments(rows, population, chunks, evidence)):
                    alignment = _in_any_order(Alignment(population, chunks, chosen))
                    if (unlikeliness := self._unlikeliness(rows, alignment, evidence)) is not None:
                        found.append((unlikeliness, alignment))
        return sorted(found, key=lambda entry: entry[0])

    def _evidence_for(self, members: Members) -> Evidence:
        if members not in self._evidence:
            self._evidence[members] = Evidence(members, self._search.sources, self._search.budget)
        return self._evidence[members]

    def _assignments(
        self,
        rows: Rows[Nodes],
        population: Population,
        chunks: tuple[tuple[Nodes, ...], ...],
        evidence: list[Evidence],
    ) -> Iterator[tuple[tuple[int, ...], ...]]:
        sizes = [len(members) for members in population.members]
        yield tuple(
            assign(list(row), one, size) for row, one, size in zip(chunks, evidence, sizes, strict=True)
        )
        if all(len(row) == size for row, size in zip(chunks, sizes, strict=True)):
            yield tuple(tuple(range(size)) for size in sizes)
            return
        likeliest = [
            [one.likeliest(chunk) for chunk in row] for row, one in zip(chunks, evidence, strict=True)
        ]
        is_clear = all(len(members) == 1 for row in likeliest for members in row)
        share = _share(
            [one.coverage(chunk, None) for row, one in zip(chunks, evidence, strict=True) for chunk in row]
        )
        is_rest = all(
            len(row) >= len(items) - 1 or items[len(row)].test != items[0].test
            for row, items in zip(chunks, rows.targets, strict=True)
        )
        if (
            is_clear
            or share < 0.7
            or not is_rest
            or (not rows.scope.is_top and population.cost > 1.6)
            or population.grouping
            or population.cost > 2
            or any(len(chunk) > 1 for row in chunks for chunk in row)
        ):
            return
        # Where words do not tell the members apart, a condition that picks as many may.
        candidates = all_rounds(self._search, rows, population)
        conditions = self._search.conditions(self._search.scope(tuple(itertools.chain(*candidates)), True))
        bits = [[conditions.mask([context]) for context in row] for row in candidates]
        total, found = sum(map(len, chunks)), 0
        for mask in conditions.masks_of_size(total):
            chosen = tuple(tuple(index for index, bit in enumerate(row) if mask & bit) for row in bits)
            if all(
                len(indexes) == len(row)
                and all(index in members or not members for index, members in zip(indexes, row, strict=True))
                for indexes, row in zip(chosen, likeliest, strict=True)
            ):
                yield chosen
                if (found := found + 1) == 3:
                    return

    def _unlikeliness(
        self, rows: Rows[Nodes], alignment: Alignment, evidence: list[Evidence]
    ) -> float | None:
        sources = self._search.sources
        self._search.budget.spend(30 + 4 * sum(alignment.taken))
        rounds = [chunk for chunks in alignment.chunks for chunk in chunks]
        words = [{word for item in chunk for word in item.words} for chunk in rounds[:10]]
        fixed = set.intersection(*words) if len(words) > 2 else set()
        shares = [
            one.coverage(chunk, index, fixed)
            for one, chunks, chosen in zip(evidence, alignment.chunks, alignment.chosen, strict=True)
            for chunk, index in zip(chunks, chosen, strict=True)
        ]
        share = _share(shares)
        is_once = max(map(len, alignment.chunks)) == 1
        is_plain = not (
            alignment.is_filtered or alignment.is_sorted or alignment.population.grouping
        ) and all(len(chunk) == 1 for chunk in rounds)
        if share < 0.3 and sum(total for _, total in shares) > len(shares) and not is_plain:
            return None
        has_list = any(
            len(chunk) > 2 and shape(chunk[1], sources) == shape(chunk[2], sources) for chunk in rounds
        )
        if is_once and (
            share < 0.8 or not any(found for found, _ in shares) or (has_list and rows.scope.is_top)
        ):
            return None
        is_blind = not any(found > 0.5 for found, _ in shares)
        is_remote = isinstance(alignment.population.select, Path) and alignment.population.select.reach in (
            "up",
            "aside",
        )
        if (is_remote and (is_blind or share < 0.8 or is_once)) or (
            is_blind and alignment.is_filtered and (alignment.is_sorted or alignment.population.cost > 2)
        ):
            return None
        rests = [items[taken:] for items, taken in zip(rows.targets, alignment.taken, strict=True)]
        stops_short = any(
            rest and chunks and shape(rest[0], sources) in (shape(item, sources) for item in chunks[-1])
            for rest, chunks in zip(rests, alignment.chunks, strict=True)
        )
        ragged = alignment.is_ragged
        uneven = len(set(map(len, rests))) > 1
        costs = (
            USUAL_FILTER * alignment.is_filtered
            + USUAL_ORDER * alignment.is_sorted
            + 3.0 * stops_short
            + any(rests)
            + ragged
            + uneven
            + 2 * is_once
        )
        strangers = sum(not found for found, total in shares if total > 0.5) / len(shares)
        keys = [
            members[index].key
            for members, chosen in zip(alignment.population.members, alignment.chosen, strict=True)
            for index in chosen
        ]
        costs += 4 * any(
            key and not shown.issuperset(words_of(key)) for key, shown in zip(keys, words, strict=False)
        )
        costs -= 2.5 * (all(keys) and not alignment.is_filtered and share > 0.9 and not is_once)
        labels = {item.test for chunks in alignment.chunks for chunk in chunks[:-1] for item in chunk}
        costs += 2 * (
            ragged
            and any(
                item.test not in labels
                for chunks in alignment.chunks
                for chunk in chunks[-1:]
                for item in chunk
            )
        )
        costs += 3 * (alignment.is_filtered and (is_remote or alignment.population.select.text.endswith("*")))
        costs += 3 * (alignment.population.select.text.endswith("//*") and (alignment.is_sorted or ragged))
        share = max(share, 0.6) if is_plain else share
        is_mixed = len({repr(shape(chunk[0], sources)) for chunk in rounds[:30]}) > 1
        costs += 1.5 * (is_mixed and ragged) + 2 * (is_once and stops_short)
        return (
            alignment.population.cost
            + (4 if is_plain else 10) * strangers
            + 2 * is_blind
            + 12 * (1 - share)
            + costs
        )


def _cut(
    cutter: Cutter, rows: Rows[Nodes], population: Population, evidence: list[Evidence]
) -> tuple[tuple[Nodes, ...], ...] | None:
    found = []
    for items, members, one in zip(rows.targets, population.members, evidence, strict=True):
        chunks = cutter(items, one, len(members)) if members else []
        if chunks is None or len(chunks) > len(members):
            return None
        found.append(tuple(chunks))
    return tuple(found) if any(found) else None


def _share(shares: list[tuple[float, float]]) -> float:
    total = sum(total for _, total in shares)
    return sum(found for found, _ in shares) / total if total else 0.8


def _in_any_order(alignment: Alignment) -> Alignment:
    """Attributes have no order to explain."""
    if next(chunks[0][0] for chunks in alignment.chunks if chunks).kind != "attribute":
        return alignment
    rows = [
        sorted(zip(chosen, chunks, strict=True), key=lambda pair: pair[0])
        for chosen, chunks in zip(alignment.chosen, alignment.chunks, strict=True)
    ]
    return Alignment(
        alignment.population,
        tuple(tuple(c for _, c in row) for row in rows),
        tuple(tuple(i for i, _ in row) for row in rows),
    )
