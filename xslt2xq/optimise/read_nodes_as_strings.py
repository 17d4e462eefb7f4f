"""Ask a single node for its string, where an engine would atomize it and then convert the value.

contains($node/@class, "wide")   ->   contains(string($node/@class), "wide")
$node/@kind = "note"             ->   string($node/@kind) = "note"
"""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.analysis import types as t
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN
from xslt2xq.xquery import build as b

_STRING_ARGUMENTS = {
    **dict.fromkeys(("contains", "starts-with", "ends-with", "substring-before", "substring-after"), 2),
    **dict.fromkeys(("substring", "translate", "normalize-space", "string-length", "tokenize"), 1),
    **dict.fromkeys(("upper-case", "lower-case", "matches", "replace"), 1),
}
"""How many of the first arguments are strings, for which nothing counts as the empty one."""


def read_nodes_as_strings(written: x.Call | x.Binary, code: x.Expr, frame: Frame) -> x.Expr | None:
    if not frame.facts.dialect.prefers_known_types:
        return None
    if type(written) is x.Call and type(code) is x.Call and code.name == written.name:
        count = _STRING_ARGUMENTS.get(code.name.local, 0) if code.name.uri == FN else 0
        return _in_call(written, code, count, frame) if count and not code.is_partial else None
    # In a predicate, a database may answer the comparison from an index.
    if type(written) is x.Binary and type(code) is x.Binary and code.op in ("=", "!=") and not frame.inner:
        return _in_comparison(written, code, frame)
    return None


def _in_call(written: x.Call, code: x.Call, count: int, frame: Frame) -> x.Expr | None:
    operands = written.args or (x.CONTEXT_ITEM,)
    pairs = zip(operands[:count], code.args, strict=False)
    first = tuple(_string(value) if _is_a_node(operand, value, frame) else value for operand, value in pairs)
    return (
        replace(code, args=(*first, *code.args[len(first) :])) if first != code.args[: len(first)] else None
    )


def _in_comparison(written: x.Binary, code: x.Binary, frame: Frame) -> x.Expr | None:
    literal = code.right
    if type(literal) is not x.Literal or literal.type != "string":
        return None
    type_of_left = frame.type(written.left)
    if type_of_left.many or not _is_a_node(written.left, code.left, frame):
        return None
    # No node fails both comparisons, and the empty string must fail this one too.
    agrees = not type_of_left.optional or (code.op == "=") == bool(literal.value)
    return replace(code, left=_string(code.left)) if agrees else None


def _is_a_node(operand: x.Expr, value: x.Expr, frame: Frame) -> bool:
    """At most one, by its type or since XPath 1.0 takes the first."""
    if type(operand) is x.Literal or b.is_call(value, "string"):
        return False
    found = frame.type(operand)
    return bool(found.kinds) and found.only(t.TREE_NODE) and (not found.many or frame.semantics.xpath1)


def _string(node: x.Expr) -> x.Expr:
    return b.fn("string", node)
