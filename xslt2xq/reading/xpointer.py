"""XPointer: a bare ID, and the schemes element(), xmlns() and, as far as it is XPath 1.0, xpointer()."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from lxml import etree

from xslt2xq.reading.standalone import top_nodes

_SCHEME = re.compile(r"\s*([^\s()]+)\(")
_CHILD_SEQUENCE = re.compile(r"([^\s/()]*)((?:/[1-9][0-9]*)*)")


def select(pointer: str, tree: Any) -> list[Any]:
    """The nodes of the first part that selects any; text comes as a string. Raises ValueError."""
    if "(" not in pointer:
        return _element(pointer.strip(), tree)
    namespaces: dict[str, str] = {}
    for scheme, data in _parts(pointer.rstrip()):
        found = []
        if scheme == "xmlns":
            prefix, _, uri = data.partition("=")
            namespaces[prefix.strip()] = uri.strip()
        elif scheme == "element":
            found = _element(data, tree)
        elif scheme in ("xpointer", "xpath1"):
            found = top_nodes(tree) if data.strip() == "/" else _xpath(data, tree, namespaces)
        if found:
            return found
    return []


def _parts(pointer: str) -> Iterator[tuple[str, str]]:
    at = 0
    while at < len(pointer):
        if not (scheme := _SCHEME.match(pointer, at)):
            raise ValueError(f"expected a scheme, such as element(...), at {pointer[at:]!r}")
        depth = 1
        for bracket in re.compile(r"\^.|[()]").finditer(pointer, scheme.end()):
            depth += {"(": 1, ")": -1}.get(bracket[0], 0)
            if not depth:
                at = bracket.end()
                break
        else:
            raise ValueError("a bracket is not closed")
        yield scheme[1], re.sub(r"\^([()^])", r"\1", pointer[scheme.end() : at - 1])


def _element(data: str, tree: Any) -> list[Any]:
    if not data or not (parts := _CHILD_SEQUENCE.fullmatch(data)):
        raise ValueError(f"expected an ID or steps such as /1/2, not {data!r}")
    steps = "".join(f"/*[{number}]" for number in parts[2].split("/")[1:])
    return list(tree.xpath("id($name)" * bool(parts[1]) + steps, name=parts[1]))


def _xpath(expression: str, tree: Any, namespaces: dict[str, str]) -> list[Any]:
    try:
        # lxml would start a relative path at the root element.
        relative = re.match(r"\s*(?:\*|(?![\w-]+\()\w)", expression)
        found = tree.xpath("/" * bool(relative) + expression, namespaces=namespaces)
    except (etree.XPathError, TypeError) as error:
        raise ValueError(f"{expression} is not XPath 1.0: {error}") from None
    if not isinstance(found, list) or any(
        isinstance(node, tuple) or getattr(node, "is_attribute", False) for node in found
    ):
        raise ValueError(f"{expression} must select elements, text, comments or instructions")
    return found
