"""A stage as a function of its source and parameters: for a chain, a library and transform() alike."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace

from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.globals import GIVEN, SOURCE
from xslt2xq.codegen.optimisations import Optimisations
from xslt2xq.codegen.output import serialization
from xslt2xq.codegen.output.delivery import Delivery
from xslt2xq.codegen.output.overrides import overridden
from xslt2xq.dialects.dialect import Dialect
from xslt2xq.dialects.serializer import Format, Serializer
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xpath.transform import OPTIONS
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast


def file_of(sheet: ast.Stylesheet) -> str:
    return os.path.basename(sheet.site.scope.module.file)


def stage_function(name: QName, body: x.Expr, comment: str) -> q.Function:
    return q.Function(name, (x.Parameter(SOURCE), x.Parameter(GIVEN)), body, comment=comment)


def dialect_for(delivery: str, dialect: Dialect) -> Dialect:
    """Secondary results travel as text, so those that are wanted as items are packed, and not written."""
    return dialect if delivery == "serialized" else replace(dialect, serializer=_Packer())


def delivered(stage: Translated, optimisations: Optimisations) -> Translated:
    """With the result that transform() asks for. If it can write several, that is a map by their URIs."""
    return replace(stage, result=_delivered(stage, optimisations))


def _delivered(stage: Translated, optimisations: Optimisations) -> x.Expr:
    facts = stage.facts
    assert facts.called
    several = ast.ResultDocument in facts.program.scopes.instructions
    if not facts.serialized:
        return b.rt("results", stage.result) if several else stage.result
    if facts.called.serialization_params:
        dialect = replace(facts.dialect, serializer=_Overriding(facts))
        stage = replace(stage, facts=replace(facts, dialect=dialect))
        optimisations = Optimisations(())
    delivery = Delivery(stage, optimisations)
    return delivery.documents(stage.result) if several else delivery.text(stage.result)


class _Packer(Serializer):
    def text(self, items: x.VarRef, format: Format, marked: bool) -> x.Expr:
        return b.rt("packed", items)


@dataclass
class _Overriding(Serializer):
    """Puts the serialization-params of transform() before those of xsl:output."""

    facts: Facts

    def text(self, items: x.VarRef, format: Format, marked: bool) -> x.Expr:
        output = self.facts.sheet.outputs.get(None, {})

        def with_method(method: str) -> Format:
            return serialization.format_of({**output, "method": method}, method, items, self.facts)

        given = b.lookup(b.get(GIVEN, OPTIONS.eqname), "serialization-params")
        return self.facts.dialect.serializer.text(items, overridden(format, with_method, given), marked)
