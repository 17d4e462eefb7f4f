"""The stages of a check."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from xslt2xq.analysis.flow import analyse_flow
from xslt2xq.analysis.program import Program
from xslt2xq.check.findings import Finding, Report, in_order, warning
from xslt2xq.check.lint.conflicts import conflicts
from xslt2xq.check.lint.dead_code import dead_code
from xslt2xq.check.lint.spelling import SpellingSchema
from xslt2xq.check.lint.usage import Usage
from xslt2xq.check.schema import Schema
from xslt2xq.check.validation.verdict import validate
from xslt2xq.check.vocabulary.languages import read_schema
from xslt2xq.check.vocabulary.model import Vocabulary
from xslt2xq.compiler import compile_files
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import Options
from xslt2xq.programs import load_file
from xslt2xq.reading import find_named
from xslt2xq.stack import with_deep_stack
from xslt2xq.xproc.entries import called_stylesheets
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import Reporter


@dataclass(frozen=True)
class Schemas:
    input: Vocabulary | None = None
    root: str | None = None
    output: Vocabulary | None = None
    output_root: str | None = None


_Reference = str | os.PathLike[str] | None


def read_schemas(
    source: _Reference, root: str | None, result: _Reference, output_root: str | None
) -> Schemas:
    if (root and source is None) or (output_root and result is None):
        raise ValueError("root needs input_schema, and output_root needs output_schema")
    read = {one: read_schema(os.fspath(one)) for one in dict.fromkeys((source, result)) if one is not None}
    return Schemas(
        None if source is None else read[source], root, None if result is None else read[result], output_root
    )


def check_program(
    path: Path,
    options: Options,
    *,
    input_schema: _Reference = None,
    output_schema: _Reference = None,
    root: str | None = None,
    output_root: str | None = None,
) -> Report:
    """Faults of the program are findings. A schema that cannot be read raises XsltError."""
    return check_file(path, options, read_schemas(input_schema, root, output_schema, output_root))


def check_file(path: Path, options: Options, schemas: Schemas) -> Report:
    try:
        return with_deep_stack(lambda: _check(find_named(path, options.manner), options, schemas))
    except RecursionError:
        raise XsltError(Diagnostic("the stylesheet is nested too deeply to check", file=str(path))) from None


def _check(path: Path, options: Options, schemas: Schemas) -> Report:
    reporter = Reporter(keep_going=True)
    try:
        program = Program(load_file(path, options, reporter), options, reporter)
        for carried in program.sheet.embedded.values():
            Program(traversal.copied(carried), Options(), reporter)
    except XsltError as fatal:
        reporter.fail(fatal)
        return _unchecked([_static(found) for found in reporter.diagnostics], schemas)
    findings = [_static(found) for found in reporter.diagnostics]
    sound = all(found.severity != "error" for found in reporter.diagnostics)
    flow = analyse_flow(program)
    rivalries, dead = conflicts(program, flow)
    if program.sheet.ports:
        findings += _of_steps(program.sheet, options) if sound else ()
    else:
        findings += (*rivalries, *Usage(program, flow, sound).findings(dead))
    if not sound:
        return _unchecked(findings, schemas)
    findings += (
        found for found in _compilation(path, options) if found.diagnostic not in reporter.diagnostics
    )
    source, report = (schemas.input, schemas.root, program.sheet.space_rules), Report(())
    if schemas.input and program.sheet.ports:
        message = "the input schema is not followed through a pipeline's steps"
        findings.append(
            warning("unanalysed", program.sheet.site, message, "check its stylesheets one by one")
        )
    elif schemas.input:
        findings += dead_code(program, flow, SpellingSchema(*source), dead)
    if schemas.output:
        report = validate(program, Schema(*source), schemas.output, schemas.output_root)
    # A library offers more than any one stylesheet uses.
    libraries = {module.file for unit in program.sheet.units() if (module := unit.site.scope.module).package}
    own = (one for one in findings if one.diagnostic.file not in libraries or one.kind == "compilation")
    return replace(report, findings=in_order((*own, *report.findings)))


def _of_steps(pipeline: ast.Stylesheet, options: Options) -> Iterator[Finding]:
    """What a pipeline is lowered to is nobody's code, so only the stylesheets of its steps get warnings."""
    for sheet, entry in called_stylesheets(pipeline, options):
        try:
            program = Program(sheet, entry, Reporter())
        except XsltError:
            continue  # compiling tells of a missing entry point
        flow = analyse_flow(program)
        rivalries, dead = conflicts(program, flow)
        yield from (*rivalries, *Usage(program, flow, True).findings(dead))


def _static(diagnostic: Diagnostic) -> Finding:
    return Finding("static-error" if diagnostic.severity == "error" else "compilation", diagnostic)


def _unchecked(findings: list[Finding], schemas: Schemas) -> Report:
    if schemas.output:
        return Report(
            in_order(findings), "unknown", "the output is not checked until the static errors are mended"
        )
    return Report(in_order(findings))


def _compilation(path: Path, options: Options) -> Iterator[Finding]:
    """What will not compile for the target, or will behave differently there."""
    options = replace(options, result="documents")  # or every secondary result would be a finding
    try:
        yield from (Finding("compilation", found) for found in compile_files([path], options).warnings)
    except XsltError as refusal:
        yield Finding("compilation", refusal.diagnostic)
