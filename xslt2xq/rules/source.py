"""The text of a rule set, and places in it."""

from __future__ import annotations

import bisect
import codecs
import re
from itertools import accumulate

from xslt2xq.diagnostics import Diagnostic, XsltError

MAX_BYTES = 2**20
SYNTAX = "XPST0003"
NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


class Source:
    """Offsets count characters, with one for each line end."""

    def __init__(self, text: str, name: str) -> None:
        self.name = name
        self.lines = re.split(r"\r\n|\r|\n", text)
        self.text = "\n".join(self.lines)
        self._starts = [0, *accumulate(len(line) + 1 for line in self.lines[:-1])]

    def line(self, offset: int) -> int:
        return bisect.bisect_right(self._starts, offset)

    def column(self, offset: int) -> int:
        return offset - self._starts[self.line(offset) - 1]

    def diagnostic(self, offset: int, code: str | None, message: str, hint: str | None = None) -> Diagnostic:
        line = self.line(offset)
        return Diagnostic(message, code, self.name, line, self.lines[line - 1], self.column(offset), hint)

    def error(self, offset: int, code: str | None, message: str, hint: str | None = None) -> XsltError:
        return XsltError(self.diagnostic(offset, code, message, hint))

    def comment_above(self, offset: int) -> str:
        """The lines of comment that come straight before the line of this offset."""
        first = last = self.line(offset) - 1
        while first and self.lines[first - 1].lstrip().startswith("#"):
            first -= 1
        return "\n".join(line.strip().lstrip("#").strip() for line in self.lines[first:last])


def decode(data: bytes, name: str) -> Source:
    """UTF-8, or UTF-16 with a byte order mark."""
    if len(data) > MAX_BYTES:
        raise XsltError(Diagnostic(f"the rule set is past the limit of {MAX_BYTES // 2**20} MB", file=name))
    encoding = "UTF-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "UTF-8"
    data = data.removeprefix(codecs.BOM_UTF8)
    hint = "save the rule set as UTF-8"
    try:
        source = Source(data.decode(encoding), name)
    except UnicodeDecodeError as error:
        before = Source(data[: error.start].decode(encoding), name).text
        message = f"the byte 0x{data[error.start]:02X} is not valid in {encoding}"
        raise Source(data.decode(encoding, "replace"), name).error(
            len(before), SYNTAX, message, hint
        ) from None
    if bad := NOT_XML.search(source.text):
        message = f"XML has no character U+{ord(bad[0]):04X}"
        raise source.error(bad.start(), SYNTAX, message, hint if bad[0] == "\0" else "delete it")
    return source
