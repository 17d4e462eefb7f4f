"""Two things that Saxon does to its whole process: it writes to descriptor 2, and cannot be interrupted."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import tempfile
from collections.abc import Iterator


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
