"""What is known of a value in the query, beyond its type: which texts it can have, and which numbers."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.xpath.names import is_ncname

ODD_NUMERAL, SPACE, NOT_IN_NAMES, HYPHEN = 1, 2, 4, 8
"""Classes of characters. The first is "+" and the "F" of "INF", which only XQuery reads in a number."""
BLANK = 16
"""Among them, this says that there may be no character at all."""
ANY_CHARACTER = ODD_NUMERAL | SPACE | NOT_IN_NAMES | HYPHEN | BLANK
ANY_NUMBER = 7
"""From so many digits on, XQuery writes a double with an exponent."""

_MOST_TEXTS, _LONGEST_TEXT = 32, 500
_WHOLE = re.compile(r"(0|-?[1-9][0-9]*)")


class Estimate(NamedTuple):
    """It holds for each item. The text of a number is the one that XPath 1.0 writes."""

    kinds: int
    optional: bool = False
    many: bool = False
    characters: int = ANY_CHARACTER
    digits: int = ANY_NUMBER
    """Below `ANY_NUMBER`, its number is NaN or a whole one of at most so many digits, and not -0."""
    texts: frozenset[str] | None = None

    def only(self, kinds: int) -> bool:
        """False for what never has a value, since nothing is gained there."""
        return self != NEVER and not self.kinds & ~kinds

    def lacks(self, characters: int) -> bool:
        return self != NEVER and not self.characters & characters

    @property
    def is_written_alike(self) -> bool:
        """Whether XQuery makes the same text of it as XPath 1.0."""
        return not self.kinds & t.DOUBLE or self.digits < ANY_NUMBER

    def counted(self, optional: bool, many: bool) -> Estimate:
        many = many and bool(self.kinds)
        if optional == self.optional and many == self.many:
            return self
        return Estimate(self.kinds, optional, many, *self[3:])

    def join(self, other: Estimate) -> Estimate:
        if self == other or other is NEVER:
            return self
        if self is NEVER:
            return other
        texts = None if self.texts is None or other.texts is None else self.texts | other.texts
        return Estimate(
            self.kinds | other.kinds,
            self.optional or other.optional,
            self.many or other.many,
            self.characters | other.characters,
            max(self.digits, other.digits),
            None if texts is None or len(texts) > _MOST_TEXTS else texts,
        )


NEVER = Estimate(0, characters=0, digits=0, texts=frozenset())
"""Of an expression that fails, or that nothing reaches."""
EMPTY = NEVER.counted(True, False)
ANY = Estimate(t.ITEM, True, True)
NODES = Estimate(t.TREE_NODE, True, True)
STRING = Estimate(t.STRING)
BOOLEAN = Estimate(t.BOOLEAN, False, False, 0, 1, frozenset({"true", "false"}))


def number(kinds: int, digits: int = ANY_NUMBER) -> Estimate:
    return Estimate(kinds, False, False, HYPHEN, min(digits, ANY_NUMBER))


@functools.lru_cache(maxsize=4096)
def text(value: str) -> Estimate:
    odd = "+" in value or "F" in value
    characters = (
        ODD_NUMERAL * odd
        | SPACE * any(space in value for space in " \t\r\n")
        | NOT_IN_NAMES * (not is_ncname(f"a{value}"))
        | HYPHEN * ("-" in value)
        | BLANK * (not value)
    )
    if _WHOLE.fullmatch(value):
        digits = min(len(value.lstrip("-")), ANY_NUMBER)
    else:
        digits = ANY_NUMBER if odd or any(map(str.isdigit, value)) else 0
    texts = frozenset({value}) if len(value) <= _LONGEST_TEXT else None
    return Estimate(t.STRING, False, False, characters, digits, texts)


def any_of(estimates: Iterable[Estimate]) -> Estimate:
    """It takes no more of them than it must."""
    found = NEVER
    for one in estimates:
        if (found := found.join(one)) == ANY:
            break
    return found


def sequence(parts: Iterable[Estimate]) -> Estimate:
    found = EMPTY
    for part in parts:
        many = found.many or part.many or bool(found.kinds and part.kinds)
        found = found.join(part).counted(found.optional and (part.optional or part == NEVER), many)
        if found.kinds == ANY.kinds:
            return ANY
    return found


def as_xpath1_string(value: Estimate) -> Estimate:
    """Of the first item."""
    found = Estimate(t.STRING, False, False, *value[3:]) if value.kinds else NEVER
    return found.join(text("")) if value.optional else found


def as_string(value: Estimate) -> Estimate:
    return as_xpath1_string(value) if value.is_written_alike else STRING


def as_number(value: Estimate) -> Estimate:
    return value if value == NEVER else number(t.DOUBLE, value.digits)


def part_of(value: Estimate) -> Estimate:
    """A string of its characters, in any order."""
    return value if value == NEVER else Estimate(t.STRING, characters=as_string(value).characters | BLANK)


def joined(items: Estimate, separator: Estimate) -> Estimate:
    return part_of(items.join(separator)) if items.many else as_string(items)


def concatenation(parts: Iterable[Estimate]) -> Estimate:
    found = text("")
    for part in map(as_string, parts):
        if part == NEVER:
            return NEVER
        if found == text("") or part == text(""):
            found = part if found == text("") else found
        elif found.texts and part.texts and len(found.texts) * len(part.texts) <= _MOST_TEXTS:
            found = any_of(text(start + end) for start in found.texts for end in part.texts)
        else:
            blank = found.characters & part.characters & BLANK
            found = Estimate(t.STRING, characters=(found.characters | part.characters) & ~BLANK | blank)
    return found


def arithmetic(op: str, left: Estimate, right: Estimate) -> Estimate:
    if NEVER in (left, right):
        return NEVER
    both = left.join(right)
    if not both.only(t.NUMBER) or both.optional:
        return ANY
    if op == "idiv" or (both.kinds == t.INTEGER and op != "div"):
        kinds = t.INTEGER
    else:
        kinds = t.DOUBLE if t.DOUBLE in (left.kinds, right.kinds) else t.NUMBER
    # A product, a quotient or a remainder can be -0.
    return number(kinds, both.digits + 1 if op in ("+", "-") else ANY_NUMBER)
