"""Content models as a user reads them, and as they are best run."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

from xslt2xq.check import regex as r
from xslt2xq.check.name_classes import NameClass
from xslt2xq.check.regex import Regex
from xslt2xq.check.vocabulary.model import TEXT, Element
from xslt2xq.check.widening import MOST_COUNTED

_SEPARATORS = {r.Sequence: ", ", r.Choice: " | ", r.Interleave: " & "}
_HIGHEST = 2 * MOST_COUNTED


def label(key: str, elements: Mapping[str, Element]) -> str:
    return "text" if key == TEXT else elements[key].label if key in elements else key


def shown(model: Regex[str], elements: Mapping[str, Element]) -> str:
    """In the notation of a DTD, with & for interleaving and braces for counts."""
    if isinstance(model, r.Symbol):
        return label(model.value, elements)
    parts = [shown(part, elements) for part in model.parts if part is not r.EMPTY]
    match model:
        case r.Star():
            return f"{parts[0]}*"
        case r.Counted():
            return f"{parts[0]}{{{model.low},{model.high}}}"
        case r.Choice():
            parts = list(dict.fromkeys(parts))
    for at in reversed(range(1, len(parts) * isinstance(model, r.Sequence))):
        if parts[at] == f"{parts[at - 1]}*":
            parts[at - 1 : at + 1] = [f"{parts[at - 1]}+"]
    text = parts[0] if len(parts) == 1 else f"({_SEPARATORS[type(model)].join(parts)})"
    return text + "?" * (r.EMPTY in model.parts)


def capped(model: Regex[str]) -> Regex[str]:
    """With no upper bound so high that counting up to it would take long. It only loses words."""
    parts = [capped(part) for part in model.parts]
    match model:
        case r.Counted():
            return r.counted(parts[0], model.low, min(model.high, max(model.low, _HIGHEST)))
        case _ if tuple(parts) == model.parts:
            return model
        case r.Star():
            return r.star(parts[0])
        case r.Choice():
            return r.choice(parts)
    return r.interleave(parts) if isinstance(model, r.Interleave) else r.sequence(parts)


def tracks(model: Regex[str], elements: Mapping[str, Element]) -> tuple[Regex[str], ...]:
    """Interleaved parts with no name in common are run one by one, so that their states do not multiply."""
    if not isinstance(model, r.Interleave):
        return (model,)
    names = []
    for part in model.parts:
        names.append(NameClass())
        for key in part.symbols:
            names[-1] |= (key != TEXT and elements[key].names) or NameClass()
    shared = any(a & b for a, b in itertools.combinations(names, 2))
    return (model,) if shared or sum(TEXT in part.symbols for part in model.parts) > 1 else model.parts
