"""XPath 1.0's conversions and operators in XPath 3.1, with as little code as the static types allow."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.inference import is_dated, stays_integer
from xslt2xq.analysis.types import Type
from xslt2xq.codegen.expressions import engine_numbers
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_FRAGMENTS = t.FRAGMENT | t.TEXT_FRAGMENT
_ONE = b.expr(1)


def first(value: x.Expr, type: Type) -> x.Expr:
    if not type.many:
        return value
    match value:
        case x.Path(x.VarRef(name), x.Step(axis)) if q.is_generated(name) and axis in x.FORWARD_AXES:
            return b.fn("head", value)  # an engine may be slower to count positions
    return b.filtered(value, _ONE)


def held_string(value: x.Expr) -> x.Expr | None:
    """The string inside a text constructor or a text fragment."""
    if isinstance(value, x.Call) and b.is_call(value, "fragment", RUNTIME):
        return value.args[0]
    return value.content if isinstance(value, q.Constructor) and value.kind == "text" else None


def text_fragment(text: x.Expr) -> x.Expr:
    return b.text(text) if isinstance(text, x.Literal) and text.value else b.rt("fragment", text)


def string(value: x.Expr, type: Type, frame: Frame) -> x.Expr:
    """One xs:string, from the first item."""
    if type.one(t.STRING) or (isinstance(value, x.Literal) and value.type == "string"):
        return value
    libxslt = frame.semantics.libxslt_numbers and type.kinds & t.NUMBER
    if isinstance(value, x.Literal) and value.type == "integer" and not (libxslt and len(value.value) > 9):
        return x.Literal(value.value.lstrip("0") or "0")
    if libxslt:
        found: x.Expr = b.fn("string", spelled(first(value, type), type, frame))
    elif type.kinds & t.DOUBLE and frame.semantics.plain_numbers:
        found = b.rt("to-string" if type.one(t.DOUBLE | t.INTEGER) else "string", value)
    else:
        found = held_string(value) or b.fn("string", engine_numbers.for_text(first(value, type), type, frame))
    marked = type.kinds & _FRAGMENTS and frame.facts.captures_unescaped
    return b.rt("escaped", found) if marked else found


def spelled(value: x.Expr, type: Type, frame: Frame) -> x.Expr:
    """For a helper that makes text of any value: a number is text already, if it is libxslt's to write."""
    return (
        b.rt("libxslt-spelled", value) if frame.semantics.libxslt_numbers and type.kinds & t.NUMBER else value
    )


def optional_string(value: x.Expr, type: Type, frame: Frame) -> x.Expr:
    """For a place that atomizes its operand and takes nothing for the empty string."""
    found = string(value, type, frame)
    return (
        found.args[0]
        if isinstance(found, x.Call) and b.is_call(found, "string") and type.only(t.NODE)
        else found
    )


def number(value: x.Expr, type: Type, frame: Frame) -> x.Expr:
    """One xs:double, or one xs:integer if that is what it was."""
    if type.one(t.DOUBLE | t.INTEGER):
        return value
    value = held_string(value) or value
    if frame.semantics.plain_numbers and type.kinds & t.TEXTUAL:
        if isinstance(value, x.Literal) and value.value.isascii() and value.value.isdigit():
            return x.Literal(value.value + "e0", "double")
        if type.only(t.TEXTUAL):
            return b.rt("to-number", first(value, type))
        return b.rt("number", value)
    return b.fn("number", first(value, type))


def double(value: x.Expr, type: Type, frame: Frame) -> x.Expr:
    if isinstance(value, x.Literal) and value.type == "integer":
        return x.Literal(value.value + "e0", "double")
    return (
        b.fn("number", value)
        if type.one(t.DOUBLE | t.INTEGER) and type.kinds & t.INTEGER
        else number(value, type, frame)
    )


def numbers(value: x.Expr, type: Type, frame: Frame) -> x.Expr:
    """Each item as a number."""
    if type.only(t.NUMBER):
        return value
    if not type.many and not type.optional:
        return number(value, type, frame)
    return b.binary(value, "!", number(x.CONTEXT_ITEM, type.item, frame))


