"""A translated stylesheet as places, for a pass that changes only a few of them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from xslt2xq.codegen.builder import Translated
from xslt2xq.xquery.places import Change, Place, with_ancestors


def roots_of(stage: Translated) -> list[Place]:
    return [Place(part) for part in (*stage.variables, *stage.functions, stage.result)]


def changed(stage: Translated, roots: list[Place], changes: Mapping[Place, Change]) -> Translated:
    every = with_ancestors(changes)
    *declarations, result = (root.rewritten(every) for root in roots)
    count = len(stage.variables)
    return replace(
        stage, variables=tuple(declarations[:count]), functions=tuple(declarations[count:]), result=result
    )
