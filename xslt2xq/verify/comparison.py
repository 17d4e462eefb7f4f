"""Find the first place where two serialized results part, ignoring only what serializers may vary."""

from __future__ import annotations

import collections
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq.verify import json_values
from xslt2xq.verify.bindings import describe_bindings, is_declaration
from xslt2xq.verify.serialization import Serialization
from xslt2xq.verify.spellings import Spellings, possible_ids

_DECLARATION = re.compile(r"\A<\?xml\s[^>]*\?>")
_DOCTYPE = re.compile(r"\A((?:\s|<!--.*?-->|<\?.*?>)*+)<!DOCTYPE\s([^>]*)>", re.DOTALL | re.IGNORECASE)
_HTML_START = re.compile(
    r"(?:\s|<!--.*?-->|<\?.*?>|<!DOCTYPE[^>]*>)*+<html\b([^>]*)", re.DOTALL | re.IGNORECASE
)
_CONTENT_TYPE = re.compile(r"<meta\s+(?:http-equiv=.content-type.|charset=)[^>]*>", re.IGNORECASE)
_SPACE = re.compile(r"[ \t\r\n]+")
# HTML's spelling of <!DOCTYPE html> for serializers that must write an identifier. libxslt drops it.
_NO_IDENTIFIER = "about:legacy-compat"
_XHTML = "{http://www.w3.org/1999/xhtml}"
_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"
_VERBATIM = {"pre", "textarea"}
_VERBATIM_XHTML = {_XHTML + name for name in (*_VERBATIM, "script", "style")}
_SHOWN = 70
_UNESCAPED = re.compile(
    r"(?P<markup><!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>)"
    r"|(?P<start><(?P<name>script|style)(?:\s[^>]*)?(?<!/)>)(?P<code>.*?)(?=</(?P=name)>)"
    r"|&(?!(?:lt|gt|amp|quot|apos|#\d+|#x[\da-fA-F]+);)|<(?![^\W\d]|/)",
    re.DOTALL,
)
_DISGUISES = str.maketrans("<>&", "\ufdd0\ufdd1\ufdd2")
_UNDISGUISES = {disguise: sign for sign, disguise in _DISGUISES.items()}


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
    is_wrapped: bool = False
    """Indentation may have broken its lines at any space."""

    @property
    def significant(self) -> str:
        value = _SPACE.sub(" ", self.value) if self.is_loose or self.is_wrapped else self.value
        return value.strip(" ") if self.is_loose else value


class _Reading(NamedTuple):
    html: bool
    indented: bool
    wraps: bool
    unused_bindings: bool


def first_difference(
    expected: str,
    actual: str,
    serialization: Serialization,
    *,
    generated_ids: bool = False,
    spellings: Spellings | None = None,
    unused_bindings: bool = True,
) -> Difference | None:
    """`generated_ids`: without `spellings`, take every word for an id that looks like one."""
    # Ids that are spelled alike must still be paired, for the sake of other files.
    if expected == actual and not (spellings and spellings.has_ids(actual)):
        return None
    spellings = spellings or Spellings(possible_ids([actual]) if generated_ids else ())
    left, right = _pieces(expected, actual, serialization, unused_bindings)
    for want, got in zip_longest(left, right, fillvalue=_Piece("", "the end")):
        a, b = want.significant, got.significant
        if want.kind != got.kind or not spellings.correspond(a, b):
            start = _first_mismatch(a, b) if want.kind == got.kind else 0
            extra = want.kind.startswith(("the end", "no further"))
            path = got.path if extra and got.path else want.path
            return Difference(path, _show(want.kind, a, start), _show(got.kind, b, start))
    return None


def _pieces(
    expected: str, actual: str, serialization: Serialization, unused_bindings: bool
) -> list[Iterator[_Piece]]:
    texts = (expected, actual)
    method = serialization.method
    start = _HTML_START.match(expected)
    if method == "html" or (method is None and start and "xmlns=" not in start[1]):
        trees = [_parse_html(text) for text in texts]
        if all(tree is not None for tree in trees):
            reading = _Reading(html=True, indented=True, wraps=False, unused_bindings=unused_bindings)
            return [_markup(text, tree, reading) for text, tree in zip(texts, trees, strict=True)]
    elif method in (None, "xml", "xhtml"):
        trees = [_parse_xml(text) for text in texts]
        if all(tree is None for tree in trees):
            trees = [_parse_xml(text, unescaped=True) for text in texts]
        if all(tree is not None for tree in trees):
            is_page = method == "xhtml" or trees[0].find(_XHTML + "html") is not None
            wraps = serialization.indents_xhtml and is_page
            reading = _Reading(False, serialization.indented or wraps, wraps, unused_bindings)
            return [_markup(text, tree, reading) for text, tree in zip(texts, trees, strict=True)]
        texts = (_without_declaration(expected), _without_declaration(actual))
    elif method == "json":
        left, right = (json_values.values(text) for text in texts)
        if left and right:
            return [(_Piece(*value) for value in side) for side in (left, right)]
    return [_lines(text) for text in texts]


