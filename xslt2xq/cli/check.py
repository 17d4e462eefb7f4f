"""xslt2xq check"""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from xslt2xq.check.checker import Schemas, check_file
from xslt2xq.check.findings import Report
from xslt2xq.check.vocabulary.dtd import read_dtd
from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.stylesheets import add_meaning_flags, compiler_options
from xslt2xq.options import TARGETS

_DTD = "a path, or a public identifier or URI that an XML catalog lists"


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("stylesheet", type=Path, metavar="SHEET")
    add("--input-dtd", metavar="DTD", help=f"what inputs are valid against: {_DTD}")
    add("--root", metavar="NAME", help="the input's root element, where the DTD leaves it open")
    add("--output-dtd", metavar="DTD", help="what the output must be valid against")
    add("--output-root", metavar="NAME", help="the root element that the output must have")
    add("--target", choices=TARGETS, help="the XQuery that it must compile to (default: standard)")
    add_meaning_flags(parser)
    add("--format", choices=("text", "json"), default="text", help="json is for tools")
    parser.set_defaults(dispatch="auto", style="fast", base_uri=None, repeat=[], confine=None)


def execute(arguments: argparse.Namespace) -> int:
    if arguments.root and not arguments.input_dtd:
        raise UsageError("--root needs --input-dtd")
    if arguments.output_root and not arguments.output_dtd:
        raise UsageError("--output-root needs --output-dtd")
    options = compiler_options(arguments, 1)
    source, result = (
        None if dtd is None else read_dtd(dtd) for dtd in (arguments.input_dtd, arguments.output_dtd)
    )
    report = check_file(
        arguments.stylesheet, options, Schemas(source, arguments.root, result, arguments.output_root)
    )
    print(_as_json(report) if arguments.format == "json" else _as_text(report))
    return 1 if report.count("error") else 0


def _as_json(report: Report) -> str:
    findings = [finding.as_json() for finding in report.findings]
    return json.dumps(
        {"findings": findings, "verdict": report.verdict, "statement": report.statement}, indent=2
    )


def _as_text(report: Report) -> str:
    counts = ((report.count(severity), severity) for severity in ("error", "warning"))
    totals = ", ".join(f"{count} {severity}{'s' * (count != 1)}" for count, severity in counts)
    ending = f"{totals}\n{report.statement}" if report.statement else totals
    return "\n\n".join((*(str(finding.diagnostic) for finding in report.findings), ending))
