"""What `run` and `verify` share: from the arguments to an outcome for each source."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from xslt2xq.batch.inputs import Input, find_inputs
from xslt2xq.batch.scheduling import Workers, outcomes
from xslt2xq.batch.worker import Job
from xslt2xq.cli.engine import add_engine_flags, open_server, open_workers
from xslt2xq.cli.operands import add_operands, refuse_swapped, split_operands
from xslt2xq.cli.parameters import add_parameter_flags, parameters
from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.progress import Progress
from xslt2xq.cli.run_time_errors import located
from xslt2xq.cli.stylesheets import add_compiler_flags, compile_and_warn, compiler_options
from xslt2xq.diagnostics import Diagnostic, Location, XsltError
from xslt2xq.engines.interface import LIBRARY, EngineError, Outcome, Query, Source
from xslt2xq.engines.job import Transformation
from xslt2xq.options import FILES, Options

if TYPE_CHECKING:
    from xslt2xq.compiler import Compiled
    from xslt2xq.engines.basex.client import Server


def add_session_flags(parser: Parser, *, confine: bool) -> None:
    add_operands(parser)
    add_parameter_flags(parser)
    add_compiler_flags(parser, confine=confine)
    add_engine_flags(parser)


@dataclasses.dataclass(frozen=True)
class Session:
    stylesheets: list[Path]
    operands: list[str]
    inputs: list[Input]
    options: Options
    compiled: Compiled
    transformation: Transformation
    workers: Workers
    progress: Progress

    def outcomes(self, job: Job) -> Iterator[tuple[Input, Outcome]]:
        """In the order of the inputs. Warnings are shown, and an error that all would meet ends the run."""
        sources = [origin.source for origin in self.inputs]
        for origin, outcome in zip(self.inputs, outcomes(job, sources, self.workers), strict=True):
            for warning in outcome.warnings:
                self.progress.say(warning)
            if outcome.error:
                outcome.error = self._located(outcome.error, outcome)
                if outcome.is_fatal:
                    raise XsltError(outcome.error)
            yield origin, outcome
            self.progress.advance()
        self.progress.clear()

    def report(self, origin: Input, error: Diagnostic) -> None:
        name = origin.source.name
        if len(self.inputs) > 1 and error.file != name:
            error = dataclasses.replace(error, message=f"{name}: {error.message}")
        self.progress.say(error)

    def _located(self, error: Diagnostic, outcome: Outcome) -> Diagnostic:
        lines = [line for line in (outcome.query_line, *outcome.query_callers) if line is not None]
        if not lines:
            return error
        default = Location(str(self.stylesheets[0])) if len(self.stylesheets) == 1 else None
        return located(error, lines, self.compiled, default)


@contextlib.contextmanager
def open_session(
    arguments: argparse.Namespace,
    *,
    output: Path | None = None,
    as_library: bool = False,
    progress_wanted: bool = True,
) -> Iterator[Session]:
    """`as_library`: with many sources on Saxon, use the form that it compiles only once."""
    stylesheets, operands = split_operands(arguments)
    options = compiler_options(arguments, len(stylesheets), result=FILES)
    try:
        with contextlib.ExitStack() as stack:
            server = open_server(arguments, stack)
            inputs = _inputs(arguments, operands, server, output)
            workers = open_workers(arguments, len(inputs), stack)
            is_library = as_library and server is None and len(inputs) > workers.size
            options = dataclasses.replace(
                options,
                target=arguments.target or ("basex" if server else "standard"),
                library=LIBRARY if is_library else None,
            )
            compiled = _compile(arguments, stylesheets, options)
            values = parameters(arguments, compiled.parameters)
            query = Query(compiled.text, values, is_library, arguments.confine)
            transformation = Transformation(query, server, arguments.database, arguments.timeout)
            progress = Progress(len(inputs), wanted=progress_wanted)
            stack.callback(progress.clear)
            yield Session(stylesheets, operands, inputs, options, compiled, transformation, workers, progress)
    except EngineError as error:
        raise XsltError(Diagnostic(str(error))) from None


def _inputs(
    arguments: argparse.Namespace, operands: list[str], server: Server | None, output: Path | None
) -> list[Input]:
    if server and arguments.database is not None:
        from xslt2xq.engines.basex.engine import stored_sources

        stored = stored_sources(server, arguments.database, operands or ["/"])
        return [Input(source, source.stored or "") for source in stored]
    if operands:
        return find_inputs(operands, arguments.glob, output, arguments.confine)
    if not arguments.initial_template:
        raise UsageError("a SOURCE is needed: a file, a folder, or - for standard input")
    return [Input(Source(str(arguments.stylesheet)), arguments.stylesheet.stem + ".xml")]


def _compile(arguments: argparse.Namespace, stylesheets: list[Path], options: Options) -> Compiled:
    try:
        return compile_and_warn(stylesheets, options)
    except XsltError:
        refuse_swapped(arguments)
        raise
