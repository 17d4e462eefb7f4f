"""Which namespace bindings a made element can pass on to its children."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from xslt2xq.analysis.made_names import constant_name
from xslt2xq.analysis.program import Program
from xslt2xq.xslt import ast

_MAKERS = {ast.LiteralElement, ast.Element, ast.Leaf, ast.Attribute, ast.CopyOf, ast.Sequence}


class Bindings(NamedTuple):
    default: bool
    prefixed: bool
    written: frozenset[str]
    """The prefixes that literal result elements bind."""


def heritable_bindings(program: Program, units: Iterable[ast.Unit]) -> Bindings:
    copies = ast.Copy in program.scopes.instructions
    copies = copies or any(mode.on_no_match == "shallow-copy" for mode in program.sheet.modes.values())
    prefixes = {"", "?"} if copies else set()
    written: set[str] = set()
    for node in (node for unit in units for node in program.scopes.inside[unit] if type(node) in _MAKERS):
        match node:
            case ast.LiteralElement() | ast.Element():
                own = own_bindings(node)
                prefixes.update(("", "?") if own is None else own)
                written.update(node.namespaces if isinstance(node, ast.LiteralElement) else ())
            case ast.Leaf(kind="namespace"):
                prefixes.update(("", "?"))
            case ast.Attribute() if not (name := constant_name(node)) or name.uri:
                prefixes.add("?")
            case ast.CopyOf() | ast.Sequence():
                prefixes.add("?")  # an attribute brings its prefix
    return Bindings("" in prefixes, bool(prefixes - {""}), frozenset(written - {""}))


def own_bindings(node: ast.LiteralElement | ast.Element) -> Mapping[str, str] | None:
    """Those that the instruction itself gives its element, if they are known now."""
    if isinstance(node, ast.Element):
        name = constant_name(node)
        return None if name is None else {name.prefix: name.uri} if name.uri else {}
    names = (node.name, *(name for name, _ in node.attributes if name.prefix != "xml"))
    return {**node.namespaces, **{name.prefix: name.uri for name in names if name.uri}}
