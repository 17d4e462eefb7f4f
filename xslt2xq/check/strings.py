"""What is known of a string: as much as a DTD can ask of an attribute's value.

A string is one of some constants, or has one of some shapes. A shape is written as a sample of itself:
"a" is any name, "1" any name token, "a 1" a name and further tokens, a line feed any white space.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from xslt2xq.xpath.names import collapsed, is_ncname

_NAME_SHAPE, _TOKEN_SHAPE, _BLANK_SHAPE, ANY_SHAPE = "a", "1", "\n", "?"
_MOST_CONSTANTS = 256


class Strings(NamedTuple):
    constants: frozenset[str] = frozenset()
    shapes: frozenset[str] = frozenset()

    @property
    def samples(self) -> frozenset[str]:
        return self.constants | self.shapes

    @property
    def may_be_empty(self) -> bool:
        return "" in self.constants or ANY_SHAPE in self.shapes

    @property
    def blurred(self) -> Strings:
        """With no constant but the empty string, so that only finitely many are possible."""
        return Strings(self.constants & {""}, self.shapes | {_shape(text) for text in self.constants if text})


def constant(*texts: str) -> Strings:
    return Strings(frozenset(texts))


def shaped(*shapes: str) -> Strings:
    return Strings(shapes=frozenset(shapes))


NO_TEXT, ANY = constant(""), shaped(ANY_SHAPE)
NAME, TOKEN, BLANK = shaped(_NAME_SHAPE), shaped(_TOKEN_SHAPE), shaped(_BLANK_SHAPE)


def is_name(text: str) -> bool:
    return is_ncname(text.replace(":", "_"))


def is_token(text: str) -> bool:
    return bool(text) and is_name("_" + text)


def is_blank(text: str) -> bool:
    """A carriage return is written as a character reference, which a DTD counts as text."""
    return not text.strip(" \t\n")


def _shape(text: str) -> str:
    if is_blank(text):
        return _BLANK_SHAPE
    first, *rest = words = text.removeprefix(" ").removesuffix(" ").split(" ")
    if not all(map(is_token, words)):
        return ANY_SHAPE
    kinds = [_NAME_SHAPE if all(map(is_name, group)) else _TOKEN_SHAPE for group in ([first], rest) if group]
    return " " * text.startswith(" ") + " ".join(kinds) + " " * text.endswith(" ")


def either(options: Iterable[Strings]) -> Strings:
    constants: set[str] = set()
    shapes: set[str] = set()
    for option in options:
        constants |= option.constants
        shapes |= option.shapes
    found = Strings(frozenset(constants), frozenset(shapes))
    return ANY if ANY_SHAPE in shapes else found.blurred if len(constants) > _MOST_CONSTANTS else found


def concatenate(pieces: Iterable[Strings]) -> Strings:
    found = NO_TEXT
    for piece in pieces:
        constants = {left + right for left in found.constants for right in piece.constants}
        shapes = {_shape(left + right) for left in found.shapes for right in piece.samples}
        shapes |= {_shape(left + right) for left in found.constants for right in piece.shapes}
        found = either([Strings(frozenset(constants), frozenset(shapes))])
    return found


def repeat(piece: Strings) -> Strings:
    """Any number of them, end to end."""
    found, piece = NO_TEXT, piece.blurred
    while (longer := either((found, concatenate((found, piece))))) != found:
        found = longer
    return found


def normalize_space(strings: Strings) -> Strings:
    shapes = frozenset(map(collapsed, strings.shapes))
    return Strings(frozenset(map(collapsed, strings.constants)) | (shapes & {""}), shapes - {""})


def translate(strings: Strings, old: str, new: str) -> Strings:
    table = {ord(c): new[at : at + 1] for at, c in reversed(list(enumerate(old)))}
    keeps_shape = all(
        (is_name(c) and is_name(table[ord(c)]))
        or (is_token(c) and not is_name(c) and is_token(table[ord(c)]))
        for c in old
    )
    return changed(strings, lambda text: text.translate(table), keeps_shape)


def changed(strings: Strings, change: Callable[[str], str], keeps_shape: bool = False) -> Strings:
    if strings.shapes and not keeps_shape:
        return ANY
    return Strings(frozenset(map(change, strings.constants)), strings.shapes)
