"""Follow xsl:include and xsl:import, and list the declarations with their import precedence."""

from __future__ import annotations

import functools
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urldefrag, urljoin

from lxml import etree

from xslt2xq import reading
from xslt2xq.catalog import local_path
from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.options import Options
from xslt2xq.xpath.names import XML, XSL, QName
from xslt2xq.xslt import ast, vocabulary
from xslt2xq.xslt.elements import SPACE, Element
from xslt2xq.xslt.preprocess import XSL_PREFIX, fill, open_element, open_excluded_root, shown_path
from xslt2xq.xslt.site import ENTITY_HABIT, Module, Reporter, Scope, Site, SourceMap
from xslt2xq.xslt.static_values import StaticValues

MAX_INCLUDE_DEPTH = 100
MAX_MODULES = 5000
"""A module counts each time it is included or imported."""

_DRAFT_NAMESPACES = ("http://www.w3.org/TR/WD-xsl", "http://www.w3.org/XSL/Transform/1.0")


class Declaration(NamedTuple):
    element: Element
    precedence: ast.Precedence
    comment: str | None


class Modules(NamedTuple):
    root: Site
    declarations: list[Declaration]
    """By rising import precedence, then in the order of declaration."""
    supplied: Mapping[QName, str | int | bool]
    package: Element | None
    """The principal module's root, if that is an xsl:package."""
    precedence: int
    """That of the principal module."""


class OfferedParams(dict[str, str | int | bool]):
    """Static parameters that a stylesheet need not declare, as those which transform() gives."""


class Principal(NamedTuple):
    """The module that a package starts with."""

    parsed: reading.Parsed
    name: str
    uri: str
    source_map: SourceMap | None = None
    root: Any = None
    """Its root, where that lies inside another document."""
    hidden: frozenset[str] = frozenset()
    """The namespaces of that document which literal result elements do not copy."""
    package: int = 0


def load_root(
    parsed: reading.Parsed, name: str, uri: str, options: Options, reporter: Reporter
) -> Element | None:
    """The root element alone."""
    module = Module(name, uri, parsed.lines, str, reporter, options, parsed.places())
    return open_element(parsed.tree.getroot(), Scope(module, uri, {}), StaticValues({}))


def load_modules(principal: Principal, options: Options, reporter: Reporter) -> Modules:
    supplied = {QName.from_clark(key): value for key, value in options.static_params.items()}
    loader = _Loader(principal, StaticValues(supplied), options, reporter)
    root = loader.load_level(principal.parsed, principal.name, principal.uri, None)
    wanted = set() if isinstance(options.static_params, OfferedParams) else supplied.keys()
    for key in wanted - loader.statics.values.keys():
        reporter.warn(root.warning(f"the stylesheet declares no static parameter named {key}"))
    return Modules(root, loader.declarations, supplied, loader.package, loader.levels - 1)


_Level = list[tuple[Element, str | None]]


