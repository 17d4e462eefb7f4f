"""Decide, where an instruction goes into another tree, which indexes of that tree to build."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.codegen import implicit
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.indexes.index import INDEX_TREES, PLAIN_KEYS, SHELVED_ROOT
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.dependencies import Dependencies

_ID, _OWN = q.generated("id"), q.generated("index", "carried")
_MOST_INDEXES = 4
"""Code that can reach more is a large part of a large stylesheet, and would use few of them."""


def choose_tree_indexes(stage: Translated) -> Translated:
    """Those that the code in scope can look into; often there are none."""
    finders, entering = stage.uses.finders, stage.uses.other_trees
    graph = Dependencies([], stage.functions if finders and entering else [])
    carried: set[str] = set()

    shelved = stage.uses.plain_keys if stage.uses.shelves or stage.uses.single_shelves else set()
    plain_keys = b.mapping({key.local: x.FunctionRef(key, 1) for key in finders.values() if key in shelved})

    def unless_shelved(finder: QName) -> x.Expr:
        if finders[finder] not in shelved:
            return x.FunctionRef(finders[finder], 1)
        known, built = (b.call(name, SHELVED_ROOT) for name in (finder, finders[finder]))
        return b.function([SHELVED_ROOT], b.otherwise(q.generated("index"), known, built))

    def rewrite(node: Any) -> Any:
        node = x.map_children(node, rewrite)
        if isinstance(node, x.Call) and node.name == PLAIN_KEYS:
            return plain_keys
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
                on_a_shelf = any(
                    getattr(one, "name", None) in stage.uses.shelved for one in clause.value.args[1:]
                )
                builders = {
                    builder.local: unless_shelved(finder)
                    for finder, builder in finders.items()
                    if finder in reached and not (on_a_shelf and builder in shelved)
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
        if builder and isinstance(body := function.body, x.If):
            elsewhere = body.otherwise if builder.local in carried else x.EMPTY
            if builder in shelved:
                elsewhere = _on_shelves(function.parameters[0].name, builder, builder.local in carried, stage)
            functions[at] = replace(function, body=replace(body, otherwise=elsewhere))
    return replace(stage, functions=tuple(functions), variables=tuple(variables))


def _on_shelves(node: QName, builder: QName, is_carried: bool, stage: Translated) -> x.Expr:
    """The first that has the index ends the search, so the later shelves may never be filled."""
    maps = sorted(stage.uses.shelves, key=lambda one: isinstance(one, x.Call))
    found = [b.lookup(b.get(one, _ID), builder.local) for one in maps]
    by_id = b.filtered(b.sequence(found), 1) if found else x.EMPTY
    singles = [
        (b.binary(SHELVED_ROOT, "is", root), b.lookup(indexes, builder.local))
        for root, indexes in stage.uses.single_shelves
    ]
    index = b.first_match(singles, by_id)
    if is_carried:
        own = b.lookup(b.get(implicit.TREES, _ID), builder.local)
        index = b.otherwise(_OWN, own, index)
    identity = [x.Let(_ID, b.fn("generate-id", SHELVED_ROOT))] * (is_carried or bool(maps))
    return b.flwor([x.Let(SHELVED_ROOT, b.fn("root", node)), *identity], index)
