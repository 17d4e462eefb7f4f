"""Split XPath text into tokens, and attribute value templates into text and expressions."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator, Mapping

from xslt2xq.xpath.names import is_ncname
from xslt2xq.xpath.nodes import FORWARD_AXES, REVERSE_AXES

# Any non-ASCII character may be part of a word; the builder checks names exactly.
WORD = r"(?![-.0-9])[^\x00-\x2c/:-@\[-^`{-\x7f]++"
TOKEN = re.compile(
    rf"""(?![$(),@\[\]/|=])  # half of all tokens are these, and need not try the rest
      (?:(?P<WILDCARD>\*:{WORD}|(?:Q\{{[^{{}}]*\}}|{WORD}:)\*)
        |(?P<NAME>Q\{{[^{{}}]*\}}{WORD}|{WORD}(?::{WORD})?)
        |(?P<STRING>(?:"[^"]*")+|(?:'[^']*')+)
        |(?P<DOUBLE>(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][-+]?[0-9]+)
        |(?P<DECIMAL>[0-9]+\.[0-9]*|\.[0-9]+)
        |(?P<INTEGER>[0-9]+))
      |(?P<SYMBOL>//|\.\.|:=|=>|<<|>>|<=|>=|!=|\|\||.)""",
    re.X | re.S,
)
_SPACED_TOKEN = re.compile(rf"(?:{TOKEN.pattern})[ \t\r\n]*", TOKEN.flags)
_WORD = re.compile(WORD)
_NUMBERS = ("INTEGER", "DECIMAL", "DOUBLE")
_AXES = FORWARD_AXES | REVERSE_AXES
_SPACE = re.compile(r"[ \t\r\n]*")
_COMMENT_EDGE = re.compile(r"\(:|:\)")
_BRACE = re.compile(r"\{\{|\}\}|[{}]")

# Where an operand may start, these words are keywords only before one of these characters.
_OPENERS = {
    **dict.fromkeys(("for", "let", "some", "every"), "$"),
    **dict.fromkeys(("map", "array"), "({"),
    **dict.fromkeys(("if", "function", "item", "empty-sequence", "node", "text", "comment"), "("),
    **dict.fromkeys(("element", "attribute", "document-node", "processing-instruction"), "("),
    **dict.fromkeys(("namespace-node", "schema-element", "schema-attribute"), "("),
}


class XPathError(Exception):
    """A static error at an offset in an expression. The caller knows the file and line."""

    def __init__(self, code: str | None, message: str, offset: int, hint: str | None = None) -> None:
        super().__init__(message)
        self.code, self.message, self.offset, self.hint = code, message, offset, hint


class Token(str):
    __slots__ = ("offset", "type")
    type: str
    """Its terminal in the grammar."""
    offset: int


def token(terminal: str, text: str, offset: int) -> Token:
    made = Token(text)
    made.type, made.offset = terminal, offset
    return made


def tokens(
    text: str, terminals: Mapping[str, str], acceptable: Callable[[], Container[str]], *, xpath1: bool
) -> Iterator[Token]:
    """`acceptable` tells what the parser can take next."""
    at, has_comments = _skip(text, 0), "(:" in text
    while match := _SPACED_TOKEN.match(text, at):
        kind, start, at = match.lastgroup or "", at, match.end()
        value = match[kind]
        if kind in _NUMBERS and not xpath1 and _WORD.match(text, match.end(kind)):
            # Appendix A.2.2; 1.0 allows `1div 2`.
            raise XPathError("XPST0003", "a space must part a number from the word after it", at)
        if has_comments:
            at = _skip(text, at)
        if kind == "SYMBOL":
            if value in "'\"":
                raise XPathError("XPST0003", "this string is never closed", start)
            kind = "WILDCARD" if value == "*" and "WILDCARD" in acceptable() else terminals.get(value, kind)
        elif kind == "NAME":
            choices = acceptable()
            if "NAME" not in choices:
                kind = terminals.get(value, kind)
            elif text.startswith("::", at):
                if value not in _AXES:
                    raise XPathError("XPST0003", f"there is no axis named {value}", start)
                kind, at = "AXIS", _skip(text, at + 2)
            elif value in _OPENERS and (text[at : at + 1] or " ") in _OPENERS[value]:
                kind = terminals[value] if terminals[value] in choices else kind
        if not value.isascii() and kind in ("NAME", "WILDCARD"):
            parts = value.rpartition("}")[2].split(":")
            if not all(part == "*" or is_ncname(part) for part in parts):
                raise XPathError("XPST0003", f"{value!r} is not a valid name", start)
        yield token(kind, value, start)


def _skip(text: str, at: int) -> int:
    """Past whitespace and comments."""
    while True:
        at = _SPACE.match(text, at).end()  # type: ignore[union-attr]
        if not text.startswith("(:", at):
            return at
        at = past_comment(text, at)


def past_comment(text: str, start: int) -> int:
    depth = 0
    for edge in _COMMENT_EDGE.finditer(text, start):
        depth += 1 if edge[0] == "(:" else -1
        if not depth:
            return edge.end()
    raise XPathError("XPST0003", "this comment is never closed", start)


def split_template(text: str) -> Iterator[str | slice]:
    """The fixed parts of a value template, and the place of each expression that is not empty."""
    at, fixed = 0, ""
    while brace := _BRACE.search(text, at):
        fixed += text[at : brace.start()]
        at = brace.end()
        if brace[0] == "}":
            raise XPathError("XTSE0370", "this } closes nothing", brace.start(), "write }} for the character")
        if brace[0] != "{":
            fixed += brace[0][0]
            continue
        end = _closing_brace(text, at)
        if _skip(text, at) < end:
            if fixed:
                yield fixed
            fixed = ""
            yield slice(at, end)
        at = end + 1
    if fixed := fixed + text[at:]:
        yield fixed


def _closing_brace(text: str, start: int) -> int:
    depth, at = 0, start
    while match := TOKEN.match(text, _skip(text, at)):
        if match[0] == "}" and not depth:
            return match.start()
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        at = match.end()
    raise XPathError("XTSE0350", "this { is never closed", start - 1, "write {{ for the character")
