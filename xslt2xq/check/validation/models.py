"""Content models as a user reads them, and as they are best run."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import replace

from xslt2xq.check import regex as r
from xslt2xq.check.name_classes import NameClass
from xslt2xq.check.regex import Regex
from xslt2xq.check.vocabulary.model import TEXT, Element
from xslt2xq.check.widening import MOST_COUNTED

_SEPARATORS: dict[type, str] = {r.Sequence: ", ", r.Choice: " | ", r.Interleave: " & "}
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


def countable(element: Element, elements: Mapping[str, Element]) -> Element:
    """With no bound so high that counting up to it would take long."""
    children = _capped(element.children)
    if children is element.children:
        return element
    doubt = f"a lower bound above {_HIGHEST} on a child" if _needs_many(element.children) else element.doubt
    model = f"counted only up to {_HIGHEST}: {shown(element.children, elements)}"
    return replace(element, children=children, model=model, doubt=doubt)


def _needs_many(model: Regex[str]) -> bool:
    return (isinstance(model, r.Counted) and model.low > _HIGHEST) or any(map(_needs_many, model.parts))


def _capped(model: Regex[str]) -> Regex[str]:
    parts = [_capped(part) for part in model.parts]
    if not isinstance(model, r.Counted):
        return model if tuple(parts) == model.parts else r.rebuilt(model, parts)
    return (
        r.plus(parts[0])
        if model.low > _HIGHEST
        else r.counted(parts[0], model.low, min(model.high, _HIGHEST))
    )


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
