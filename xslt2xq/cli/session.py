"""What `run` and `verify` share: from the arguments to a session, and what it says on the terminal."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import sys
from collections.abc import Iterator
from pathlib import Path

from xslt2xq.batch.inputs import Input, find_inputs
from xslt2xq.cli.engine import add_engine_flags, setup_from
from xslt2xq.cli.operands import Operands, add_operands, refuse_swapped, split_operands
from xslt2xq.cli.parameters import add_parameter_flags, given_parameters
from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.ports import Outputs, add_port_flags, check_inputs, input_parameters, outputs, settle_outputs
from xslt2xq.cli.progress import Progress
from xslt2xq.cli.stylesheets import add_compiler_flags, compiler_options
from xslt2xq.cli.warnings import Warnings
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.engines.interface import EngineError
from xslt2xq.running.preparation import Setup, SourceNeeded, default_target
from xslt2xq.running.prolog import primary_port
from xslt2xq.running.session import Request, Session, open_session


def add_session_flags(parser: Parser, *, confine: bool, output_help: str) -> None:
    add_operands(parser)
    add_port_flags(parser, output_help)
    add_parameter_flags(parser)
    add_compiler_flags(parser, confine=confine)
    add_engine_flags(parser)


@dataclasses.dataclass(frozen=True)
class Call:
    session: Session
    operands: Operands
    outputs: Outputs
    progress: Progress
    warnings: Warnings

    def report(self, source: str, error: Diagnostic) -> None:
        if len(self.session.inputs) > 1 and error.file != source:
            error = dataclasses.replace(error, message=f"{source}: {error.message}")
        self.progress.say(error)


@contextlib.contextmanager
def open_call(arguments: argparse.Namespace, *, writes_results: bool) -> Iterator[Call]:
    with contextlib.ExitStack() as stack:
        operands = split_operands(arguments, stack)
        if arguments.input and not operands.has_pipeline:
            raise UsageError("--input is for pipelines: name a stylesheet's source as an operand")
        primary = primary_port(operands.programs[0], "input") if arguments.input else None
        on_primary = [file for port, file in arguments.input if port == primary]
        operands.sources.extend(on_primary)
        if on_primary and len(operands.sources) > 1:
            raise UsageError(
                f"--input {primary}: the primary input takes one document in each run. Give several as "
                "SOURCE for a batch, or put a sequence on a port that is not the primary one"
            )
        named = outputs(arguments, has_pipeline=operands.has_pipeline)
        request = _request(arguments, operands, primary, named)
        try:
            session = stack.enter_context(open_session(request, as_library=writes_results))
        except SourceNeeded:
            raise UsageError("a SOURCE is needed: a file, a folder, or - for standard input") from None
        except XsltError:
            refuse_swapped(operands)
            raise
        ports = session.prepared.runnable.ports
        check_inputs(arguments, ports, primary)
        if named.ports:
            named = settle_outputs(named, ports, primary_port(operands.programs[-1], "output"))
        shares_terminal = writes_results and named.principal is None and sys.stdout.isatty()
        progress = Progress(len(session.inputs), wanted=not shares_terminal and not arguments.quiet)
        stack.callback(progress.clear)
        warnings = Warnings(quiet=arguments.quiet, say=progress.say)
        knows_output = writes_results and named.principal is not None
        warnings.show(w for w in session.prepared.warnings if not (knows_output and _asks_for_output_uri(w)))
        yield Call(session, operands, named, progress, warnings)


def _asks_for_output_uri(warning: Diagnostic) -> bool:
    return "base-output-uri" in (warning.hint or "")


def _request(
    arguments: argparse.Namespace, operands: Operands, primary: str | None, named: Outputs
) -> Request:
    try:
        setup = setup_from(arguments)
        target = arguments.target or default_target(setup.engine)
        options = compiler_options(
            arguments, len(operands.programs), target=target, max_depth=arguments.maxdepth
        )
        inputs = _inputs(arguments, operands.sources, setup, named.principal)
    except EngineError as error:
        raise XsltError(Diagnostic(str(error))) from None
    given = [*given_parameters(arguments, operands.assignments), *input_parameters(arguments, primary)]
    return Request(
        operands.programs, inputs, options, setup, given, arguments.jobs, arguments.scheduler, "--xinclude"
    )


def _inputs(
    arguments: argparse.Namespace, sources: list[str], setup: Setup, output: str | None
) -> list[Input]:
    if setup.server and setup.database is not None:
        from xslt2xq.engines.basex.engine import stored_sources

        stored = stored_sources(setup.server, setup.database, sources or ["/"])
        return [Input(source, source.stored or "") for source in stored]
    return find_inputs(sources, arguments.glob, Path(output) if output else None, arguments.confine)
