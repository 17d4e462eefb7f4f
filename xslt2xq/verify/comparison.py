"""Find the first place where two serialized results part, ignoring only what serializers may vary."""

from __future__ import annotations

import collections
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq.verify.serialization import Serialization

_DECLARATION = re.compile(r"\A<\?xml\s[^>]*\?>")
_DOCTYPE = re.compile(r"\A((?:\s|<!--.*?-->|<\?.*?>)*+)<!DOCTYPE\s([^>]*)>", re.DOTALL | re.IGNORECASE)
_HTML_START = re.compile(
    r"(?:\s|<!--.*?-->|<\?.*?>|<!DOCTYPE[^>]*>)*+<html\b([^>]*)", re.DOTALL | re.IGNORECASE
)
_CONTENT_TYPE = re.compile(r"<meta\s+(?:http-equiv=.content-type.|charset=)[^>]*>", re.IGNORECASE)
_SPACE = re.compile(r"[ \t\r\n]+")
_INVENTED_PREFIX = re.compile(r"ns_?\d+(?:_\d+)?")
# As libxslt, Saxon and BaseX spell them.
_GENERATED_ID = re.compile(r"(id[pm]?\d+(?:d\d+)?|d\d+(?:[ae]\d+)+(?:[a-z]\d+)?)")
_VERBATIM = {"pre", "textarea"}
_SHOWN = 70


class Difference(NamedTuple):
    path: str
    expected: str
    actual: str


class _Piece(NamedTuple):
    path: str
    kind: str
    value: str = ""
    is_loose: bool = False
    """Indentation may have added whitespace at its ends."""


def first_difference(
    expected: str, actual: str, serialization: Serialization, *, generated_ids: bool = False
) -> Difference | None:
    """`generated_ids`: the results may spell ids differently, so long as they do so consistently."""
    if expected == actual:
        return None
    ids = _Ids() if generated_ids else None
    left, right = _pieces(expected, actual, serialization)
    for want, got in zip_longest(left, right, fillvalue=_Piece("", "the end")):
        a, b = (_SPACE.sub(" ", p.value).strip(" ") if p.is_loose else p.value for p in (want, got))
        if want.kind != got.kind or (a != b and not (ids and ids.correspond(a, b))):
            start = _first_mismatch(a, b) if want.kind == got.kind else 0
            extra = want.kind.startswith(("the end", "no further"))
            path = got.path if extra and got.path else want.path
            return Difference(path, _show(want.kind, a, start), _show(got.kind, b, start))
    return None


class _Ids:
    def __init__(self) -> None:
        self._forward: dict[str, str] = {}
        self._backward: dict[str, str] = {}

    def correspond(self, expected: str, actual: str) -> bool:
        left, right = _GENERATED_ID.split(expected), _GENERATED_ID.split(actual)
        return left[::2] == right[::2] and all(
            self._forward.setdefault(a, b) == b and self._backward.setdefault(b, a) == a
            for a, b in zip(left[1::2], right[1::2], strict=True)
        )


def _pieces(expected: str, actual: str, serialization: Serialization) -> list[Iterator[_Piece]]:
    texts = (expected, actual)
    method, indented = serialization
    start = _HTML_START.match(expected)
    if method == "html" or (method is None and start and "xmlns=" not in start[1]):
        trees = [_parse_html(text) for text in texts]
        if all(tree is not None for tree in trees):
            return [_markup(text, tree, True, html=True) for text, tree in zip(texts, trees, strict=True)]
    elif method in (None, "xml", "xhtml"):
        trees = [_parse_xml(text) for text in texts]
        if all(tree is not None for tree in trees):
            return [
                _markup(text, tree, indented, html=False) for text, tree in zip(texts, trees, strict=True)
            ]
        texts = (_without_declaration(expected), _without_declaration(actual))
    return [_lines(text) for text in texts]


def _without_declaration(text: str) -> str:
    return _DECLARATION.sub("", text).strip("\n")


