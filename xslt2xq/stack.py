"""Room for the compiler's recursion, which follows the nesting of a stylesheet and its chains of calls."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_FRAMES = 60_000
_STACK_BYTES = 512 * 2**20
"""Address space only: pages are used as the stack grows."""
_LOCK = threading.RLock()


def with_deep_stack(work: Callable[[], T]) -> T:
    """Run in a thread with a large stack. The settings are the process's, so one call runs at a time."""
    results: list[T] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    if threading.current_thread().name == __name__:
        return work()
    with _LOCK:
        limit, size, collecting = sys.getrecursionlimit(), threading.stack_size(_STACK_BYTES), gc.isenabled()
        sys.setrecursionlimit(max(limit, _FRAMES))
        gc.disable()  # the trees hold no garbage, and scanning them again and again is not linear
        try:
            thread = threading.Thread(target=run, name=__name__, daemon=True)
            thread.start()
            threading.stack_size(size)
            thread.join()
        finally:
            if not thread.is_alive():
                sys.setrecursionlimit(limit)
            if collecting:
                gc.enable()
    if errors:
        raise errors[0]
    return results[0]
