"""Walk the XSLT AST without naming each kind of node."""

from __future__ import annotations

from collections.abc import Iterator

from xslt2xq.xslt import ast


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


def _collect(value: object, found: list[ast.Located]) -> None:
    if isinstance(value, ast.Located):
        found.append(value)
    elif type(value) is tuple or type(value) is dict:
        for item in value.values() if isinstance(value, dict) else value:
            _collect(item, found)


def _groups(value: object) -> Iterator[ast.Located | ast.Body]:
    if isinstance(value, ast.Located) or (
        type(value) is tuple and value and isinstance(value[0], ast.Instruction)
    ):
        yield value
    elif type(value) is tuple or type(value) is dict:
        for item in value.values() if isinstance(value, dict) else value:
            yield from _groups(item)


def code(body: ast.Body) -> ast.Body:
    """The body without its comments."""
    return tuple(item for item in body if not isinstance(item, ast.Note))