def _parse_xml(text: str) -> Any:
    """Inside a wrapper, since a result may have several elements or none."""
    body = _DOCTYPE.sub(r"\1", _DECLARATION.sub("", text))
    if _HTML_START.match(body):
        body = _CONTENT_TYPE.sub("", body)
    parser = etree.XMLParser(huge_tree=True, collect_ids=False, resolve_entities=False)
    try:
        return etree.fromstring(f"<_>{body}</_>", parser)
    except etree.XMLSyntaxError:
        return None


def _parse_html(text: str) -> Any:
    parser = etree.HTMLParser(encoding="utf-8", huge_tree=True)
    root = etree.fromstring(_CONTENT_TYPE.sub("", text).encode() or b" ", parser)
    if root is None:
        return None
    wrapper = etree.Element("_")
    wrapper.extend([*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()])
    return wrapper


def _lines(text: str) -> Iterator[_Piece]:
    for number, line in enumerate(re.findall(r"[^\n]*\n|[^\n]+", text), 1):
        yield _Piece(f"line {number}", "the text", line)


def _markup(text: str, wrapper: Any, indented: bool, *, html: bool) -> Iterator[_Piece]:
    # Only the identifiers count: an HTML serializer is free to write <!DOCTYPE html>.
    doctype = _DOCTYPE.match(_DECLARATION.sub("", text))
    if doctype and (identifiers := re.findall(r"""(["'])(.*?)\1""", doctype[2])):
        yield _Piece("/", "the doctype", " ".join(identifier for _, identifier in identifiers))
    stack = [_children(wrapper, "", indented, html)]
    while stack:
        match next(stack[-1], None):
            case None:
                stack.pop()
            case _Piece() as piece:
                yield piece
            case (element, path):
                yield from _start_tag(element, path, html)
                stack.append(_children(element, path, indented, html))


def _start_tag(element: Any, path: str, html: bool) -> Iterator[_Piece]:
    yield _Piece(path, f"the element {element.tag}")
    for name, value in sorted(element.attrib.items()):
        yield _Piece(f"{path}/@{name}", f"the attribute {name} =", value)
    yield _Piece(path, "no further attribute")
    if not html:
        bindings = [
            ("ns" if _INVENTED_PREFIX.fullmatch(p or "") else p, uri) for p, uri in element.nsmap.items()
        ]
        shown = sorted(f"xmlns{':' + prefix if prefix else ''}={uri}" for prefix, uri in bindings if uri)
        yield _Piece(f"{path}/namespace::*", "the namespaces", " ".join(shown))


def _children(parent: Any, path: str, indented: bool, html: bool) -> Iterator[_Piece | tuple[Any, str]]:
    counts: collections.Counter[str] = collections.Counter()

    def step(test: str) -> str:
        counts[test] += 1
        return f"{path}/{test}[{counts[test]}]"

    # Indentation goes next to tags, so XML text without a sibling is never touched.
    loose = indented and (parent.tag not in _VERBATIM if html else len(parent) > 0)

    def text(value: str | None) -> Iterator[_Piece]:
        value = (value or "") if path else (value or "").strip("\n")
        if value.strip(" \t\r\n") if loose else value:
            yield _Piece(step("text()"), "the text", value, loose)

    yield from text(parent.text)
    for child in parent:
        if child.tag is etree.Comment:
            yield _Piece(step("comment()"), "the comment", child.text or "")
        elif child.tag is etree.ProcessingInstruction:
            yield _Piece(
                step("processing-instruction()"), f"the instruction {child.target}", child.text or ""
            )
        else:
            local = str(child.tag).rpartition("}")[2]
            yield child, step(f"{child.prefix}:{local}" if child.prefix else local)
        yield from text(child.tail)
    yield _Piece(path or "/", f"the end of {path.rpartition('/')[2] or 'the result'}".partition("[")[0])


def _first_mismatch(a: str, b: str) -> int:
    return next((at for at, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), min(len(a), len(b)))


def _show(kind: str, value: str, mismatch: int) -> str:
    """A value, cut so that the first differing character shows."""
    if not value and not kind.endswith(("=", "namespaces", "comment")):
        return kind
    start = max(0, mismatch - _SHOWN // 2) if len(value) > _SHOWN else 0
    lead, trail = "..." * (start > 0), "..." * (len(value) > start + _SHOWN)
    return f"{kind} {lead}{value[start : start + _SHOWN]!r}{trail}"
