"""From XML to elements with their static context: standard attributes, use-when, whitespace (3.13, 4.3)."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any
from urllib.parse import urljoin

from lxml import etree

from xslt2xq import reading
from xslt2xq.records import filled
from xslt2xq.xpath.names import FUNC, RESERVED, XSL, QName
from xslt2xq.xslt import properties, vocabulary
from xslt2xq.xslt.elements import (
    SPACE,
    XML_BASE,
    XML_SPACE,
    Element,
    Remark,
    parse_template,
    resolve_name,
)
from xslt2xq.xslt.site import UNNAMED_MODE, Module, Scope, Site
from xslt2xq.xslt.static_values import StaticValues

XSL_PREFIX = f"{{{XSL}}}"
_SCOPED = {XML_BASE, XML_SPACE} | {
    p + name for name in vocabulary.STANDARD_ATTRIBUTES for p in ("", XSL_PREFIX)
}
_ORDINARY = frozenset().union(*(spec.attributes for spec in vocabulary.ELEMENTS.values())) - _SCOPED
_EXSLT_FUNCTION = QName(FUNC, "function")
_NO_SPACE_BEFORE = frozenset({"param", "sort", "context-item", "on-completion"})


def open_element(node: Any, outer: Scope, statics: StaticValues, *, may_bind: bool = True) -> Element | None:
    """An element without its children; None if use-when excludes it.

    Unless it `may_bind` a prefix, its namespaces are known to be those of the outer scope.
    """
    scope, namespaces = outer, _namespaces(tuple(node.nsmap.items())) if may_bind else outer.namespaces
    if may_bind and namespaces != outer.namespaces:
        scope = replace(outer, namespaces=dict(namespaces))
    place = outer.module.places[node]
    if place.entity:
        scope = _entity_scope(scope, place)
    name, tag = _name(node.tag, node.prefix)
    element = Element(name, filled(Site, (scope, place.line, tag, None, "", 0, None)), dict(node.items()))
    if "\n" in place.tag:
        element.lines = place.attribute_lines()
    if element.xsl and _ORDINARY.issuperset(element.attributes):
        return element
    if element.xsl and "_" in [attribute[0] for attribute in element.attributes]:
        if "_use-when" in element.attributes:
            _expand_shadow(element, "_use-when", statics)
        if not _is_used(element, "", statics):
            return None
        for attribute in [name for name in element.attributes if name[0] == "_"]:
            _expand_shadow(element, attribute, statics)
    if not _SCOPED.isdisjoint(element.attributes):
        prefix = "" if element.xsl else XSL_PREFIX
        element.site = element.site._replace(scope=_expression_scope(element, prefix))
        if not _is_used(element, prefix, statics):
            return None
        element.site = element.site._replace(scope=_content_scope(element, prefix))
    if element.name == _EXSLT_FUNCTION and element.scope.semantics.like != "saxon":
        _exclude_outer_namespaces(element, node)
    if not element.xsl:
        element.attributes = {_prefixed(key, namespaces): value for key, value in element.attributes.items()}
    return element


@functools.lru_cache(maxsize=100)
def _namespaces(bindings: tuple[tuple[str | None, str], ...]) -> Mapping[str, str]:
    return {prefix or "": uri for prefix, uri in bindings if uri}


@functools.lru_cache(maxsize=1000)
def _name(clark: str, prefix: str | None) -> tuple[QName, str]:
    uri, _, local = clark.rpartition("}")
    name = QName(uri[1:], local, prefix or "")
    return name, name.lexical


def open_excluded_root(node: Any, outer: Scope, statics: StaticValues) -> Element | None:
    """On xsl:stylesheet, use-when excludes the children, and not the element itself (section 3.13.1)."""
    for name in ("use-when", "_use-when"):
        node.attrib.pop(name, None)
    return open_element(node, outer, statics)


def fill(element: Element, node: Any, statics: StaticValues) -> Element:
    """Add the children. Text on both sides of a comment is one node, so it is stripped or kept as a whole."""
    # Asking each element for its namespaces is slow, and few declare any.
    may_bind = len(node) > 0 and any(etree.iterwalk(node, events=("start-ns",)))
    return _filled(element, node, statics, may_bind)


def _filled(element: Element, node: Any, statics: StaticValues, may_bind: bool) -> Element:
    scope = element.site.scope
    keeps_space = element.xsl == "text" or (scope.preserve_space and _can_keep_space(element))
    text = node.text or ""
    for child in node[:]:
        if (tag := child.tag) is etree.Comment:
            if not keeps_space and scope.semantics.libxslt:  # it strips each side on its own
                if _parts_space_from_text(child):
                    element.site = element.site._replace(habit="whitespace beside a comment is stripped")
                element.children += [text] * bool(text.strip(SPACE))
                text = ""
            element.children.append(Remark(child.text or ""))
        elif isinstance(tag, str) and (opened := open_element(child, scope, statics, may_bind=may_bind)):
            if text.strip(SPACE) or (text and keeps_space and opened.xsl not in _NO_SPACE_BEFORE):
                element.children.append(text)
            element.children.append(_filled(opened, child, statics, may_bind))
            text = ""
            keeps_space = keeps_space and opened.xsl != "catch"
        text += child.tail or ""
    if text.strip(SPACE) or (text and keeps_space):
        element.children.append(text)
    return element


def _can_keep_space(element: Element) -> bool:
    spec = vocabulary.ELEMENTS.get(element.name)
    return not spec or spec.holds_text or not (spec.content or element.scope.semantics.xpath1)


def _parts_space_from_text(comment: Any) -> bool:
    """Whether a run of text that comments divide has both blank pieces and others. Asked of its first."""
    before = comment.getprevious()
    if before is not None and before.tag is etree.Comment:
        return False
    pieces = [comment.getparent().text if before is None else before.tail]
    while comment is not None and not isinstance(comment.tag, str):
        pieces.append(comment.tail)
        comment = comment.getnext()
    return len({not piece.strip(SPACE) for piece in pieces if piece}) > 1


def _exclude_outer_namespaces(function: Element, node: Any) -> None:
    """libxslt copies none to what a func:function builds."""
    scope = function.scope
    dropped = set(scope.namespaces.values()) - scope.excluded - {XSL}
    made = (QName.from_clark(inner.tag).uri for inner in node.iterdescendants("*"))
    changed = any(dropped - {uri} for uri in made if uri != XSL and uri not in scope.extensions)
    function.site = function.site._replace(
        scope=replace(scope, excluded=scope.excluded | dropped),
        habit="an element made in func:function gets no outer namespace" if changed else None,
    )


def _entity_scope(scope: Scope, place: reading.Place) -> Scope:
    """An external entity has lines of its own, and a base URI, which libxslt ignores."""
    entity, module = place.entity, scope.module
    if entity is None or (file := shown_path(entity.path, module)) == module.file:
        return scope
    lines = functools.cache(lambda: reading.decoded_lines(entity.data))
    module = replace(module, file=file, lines=lines, in_entity=True)
    return replace(scope, module=module, base_uri=scope.base_uri if scope.semantics.libxslt else entity.uri)


def shown_path(path: Path, referrer: Module) -> str:
    """How messages name a file: in full if its referrer is, and else as briefly as can be."""
    return str(path) if os.path.isabs(referrer.file) else min(os.path.relpath(path), str(path), key=len)


def _prefixed(clark: str, namespaces: Mapping[str, str]) -> QName:
    name = QName.from_clark(clark)
    prefix = next((prefix for prefix, uri in namespaces.items() if prefix and uri == name.uri), "xml")
    return QName(name.uri, name.local, prefix if name.uri else "")


def _expand_shadow(element: Element, shadow: str, statics: StaticValues) -> None:
    template = parse_template(element.at(shadow), element.attributes.pop(shadow))
    element.attributes[shadow[1:]] = statics.text(template)


def _is_used(element: Element, prefix: str, statics: StaticValues) -> bool:
    condition = element.optional_expression(prefix + "use-when")
    return condition is None or statics.test(condition)


def _expression_scope(element: Element, prefix: str) -> Scope:
    """The part of the scope that use-when can see."""
    scope, attributes = element.scope, element.attributes
    if XML_BASE in attributes:
        scope = replace(scope, base_uri=urljoin(scope.base_uri, attributes[XML_BASE].strip(SPACE)))
    if (uri := element.token(prefix + "xpath-default-namespace")) is not None:
        scope = replace(scope, element_namespace=uri)
    if collations := element.attributes.get(prefix + "default-collation"):
        known = [
            uri
            for word in collations.split()
            if properties.is_collation(uri := urljoin(scope.base_uri, word))
        ]
        if not known:
            raise element.at(prefix + "default-collation").error(
                "XTSE0125", "none of these collations is known"
            )
        scope = replace(scope, collation=known[0])
    return scope


def _content_scope(element: Element, prefix: str) -> Scope:
    scope = element.scope
    if element.xsl != "output" and (version := element.decimal(prefix + "version", "XTSE0110")) is not None:
        scope = replace(
            scope, version=float(version), principal_version=scope.principal_version or float(version)
        )
    if (mode := element.token(prefix + "default-mode")) is not None:
        name = UNNAMED_MODE if mode == "#unnamed" else resolve_name(element.at(prefix + "default-mode"), mode)
        scope = replace(scope, default_mode=name)
    if element.choice(prefix + "default-validation", ("preserve", "strip", "strict", "lax")) in (
        "strict",
        "lax",
    ):
        raise element.site.error("XTSE0020", "default-validation must be preserve or strip")
    extensions = _listed_namespaces(
        element, scope, prefix + "extension-element-prefixes", "XTSE1430", "XTSE1430"
    )
    if not RESERVED.isdisjoint(extensions) and not scope.semantics.xpath1:
        raise element.site.error("XTSE0085", "a reserved namespace cannot hold extension instructions")
    excluded = _listed_namespaces(element, scope, prefix + "exclude-result-prefixes", "XTSE0808", "XTSE0809")
    space = element.token(XML_SPACE)
    return replace(
        scope,
        extensions=scope.extensions | extensions,
        excluded=scope.excluded | excluded | extensions,
        expand_text=element.flag(prefix + "expand-text", scope.expand_text),
        preserve_space=scope.preserve_space if space is None else space == "preserve",
    )


def _listed_namespaces(
    element: Element, scope: Scope, attribute: str, unbound: str, no_default: str
) -> set[str]:
    namespaces, words = element.scope.namespaces, element.attributes.get(attribute, "").split()
    if "#all" in words and unbound == "XTSE0808":
        if len(words) > 1:
            raise element.at(attribute).error("XTSE0020", "#all must stand alone")
        return set(namespaces.values())
    for word in words:
        site = element.at(attribute)._replace(scope=scope)
        if word == "#default" and "" not in namespaces:
            site.excuse(site.error(no_default, "there is no default namespace here"))
        if word not in (*namespaces, "#default", "xml"):
            site.excuse(site.error(unbound, f"the prefix {word} is not declared"))
    prefixes = (word.replace("#default", "") for word in words)
    return {namespaces[prefix] for prefix in prefixes if prefix in namespaces}
