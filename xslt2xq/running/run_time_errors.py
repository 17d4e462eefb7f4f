"""From the lines of the query where an error arose to the places in the stylesheet."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Sequence

from xslt2xq.diagnostics import Diagnostic, Location
from xslt2xq.running.runnable import Runnable

_MAX_CALLERS = 8
_CAUSE = re.compile(r", at line (\d+) of the query(?=\)$)")


def located(
    error: Diagnostic, lines: Sequence[int], runnable: Runnable, default: Location | None
) -> Diagnostic:
    """`lines`: where the error was raised, and then the calls that led there."""
    error, lines = _from_pipeline(error, lines)
    # Helpers and dispatchers have no place in the stylesheet, so their callers stand for them.
    frames = [(origin.place, origin.owner) for origin in map(runnable.origin, lines) if origin.place]
    place, owner = frames[0] if frames else (default, None)
    if place is None:
        return error
    # The innermost line of each declaration is enough, however often it recurs.
    callers: dict[tuple[str, str], Location] = {}
    for at, name in frames:
        if name:
            callers.setdefault((at.file, name), at)
    callers.pop((place.file, owner or ""), None)
    notes = [f"called from {name}, {at}" for (_, name), at in callers.items()]
    if len(notes) > _MAX_CALLERS:
        notes[_MAX_CALLERS:] = [f"and {len(notes) - _MAX_CALLERS} more"]
    if owner:
        notes.insert(0, f"in {owner}")
    if place.pointer:
        excerpt, column, hint = place.pointer
        error = dataclasses.replace(error, excerpt=excerpt, column=column, hint=error.hint or hint)
    return dataclasses.replace(error, file=place.file, line=place.line, notes=tuple(notes))


def _from_pipeline(error: Diagnostic, lines: Sequence[int]) -> tuple[Diagnostic, Sequence[int]]:
    """A pipeline's error repeats its code, and that of a p:xslt names the line where it was first raised."""
    message = error.message.removeprefix(f"{error.code}: ")
    first = [int(found[1])] if (found := _CAUSE.search(message)) else []
    return dataclasses.replace(error, message=_CAUSE.sub("", message)), [*first, *lines]
