"""Give a long string that stands in several places, as an entity's text does, one place and a name.

contains("AaBb...", $a) ... contains("AaBb...", $b)   ->   contains($local:long-string, $a) ...
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import nodes as q

_SHORTEST = 120


def name_long_strings(module: q.Module, fresh: Callable[[str], QName]) -> q.Module:
    counts: Counter[str] = Counter()
    holders: set[int] = set()
    for declaration in (*module.variables, *module.functions):
        for node in q.find(declaration, x.Literal):
            if len(node.value) >= _SHORTEST and node.type == "string":
                counts[node.value] += 1
                holders.add(id(declaration))
    names = {text: fresh("long-string") for text, count in counts.items() if count > 1}

    def rewrite(node: Any) -> Any:
        if type(node) is x.Literal and node.type == "string" and node.value in names:
            return x.VarRef(names[node.value])
        return x.map_children(node, rewrite)

    module = module.rewritten(lambda one: rewrite(one) if id(one) in holders else one)
    named = (q.Variable(name, x.Literal(text)) for text, name in names.items())
    return replace(module, variables=(*named, *module.variables))