def strings(value: x.Expr, type: Type, frame: Frame) -> x.Expr:
    """Each item as a string."""
    if type.only(t.STRING) or (not type.many and not type.optional):
        return value if type.only(t.STRING) else string(value, type, frame)
    return b.binary(value, "!", string(x.CONTEXT_ITEM, type.item, frame))


def boolean(value: x.Expr, type: Type) -> x.Expr:
    return value if type.one(t.BOOLEAN) else b.fn("boolean", value)


def nodes(value: x.Expr, type: Type, *, required: bool = True) -> x.Expr:
    """A fragment that is a bare text node gets its document node."""
    if type.kinds and type.only(t.ATOMIC) and not type.many and required:
        # An engine would refuse the whole query, though this is often behind a test that fails.
        error = b.error("XPTY0019", "nodes are needed here, but the value is a string, number or boolean")
        return b.if_(b.fn("exists", value), error) if type.optional else error
    return b.rt("fragment-root", value) if type.kinds & t.TEXT_FRAGMENT else value


def arithmetic(expr: x.Binary, frame: Frame) -> x.Expr:
    left, right = frame.lower(expr.left), frame.lower(expr.right)
    if stays_integer(expr, frame.env):
        return x.Binary(expr.op, left, right)
    left_type, right_type = frame.type(expr.left), frame.type(expr.right)
    if is_dated(expr, frame.env):
        return x.Binary(expr.op, first(left, left_type), first(right, right_type))
    # One double makes the operation a double one.
    integral = [type.one(t.DOUBLE | t.INTEGER) and type.kinds & t.INTEGER for type in (left_type, right_type)]
    if all(integral) and isinstance(right, x.Literal):
        return x.Binary(expr.op, left, double(right, right_type, frame))
    converted = double(left, left_type, frame) if all(integral) else number(left, left_type, frame)
    return x.Binary(expr.op, converted, number(right, right_type, frame))


def comparison(expr: x.Binary, frame: Frame) -> x.Expr:
    """Section 3.4 of XPath 1.0."""
    op, equality = expr.op, expr.op in ("=", "!=")
    sides = [(frame.lower(side), frame.type(side)) for side in (expr.left, expr.right)]
    types = [type for _, type in sides]
    if any(type.one(t.BOOLEAN) and type.kinds for type in types):
        if equality or all(type.one(t.BOOLEAN) or type.only(t.NODE) for type in types):
            return x.Binary(op, *(boolean(*side) for side in sides))  # type: ignore[arg-type]
    elif equality and all(type.only(t.TEXTUAL) for type in types):
        left, right = (string(v, type, frame) if type.one(_FRAGMENTS) else v for v, type in sides)
        return x.Binary(op, left, right)
    if _compares_numbers(expr, types, equality):
        # An empty node-set fails every comparison, as NaN does, apart from !=.
        left, right = (
            number(value, type, frame) if not type.many and op != "!=" else numbers(value, type, frame)
            for value, type in sides
        )
        return x.Binary(op, left, right)
    if equality:
        return b.rt("equal" if op == "=" else "unequal", sides[0][0], sides[1][0])
    smaller, larger = sides if op in ("<", "<=") else reversed(sides)
    return b.rt("less" if op in ("<", ">") else "less-or-equal", smaller[0], larger[0])


def _compares_numbers(expr: x.Binary, types: list[Type], equality: bool) -> bool:
    left, right = types
    if not equality:
        return not any(
            one.kinds & t.BOOLEAN and other.kinds & t.NODE for one, other in (types, (right, left))
        )
    for side, type, other in ((expr.left, left, right), (expr.right, right, left)):
        # A boolean equals 0 or 1 just when its number does.
        if type.only(t.NUMBER) and (not other.kinds & t.BOOLEAN or side in (b.expr(0), _ONE)):
            return True
    return False
