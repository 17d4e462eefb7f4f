"""Hand out sources in chunks and give the outcomes back in order, wherever the workers are."""

from __future__ import annotations

import collections
import os
import queue
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from xslt2xq.batch.worker import Job, Worker
from xslt2xq.engines.interface import Outcome, Source

_LARGEST_CHUNK = 32
_CHUNK_BYTES = 2**20
_CHUNKS_AHEAD = 4
"""For each worker. This bounds the results that wait in memory for their turn."""


class Pending(Protocol):
    def result(self) -> list[Outcome]: ...


class Workers(Protocol):
    size: int

    def submit(self, job: Job, sources: Sequence[Source]) -> Pending: ...

    def close(self) -> None: ...


class LocalWorkers:
    def __init__(self, size: int, depth: int | None = None) -> None:
        self.size = size
        self._workers = [Worker(depth) for _ in range(size)]
        self._idle: queue.SimpleQueue[Worker] = queue.SimpleQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(size)

    def submit(self, job: Job, sources: Sequence[Source]) -> Pending:
        return self._threads.submit(self._run, job, sources)

    def _run(self, job: Job, sources: Sequence[Source]) -> list[Outcome]:
        worker = self._idle.get()
        try:
            return worker.run(job, sources)
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.stop()
        self._threads.shutdown()


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def outcomes(job: Job, sources: Sequence[Source], workers: Workers) -> Iterator[Outcome]:
    ahead = workers.size * _CHUNKS_AHEAD
    pending: collections.deque[Pending] = collections.deque()
    for chunk in _chunks(sources, max(1, min(_LARGEST_CHUNK, len(sources) // ahead))):
        pending.append(workers.submit(job, chunk))
        if len(pending) > ahead:
            yield from pending.popleft().result()
    while pending:
        yield from pending.popleft().result()


def _chunks(sources: Sequence[Source], length: int) -> Iterator[list[Source]]:
    chunk: list[Source] = []
    weight = 0
    for source in sources:
        chunk.append(source)
        weight += os.path.getsize(source.path) if source.path and os.path.isfile(source.path) else 0
        if len(chunk) == length or weight > _CHUNK_BYTES:
            yield chunk
            chunk, weight = [], 0
    if chunk:
        yield chunk
