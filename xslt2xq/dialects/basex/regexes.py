r"""Write a regular expression so that BaseX reads it as XPath does.

[+-]   ->   [+\-]

This mends a literal one when compiling, and rt:engine-regex does the same to one that is computed.
"""

from __future__ import annotations

import re

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b

FLAGS_AT = {"matches": 2, "tokenize": 2, "analyze-string": 2, "replace": 3}
_CLASS = r"\[(?:\\.|[^\\\]])*\]+"
_TOKEN = re.compile(rf"\\.|{_CLASS}|\(\?[=!<]|.", re.S)
_FINAL_HYPHEN = re.compile(r"((?:^|[^\\])(?:\\\\)*)-\]")
_NEGATED_DIFFERENCE = re.compile(r"\[\^((?:\\.|[^\\\[\]])+)-\[(\^?)((?:\\.|[^\\\[\]])+)\]\]", re.S)
_LATER_SYNTAX = (r"\b", r"\B", "(?=", "(?!", "(?<")


def engine_regex(regex: x.Expr, flags: x.Expr) -> x.Expr:
    if not isinstance(regex, x.Literal) or not isinstance(flags, x.Literal):
        return b.rt("engine-regex", regex, flags)  # the flags are evaluated twice, which is harmless
    if "q" in flags.value:
        return regex
    tokens = _TOKEN.findall(regex.value)
    if any(token in _LATER_SYNTAX for token in tokens):
        return b.rt("engine-regex", regex, flags)  # which raises the error
    # Before version 12, a dot stops at Unicode's other line ends too.
    dot = "." if "s" in flags.value else r"[^\n\r]"
    return x.Literal("".join(dot if t == "." else _mended_class(t) if t[0] == "[" else t for t in tokens))


def _mended_class(text: str) -> str:
    """It refuses a final hyphen, takes && for Java's intersection, and negates after it subtracts."""
    text = re.sub("&&+", "&", _FINAL_HYPHEN.sub(r"\1\\-]", text))
    return _NEGATED_DIFFERENCE.sub(
        lambda found: rf"[\s\S-[{found[1]}{found[3]}]]" if not found[2] else f"[{found[3]}-[{found[1]}]]",
        text,
    )


def regex_caveat(regex: str, flags: str) -> str | None:
    tokens = [] if "q" in flags else _TOKEN.findall(regex)
    if "i" in flags and tokens and re.search(r"\\[pP]\{L[ult]\}", regex):
        return r"with the flag i, BaseX lets \p{Lu} and \p{Ll} match either case"
    if "m" in flags and {"^", "$"} & {*tokens}:
        return "with the flag m, BaseX also ends a line at a carriage return, U+0085, U+2028 and U+2029"
    if any(re.fullmatch(r"\\[1-9]", token) for token in tokens) and re.search(r"\)[?*]|\|", regex):
        return "before BaseX 11, a back-reference to a group that took no part matches nothing"
    return None
