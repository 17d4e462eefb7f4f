"""Check a regular expression and its replacement when compiling (Functions and Operators, section 5.6)."""

from __future__ import annotations

import re
import warnings
from typing import NamedTuple

# elementpath passes unknown escapes and a stray }, which the engines refuse.
_KNOWN_ESCAPES = re.compile(r"(?:[^\\]|\\[-nrt\\|.?*+(){}$\[\]^sSiIcCdDwWpP1-9 ])*+")
_PAIRED_BRACES = re.compile(r"\\[^pP]|\[(?:\\.|[^\]\\])*+]|\{[^{}]*+}", re.S)
_REPLACEMENT = re.compile(r"(?:[^\\$]|\\[\\$]|\$[0-9])*+")


class Fault(NamedTuple):
    code: str
    message: str
    hint: str


def undoubled(regex: str) -> str:
    """A regular expression's braces are its own, but they may be doubled as in other strings."""
    single = regex.replace("{{", "{").replace("}}", "}")
    return single if single != regex and regex_fault(regex, "", may_be_empty=True) else regex


def regex_fault(regex: str, flags: str, *, may_be_empty: bool) -> Fault | None:
    from elementpath.regex import RegexError, translate_pattern  # on demand: it is slow to import

    spaced = re.X if "x" in flags else 0
    try:
        if "q" not in flags and (stray := _stray(regex)):
            raise RegexError(stray)
        with warnings.catch_warnings(action="ignore"):
            compiled = re.compile(
                re.escape(regex) if "q" in flags else translate_pattern(regex, spaced, "1.1"), spaced
            )
    except (RegexError, re.error, OverflowError, RecursionError) as error:
        reason = re.sub(r" at position \d+.*", "", str(error), flags=re.S)
        hint = (
            r"write \ before any of .?*+()[]{}|^$\ that stands for itself; XPath has no \b and no look-ahead"
        )
        return Fault("FORX0002", f"this is not a regular expression: {reason}", hint)
    if not may_be_empty and compiled.match(""):
        hint = "make it match at least one character: use + in place of *, or (.+) in place of an anchor"
        return Fault("FORX0003", "this regular expression matches the empty string", hint)
    return None


def _stray(regex: str) -> str | None:
    known = _KNOWN_ESCAPES.match(regex)
    if known and (rest := regex[known.end() :]):
        return f"XPath has no escape {rest[:2]}"
    return "a } closes nothing" if "}" in _PAIRED_BRACES.sub("", regex) else None


def replacement_fault(text: str) -> Fault | None:
    if _REPLACEMENT.fullmatch(text):
        return None
    hint = r"write $1 for a group, \$ for a dollar sign and \\ for a backslash"
    return Fault("FORX0004", r"this replacement has a stray $ or \ in it", hint)
