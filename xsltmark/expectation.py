"""What a result should be, given that the peers do not always agree."""

from __future__ import annotations

import re
from collections.abc import Sequence

_VENDOR = re.compile(r"Saxonica|libxslt|xslt2xq|Apache Software Foundation \(Xalan XSLTC\)")
_DECIMAL = re.compile(r"(?<![\d.])\d+\.\d+")
_DIGITS = 14
_TEXT = re.compile(r"(?<=>)([^<]*)(?=</)")


def mask(output: str) -> str:
    """Hide the vendor's name and the last digits of a double, which each processor writes in its own way."""
    return _DECIMAL.sub(_rounded, _VENDOR.sub("vendor", output))


def _rounded(decimal: re.Match[str]) -> str:
    significant = decimal[0].replace(".", "").lstrip("0")
    return f"{float(decimal[0]):.{_DIGITS}g}" if len(significant) > _DIGITS else decimal[0]


def blend(peers: Sequence[str], actual: str) -> str:
    """The first peer's output, but with another's text before each end tag where `actual` has that text.

    One right result may spell a large number as libxslt does, and follow Saxon in format-number.
    """
    pieces, *others = (_TEXT.split(output) for output in peers)
    found = _TEXT.split(actual)
    for other in others:
        if len(other) == len(pieces) == len(found):
            for at in range(1, len(pieces), 2):
                if other[at] == found[at]:
                    pieces[at] = other[at]
    return "".join(pieces)
