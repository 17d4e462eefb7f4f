"""Serialization parameters that come at run time, from transform() or a computed parameter-document."""

from __future__ import annotations

from collections.abc import Callable

from xslt2xq.dialects.serializer import Format
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import outputs, vocabulary

_COMPUTABLE = sorted(
    vocabulary.OUTPUT_PARAMETERS - {"method", "build-tree", "parameter-document"} | {"version"}
)


def overridden(own: Format, with_method: Callable[[str], Format], given: x.Expr) -> Format:
    """`given` is a map. It may name another method, which has other defaults."""
    by_method = {method: with_method(method) for method in outputs.METHODS}
    table = b.mapping({method: one.parameters for method, one in by_method.items()})
    possible = tuple({**one.possible[0], **dict.fromkeys(_COMPUTABLE)} for one in by_method.values())
    return Format(b.rt("overridden-output", own.parameters, table, given), possible)
