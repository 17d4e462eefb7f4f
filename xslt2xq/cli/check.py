"""xslt2xq check"""

from __future__ import annotations

import argparse
import json
from collections.abc import Mapping
from pathlib import Path

from xslt2xq.check.checker import check_file, read_schemas
from xslt2xq.check.findings import Report
from xslt2xq.check.sarif import as_sarif
from xslt2xq.check.vocabulary.languages import other_than_dtd
from xslt2xq.cli.parser import Parser, UsageError
from xslt2xq.cli.stylesheets import add_meaning_flags, compiler_options
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import TARGETS

_SCHEMA = "a DTD, XML Schema or RELAX NG schema, by its path or by a name that an XML catalog lists"
_WORST_FIRST = ("invalid", "unknown", "valid")


def configure(parser: Parser) -> None:
    add = parser.add_argument
    add("programs", type=Path, nargs="+", metavar="PROGRAM", help="each is checked on its own")
    add("--input-schema", metavar="SCHEMA", help=f"what inputs are valid against: {_SCHEMA}")
    add("--root", metavar="NAME", help="the input's root element, where the schema leaves it open")
    add("--output-schema", metavar="SCHEMA", help="what the output must be valid against")
    add("--output-root", metavar="NAME", help="the root element that the output must have")
    add("--input-dtd", metavar="DTD", help="as --input-schema, for a DTD alone")
    add("--output-dtd", metavar="DTD", help="as --output-schema, for a DTD alone")
    add("--target", choices=TARGETS, help="the XQuery that it must compile to (default: standard)")
    add_meaning_flags(parser)
    add("--format", choices=tuple(_FORMATS), default="text", help="json and sarif are for tools")
    parser.set_defaults(dispatch="auto", style="fast", base_uri=None, repeat=[], confine=None)


def execute(arguments: argparse.Namespace) -> int:
    options = compiler_options(arguments, 1)  # first, since it adds the catalogs of --catalog
    source = _schema("input", arguments.input_schema, arguments.input_dtd)
    result = _schema("output", arguments.output_schema, arguments.output_dtd)
    if arguments.root and source is None:
        raise UsageError("--root needs --input-dtd or --input-schema")
    if arguments.output_root and result is None:
        raise UsageError("--output-root needs --output-dtd or --output-schema")
    schemas = read_schemas(source, arguments.root, result, arguments.output_root)
    reports = {path: check_file(path, options, schemas) for path in dict.fromkeys(arguments.programs)}
    print(_FORMATS[arguments.format](reports))
    return 1 if any(report.count("error") for report in reports.values()) else 0


def _schema(side: str, schema: str | None, dtd: str | None) -> str | None:
    if "" in (schema, dtd):  # such as a shell variable that is not set
        raise UsageError(f"the name of the {side} schema is empty")
    if schema and dtd:
        raise UsageError(f"give --{side}-schema or --{side}-dtd, not both")
    if dtd and (language := other_than_dtd(dtd)):
        hint = f"give it to --{side}-schema, not to --{side}-dtd"
        raise XsltError(Diagnostic(f"this is {language}, not a DTD", file=dtd, hint=hint))
    return schema or dtd


def _joined(reports: Mapping[Path, Report]) -> Report:
    """With the worst verdict. A finding in a module that several programs share is listed once."""
    if len(reports) == 1:
        return next(iter(reports.values()))
    findings = dict.fromkeys(finding for report in reports.values() for finding in report.findings)
    verdicts = (report.verdict for report in reports.values() if report.verdict)
    statement = "\n".join(
        f"{path}: {report.statement}" for path, report in reports.items() if report.statement
    )
    return Report(tuple(findings), min(verdicts, key=_WORST_FIRST.index, default=None), statement or None)


def _as_json(reports: Mapping[Path, Report]) -> str:
    whole = _joined(reports)
    data = {
        "findings": [finding.as_json() for finding in whole.findings],
        "verdict": whole.verdict,
        "statement": whole.statement,
        "programs": [
            {"file": str(path), "verdict": report.verdict, "statement": report.statement}
            for path, report in reports.items()
        ],
    }
    return json.dumps(data, indent=2)


def _as_sarif(reports: Mapping[Path, Report]) -> str:
    return json.dumps(as_sarif(reports), indent=2)


def _as_text(reports: Mapping[Path, Report]) -> str:
    report = _joined(reports)
    counts = ((report.count(severity), severity) for severity in ("error", "warning"))
    totals = ", ".join(f"{count} {severity}{'s' * (count != 1)}" for count, severity in counts)
    ending = f"{totals}\n{report.statement}" if report.statement else totals
    return "\n\n".join((*(str(finding.diagnostic) for finding in report.findings), ending))


_FORMATS = {"text": _as_text, "json": _as_json, "sarif": _as_sarif}
