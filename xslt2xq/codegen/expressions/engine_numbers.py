"""Help an engine that drops digits of a double, or compares it with a decimal exactly, as XQuery 4.0 does.

Static types show where either can happen. The helpers are in the dialect's own runtime folder.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xslt2xq.analysis import types as t
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName, xs
from xslt2xq.xquery import build as b

_FRACTIONS = t.DOUBLE | t.OTHER_NUMBER
_TO_TEXT = frozenset(
    {QName(FN, name) for name in ("string", "concat", "string-join")}
    | {xs(name) for name in ("string", "untypedAtomic", "normalizedString", "token", "NMTOKEN")}
)
_COMPARE_TWO = (QName(FN, "index-of"), QName(FN, "deep-equal"))
_COMPARE_ALL = (QName(FN, "distinct-values"), QName(FN, "min"), QName(FN, "max"))


def for_text(value: x.Expr, type: t.Type, frame: Frame) -> x.Expr:
    """Items that are about to become strings."""
    if frame.facts.dialect.writes_every_digit or not type.kinds & _FRACTIONS:
        return value
    return value if isinstance(value, x.Literal) and value.type != "double" else b.rt("every-digit", value)


def for_content(value: x.Expr, type: t.Type, frame: Frame) -> x.Expr:
    """Items that an instruction returns, which become text unless something looks at them."""
    return value if frame.situation.observed or _is_unaffected(frame) else for_text(value, type, frame)


def call(name: QName, args: Sequence[x.Expr], lowered: list[x.Expr], frame: Frame) -> list[x.Expr]:
    """The arguments of a call."""
    if _is_unaffected(frame) or x.PLACEHOLDER in args:
        return lowered
    if name in _TO_TEXT:
        return [for_text(value, frame.type(arg), frame) for arg, value in zip(args, lowered, strict=True)]
    if frame.facts.dialect.promotes_decimals:
        return lowered
    if name in _COMPARE_ALL and (type := frame.type(args[0])).kinds & _FRACTIONS == _FRACTIONS and type.many:
        return [b.rt("promoted-together", lowered[0]), *lowered[1:]]
    if name in _COMPARE_TWO and _may_mix(frame.type(args[0]), frame.type(args[1])):
        # The one that decides is evaluated twice, which is harmless.
        one, other, *rest = lowered
        return [b.rt("promoted", one, other), b.rt("promoted", other, one), *rest]
    return lowered


def cast(expr: x.TypeOp, operand: x.Expr, frame: Frame) -> x.Expr:
    """The operand of a cast."""
    textual = expr.op == "cast as" and expr.type.item in _TO_TEXT and not _is_unaffected(frame)
    return for_text(operand, frame.type(expr.operand), frame) if textual else operand


def binary(expr: x.Binary, lowered: x.Binary, frame: Frame) -> x.Expr:
    compares = expr.op in x.GENERAL_COMPARISONS | x.VALUE_COMPARISONS
    if _is_unaffected(frame) or not (compares or expr.op == "||"):
        return lowered
    left, right, types = lowered.left, lowered.right, (frame.type(expr.left), frame.type(expr.right))
    if not compares:
        return replace(lowered, left=for_text(left, types[0], frame), right=for_text(right, types[1], frame))
    if frame.facts.dialect.promotes_decimals or not _may_mix(*types):
        return lowered
    if types[0].only(t.DOUBLE) and isinstance(right, x.Literal):
        return replace(lowered, right=_as_double(right))
    if types[1].only(t.DOUBLE) and isinstance(left, x.Literal):
        return replace(lowered, left=_as_double(left))
    one, other = frame.builder.variable("left"), frame.builder.variable("right")
    compared = replace(lowered, left=b.rt("promoted", one, other), right=b.rt("promoted", other, one))
    return b.flwor([x.Let(one, left), x.Let(other, right)], compared)


def _is_unaffected(frame: Frame) -> bool:
    """XSLT 1.0 has only doubles, and writes them in its own way."""
    dialect = frame.facts.dialect
    return (dialect.writes_every_digit and dialect.promotes_decimals) or frame.semantics.plain_numbers


def _may_mix(one: t.Type, other: t.Type) -> bool:
    return bool(one.kinds & _FRACTIONS and other.kinds & _FRACTIONS) and bool(
        (one.kinds | other.kinds) & t.OTHER_NUMBER
    )


def _as_double(literal: x.Literal) -> x.Literal:
    return x.Literal(literal.value + "e0", "double") if literal.type == "decimal" else literal
