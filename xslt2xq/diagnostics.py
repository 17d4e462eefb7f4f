"""Errors and warnings as data, and how they are shown."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

_EXCERPT_WIDTH = 100


class Pointer(NamedTuple):
    """What to show with an error that arises here at run time."""

    excerpt: str
    column: int
    hint: str | None = None


class Location(NamedTuple):
    file: str
    line: int | None = None
    pointer: Pointer | None = None

    def __str__(self) -> str:
        return self.file if self.line is None else f"{self.file}:{self.line}"


@dataclass(frozen=True)
class Diagnostic:
    message: str
    code: str | None = None
    file: str | None = None
    line: int | None = None
    excerpt: str | None = None
    """The source line, with the caret under the character at `column`."""
    column: int | None = None
    hint: str | None = None
    severity: Literal["error", "warning"] = "error"
    notes: tuple[str, ...] = ()
    """For an error at run time: the declaration that it lies in, and its callers."""

    def __str__(self) -> str:
        lines = [f"{self.severity}{f'[{self.code}]' if self.code else ''}: {self.message}"]
        gutter = " " * len(str(self.line or ""))
        if self.file:
            lines.append(f"{gutter}--> {Location(self.file, self.line)}")
        if self.excerpt:
            text, column = _shorten(self.excerpt, self.column or 0)
            lines.append(f"{self.line or ''} | {text}")
            if self.column is not None:
                lines.append(f"{gutter} | {' ' * column}^")
        lines += (f"{gutter} = {note}" for note in self.notes)
        if self.hint:
            lines.append(f"{gutter} = hint: {self.hint}")
        return "\n".join(lines)


def _shorten(text: str, column: int) -> tuple[str, int]:
    """The part of a line around a column, without its indentation."""
    text = "".join(c if c.isprintable() else " " for c in text)
    start = min(column, len(text) - len(text.lstrip())) if column else len(text) - len(text.lstrip())
    lead = ""
    if column - start > _EXCERPT_WIDTH - 20:
        start, lead = column - _EXCERPT_WIDTH // 2, "..."
    shown = text[start : start + _EXCERPT_WIDTH]
    trail = "..." if text[start + _EXCERPT_WIDTH :].strip() else ""
    return lead + shown.rstrip() + trail, column - start + len(lead)


class XsltError(Exception):
    """A fault in the input, a feature that cannot be translated, or a failure at run time."""

    def __init__(self, diagnostic: Diagnostic, messages: Iterable[str] = ()) -> None:
        super().__init__(str(diagnostic))
        self.diagnostic = diagnostic
        self.code = diagnostic.code
        self.file = diagnostic.file
        self.line = diagnostic.line
        self.messages = list(messages)
        """For a failure at run time: the text of each xsl:message before it."""

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.diagnostic, self.messages)


def did_you_mean(word: str, known: Iterable[str]) -> str | None:
    nearest = difflib.get_close_matches(word, sorted(known), n=1, cutoff=0.7)
    return f"did you mean {nearest[0]}?" if nearest else None
