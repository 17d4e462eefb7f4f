"""What a loop can run over: the nodes of a path, groups of them, or the tokens of a field."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from xslt2xq.learning import ranking, strings
from xslt2xq.learning.expressions import POSITION, XSLT_2, Context, Contexts, Expr, derive, quoted
from xslt2xq.learning.instructions import Grouping
from xslt2xq.learning.nodes import Node, Nodes, by_test, words_of
from xslt2xq.learning.pieces import uniformity
from xslt2xq.learning.questions import Rows
from xslt2xq.learning.steps import Path

if TYPE_CHECKING:
    from xslt2xq.learning.search import Search

_MOST_PATHS = 50
_MOST_PER_ROW = 30
"""For many rows; more would mean that each of them runs over all the others."""
_LONG = 500
"""With so many nodes, only the likeliest paths are tried for groups."""


class Member(NamedTuple):
    nodes: Nodes
    """One node, or a whole group."""
    key: str | None = None


Members = tuple[Member, ...]


@dataclass(frozen=True, eq=False)
class Population:
    select: Expr[Nodes]
    members: tuple[Members, ...]
    """For each row."""
    cost: float
    grouping: Grouping | None = None


def rounds(search: Search, outer: Context, members: Sequence[Member], population: Population) -> Contexts:
    """The contexts of a loop over these members."""
    return tuple(
        search.context(
            member.nodes[0],
            position,
            len(members),
            member.nodes if population.grouping else (),
            member.key,
            outer,
        )
        for position, member in enumerate(members, 1)
    )


def all_rounds(search: Search, rows: Rows[Nodes], population: Population) -> list[Contexts]:
    return [
        rounds(search, outer, members, population)
        for outer, members in zip(rows.contexts, population.members, strict=True)
    ]


def filtered(select: Expr[Nodes], test: Expr[bool], contexts: Contexts, kept: set[Node]) -> Expr[Nodes]:
    """Without brackets, positions in a predicate count within each parent, and backwards on some axes."""
    has_parents = any(len({node.parent for node in select.at(context)}) > 1 for context in contexts)
    is_whole = POSITION in test.needs and (has_parents or re.search("preceding|ancestor", select.text))
    base = f"({select.text})" if is_whole else select.text
    predicate = {"position() = 1": "1", "position() = last()": "last()"}.get(test.text, test.text)
    needs = [need for need in test.needs if need != POSITION]
    result = derive(
        select, f"{base}[{predicate}]", test.cost, lambda nodes: tuple(n for n in nodes if n in kept), *needs
    )
    return result.doubting(*test.doubts)


def _paths(rows: Rows[Nodes]) -> list[Path]:
    is_sparse = not all(rows.targets)
    paths = [
        path
        for path in rows.scope.paths
        if (not path.is_single or (is_sparse and path.reach in ("own", "joined") and path.text != "."))
        and path.sample
        and not (path.text.endswith("node()") and all(node.kind == "element" for node in path.sample))
        and (
            len(rows.contexts) < 50
            or sum(len(path.at(at)) for at in rows.contexts) < _MOST_PER_ROW * len(rows.contexts)
        )
        and all(
            path.at(context)
            for context, items in zip(rows.contexts, rows.targets, strict=True)
            if _is_long(items)
        )
    ]
    # Picking the one element that holds the records would only hide them from the tolls on unrolling.
    paths = [path for path in paths if all(node.ancestors or node.kind != "element" for node in path.sample)]
    return _without_fields(paths)


def lists(search: Search, rows: Rows[Nodes]) -> Iterator[Population]:
    paths = _paths(rows)
    for path in [path for path in paths if not re.search(r"\[(?!\d|last|\$)", path.text) or _is_keyed(path)][
        :_MOST_PATHS
    ]:
        members = tuple(tuple(Member(node.alone) for node in path.at(context)) for context in rows.contexts)
        search.budget.spend(sum(map(len, members)))
        yield Population(path, members, path.cost + uniformity(path, rows.contexts))
    yield from _tokens(rows)


def groups(search: Search, rows: Rows[Nodes]) -> Iterator[Population]:
    shown = {word for items in rows.targets for item in items for word in item.words}
    records = [
        path
        for path in _paths(rows)
        if not path.text.endswith("//*")
        and path.reach in ("own", "joined")
        and path.sample[0].kind == "element"
        and not path.is_single
    ]
    if any(len(path.sample) > _LONG for path in records):
        records = [path for path in records if "*" not in path.text and not path.picks][:3]
    for path in [path for path in records if not path.picks][:6]:
        yield from _groups(search, rows, path, shown)
        yield from (
            runs
            for runs in _runs(rows, path)
            if any(
                1 < len(groups) < len(path.at(at))
                for groups, at in zip(runs.members, rows.contexts, strict=True)
            )
        )
        if path.text[-1] != "*" and (part := _shown_part(search, rows, path, shown)):
            yield from _groups(search, rows, part, shown)
    for path in [path for path in records if path.picks == 1 and path.text.endswith("]")][:12]:
        yield from _groups(search, rows, path, shown)


def _without_fields(paths: list[Path]) -> list[Path]:
    """A loop over one field of each record does nothing that the loop over the records cannot."""
    samples = {path.sample for path in paths}
    return [path for path in paths if tuple(node.parent for node in path.sample) not in samples]


def _is_keyed(path: Path) -> bool:
    """Whether it goes through one picked node, which no condition on the members could say as well."""
    return not path.text.endswith("]") and len({node.parent for node in path.sample}) <= len(
        {node.root for node in path.sample}
    )


def _is_long(items: Nodes) -> bool:
    return len(items) > 8


def _keys(
    search: Search, nodes: Nodes
) -> Iterator[tuple[Expr[object], Callable[[Node], Sequence[str]], bool]]:
    """Each with its values for a node, and whether there may be several."""
    scope = search.scope(tuple(search.context(node) for node in nodes), True)
    near = [
        path
        for path in scope.valued
        if not path.picks and path.reach != "aside" and (path.is_single or path.reach == "own")
    ][:14]
    for path in [path for path in near if "*" not in path.text and path.text != "node()"]:
        yield (
            path,
            partial(lambda path, node: ([one.value for one in path.at(search.context(node))]), path),
            not path.is_single,
        )
    fields = [field for field in scope.fields if field.cost < 1.5][:12]
    for field in fields:
        derived = [
            part for part in strings.parts(field, scope.contexts[:12], 1) if part.cost < field.cost + 2.3
        ]
        if all(re.match(r"\d{4}-\d\d-\d\d", field.at(context)) for context in scope.contexts[:12]):
            for length in (7, 10):
                derived.append(
                    derive(
                        field,
                        f"substring({field.text}, 1, {length})",
                        2.0,
                        partial(lambda n, s: s[:n], length),
                    )
                )
        derived += [next(strings.cases(part)) for part in derived if part.text.endswith(", 1, 1)")]
        derived += [list(strings.cases(field))[1], *[field] * field.text.endswith("name()")]
        for key in derived:
            yield key, partial(lambda key, node: ([key.at(search.context(node))]), key), False


def _groups(search: Search, rows: Rows[Nodes], path: Expr[Nodes], shown: set[str]) -> Iterator[Population]:
    lists = [path.at(context) for context in rows.contexts]
    nodes = tuple(dict.fromkeys(node for nodes in lists for node in nodes))
    if not nodes:
        return
    seen = set()
    for key, values, is_multiple in _keys(search, nodes):
        search.budget.spend(len(nodes))
        distinct = dict.fromkeys(value for node in nodes for value in values(node))
        is_shown = 2 * sum(shown.issuperset(words_of(value)) for value in distinct) >= len(distinct)
        members = tuple(_by_key(nodes, values) for nodes in lists)
        is_counted = all(
            0 <= len(items) - len(groups) <= 1 for items, groups in zip(rows.targets, members, strict=True)
        )
        if (
            members in seen
            or len(distinct) < 2
            or (all(len(groups) < 2 for groups in members) and len(lists) > 1)
            or not (is_shown or is_counted)
            or all(len(group.nodes) == 1 for groups in members for group in groups)
        ):
            continue
        seen.add(members)
        cost = path.cost + key.cost + ranking.GROUPING
        yield Population(path, members, cost, Grouping("group-by", key))
        if not is_multiple and all(len(values(node)) == 1 for node in nodes):
            adjacent = tuple(_adjacent(nodes, partial(lambda f, node: f(node)[0], values)) for nodes in lists)
            if (
                adjacent != members
                and any(len(groups) < len(nodes) for groups, nodes in zip(adjacent, lists, strict=True))
                and key.cost < 1.5
            ):
                yield Population(path, adjacent, cost + 1, Grouping("group-adjacent", key))


def _by_key(nodes: Nodes, values: Callable[[Node], Sequence[str]]) -> Members:
    groups: dict[str, list[Node]] = {}
    for node in nodes:
        for value in dict.fromkeys(values(node)):
            groups.setdefault(value, []).append(node)
    return tuple(Member(tuple(group), value) for value, group in groups.items())


def _adjacent(nodes: Nodes, key: Callable[[Node], object]) -> Members:
    groups = ((value, tuple(group)) for value, group in itertools.groupby(nodes, key))
    return tuple(Member(group, value if isinstance(value, str) else None) for value, group in groups)


def _runs(rows: Rows[Nodes], path: Path) -> Iterator[Population]:
    """Groups by place: from each heading on, neighbours of one name, or so many at a time."""
    lists = [path.at(context) for context in rows.contexts]

    def population(
        attribute: str, text: str, cost: float, numbers: Callable[[Nodes], Sequence[object]]
    ) -> Population:
        members = tuple(
            _adjacent(nodes, dict(zip(nodes, numbers(nodes), strict=True)).__getitem__) for nodes in lists
        )
        key = Expr(text, cost, lambda _: "", (XSLT_2,))
        return Population(path, members, path.cost + cost + ranking.GROUPING, Grouping(attribute, key))

    names = by_test(path.sample)
    for name in [name for name, nodes in names.items() if len(nodes) > 1][:5] if len(names) > 1 else ():
        yield population(
            "group-starting-with",
            name,
            1.0,
            partial(lambda name, nodes: list(itertools.accumulate(int(n.name == name) for n in nodes)), name),
        )
        yield population(
            "group-adjacent",
            f"boolean(self::{name})",
            1.5,
            partial(lambda name, nodes: ([n.name == name for n in nodes]), name),
        )
    for nodes, items in zip(lists, rows.targets, strict=True):
        width = len(items[0].elements) if items else 0
        if width > 1 and len(names) == 1 and 1 < len(items) == math.ceil(len(nodes) / width):
            yield population(
                "group-adjacent",
                f"(position() - 1) idiv {width}",
                3.0,
                partial(lambda w, nodes: ([n // w for n in range(len(nodes))]), width),
            )
            break


def _shown_part(search: Search, rows: Rows[Nodes], path: Path, shown: set[str]) -> Expr[Nodes] | None:
    """The path under a condition that keeps the records whose own words the output shows."""
    counts = Counter(word for node in path.sample for word in node.words)
    kept = {
        node
        for node in path.sample
        if any(counts[word] == 1 and word in shown and not word.isdigit() for word in node.words)
    }
    if not 2 < len(kept) < len(path.sample):
        return None
    contexts = tuple(search.context(node) for node in path.sample)
    test = search.conditions(search.scope(contexts, True)).separate(
        [at for at in contexts if at.node in kept], [at for at in contexts if at.node not in kept]
    )
    return filtered(path, test.holds, rows.contexts, kept) if test else None


def _tokens(rows: Rows[Nodes]) -> Iterator[Population]:
    for field in rows.scope.fields[:8]:
        values = [field.at(context) for context in rows.contexts]
        for mark, pattern in (
            (",", r",\s*"),
            (";", r";\s*"),
            ("|", r"\|"),
            ("/", "/"),
            ("\n", r"\n"),
            (" ", r"\s+"),
        ):
            if any(mark in value for value in values) and "-sibling" not in field.text:
                is_padded = (
                    any(re.search(rf"^\s|\s$|\s{re.escape(mark)}", value) for value in values)
                    and mark != "\n"
                )
                pattern = rf"\s*{re.escape(mark)}\s*" if is_padded and mark != " " else pattern
                texts = [" ".join(value.split()) if is_padded else value for value in values]
                members = tuple(
                    tuple(Member(Node("token", value=part).alone) for part in re.split(pattern, text) if text)
                    for text in texts
                )
                argument = f"normalize-space({field.text})" if is_padded else field.text
                select: Expr[Nodes] = derive(
                    field, f"tokenize({argument}, {quoted(pattern)})", 2.0, lambda _: (), XSLT_2
                )
                yield Population(select, members, select.cost)
                break
