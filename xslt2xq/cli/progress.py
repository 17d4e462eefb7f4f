"""One line on a terminal that counts documents, with everything else printed above it."""

from __future__ import annotations

import sys
import time

_REDRAW_SECONDS = 0.1
_WIDTH = 30


class Progress:
    def __init__(self, total: int, *, wanted: bool) -> None:
        self._total = total
        self._done = 0
        self._visible = wanted and total > 1 and sys.stderr.isatty()
        self._drawn_at: float | None = None
        self._draw()

    def advance(self) -> None:
        self._done += 1
        is_due = self._drawn_at is None or time.monotonic() - self._drawn_at > _REDRAW_SECONDS
        if is_due or self._done == self._total:
            self._draw()

    def say(self, text: object) -> None:
        self.clear()
        print(text, file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self._drawn_at is not None:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
            self._drawn_at = None

    def _draw(self) -> None:
        if self._visible:
            bar = "#" * (_WIDTH * self._done // self._total)
            print(f"\r[{bar:{_WIDTH}}] {self._done}/{self._total}", end="", file=sys.stderr, flush=True)
            self._drawn_at = time.monotonic()
