"""BaseX 11 lacks xs:dateTimeStamp, and 12 does not ask it for a timezone. An xs:dateTime stands in for it.

xs:dateTimeStamp($text)   ->   rt:date-time-stamp($text)
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

STAMP = xs("dateTimeStamp")
_VALUE = q.generated("stamp")


def mend_date_time_stamps(node: Any) -> Any:
    match node:
        case x.Call(name) | x.FunctionRef(name) if name == STAMP:
            return replace(node, name=b.rt("date-time-stamp").name)
        case x.TypeOp(op, operand, type) if type.item == STAMP:
            return _operation(op, operand, type)
        case x.Let(type=type) | q.Variable(type=type) if type and _plain(type) != type:
            return replace(node, type=_plain(type))
        case q.Function() | x.InlineFunction():
            parameters = tuple(p._replace(type=p.type and _plain(p.type)) for p in node.parameters)
            return replace(node, parameters=parameters, type=node.type and _plain(node.type))
    return node


def _operation(op: str, operand: x.Expr, type: x.SequenceType) -> x.Expr:
    plain = x.TypeOp(op, operand if op in ("cast as", "treat as") else x.VarRef(_VALUE), _plain(type))
    if op == "cast as":
        return b.rt("date-time-stamp", plain)
    if op == "treat as":
        return plain
    zoned = b.binary(_VALUE, "!", b.fn("exists", b.rt("timezone", _as_date_time())))
    return b.let(_VALUE, operand, x.If(plain, b.not_(b.binary(zoned, "=", False)), b.FALSE))


def _as_date_time() -> x.Expr:
    return b.call(xs("dateTime"), x.CONTEXT_ITEM)


def _plain(type: x.SequenceType) -> x.SequenceType:
    if isinstance(type.item, x.FunctionTest) and type.item.signature:
        return type._replace(item=type.item._replace(signature=tuple(map(_plain, type.item.signature))))
    return type._replace(item=xs("dateTime")) if type.item == STAMP else type
