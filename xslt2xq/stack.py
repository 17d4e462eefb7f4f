"""Room for the compiler's recursion, which follows the nesting of a stylesheet and its chains of calls."""

from __future__ import annotations

import gc
import sys
import threading
from collections.abc import Callable
from typing import TypeVar

_T = TypeVar("_T")

_FRAMES = 60_000
_STACK_BYTES = 512 * 2**20
"""Address space only: pages are used as the stack grows."""
_LOCK = threading.RLock()


def with_deep_stack(work: Callable[[], _T]) -> _T:
    """Run in a thread with a large stack. The settings are the process's, so one call runs at a time."""
    results: list[_T] = []
    errors: list[BaseException] = []

    @_roomy
    def run() -> None:
        try:
            results.append(work())
        except BaseException as error:
            errors.append(error)

    if threading.current_thread().name == __name__:
        return work()
    with _LOCK:
        thread = threading.Thread(target=run, name=__name__, daemon=True)
        limit, collecting = sys.getrecursionlimit(), gc.isenabled()
        sys.setrecursionlimit(max(limit, _FRAMES))
        gc.disable()  # the trees hold no garbage, and scanning them again and again is not linear
        try:
            _start(thread)
            thread.join()
        finally:
            if not thread.is_alive():
                sys.setrecursionlimit(limit)
            if collecting:
                gc.enable()
    if errors:
        raise errors[0]
    return results[0]


def _roomy(function: Callable[[], None]) -> Callable[[], None]:
    """CPython maps 16 kB for frames each time that a call outgrows the last, and unmaps them on return.

    After one large frame, it has as much room again to spare.
    """
    function.__code__ = function.__code__.replace(co_stacksize=2**16)
    return function


def _start(thread: threading.Thread) -> None:
    size = threading.stack_size(_STACK_BYTES)
    try:
        thread.start()
    except RuntimeError:
        raise OSError(
            f"cannot start the compiler's thread, which needs {_STACK_BYTES // 2**20} MB of address space: "
            "is there a limit, such as ulimit -v?"
        ) from None
    finally:
        threading.stack_size(size)
