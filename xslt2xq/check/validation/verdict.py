"""Decide whether every valid input gives valid output."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from xslt2xq.analysis.program import Program
from xslt2xq.check import regex as r
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import is_open
from xslt2xq.check.construction.builder import summarize
from xslt2xq.check.dtd import Dtd, Element
from xslt2xq.check.findings import Finding, Report, error
from xslt2xq.check.schema import Schema
from xslt2xq.check.validation.attributes import AttributeCheck
from xslt2xq.check.validation.content import ContentCheck
from xslt2xq.check.validation.namespaces import Scope, namespace_faults
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast

_UNANALYSED = "unanalysed"
_SCOPE = "ID and IDREF constraints are not checked"


def validate(program: Program, schema: Schema, output: Dtd, root: str | None) -> Report:
    sheet, proviso = program.sheet, ""
    findings = [_unanalysed(sheet, what) for what in _serialization_obstacles(program)]
    try:
        if not findings:
            findings = _faults(program, schema, output, root, defaults=False)
            if findings and any(one.attribute and one.attribute.default is not None for one in schema.types):
                # A document that does not name its DTD gets no defaults, but stylesheets count on them.
                remaining = _faults(program, schema, output, root, defaults=True)
                places = {_place(finding) for finding in remaining}
                findings = remaining + [_conditional(one) for one in findings if _place(one) not in places]
                proviso = ", if it is parsed with its DTD, which supplies attribute defaults"
    except g.TooLarge:
        findings = [_unanalysed(sheet, f"a stylesheet this large: the limit is {g.MOST_STEPS:,} steps")]
    return _report(findings, schema, output, proviso)


def _report(findings: list[Finding], schema: Schema, output: Dtd, proviso: str) -> Report:
    kinds = {finding.kind for finding in findings if finding.diagnostic.severity == "error"}
    if kinds - {_UNANALYSED}:
        return Report(
            tuple(findings), "invalid", f"the output may be invalid against {output.name} ({_SCOPE})"
        )
    if kinds:
        statement = (
            f"validity against {output.name} is not claimed, since not all could be analysed ({_SCOPE})"
        )
        return Report(tuple(findings), "unknown", statement)
    rooted = f" with the root {schema.root}" if schema.root else ""
    fixed = schema.bindings.get(schema.root or "", {}).get("", frozenset())
    rooted += "".join(f" in {uri}" for uri in fixed if len(fixed) == 1 and uri and not is_open(uri))
    source = f"valid {schema.dtd.name} input{rooted}" if schema.dtd.elements else "input"
    return Report(
        tuple(findings), "valid", f"every {source} gives valid {output.name} output{proviso} ({_SCOPE})"
    )


def _place(finding: Finding) -> tuple[object, ...]:
    return finding.kind, finding.diagnostic.file, finding.diagnostic.line, finding.diagnostic.column


def _conditional(finding: Finding) -> Finding:
    message = f"if the input is parsed without its DTD, {finding.diagnostic.message}"
    return Finding("needs-defaults", replace(finding.diagnostic, message=message, severity="warning"))


def _faults(program: Program, schema: Schema, output: Dtd, root: str | None, defaults: bool) -> list[Finding]:
    found = _Validator(program.sheet, output).document(
        summarize(program, schema, defaults), output.root(root)
    )
    # One instruction may make the same mistake on many types of node: once is enough.
    return list({(_place(one), one.diagnostic.message): one for one in reversed(list(found))}.values())


def _serialization_obstacles(program: Program) -> Iterator[str]:
    settings = program.sheet.outputs.get(None, {})
    if settings.get("method") in ("text", "json", "adaptive"):
        yield f"the output method {settings['method']}, which does not write XML"
    if settings.get("standalone") is True and "doctype-system" in settings:
        yield 'standalone="yes", which restricts what the DTD may supply'
    for name in ("use-character-maps", "item-separator"):
        if settings.get(name):
            yield f"output with {name}"


def _unanalysed(maker: ast.Located, what: str) -> Finding:
    return error(_UNANALYSED, maker.site, f"cannot analyse {what}")


class _Validator:
    def __init__(self, sheet: ast.Stylesheet, dtd: Dtd) -> None:
        self._sheet, self._dtd = sheet, dtd
        self._attributes = AttributeCheck()
        self._models: dict[tuple[str, bool], ContentCheck] = {}
        listed = sheet.outputs.get(None, {}).get("cdata-section-elements", ())
        self._cdata = (
            {name.local for name in listed if isinstance(name, QName)} if isinstance(listed, tuple) else set()
        )

    def document(self, content: g.Output, root: str | None) -> Iterator[Finding]:
        model = r.one(root) if root else r.any_of(self._dtd.elements)
        top = Element("", f"({root})" if root else "one element", model, False, {})
        pieces = g.leaves(content)
        yield from ContentCheck(top, False).faults(self._sheet, "the result", content, pieces)
        yield from _opaque(pieces)
        pending: list[tuple[g.Element, Scope]] = [(p, {}) for p in pieces if isinstance(p, g.Element)]
        inside: dict[g.Element, list[g.Leaf]] = {}
        seen: dict[frozenset[tuple[str, str]], set[g.Element]] = {}
        for element, outer in pending:
            declared = self._dtd.elements.get(element.name)
            if element not in inside:
                inside[element] = g.leaves(element.content)
                yield from self._element(element, declared, inside[element])
            if declared:
                faults, outer = namespace_faults(element, declared, inside[element], outer)
                yield from faults
            visited = seen.setdefault(frozenset(outer.items()), set())
            children = [p for p in inside[element] if isinstance(p, g.Element) and p not in visited]
            visited.update(children)
            pending += ((child, outer) for child in children if declared)

    def _element(
        self, element: g.Element, declared: Element | None, pieces: list[g.Leaf]
    ) -> Iterator[Finding]:
        if declared is None:
            message = f"{self._dtd.name} declares no element {element.name}"
            yield error("invalid-element", element.maker.site, message, self._nearest(element.name))
            return
        yield from _opaque(pieces)
        # White space in a CDATA section counts as text.
        key = (declared.model, element.name.rpartition(":")[2] in self._cdata)
        if key not in self._models:
            self._models[key] = ContentCheck(declared, key[1])
        yield from self._models[key].faults(element.maker, f"<{element.name}>", element.content, pieces)
        yield from self._attributes.faults(element, declared, pieces)

    def _nearest(self, name: str) -> str | None:
        local = name.rpartition(":")[2]
        for other in self._dtd.elements:
            if other.rpartition(":")[2] == local:
                return f"a DTD knows names by their prefix, and this one has {other}"
        return did_you_mean(name, self._dtd.elements) or did_you_mean(name.lower(), self._dtd.elements)


def _opaque(pieces: list[g.Leaf]) -> Iterator[Finding]:
    return (_unanalysed(piece.maker, piece.what) for piece in pieces if isinstance(piece, g.Opaque))
