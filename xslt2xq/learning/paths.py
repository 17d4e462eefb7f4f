"""Selections: the paths that lead from some contexts to other nodes, cheapest first."""

from __future__ import annotations

import bisect
import heapq
import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from xslt2xq.learning import doubt
from xslt2xq.learning.budget import Budget
from xslt2xq.learning.expressions import (
    DATE,
    POSITION,
    XSLT_2,
    Context,
    Contexts,
    Need,
    Variable,
    quoted,
    shared,
    to_number,
)
from xslt2xq.learning.joins import joins
from xslt2xq.learning.nodes import Node, Nodes, by_test
from xslt2xq.learning.sources import Sources
from xslt2xq.learning.steps import Path, extend, step

_MOST_PATHS = 600
_DEAREST = 13.0
_MOST_SIBLINGS = 100
"""Paths along siblings take quadratic time."""
_STEP = 0.15


def _named(test: str) -> Callable[[Node], Nodes]:
    return lambda node: node.named.get(test, ())


def _siblings(node: Node, test: str, before: bool) -> Nodes:
    if not node.parent or node.kind == "attribute":
        return ()
    same = node.parent.elements if test == "*" else node.parent.named.get(test, ())
    if test == node.test:
        rank = node.parent.ranks[node]
        return same[:rank] if before else same[rank + 1 :]
    return tuple(one for one in same if one is not node and (one.order < node.order) == before)


