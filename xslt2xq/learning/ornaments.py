"""Text that stands for a number without its digits: a letter, a Roman numeral, a bar or an underline."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from xslt2xq.learning.expressions import XSLT_2, Expr, derive, quoted
from xslt2xq.learning.scope import Scope

_ROMAN = dict(
    zip(
        "m cm d cd c xc l xl x ix v iv i".split(),
        (1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1),
        strict=True,
    )
)
_LONGEST_BAR = 200


def _letters(number: int) -> str:
    return _letters((number - 1) // 26) + chr(ord("a") + (number - 1) % 26) if number > 0 else ""


def _roman(number: int) -> str:
    text = ""
    for numeral, value in _ROMAN.items():
        count, number = divmod(number, value)
        text += numeral * count
    return text


FORMATS: dict[str, Callable[[int], str]] = {
    "a": _letters,
    "A": lambda number: _letters(number).upper(),
    "i": _roman,
    "I": lambda number: _roman(number).upper(),
}
"""Those of xsl:number."""


def bars(scope: Scope, targets: Sequence[str]) -> Iterator[Expr[str]]:
    """One mark for each character of a field, or as many as a number says."""
    runs = (found[1] for text in targets[:30] for found in re.finditer(r"([^\w\s$\\]|_)\1\1", text))
    for mark in list(dict.fromkeys(runs))[:2]:
        for field in scope.fields[:8]:
            text = f"replace({field.text}, '.', {quoted(mark)})"
            yield derive(field, text, 2.0, partial(lambda m, s: re.sub(".", m, s), mark), XSLT_2)
        # A range takes no double.
        for number in [one for one in scope.numbers if not re.match(r"(sum|max|min|avg)\(", one.text)][:8]:
            if all(number.at(context) in range(_LONGEST_BAR) for context in scope.contexts[:30]):
                text = f"string-join(for $i in 1 to {number.text} return {quoted(mark)}, '')"
                yield derive(number, text, 2.5, partial(_bar, mark), XSLT_2)


def _bar(mark: str, length: float) -> str:
    return mark * int(length) if length in range(_LONGEST_BAR) else mark * _LONGEST_BAR
