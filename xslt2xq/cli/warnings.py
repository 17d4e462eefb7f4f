"""Show each warning once, with the other places where it arises."""

from __future__ import annotations

import collections
import dataclasses
import sys
from collections.abc import Callable, Iterable, Sequence

from xslt2xq.diagnostics import Diagnostic

_MOST_PLACES = 12


class Warnings:
    def __init__(self, *, quiet: bool, say: Callable[[object], None] | None = None) -> None:
        self._quiet = quiet
        self._say = say or (lambda text: print(text, file=sys.stderr))
        self._repeats: collections.Counter[str] = collections.Counter()

    def show(self, warnings: Iterable[Diagnostic]) -> None:
        """One that an earlier call has shown is only counted."""
        groups: dict[str, list[Diagnostic]] = {}
        for warning in () if self._quiet else warnings:
            groups.setdefault(warning.message, []).append(warning)
        for message, (first, *others) in groups.items():
            if message not in self._repeats:
                self._say(dataclasses.replace(first, notes=(*first.notes, *_also(first, others))))
            self._repeats[message] += 1

    def sum_up(self) -> None:
        for message, count in self._repeats.items():
            if count > 1:
                self._say(f"warning: for {count} documents in all: {message}")


def _also(first: Diagnostic, others: Sequence[Diagnostic]) -> list[str]:
    places = list(dict.fromkeys((w.file, w.line) for w in (first, *others) if w.file))[1:]
    lines: dict[str, list[str]] = {}
    for file, line in places[:_MOST_PLACES]:
        lines.setdefault(file, []).extend([str(line)] if line else [])
    listed = [
        f"line{'s' * (len(numbers) > 1)} {', '.join(numbers)}"
        if file == first.file and numbers
        else f"{file}:{', '.join(numbers)}".rstrip(":")
        for file, numbers in lines.items()
    ]
    if len(places) > _MOST_PLACES:
        listed.append(f"and {len(places) - _MOST_PLACES} more places")
    return [f"also at {'; '.join(listed)}"] if listed else []
