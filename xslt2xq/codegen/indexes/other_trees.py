"""Decide, where an instruction goes into another tree, which indexes of that tree to build."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.codegen import implicit
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.indexes.index import INDEX_TREES
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery.dependencies import Dependencies

_MOST_INDEXES = 4
"""Code that can reach more is a large part of a large stylesheet, and would use few of them."""


def choose_tree_indexes(stage: Translated) -> Translated:
    """Those that the code in scope can look into; often there are none."""
    finders, entering = stage.uses.finders, stage.uses.other_trees
    graph = Dependencies([], stage.functions if finders and entering else [])
    carried: set[str] = set()

    def rewrite(node: Any) -> Any:
        node = x.map_children(node, rewrite)
        if not isinstance(node, x.Flwor):
            return node
        clauses = list(node.clauses)
        for at, clause in reversed(list(enumerate(clauses))):
            if (
                isinstance(clause, x.Let)
                and isinstance(clause.value, x.Call)
                and clause.value.name == INDEX_TREES
            ):
                reached = graph.reached_from(x.Flwor(tuple(clauses[at + 1 :]), node.result))
                builders = {
                    builder.local: x.FunctionRef(builder, 1)
                    for finder, builder in finders.items()
                    if finder in reached
                }
                builders = builders if len(builders) <= _MOST_INDEXES else {}
                carried.update(builders)
                value = b.rt("index-trees", implicit.TREES, clause.value.args[0], b.mapping(builders))
                clauses[at : at + 1] = [x.Let(implicit.TREES, value)] if builders else []
        return b.flwor(clauses, node.result)

    functions = [rewrite(function) if function.name in entering else function for function in stage.functions]
    variables = [rewrite(variable) if variable.name in entering else variable for variable in stage.variables]
    for at, function in enumerate(functions):
        builder = finders.get(function.name)
        if builder and builder.local not in carried and isinstance(function.body, x.If):
            functions[at] = replace(function, body=replace(function.body, otherwise=x.EMPTY))
    return replace(stage, functions=tuple(functions), variables=tuple(variables))
