"""Paths that look records up by the value of a field, with xsl:key."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

from xslt2xq.learning.expressions import (
    XSLT_2,
)
from xslt2xq.learning.nodes import Node, Nodes, in_document_order
from xslt2xq.learning.sources import Index, Sources
from xslt2xq.learning.steps import Path, extend


def joins(path: Path, sources: Sources) -> Iterator[Path]:
    if not path.sample[0].has_value:
        return
    if (path.reach == "up" and not path.is_single) or len({node.test for node in path.sample}) > 1:
        return
    for split in (False, True):

        def values(node: Node, split: bool = split) -> list[str]:
            return node.value.split() if split else [node.value]

        wanted = dict.fromkeys((node.root, value) for node in path.sample for value in values(node))
        if split and not (path.is_single and any(" " in node.value for node in path.sample)):
            return
        indexes = {index.key: index for value in wanted for index in sources.holders.get(value, ())}
        for index in indexes.values():
            share = sum(value in index.entries for value in wanted) / len(wanted)
            covered = sum(value in wanted for value in index.entries) / len(index.entries)
            is_itself = index.key.use == "." and any(node.name == index.key.match for node in path.sample)
            is_own = any(
                node.parent and index.key[1:] == (node.parent.name, node.test) for node in path.sample
            )
            if (
                max(share, covered) > 0.55
                and not is_itself
                and not (is_own and (path.joins or sources.is_unique(index)))
            ):
                yield _join(path, index, values, split, 1.3 + (1 - max(share, covered)) + 1.5 * is_own)


def _join(path: Path, index: Index, values: Callable[[Node], list[str]], split: bool, cost: float) -> Path:
    known: dict[tuple[tuple[Node, str], ...], Nodes] = {}

    def look_up(nodes: Nodes) -> Nodes:
        wanted = tuple((node.root, value) for node in nodes for value in values(node))
        if wanted not in known:
            known[wanted] = in_document_order(one for value in wanted for one in index.entries.get(value, ()))
        return known[wanted]

    argument = f"tokenize({path.text}, '\\s+')" if split else path.text
    joined = extend(
        path, f"key('{index.key.name}', {argument})", cost + split, look_up, index.key, *[XSLT_2] * split
    )
    return replace(joined, reach="joined", joins=path.joins + 1)