class Paths:
    """Enumerates them, and keeps the cheapest of those that select the same nodes."""

    def __init__(self, contexts: Contexts, sources: Sources, budget: Budget, is_light: bool) -> None:
        """A light enumeration has no predicates, and goes neither aside nor to the root."""
        self._is_light = is_light
        self._contexts = contexts
        self._sources = sources
        self._budget = budget
        self._nodes = [context.node for context in contexts]
        self._is_top = all(len(node.ancestors) == 0 for node in self._nodes) and not contexts[0].outer

    @property
    def _most(self) -> int:
        """How many to try. Each costs time by the size of the examples."""
        if self._is_light:
            return 50
        is_large = len(self._contexts) > 200 or any(len(same) > 500 for same in self._nodes[0].below.values())
        return _MOST_PATHS // ((1 if self._is_top else 2) * (4 if is_large else 1))

    def all(self) -> list[Path]:
        count = itertools.count()
        queue = [(path.cost, next(count), path) for path in self._starts()]
        heapq.heapify(queue)
        found: dict[tuple[int, ...], Path] = {}
        fingerprint = shared(hash)
        for _ in range(self._most):
            if not queue:
                break
            path = heapq.heappop(queue)[2]
            results = [path.at(context) for context in self._contexts]
            key = tuple(map(fingerprint, results))
            if (
                path.text.endswith(("node()", "@*")) or path.text == "*"
            ):  # these say more than a name that fits
                key = (*key, len(found))
            if key in found:
                twin = found[key]
                if (
                    twin.picks
                    and path.picks
                    and path.cost < twin.cost + 1.5
                    and not twin.doubts
                    and twin.text.partition("[")[2] != path.text.partition("[")[2]
                ):
                    found[key] = twin.doubting(doubt.rival_path(twin.text, path.text))
                self._budget.spend(len(results))
                continue
            distinct = {id(nodes): nodes for nodes in results}.values()
            sample = tuple(dict.fromkeys(itertools.chain.from_iterable(distinct)))
            self._budget.spend(10 + len(results) + len(sample) * (1 + self._is_top))
            if not sample and path.text != "node()":
                continue
            path = replace(path, sample=sample, is_single=all(len(nodes) < 2 for nodes in distinct))
            found[key] = path
            if sum(map(len, distinct)) > 10 * len(sample) + 2000:  # steps from here would take quadratic time
                continue
            for longer in self._after(path):
                if longer.cost < _DEAREST:
                    heapq.heappush(queue, (longer.cost, next(count), longer))
        return list(found.values())

    def _starts(self) -> Iterator[Path]:
        first = self._contexts[0]
        here = Path(".", 0.9, lambda at: at.node.alone)
        yield here
        if first.group:
            yield Path("current-group()", 1.0, lambda at: at.group)
        if first.outer and first.outer.node.kind in ("element", "attribute"):
            yield from self._outer(first.outer)
        if first.node.kind == "token":
            return
        yield replace(step(here, "node()", 0.1, lambda node: node.children), is_open=False)
        if first.node.kind == "document":
            return
        above = replace(here, reach="up")
        for _ in range(min(3, max(len(node.ancestors) for node in self._nodes))):
            above = step(above, "..", 0.6, lambda node: node.parent.alone if node.parent else ())
            yield above
        if self._is_light:
            return
        yield Path("/", 1.9, lambda at: at.node.root.alone, reach="up")
        yield from self._ancestors(replace(here, reach="up"))
        yield from self._beside(replace(here, reach="aside"))

    def _outer(self, outer: Context) -> Iterator[Path]:
        if all(at.outer and at.outer.node in at.node.ancestors for at in self._contexts):
            return
        name = outer.node.local if outer.level < 2 else f"{outer.node.local}{outer.level}"
        needs = (Variable(name, ".", outer.level),)
        yield Path(f"${name}", 2.0, lambda at: (at.outer or at).node.alone, needs, reach="up")

    def _ancestors(self, here: Path) -> Iterator[Path]:
        def named(node: Node, name: str) -> Nodes:
            return tuple(one for one in node.ancestors if name in ("*", one.name))

        for name in (*dict.fromkeys(one.name for node in self._nodes for one in node.ancestors), "*"):

            def around(node: Node, name: str = name) -> Nodes:
                return named(node, name)

            def with_self(node: Node, name: str = name) -> Nodes:
                return named(node, name) + node.alone * (name in ("*", node.name))

            wild = 0.4 * (name == "*")
            yield step(here, f"ancestor::{name}", 1.2 + wild, around)
            if any(len(around(node)) > 1 for node in self._nodes):
                yield step(
                    here, f"ancestor::{name}[1]", 1.7 + wild, partial(lambda f, node: f(node)[-1:], around)
                )
            if any(len(with_self(node)) > len(around(node)) > 0 for node in self._nodes):
                line = step(here, f"ancestor-or-self::{name}", 1.3 + wild, with_self)
                yield replace(line, is_open=name != "*" or len(self._nodes) <= _MOST_SIBLINGS)

    def _beside(self, here: Path) -> Iterator[Path]:
        parents = dict.fromkeys(node.parent for node in self._nodes if node.parent and node.kind == "element")
        is_long = any(len(parent.elements) > _MOST_SIBLINGS for parent in parents)
        names = list(dict.fromkeys(one.name for parent in parents for one in parent.elements))
        for name in [] if is_long else names[:6] + ["*"] * (len(names) > 1):
            for axis, before in (("preceding-sibling", True), ("following-sibling", False)):

                def every(node: Node, name: str = name, before: bool = before) -> Nodes:
                    return _siblings(node, name, before)

                nearest = slice(-1, None) if before else slice(1)
                yield step(here, f"{axis}::{name}", 2.2 + 0.1 * (not before), every)
                yield step(
                    here, f"{axis}::{name}[1]", 2.4, partial(lambda f, s, node: f(node)[s], every, nearest)
                )

    def _after(self, path: Path) -> Iterator[Path]:
        if not path.is_open:
            return
        if path.sample and path.joins < 2 and not path.picks and path.reach != "aside" and path.cost < 5:
            is_record = not self._is_top and self._nodes[0].kind != "token"
            yield from joins(path, self._sources) if is_record else ()
        inside = by_test(part for node in path.sample for part in (*node.attributes, *node.children))
        elements = [test for test, nodes in inside.items() if nodes[0].kind == "element"]
        is_near = path.reach == "own" and not path.picks
        for test, nodes in inside.items():
            if test != "text()" or any(node.parent and node.parent.elements for node in nodes):
                yield step(path, test, _STEP + 0.5 * test.endswith(")"), _named(test))
                if (
                    len({node.parent for node in nodes}) < len(nodes)
                    and path.picks < 2
                    and path.reach != "aside"
                    and not self._is_light
                ):
                    yield from self._picks(path, test, nodes, _named(test))
                    yield from self._labelled(path, test, nodes) if is_near else ()
        if is_near and (path.is_single or path.text == "*") and any(test.startswith("@") for test in inside):
            yield replace(step(path, "@*", 0.4, lambda node: node.attributes), is_open=False)
        if elements and (path.text == "." or (len(elements) > 1 and is_near and not path.text.endswith("*"))):
            every = step(path, "*", 0.6 if path.text == "." else 0.8, lambda node: node.elements)
            shapes = Counter(
                part
                for test in elements
                for part in {part for node in inside[test] for part in node.named if part != "text()"}
            )
            yield replace(every, is_open=max(shapes.values(), default=0) > 1)
        if is_near and path.text != "." and "text()" in inside and elements:
            yield replace(step(path, "node()", 0.3, lambda node: node.children), is_open=False)
        if (
            is_near
            and path.is_single
            and any(node.elements for test in elements for node in inside[test])
            and not self._is_light
        ):
            start = replace(path, text="/") if path.sample[0].kind == "document" else path
            below = step(
                start,
                "/*",
                1.2,
                lambda node: tuple(one for one in node.walk() if one.kind == "element" and one is not node),
            )
            yield replace(below, is_open=False)
        if path.text == "current-group()":
            yield from self._members(path)
        if path.text in (".", "/", "current-group()") and not self._is_light:
            yield from self._descendants(path)

    def _members(self, group: Path) -> Iterator[Path]:
        names = by_test(group.sample)
        for name in names if len(names) > 1 else ():
            yield self._where(
                group, f"self::{name}", 1.0, partial(lambda name, node: node.test == name, name)
            )
        for text, cost, keep in self._tests(group.sample):
            yield self._where(group, text, cost, keep)

    def _where(self, base: Path, text: str, cost: float, keep: Callable[[Node], bool]) -> Path:
        path = extend(base, f"{base.text}[{text}]", cost, lambda nodes: tuple(filter(keep, nodes)))
        return replace(path, picks=base.picks + 1)

    def _descendants(self, path: Path) -> Iterator[Path]:
        below = by_test(one for node in path.sample for nodes in node.below.values() for one in nodes)
        start = replace(path, text="/") if path.sample[0].kind == "document" else path
        for test, nodes in below.items():
            places = {((one.parent or one).name, len(one.ancestors)) for one in nodes}
            if len(places) == 1 and len(nodes[0].ancestors) < 5:  # a path of names leads to all of them
                continue
            if nodes[0].kind in ("element", "attribute", "comment"):
                cost = 1.4 if test.startswith("@") else 0.9
                deep = step(
                    start, f"/{test}", cost, partial(lambda test, node: node.below.get(test, ()), test)
                )
                yield deep
                if path.reach == "own":
                    for text, cost, keep in self._tests(nodes):
                        yield self._where(deep, text, cost, keep)

    def _picks(self, base: Path, test: str, nodes: Nodes, select: Callable[[Node], Nodes]) -> Iterator[Path]:
        """Ways to narrow a step that finds several nodes."""
        # From the top, or from another record, to pick one record is close to copying it from the example.
        far = 2.5 if self._is_top or base.reach == "up" else 0.0

        def pick(text: str, cost: float, narrow: Callable[[Nodes], Nodes], *needs: Need) -> Path:
            path = step(base, f"{test}[{text}]", cost, lambda node: narrow(select(node)), *needs)
            return replace(path, picks=base.picks + 1)

        longest = max(Counter(node.parent for node in nodes).values())
        yield pick("1", 1.2 + far, lambda same: same[:1])
        yield pick("last()", 1.6 + far, lambda same: same[-1:])
        for n in range(2, min(longest, 3 if far else 12) + 1):
            yield pick(str(n), 1.5 + 3 * far, partial(lambda n, same: same[n - 1 : n], n))
        if base.reach == "up" and self._contexts[0].position:
            yield from self._by_position(base, test, select)
        for text, cost, keep in self._tests(nodes) if base.reach != "up" or not base.picks else ():
            yield pick(
                text,
                cost + (base.reach == "up") * (far + 1),
                partial(lambda f, same: tuple(filter(f, same)), keep),
            )
        for field in (".", *nodes[0].fields) if base.reach != "up" else ():
            are_dates = all(DATE.match(_field(node, field)) for node in nodes)
            # Dates and times that are written alike compare as text.
            order = sorted(_field(node, field) for node in nodes) if are_dates else []
            number = {
                node: bisect.bisect(order, _field(node, field))
                if are_dates
                else to_number(_field(node, field))
                for node in nodes
            }
            if all(value == value for value in number.values()):
                for name, best in (("max", max), ("min", min)):

                    def extreme(
                        same: Nodes, best: Callable[..., float] = best, of: dict[Node, float] = number
                    ) -> Nodes:
                        top = best((of[one] for one in same), default=0)
                        return tuple(one for one in same if of[one] == top)

                    among = f"../{test}" if field == "." else f"../{test}/{field}"
                    among += "/string()" * are_dates
                    yield pick(f"{field} = {name}({among})", 3.2, extreme, XSLT_2)

    def _labelled(self, base: Path, test: str, nodes: Nodes) -> Iterator[Path]:
        """The element after a label, as in a list of dt and dd."""
        if nodes[0].kind != "element" or any(node.elements for node in nodes):
            return
        after = {
            label: value
            for parent in dict.fromkeys(node.parent or node for node in nodes)
            for label, value in itertools.pairwise(parent.elements)
        }
        self._budget.spend(len(after))
        if not all(node in after and after[node].test != test for node in nodes):
            return
        names = {after[node].name for node in nodes}
        name = names.pop() if len(names) == 1 else "*"
        for label, count in Counter(node.value for node in nodes).most_common(12):
            if len(label) < 30 and (count > 1 or self._is_top):

                def values(node: Node, label: str = label) -> Nodes:
                    return tuple(after[one] for one in node.named.get(test, ()) if one.value == label)

                text = f"{test}[. = {quoted(label)}]/following-sibling::{name}[1]"
                yield replace(step(base, text, 1.3 + 0.7 * self._is_top, values), picks=base.picks + 1)

    def _by_position(self, base: Path, test: str, select: Callable[[Node], Nodes]) -> Iterator[Path]:
        """The cell in the same column, as a table's heading is."""
        variable = Variable(f"position{self._contexts[0].level}", "position()", self._contexts[0].level)
        if (
            not any(node in self._nodes[:1] for above in base.sample for node in select(above))
            or not base.is_single
        ):
            yield Path(
                f"{base.text.removesuffix('/')}/{test}[${variable.name}]",
                base.cost + 1.5,
                lambda at: tuple(
                    one for node in base.at(at) for one in select(node)[at.position - 1 : at.position]
                ),
                (*base.needs, variable, POSITION),
                reach="joined",
                picks=base.picks + 1,
            )

    def _tests(self, nodes: Nodes) -> Iterator[tuple[str, float, Callable[[Node], bool]]]:
        """Predicates on a field: that it is there, or has one of a few values."""
        self._budget.spend(len(nodes))
        for test, count in Counter(test for node in nodes for test in node.named if test != "text()").items():
            if count < len(nodes):
                yield test, 1.9, partial(lambda test, node: test in node.named, test)
                yield f"not({test})", 2.2, partial(lambda test, node: test not in node.named, test)
        for field in dict.fromkeys(test for node in nodes for test in node.fields):
            values = Counter(one.value for node in nodes for one in node.named.get(field, ()))
            is_setting = (
                self._is_top and len(nodes[0].fields) + (not nodes[0].elements and bool(nodes[0].value)) == 2
            )
            holders = [
                node.root if self._is_top else None for node in nodes for _ in node.named.get(field, ())
            ]
            found = [one.value for node in nodes for one in node.named.get(field, ())]
            repeats = len(set(zip(holders, found, strict=True))) < len(found)
            if not 0 < len(values) <= 12 or not (repeats or is_setting):
                continue
            for value, count in values.items():
                if count < len(nodes) and len(value) < 30:
                    is_number = to_number(value) == to_number(value)
                    cost = (
                        1.1
                        + 1.2 * is_number
                        + 1.5 * (count == 1)
                        + 0.7 * self._is_top
                        + len(values) / values.total()
                    )

                    def keep(node: Node, field: str = field, value: str = value) -> bool:
                        return any(one.value == value for one in node.named.get(field, ()))

                    yield (
                        f"{field} = {quoted(value)}",
                        cost - 0.7 * (count == len({n.parent for n in nodes}) > 1),
                        keep,
                    )


def _field(node: Node, test: str) -> str:
    found = node.alone if test == "." else node.named.get(test, ())
    return found[0].value if len(found) == 1 else ""