def _without_declaration(text: str) -> str:
    return _DECLARATION.sub("", text).strip("\n")


def _parse_xml(text: str, *, unescaped: bool = False) -> Any:
    """Inside a wrapper, since a result may have several elements or none."""
    body = _DOCTYPE.sub(r"\1", _DECLARATION.sub("", text))
    if _HTML_START.match(body):
        body = _CONTENT_TYPE.sub("", body)
    if unescaped:
        body = _UNESCAPED.sub(_disguised, body)
    parser = etree.XMLParser(huge_tree=True, collect_ids=False, resolve_entities=False, recover=True)
    try:
        tree = etree.fromstring(f"<_>{body}</_>", parser)
    except etree.XMLSyntaxError:
        return None
    # XSLT takes any string for a namespace name.
    faults = (one for one in parser.error_log.filter_from_errors() if one.type_name != "WAR_NS_URI")
    return None if next(faults, None) else tree


def _disguised(found: re.Match[str]) -> str:
    """Text that was written without escaping, so that it parses and still differs from escaped text."""
    if found["markup"]:
        return found[0]
    return (
        found["start"] + found["code"].translate(_DISGUISES)
        if found["start"]
        else found[0].translate(_DISGUISES)
    )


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


def _markup(text: str, wrapper: Any, reading: _Reading) -> Iterator[_Piece]:
    # Only the identifiers count: an HTML serializer is free to write <!DOCTYPE html>.
    doctype = _DOCTYPE.match(_DECLARATION.sub("", text))
    identifiers = " ".join(
        found for _, found in re.findall(r"""(["'])(.*?)\1""", doctype[2] if doctype else "")
    )
    if identifiers and not (reading.html and identifiers == _NO_IDENTIFIER):
        yield _Piece("/", "the doctype", identifiers)
    stack = [_children(wrapper, "", reading)]
    while stack:
        match next(stack[-1], None):
            case None:
                stack.pop()
            case _Piece() as piece:
                yield piece
            case (element, path):
                yield from _start_tag(element, path, reading)
                stack.append(_children(element, path, reading))


def _start_tag(element: Any, path: str, reading: _Reading) -> Iterator[_Piece]:
    yield _Piece(path, f"the element {element.tag}")
    for name, value in sorted(element.attrib.items()):
        if not is_declaration(name):
            yield _Piece(f"{path}/@{name}", f"the attribute {name} =", value)
    yield _Piece(path, "no further attribute")
    bindings = describe_bindings(element, html=reading.html, only_used=not reading.unused_bindings)
    yield _Piece(f"{path}/namespace::*", "the namespaces", bindings)
    if reading.html and reading.unused_bindings:
        # HTML has no scopes, so it shows even where a binding is repeated.
        yield _Piece(
            f"{path}/namespace::*",
            "the declarations",
            " ".join(sorted(filter(is_declaration, element.attrib))),
        )


def _is_verbatim(element: Any, html: bool) -> bool:
    return any(
        holder.tag in (_VERBATIM if html else _VERBATIM_XHTML) or holder.get(_XML_SPACE) == "preserve"
        for holder in (element, *element.iterancestors())
    )


def _children(parent: Any, path: str, reading: _Reading) -> Iterator[_Piece | tuple[Any, str]]:
    counts: collections.Counter[str] = collections.Counter()

    def step(test: str) -> str:
        counts[test] += 1
        return f"{path}/{test}[{counts[test]}]"

    is_verbatim = (reading.html or reading.wraps) and _is_verbatim(parent, reading.html)
    # Indentation goes next to tags, so the ends of XML text without a sibling are never touched.
    loose = reading.indented and not is_verbatim and (reading.html or len(parent) > 0)

    def text(value: str | None) -> Iterator[_Piece]:
        value = (value or "") if path else (value or "").strip("\n")
        if value.strip(" \t\r\n") if loose else value:
            yield _Piece(step("text()"), "the text", value, loose, reading.wraps and not is_verbatim)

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
    if not value and not kind.endswith(("=", "namespaces", "declarations", "comment")):
        return kind
    value = value.translate(_UNDISGUISES)
    start = max(0, mismatch - _SHOWN // 2) if len(value) > _SHOWN else 0
    lead, trail = "..." * (start > 0), "..." * (len(value) > start + _SHOWN)
    return f"{kind} {lead}{value[start : start + _SHOWN]!r}{trail}"
