"""The ways in which a population could have made a run of output, with a guess at how likely each is."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

from xslt2xq.learning.alignment import Alignment, Cutter, Evidence, assign, cutters, opening, shape
from xslt2xq.learning.nodes import Nodes, words_of
from xslt2xq.learning.populations import Members, Population, all_rounds
from xslt2xq.learning.questions import Rows
from xslt2xq.learning.steps import Path

if TYPE_CHECKING:
    from xslt2xq.learning.search import Search

_MOST_POPULATIONS = 30
_SURE = 7.5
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
                    self._search.budget.spend(30 + 4 * sum(alignment.taken))
                    signs = _Signs(rows, alignment, evidence)
                    if not signs.rule_it_out:
                        found.append((signs.unlikeliness, alignment))
            if is_large and any(unlikeliness < _SURE for unlikeliness, _ in found):
                break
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
            or sum(sizes) > max(300, 50 * sum(map(len, chunks)))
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


class _Signs:
    """What speaks for and against an alignment, before anything is learned for it."""

    def __init__(self, rows: Rows[Nodes], alignment: Alignment, evidence: list[Evidence]) -> None:
        self._rows = rows
        self._alignment = alignment
        self._population = population = alignment.population
        self._shape = partial(shape, sources=rows.scope.sources)
        self._rounds = [chunk for chunks in alignment.chunks for chunk in chunks]
        self._words = [{word for item in chunk for word in item.words} for chunk in self._rounds[:10]]
        fixed = set.intersection(*self._words) if len(self._words) > 2 else set()
        self._shares = [
            one.coverage(chunk, index, fixed)
            for one, chunks, chosen in zip(evidence, alignment.chunks, alignment.chosen, strict=True)
            for chunk, index in zip(chunks, chosen, strict=True)
        ]
        self._share = _share(self._shares)
        self._is_once = max(map(len, alignment.chunks)) == 1
        self._is_blind = not any(found > 0.5 for found, _ in self._shares)
        self._is_remote = isinstance(population.select, Path) and population.select.reach in ("up", "aside")
        is_whole = not (alignment.is_filtered or alignment.is_sorted or population.grouping)
        self._is_plain = is_whole and all(len(chunk) == 1 for chunk in self._rounds)

    @property
    def rule_it_out(self) -> bool:
        alignment, share = self._alignment, self._share
        if share < 0.3 and sum(total for _, total in self._shares) > len(self._shares) and not self._is_plain:
            return True
        if self._is_once:
            has_list = any(
                len(chunk) > 2 and self._shape(chunk[1]) == self._shape(chunk[2]) for chunk in self._rounds
            )
            if (
                share < 0.8
                or not any(found for found, _ in self._shares)
                or (has_list and self._rows.scope.is_top)
            ):
                return True
        if self._is_remote and (self._is_blind or share < 0.8 or self._is_once):
            return True
        return self._is_blind and alignment.is_filtered and (alignment.is_sorted or self._population.cost > 2)

    @property
    def unlikeliness(self) -> float:
        return self._population.cost + self._of_words() + self._of_selection() + self._of_cuts()

    def _of_words(self) -> float:
        """Where each member gives one item in order, words that do not match are probably computed."""
        strangers = sum(not found for found, total in self._shares if total > 0.5) / len(self._shares)
        share = max(self._share, 0.6) if self._is_plain else self._share
        return (4 if self._is_plain else 10) * strangers + 2 * self._is_blind + 12 * (1 - share)

    def _of_selection(self) -> float:
        alignment, path = self._alignment, self._population.select.text
        keys = [
            members[index].key
            for members, chosen in zip(self._population.members, alignment.chosen, strict=True)
            for index in chosen
        ]
        hides_key = any(
            key and not shown.issuperset(words_of(key)) for key, shown in zip(keys, self._words, strict=False)
        )
        shows_groups = all(keys) and not alignment.is_filtered and self._share > 0.9 and not self._is_once
        sifts_anything = alignment.is_filtered and (self._is_remote or path.endswith("*"))
        shuffles_anything = path.endswith("//*") and (alignment.is_sorted or alignment.is_ragged)
        usual = USUAL_FILTER * alignment.is_filtered + USUAL_ORDER * alignment.is_sorted
        return usual + 4 * hides_key - 2.5 * shows_groups + 3 * sifts_anything + 3 * shuffles_anything

    def _of_cuts(self) -> float:
        alignment = self._alignment
        rests = [items[taken:] for items, taken in zip(self._rows.targets, alignment.taken, strict=True)]
        stops_short = any(
            rest and chunks and self._shape(rest[0]) in map(self._shape, chunks[-1])
            for rest, chunks in zip(rests, alignment.chunks, strict=True)
        )
        total = any(rests) + (len(set(map(len, rests))) > 1) + 3.0 * stops_short
        if self._is_once:
            total += 2 + 2 * stops_short
        if alignment.is_ragged:
            usual = {item.test for chunks in alignment.chunks for chunk in chunks[:-1] for item in chunk}
            takes_footer = any(
                item.test not in usual for chunks in alignment.chunks if chunks for item in chunks[-1]
            )
            starts_vary = len({repr(self._shape(chunk[0])) for chunk in self._rounds[:30]}) > 1
            total += 1 + 2 * takes_footer + 1.5 * starts_vary
        elif len(self._rounds[0]) > 1:  # rounds of unequal length can add up to an even cut by chance
            total += 2.5 * (
                len({opening(chunk[0], self._rows.scope.sources) for chunk in self._rounds[:30]}) > 1
            )
        return total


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
