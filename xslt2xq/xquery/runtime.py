"""The runtime library: the functions in runtime/*.xq, picked one by one."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from typing import NamedTuple

from xslt2xq import resources

# A declaration starts in the first column, with its comment, and ends with the first "};" there.
_DECLARATION = re.compile(r"^(?:\(:(?:(?!:\)).)*:\)\n)?declare function rt:([\w-]+)\(.*?^\};", re.M | re.S)
_REFERENCE = re.compile(r"rt:([\w-]+)(?:#(\d+)|\()")
_OPAQUE = re.compile(r"""\(:.*?:\)|"[^"]*"|'[^']*'""", re.S)

Key = tuple[str, int]
"""A function's local name and arity."""


class Helper(NamedTuple):
    text: str
    calls: tuple[Key, ...]


def link(wanted: Iterable[Key], folder: str | None = None) -> list[str]:
    """The text of these functions and of all that they call, in a fixed order."""
    found: dict[Key, str] = {}
    pending = list(wanted)
    while pending:
        key = pending.pop()
        if key not in found:
            found[key], calls = _helper(key, folder or ".")
            pending += calls
    return [found[key] for key in sorted(found)]


@functools.cache
def calls(key: Key, name: str, folder: str | None = None) -> bool:
    """Whether a helper is the one of this name, or reaches it."""
    return any(f"function rt:{name}(" in text for text in link([key], folder))


@functools.cache
def declarations(folder: str = ".") -> dict[str, list[str]]:
    """The text of each function's declarations, one for each arity."""
    found: dict[str, list[str]] = {}
    for path in sorted((resources.folder("runtime") / folder).glob("*.xq")):
        for match in _DECLARATION.finditer(path.read_text(encoding="utf-8")):
            found.setdefault(match[1], []).append(match[0])
    return found


@functools.cache
def _helper(key: Key, folder: str) -> Helper:
    """A dialect's own folder holds the functions in which it differs."""
    for text in declarations(folder).get(key[0]) or declarations()[key[0]]:
        code = _OPAQUE.sub(lambda match: "" if match[0].startswith("(") else "0", text)
        own, *calls = (
            (match[1], int(match[2]) if match[2] else _arity(code, match.end()))
            for match in _REFERENCE.finditer(code)
        )
        if own == key:
            return Helper(text, tuple(calls))
    raise KeyError(f"rt:{key[0]}#{key[1]}")


def _arity(code: str, start: int) -> int:
    """Count the arguments that begin at `start`. Commas of a FLWOR among them need parentheses."""
    depth, commas = 0, 0
    for at in range(start, len(code)):
        if code[at] in "([{":
            depth += 1
        elif code[at] in ")]}":
            if not depth:
                return commas + 1 if code[start:at].strip() else 0
            depth -= 1
        elif code[at] == "," and not depth:
            commas += 1
    raise ValueError(f"unbalanced call in the runtime library: {code[start:]:.60}")
