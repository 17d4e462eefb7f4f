"""A program, its sources and the workers that bring them together."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from xslt2xq.batch.inputs import Input
from xslt2xq.batch.scheduling import LocalWorkers, Workers, available_cores, outcomes
from xslt2xq.batch.worker import Job
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import EngineError, Outcome, Source
from xslt2xq.options import Options
from xslt2xq.running.parameters import Given
from xslt2xq.running.preparation import Prepared, Setup, prepare

if TYPE_CHECKING:
    from xslt2xq.programs import ProgramSource


@dataclasses.dataclass(frozen=True)
class Request:
    programs: Sequence[ProgramSource]
    inputs: Sequence[Input]
    """With none, the program runs once without a source."""
    options: Options
    setup: Setup
    given: Sequence[Given] = ()
    jobs: int | None = None
    scheduler: str | None = None
    xinclude_switch: str = "xinclude=True"
    """How the caller would turn that on."""


@dataclasses.dataclass(frozen=True)
class Session:
    request: Request
    inputs: Sequence[Input]
    prepared: Prepared
    workers: Workers
    stack: contextlib.ExitStack

    def outcomes(
        self, job: Job, complete: Callable[[Input], Source] = lambda origin: origin.source
    ) -> Iterator[tuple[Input, Outcome]]:
        """In the order of the inputs. An error that all would meet ends the run."""
        sources, has_warned = list(map(complete, self.inputs)), False
        for origin, outcome in zip(self.inputs, outcomes(job, sources, self.workers), strict=True):
            self.prepared.explain(outcome)
            if outcome.error and outcome.is_fatal:
                raise XsltError(outcome.error)
            warning = self.prepared.unexpanded_warning(outcome, self.request.xinclude_switch)
            if warning and not has_warned:
                has_warned = True
                outcome.warnings.append(warning)
            yield origin, outcome


@contextlib.contextmanager
def open_session(request: Request, *, as_library: bool = False) -> Iterator[Session]:
    """`as_library`: with many sources on Saxon, use the form that it compiles only once."""
    name = str(request.programs[0])
    inputs = request.inputs or [Input(Source(name), Path(name).stem + ".xml")]
    try:
        with contextlib.ExitStack() as stack:
            setup = request.setup.started(request.options, stack)
            workers = _workers(request, len(inputs))  # first, so that they start while the compiler works
            stack.callback(workers.close)
            prepared = prepare(
                request.programs,
                request.options,
                setup,
                request.given,
                has_source=bool(request.inputs),
                as_library=as_library and len(inputs) > workers.size,
            )
            if request.inputs and prepared.runnable.ports.source == "absent":
                raise XsltError(
                    Diagnostic("the pipeline has no primary input, so it takes no source", file=name)
                )
            yield Session(request, inputs, prepared, workers, stack)
    except EngineError as error:
        raise XsltError(Diagnostic(str(error))) from None


def _workers(request: Request, sources: int) -> Workers:
    options = request.options
    if request.scheduler:
        from xslt2xq.batch.cluster import ClusterWorkers

        return ClusterWorkers(request.scheduler, options.folder, options.max_depth)
    return LocalWorkers(min(request.jobs or available_cores(), sources), options.max_depth)
