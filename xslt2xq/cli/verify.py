"""xslt2xq verify"""

from __future__ import annotations

import argparse

from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.session import Call, add_session_flags, open_call
from xslt2xq.running.verifying import REFERENCES, Unverifiable, choose_reference, verdicts
from xslt2xq.writing import write_files


def configure(parser: Parser) -> None:
    # The reference runs the stylesheet itself, and nothing here could confine it.
    add_session_flags(parser, confine=False, output_help="ignored, so that a line for run or xsltproc works")
    parser.add_argument(
        "--reference",
        choices=REFERENCES,
        help="the XSLT processor that runs the original (default: libxslt for XSLT 1.0, else saxon)",
    )
    parser.add_argument(
        "--strict", action="store_true", help="count namespace bindings that nothing uses as a difference"
    )


def execute(arguments: argparse.Namespace) -> int:
    with open_call(arguments, writes_results=False) as call:
        try:
            return _verify(call, choose_reference(call.session, arguments.reference), arguments.strict)
        except Unverifiable as error:
            raise UsageError(str(error)) from None


def _verify(call: Call, reference: str, strict: bool) -> int:
    agreed, total = 0, len(call.session.inputs)
    for verdict in verdicts(call.session, reference, strict):
        call.warnings.show(verdict.warnings)
        if verdict.error:
            call.report(verdict.source, verdict.error)
        agreed += verdict.agrees
        call.progress.clear()
        write_files({None: f"{verdict}\n".encode("utf-8", "surrogateescape")})
        call.progress.advance()
    call.warnings.sum_up()
    if total > 1:
        call.progress.say(f"{agreed} of {total} documents agree with {reference}")
    return int(agreed < total)
