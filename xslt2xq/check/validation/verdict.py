"""Decide whether every valid input gives valid output."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from xslt2xq.analysis.program import Program
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import is_open
from xslt2xq.check.construction.builder import summarize
from xslt2xq.check.findings import Finding, Report
from xslt2xq.check.schema import Schema
from xslt2xq.check.validation.validator import UNANALYSED, Validator, unanalysed
from xslt2xq.check.vocabulary.model import Vocabulary
from xslt2xq.diagnostics import Diagnostic, XsltError


class _Proviso(NamedTuple):
    """Something that stylesheets count on, though a valid input need not keep to it."""

    kind: str
    condition: str
    breach: str
    hint: str | None = None


_DTD_DEFAULTS = _Proviso(
    "needs-defaults",
    "it is parsed with its DTD, which supplies attribute defaults",
    "the input is parsed without its DTD",
)
_SCHEMA_DEFAULTS = _Proviso(
    "needs-defaults",
    "its attribute defaults are filled in first",
    "the input's attribute defaults are not filled in",
    "only a parser that validates against the schema fills them in, and xslt2xq run does not",
)
_PLAIN = _Proviso(
    "needs-plain-input",
    "it is written plainly",
    "the input is not written plainly",
    "plain input has no spare white space, plus sign or comment in a typed value, "
    "no xsi attribute that it can do without, and one meaning for each prefix",
)


def validate(program: Program, schema: Schema, output: Vocabulary, root: str | None) -> Report:
    roots = output.roots(root)
    if not roots:
        message = f"{output.name} does not allow {root or 'any element'} as the root of a document"
        raise XsltError(Diagnostic(message))
    findings = [unanalysed(program.sheet, what) for what in _obstacles(program)]
    try:
        findings = findings or _with_provisos(program, schema, output, roots)
    except g.TooLarge as limit:
        findings = [unanalysed(program.sheet, str(limit))]
    if program.sheet.site.scope.module.source_map and any(one.kind == UNANALYSED for one in findings):
        # What else is found follows from that, in code that the author of a rule set never sees.
        findings = [_in_rule_set(one) for one in findings if one.kind == UNANALYSED]
    return _report(findings, schema, output)


def _in_rule_set(finding: Finding) -> Finding:
    hint = "a schema is followed only through rules that share one pass over the document"
    return finding._replace(diagnostic=replace(finding.diagnostic, hint=hint))


def _with_provisos(program: Program, schema: Schema, output: Vocabulary, roots: list[str]) -> list[Finding]:
    """A fault that goes away under a proviso becomes a warning."""
    plain = cache(schema.made_plain)

    def faults(plainly: bool, defaults: bool) -> list[Finding]:
        content = summarize(program, plain() if plainly else schema, defaults, output.is_dtd)
        found = list(Validator(program.sheet, output).document(content, roots))
        # One instruction may make the same mistake on many types of node: once is enough.
        return list({(_place(one), one.diagnostic.message): one for one in reversed(found)}.values())

    findings, is_dtd = faults(False, False), schema.vocabulary.is_dtd
    warnings: list[Finding] = []
    if findings and not is_dtd:
        findings, excused = _split(findings, faults(True, False), _PLAIN)
        warnings += {_place(one): one for one in excused}.values()
    if findings and any(one.attribute and one.attribute.default is not None for one in schema.types):
        proviso = _DTD_DEFAULTS if is_dtd else _SCHEMA_DEFAULTS
        findings, excused = _split(findings, faults(not is_dtd, True), proviso)
        warnings += excused
    return findings + warnings


def _split(
    before: list[Finding], after: list[Finding], proviso: _Proviso
) -> tuple[list[Finding], list[Finding]]:
    def conditional(found: Diagnostic) -> Finding:
        message, hint = f"if {proviso.breach}, {found.message}", proviso.hint or found.hint
        return Finding(proviso.kind, replace(found, message=message, hint=hint, severity="warning"))

    places = set(map(_place, after))
    return after, [conditional(one.diagnostic) for one in before if _place(one) not in places]


def _report(findings: list[Finding], schema: Schema, output: Vocabulary) -> Report:
    kinds = {finding.kind for finding in findings if finding.diagnostic.severity == "error"}
    scope = f"({output.unchecked} are not checked)"
    if kinds - {UNANALYSED}:
        return Report(tuple(findings), "invalid", f"the output may be invalid against {output.name} {scope}")
    if kinds:
        statement = f"validity against {output.name} is not claimed, since not all could be analysed {scope}"
        return Report(tuple(findings), "unknown", statement)
    vocabulary, rooted = schema.vocabulary, f" with the root {schema.root}" if schema.root else ""
    fixed = schema.bindings.get(schema.root or "", {}).get("", frozenset())
    rooted += "".join(f" in {uri}" for uri in fixed if len(fixed) == 1 and uri and not is_open(uri))
    source = f"valid {vocabulary.name} input{rooted}" if vocabulary.elements else "input"
    provisos = [_DTD_DEFAULTS] if vocabulary.is_dtd else [_PLAIN, _SCHEMA_DEFAULTS]
    conditions = " and ".join(one.condition for one in provisos if any(f.kind == one.kind for f in findings))
    statement = (
        f"every {source} gives valid {output.name} output{conditions and f', if {conditions}'} {scope}"
    )
    return Report(tuple(findings), "valid", statement)


def _place(finding: Finding) -> tuple[object, ...]:
    return finding.kind, finding.diagnostic.file, finding.diagnostic.line, finding.diagnostic.column


def _obstacles(program: Program) -> Iterator[str]:
    if program.sheet.ports:
        yield "what a pipeline's steps write"
        return
    settings = program.sheet.outputs.get(None, {})
    if settings.get("method") in ("text", "json", "adaptive"):
        yield f"the output method {settings['method']}, which does not write XML"
    if settings.get("standalone") is True and "doctype-system" in settings:
        yield 'standalone="yes", which restricts what the DTD may supply'
    for name in ("use-character-maps", "item-separator"):
        if settings.get(name):
            yield f"output with {name}"
