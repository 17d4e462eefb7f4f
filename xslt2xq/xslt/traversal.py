"""Walk the XSLT AST without naming each kind of node."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import fields, replace
from typing import Any, TypeVar

from xslt2xq.xslt import ast

N = TypeVar("N", bound=ast.Located)


_PLAIN = frozenset(
    "Site Expr QName SequenceType Precedence ContextItem Decimal str bool None tuple Mapping".split()
)


class _Holders(dict[type, tuple[str, ...]]):
    """For each class, the fields whose types leave room for nodes."""

    def __missing__(self, cls: type) -> tuple[str, ...]:
        self[cls] = tuple(f.name for f in fields(cls) if set(re.findall(r"\w+", str(f.type))) - _PLAIN)
        return self[cls]


_HOLDERS = _Holders()


def parts(node: ast.Located) -> list[ast.Located]:
    """The expressions, instructions and other nodes directly inside a node."""
    found: list[ast.Located] = []
    for group in groups(node):
        if isinstance(group, tuple):
            found += group
        else:
            found.append(group)
    return found


def groups(node: ast.Located) -> list[ast.Located | ast.Body]:
    """As `parts`, but each body stays whole, since its variables are in scope for later instructions."""
    found: list[ast.Located | ast.Body] = []
    # These three are most of all nodes, and not worth a search.
    if type(node) is ast.Variable:
        return [node.content]
    if type(node) is ast.Content:
        return list(filter(None, (node.select, node.body, node.separator)))
    if type(node) is ast.Choose:
        for test, body in node.branches:
            found += (test, body) if body else (test,)
        return [*found, node.otherwise] if node.otherwise else found
    for name in _HOLDERS[type(node)]:
        if not (value := getattr(node, name)):
            continue
        if name == "params":
            found += value
        elif name == "body" or isinstance(value, ast.Located):
            found.append(value)
        else:
            _collect(value, found)
    return found


def walk(node: ast.Located) -> Iterator[ast.Located]:
    pending: list[ast.Located | ast.Body] = [node]
    while pending:
        group = pending.pop()
        if isinstance(group, tuple):
            pending += group[::-1]
        else:
            yield group
            if type(group) is not ast.XPath:
                pending += groups(group)[::-1]


def map_groups(node: N, change: Callable[[Any], Any]) -> N:
    """A new node, with each of its `groups` changed, in their order."""
    values: dict[str, Any] = {}
    for name in _HOLDERS[type(node)]:
        value = getattr(node, name)
        values[name] = tuple(map(change, value)) if name == "params" else _map_groups(value, change)
    return replace(node, **values)


def _map_groups(value: Any, change: Callable[[Any], Any]) -> Any:
    if _is_group(value):
        return change(value)
    if type(value) is dict:
        return {key: _map_groups(item, change) for key, item in value.items()}
    return tuple(_map_groups(item, change) for item in value) if type(value) is tuple else value


def copied(sheet: ast.Stylesheet) -> ast.Stylesheet:
    """With nodes of its own throughout, since resolving a stylesheet changes its expressions."""
    copies: dict[ast.Located, ast.Located] = {one: one for one in sheet.embedded.values()}

    def copy(group: Any) -> Any:
        if isinstance(group, tuple):
            return tuple(map(copy, group))
        if group not in copies:
            copies[group] = map_groups(group, copy)
        return copies[group]

    return map_groups(sheet, copy)


def _is_group(value: object) -> bool:
    return isinstance(value, ast.Located) or (
        type(value) is tuple and bool(value) and isinstance(value[0], ast.Instruction)
    )


def _collect(value: Any, found: list[ast.Located | ast.Body]) -> None:
    if _is_group(value):
        found.append(value)
    elif type(value) is tuple or type(value) is dict:
        for item in value.values() if isinstance(value, dict) else value:
            if isinstance(item, ast.Located):
                found.append(item)
            elif type(item) is not str:
                _collect(item, found)


def code(body: ast.Body) -> ast.Body:
    """The body without its comments."""
    if ast.Note not in map(type, body):
        return body
    return tuple([item for item in body if type(item) is not ast.Note])
