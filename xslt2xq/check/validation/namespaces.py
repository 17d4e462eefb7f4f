"""Test the namespace declarations that an element is written with. To a DTD they are attributes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from xslt2xq.check import strings as s
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import OPEN, OPEN_AT_ROOT, UNBOUND, is_open
from xslt2xq.check.findings import Finding, error
from xslt2xq.check.validation.attributes import attribute_fault
from xslt2xq.check.values import Prefixes
from xslt2xq.check.vocabulary.model import Element
from xslt2xq.xslt import ast

Scope = Mapping[str, str]
"""The namespaces that are surely in scope. A prefix whose binding is in doubt has the URI OPEN."""

_Need = tuple[ast.Located, g.Binding]


def namespace_faults(
    element: g.Element, declared: Element, pieces: list[g.Leaf], outer: Scope
) -> tuple[list[Finding], Scope]:
    """The faults in the declarations that the element is serialized with, and the scope within it."""
    of_attributes: list[_Need] = [
        (piece.maker, g.Binding(prefix, piece.uri, False))
        for piece in pieces
        if isinstance(piece, g.Attribute) and (prefix := piece.name.rpartition(":")[0]) not in ("", "xml")
    ]
    faults, scope, surely_written = list(_clashes(element, of_attributes)), dict(outer), set()
    needs: list[_Need] = [(element.maker, binding) for binding in element.bindings]
    needs += of_attributes
    own = {binding.prefix: binding.uri for binding in element.bindings if binding.certain}
    for maker, (prefix, uri, certain) in needs:
        name, inherited = f"xmlns:{prefix}" if prefix else "xmlns", outer.get(prefix, UNBOUND)
        if not certain and own.get(prefix) == uri:
            continue
        if uri == inherited != OPEN:
            continue
        scope[prefix] = uri if certain else OPEN
        if certain and not is_open(inherited) and uri != OPEN_AT_ROOT:
            surely_written.add(name)
        if name not in declared.attributes:
            message = f"<{element.name}> may get the declaration {_shown(name, uri)}, which it does not allow"
            faults.append(error("invalid-namespace", maker.site, message, _advice(element, prefix, uri)))
            continue
        value = s.ANY if is_open(uri) else s.constant(uri)
        if fault := attribute_fault(declared, name, value, Prefixes({}), f"{name} of <{element.name}>"):
            faults.append(error("invalid-namespace", maker.site, *fault[1:]))
    for name, attribute in declared.attributes.items():
        if attribute.required and attribute.declared_prefix is not None and name not in surely_written:
            message = f"<{element.name}> may lack its required declaration {name}"
            faults.append(error("invalid-namespace", element.maker.site, message))
    return faults, scope


def _clashes(element: g.Element, of_attributes: list[_Need]) -> Iterator[Finding]:
    earlier: set[g.Binding] = set()
    for maker, binding in of_attributes:
        # A copied element lists each URI that a prefix can have, where its attributes say OPEN.
        own = (one for one in element.bindings if one.certain or binding.uri != OPEN)
        if any(one.prefix == binding.prefix and one.uri != binding.uri for one in (*own, *earlier)):
            message = (
                f"<{element.name}> may need the prefix {binding.prefix} for two namespaces, so one is renamed"
            )
            yield error("invalid-namespace", maker.site, message)
        earlier.add(binding)


def _shown(name: str, uri: str) -> str:
    return name if is_open(uri) else f'{name}="{uri}"'


def _advice(element: g.Element, prefix: str, uri: str) -> str:
    if not prefix:
        return f"it is in {'another' if uri else 'no'} namespace, unlike its parent or what the DTD expects"
    if isinstance(element.maker, ast.LiteralElement) and prefix != element.maker.name.prefix:
        return f'if the result does not use it, add exclude-result-prefixes="{prefix}"'
    return "to a DTD, a namespace declaration is an attribute"
