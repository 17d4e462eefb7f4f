"""Keep BaseX from merging two comparisons into one range, as if the same item had to pass both.

b/@n > 6 and b/@n < 3   ->   b/@n > 6 and b/@n < rt:opaque(3)

One bound on each name stays in sight, so that an index can serve it.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

# In a predicate, it reads a value comparison as a general one.
_ORDERS = frozenset({"<", "<=", ">", ">=", "lt", "le", "gt", "ge"})


def keep_ranges_apart(module: q.Module) -> q.Module:
    by_subject: dict[x.Expr | x.NodeTest, dict[x.Binary, None]] = defaultdict(dict)
    for code in (*module.variables, *module.functions, *filter(None, [module.body])):
        for comparison in q.find(code, x.Binary):
            if subject := _subject(comparison):
                by_subject[subject][comparison] = None
    hidden: set[x.Binary] = set()
    for comparisons in by_subject.values():
        ranges = [one for one in comparisons if _is_range(one)]
        # From version 10 on, an equality is merged with a range too.
        hidden.update(ranges if len(ranges) < len(comparisons) else ranges[1:])

    def rewrite(node: Any) -> Any:
        hide = isinstance(node, x.Binary) and _is_range(node) and node in hidden
        node = x.map_children(node, rewrite)
        if hide and _is_bound(node.right):
            return replace(node, right=b.rt("opaque", node.right))
        return replace(node, left=b.rt("opaque", node.left)) if hide else node

    return module.rewritten(rewrite) if hidden else module


def _subject(comparison: x.Binary) -> x.Expr | x.NodeTest | None:
    """What is compared with a bound, by the end of its path, since the start may be written in many ways."""
    side, bound = comparison.left, comparison.right
    if _is_bound(side) or isinstance(bound, x.Step | x.Path):
        side, bound = bound, side
    may_be_number = isinstance(bound, x.VarRef) or (isinstance(bound, x.Literal) and bound.type != "string")
    if not (_is_bound(bound) if _is_range(comparison) else comparison.op in ("=", "eq") and may_be_number):
        return None
    if b.is_call(side, "opaque", RUNTIME) or _is_one_item(side):
        return None
    while isinstance(side, x.Path):
        side = side.right if isinstance(side.right, x.Step) else side.left
    return side.test if isinstance(side, x.Step) else side


def _is_one_item(expr: x.Expr) -> bool:
    if isinstance(expr, x.Step):
        return expr.axis == "attribute" and None not in (expr.test.uri, expr.test.local)
    return expr == x.CONTEXT_ITEM or b.is_count(expr)


def _is_range(comparison: x.Binary) -> bool:
    sides = comparison.left, comparison.right
    return comparison.op in _ORDERS or (comparison.op == "=" and any(map(_is_span, sides)))


def _is_bound(expr: x.Expr) -> bool:
    return isinstance(expr, x.Literal) or _is_span(expr)


def _is_span(expr: x.Expr) -> bool:
    if isinstance(expr, x.Sequence) and len(expr.items) == 1:
        return _is_span(expr.items[0])
    return isinstance(expr, x.Binary) and expr.op == "to"
