"""Decide whether two serialized results are the same, ignoring only what serializers may vary.

Looser than `xslt2xq verify`, since expected results were written by other processors at other times.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import zip_longest

from lxml import etree

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
_DOCTYPE = re.compile(r"<!DOCTYPE[^>\[]*(?:\[.*?\])?\s*>", re.S | re.I)
_CONTENT_TYPE = re.compile(r"<meta\s+(?:http-equiv=.content-type.|charset=)[^>]*>", re.I)
_INVENTED_PREFIX = re.compile(r"ns_?\d+")
_XML_SPACE = re.compile(r"[ \t\r\n]+")
# generate-id() as libxslt, Saxon and BaseX spell it
_GENERATED_ID = re.compile(r"id[pm]?\d+(?:d\d+)?|d\d+e\d+(?:a\d+)?")
_VENDOR = re.compile(r"(?:SAXON|Saxonica|libxslt|xslt2xq)(?:[ /](?:HE )?\d+(?:\.\d+)*)?")
_TIMESTAMP = re.compile(r"20\d\d-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)?")


def decode(data: bytes) -> str:
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return data.decode("utf-16", "replace")
    named = re.search(rb"""(?:<\?xml[^>]*encoding=["']|charset=["']?)([\w-]+)""", data[:2000])
    for encoding in ([named[1].decode()] if named else []) + ["utf-8-sig"]:
        try:
            return data.decode(encoding).removeprefix("\ufeff")
        except (LookupError, UnicodeError):
            continue
    return data.decode("latin-1")


def mask_volatile(text: str) -> str:
    """Renumber generated ids in order, blank timestamps and vendor names, and spell file URIs one way."""
    seen: dict[str, int] = {}
    text = _GENERATED_ID.sub(lambda m: f"id{seen.setdefault(m[0], len(seen))}", text)
    return _VENDOR.sub("VENDOR", _TIMESTAMP.sub("TIMESTAMP", text)).replace("file:///", "file:/")


def difference(expected: str, actual: str, *, indented: bool = False, namespaces: bool = True) -> str | None:
    """None if the results agree, else the first place where they part."""
    return next(
        (message for _, message in differences(expected, actual, indented=indented, namespaces=namespaces)),
        None,
    )


def differences(
    expected: str, actual: str, *, indented: bool, namespaces: bool = True
) -> Iterator[tuple[int, str]]:
    """Each tag, text or line that differs, with its position."""
    expected, actual = (text.replace("\r\n", "\n") for text in (expected, actual))
    if expected == actual:
        return
    left, right = _xml(expected), _xml(actual)
    if _looks_like_html(expected):
        if left is None or right is None:
            left, right, namespaces = _html(expected), _html(actual), False
        indented = True
    if left is None or right is None or not len(left):
        # Plain text: escaping counts, so compare the characters themselves.
        pairs = zip_longest(*(_DECLARATION.sub("", t).strip("\n").split("\n") for t in (expected, actual)))
    else:
        pairs = zip_longest(*(_events(tree, indented, namespaces) for tree in (left, right)))
    for position, (want, got) in enumerate(pairs):
        if want != got:
            yield position, _describe(repr(want), repr(got))


def _describe(want: str, got: str) -> str:
    """Both values, cut so that the first differing character shows."""
    first = next(
        (at for at, (a, b) in enumerate(zip(want, got, strict=False)) if a != b), min(len(want), len(got))
    )
    start = max(0, first - 80)
    return f"expected {want[start:]:.160}, got {got[start:]:.160}"


def _looks_like_html(text: str) -> bool:
    return bool(re.match(r"\s*(<!--.*?-->\s*|<\?.*?>\s*)*(<!DOCTYPE\s+html|<html)", text, re.I | re.S))


def _xml(text: str):
    body = _CONTENT_TYPE.sub("", _DOCTYPE.sub("", _DECLARATION.sub("", text), 1)).strip("\n")
    try:
        return etree.fromstring(f"<_>{body}</_>", etree.XMLParser(huge_tree=True, collect_ids=False))
    except etree.XMLSyntaxError:
        return None


def _html(text: str):
    body = _CONTENT_TYPE.sub("", _DECLARATION.sub("", text))
    return etree.fromstring(body.encode(), etree.HTMLParser(encoding="utf-8", huge_tree=True))


def _events(root, indented: bool, namespaces: bool):
    def text(value: str | None, top_level: bool):
        if value and indented:
            value = _XML_SPACE.sub(" ", value).strip(" ")
        if value and not (top_level and value == "\n"):
            yield value

    for event, node in etree.iterwalk(root, events=("start", "end", "comment", "pi")):
        if event == "start":
            bindings = sorted((_INVENTED_PREFIX.sub("ns", p or ""), u) for p, u in node.nsmap.items() if u)
            yield (node.tag, sorted(node.attrib.items()), bindings if namespaces else None)
            yield from text(node.text, node is root)
        else:
            yield (event, getattr(node, "target", None), None if event == "end" else node.text)
            yield from text(node.tail, node.getparent() is root)
