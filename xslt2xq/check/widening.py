"""Rewrite a content model in the operators that selections use. It keeps every word, and may gain some."""

from __future__ import annotations

from xslt2xq.check import regex as r
from xslt2xq.check.regex import Regex

MOST_COUNTED = 100
"""Occurrence bounds are followed up to here."""
_LARGEST_EXPANSION = 2000


def widened(model: Regex[str]) -> Regex[str]:
    parts = [widened(part) for part in model.parts]
    match model:
        case r.Counted():
            return _counted(parts[0], model.low, model.high)
        case r.Interleave():
            return _interleaved(parts)
    return model if tuple(parts) == model.parts else r.rebuilt(model, parts)


def _counted(part: Regex[str], low: int, high: int) -> Regex[str]:
    most = min(MOST_COUNTED, _LARGEST_EXPANSION // part.size)
    if high > most:
        return r.sequence((*[part] * min(low, max(most, 1)), r.star(part)))
    rest: Regex[str] = r.EMPTY
    for _ in range(high - low):
        rest = r.optional(r.sequence((part, rest)))
    return r.sequence((*[part] * low, rest))


def _interleaved(parts: list[Regex[str]]) -> Regex[str]:
    """The number of each part's elements is kept, but not their order within the part."""
    gap = r.star(r.any_of(symbol for part in parts if part.most >= r.MANY for symbol in part.symbols))
    singles: list[Regex[str]] = []
    for part in parts:
        some = r.sequence((r.any_of(part.symbols), gap))
        singles += [some] * part.least + [r.optional(some)] * (part.most - part.least) * (part.most < r.MANY)
    return r.sequence((gap, r.unordered(singles)))
