"""Walk the XSLT AST without naming each kind of node."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, TypeVar

from xslt2xq.xslt import ast

N = TypeVar("N", bound=ast.Located)


def parts(node: ast.Located) -> list[ast.Located]:
    """The expressions, instructions and other nodes directly inside a node."""
    found: list[ast.Located] = []
    for value in vars(node).values():
        _collect(value, found)
    return found


def groups(node: ast.Located) -> Iterator[ast.Located | ast.Body]:
    """As `parts`, but each body stays whole, since its variables are in scope for later instructions."""
    for name, value in vars(node).items():
        if name == "params":
            yield from value
        elif type(value) is tuple or type(value) is dict:
            yield from _groups(value)
        elif isinstance(value, ast.Located):
            yield value


def walk(node: ast.Located) -> Iterator[ast.Located]:
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if not isinstance(node, ast.XPath):
            pending += reversed(parts(node))


def map_groups(node: N, change: Callable[[Any], Any]) -> N:
    """A new node, with each of its `groups` changed, in their order."""
    values: dict[str, Any] = {
        name: tuple(map(change, value)) if name == "params" else _map_groups(value, change)
        for name, value in vars(node).items()
    }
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


def _collect(value: object, found: list[ast.Located]) -> None:
    if isinstance(value, ast.Located):
        found.append(value)
    elif type(value) is tuple or type(value) is dict:
        for item in value.values() if isinstance(value, dict) else value:
            _collect(item, found)


def _groups(value: Any) -> Iterator[ast.Located | ast.Body]:
    if _is_group(value):
        yield value
    elif type(value) is tuple or type(value) is dict:
        for item in value.values() if isinstance(value, dict) else value:
            yield from _groups(item)


def code(body: ast.Body) -> ast.Body:
    """The body without its comments."""
    return tuple(item for item in body if not isinstance(item, ast.Note))
