"""Run jobs in worker processes, so that a crash or a hang costs one case, not the run."""

from __future__ import annotations

import multiprocessing
import os
import queue
import tempfile
import threading
import traceback
from collections.abc import Callable, Sequence

_SPAWN = multiprocessing.get_context("spawn")


def run_all(job: Callable, items: Sequence, seconds: float, workers: int) -> list[str | None]:
    results: list[str | None] = ["not run"] * len(items)
    waiting: queue.SimpleQueue[int] = queue.SimpleQueue()
    for index in range(len(items)):
        waiting.put(index)

    def feed(folder: str) -> None:
        while not waiting.empty():
            pipe, far_end = _SPAWN.Pipe()
            worker = _SPAWN.Process(target=_serve, args=(job, far_end, folder), daemon=True)
            worker.start()
            far_end.close()
            try:
                while True:
                    index = waiting.get_nowait()
                    results[index] = "the process died"
                    pipe.send(items[index])
                    if not pipe.poll(seconds):
                        results[index] = f"no answer in {seconds:g} s"
                        break
                    results[index] = pipe.recv()
            except (queue.Empty, EOFError, OSError):
                pass
            finally:
                worker.kill()
                worker.join()

    with tempfile.TemporaryDirectory() as folder:
        feeders = [threading.Thread(target=feed, args=(folder,)) for _ in range(workers)]
        for feeder in feeders:
            feeder.start()
        for feeder in feeders:
            feeder.join()
    return results


def _serve(job: Callable, pipe, folder: str) -> None:
    os.chdir(folder)
    silence = os.open(os.devnull, os.O_WRONLY)
    os.dup2(silence, 1)
    os.dup2(silence, 2)
    while True:
        item = pipe.recv()
        try:
            pipe.send(job(item))
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            pipe.send(f"crash: {error!r:.200} at {os.path.basename(frame.filename)}:{frame.lineno}")
