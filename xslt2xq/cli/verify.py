"""xslt2xq verify"""

from __future__ import annotations

import argparse
import os
from pathlib import Path

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.session import Session, add_session_flags, open_session
from xslt2xq.verify.job import Verdict, Verification
from xslt2xq.verify.reference import Original
from xslt2xq.writing import is_stream, write_files


def configure(parser: Parser) -> None:
    parser.add_argument(
        "--reference",
        choices=("libxslt", "saxon"),
        help="the XSLT processor that runs the original (default: libxslt for XSLT 1.0, else saxon)",
    )
    parser.add_argument(
        "--strict", action="store_true", help="count namespace bindings that nothing uses as a difference"
    )
    # The reference runs the stylesheet itself, and nothing here could confine it.
    add_session_flags(parser, confine=False)


def execute(arguments: argparse.Namespace) -> int:
    with open_session(arguments) as session:
        reference = _reference(arguments, session)
        if pipe := next(filter(is_stream, session.stylesheets), None):
            raise UsageError(f"verify reads the stylesheet twice, so {pipe} must be a regular file")
        stylesheets = tuple(Path(os.path.abspath(path)) for path in session.stylesheets)
        original = Original(stylesheets, session.transformation.query.parameters, session.options)
        agreed = 0
        job = Verification(session.transformation, original, reference, arguments.strict)
        for origin, outcome in session.outcomes(job):
            if outcome.error:
                session.report(origin, outcome.error)
            verdict = outcome.difference or ("failed" if outcome.error else "agree")
            agreed += verdict == "agree"
            if isinstance(outcome, Verdict) and outcome.remark:
                verdict += f"; {outcome.remark}"
            session.progress.clear()
            write_files({None: f"{origin.source.name}: {verdict}\n".encode("utf-8", "surrogateescape")})
        if len(session.inputs) > 1:
            session.progress.say(f"{agreed} of {len(session.inputs)} documents agree with {reference}")
    return int(agreed < len(session.inputs))


def _reference(arguments: argparse.Namespace, session: Session) -> str:
    has_entry_point = arguments.initial_template or arguments.initial_mode or arguments.static_param
    if arguments.reference == "libxslt" and has_entry_point:
        raise UsageError("libxslt knows no --initial-template, --initial-mode or --static-param")
    needs_saxon = has_entry_point or arguments.like == "saxon" or max(session.compiled.versions) >= 2
    return str(arguments.reference or ("saxon" if needs_saxon else "libxslt"))
