"""The tokens of RELAX NG's compact syntax, without its annotations."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from pathlib import Path

from lark import Token

from xslt2xq.check.vocabulary import files
from xslt2xq.diagnostics import XsltError

_NAME = r"[^\W\d](?:[\w.\-]|[^\x00-\x7f\s])*+"
_ESCAPE = re.compile(r"\\x+\{([0-9A-Fa-f]{1,8})\}")
_TOKEN = re.compile(
    rf"""(?P<SKIP>[ \t\n]+|\#[^\n]*)|(?P<LITERAL>\"\"\".*?\"\"\"|'''.*?'''|"[^"\n]*"|'[^'\n]*')
    |(?P<NAMESPACE_NAME>{_NAME}:\*)|(?P<PREFIXED>{_NAME}:{_NAME})|(?P<IDENTIFIER>\\?{_NAME})
    |(?P<SYMBOL>[|&]=|>>|[-=,|&?*+~(){{}}\[\]])|(?P<OTHER>.)""",
    re.S | re.X,
)
# An escaped line break does not end a literal. These stand for them, and are no characters of XML.
_HIDE, _SHOW = str.maketrans("\n\r", "\ufffe\uffff"), str.maketrans("\ufffe\uffff", "\n\r")
_BEFORE_PATTERN = ("=", "|=", "&=", ",", "|", "&", "(", "-", "parent")


def fault(message: str, path: Path, line: int | None, hint: str | None = None) -> XsltError:
    if hint is None and path.suffix != ".rnc":
        hint = "a schema that starts like neither XML nor a DTD is read as the compact syntax"
    return files.refusal(f"not valid in RELAX NG's compact syntax: {message}", path, line, hint)


class Lexer:
    def __init__(self, data: bytes, path: Path, terminals: Mapping[str, str]) -> None:
        self._path, self._terminals = path, terminals
        self._rest = self._scan(self._decoded(data))
        self._next = next(self._rest, None)
        self.defaults: dict[int, tuple[str, str]] = {}
        """The prefix and the value of each `p:defaultValue`, by where the token after it starts."""

    def tokens(self) -> Iterator[Token]:
        previous, depth = "", 0
        while (token := self._take()) is not None:
            word = "" if token.type == "LITERAL" else str(token)
            starts_element = token.type in ("IDENTIFIER", "PREFIXED") and previous not in _BEFORE_PATTERN
            if word == ">>":
                self._take()
            if word == ">>" or (starts_element and self._is_at("[")):
                if not self._is_at("["):
                    raise fault('expected a name and "[" after ">>"', self._path, token.line)
                self._skip_annotation(self._take() or token)
            elif word == "[":
                self._skip_annotation(token)
            else:
                previous, depth = word, depth + (word in ("(", "{")) - (word in (")", "}"))
                if depth > files.DEEPEST:
                    raise files.too_deep(self._path)
                yield token

    def _take(self) -> Token | None:
        token, self._next = self._next, next(self._rest, None)
        return token

    def _is_at(self, symbol: str) -> bool:
        return self._next is not None and self._next.type != "LITERAL" and self._next == symbol

    def _skip_annotation(self, opening: Token) -> None:
        depth, name, default = 1, "", None
        while depth:
            if (token := self._take()) is None:
                raise fault("an annotation is not closed", self._path, opening.line)
            if token.type != "LITERAL":
                depth += (token == "[") - (token == "]")
                name = name if token in ("=", "~") else str(token)
            elif depth == 1 and name.endswith(":defaultValue"):
                default = name.partition(":")[0], (default[1] if default else "") + token
        if default and self._next is not None:
            self.defaults[self._next.start_pos or 0] = default

    def _decoded(self, data: bytes) -> str:
        try:
            text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
            return _ESCAPE.sub(lambda m: chr(int(m[1], 16)).translate(_HIDE), re.sub(r"\r\n?", "\n", text))
        except UnicodeDecodeError as error:
            raise fault(
                "it must be in UTF-8 or UTF-16", self._path, data.count(b"\n", 0, error.start) + 1
            ) from None
        except (ValueError, OverflowError):
            raise fault("an escape \\x{...} names no character", self._path, None) from None

    def _scan(self, text: str) -> Iterator[Token]:
        line = 1
        for match in _TOKEN.finditer(text):
            kind, word, at = match.lastgroup or "", match[0], line
            line += word.count("\n")
            if kind == "OTHER":
                raise fault(
                    "a string is not closed" if word in "\"'" else f"unexpected {word!r}", self._path, at
                )
            if kind == "LITERAL":
                quotes = 3 if word[:3] in ('"' * 3, "'" * 3) else 1
                word = word[quotes:-quotes].translate(_SHOW)
            else:
                kind, word = self._terminals.get(word, kind), word.removeprefix("\\")
            if kind != "SKIP":
                yield Token(kind, word, match.start(), at, 1, line, 1, match.end())
