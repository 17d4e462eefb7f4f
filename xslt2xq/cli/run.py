"""xslt2xq run"""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from xslt2xq.batch.inputs import Input
from xslt2xq.batch.outputs import Destination
from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.session import Call, add_session_flags, open_call
from xslt2xq.diagnostics import XsltError
from xslt2xq.engines.interface import Parameter, Source
from xslt2xq.running.runnable import BASE_OUTPUT_URI
from xslt2xq.writing import is_stream


def configure(parser: Parser) -> None:
    add_session_flags(
        parser,
        confine=True,
        output_help="a file, or for several sources a folder (default: standard output); "
        "for a pipeline, also PORT=FILE",
    )
    parser.add_argument(
        "--suffix", metavar=".EXT", help="in an output folder, this replaces each source's extension"
    )


def execute(arguments: argparse.Namespace) -> int:
    with open_call(arguments, writes_results=True) as call:
        session, destination = call.session, _destination(arguments, call)
        tells_output = session.prepared.runnable.asks_for_output_uri

        def complete(origin: Input) -> Source:
            uri = destination.uri(origin) if tells_output else None
            return (
                origin.source._replace(parameters=(Parameter(BASE_OUTPUT_URI, uri),))
                if uri
                else origin.source
            )

        failures = 0
        for origin, outcome in session.outcomes(session.prepared.transformation, complete):
            call.warnings.show(outcome.warnings)
            for message in outcome.messages:
                call.progress.say(message)
            if outcome.error is None:
                if arguments.noout and call.outputs.principal is None:  # as in xsltproc, -o overrules it
                    outcome.documents.pop("", None)
                try:
                    destination.write(origin, outcome.documents)
                except XsltError as error:
                    outcome.error = error.diagnostic
            if outcome.error:
                call.report(origin.source.name, outcome.error)
                failures += 1
            call.progress.advance()
        call.warnings.sum_up()
        if failures and len(session.inputs) > 1:
            call.progress.say(f"{failures} of {len(session.inputs)} documents failed")
    return int(failures > 0)


def _destination(arguments: argparse.Namespace, call: Call) -> Destination:
    inputs, name = call.session.inputs, call.outputs.principal
    is_batch = len(inputs) > 1 or any(map(os.path.isdir, call.operands.sources))
    output, is_folder = Path(name) if name else None, _is_folder(name, is_batch)
    suffix = arguments.suffix
    if suffix is not None and (not is_folder or os.sep in suffix):
        raise UsageError("--suffix takes an extension, such as .html, and needs a folder as -o")
    if suffix and "." not in suffix:
        suffix = f".{suffix}"
    sources = [origin.source.path for origin in inputs if origin.source.path]
    if output and not is_folder:  # naming the source as the one output file is a request to replace it
        sources = [path for path in sources if os.path.abspath(path) != os.path.abspath(output)]
    programs = [program for program in call.operands.programs if isinstance(program, Path)]
    ports = {
        port: (Path(file) if file else None, _is_folder(file, is_batch))
        for port, file in call.outputs.ports.items()
    }
    protected = [*programs, *sources, *(Path(file) for _, file in arguments.input)]
    return Destination(output, is_folder=is_folder, suffix=suffix, protected=protected, ports=ports)


def _is_folder(name: str | None, is_batch: bool) -> bool:
    if not name or is_stream(Path(name)):
        return False
    is_folder = is_batch or os.path.isdir(name) or name.endswith(("/", os.sep))
    if is_folder and Path(name).is_file():
        raise UsageError(
            f"-o {Path(name)} is a file, but a folder is needed for several sources or a final /"
        )
    return is_folder
