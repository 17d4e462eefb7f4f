"""Tell the dialect where a variable or a call brings nodes of a made tree, which only types can show."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x


def in_document_order(expr: x.Expr, lowered: x.Expr, frame: Frame) -> x.Expr:
    """For a path, a set operation or a comparison by order."""
    mend = frame.facts.dialect.order_attributes
    return mend(lowered) if mend and _may_misplace(expr, frame) else lowered


def _may_misplace(expr: x.Expr, frame: Frame) -> bool:
    if isinstance(expr, x.Binary) and expr.op in ("<<", ">>"):
        types = [frame.type(expr.left), frame.type(expr.right)]
        return any(type.kinds & t.ATTRIBUTE and _is_made(type, frame) for type in types)
    type = frame.type(expr)
    if not (type.many and type.kinds & t.ATTRIBUTE and _is_made(type, frame)):
        return False
    if not isinstance(expr, x.Path):
        return not all(isinstance(operand, x.Step) for operand in x.children(expr))
    if expr.right == x.DESCENDANT_OR_SELF:
        return False  # the step after // sorts again
    start: x.Expr = expr
    while isinstance(start, x.Path):
        start = start.left
    return not isinstance(expr.right, x.Step) or (not isinstance(start, x.Step) and frame.type(start).many)


def _is_made(type: t.Type, frame: Frame) -> bool:
    return bool(frame.facts.sheet.space_rules or type.origins - t.SOURCE)
