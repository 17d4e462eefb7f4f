"""Turn a variable with very many references into a parameter, for which Saxon has no limit.

for $node in $nodes return BODY   ->   for $node in $nodes return function($node) { BODY }($node)

Saxon-HE counts a reference in a loop as ten. At 10,000 it takes the variable for one to index, and fails.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_MOST_REFERENCES = 400
"""Well below 1,000, since Saxon's own rewrites can repeat a reference."""
_WITH_OWN_FOCUS = (x.Path, x.Filter, x.Step)


def limit_references(module: q.Module) -> q.Module:
    """The module's body is left alone: it uses the focus, which a function would not see."""
    return replace(
        module,
        functions=tuple(map(_limited, module.functions)),
        variables=tuple(map(_limited, module.variables)),
    )


def _limited(declaration: x.N) -> x.N:
    counts = Counter(node.name for node in x.walk(declaration) if type(node) is x.VarRef)
    crowded = {name for name, count in counts.items() if count > _MOST_REFERENCES}
    return _rewrite(declaration, crowded) if crowded else declaration


def _rewrite(node: Any, crowded: set[QName]) -> Any:
    if isinstance(node, _WITH_OWN_FOCUS) or (isinstance(node, x.Binary) and node.op == "!"):
        return node  # a function would not see the focus
    clauses = node.clauses if isinstance(node, x.Flwor) else ()
    first = next((at for at, clause in enumerate(clauses) if crowded.intersection(q.bound_by(clause))), None)
    if first is None:
        return x.map_children(node, lambda child: _rewrite(child, crowded))
    # A clause that sorts or counts needs all the tuples, so it stays outside.
    end = 1 + max(at for at, one in enumerate(clauses) if at == first or not isinstance(one, x.For | x.Let))
    head = tuple(_rewrite(clause, crowded) for clause in clauses[:end])
    names = list(dict.fromkeys(name for clause in head for name in q.bound_by(clause) if name in crowded))
    body = _rewrite(b.flwor(clauses[end:], node.result), crowded)
    return x.Flwor(head, x.DynamicCall(b.function(names, body), tuple(map(x.VarRef, names))))
