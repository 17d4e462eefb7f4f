"""What programs cost. The cheapest that fits is taken, so these prices are the learner's idea of simplicity.

A field costs about 1. The prices of paths, functions and conditions stand beside their definitions.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

from xslt2xq.learning.nodes import Node, Nodes, by_test
from xslt2xq.learning.sources import Sources

NODE = 0.5
LOOP = 1.0
GROUPING = 1.5
BRANCH = 1.0
SORT = 1.5
TEMPLATE = 1.5
COMPUTED_NAME = 1.5

# To leave output unexplained has a price too. A program that only fits by memorising costs more, and loses.
SLIP = 14.0
"""One case that differs a little from the rule of all the others."""
MISSPELLING = 5.0
GAP = 40.0
UNROLLED = 15.0
"""A record that is written out on its own, beside others like it."""
COINCIDENCE = 9.0
"""A branch for a single case, under a condition that any case could have been given."""

_TOKEN = re.compile(r"\d+(?:\.\d+)?(?![^\W_])|[^\W_]+")
_LONGEST_VALUE = 8


def literal_cost(text: str, cases: int, suspicion: float) -> float:
    """Fixed text is cheap, unless it looks like data; the fewer cases show it, the more that counts."""
    return 0.6 + 0.01 * len(text) + (suspicion if cases == 1 else suspicion / 3)


def floor(rows: Sequence[Nodes], sources: Sources) -> float:
    """No body that makes these costs less: each name that the input lacks must be written, with its value."""
    return max(
        (sum(_floor(same[0], sources) for same in by_test(items[:20]).values()) for items in rows[:8]),
        default=0.0,
    )


def _floor(item: Node, sources: Sources) -> float:
    if item.kind in ("text", "line"):
        return 0.6
    if item.kind == "hole" or item.local.lower() in sources.names or item.local.lower() in sources.words:
        return 0.0
    return NODE + 0.6 * (item.kind == "attribute") + floor([(*item.attributes, *item.children[:20])], sources)


def data_in(text: str, sources: Sources) -> float:
    tokens = list(_TOKEN.finditer(text))
    total, index = 0.0, 0
    while index < len(tokens):
        word, start = tokens[index][0], tokens[index].start()
        ends = range(min(len(tokens), index + _LONGEST_VALUE), index, -1)
        end = next((n for n in ends if text[start : tokens[n - 1].end()] in sources.values), None)
        if word[0].isdigit() and word.replace(".", "").isdigit() and (end or 0) <= index + 1:
            total += 3.0 if word in ("0", "1", "1.0", "2.0", "1.1") else 11.0 + 3 * min(len(word) - 1, 3)
        elif end:
            total += 10.0 if tokens[end - 1].end() - start > 1 else 3.0
        elif len(word) > 2 and word.lower() in sources.words and word.lower() not in sources.names:
            total += 6.0 if len(tokens) < 3 else 2.0
        index = end or index + 1
    return total