class _Loader:
    def __init__(
        self, principal: Principal, statics: StaticValues, options: Options, reporter: Reporter
    ) -> None:
        self._principal = principal
        self.statics, self._options, self._reporter = statics, options, reporter
        self.declarations: list[Declaration] = []
        self.levels = 0
        self._loaded = 0
        self._open: list[tuple[str, str]] = []
        self._open_levels: list[_Level] = []
        self._static_origins: dict[QName, tuple[_Level, bool]] = {}
        """For each static variable: the level that declares it, and whether it is a parameter."""
        self.package: Element | None = None

    def load_level(self, parsed: reading.Parsed, name: str, uri: str, reference: Element | None) -> Site:
        lowest, level = self.levels, _Level()
        self._open_levels.append(level)
        root = self._load(parsed, name, uri, reference, level)
        self._open_levels.pop()
        precedence = ast.Precedence(self.levels, lowest)
        self.levels += 1
        self.declarations += (Declaration(element, precedence, comment) for element, comment in level)
        return root

    def _load(
        self, parsed: reading.Parsed, name: str, uri: str, reference: Element | None, level: _Level
    ) -> Site:
        for warning in parsed.warnings:
            self._reporter.warn(warning)
        uri, fragment = urldefrag(uri)
        document, places = parsed.tree, parsed.places()
        principal, inner = self._principal, None if reference else self._principal.root
        # Nothing may keep the tree of a further module, so that the next one can have its memory.
        lines = functools.partial(reading.decoded_lines, parsed.data) if reference else parsed.lines
        markup = _markup(document, inner)
        module = Module(
            name,
            uri,
            functools.cache(lines),
            lambda: markup,
            self._reporter,
            self._options,
            places,
            source_map=None if reference else principal.source_map,
            package=principal.package,
        )
        if reference:
            scope = Scope(module, uri, {}, principal_version=reference.scope.principal_version)
            node = _embedded(document, fragment, reference) if fragment else document.getroot()
        else:
            scope = Scope(module, uri, {}, excluded=principal.hidden)
            node = document.getroot() if inner is None else inner
        try:
            return self._load_root(node, scope, fragment, reference, level)
        finally:
            places.clear()

    def _load_root(
        self, node: Any, scope: Scope, fragment: str, reference: Element | None, level: _Level
    ) -> Site:
        root = open_element(node, scope, self.statics)
        used = root is not None
        if not used and node.tag.startswith(XSL_PREFIX):
            root = open_excluded_root(node, scope, self.statics)
        if root is None:
            return Site(scope, 1, "xsl:stylesheet")
        if root.xsl == "package":
            if reference:
                raise reference.at("href").error(
                    "XTSE0165", f"a package cannot be the target of {reference.site.tag}"
                )
            self.package = root
        if root.xsl in vocabulary.UNSUPPORTED:
            raise root.site.error(None, vocabulary.UNSUPPORTED[root.xsl or ""])
        if root.xsl not in ("stylesheet", "transform", "package"):
            level.append((_simplified(fill(root, node, self.statics), reference), None))
            return root.site
        if "version" not in root.attributes:
            raise root.site.error(
                "XTSE0010", f"{root.site.tag} needs a version attribute", 'add version="1.0"'
            )
        root.validate()
        root.choice("input-type-annotations", ("preserve", "strip", "unspecified"))
        uri = scope.module.uri
        self._open.append((os.path.realpath(local_path(uri) or uri) + fragment, scope.module.file))
        if used:
            self._load_children(root, node, level)
        self._open.pop()
        return root.site

    def _load_children(self, root: Element, node: Any, level: _Level) -> None:
        if node.xpath("boolean(text()[normalize-space()])"):
            self._reporter.fail(
                root.site.error("XTSE0120", "text cannot stand at the top level of a stylesheet")
            )
        comments: list[str] = []
        for child in node:
            if child.tag is etree.Comment:
                comments.append(child.text or "")
            elif isinstance(child.tag, str):
                try:
                    self._declare(child, root, "\n".join(comments) or None, level)
                except XsltError as error:
                    self._reporter.fail(error)
                comments = []

    def _declare(self, node: Any, root: Element, comment: str | None, level: _Level) -> None:
        if node.tag.startswith("{") and node.tag not in vocabulary.ELEMENTS:
            # An element of a later version is ignored whole, with its use-when (section 3.10).
            later = root.scope.forwards and "version" not in node.attrib
            if later or not node.tag.startswith(XSL_PREFIX):
                return
        element = open_element(node, root.scope, self.statics)
        if element is None:
            return
        if element.xsl == "expose" and root.xsl != "package":
            raise element.site.error("XTSE0010", f"{element.site.tag} can stand only in xsl:package")
        if not element.name.uri:
            raise element.site.error(
                "XTSE0130", f"the top-level element {element.site.tag} needs a namespace"
            )
        spec = vocabulary.ELEMENTS.get(element.name)
        if not spec or not spec.declaration:
            if element.scope.forwards or not element.xsl:
                return
            known = (
                name.removeprefix(XSL_PREFIX) for name, s in vocabulary.ELEMENTS.items() if s.declaration
            )
            hint = "put it inside an xsl:template" if spec else did_you_mean(element.name.local, known)
            raise element.site.error("XTSE0010", f"{element.site.tag} is not a declaration", hint)
        fill(element, node, self.statics).validate()
        if element.xsl in ("include", "import"):
            self._follow(element, level)
            return
        if element.xsl in ("variable", "param") and element.flag("static"):
            self._declare_static(element)
        level.append((element, comment))

    def _declare_static(self, element: Element) -> None:
        name, is_param = element.declared_name(), element.xsl == "param"
        select, declared = element.optional_expression("select"), element.sequence_type()
        if any(isinstance(child, Element | str) for child in element.children):
            raise element.site.error("XTSE0010", "a static variable takes its value from select alone")
        if is_param and name in self.statics.supplied:
            value: Any = self.statics.supplied[name]
        elif select:
            value = self.statics.evaluate(select.site, select.tree)
        elif is_param and (element.flag("required") or (declared and declared.occurrence in ("", "+"))):
            message = f"the static parameter ${name.lexical} needs a value"
            raise element.site.error("XTDE0050", message, "give it with --static-param")
        else:
            value = [] if declared else ""
        level = self._open_levels[-1]
        origin, was_param = self._static_origins.get(name, (level, is_param))
        # A level that is finished ranks below this one, and one that is still open above it.
        outranks = all(origin is not other for other in self._open_levels)
        if outranks and (self.statics.values[name] != value or was_param != is_param):
            raise element.site.error(
                "XTSE3450", f"${name.lexical} conflicts with an imported static variable"
            )
        if outranks or origin is level:
            self._static_origins[name] = level, is_param
            self.statics.values[name] = value

    def _follow(self, element: Element, level: _Level) -> None:
        site, href = element.at("href"), element.attributes["href"].strip(SPACE)
        if site.scope.module.in_entity and site.scope.semantics.libxslt:
            self._reporter.habit(site, ENTITY_HABIT)
        uri, fragment = urldefrag(urljoin(element.scope.base_uri, href))
        path = reading.locate(uri, self._options.manner)
        if path is None:
            hint = "compiling never uses the network: use a local copy, or map the URI in an XML catalog"
            raise site.error("XTSE0165", f"{href} is not a local file", hint)
        opened = [identity for identity, _ in self._open]
        if (identity := os.path.realpath(path) + fragment) in opened:
            cycle = " -> ".join([name for _, name in self._open[opened.index(identity) :]] + [href])
            code = "XTSE0180" if element.xsl == "include" else "XTSE0210"
            raise site.error(code, f"this {element.xsl} makes a cycle: {cycle}")
        self._loaded += 1
        if len(opened) >= MAX_INCLUDE_DEPTH or self._loaded > MAX_MODULES:
            raise site.error(None, f"past the limit of {MAX_MODULES} modules, {MAX_INCLUDE_DEPTH} deep")
        path = Path(shown_path(path, element.scope.module))
        try:
            parsed = reading.read_xml(path, confine=self._options.folder, manner=self._options.manner)
        except XsltError as error:
            if error.line:
                raise XsltError(replace(error.diagnostic, code="XTSE0165")) from None
            raise site.error("XTSE0165", error.diagnostic.message, error.diagnostic.hint) from None
        uri = reading.file_uri(path) + (f"#{fragment}" if fragment else "")
        if element.xsl == "import":
            self.load_level(parsed, str(path), uri, element)
        else:
            self._load(parsed, str(path), uri, element, level)


