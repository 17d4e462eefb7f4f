"""The bounds of a search. Counted work decides what it finds; the clock can only stop it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_WORK_PER_SECOND = 125_000
"""Well under what a core does, so that the count runs out before the clock."""
_BETWEEN_LOOKS = 5_000


class OutOfTime(Exception):
    pass


class _Enough(Exception):
    pass


class Allowance:
    """The count of work at which one attempt is dropped."""

    def __init__(self, until: float) -> None:
        self.until = until


class Budget:
    def __init__(self, seconds: float, progress: Callable[[float], None] | None = None) -> None:
        self.done = 0
        self.total = seconds * _WORK_PER_SECOND
        self._seconds = seconds
        self._started = time.monotonic()
        self._progress = progress
        self._next_look = 0
        self._open: list[Allowance] = []

    @property
    def spent(self) -> bool:
        """From here on, the search takes the first answer to each question."""
        return self.done > self.total

    @contextmanager
    def attempt(self, work: float = math.inf) -> Iterator[Allowance]:
        """A block that is left quietly once its allowance is used."""
        allowance = Allowance(self.done + work)
        self._open.append(allowance)
        try:
            yield allowance
        except _Enough as enough:
            if enough.args[0] is not allowance:
                raise
        finally:
            self._open.pop()

    def spend(self, work: int) -> None:
        self.done += work
        if self.done < self._next_look:
            return
        self._next_look = self.done + _BETWEEN_LOOKS
        self._look_at_clock()
        for allowance in self._open:
            if self.done > allowance.until or (self.spent and allowance.until < math.inf):
                raise _Enough(allowance)

    def _look_at_clock(self) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed > self._seconds:
            raise OutOfTime
        if self._progress:
            self._progress(elapsed / self._seconds)
