"""Work back from a run of output to the members of a population that made it, by their shared words."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from xslt2xq.learning.budget import Budget
from xslt2xq.learning.nodes import Node, Nodes
from xslt2xq.learning.populations import Members, Population
from xslt2xq.learning.sources import Sources

_COMMON = 60
"""A word that more members have is no evidence for any one."""
_WIDEST = 12
_CLOSE = 1e-6

Chunks = list[Nodes]


def label(item: Node) -> str:
    return item.test if item.origin is None else f"hole {item.origin.test}"


def opening(item: Node, sources: Sources) -> str:
    """What tells one kind of item from another. For a line, that is its fixed start."""
    if item.kind != "line":
        return label(item)
    for word in re.finditer(r"[^\W_]+", item.value):
        if word[0].lower() in sources.words or word[0][0].isdigit():
            return item.value[: word.start()] + "\0"
    return item.value


def shape(item: Node, sources: Sources) -> object:
    if item.kind == "line":
        return opening(item, sources), re.sub(r"[\w .'&-]+", "", item.value)
    return (
        label(item),
        sorted(one.name for one in item.attributes),
        list(dict.fromkeys(map(label, item.elements))),
    )


class Evidence:
    """Which members have each word."""

    def __init__(self, members: Members, sources: Sources, budget: Budget) -> None:
        self._sources = sources
        self._budget = budget
        self._size = len(members)
        self._holders: dict[str, dict[int, float]] = {}
        self._scores: dict[Node, dict[int, float]] = {}
        for index, member in enumerate(members):
            for node in member.nodes:
                budget.spend(len(sources.evidence(node)) // 3)
                for word, weight in sources.evidence(node).items():
                    holders = self._holders.setdefault(word, {})
                    holders[index] = max(weight, holders.get(index, 0.0))
            if member.key:
                self._holders.setdefault(member.key.strip().lower(), {})[index] = 1.5

    def scores(self, chunk: Nodes) -> dict[int, float]:
        total: dict[int, float] = {}
        for item in chunk:
            if item not in self._scores:
                self._scores[item] = self._score(item)
            for index, score in self._scores[item].items():
                total[index] = total.get(index, 0.0) + score
        self._budget.spend(2 + len(total) // 2)
        return total

    def _score(self, item: Node) -> dict[int, float]:
        found: dict[int, float] = {}
        for word in (*item.words, item.local.lower()):
            holders = self._holders.get(word, {})
            if len(holders) <= _COMMON:
                # A small number may well be a count or a position.
                worth = (0.3 if word.isdigit() and len(word) < 3 else 1.0) / (len(holders) or 1)
                for index, weight in holders.items():
                    found[index] = found.get(index, 0.0) + weight * worth
        return found

    def likeliest(self, chunk: Nodes) -> list[int]:
        """The members that explain it best; none, if nothing tells them apart."""
        scores = self.scores(chunk)
        top = max(scores.values(), default=0.0)
        best = sorted(index for index, score in scores.items() if score > top - _CLOSE)
        return best if len(best) < self._size or self._size == 1 else []

    def coverage(self, chunk: Nodes, index: int | None, fixed: Container[str] = ()) -> tuple[float, float]:
        """Of the chunk's words from the input: how many this member has, or any does, and how many in all."""
        found = total = 0.0
        for item in chunk:
            for word in item.words:
                if word in self._sources.words and word not in fixed:
                    holders = self._holders.get(word, {})
                    worth = 0.3 if word.isdigit() and len(word) < 3 else 1.0
                    found += worth * min(
                        1.0, float(bool(holders)) if index is None else holders.get(index, 0.0)
                    )
                    total += worth
        return found, total


@dataclass(frozen=True)
class Alignment:
    population: Population
    chunks: tuple[tuple[Nodes, ...], ...]
    """For each row, the output of each round of the loop."""
    chosen: tuple[tuple[int, ...], ...]
    """For each row, the member of each round."""

    @property
    def taken(self) -> list[int]:
        return [sum(map(len, chunks)) for chunks in self.chunks]

    @property
    def is_filtered(self) -> bool:
        return any(
            len(chosen) < len(members)
            for chosen, members in zip(self.chosen, self.population.members, strict=True)
        )

    @property
    def is_ragged(self) -> bool:
        return len({len(chunk) for chunks in self.chunks for chunk in chunks}) > 1

    @property
    def is_sorted(self) -> bool:
        return any(list(chosen) != sorted(chosen) for chosen in self.chosen)


Cutter = Callable[[Nodes, Evidence, int], Chunks | None]


