"""The text that xsl:number writes for its numbers (section 12.4)."""

from __future__ import annotations

import re

from xslt2xq.codegen.expressions import conversions, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

_TOKEN = "0*1|[aAiI]"
_MARK = r"[ -/:-@\[-`{-~]"
_PLAIN_FORMAT = re.compile(f"{_MARK}*(?:(?:{_TOKEN})(?:{_MARK}+|$))*")


def formatted_value(node: ast.Number, select: ast.XPath, frame: Frame) -> x.Expr:
    value, type = values.typed(select, frame)
    if not frame.semantics.xpath1:
        return formatted(node, values.located(b.rt("whole-numbers", value), frame), not type.many, frame)
    if any(b.is_call(select.tree, name) for name in ("position", "last")):
        return formatted(node, value, True, frame)
    # XSLT 1.0 writes what it cannot format as a plain string (erratum E24).
    given = frame.builder.variable("number")
    text = formatted(node, b.rt("whole-numbers", given), True, frame)
    fits = b.all_of(
        [
            b.binary(
                given, "ge", 0 if not frame.semantics.xslt1_instructions else x.Literal("0.5", "decimal")
            ),
            b.binary(b.binary(given, "-", given), "eq", 0),
        ]
    )
    return b.let(given, conversions.number(value, type, frame), x.If(fits, text, b.rt("string", given)))


def formatted(node: ast.Number, numbers: x.Expr, single: bool, frame: Frame) -> x.Expr:
    options = {name: values.template(option, frame) for name, option in node.options.items()}
    picture = options.pop("format", x.Literal("1"))
    if frame.semantics.xslt1_instructions and not node.value and node.level == "any":
        numbers = b.filtered(b.sequence([numbers, 0]), 1)
    elif (
        frame.semantics.xslt1_instructions
        and not node.value
        and picture != x.Literal("1")
        and (node.count or node.start)
    ):
        # With nothing to count, XSLT 1.0 processors leave out the punctuation too.
        counted = frame.builder.variable("numbers")
        text = _punctuated(x.VarRef(counted), single, picture, options, frame)
        return b.let(counted, numbers, x.If(b.fn("exists", counted), text, x.Literal("")))
    return _punctuated(numbers, single, picture, options, frame)


def _punctuated(
    numbers: x.Expr, single: bool, picture: x.Expr, options: dict[str, x.Expr], frame: Frame
) -> x.Expr:
    if options:
        return values.located(b.rt("format-numbers", numbers, picture, b.mapping(options)), frame)
    if not isinstance(picture, x.Literal) or not _PLAIN_FORMAT.fullmatch(picture.value):
        return b.rt("format-numbers", numbers, picture)
    return _spelled_out(numbers, single, picture.value) or b.rt("format-plain-numbers", numbers, picture)


def _spelled_out(numbers: x.Expr, single: bool, picture: str) -> x.Expr | None:
    """Where every number is written alike, the format need not be taken apart at run time."""
    prefix, *parts = re.split(f"({_TOKEN})", picture)
    if not parts:
        return None
    tokens, (*separators, suffix) = parts[::2], parts[1::2]
    if not single and (len(set(tokens)) > 1 or len(set(separators)) > 1):
        return None
    if tokens[0] != "1":
        numbers = b.binary(numbers, "!", b.rt("plain-numeral", x.CONTEXT_ITEM, tokens[0]))
    text = b.fn("string", numbers) if single else b.fn("string-join", numbers, (*separators, ".")[0])
    return b.fn("concat", *filter(None, (prefix, text, suffix))) if prefix or suffix else text
