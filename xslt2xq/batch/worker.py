"""A process that does a job for one source after another.

Engines crash, hang and cannot be interrupted, so they never run in the process that writes the files.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Sequence
from typing import IO, Protocol

from xslt2xq.diagnostics import Diagnostic
from xslt2xq.engines.interface import Outcome, Source
from xslt2xq.engines.stacks import saxon_stack_bytes

_START = "from xslt2xq.batch.worker import serve; serve({})"


class Job(Protocol):
    def __call__(self, source: Source) -> Outcome: ...

    def out_of_time(self) -> Diagnostic:
        """What to say when the job ends its own process with SIGALRM."""


class Worker:
    """Started before the job is known, so that it loads Saxon while the stylesheet is being compiled."""

    def __init__(self, depth: int | None = None) -> None:
        """`depth`: how many nested calls its stack must have room for."""
        self._stack_bytes = saxon_stack_bytes(depth)
        self._job: Job | None = None
        self._stopped = False
        self._lock = threading.Lock()
        self._start()

    def _start(self) -> None:
        # -P keeps the current folder, which may hold a stranger's files, off the module path.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START.format(self._stack_bytes)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        self._job = None

    def run(self, job: Job, sources: Sequence[Source]) -> list[Outcome]:
        """A source that was in hand when the process died gets one more try."""
        outcomes: list[Outcome] = []
        died_on = None
        while len(outcomes) < len(sources):
            with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
                self._exchange(job, sources[len(outcomes) :], outcomes)
                break
            status = self._restart()
            if status is None:
                break
            if status == -getattr(signal, "SIGALRM", 0):
                outcomes.append(Outcome(error=job.out_of_time()))
            elif died_on == len(outcomes):
                how = f"signal {-status}" if status < 0 else f"status {status}"
                message = f"the engine's process ended with {how}, twice: it may have run out of memory"
                outcomes.append(Outcome(error=Diagnostic(message)))
            else:
                died_on = len(outcomes)
        return outcomes

    def _exchange(self, job: Job, sources: Sequence[Source], outcomes: list[Outcome]) -> None:
        assert self._process.stdin and self._process.stdout
        _send((None if job is self._job else job, sources), self._process.stdin)
        self._job = job
        for _ in sources:
            outcomes.append(pickle.load(self._process.stdout))

    def _restart(self) -> int | None:
        """The old process's status; None if it was stopped on purpose."""
        with self._lock:
            self._process.kill()
            status = self._process.wait()
            self._close_pipes()
            if self._stopped:
                return None
            self._start()
            return status

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            self._process.kill()
            self._process.wait()

    def _close_pipes(self) -> None:
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                assert pipe
                pipe.close()

    def __del__(self) -> None:
        self._close_pipes()


def serve(stack_bytes: int) -> None:
    """The worker's side. It ends when its standard input does."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGALRM"):
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    null = os.open(os.devnull, os.O_RDWR)
    os.dup2(null, 0)
    os.dup2(null, 1)
    threading.stack_size(stack_bytes)
    thread = threading.Thread(target=_work, args=(requests, replies))
    thread.start()
    thread.join()
    os._exit(0)


def _work(requests: IO[bytes], replies: IO[bytes]) -> None:
    with contextlib.suppress(ImportError):  # a job that needs it will say so
        import xslt2xq.engines.saxon.engine  # noqa: F401

    with contextlib.suppress(EOFError, BrokenPipeError):
        job, sources = pickle.load(requests)
        while True:
            for source in sources:
                _send(_attempt(job, source), replies)
            new_job, sources = pickle.load(requests)
            job = new_job or job


def _attempt(job: Job, source: Source) -> Outcome:
    try:
        return job(source)
    except Exception as error:
        where = "".join(f" {note}" for note in getattr(error, "__notes__", ()))
        return Outcome(error=Diagnostic(f"internal error in xslt2xq{where}: {error!r}"))


def _send(message: object, pipe: IO[bytes]) -> None:
    pickle.dump(message, pipe)
    pipe.flush()
