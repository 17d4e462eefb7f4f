"""Places in a declaration: what binds a variable there, and how to change a few without a walk of it all.

One node can stand in several places, with other variables in scope, so it cannot be its own place.
"""

from __future__ import annotations

import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.layout import LISTERS
from xslt2xq.xpath.names import ERR, QName
from xslt2xq.xquery import nodes as q

Trail = list[Any]
"""A node, the trail of its parent, and its place once that is asked for. It is much cheaper than a place."""
Change = Callable[[Any], Any]
_LEAVES = frozenset({x.Literal, x.VarRef, x.Symbol, q.Characters})


class Place:
    __slots__ = ("_bound", "_children", "_order", "node", "parent")

    def __init__(self, node: Any, parent: Place | None = None) -> None:
        self.node, self.parent = node, parent
        self._children: dict[int, Place] = {}
        self._order: dict[int, int] | None = None
        self._bound: dict[QName, list[int]] | None = None

    def at(self, child: x.Node) -> Place:
        if (found := self._children.get(id(child))) is None:
            found = self._children[id(child)] = Place(child, self)
        return found

    def upwards(self) -> Iterator[tuple[Place, Place]]:
        """Each place around this one, with its child on the way."""
        child = self
        while child.parent:
            yield child.parent, child
            child = child.parent

    @property
    def root(self) -> Place:
        return self.parent.root if self.parent else self

    def clauses_before(self, child: Place) -> int:
        """For a FLWOR or a quantified expression."""
        self._order = self._order or {id(clause): at for at, clause in enumerate(self.node.clauses)}
        return self._order.get(id(child.node), len(self.node.clauses))

    def binder(self, name: QName) -> Place | None:
        """The clause, function or catch that binds a variable here. None for a global or implicit one."""
        child = self
        while place := child.parent:
            kind = type(place.node)
            if kind is x.Flwor or kind is x.Quantified:
                if clause := place._last_binding(name, child):
                    return clause
            elif kind is q.Function or kind is x.InlineFunction:
                if name in dict(place.node.parameters):
                    return place
            elif kind is q.Catch and name.uri == ERR:
                return place
            child = place
        return None

    def _last_binding(self, name: QName, child: Place) -> Place | None:
        if self._bound is None:
            self._bound = defaultdict(list)
            for at, clause in enumerate(self.node.clauses):
                for bound in q.bound_by(clause):
                    self._bound[bound].append(at)
        if not (positions := self._bound.get(name)):
            return None
        earlier = bisect.bisect_left(positions, self.clauses_before(child))
        return self.at(self.node.clauses[positions[earlier - 1]]) if earlier else None

    def mapped_items(self) -> Place | None:
        """The left side of `!`, if that is what sets the focus here."""
        for place, child in self.upwards():
            match place.node:
                case x.Binary("!", left, right) if child.node is right:
                    return None if left is right else place.at(left)
                case x.Path(_, right) | x.Filter(_, right) if child.node is right:
                    break
                case x.Step() | x.InlineFunction():
                    break
        return None

    def trails(self, *kinds: type) -> list[Trail]:
        """To the nodes of these classes below a root."""
        trails: list[Trail] = [[self.node, None, self]]
        for trail in trails:
            node = trail[0]
            for child in LISTERS[type(node)](node):
                if type(child) not in _LEAVES:
                    trails.append([child, trail, None])
        return [trail for trail in trails if type(trail[0]) in kinds]

    def rewritten(self, changes: Mapping[Place, Change]) -> Any:
        """For the changes of `with_ancestors`. Each gets its node when all below that is changed."""
        if self not in changes:
            return self.node
        inner = self._children
        node = x.map_children(
            self.node, lambda child: inner[id(child)].rewritten(changes) if id(child) in inner else child
        )
        return changes[self](node)


def place_of(trail: Trail) -> Place:
    node, above, place = trail
    found: Place = place or place_of(above).at(node)
    trail[2] = found
    return found


def with_ancestors(changes: Mapping[Place, Change]) -> dict[Place, Change]:
    found = dict(changes)
    for start in changes:
        place = start.parent
        while place and place not in found:
            found[place], place = (lambda node: node), place.parent
    return found
