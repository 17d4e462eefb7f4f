"""The default priority of a pattern without unions (XSLT 3.0, section 6.5)."""

from __future__ import annotations

from decimal import Decimal

from xslt2xq.xpath import nodes as x
from xslt2xq.xslt.pattern_syntax import unfiltered


def default_priority(pattern: x.Expr, *, xslt1: bool = False) -> Decimal:
    match x.unparenthesized(pattern):
        case x.Symbol("."):
            return Decimal(-1)
        case x.Filter() as filtered if unfiltered(filtered) is x.CONTEXT_ITEM:
            return Decimal(1)
        case x.Symbol("/") if not xslt1:
            return Decimal("-0.5")
        case x.Binary("intersect" | "except", left, _):
            return default_priority(left)
        case x.Step(_, test, ()):
            return _test_priority(test.content or test)
    return Decimal("0.5")


def _test_priority(test: x.NodeTest) -> Decimal:
    if test.annotation:
        return Decimal("0.25" if test.name else "0")
    return Decimal("0" if test.name else "-0.5" if test.uri is None and test.local is None else "-0.25")
