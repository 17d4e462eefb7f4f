"""What was measured, and the ratios that follow from it."""

from __future__ import annotations

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xslt2xq.options import DISPATCHES
from xsltmark.cases import Case

SAXON, SAXON_COMPILING, LIBXSLT = "saxon", "saxon+compile", "libxslt"
BASEX, BASEX_XSLT = "basex", "xslt:transform"
COMPILED, PLAIN = "library", "plain"
CONTENDERS = (*DISPATCHES, COMPILED, PLAIN, SAXON, SAXON_COMPILING, LIBXSLT, BASEX, BASEX_XSLT)


class Pair(NamedTuple):
    query: str
    peer: str

    def __str__(self) -> str:
        return f"{self.query} / {self.peer}"


PAIRS = (
    *(Pair(dispatch, SAXON) for dispatch in DISPATCHES),
    Pair(COMPILED, SAXON),
    Pair(PLAIN, COMPILED),
    Pair(COMPILED, LIBXSLT),
    Pair("auto", SAXON_COMPILING),
    Pair("auto", LIBXSLT),
    Pair(BASEX, BASEX_XSLT),
)


@dataclass
class Result:
    case: Case
    translation_ms: float | None = None
    samples_ms: dict[str, list[float]] = field(default_factory=dict)
    """By contender. A query that is wrong has none."""
    failures: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What went wrong with a peer, which is no fault of the query."""
    peak_megabytes: float | None = None

    def median_ms(self, contender: str) -> float | None:
        samples = self.samples_ms.get(contender)
        return statistics.median(samples) if samples else None

    def ratio(self, pair: Pair) -> float | None:
        query, peer = self.median_ms(pair.query), self.median_ms(pair.peer)
        return query / peer if query and peer else None


class Summary(NamedTuple):
    group: str
    pair: Pair
    cases: int
    geometric_mean: float
    median: float
    worst: float
    worst_case: str


def summarize(results: Sequence[Result]) -> list[Summary]:
    summaries = []
    for group in dict.fromkeys(result.case.group for result in results):
        members = [result for result in results if result.case.group == group]
        for pair in PAIRS:
            if ratios := [(ratio, r.case.name) for r in members if (ratio := r.ratio(pair))]:
                mean = statistics.geometric_mean(ratio for ratio, _ in ratios)
                median = statistics.median(ratio for ratio, _ in ratios)
                summaries.append(Summary(group, pair, len(ratios), mean, median, *max(ratios)))
    return summaries
