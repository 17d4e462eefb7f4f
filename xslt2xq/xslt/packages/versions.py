"""The versions of packages, and ranges of them (section 3.5.1)."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from xslt2xq.xpath.names import collapsed, is_ncname

_VERSION = re.compile(r"([0-9]{1,100}(?:\.[0-9]{1,100})*)(?:-(.+))?")


class Version(NamedTuple):
    numbers: tuple[int, ...]
    name: str = ""

    def __str__(self) -> str:
        return ".".join(map(str, self.numbers)) + (f"-{self.name}" if self.name else "")

    @property
    def order(self) -> tuple[tuple[int, ...], bool, str]:
        """Trailing zeros do not count, and 2.0-beta comes before 2.0."""
        numbers = list(self.numbers)
        while numbers and not numbers[-1]:
            numbers.pop()
        return tuple(numbers), not self.name, self.name

    def starts_with(self, prefix: Version) -> bool:
        if prefix.name:
            return self.order == prefix.order
        return (self.numbers + (0,) * len(prefix.numbers))[: len(prefix.numbers)] == prefix.numbers


def parse_version(text: str) -> Version | None:
    match = _VERSION.fullmatch(text)
    if not match or not is_ncname(match[2] or "x"):
        return None
    return Version(tuple(map(int, match[1].split("."))), match[2] or "")


def parse_ranges(text: str) -> Callable[[Version], bool] | None:
    """The test of whether a version lies in them; None if they are malformed."""
    if collapsed(text) == "*":
        return lambda _: True
    tests = [_range(collapsed(part)) for part in text.split(",")]
    return (lambda version: any(test(version) for test in tests if test)) if all(tests) else None


def _range(text: str) -> Callable[[Version], bool] | None:
    low: str | None
    high: str | None
    match text.split(" "):
        case [word] if word.endswith("+"):
            low, high = word[:-1], None
        case [word] if word.endswith(".*"):
            low, high = word[:-2], word
        case [word]:
            low, high = word, word
        case ["to", word]:
            low, high = None, word
        case [start, "to", word]:
            low, high = start, word
        case _:
            return None
    least = None if low is None else parse_version(low)
    most = None if high is None else parse_version(high.removesuffix(".*"))
    if (low is not None and not least) or (high is not None and not most):
        return None

    def holds(version: Version) -> bool:
        within = bool(high and most and high.endswith(".*") and version.starts_with(most))
        if text.endswith(".*") and " " not in text:
            return within
        return (not least or least.order <= version.order) and (
            not most or within or version.order <= most.order
        )

    return holds
