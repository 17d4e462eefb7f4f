"""The tree of a generated stylesheet, and its text."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from xslt2xq.rules import nodes as r

BREAK = "\f"
"""In an attribute: a line end that is only layout. No rule set can hold this character."""

_STEP = "  "
_IN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
_IN_ATTRIBUTE = str.maketrans(
    {"&": "&amp;", "<": "&lt;", '"': "&quot;", "\r": "&#13;", "\n": "&#10;", "\t": "&#9;"}
)


class Origin(NamedTuple):
    """A place in the rule set, with the hint for an error that arises there at run time."""

    start: int
    hint: str | None = None
    is_written: bool = True
    """False for a part that only serves the rule, and of which its author knows nothing."""


Code = str | Sequence[str | r.Expression]
"""The value of an attribute: what is generated, around what the author wrote."""


@dataclass
class Tag:
    name: str
    """Lexical for a literal result element, and else local."""
    attributes: Mapping[str, Code]
    children: Sequence[Tag | r.Text | r.Comment] = field(default_factory=list)
    is_literal: bool = False
    origin: Origin | None = None
    """None for that of its parent."""


Body = list[Tag]


def xsl(name: str, /, *children: Tag | r.Text | r.Comment, **attributes: Code | None) -> Tag:
    given = {
        key.rstrip("_").replace("_", "-"): value for key, value in attributes.items() if value is not None
    }
    return Tag(name, given, children)


def choice(*branches: tuple[Code, Body], otherwise: Body) -> Body:
    whens = [xsl("when", *body, test=test) for test, body in branches]
    return [xsl("choose", *whens, *([xsl("otherwise", *otherwise)] if otherwise else []))]


def literal(text: str) -> str:
    return f'"{text}"' if "'" in text and '"' not in text else "'" + text.replace("'", "''") + "'"


def pieces(code: Code) -> Sequence[str | r.Expression]:
    return [code] if isinstance(code, str) else code


def spelled(code: Code) -> str:
    return "".join(piece if isinstance(piece, str) else piece.text for piece in pieces(code))


def tags(tag: Tag, inherited: Origin) -> Iterator[tuple[Tag, Origin]]:
    """In document order."""
    yield tag, tag.origin or inherited
    for child in tag.children:
        if isinstance(child, Tag):
            yield from tags(child, tag.origin or inherited)


def printed(root: Tag, prefix: str) -> str:
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + "\n".join(_lines(root, prefix, "")) + "\n"


def _lines(tag: Tag, prefix: str, indent: str) -> Iterator[str]:
    name = tag.name if tag.is_literal else f"{prefix}:{tag.name}"
    start = f"{indent}<{name}"
    for count, (key, code) in enumerate(tag.attributes.items()):
        value = spelled(code).translate(_IN_ATTRIBUTE).replace(BREAK, f"\n{indent}{_STEP * 2}")
        gap = f"\n{_STEP * 2}" if count and not indent else " "
        start += f'{gap}{key}="{value}"'
    match tag.children:
        case []:
            yield f"{start}/>"
        case [r.Text(text)]:
            yield f"{start}>{text.translate(_IN_TEXT)}</{name}>"
        case children:
            yield f"{start}>"
            after_comment = False
            for child in children:
                assert not isinstance(child, r.Text)
                if not indent and not after_comment:
                    yield ""
                after_comment = isinstance(child, r.Comment)
                if isinstance(child, Tag):
                    yield from _lines(child, prefix, indent + _STEP)
                else:
                    text = re.sub("-(?=-)", "- ", child.text).replace("\n", f"\n{indent}{_STEP}     ")
                    yield f"{indent}{_STEP}<!-- {text} -->"
            yield f"{indent}</{name}>"
