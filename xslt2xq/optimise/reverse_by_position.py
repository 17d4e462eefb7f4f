"""XSLT 1.0 can reverse a list only by sorting on the position.

<sort select="position()" data-type="number" order="descending"/>   ->   reverse($items)
"""

from __future__ import annotations

from collections.abc import Sequence

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast


def reverse_by_position(items: x.Expr, sorts: Sequence[ast.Sort]) -> x.Expr | None:
    if len(sorts) != 1 or not sorts[0].key.select or not b.is_call(sorts[0].key.select.tree, "position"):
        return None
    options = {name: option.constant for name, option in sorts[0].options.items()}
    return b.fn("reverse", items) if options == {"order": "descending", "data-type": "number"} else None