def _markup(document: Any, inner: Any) -> str:
    if inner is not None:
        return etree.tostring(inner, encoding="unicode", with_tail=False)
    root = document.getroot()
    nodes = [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]
    return "".join(etree.tostring(node, encoding="unicode", with_tail=False) for node in nodes)


def _embedded(document: Any, fragment: str, reference: Element) -> Any:
    for node in document.iter("*"):
        if fragment in (node.get("id"), node.get(f"{{{XML}}}id")):
            return node
    raise reference.at("href").error("XTSE0165", f"no element there has the ID {fragment}")


def _simplified(root: Element, reference: Element | None) -> Element:
    """The one template rule that a literal result element stands for (section 3.8)."""
    if root.name.uri in _DRAFT_NAMESPACES:
        hint = f'XSLT proper uses xmlns:xsl="{XSL}"; the draft differs in more than its namespace'
        raise root.site.error("XTSE0150", f"{root.name.uri} is the namespace of a 1998 draft of XSL", hint)
    if root.xsl:
        raise root.site.error("XTSE0010", f"{root.site.tag} cannot be the root of a stylesheet")
    if XSL_PREFIX + "version" not in root.attributes:
        near = root.name.local in ("stylesheet", "transform")
        hint = f"its namespace must be exactly {XSL}" if near else "is this a source document?"
        message = f"this is not a stylesheet: its root element is {root.site.tag}"
        raise root.site.error("XTSE0165" if reference and near else "XTSE0150", message, hint)
    return Element(QName(XSL, "template"), root.site, {"match": "/"}, root)
