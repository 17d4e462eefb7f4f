"""Sets of expanded names: one name, or all that a wildcard admits."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from xslt2xq.xpath.names import QName


@dataclass(frozen=True)
class NameClass:
    """A rule for all names, the namespaces that are exceptions to it, and the names that are to those."""

    others: bool = False
    uris: frozenset[str] = frozenset()
    names: frozenset[QName] = frozenset()

    def __contains__(self, name: QName) -> bool:
        return self.has_namespace(name.uri) != (name in self.names)

    def __bool__(self) -> bool:
        return self.is_open or bool(self.names)

    def __or__(self, other: NameClass) -> NameClass:
        return self._combined(other, operator.or_)

    def __and__(self, other: NameClass) -> NameClass:
        return self._combined(other, operator.and_)

    def __sub__(self, other: NameClass) -> NameClass:
        return self._combined(other, operator.gt)

    @property
    def is_open(self) -> bool:
        """Whether it holds endlessly many names."""
        return self.others or bool(self.uris)

    @property
    def single(self) -> QName | None:
        return next(iter(self.names)) if len(self.names) == 1 and not self.is_open else None

    def has_namespace(self, uri: str) -> bool:
        """Whether it holds all but finitely many of the namespace's names."""
        return self.others != (uri in self.uris)

    def pieces(self) -> list[NameClass]:
        """Each name that it lists, and then the wildcard that remains."""
        listed = sorted(name for name in self.names if name in self)
        rest = self - named(*listed)
        return [named(name) for name in listed] + [rest] * bool(rest)

    def _combined(self, other: NameClass, rule: Callable[[bool, bool], bool]) -> NameClass:
        def by_namespace(uri: str) -> bool:
            return rule(self.has_namespace(uri), other.has_namespace(uri))

        others = rule(self.others, other.others)
        uris = (uri for uri in self.uris | other.uris if by_namespace(uri) != others)
        names = (n for n in self.names | other.names if rule(n in self, n in other) != by_namespace(n.uri))
        return NameClass(others, frozenset(uris), frozenset(names))


ALL_NAMES = NameClass(others=True)


def named(*names: QName) -> NameClass:
    return NameClass(names=frozenset(names))


def in_namespaces(uris: Iterable[str]) -> NameClass:
    return NameClass(uris=frozenset(uris))
