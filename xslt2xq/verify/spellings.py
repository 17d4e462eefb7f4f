"""Words that each processor spells in its own way: generated ids, its name, and the start of a file URI."""

from __future__ import annotations

import collections
import re
from collections.abc import Collection, Iterable, Mapping

# libxslt: id7, idm7, id7ns70. BaseX: id7, id2d7. Saxon: d1, d1e7, d1e7a9, d1t7, tt7, and Q7 without a parent.
_GENERATED_ID = re.compile(r"id[pm]?\d+(?:d\d+|ns[\dA-F]*)?|d\d+(?:[acenpt]\d+)*|tt\d+(?:t\d+)?|Q\d+")
_STORED_ID = re.compile(r"id\d+d\d+")

IDENTITY = ("vendor", "vendor-url", "product-name", "product-version")
"""The system properties that name a processor."""


def possible_ids(texts: Iterable[str]) -> collections.Counter[str]:
    return collections.Counter(word for text in texts for word in _GENERATED_ID.findall(text))


def varying_ids(first: Iterable[str], second: Iterable[str], *, is_stored: bool) -> set[str]:
    """The ids in the first of two runs. Engines number their trees on and on, so data is what stays.

    A node in a database keeps its id, which can only be told by its form.
    """
    before, after = possible_ids(first), possible_ids(second)
    return {
        word for word in before if after[word] < before[word] or (is_stored and _STORED_ID.fullmatch(word))
    }


class Spellings:
    """Remembers which ids have stood for each other, since they must correspond one to one."""

    def __init__(self, ids: Collection[str] = (), names: Mapping[str, Collection[str]] | None = None) -> None:
        """`ids`: those that the query generated. `names`: for each of ours, what the reference may say."""
        self._ids = ids
        self._names = names or {}
        ours = map(re.escape, sorted(self._names, key=len, reverse=True))
        self._words = re.compile(f"({'|'.join([*ours, _GENERATED_ID.pattern])})")
        self._ours: dict[str, str] = {}
        self._theirs: dict[str, str] = {}

    def has_ids(self, actual: str) -> bool:
        return bool(self._ids) and any(word in self._ids for word in _GENERATED_ID.findall(actual))

    def correspond(self, expected: str, actual: str) -> bool:
        if not self._ids and expected == actual:
            return True
        parts = self._words.split(actual)
        ids = [word for word in parts[1::2] if word in self._ids]
        if not ids and (expected == actual or len(parts) == 1):
            return expected == actual
        pattern = "".join(self._pattern(part) if at % 2 else re.escape(part) for at, part in enumerate(parts))
        found = re.fullmatch(pattern, expected)
        return found is not None and self._pair(list(zip(found.groups(), ids, strict=True)))

    def _pattern(self, word: str) -> str:
        if word in self._ids:
            return f"({_GENERATED_ID.pattern})"
        return f"(?:{'|'.join(map(re.escape, dict.fromkeys([word, *self._names.get(word, ())])))})"

    def _pair(self, pairs: list[tuple[str, str]]) -> bool:
        """All of them or none, so that a failed attempt leaves no trace."""
        ours: collections.ChainMap[str, str] = collections.ChainMap({}, self._ours)
        theirs: collections.ChainMap[str, str] = collections.ChainMap({}, self._theirs)
        if not all(ours.setdefault(a, b) == b and theirs.setdefault(b, a) == a for a, b in pairs):
            return False
        self._ours |= ours.maps[0]
        self._theirs |= theirs.maps[0]
        return True
