"""Which of a module's functions and global variables refer to which."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from functools import cached_property
from typing import TypeVar

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.inventory import variable_key as variable_key

V = TypeVar("V")


def mentions(node: x.Node) -> Set[str]:
    """A local variable that hides a global one counts as that, which only overstates."""
    return q.inventory(node).mentions.keys()


class Dependencies:
    def __init__(self, variables: Iterable[q.Variable], functions: Iterable[q.Function]) -> None:
        declared: list[tuple[str, x.Node]] = [
            (variable_key(variable.name), variable) for variable in variables
        ]
        declared += [(function.name, function) for function in functions]
        edges: dict[str, dict[str, None]] = {key: {} for key, _ in declared}
        for key, node in declared:  # the arities of a function count as one
            for name in q.inventory(node).mentions:
                if name in edges:
                    edges[key][name] = None
        self.edges = edges

    def reached_from(self, node: x.Node) -> set[str]:
        return closure((name for name in mentions(node) if name in self.edges), self.edges)

    @cached_property
    def users(self) -> dict[str, list[str]]:
        users: dict[str, list[str]] = {key: [] for key in self.edges}
        for key, used in self.edges.items():
            for name in used:
                users[name].append(key)
        return users

    def reaching(self, keys: Iterable[str]) -> set[str]:
        return closure(keys, self.users)


def closure(start: Iterable[V], edges: Mapping[V, Iterable[V]]) -> set[V]:
    found = set(start)
    pending = list(found)
    while pending:
        for other in edges[pending.pop()]:
            if other not in found:
                found.add(other)
                pending.append(other)
    return found


def components(edges: Mapping[V, Iterable[V]]) -> list[list[V]]:
    """The strongly connected components, each after all that it points to (Tarjan's algorithm)."""
    found: list[list[V]] = []
    stack: list[V] = []
    low: dict[V, int] = {}
    done = len(edges)

    def visit(node: V) -> None:
        low[node] = own = len(stack)
        stack.append(node)
        for other in edges[node]:
            if other not in low:
                visit(other)
            if low[other] < low[node]:
                low[node] = low[other]
        if low[node] == own:
            found.append(stack[own:])
            low.update(dict.fromkeys(stack[own:], done))
            del stack[own:]

    for node in edges:
        if node not in low:
            visit(node)
    return found


def cycles(edges: Mapping[V, Iterable[V]]) -> list[list[V]]:
    return [group for group in components(edges) if len(group) > 1 or group[0] in edges[group[0]]]
