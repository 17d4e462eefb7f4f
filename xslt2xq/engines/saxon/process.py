"""What Saxon does to its whole process: it writes to descriptor 2, and nothing in Python can interrupt it."""

from __future__ import annotations

import contextlib
import faulthandler
import os
import signal
import sys
import tempfile
from collections.abc import Iterator

LARGE_BYTES = 8 * 2**20


class StandardError:
    """Collects what native code prints. A pipe would fill up, since Saxon holds the interpreter lock."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115

    @contextlib.contextmanager
    def captured(self) -> Iterator[None]:
        sys.stderr.flush()
        original = os.dup(2)
        os.dup2(self._file.fileno(), 2)
        try:
            yield
        finally:
            os.dup2(original, 2)
            os.close(original)

    def take(self) -> str:
        if not self._file.tell():
            return ""
        self._file.seek(0)
        data = self._file.read()
        self._file.seek(0)
        self._file.truncate()
        return data.decode("utf-8", "replace")


class Alarm:
    """A clock that a query can read: a file that is written to once the time is up.

    Saxon's own clock stands still during a query, and only faulthandler's timer runs without the lock.
    """

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self.has_rung = f'unparsed-text("file:///dev/fd/{self._file.fileno()}", "ISO-8859-1") ne ""'
        if not os.path.isdir("/dev/fd"):
            self.has_rung = "false()"

    @contextlib.contextmanager
    def set(self, seconds: float) -> Iterator[None]:
        self._file.seek(0)
        self._file.truncate()
        faulthandler.dump_traceback_later(seconds, file=self._file)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()


def release_memory(freed: int) -> None:
    """Saxon has a heap of its own, so it cannot use what C's keeps of a large tree."""
    if freed > LARGE_BYTES:
        import ctypes

        with contextlib.suppress(AttributeError, OSError, TypeError):  # only glibc has, and needs, this
            ctypes.CDLL(None).malloc_trim(0)


@contextlib.contextmanager
def deadline(seconds: float | None) -> Iterator[None]:
    """End this process with SIGALRM if the block takes longer. Whoever started it reports that."""
    if not seconds or not hasattr(signal, "setitimer"):
        yield
        return
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
