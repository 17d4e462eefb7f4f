"""Qualified names, and the namespaces that the specifications reserve."""

from __future__ import annotations

import functools
import re
from typing import TYPE_CHECKING, Any

XSL = "http://www.w3.org/1999/XSL/Transform"
XML = "http://www.w3.org/XML/1998/namespace"
XS = "http://www.w3.org/2001/XMLSchema"
_XSI = "http://www.w3.org/2001/XMLSchema-instance"
FN = "http://www.w3.org/2005/xpath-functions"
MAP = FN + "/map"
ARRAY = FN + "/array"
MATH = FN + "/math"
ERR = "http://www.w3.org/2005/xqt-errors"
LOCAL = "http://www.w3.org/2005/xquery-local-functions"
OUTPUT = "http://www.w3.org/2010/xslt-xquery-serialization"
XHTML = "http://www.w3.org/1999/xhtml"
RUNTIME = "urn:xslt2xq:runtime"
EXSL = "http://exslt.org/common"
SAXON6 = "http://icl.com/saxon"
FUNC = "http://exslt.org/functions"

RESERVED = frozenset({XSL, XML, XS, _XSI, FN, MAP, ARRAY, MATH, ERR})
CODEPOINT_COLLATION = FN + "/collation/codepoint"
UCA_COLLATION = "http://www.w3.org/2013/collation/UCA"

# Written as what a name may not hold: the positive ranges take `re` tens of milliseconds to compile.
_NEVER = (
    r"\x00-\x2c/:-@\[-^`{-\xb6\xb8-\xbf\xd7\xf7\u037e\u2000-\u200b\u200e-\u203e\u2041-\u206f"
    r"\u2190-\u2bff\u2ff0-\u3000\ud800-\uf8ff\ufdd0-\ufdef\ufffe\uffff\U000f0000-\U0010ffff"
)
_NCNAME = re.compile(rf"(?![-.0-9\xb7\u0300-\u036f\u203f\u2040])[^{_NEVER}]+")


def is_ncname(text: str) -> bool:
    return _NCNAME.fullmatch(text) is not None


def collapsed(text: str) -> str:
    """As normalize-space(): XML has only four whitespace characters."""
    return re.sub(r"[ \t\r\n]+", " ", text).strip(" ")


@functools.lru_cache(maxsize=10_000)
def split_name(text: str) -> tuple[str | None, str, str] | None:
    """The braced URI if any, the prefix and the local part of an EQName; None if it is malformed."""
    if text.startswith("Q{") and "}" in text:
        uri, _, local = text[2:].partition("}")
        return (collapsed(uri), "", local) if is_ncname(local) and "{" not in uri else None
    prefix, colon, local = text.rpartition(":")
    return (None, prefix, local) if is_ncname(local) and (not colon or is_ncname(prefix)) else None


class QName(str):
    """Equal to its Clark form, `{uri}local`; the prefix is only a preference for printing."""

    __slots__ = ("local", "prefix", "uri")
    uri: str
    local: str
    prefix: str

    def __new__(cls, uri: str, local: str, prefix: str = "") -> QName:
        self = super().__new__(cls, f"{{{uri}}}{local}" if uri else local)
        self.uri, self.local, self.prefix = uri, local, prefix
        return self

    if not TYPE_CHECKING:  # which cannot see through the cache
        __new__ = functools.lru_cache(maxsize=10_000, typed=True)(__new__)

    def __getnewargs__(self) -> Any:
        return self.uri, self.local, self.prefix

    @classmethod
    def from_clark(cls, text: str) -> QName:
        uri, _, local = text.removeprefix("Q").rpartition("}") if "}" in text else ("", "", text)
        return cls(uri[1:], local)

    @property
    def lexical(self) -> str:
        return f"{self.prefix}:{self.local}" if self.prefix else self.local

    @property
    def eqname(self) -> str:
        return f"Q{self}" if self.uri else self.local


def xs(local: str) -> QName:
    return QName(XS, local, "xs")
