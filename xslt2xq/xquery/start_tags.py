"""Lay out start tags so that an engine's line numbers stay true.

One engine misses a line break straight after an attribute, and counts one inside an attribute twice, for the
rest of the query. It also places an error inside an attribute on line 1.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from xslt2xq.xpath import functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, LOCAL, RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_FALLIBLE = ("cast as", "treat as", *x.ARITHMETIC)
_BREAK = re.compile(r"\n *")


def broken(opening: str, attributes: Sequence[str], indent: str) -> str:
    """An attribute to a line. The space before each break gets it counted."""
    return f"{opening}\n{indent}" + f" \n{indent}".join(attributes)


def divided(node: q.DirectElement, printed: Sequence[str]) -> tuple[Sequence[str], Sequence[x.Expr]]:
    """The attributes that stay in the tag, and the content, led by those that need lines of their own."""
    count = next(
        (
            at
            for at, text in enumerate(printed)
            if "{" in text and ("\n" in text or may_fail(node.attributes[at]))
        ),
        len(printed),
    )
    moved = node.attributes[count:]
    if not moved:
        return printed, node.content
    if any(attribute.name.uri for attribute in moved):  # a constructor might get another prefix
        return [_BREAK.sub(" ", text) for text in printed], node.content
    constructors = [q.Constructor("attribute", _value(attribute), attribute.name) for attribute in moved]
    if node.content and not isinstance(first := node.content[0], q.Characters | q.DirectElement):
        return printed[:count], (b.sequence([*constructors, first]), *node.content[1:])
    return printed[:count], (b.sequence(constructors), *node.content)


def _value(attribute: q.DirectAttribute) -> x.Expr:
    parts = [x.Literal(part.text) if isinstance(part, q.Characters) else part for part in attribute.parts]
    return b.fn("concat", *parts) if len(parts) > 1 else parts[0] if parts else x.Literal("")


def may_fail(code: x.Node) -> bool:
    for node in x.walk(code):
        if isinstance(node, x.Call) and node.origin:
            harmless = node.name.uri == FN and node.name.local in functions.XPATH1
            # An error inside one of the query's functions has a line there.
            harmless = harmless or node.name.uri == LOCAL
            if not harmless and (node.name.uri != RUNTIME or node.name.local == "error"):
                return True
        elif isinstance(node, x.TypeOp | x.Binary) and node.origin and node.op in _FALLIBLE:
            return True
    return False
