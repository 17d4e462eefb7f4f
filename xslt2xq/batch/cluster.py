"""Workers on a Dask cluster. Sources and results pass through the client, which alone writes files."""

from __future__ import annotations

import contextlib
import dataclasses
import logging
import os
import pickle
import threading
import uuid
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from xslt2xq.batch.scheduling import Pending
from xslt2xq.batch.worker import Job, Worker
from xslt2xq.diagnostics import XsltError
from xslt2xq.engines.interface import EngineError, Outcome, Source
from xslt2xq.reading import read_bytes

_CONNECT_SECONDS = 10
_FIRST_WORKER_SECONDS = 60

# On a Dask worker: each thread's process and job, by batch.
_running: dict[str, dict[int, tuple[Worker, Job]]] = {}


class ClusterWorkers:
    def __init__(self, address: str, confine: Path | None, depth: int | None = None) -> None:
        try:
            import distributed
        except ImportError:
            raise EngineError("--scheduler needs Dask: pip install 'xslt2xq[cluster]'") from None
        for name in ("distributed", "distributed.client"):  # Dask gives the second a level of its own
            logging.getLogger(name).setLevel(logging.CRITICAL)
        dask: Any = distributed
        try:
            self._client = dask.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # each transport has exceptions of its own
            raise EngineError(f"cannot connect to the Dask scheduler at {address}: {error}") from None
        try:
            self._client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            self._client.close()
            raise EngineError(f"the Dask scheduler at {address} has no workers") from None
        self.size: int = max(1, sum(self._client.nthreads().values()))
        self._confine, self._depth = confine, depth
        self._batch = uuid.uuid4().hex
        self._job: Any = None

    def submit(self, job: Job, sources: Sequence[Source]) -> Pending:
        loaded = [self._load(source) for source in sources]
        readable = [source for source in loaded if isinstance(source, Source)]
        try:
            # A task, unlike scattered data, is computed again when the worker that held it is lost.
            self._job = self._job or self._client.submit(bytes, pickle.dumps(job), pure=False)
            future = self._client.submit(
                _run, self._batch, self._depth, self._job, pickle.dumps(readable), pure=False
            )
        except Exception as error:
            raise _lost(error) from None
        return _Chunk(future, loaded)

    def _load(self, source: Source) -> Source | Outcome:
        if source.path is None or source.data is not None:
            return source
        try:
            data = read_bytes(source.path, confine=self._confine)
        except XsltError as error:
            return Outcome(error=error.diagnostic)
        return source._replace(path=Path(os.path.abspath(source.path)), data=data)

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the cluster may be gone
            self._client.run(_finish, self._batch, on_error="ignore")
        self._client.close()


@dataclasses.dataclass(frozen=True)
class _Chunk:
    future: Any
    loaded: list[Source | Outcome]

    def result(self) -> list[Outcome]:
        try:
            computed = iter(self.future.result())
        except Exception as error:
            raise _lost(error) from None
        return [entry if isinstance(entry, Outcome) else next(computed) for entry in self.loaded]


def _lost(error: Exception) -> EngineError:
    reason = str(error).strip().partition("\n")[0]
    return EngineError(f"the Dask cluster could not finish the batch: {type(error).__name__}: {reason}")


def _run(batch: str, depth: int | None, job: bytes, sources: bytes) -> list[Outcome]:
    threads = _running.setdefault(batch, {})
    if threading.get_ident() not in threads:
        threads[threading.get_ident()] = Worker(depth), pickle.loads(job)
    worker, known_job = threads[threading.get_ident()]
    return worker.run(known_job, pickle.loads(sources))


def _finish(batch: str) -> None:
    for worker, _ in list(_running.pop(batch, {}).values()):
        worker.stop()