def cutters(targets: Sequence[Nodes], sizes: Sequence[int], sources: Sources) -> Iterator[Cutter]:
    """Ways to cut the start of each row into rounds."""
    longest = max(targets, key=len)
    openings = [opening(item, sources) for item in longest[: 2 * _WIDEST + 1]]
    widths = {1, 2, *(len(items) // size for items, size in zip(targets, sizes, strict=True) if size)}
    widths |= {
        n
        for n in range(1, len(openings) // 2 + 1)
        if openings[:n] == openings[n : 2 * n] and len(set(openings[:n])) > 1
    }
    for width in sorted(width for width in widths if 0 < width <= min(_WIDEST, len(longest)))[:4]:
        yield from _fixed(width, [label(item) for item in longest[:width]])
    if len(longest) > 1:
        yield lambda items, evidence, size: [(item,) for item in items] if len(items) <= size else None
        for lead in range(3):
            for trail in ("none", "same", "all"):
                yield partial(
                    lambda lead, trail, items, evidence, size: _by_owner(items, evidence, lead, trail),
                    lead,
                    trail,
                )
    if len(set(openings)) > 1:
        for spare in (0, 1):
            yield partial(
                lambda spare, items, evidence, size: _by_heading(
                    items[: len(items) - spare], openings[0], sources
                ),
                spare,
            )


def _fixed(width: int, pattern: list[str]) -> Iterator[Cutter]:
    def cut(items: Nodes) -> Chunks:
        return [items[start : start + width] for start in range(0, len(items) - width + 1, width)]

    def run(items: Nodes) -> Chunks:
        return list(itertools.takewhile(lambda chunk: list(map(label, chunk)) == pattern, cut(items)))

    def owned(items: Nodes, evidence: Evidence, size: int) -> Chunks:
        return list(itertools.takewhile(evidence.scores, run(items)))[:size]

    yield lambda items, evidence, size: cut(items)[:size] if len(items) >= size * width else None
    yield lambda items, evidence, size: run(items)
    yield lambda items, evidence, size: run(items)[:-1]
    yield owned
    if width == 1:  # the first of two lists, each in the input's order
        yield lambda items, evidence, size: _rising(run(items), evidence)


def _rising(chunks: Chunks, evidence: Evidence) -> Chunks:
    last = -1
    for count, chunk in enumerate(chunks):
        last = next((index for index in evidence.likeliest(chunk) if index > last), -1)
        if last < 0:
            return chunks[:count]
    return chunks


def _by_heading(items: Nodes, heading: str, sources: Sources) -> Chunks:
    starts = [index for index, item in enumerate(items) if opening(item, sources) == heading]
    if starts[:1] != [0]:
        return []
    return [items[start:end] for start, end in itertools.pairwise([*starts, len(items)])]


def _by_owner(items: Nodes, evidence: Evidence, lead: int, trail: str) -> Chunks | None:
    """A round lasts while the items point to one member. It begins `lead` items before the first."""
    owners: list[int] = []
    spans: list[list[int]] = []
    used = set()
    for index, item in enumerate(items):
        best = evidence.likeliest((item,))
        if owners and owners[-1] in best:
            spans[-1][1] = index + 1
        elif fresh := [member for member in best if member not in used]:
            owners.append(next((member for member in fresh if owners and member > owners[-1]), fresh[0]))
            used.add(owners[-1])
            spans.append([index, index + 1])
    if not spans:
        return []
    starts = [start - lead for start, _ in spans]
    if starts[0] != 0 or any(start < end for start, (_, end) in zip(starts[1:], spans, strict=False)):
        return None
    between = min((start - end for start, (_, end) in zip(starts[1:], spans, strict=False)), default=0)
    if trail == "same" and spans[-1][1] + between > len(items):
        between -= 1
    end = {"none": spans[-1][1], "same": spans[-1][1] + between, "all": len(items)}[trail]
    return [items[start:end] for start, end in itertools.pairwise([*starts, end])]


def assign(chunks: Chunks, evidence: Evidence, size: int) -> tuple[int, ...]:
    """A different member for each chunk, the surest first."""
    scores = [evidence.scores(chunk) for chunk in chunks]
    pairs = sorted(
        (-round(score, 6), row, index) for row, found in enumerate(scores) for index, score in found.items()
    )
    chosen: dict[int, int] = {}
    used = set()
    for _, row, index in pairs:
        if row not in chosen and index not in used:
            chosen[row] = index
            used.add(index)
    spare = (index for index in range(size) if index not in used)
    return tuple(chosen[row] if row in chosen else next(spare) for row in range(len(chunks)))
