"""Parse literal result elements: their attributes, namespaces and aliases (section 11.1)."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from xslt2xq.xpath.names import XSL, QName
from xslt2xq.xslt import ast, vocabulary
from xslt2xq.xslt.declared_names import DeclaredNames
from xslt2xq.xslt.elements import Element
from xslt2xq.xslt.preprocess import XSL_PREFIX
from xslt2xq.xslt.site import Reporter, Scope


class Alias(NamedTuple):
    prefix: str
    uri: str
    keeps_prefix: bool = False
    """XSLT 1.0 changes the namespace alone, which does unless the result's attributes use the new prefix."""


Aliases = Mapping[str, Alias]
"""By the namespace in the stylesheet."""

_OWN_ATTRIBUTES = vocabulary.STANDARD_ATTRIBUTES | {
    "use-attribute-sets",
    "inherit-namespaces",
    "type",
    "validation",
}


def literal_element(
    element: Element,
    aliases: Aliases,
    names: DeclaredNames,
    parse_body: Callable[[Element], ast.Body],
    reporter: Reporter,
) -> ast.LiteralElement:
    attributes, scope = {}, element.scope
    by_default = scope.semantics.xpath1 and all(alias.keeps_prefix for alias in aliases.values())
    keeps = scope.semantics.libxslt or by_default
    for key in element.attributes:
        name = key if isinstance(key, QName) else QName.from_clark(key)
        if name.uri != XSL:
            aliased = _aliased(name, aliases, keeps) if name.uri else name
            if aliased in attributes:
                raise element.at(key).error(
                    "XTSE0813", f"aliasing gives two attributes named {aliased.lexical}"
                )
            attributes[aliased] = element.template(key)
        elif name.local not in _OWN_ATTRIBUTES and not scope.forwards:
            reporter.tolerate(element.at(key), "XTSE0805", f"{name.lexical} is not an attribute of XSLT")
    element.refuse_validation(XSL_PREFIX)
    for child in element.children:
        spec = vocabulary.ELEMENTS.get(child.name) if isinstance(child, Element) and child.xsl else None
        if isinstance(child, Element) and spec and not spec.instruction:
            raise child.site.error("XTSE0010", f"{child.site.tag} cannot stand in a literal result element")
    site = element.site
    if aliases and scope.semantics.libxslt and not by_default and _habit_shows(element, aliases):
        site = site._replace(habit="xsl:namespace-alias keeps the stylesheet's prefix")
    return ast.LiteralElement(
        site,
        _aliased(element.name, aliases, keeps),
        _namespaces(aliases, scope, keeps),
        tuple(attributes.items()),
        parse_body(element),
        names.attribute_sets(element, XSL_PREFIX + "use-attribute-sets"),
        element.flag(XSL_PREFIX + "inherit-namespaces", True),
    )


def _habit_shows(element: Element, aliases: Aliases) -> bool:
    names = [element.name, *(key for key in element.attributes if isinstance(key, QName) and key.uri)]
    own, usual = (
        (
            [_aliased(name, aliases, keeps).prefix for name in names],
            _namespaces(aliases, element.scope, keeps),
        )
        for keeps in (True, False)
    )
    return own != usual


def _aliased(name: QName, aliases: Aliases, keeps_prefix: bool) -> QName:
    prefix, uri = aliases.get(name.uri, (name.prefix, name.uri))[:2]
    return QName(uri, name.local, name.prefix if keeps_prefix and uri and name.uri else prefix)


def _namespaces(aliases: Aliases, scope: Scope, keeps_prefix: bool) -> dict[str, str]:
    """Unless it keeps its prefix, an alias's source is never copied, and its target otherwise always."""
    copied = {
        prefix: uri for prefix, uri in scope.namespaces.items() if uri != XSL and uri not in scope.excluded
    }
    if keeps_prefix:
        aliased = {prefix: aliases.get(uri, ("", uri))[1] for prefix, uri in copied.items()}
        return {prefix: uri for prefix, uri in aliased.items() if uri}
    targets = {uri for _, uri, _ in aliases.values()}
    return {
        p: uri
        for p, uri in scope.namespaces.items()
        if uri not in aliases and (uri in targets or p in copied)
    }


def uses_prefix(element: Element, namespace: str, prefix: str) -> bool:
    """Whether an element of the namespace, here or below, has the prefix in the value of an attribute."""
    name = re.compile(rf"(?<![\w.:-]){re.escape(prefix)}:\w")
    own = element.name.uri == namespace and any(map(name.search, element.attributes.values()))
    return own or any(
        uses_prefix(child, namespace, prefix) for child in element.children if isinstance(child, Element)
    )
