"""What some code holds, found in one walk."""

from __future__ import annotations

import functools
from collections import defaultdict
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.layout import LISTERS
from xslt2xq.xpath.names import QName


@functools.lru_cache(maxsize=10_000)
def variable_key(name: QName) -> str:
    """Variables and functions can share a name."""
    return "$" + name


class Inventory:
    __slots__ = ("by_class", "mentions")

    def __init__(self, pending: list[Any]) -> None:
        """Of these nodes and all below them. It uses the list up."""
        self.by_class: dict[type, list[Any]] = defaultdict(list)
        self.mentions: dict[str, None] = {}
        """The name of each function and the key of each variable."""
        by_class, mentions = self.by_class, self.mentions
        while pending:
            by_class[kind := type(node := pending.pop())].append(node)
            if kind is x.VarRef:
                mentions[variable_key(node.name)] = None
            elif kind is not x.Literal:
                pending += LISTERS[kind](node)
                if kind is x.Call or kind is x.FunctionRef:
                    mentions[node.name] = None

    @property
    def size(self) -> int:
        return sum(map(len, self.by_class.values()))
