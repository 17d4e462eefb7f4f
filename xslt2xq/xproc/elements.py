"""A pipeline's elements with their static context, and the typed reading of their attributes."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urljoin

from lxml import etree

from xslt2xq import reading
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.options import Options
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName, is_ncname, split_name
from xslt2xq.xpath.parser import parse_sequence_type
from xslt2xq.xpath.tokens import XPathError
from xslt2xq.xproc.graph import CLOSURE, XPROC
from xslt2xq.xslt.elements import SPACE, XML_BASE
from xslt2xq.xslt.site import Module, Reporter, Scope, Site

MAX_DEPTH = 200
"""How deeply the elements of a pipeline may nest, those of its inline documents included."""

P = f"{{{XPROC}}}"
_STEP = "name depends timeout message"
_CONNECTED = "href pipe exclude-inline-prefixes"
_ROOT = "psvi-required xpath-version exclude-inline-prefixes version"
# A required attribute ends in "!".
ATTRIBUTES = {
    "declare-step": f"name type visibility {_ROOT}",
    "library": _ROOT,
    "import": "href!",
    "import-functions": "href! content-type namespace",
    "input": "port! sequence primary select content-types href exclude-inline-prefixes",
    "output": f"port! sequence primary content-types serialization {_CONNECTED}",
    "option": "name! as values static required select visibility",
    "variable": f"name! select! as collection {_CONNECTED}",
    "with-option": f"name! select! as collection {_CONNECTED}",
    "with-input": f"port select {_CONNECTED}",
    "pipe": "step port",
    "inline": "exclude-inline-prefixes content-type document-properties encoding",
    "document": "href! content-type document-properties parameters",
    "empty": "",
    "for-each": _STEP,
    "viewport": f"match! {_STEP}",
    "choose": _STEP,
    "when": "name test! collection",
    "otherwise": "name",
    "if": f"test! collection {_STEP}",
    "group": _STEP,
    "try": _STEP,
    "catch": "name code",
    "finally": "name",
    CLOSURE.local: "name limit",
}
COMMON = ("use-when", "expand-text")
COMPOUND = ("for-each", "viewport", "choose", "if", "group", "try", CLOSURE.local)
_IGNORED = (P + "documentation", P + "pipeinfo")
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}


@dataclass(eq=False)
class Element:
    node: Any
    site: Site
    parent: Element | None
    depth: int = 0

    @functools.cached_property
    def name(self) -> QName:
        uri, _, local = self.node.tag.rpartition("}")
        return QName(uri[1:], local, self.node.prefix or "")

    @property
    def kind(self) -> str | None:
        """Which element of the language this is; None for an atomic step or inline content."""
        own = self.name == CLOSURE or (self.name.uri == XPROC and self.name.local != CLOSURE.local)
        return self.name.local if own and self.name.local in ATTRIBUTES else None

    @property
    def is_step(self) -> bool:
        return self.kind is None or self.kind in COMPOUND

    @property
    def place(self) -> reading.Place:
        return self.site.scope.module.places[self.node]

    def get(self, attribute: str) -> str | None:
        value: str | None = self.node.get(attribute)
        return value

    def common(self, local: str) -> str:
        """How one of the attributes that any element may have is named here."""
        return local if self.name.uri == XPROC else P + local

    def at(self, attribute: str) -> Site:
        local, site = attribute.rpartition("}")[2], self.site
        line = self.place.attribute_lines().get(local, site.line)
        return Site(site.scope, line, site.tag, local, self.get(attribute) or "")

    def lineage(self) -> Iterator[Element]:
        element: Element | None = self
        while element:
            yield element
            element = element.parent

    @functools.cached_property
    def elements(self) -> dict[Any, Element]:
        """For each child element, whatever its use-when says."""
        return {node: _opened(node, self.site.scope, self) for node in self.node if isinstance(node.tag, str)}

    @property
    def candidates(self) -> list[Element]:
        return [child for child in self.elements.values() if child.name not in _IGNORED]

    @property
    def has_text(self) -> bool:
        return any(text.strip(SPACE) for text in self.node.xpath("text()"))

    def validate(self) -> None:
        """Hold the attributes to the grammar. Those of an atomic step are its options."""
        words = ATTRIBUTES.get(self.kind or "", "").split()
        allowed = [*(word.rstrip("!") for word in words), *COMMON]
        for name in self.node.attrib:
            if name.startswith(P) and self.name.uri == XPROC:
                message = f"on {self.site.tag}, write {name.removeprefix(P)} without a prefix"
                raise self.at(name).error("XS0097", message)
            if self.kind and not name.startswith("{") and name not in allowed:
                message = f"{self.site.tag} has no attribute {name}"
                raise self.at(name).error("XS0008", message, did_you_mean(name, allowed))
        for word in words:
            if word.endswith("!") and self.get(word[:-1]) is None:
                raise self.site.error("XS0038", f"{self.site.tag} needs a {word[:-1]} attribute")
        self.switch(self.common("expand-text"))
        self.own_exclusions()

    def refuse_text(self) -> None:
        if self.has_text:
            raise self.site.error("XS0037", f"text cannot stand in {self.site.tag}")

    def flag(self, attribute: str, default: bool = False) -> bool:
        value = self.get(attribute)
        if value is not None and value.strip(SPACE) not in _BOOLEANS:
            raise self.at(attribute).error("XS0077", f"{attribute} must be true or false, not {value!r}")
        return default if value is None else _BOOLEANS[value.strip(SPACE)]

    def switch(self, attribute: str) -> bool | None:
        """An expand-text or inline-expand-text attribute."""
        value = self.get(attribute)
        if value not in (None, "true", "false"):
            site = self.at(attribute)
            raise site.error("XS0113", f"{site.attribute} must be true or false, not {value!r}")
        return None if value is None else value == "true"

    def ncname(self, attribute: str, code: str = "XS0077") -> str | None:
        value = self.get(attribute)
        if value is not None and not is_ncname(value := value.strip(SPACE)):
            raise self.at(attribute).error(code, f"{attribute} must be a name without a colon, not {value!r}")
        return value

    def qname(self, attribute: str, unbound: str = "XS0087") -> QName:
        text = (self.get(attribute) or "").strip(SPACE)
        if (name := self.site.scope.resolve(text)) is not None:
            return name
        if parts := split_name(text):
            raise self.at(attribute).error(unbound, f"the prefix {parts[1]} is not declared")
        raise self.at(attribute).error("XS0077", f"{text!r} is not a valid name")

    def sequence_type(self) -> x.SequenceType | None:
        text = self.get("as")
        try:
            return None if text is None else parse_sequence_type(text, self.site.scope.names)
        except XPathError as error:
            raise self.at("as").error("XS0096", error.message, error.hint, error.offset) from None

    @property
    def expands_text(self) -> bool:
        switches = (element.switch(element.common("expand-text")) for element in self.lineage())
        return next((switch for switch in switches if switch is not None), True)

    @property
    def excluded(self) -> set[str]:
        """The namespaces that an inline document leaves out."""
        return {XPROC}.union(*(element.own_exclusions() for element in self.lineage()))

    def own_exclusions(self) -> set[str]:
        words = (self.get("exclude-inline-prefixes") or "").split() if self.kind else []
        namespaces = self.site.scope.namespaces
        for word in words:
            site = self.at("exclude-inline-prefixes")
            if word == "#default" and "" not in namespaces:
                raise site.error("XS0058", "there is no default namespace here")
            if word not in (*namespaces, "#all", "#default", "xml"):
                raise site.error("XS0057", f"the prefix {word} is not declared")
        prefixes = namespaces if "#all" in words else [re.sub("^#default$", "", word) for word in words]
        return {namespaces[prefix] for prefix in prefixes if prefix in namespaces}


def root_element(
    parsed: reading.Parsed, name: str, uri: str, options: Options, reporter: Reporter
) -> Element:
    for warning in parsed.warnings:
        reporter.warn(warning)
    root, lines = parsed.tree.getroot(), functools.cache(parsed.lines)
    markup = functools.partial(etree.tounicode, root)
    module = Module(name, uri, lines, markup, reporter, options, parsed.places())
    return _opened(root, Scope(module, uri, {}, principal_version=3.0), None)


def _opened(node: Any, outer: Scope, parent: Element | None) -> Element:
    namespaces = {prefix or "": uri for prefix, uri in node.nsmap.items() if uri}
    scope = outer if namespaces == outer.namespaces else replace(outer, namespaces=namespaces)
    tag = ":".join(filter(None, (node.prefix, node.tag.rpartition("}")[2])))
    site = Site(scope, outer.module.places[node].line, tag)
    if (base := node.get(XML_BASE)) is not None:
        try:
            site = site._replace(scope=replace(scope, base_uri=urljoin(scope.base_uri, base.strip(SPACE))))
        except ValueError:
            raise site.error("XD0064", f"{base!r} is not a valid base URI") from None
    if parent and parent.depth >= MAX_DEPTH:
        raise site.error(None, f"a pipeline's elements may nest only {MAX_DEPTH} deep")
    return Element(node, site, parent, parent.depth + 1 if parent else 0)
