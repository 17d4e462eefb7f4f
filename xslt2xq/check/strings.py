"""What is known of a string: as much as a schema can ask of a value.

A string is one of some constants, or has one of some shapes. A shape is written as a sample of itself:
"a" is any name, "1" any name token, "a 1" a name and further tokens, a line feed any white space.
Only with a colon, as in "a:", does it stand for strings that hold one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from xslt2xq.check.datatypes import Builtin, Datatype, Restriction, accepts, is_name, is_token, white_space
from xslt2xq.xpath.names import collapsed

_NAME_SHAPE, _TOKEN_SHAPE, _BLANK_SHAPE, ANY_SHAPE = "a", "1", "\n", "?"
_MOST_CONSTANTS = 256


class Strings(NamedTuple):
    constants: frozenset[str] = frozenset()
    shapes: frozenset[str] = frozenset()
    types: frozenset[Datatype] = frozenset()
    """If there are any, each string that the shapes stand for is of one of these types too."""

    @property
    def samples(self) -> frozenset[str]:
        return self.constants | self.shapes

    @property
    def may_be_empty(self) -> bool:
        typed = self.types and all(accepts(type, "") is False for type in self.types)
        return "" in self.constants or (ANY_SHAPE in self.shapes and not typed)

    @property
    def blurred(self) -> Strings:
        """With no constant but the empty string, so that only finitely many are possible."""
        lost = {_shape(text) for text in self.constants if text}
        return Strings(self.constants & {""}, self.shapes | lost) if lost else self


def constant(*texts: str) -> Strings:
    return Strings(frozenset(texts))


def shaped(*shapes: str) -> Strings:
    return Strings(shapes=frozenset(shapes))


NO_TEXT, ANY = constant(""), shaped(ANY_SHAPE)
NCNAME, NUMERAL, BLANK = shaped(_NAME_SHAPE), shaped(_TOKEN_SHAPE), shaped(_BLANK_SHAPE)
NAME, TOKEN = shaped(_NAME_SHAPE + ":"), shaped(_TOKEN_SHAPE + ":")


def numerals(type: Datatype) -> Strings:
    """The numbers of a type, as XPath writes them."""
    return NUMERAL._replace(types=frozenset({type}))


_COUNTS = Restriction(Builtin("unsignedInt"), (("maxInclusive", str(2**31 - 1)),))
COUNT, POSITION = numerals(_COUNTS), numerals(Restriction(_COUNTS, (("minInclusive", "1"),)))


def is_blank(text: str) -> bool:
    """A carriage return is written as a character reference, which a DTD counts as text."""
    return not text.strip(" \t\n")


def _shape(text: str) -> str:
    if is_blank(text):
        return _BLANK_SHAPE
    first, *rest = words = text.removeprefix(" ").removesuffix(" ").split(" ")
    if not all(map(is_token, words)):
        return ANY_SHAPE
    kinds = [
        (_NAME_SHAPE if all(map(is_name, group)) else _TOKEN_SHAPE) + ":" * (":" in "".join(group))
        for group in ([first], rest)
        if group
    ]
    return " " * text.startswith(" ") + " ".join(kinds) + " " * text.endswith(" ")


def either(options: Iterable[Strings]) -> Strings:
    constants: set[str] = set()
    shapes: set[str] = set()
    types: set[Datatype] = set()
    untyped = False
    for option in options:
        constants |= option.constants
        shapes |= option.shapes
        types |= option.types
        untyped = untyped or bool(option.shapes and not option.types)
    if untyped and ANY_SHAPE in shapes:
        return ANY
    found = Strings(frozenset(constants), frozenset(shapes), frozenset(() if untyped else types))
    return either([found.blurred]) if len(constants) > _MOST_CONSTANTS else found


def concatenate(pieces: Iterable[Strings]) -> Strings:
    found = NO_TEXT
    for piece in pieces:
        constants = {left + right for left in found.constants for right in piece.constants}
        shapes = {_shape(left + right) for left in found.shapes for right in piece.samples}
        shapes |= {_shape(left + right) for left in found.constants for right in piece.shapes}
        types = _padded_types(found, piece) or _padded_types(piece, found)
        found = either([Strings(frozenset(constants), frozenset(shapes), types)])
    return found


def _padded_types(value: Strings, padding: Strings) -> frozenset[Datatype]:
    """The types that the value still has with the other string beside it."""
    if padding == NO_TEXT:
        return value.types
    if padding.shapes or any(map(collapsed, padding.constants)):
        return frozenset()
    return _collapsing(value.types)


def _collapsing(types: frozenset[Datatype]) -> frozenset[Datatype]:
    return types if all(white_space(type) == "collapse" for type in types) else frozenset()


def repeat(piece: Strings) -> Strings:
    """Any number of them, end to end."""
    found, piece = NO_TEXT, piece.blurred
    while (longer := either((found, concatenate((found, piece))))) != found:
        found = longer
    return found


def normalize_space(strings: Strings) -> Strings:
    shapes = frozenset(map(collapsed, strings.shapes))
    constants = frozenset(map(collapsed, strings.constants)) | (shapes & {""})
    return Strings(constants, shapes - {""}, _collapsing(strings.types))


def translate(strings: Strings, old: str, new: str) -> Strings:
    table = {ord(c): new[at : at + 1] for at, c in reversed(list(enumerate(old)))}
    keeps_shape = ":" not in new and all(
        (is_name(c) and is_name(table[ord(c)]))
        or (is_token(c) and not is_name(c) and is_token(table[ord(c)]))
        for c in old
    )
    return changed(strings, lambda text: text.translate(table), keeps_shape)


def changed(strings: Strings, change: Callable[[str], str], keeps_shape: bool = False) -> Strings:
    if strings.shapes and not keeps_shape:
        return ANY
    return Strings(frozenset(map(change, strings.constants)), strings.shapes)
