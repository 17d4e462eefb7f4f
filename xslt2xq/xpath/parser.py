"""Parse XPath expressions and sequence types."""

from __future__ import annotations

import functools
import re
from typing import Any

from xslt2xq.xpath.automaton import END, Automaton, Parse, UnexpectedTokenError
from xslt2xq.xpath.builder import Builder, NameContext
from xslt2xq.xpath.grammars import load_tables
from xslt2xq.xpath.names import QName
from xslt2xq.xpath.nodes import Expr, NodeTest, SequenceType, Step, VarRef
from xslt2xq.xpath.tokens import XPathError, token, tokens

MAX_NESTING = 250
"""How deeply brackets may nest in one expression."""
MAX_TOKENS = 100_000

_DEPTH = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}
_ONE_NAME = re.compile(r"(\$?)([A-Za-z_][\w.-]*)", re.ASCII)


def parse_expression(text: str, context: NameContext) -> Expr:
    expr: Expr = _parse(text, "expr", _bindings(text, context), context.element_namespace, context.xpath1)
    return expr


def parse_sequence_type(text: str, context: NameContext) -> SequenceType:
    found: SequenceType = _parse(
        text, "sequence_type", _bindings(text, context), context.element_namespace, context.xpath1
    )
    return found


def _bindings(text: str, context: NameContext) -> tuple[tuple[str, str], ...]:
    """Only those that can change the result, so that equal expressions are parsed once."""
    return tuple([one for one in context.namespaces.items() if one[0] + ":" in text]) if ":" in text else ()


@functools.lru_cache(maxsize=50_000)
def _parse(text: str, start: str, bindings: tuple[tuple[str, str], ...], default: str, xpath1: bool) -> Any:
    if start == "expr" and (word := _ONE_NAME.fullmatch(text)):  # as a quarter of all are
        return VarRef(QName("", word[2])) if word[1] else Step("child", NodeTest("element", default, text))
    terminals, depth = _automaton().tables.terminals, 0
    parse = Parse(_automaton(), start, Builder(NameContext(dict(bindings), default, xpath1)))
    try:
        for count, one in enumerate(tokens(text, terminals, parse.choices, xpath1=xpath1)):
            depth += _DEPTH.get(one, 0)
            if depth > MAX_NESTING or count > MAX_TOKENS:
                limit = f"{MAX_NESTING} levels of brackets or {MAX_TOKENS} tokens"
                raise XPathError(None, f"this expression is past the limit of {limit}", one.offset)
            parse.feed(one)
        return parse.feed(token(END, "", len(text)))
    except UnexpectedTokenError as error:
        raise _syntax_error(text, error, terminals) from None


def _syntax_error(text: str, error: UnexpectedTokenError, terminals: dict[str, str]) -> XPathError:
    found = f"found {error.token!r:.40}" if error.token else "the expression ends"
    spelling = {name: text for text, name in terminals.items()}
    choices = sorted(spelling.get(name, name) for name in error.expected)
    if "STRING" in choices and "$" in choices:
        wanted = "an expression"
    elif "or" in choices:
        wanted = "an operator or a closing bracket" if not error.token else "an operator"
    else:
        words = [c.lower().replace("$end", "the end") if c.isupper() else repr(c) for c in choices]
        wanted = "a node test or type" if len(words) > 8 else " or ".join(words)
    hint = {
        "{": "braces are for attribute value templates; write $name alone in an expression",
        "&": "write 'and' for a conjunction",
        "=": "equality is a single =" if "==" in text else None,
    }.get(error.token)
    return XPathError("XPST0003", f"expected {wanted}, but {found}", error.token.offset, hint)


@functools.cache
def _automaton() -> Automaton:
    return Automaton(load_tables("xpath", ["expr", "sequence_type"]))
