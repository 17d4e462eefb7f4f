"""Time contenders in turns, so that a change in the machine's load touches them all alike."""

from __future__ import annotations

import collections
import time
from collections.abc import Callable, Mapping

_MOST_ROUNDS = 200


def race(
    runners: Mapping[str, Callable[[], object]],
    rounds: int,
    seconds: float,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, list[float]]:
    """Milliseconds for each run: a round to warm up, then `rounds`, then more until `seconds` are spent."""
    for run in runners.values():
        run()
    samples: dict[str, list[float]] = {name: [] for name in runners}
    order = collections.deque(runners)
    stop, done = clock() + seconds, 0
    while done < rounds or (done < _MOST_ROUNDS and clock() < stop):
        for name in order:
            before = clock()
            runners[name]()
            samples[name].append(1000 * (clock() - before))
        order.rotate(-1)
        done += 1
    return samples
