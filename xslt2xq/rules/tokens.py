"""Split a rule set into tokens: words, markup, strings, and whole pieces of XPath."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Generator, Iterator, Mapping

from lark import Token

from xslt2xq.diagnostics import XsltError
from xslt2xq.rules.source import NOT_XML, SYNTAX, Source
from xslt2xq.xpath.tokens import TOKEN, WORD, XPathError, past_comment

MAX_DEPTH = 50
"""How deeply tags may nest, and how deeply `repeat` may."""

_NAME = re.compile(rf"{WORD}(?::{WORD})?")
_GAP = re.compile(r"[ \t]*+(?:#.*+)?")
_GAPS = re.compile(r"(?:[ \t\n]++|#.*+)*+")
_CONTINUATION = re.compile(rf"{_GAPS.pattern}(?=(?:where|to)(?![\w.:-]))")
_CONTENT = re.compile(rf"""[ \t]*(?:[{{"']|<[!?]|<{_NAME.pattern}\s*(?:/?>|\s{_NAME.pattern}\s*=))""")
_LEAF = re.compile(r"<!--(?P<COMMENT>.*?)-->|<\?(?P<INSTRUCTION>.*?)\?>|<!\[CDATA\[(?P<TEXT>.*?)]]>", re.S)
_REFERENCE = re.compile(r"&(?:(lt|gt|amp|quot|apos)|#([0-9]{1,8})|#x([0-9a-fA-F]{1,8}));")
_ENTITIES = {"lt": "<", "gt": ">", "amp": "&", "quot": '"', "apos": "'"}
_PLAIN = re.compile(r""".[^{}<&"'\n\t]*""", re.S)
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_XPATH_ENDS = {"SELECTOR": None, "SELECTOR_BEFORE_TO": "to", "SELECTOR_BEFORE_IN": "in", "CONDITION": "to"}


class Tokenizer:
    def __init__(
        self, source: Source, terminals: Mapping[str, str], acceptable: Callable[[], Container[str]]
    ) -> None:
        """`acceptable` tells what the parser can take next."""
        self._source, self._text, self._at = source, source.text, 0
        self._terminals, self._acceptable = terminals, acceptable
        self._previous = ""

    def __iter__(self) -> Iterator[Token]:
        while True:
            self._at, choices = self._past_gap(self._at), self._acceptable()
            next_character = self._text[self._at : self._at + 1]
            if next_character in ("", "\n"):
                yield self._token("_LINE_END", "", self._at)
                if not next_character:
                    return
                self._at = self._past(_GAPS, self._at)
            elif kind := next((kind for kind in _XPATH_ENDS if kind in choices), None):
                text, end = self._xpath(self._at, kind)
                yield self._token(kind, text.rstrip(" "), min(end, self._at + len(text.rstrip(" "))))
                if text.rstrip(" ").endswith("|") and kind != "CONDITION":
                    hint = "a rule ends with its line; put a longer selector in parentheses"
                    raise self._source.error(self._at, "XTSE0340", "expected a selector after |", hint)
                self._at = end
            elif next_character == "<" and self._terminals["<"] in choices:
                yield from self._markup(0)
            elif next_character == "{" and "ENCLOSED" in choices:
                yield self._enclosed()
            elif next_character in "\"'" and "_QUOTE" in choices:
                yield from self._quoted(in_tag=False)
            else:
                yield self._word(choices)

    def _token(self, kind: str, value: str, end: int) -> Token:
        token = Token(kind, value, self._at, end_pos=end)
        self._at, self._previous = end, kind
        return token

    def _symbol(self, text: str) -> Token:
        return self._token(self._terminals.get(text, "UNKNOWN"), text, self._at + len(text))

    def _fault(self, at: int, message: str, hint: str | None = None) -> XsltError:
        return self._source.error(at, SYNTAX, message, hint)

    def _past(self, pattern: re.Pattern[str], at: int) -> int:
        found = pattern.match(self._text, at)
        return found.end() if found else at

    def _past_gap(self, at: int) -> int:
        """Past spaces and a comment, and on to the next line if that continues the rule."""
        return self._past(_CONTINUATION, self._past(_GAP, at))

    def _word(self, choices: Container[str]) -> Token:
        found = TOKEN.match(self._text, self._at)
        assert found
        word, end = found[0], found.end()
        if word in ("'", '"') or (found.lastgroup == "STRING" and "\n" in word):
            raise self._fault(self._at, "this string is not closed on its line", f"end it with {word[0]}")
        if found.lastgroup == "STRING":
            return self._token("STRING", word[1:-1].replace(word[0] * 2, word[0]), end)
        if found.lastgroup == "INTEGER":
            return self._token("COUNT", word, end)
        # The parser has one state for the end of any string, and in a tag a name may follow that.
        if found.lastgroup == "NAME" and "NAME" in choices and self._previous != "_QUOTE":
            return self._token("NAME", word, end)
        return self._symbol(word)

    def _xpath(self, start: int, kind: str) -> tuple[str, int]:
        """The text of an expression, and where it ends. That of ENCLOSED ends before its closing brace."""
        text, at, pieces = self._text, start, []
        opened = [start - 1] if kind == "ENCLOSED" else []
        after_operand = False
        while True:
            end = self._past(_GAPS, at) if opened else self._past_gap(at)
            if text.startswith("(:", end):
                end = self._past_xpath_comment(end)
            if end > at:
                pieces.append(" " * (end - at))
                at = end
                continue
            found = TOKEN.match(text, at)
            if not found and opened:
                bracket = text[opened[-1]]
                hint = (
                    "write {{ for the character" if bracket == "{" else f"close it with {_CLOSERS[bracket]}"
                )
                raise self._fault(opened[-1], f"this {bracket} is never closed", hint)
            if not found or found[0] == "\n" or (not opened and self._ends(found, kind, after_operand)):
                return "".join(pieces), at
            word = found[0]
            if word in ("'", '"'):
                raise self._fault(at, "this string is never closed", f"end it with {word}")
            if word in _CLOSERS:
                opened.append(at)
            elif word in _CLOSERS.values() and opened:
                if word != (closer := _CLOSERS[text[opened.pop()]]):
                    raise self._fault(at, f"expected {closer}, but found {word}", "brackets close in order")
                if kind == "ENCLOSED" and not opened:
                    return "".join(pieces), at
            elif found.lastgroup == "NAME" and re.match("#[0-9]", text[found.end() : found.end() + 2]):
                word += "#"  # the arity of a function, and no comment
            if found.lastgroup == "NAME" or word == "*":
                after_operand = not after_operand
            else:
                after_operand = found.lastgroup != "SYMBOL" or word in (")", "]", "}", ".", "..")
            pieces.append(word)
            at += len(word)

    def _ends(self, word: re.Match[str], kind: str, after_operand: bool) -> bool:
        """Whether this is the rule's own `to` or `in`, and not a name or the operator of a range."""
        if word[0] != _XPATH_ENDS[kind]:
            return False
        if _CONTENT.match(self._text, word.end()):
            return True
        return after_operand and (
            kind != "CONDITION" or self._text.startswith("<", self._past(_GAP, word.end()))
        )

    def _past_xpath_comment(self, start: int) -> int:
        try:
            return past_comment(self._text, start)
        except XPathError as error:
            raise self._fault(start, error.message, "end it with :)") from None

    def _enclosed(self) -> Token:
        text, end = self._xpath(self._at + 1, "ENCLOSED")
        return self._token("ENCLOSED", text, end + 1)

    def _markup(self, depth: int) -> Iterator[Token]:
        text, start = self._text, self._at
        if leaf := _LEAF.match(text, start):
            kind = leaf.lastgroup or ""
            yield self._token(kind, leaf[kind], leaf.end())
            return
        if text.startswith(("<!", "<?"), start):
            hint = "write <!-- a comment -->, <?an instruction?> or <![CDATA[text]]>"
            raise self._fault(start, "this markup is unknown, or never closed", hint)
        if not (name := _NAME.match(text, start + 1)):
            raise self._fault(
                start, "expected the name of an element after <", "write &lt; for the character"
            )
        if depth == MAX_DEPTH:
            raise self._source.error(start, None, f"tags are nested past the limit of {MAX_DEPTH} levels")
        yield self._symbol("<")
        if (yield from self._tag(start)) == "/>":
            return
        while not text.startswith("</", self._at):
            if self._at == len(text):
                raise self._fault(start, f"<{name[0]}> is never closed", f"end it with </{name[0]}>")
            yield from self._markup(depth + 1) if text[self._at] == "<" else [self._characters(in_tag=True)]
        closing = _NAME.match(text, self._at + 2)
        if not closing or closing[0] != name[0]:
            hint = f"<{name[0]}> on line {self._source.line(start)} is still open"
            raise self._fault(self._at, f"expected </{name[0]}>", hint)
        yield self._symbol("</")
        yield from self._tag(closing.start())

    def _tag(self, start: int) -> Generator[Token, None, str]:
        """The rest of a tag. Returns the symbol that ends it."""
        while True:
            self._at = self._past(_GAPS, self._at)
            if self._at == len(self._text):
                raise self._fault(start, "this tag is never closed", "end it with > or />")
            if name := _NAME.match(self._text, self._at):
                yield self._token("NAME", name[0], name.end())
            elif self._text[self._at] in "\"'":
                yield from self._quoted(in_tag=True)
            else:
                symbol = "/>" if self._text.startswith("/>", self._at) else self._text[self._at]
                yield self._symbol(symbol)
                if symbol != "=":
                    return symbol

    def _quoted(self, *, in_tag: bool) -> Iterator[Token]:
        text, start = self._text, self._at
        quote = text[start]
        yield self._token("_QUOTE", quote, start + 1)
        while True:
            character = text[self._at : self._at + 1]
            if not character or (character == "\n" and not in_tag):
                raise self._fault(start, "this string is not closed on its line", f"end it with {quote}")
            if text.startswith(quote * 2, self._at):
                yield self._token("TEXT", quote, self._at + 2)
            elif character == quote:
                yield self._token("_QUOTE", quote, self._at + 1)
                return
            elif in_tag and character in "\t\n":  # as XML normalizes an attribute
                yield self._token("TEXT", " ", self._at + 1)
            else:
                yield self._characters(in_tag=in_tag)

    def _characters(self, *, in_tag: bool) -> Token:
        text, at = self._text, self._at
        if text.startswith(("{{", "}}"), at):
            return self._token("TEXT", text[at], at + 2)
        if text[at] == "{":
            return self._enclosed()
        if text[at] == "&" and in_tag:
            return self._reference()
        end = self._past(_PLAIN, at)
        return self._token("TEXT", text[at:end], end)

    def _reference(self) -> Token:
        if not (found := _REFERENCE.match(self._text, self._at)):
            hint = "write &amp; for the character, and others by number, as in &#160;"
            raise self._fault(self._at, "this & begins no reference that XML knows", hint)
        code = ord(_ENTITIES[found[1]]) if found[1] else int(found[2]) if found[2] else int(found[3], 16)
        if code > 0x10FFFF or NOT_XML.match(chr(code)):
            raise self._source.error(self._at, "XQST0090", f"XML has no character {found[0]}", "delete it")
        return self._token("TEXT", chr(code), found.end())
