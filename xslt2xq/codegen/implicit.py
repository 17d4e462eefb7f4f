"""XSLT's dynamic context, as variables.

Code mentions them freely. `thread_variables` then gives each function the ones that it needs and drops
the bindings that nothing uses, which is how a stylesheet pays only for what it uses.
"""

from __future__ import annotations

from collections.abc import Iterable

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery.nodes import generated
from xslt2xq.xslt.site import UNNAMED_MODE

NODE, POSITION, LAST = generated("node"), generated("position"), generated("last")
PARAMS, TUNNEL = generated("params"), generated("tunnel")
MODE, RULE = generated("mode"), generated("rule")
GROUP, MERGE, MATCH = generated("group"), generated("merge"), generated("match")
TREES = generated("trees")
"""The indexes of trees other than the source, by the id of their root."""
ORIGINALS = generated("originals")
"""What the copies in reach were made from, by the id of their root."""
OUTPUT_URI = generated("output-uri")
ENVIRONMENT = generated("globals")

BASE_OUTPUT_URI = QName("urn:xslt2xq", "base-output-uri", "xslt2xq")
"""The parameter that tells a query where its principal result goes."""
SOURCE_BASE = QName("urn:xslt2xq", "source-base-uri", "xslt2xq")
"""A library passes itself the base URI of a source that it had to copy."""

_INITIAL: dict[QName, x.Expr] = {
    POSITION: b.expr(1),
    LAST: b.expr(1),
    PARAMS: x.Map(),
    TUNNEL: x.Map(),
    MODE: x.Literal(str(UNNAMED_MODE)),
    RULE: x.Literal(""),
    GROUP: x.EMPTY,
    MERGE: x.EMPTY,
    MATCH: x.EMPTY,
    TREES: x.Map(),
    ORIGINALS: x.Map(),
    OUTPUT_URI: x.EMPTY,
}
_LETS = [x.Let(name, value) for name, value in _INITIAL.items()]
ALL = (NODE, *_INITIAL, ENVIRONMENT)


def in_new_context(body: x.Expr, node: x.Expr | None, keep: Iterable[QName] = ()) -> x.Expr:
    """The body in a new dynamic context. Without a node, it keeps its caller's focus."""
    if isinstance(body, x.Literal):  # as the value of most parameters is
        return body
    kept = {*keep, POSITION, LAST} if node is None else set(keep)
    lets = [let for let in _LETS if let.name not in kept]
    return x.Flwor(tuple(lets if node is None else [x.Let(NODE, node), *lets]), body)
