"""Which namespaces can be in scope on each element of a valid input.

To a DTD, a namespace declaration is an attribute like any other: it is there only where it is declared.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from xslt2xq.check.vocabulary.model import Element, Vocabulary

UNBOUND = ""
OPEN = "\0open"
"""Stands for a URI that the DTD leaves to the document."""
OPEN_AT_ROOT = "\0root"
"""As OPEN, or unbound, but the same throughout the document."""

Bindings = Mapping[str, frozenset[str]]
"""For each prefix, the URIs that it can have."""


def is_open(uri: str) -> bool:
    return uri in (OPEN, OPEN_AT_ROOT)


def bindings_in_scope(dtd: Vocabulary, roots: Iterable[str], namespace: str | None) -> dict[str, Bindings]:
    """For each element that can occur. `namespace` is the default one, where the DTD does not fix it."""
    prefixes = {""} | {
        prefix
        for one in dtd.elements.values()
        for a in one.attributes.values()
        if (prefix := a.declared_prefix)
    }
    nested = {name for element in dtd.elements.values() for name in element.children.symbols}
    outermost = dict.fromkeys(sorted(prefixes), frozenset({UNBOUND})) | {
        "": frozenset({namespace or UNBOUND})
    }
    found: dict[str, Bindings] = {}
    pending: list[tuple[str, Bindings]] = [(root, outermost) for root in roots]
    while pending:
        name, inherited = pending.pop()
        if element := dtd.elements.get(name):
            own = _declare(element, inherited, namespace, name not in nested)
            joined = {prefix: uris | found.get(name, own)[prefix] for prefix, uris in own.items()}
            if found.get(name) != joined:
                found[name] = joined
                pending += ((child, joined) for child in element.children.symbols)
    return found


def _declare(element: Element, inherited: Bindings, namespace: str | None, only_root: bool) -> Bindings:
    found = dict(inherited)
    for attribute in element.attributes.values():
        prefix = attribute.declared_prefix
        if prefix is None or (not prefix and namespace is not None and not attribute.allowed):
            continue
        uris = frozenset(attribute.allowed or (OPEN_AT_ROOT if only_root else OPEN,))
        present = attribute.required or attribute.default is not None or OPEN_AT_ROOT in uris
        found[prefix] = uris if present else uris | inherited[prefix]
    return found
