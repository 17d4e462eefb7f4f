"""Workers for sources that come one at a time, from any thread."""

from __future__ import annotations

import os
import threading

from xslt2xq.batch.scheduling import available_cores
from xslt2xq.batch.worker import Job, Worker
from xslt2xq.engines.interface import Outcome, Source


class Pool:
    """It grows as calls overlap, up to a worker for each core."""

    def __init__(self, depth: int | None = None) -> None:
        self._depth = depth
        self._closed = False
        self._begin()

    def _begin(self) -> None:
        self._owner = os.getpid()
        self._lock = threading.Lock()
        self._room = threading.Semaphore(available_cores())
        self._idle = [Worker(self._depth)]
        self._all = set(self._idle)

    def run(self, job: Job, source: Source) -> Outcome:
        if os.getpid() != self._owner:  # after a fork, the old workers are the parent's
            self._begin()
        with self._room:
            worker = self._take()
            try:
                outcomes = worker.run(job, [source])
            except BaseException:  # such as an interrupt: its reply would reach the next caller
                worker.stop()
                with self._lock:
                    self._all.discard(worker)
                raise
            with self._lock:
                self._idle.append(worker)
        if not outcomes:
            raise ValueError("the transformer is closed")
        return outcomes[0]

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise ValueError("the transformer is closed")
            worker = self._idle.pop() if self._idle else Worker(self._depth)
            self._all.add(worker)
            return worker

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.stop()
