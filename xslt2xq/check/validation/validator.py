"""Test each element that a stylesheet can write against the declaration that its place gives it."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace

from xslt2xq.check import datatypes as d
from xslt2xq.check import regex as r
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import is_open
from xslt2xq.check.findings import Finding, error
from xslt2xq.check.validation.content import ContentCheck
from xslt2xq.check.validation.fitting import Fitting
from xslt2xq.check.validation.matching import Matcher
from xslt2xq.check.validation.models import countable
from xslt2xq.check.validation.namespaces import Scope, namespace_faults
from xslt2xq.check.validation.simple_values import Writing, text_faults
from xslt2xq.check.vocabulary.model import Element, Vocabulary
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast

UNANALYSED = "unanalysed"


def unanalysed(maker: ast.Located, what: str) -> Finding:
    return error(UNANALYSED, maker.site, f"cannot analyse {what}")


class Validator:
    def __init__(self, sheet: ast.Stylesheet, vocabulary: Vocabulary) -> None:
        if not vocabulary.is_dtd:
            elements = {key: countable(one, vocabulary.elements) for key, one in vocabulary.elements.items()}
            vocabulary = replace(vocabulary, elements=elements)
        self._sheet, self._vocabulary, self._matcher = sheet, vocabulary, Matcher(vocabulary)
        settings = sheet.outputs.get(None, {})
        self._fitting = Fitting(self._matcher, indents=settings.get("indent") is True)
        self._models: dict[Hashable, ContentCheck] = {}
        listed = settings.get("cdata-section-elements", ())
        self._cdata = (
            {name.local for name in listed if isinstance(name, QName)} if isinstance(listed, tuple) else set()
        )

    def document(self, content: g.Output, roots: list[str]) -> Iterator[Finding]:
        fitting, elements = self._fitting, self._vocabulary.elements
        names = {elements[key].label for key in roots}
        top = Element("", r.any_of(roots), model=f"({min(names)})" if len(names) == 1 else "one element")
        pieces = fitting.leaves(content)
        yield from ContentCheck(top, False, fitting).faults(self._sheet, "the result", content, pieces)
        yield from self._everywhere(pieces)
        for element, key in fitting.demands:  # the list grows meanwhile
            yield from self._element(element, key)
        for element, key in (*fitting.demands, *fitting.doubts):
            if doubt := elements[key].doubt:
                yield unanalysed(element.maker, f"<{element.name}>, which has {doubt}")
        if self._vocabulary.is_dtd:
            yield from self._namespaces(pieces)

    def _everywhere(self, top: list[g.Leaf]) -> Iterator[Finding]:
        """What is wrong in any context. An element with one declaration is held to it wherever it is."""
        seen, pending = set(top), list(top)
        for piece in pending:
            if isinstance(piece, g.Opaque):
                yield unanalysed(piece.maker, piece.what)
            if not isinstance(piece, g.Element):
                continue
            keys = self._matcher.keys(piece)
            if not keys and piece.names is None:
                message = f"{self._vocabulary.name} declares no element {piece.name}"
                yield error("invalid-element", piece.maker.site, message, self._nearest(piece))
            elif len(keys) == 1 and self._vocabulary.elements[min(keys)].name:
                self._fitting.demand(piece, min(keys))
            fresh = [inner for inner in self._fitting.leaves(piece.content) if keys and inner not in seen]
            seen.update(fresh)
            pending += fresh

    def _element(self, element: g.Element, key: str) -> Iterator[Finding]:
        fitting, declared = self._fitting, self._vocabulary.elements[key]
        pieces = fitting.leaves(element.content)
        # White space in a CDATA section counts as text.
        cdata = element.name.rpartition(":")[2] in self._cdata
        model = (declared.model, declared.children, declared.mixed, declared.value, cdata)
        if model not in self._models:
            self._models[model] = ContentCheck(declared, cdata, fitting)
        yield from self._models[model].faults(element.maker, f"<{element.name}>", element.content, pieces)
        yield from fitting.attributes.faults(element, declared, pieces)
        if declared.value and declared.value != d.STRING:
            yield from text_faults(element, declared.value, Writing(pieces, fitting.indents))

    def _namespaces(self, top: list[g.Leaf]) -> Iterator[Finding]:
        pending: list[tuple[g.Element, Scope]] = [(p, {}) for p in top if isinstance(p, g.Element)]
        seen: dict[frozenset[tuple[str, str]], set[g.Element]] = {}
        for element, outer in pending:
            if declared := self._vocabulary.elements.get(element.name):
                pieces = self._fitting.leaves(element.content)
                faults, inner = namespace_faults(element, declared, pieces, outer)
                yield from faults
                visited = seen.setdefault(frozenset(inner.items()), set())
                children = [p for p in pieces if isinstance(p, g.Element) and p not in visited]
                visited.update(children)
                pending += ((child, inner) for child in children)

    def _nearest(self, piece: g.Element) -> str | None:
        elements, local = self._vocabulary.elements.values(), piece.name.rpartition(":")[2]
        for other in elements:
            if other.name.rpartition(":")[2] == local:
                if other.names is None or other.names.single is None:
                    return f"a DTD knows names by their prefix, and this one has {other.name}"
                own = "a namespace that is known only at run time" if is_open(piece.uri) else piece.uri
                wanted = other.names.single.uri or "none"
                return f"this one is in {own or 'no namespace'}, and the schema's is in {wanted}"
        name, known = piece.name if self._vocabulary.is_dtd else local, {one.name for one in elements}
        return did_you_mean(name, known) or did_you_mean(name.lower(), known)
