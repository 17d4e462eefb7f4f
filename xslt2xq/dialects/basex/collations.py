"""Compare under a collation without collation-key(), which came with BaseX 11.

for $x in $all order by rt:collated($x, $c)
    ->   let $ranks := rt:ranks($all, $c) for $x in $all order by rt:ranked($x, $ranks)

Of the parameters of a UCA collation, BaseX heeds only the strength. The helpers add `lang` and `numeric`.
"""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME, UCA_COLLATION
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

# These languages sort as the default does.
_NEEDS_HELP = re.compile(r"[?;](numeric=yes|lang=(?!(en|de|fr|it|nl|pt)\b))")
REPLACED = ("compare", "sort", "min", "max", "distinct-values", "index-of")
"""The functions that have a helper, which takes all their arguments."""


def mend_collations(node: Any) -> x.Expr | None:
    match node:
        case x.Flwor(clauses) if any(isinstance(clause, q.OrderBy) for clause in clauses):
            return _ranked(node)
        case x.Call(name, args) if name.uri == RUNTIME:
            return _helper_call(node)
        case x.Call(name, args) if name.uri == FN and (at := collation_position(node)) is not None:
            if args[at] is x.PLACEHOLDER or not _needs_help(args[at]):
                return None
            if name.local in REPLACED:
                return replace(node, name=b.rt(f"collated-{name.local}").name)
            return replace(node, args=(*args[:at], b.rt("engine-collation", args[at]), *args[at + 1 :]))
    return None


def collation_position(call: x.Call) -> int | None:
    signature = functions.signature(call.name)
    given = signature.parameters[: len(call.args)] if signature else ()
    return given.index("c") if "c" in given else None


def _needs_help(collation: x.Expr) -> bool:
    if isinstance(collation, x.Literal):
        return collation.value.startswith(UCA_COLLATION) and bool(_NEEDS_HELP.search(collation.value))
    return not b.is_empty(collation)


def _helper_call(call: x.Call) -> x.Expr | None:
    match call.name.local, call.args:
        case "group-by", (items, keys, x.InlineFunction(_, x.Call(_, (_, collation))), composite):
            return replace(b.rt("group-by-rank", items, keys, collation, composite), origin=call.origin)
        case "collate", (_, _, collation) if _needs_help(collation):
            return replace(call, name=b.rt("collate-with-help").name)
        case "group-adjacent", (items, keys, collation, composite) if _needs_help(collation):
            return replace(call, args=(items, keys, b.rt("engine-collation", collation), composite))
    return None


def _ranked(flwor: x.Flwor) -> x.Flwor:
    """A loop that sorts is never merged with an outer loop, so only `let` comes before its first `for`."""
    clauses = list(flwor.clauses)
    start = next(at for at, clause in enumerate(clauses) if isinstance(clause, x.For))
    end, order = next((at, c) for at, c in enumerate(clauses) if isinstance(c, q.OrderBy))
    tables, specs = [], []
    for number, spec in enumerate(order.specs):
        if isinstance(spec.key, x.Call) and b.is_call(spec.key, "collated", RUNTIME):
            key, collation = spec.key.args
        elif spec.collation and _needs_help(b.expr(spec.collation)):
            key, collation = spec.key, b.expr(spec.collation)
        else:
            specs.append(spec)
            continue
        ranks = q.generated("ranks", f"ranks{number}")
        tables.append(x.Let(ranks, b.rt("ranks", x.Flwor(tuple(clauses[start:end]), key), collation)))
        specs.append(q.OrderSpec(b.rt("ranked", key, ranks), spec.descending))
    if not tables:
        return flwor
    clauses[end] = q.OrderBy(tuple(specs))
    return x.Flwor((*clauses[:start], *tables, *clauses[start:]), flwor.result)
