"""Make a query tell the time that the reference told, so that all that is derived from it can be compared."""

from __future__ import annotations

import re
from typing import NamedTuple

_READING = re.compile(r"(?<![\w:.$}-])(?:fn:)?current-(dateTime|date|time)\(\)")


def reads_clock(query: str) -> bool:
    return _READING.search(query) is not None


class StoppedClock(NamedTuple):
    now: str
    """An xs:dateTime."""

    def put_into(self, query: str) -> str:
        return _READING.sub(lambda reading: self._constant(reading[1]), query)

    def take_out_of(self, result: str) -> str:
        """A query may also hold a call's name as text, as when Schematron quotes a test."""
        for kind in ("dateTime", "date", "time"):
            result = result.replace(self._constant(kind), f"current-{kind}()")
        return result

    def _constant(self, kind: str) -> str:
        # Without quotes, braces or spaces, so that it is harmless inside a literal and keeps its spelling.
        codes = ",".join(str(ord(character)) for character in self.now)
        return f"xs:{kind}(xs:dateTime(codepoints-to-string(({codes}))))"
