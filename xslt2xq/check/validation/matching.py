"""Which declarations have the name of an element or attribute that is written."""

from __future__ import annotations

from collections.abc import Iterable

from xslt2xq.check import summary as g
from xslt2xq.check.bindings import is_open
from xslt2xq.check.name_classes import ALL_NAMES, NameClass, named
from xslt2xq.check.vocabulary.model import Vocabulary
from xslt2xq.xpath.names import QName


def names_of(piece: g.Element | g.Attribute) -> NameClass:
    """All the expanded names that it may have."""
    if piece.names is not None:
        return piece.names
    return ALL_NAMES if is_open(piece.uri) else named(QName(piece.uri, piece.name.rpartition(":")[2]))


class Matcher:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self.vocabulary = vocabulary
        self._found: dict[tuple[str, str, NameClass | None], frozenset[str]] = {}
        self._wild = [key for key, one in vocabulary.elements.items() if not one.name and not one.incidental]

    def keys(self, piece: g.Element) -> frozenset[str]:
        """Of all the declarations that admit its name, whatever that turns out to be."""
        name = (piece.name, piece.uri, piece.names)
        if name not in self._found:
            self._found[name] = frozenset(self._search(piece))
        return self._found[name]

    def _search(self, piece: g.Element) -> Iterable[str]:
        elements, by_name = self.vocabulary.elements, self.vocabulary.by_name
        if self.vocabulary.is_dtd:
            return by_name.get(piece.name, ())
        names = names_of(piece)
        own = by_name.get(f"{{{names.single.uri}}}{names.single.local}", []) if names.single else []
        wild = (key for key in self._wild if not names - (elements[key].names or ALL_NAMES))
        return (*(key for key in own if not elements[key].incidental), *wild)

    def attribute_key(self, piece: g.Attribute) -> str:
        """Empty if its name is not known."""
        return piece.name if self.vocabulary.is_dtd else names_of(piece).single or ""
