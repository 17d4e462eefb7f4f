"""The documents on a connection, and what is known of them before the pipeline runs.

A document is a bare document node wherever that will do. Only if its properties are not known here, or it is
no node, is it boxed: a map of its value and its properties. A bare node among boxes has the properties that
XProc gives to any node: it is text if it holds one text node, and XML otherwise.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from xslt2xq.codegen.output.serialization import as_map
from xslt2xq.xpath import nodes as x
from xslt2xq.xproc import graph as g
from xslt2xq.xproc import media
from xslt2xq.xproc.lowering.code import Sheet, rt
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

XML, XML_OR_TEXT = frozenset({media.XML}), frozenset({media.XML, media.TEXT})


@dataclass(frozen=True)
class Documents:
    expr: x.Expr
    one: bool = True
    """Whether there is sure to be exactly one."""
    types: frozenset[str] | None = XML
    """The content types that they can have; None for any."""
    boxed: bool = False
    """Whether some may be boxes."""
    label: str | None = None
    """The content type of bare nodes, where it is not the one that their content implies."""
    output: ast.Output = field(default_factory=dict)
    """The serialization property of bare nodes."""
    located: bool = False
    """Whether they have their true base URIs, even where those are not tracked."""
    origin: g.Inline | g.Load | None = None
    """The one connection that they come from unchanged."""

    @property
    def values(self) -> x.Expr:
        return rt("values", self.expr) if self.boxed else self.expr

    @property
    def general(self) -> x.Expr:
        """In the form that the helpers take, which needs nothing known beforehand."""
        if not self.label and not self.output:
            return self.expr
        return rt("labelled", self.expr, self.label or x.EMPTY, settings_map(self.output))

    def generalized(self) -> Documents:
        if not self.label and not self.output:
            return self
        return Documents(self.general, self.one, self.types, True, located=self.located)

    def are(self, *kinds: str) -> bool:
        return self.types is not None and all(media.kind(type) in kinds for type in self.types)

    def moved(self, expr: x.Expr, one: bool | None = None) -> Documents:
        """Some of the same, under another expression."""
        return replace(self, expr=expr, one=self.one if one is None else one, origin=None)


NONE = Documents(x.EMPTY, False, frozenset(), located=True)


def settings_map(output: ast.Output | None) -> x.Expr:
    return as_map(output) if output else x.EMPTY


def unknown(expr: x.Expr, one: bool = False) -> Documents:
    return Documents(expr, one, None, True)


def made(sheet: Sheet, value: x.Expr, type: str = media.XML, base: b.Operand = x.EMPTY) -> Documents:
    """One new document. XML must hold more than text."""
    types = frozenset({type})
    if sheet.tracks_bases or media.kind(type) in ("json", "other"):
        return Documents(rt("document", value, type, base), True, types, True)
    return Documents(value, True, types, label=None if type == media.XML else type)


def derived(sheet: Sheet, node: x.Expr, source: Documents, may_be_text: bool = False) -> Documents:
    """One new node with the properties of its source."""
    types = source.types | {media.TEXT} if may_be_text and source.types is not None else source.types
    if source.boxed or sheet.tracks_bases or (may_be_text and source.label):
        return Documents(rt("derived", node, source.general, may_be_text), True, types, True)
    return Documents(node, True, types, label=source.label, output=source.output)


def alike(parts: Sequence[Documents]) -> tuple[Documents, list[x.Expr]]:
    """What is known of any one of the parts, and each in a form that this describes."""
    filled = [part for part in parts if not b.is_empty(part.expr)] or [NONE]
    if any((one.label, one.output) != (filled[0].label, filled[0].output) for one in filled):
        return alike([part.generalized() for part in parts])
    known = [part.types for part in filled if part.types is not None]
    whole = replace(
        filled[0],
        one=all(part.one for part in parts),
        types=frozenset().union(*known) if len(known) == len(filled) else None,
        boxed=any(part.boxed for part in filled),
        located=all(part.located for part in filled),
        origin=None,
    )
    return whole, [part.expr for part in parts]


def joined(parts: Sequence[Documents]) -> Documents:
    if len(parts) == 1:
        return parts[0]
    whole, exprs = alike(parts)
    return whole.moved(b.sequence(exprs), one=False)


def checked(documents: Documents, port: g.Port, owner: str, is_input: bool) -> Documents:
    """With a test of whatever the port asks that is not already known."""
    count, type = ("XD0006", "XD0038") if is_input else ("XD0007", "XD0042")
    what = owner if port.name == g.IMPLICIT else f"the port {port.name} of {owner}"
    if not port.sequence and not documents.one:
        documents = replace(documents, expr=rt("one", documents.expr, count, what), one=True)
    return accepted(documents, port.content_types, type, what)


def accepted(documents: Documents, patterns: tuple[str, ...], code: str, what: str) -> Documents:
    types = documents.types and frozenset(one for one in documents.types if media.accepts(patterns, one))
    if patterns[-1:] == ("*/*",) or (types is not None and types == documents.types):
        return documents
    if not documents.boxed and not documents.label and types == XML:
        return replace(documents, expr=rt("not-text", documents.expr, code, what), types=types)
    documents = documents.generalized()
    tests = b.sequence("-" * one.startswith("-") + media.as_regex(one) for one in patterns)
    return replace(documents, expr=rt("accepted", documents.expr, tests, code, what), types=types)


def with_bases(sheet: Sheet, documents: Documents) -> x.Expr:
    """For a helper that reads their base URIs."""
    sheet.misses_bases |= not documents.located
    return documents.general
