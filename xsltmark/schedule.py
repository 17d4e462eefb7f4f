"""Run the cases one after another, each in a new process, so that none inherits a heap or a cache."""

from __future__ import annotations

import contextlib
import multiprocessing
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool

from xslt2xq.engines.basex.server import local_server
from xsltmark.cases import Case
from xsltmark.results import Result
from xsltmark.trial import Settings, run_trial


def run_cases(cases: Iterable[Case], settings: Settings, *, basex: bool) -> Iterator[Result]:
    with contextlib.ExitStack() as servers:
        server = None
        for case in cases:
            if basex and not server:
                server = servers.enter_context(local_server())
            try:
                with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                    result = pool.submit(run_trial, case, settings, server).result()
            except BrokenProcessPool:
                failure = f"an engine crashed, or the case took longer than --timeout {settings.timeout:g}"
                result = Result(case, failures=[failure])
                servers.close()  # BaseX may still be at work on the query
                server = None
            yield result
