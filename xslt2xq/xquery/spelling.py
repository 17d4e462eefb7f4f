"""How names, literals and comments are written, so that users' text can never become code."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from itertools import chain, count

from xslt2xq.xpath import names
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName

PREDECLARED = {"xml": names.XML, "xs": names.XS, "fn": names.FN, "local": names.LOCAL}
OWN_PREFIXES = {
    "rt": names.RUNTIME,
    "map": names.MAP,
    "array": names.ARRAY,
    "math": names.MATH,
    "err": names.ERR,
    "output": names.OUTPUT,
}
# Besides the syntax, whatever an engine normalises (line ends) or a reader cannot see.
_UNSEEN = re.compile(
    r"[\x00-\x1f\x7f-\xa0\xad\u2000-\u200f\u2028-\u202f\u2060-\u206f\ud800-\uf8ff\ufdd0-\ufdef\ufeff]"
)
_IN_CONTENT = re.compile(r"[&<{}]|(?<=\]\])>")
_IN_ATTRIBUTE = re.compile(r'[&<"{}]')
_IN_URI = re.compile(r"[&{}]")
LINE_BREAK = "\1"
"""Stands for one inside a string until the layout is done. XML cannot hold it."""
_LONGEST_LINE = 100
_ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "{": "{{", "}": "}}"}


def _escape(match: re.Match[str]) -> str:
    return _ESCAPES[match[0]]


def _reference(match: re.Match[str]) -> str:
    return f"&#{ord(match[0])};" if match[0] < "\x7f" else f"&#x{ord(match[0]):X};"


def _seen(text: str) -> str:
    return _UNSEEN.sub(_reference, text)


def _braced(uri: str) -> str:
    return f"Q{{{_seen(_IN_URI.sub(_reference, uri))}}}"


def string(value: str, *, xpath: bool = False) -> str:
    quote = "'" if '"' in value and "'" not in value else '"'
    escaped = value if xpath else _seen(value.replace("&", "&amp;"))
    return quote + escaped.replace(quote, quote * 2) + quote


def lines(value: str) -> str:
    """A string, which keeps its line breaks if it is long."""
    text = string(value)
    if len(text) < _LONGEST_LINE:
        return text
    return text.replace("&#10;", LINE_BREAK).replace("&#9;", "\t")


def content(value: str) -> str:
    # Whitespace alone would be dropped as boundary space.
    return _seen(_IN_CONTENT.sub(_escape, value)) if value.strip(" ") else "&#32;" * len(value)


def attribute(value: str) -> str:
    # An engine may misread a doubled brace here when quotes or a real brace follow.
    return _seen(_IN_ATTRIBUTE.sub(lambda one: _reference(one) if one[0] in "{}" else _escape(one), value))


def comment(text: str, indent: str) -> str:
    safe = text.replace("(:", "( :").replace(":)", ": )")
    if safe.strip() and not _UNSEEN.search(safe):
        return f"(: {safe.strip()} :)"
    lines = [_UNSEEN.sub(" ", line).strip() for line in safe.strip().split("\n")]
    return "(: " + "".join(f"\n{indent}   {line}".rstrip(" ") for line in lines).lstrip() + " :)"


class Prefixes:
    """The namespaces in scope: the prolog's, which grow on demand, under those of direct constructors."""

    def __init__(self) -> None:
        self.prolog: dict[str, str] = {}
        self.local: Mapping[str, str] = {}
        self._fixed = PREDECLARED | OWN_PREFIXES

    @contextmanager
    def declaring(self, bindings: Mapping[str, str]) -> Iterator[None]:
        outer, self.local = self.local, {**self.local, **bindings}
        yield
        self.local = outer

    def claim(self, prefix: str, uri: str) -> bool:
        """Whether the prefix means this namespace here, binding it in the prolog if it is free."""
        if prefix in self.local or not prefix:
            return self.local.get(prefix, "") == uri
        if uri == self.prolog.get(prefix) or uri == PREDECLARED.get(prefix):
            return True
        if not uri or prefix == "xmlns" or uri != names.collapsed(uri) or self._fixed.get(prefix, uri) != uri:
            return False
        return self.prolog.setdefault(prefix, uri) == uri

    def qualifier(self, uri: str, preferred: str, default: str = "") -> str:
        """What to write before a local name, where names without a prefix are in `default`."""
        if uri == default:
            return ""
        if uri and preferred and self.claim(preferred, uri):
            return preferred + ":"
        if uri:
            known = (prefix for prefix, bound in (self._fixed | self.prolog).items() if bound == uri)
            # A library gives the query's own names another namespace, so those always need a prefix.
            numbers = count(2) if uri in (names.LOCAL, names.RUNTIME) else range(2, 5)
            for prefix in chain(known, ["ns"], (f"ns{number}" for number in numbers)):
                if self.claim(prefix, uri):
                    return prefix + ":"
        return _braced(uri)

    def name(self, name: QName, default: str = "") -> str:
        if name.uri == default:
            return name.local
        return self.qualifier(name.uri, name.prefix, default) + name.local

    def name_test(self, test: x.NodeTest, default: str = "") -> str:
        if test.uri is None:
            return f"*:{test.local}" if test.local else "*"
        if test.local is None and test.uri == default:
            return _braced(test.uri) + "*"
        return self.qualifier(test.uri, test.prefix, default) + (test.local or "*")

    def node_test(self, test: x.NodeTest, axis: str | None = None) -> str:
        default = self.local.get("", "") if test.kind == "element" else ""
        if axis and test.kind == x.principal_kind(axis) and not test.annotation and not test.spelled_out:
            return self.name_test(test, default)
        if test.annotation:
            return f"{test.kind}({self.name_test(test, default)}, {self.name(test.annotation, '#')})"
        if test.content:
            return f"{test.kind}({self.node_test(test.content)})"
        return f"{test.kind}({self.name_test(test, default) if test.local else ''})"

    def sequence_type(self, type: x.SequenceType) -> str:
        match type.item:
            case None:
                return "empty-sequence()"
            case x.NodeTest():
                item = self.node_test(type.item)
            case QName():
                item = self.name(type.item, "#")
            case x.FunctionTest(kind, None):
                item = "item()" if kind == "item" else f"{kind}(*)"
            case x.FunctionTest("function", [*parameters, result]):
                listed = ", ".join(map(self.sequence_type, parameters))
                item = f"function({listed}) as {self.sequence_type(result)}"
                item = f"({item})" if type.occurrence else item
            case x.FunctionTest(kind, signature):
                item = f"{kind}({', '.join(map(self.sequence_type, signature or ()))})"
        return item + type.occurrence
