"""Split a pattern into its alternatives, and into an absolute and a relative part."""

from __future__ import annotations

from typing import NamedTuple

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt.pattern_syntax import unfiltered


class Parts(NamedTuple):
    """Their union selects what the whole does; the absolute part does so from any node of the tree."""

    absolute: tuple[x.Expr, ...]
    relative: tuple[x.Expr, ...]


def alternatives(pattern: x.Expr) -> list[x.Expr]:
    match x.unparenthesized(pattern):
        case x.Chain("|", operands):
            return [one for operand in operands for one in alternatives(operand)]
        case single:
            return [single]


def split(expr: x.Expr) -> Parts:
    """`(/a | b)/@c` has the absolute part `/a/@c` and the relative part `b/@c`."""
    match x.unparenthesized(expr):
        case x.Chain("|", operands):
            parts = [split(operand) for operand in operands]
            return Parts(*(tuple(one for part in side for one in part) for side in zip(*parts, strict=True)))
        case x.Path(left, right):
            return Parts(*(tuple(x.Path(start, right) for start in side) for side in split(left)))
        case single if single is x.ROOT or isinstance(unfiltered(single), x.Call | x.VarRef):
            return Parts((single,), ())
        case single:
            return Parts((), (single,))


def match_set(pattern: x.Expr) -> x.Expr:
    """All that the pattern matches in a document, when evaluated from its document node."""
    absolute, relative = split(pattern)
    return b.union([*absolute, *map(_anywhere, relative)])


def _anywhere(relative: x.Expr) -> x.Expr:
    match relative:
        case x.Path(left, right):
            return x.Path(_anywhere(left), right)
        case x.Step("child", x.NodeTest("document-node") as test, predicates):
            return x.Step("self", test, predicates)
        case x.Step("child" | "descendant" | "attribute" | "namespace"):
            return x.Path(x.Path(x.CONTEXT_ITEM, x.DESCENDANT_OR_SELF), relative)
    # This may select its own context node, so attributes are contexts too.
    own = x.Chain("|", (x.CONTEXT_ITEM, x.Step("attribute", x.ANY_NODE)))
    return x.Path(x.Path(x.Path(x.CONTEXT_ITEM, x.DESCENDANT_OR_SELF), own), relative)
