"""Content types: which kind of document each stands for, and which a port accepts."""

from __future__ import annotations

import re
from collections.abc import Iterable

XML, TEXT, JSON = "application/xml", "text/plain", "application/json"
SHORTCUTS = {
    "xml": ("application/xml", "text/xml", "*/*+xml", "-application/xhtml+xml"),
    "html": ("text/html", "application/xhtml+xml"),
    "text": (
        "text/*",
        "-text/html",
        "-text/xml",
        "application/javascript",
        "application/relax-ng-compact-syntax",
        "application/xquery",
    ),
    "json": ("application/json", "application/*+json"),
    "any": ("*/*",),
}
BY_SUFFIX = {
    **dict.fromkeys(("txt", "text"), TEXT),
    **dict.fromkeys(("html", "htm"), "text/html"),
    "json": JSON,
    "xhtml": "application/xhtml+xml",
    "csv": "text/csv",
    "css": "text/css",
    "md": "text/markdown",
}
"""Any other file is taken to be XML."""

_TYPE = re.compile(r"[\w!#$&^.+-]+/[\w!#$&^.+-]+\s*(;.*)?", re.S)


def is_valid(content_type: str) -> bool:
    return _TYPE.fullmatch(content_type) is not None


def expand(words: Iterable[str]) -> tuple[str, ...]:
    """Raises KeyError for an unknown shortcut."""
    found: list[str] = []
    for word in words:
        if "/" in word:
            found.append(word.lower())
        elif word.startswith("-"):
            found += (f"-{one}" for one in SHORTCUTS[word[1:]] if not one.startswith("-"))
        else:
            found += SHORTCUTS[word]
    return tuple(found)


def as_regex(pattern: str) -> str:
    """In the syntax that Python and XPath share."""
    return re.sub(r"[.+^$?|()\[\]{}\\]", r"\\\g<0>", pattern.removeprefix("-")).replace("*", ".*")


def accepts(patterns: Iterable[str], content_type: str) -> bool:
    """The last pattern that matches decides."""
    bare = content_type.partition(";")[0].strip().lower()
    matching = [pattern for pattern in patterns if re.fullmatch(as_regex(pattern), bare)]
    return bool(matching) and not matching[-1].startswith("-")


def kind(content_type: str) -> str:
    kinds = ("xml", "html", "text", "json")
    return next((name for name in kinds if accepts(SHORTCUTS[name], content_type)), "other")


def charset(content_type: str) -> str | None:
    found = re.search(r""";\s*charset\s*=\s*["']?([^\s;"']+)""", content_type, re.I)
    return found[1] if found else None


def of_file(href: str) -> str:
    return BY_SUFFIX.get(re.split("[?#]", href)[0].rpartition(".")[2].lower(), XML)
