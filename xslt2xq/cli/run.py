"""xslt2xq run"""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from xslt2xq.batch.outputs import Destination
from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.session import Session, add_session_flags, open_session
from xslt2xq.diagnostics import XsltError
from xslt2xq.writing import is_stream


def configure(parser: Parser) -> None:
    parser.add_output("OUT", "a file, or for several sources a folder (default: standard output)")
    parser.add_argument(
        "--suffix", metavar=".EXT", help="in an output folder, this replaces each source's extension"
    )
    add_session_flags(parser, confine=True)


def execute(arguments: argparse.Namespace) -> int:
    output = None if arguments.output is None else Path(arguments.output)
    shares_terminal = output is None and sys.stdout.isatty()
    with open_session(
        arguments, output=output, as_library=True, progress_wanted=not shares_terminal
    ) as session:
        destination = _destination(arguments, output, session)
        failures = 0
        for origin, outcome in session.outcomes(session.transformation):
            for message in outcome.messages:
                session.progress.say(message)
            if outcome.error is None:
                try:
                    destination.write(origin, outcome.documents)
                except XsltError as error:
                    outcome.error = error.diagnostic
            if outcome.error:
                session.report(origin, outcome.error)
                failures += 1
        if failures and len(session.inputs) > 1:
            session.progress.say(f"{failures} of {len(session.inputs)} documents failed")
    return int(failures > 0)


def _destination(arguments: argparse.Namespace, output: Path | None, session: Session) -> Destination:
    is_batch = len(session.inputs) > 1 or any(map(os.path.isdir, session.operands))
    is_folder = False
    if output and not is_stream(output):
        is_folder = is_batch or output.is_dir() or arguments.output.endswith(("/", os.sep))
        if is_folder and output.is_file():
            raise UsageError(
                f"-o {output} is a file, but a folder is needed for several sources or a final /"
            )
    suffix = arguments.suffix
    if suffix is not None and (not is_folder or os.sep in suffix):
        raise UsageError("--suffix takes an extension, such as .html, and needs a folder as -o")
    if suffix and "." not in suffix:
        suffix = f".{suffix}"
    sources = [origin.source.path for origin in session.inputs if origin.source.path]
    if output and not is_folder:  # naming the source as the one output file is a request to replace it
        sources = [path for path in sources if os.path.abspath(path) != os.path.abspath(output)]
    return Destination(output, is_folder=is_folder, suffix=suffix, protected=[*session.stylesheets, *sources])
