"""Reports as SARIF 2.1.0, which code review tools read."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote

from xslt2xq.check.findings import Finding, Report
from xslt2xq.reading import file_uri

_SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"


def as_sarif(reports: Mapping[Path, Report]) -> dict[str, object]:
    """One run. A finding in a module that several programs share is listed once."""
    findings = {finding: path for path, report in reports.items() for finding in report.findings}
    kinds = sorted({finding.kind for finding in findings})
    rules = [
        {"id": kind, "shortDescription": {"text": kind.replace("-", " ").capitalize()}} for kind in kinds
    ]
    run = {
        "tool": {"driver": {"name": "xslt2xq", "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "artifacts": [
            {
                "location": {"uri": uri},
                "roles": ["analysisTarget"],
                "properties": {"verdict": report.verdict, "statement": report.statement}
                if report.verdict
                else {},
            }
            # The list is a set, and a file may have been named in two ways.
            for uri, report in {_uri(str(path)): report for path, report in reports.items()}.items()
        ],
        "results": [_result(finding, kinds.index(finding.kind), path) for finding, path in findings.items()],
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _result(finding: Finding, rule: int, program: Path) -> dict[str, object]:
    found = finding.diagnostic
    place: dict[str, object] = {"artifactLocation": {"uri": _uri(found.file or str(program))}}
    if found.line:
        column = {} if found.column is None else {"startColumn": found.column + 1}
        place["region"] = {"startLine": found.line, **column}
    text = f"[{found.code}] " * bool(found.code) + found.message + f"\nhint: {found.hint}" * bool(found.hint)
    return {
        "ruleId": finding.kind,
        "ruleIndex": rule,
        "level": found.severity,
        # Section 3.11.5: single braces are for placeholders.
        "message": {"text": text.replace("{", "{{").replace("}", "}}")},
        "locations": [{"physicalLocation": place}],
    }


def _uri(file: str) -> str:
    """Relative to the working directory where it lies below, since tools match it to a repository's paths."""
    path = Path(os.path.abspath(file))
    if not path.is_relative_to(Path.cwd()):
        return file_uri(path)
    return quote(os.fsencode(path.relative_to(Path.cwd()).as_posix()))
