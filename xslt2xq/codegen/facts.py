"""What is settled about a stylesheet before its translation starts."""

from __future__ import annotations

from collections.abc import Callable, Set
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from xslt2xq.analysis import contents, made_trees, namespace_nodes
from xslt2xq.analysis import types as t
from xslt2xq.analysis.bindings import Bindings, heritable_bindings
from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.positions import Positions
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.shapes import Shapes
from xslt2xq.analysis.stages.entries import Entry, Source
from xslt2xq.diagnostics import XsltError
from xslt2xq.dialects.dialect import Dialect
from xslt2xq.options import Options
from xslt2xq.xpath.functions import NODE_SET
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xslt import ast, traversal


class Stage(NamedTuple):
    """The function for a stylesheet that transform() calls."""

    name: QName
    several: bool
    """Whether it returns a map of results."""
    calls: Set[str] = frozenset()
    """The names of the functions that the stylesheet calls."""
    fault: XsltError | None = None
    """The static error that it raises, if it could not be compiled."""


Stages = Callable[[Source, Entry, Callable[[str], str | None]], Stage]


@dataclass(frozen=True, eq=False)
class Facts:
    program: Program
    flow: Flow
    shapes: Shapes
    options: Options
    dialect: Dialect
    embedded: bool
    """Whether it is part of a library or a chain, so that its names are not the query's own."""
    first: bool
    last: bool
    """Whether its result is the query's."""
    stages: Stages
    called: Entry | None = None
    """How transform() enters it, if that is how it is run."""

    @property
    def sheet(self) -> ast.Stylesheet:
        return self.program.sheet

    @property
    def delivers(self) -> bool:
        """Whether it can have secondary results, and a result that is not a tree."""
        return self.last or self.called is not None

    @property
    def serialized(self) -> bool:
        """Whether its result becomes text."""
        if self.called:
            return self.called.delivery == "serialized"
        return self.last and self.options.result != "tree"

    @property
    def is_told_source_base(self) -> bool:
        """Whether its source may be a copy, whose base URI comes as a parameter."""
        return self.called is not None or (self.options.library is not None and self.first)

    @cached_property
    def only_writes_trees(self) -> bool:
        return not self.shapes.has_strays and made_trees.are_only_written(self.program, self.flow)

    @cached_property
    def only_reads_namespace_nodes(self) -> bool:
        return namespace_nodes.are_only_read(self.program, self.flow)

    @cached_property
    def read_whole(self) -> frozenset[QName] | None:
        return contents.read_whole(self.program, self.flow)

    @cached_property
    def read_elsewhere(self) -> frozenset[QName] | None:
        return contents.read_elsewhere(self.program, self.flow)

    @cached_property
    def numberings(self) -> int:
        """How many xsl:number instructions can run."""
        inside = self.program.scopes.inside
        return sum(type(node) is ast.Number for unit in self.flow.focus for node in inside[unit])

    @cached_property
    def matches_namespaces(self) -> bool:
        """Whether most of the rules that name an element name one in a namespace."""
        tests = (rule.condition.test for fired in self.flow.fired.values() for _, rule in fired)
        uris = [test.uri for test in tests if test.kind == "element" and test.uri is not None]
        return 2 * sum(map(bool, uris)) > len(uris)

    @cached_property
    def positions(self) -> Positions:
        return Positions(self.program)

    @cached_property
    def heritable_bindings(self) -> Bindings:
        return heritable_bindings(self.program, self.flow.focus)

    @cached_property
    def looks_into_variables(self) -> bool:
        """Whether a path can go into a tree that a variable holds. Processors let 1.0 do so as well."""
        if not self.program.semantics.fragments or not NODE_SET.isdisjoint(self.program.scopes.functions):
            return True
        selections = (type for node, type in self.flow.types.items() if isinstance(node, ast.XPath))
        return any(type.kinds & t.ELEMENT and not type.origins <= t.SOURCE for type in selections)

    def calls(self, *names: str) -> bool:
        """Whether the stylesheet names any of these standard functions."""
        return any(QName(FN, name) in self.program.scopes.functions for name in names)

    @cached_property
    def asks_for_origins(self) -> bool:
        """Whether anything can tell a copy from its original by what the copy has lost."""
        by_uri = ("base-uri", "document-uri", "document", "unparsed-entity-uri", "unparsed-entity-public-id")
        return self.calls(*by_uri, "accumulator-before", "accumulator-after", "transform")

    @property
    def catches_errors(self) -> bool:
        return ast.Try in self.program.scopes.instructions

    @cached_property
    def writes_cdata(self) -> bool:
        return any("cdata-section-elements" in output for output in self.sheet.outputs.values())

    @property
    def may_mark_unescaped(self) -> bool:
        return self.program.scopes.unescapes and self.serialized

    @cached_property
    def captures_unescaped(self) -> bool:
        """Whether unescaped text can go into a variable, so that its markers must be taken out of strings."""
        if not self.may_mark_unescaped:
            return False
        captured: list[ast.Located] = [
            unit for unit, situation in self.flow.situation.items() if situation.captured
        ]
        captured += (node for node in self.flow.types if isinstance(node, ast.Variable) and node.content.body)
        return any(getattr(node, "unescaped", False) for part in captured for node in traversal.walk(part))
