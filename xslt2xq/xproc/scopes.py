"""What is settled before a pipeline runs: imports, the step types in scope, static options and use-when.

These may depend on each other in any order, so each is worked out when it is first asked for.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any
from urllib.parse import urldefrag, urljoin

from xslt2xq import reading
from xslt2xq.catalog import local_path
from xslt2xq.diagnostics import XsltError
from xslt2xq.options import Options
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xproc import expressions, standard
from xslt2xq.xproc import graph as g
from xslt2xq.xproc.elements import COMPOUND, Element, root_element
from xslt2xq.xquery import build as b
from xslt2xq.xslt.elements import DECIMAL, SPACE
from xslt2xq.xslt.preprocess import shown_path
from xslt2xq.xslt.site import Reporter, Site
from xslt2xq.xslt.static_values import StaticValues

MAX_IMPORTS = 1000
_HOLDERS = ("declare-step", "library")
_BUILT_IN = (*standard.STEPS, g.CLOSURE, *(QName(g.XPROC, name, "p") for name in COMPOUND[:-1]))


def linked_path(site: Site, href: str, code: str) -> Path:
    options = site.scope.module.options
    try:
        uri = urldefrag(urljoin(site.scope.base_uri, href.strip(SPACE))).url
    except ValueError:
        raise site.error(code, f"{href!r} is not a valid URI") from None
    if (path := reading.locate(uri, options.manner)) is None:
        hint = "compiling never uses the network: use a local copy, or map the URI in an XML catalog"
        raise site.error(code, f"{href} is not a local file", hint)
    return Path(shown_path(path, site.scope.module))


def read_linked(site: Site, href: str, code: str, malformed: str) -> tuple[reading.Parsed, str, str]:
    """A file that is needed while compiling, with its name and its URI."""
    path, options = linked_path(site, href, code), site.scope.module.options
    try:
        parsed = reading.read_xml(path, confine=options.folder, manner=options.manner)
    except XsltError as error:
        if error.line:
            raise XsltError(replace(error.diagnostic, code=malformed)) from None
        raise site.error(code, error.diagnostic.message, error.diagnostic.hint) from None
    return parsed, str(path), reading.file_uri(path)


class Scopes:
    def __init__(self, root: Element, options: Options, reporter: Reporter) -> None:
        self._options, self._reporter = options, reporter
        self.supplied = {QName.from_clark(name): value for name, value in options.static_params.items()}
        self.roots = {_identity(root.site.scope.module.uri): root}
        self._imports: dict[Element, Element] = {}
        self._included: dict[Element, bool] = {}
        self._deciding: list[Element] = []
        self.bindings: dict[Element, g.Binding] = {}
        self._declaring: list[Element] = []
        self._values: dict[g.Binding, Any] = {}

    def children(self, element: Element) -> list[Element]:
        return [child for child in element.candidates if self.is_included(child)]

    def is_included(self, element: Element) -> bool:
        attribute = element.common("use-when")
        if (text := element.get(attribute)) is None:
            return True
        if element in self._deciding:
            if element is self._deciding[-1]:
                return False
            raise element.at(attribute).error("XS0115", "this use-when depends on one that depends on it")
        if element not in self._included:
            self._deciding.append(element)
            try:
                test = expressions.parse(element.at(attribute), text, StaticNames(self, element))
                self._included[element] = bool(self._evaluate(test, b.fn("boolean", test.tree)))
            finally:
                self._deciding.pop()
        return self._included[element]

    def imported(self, element: Element) -> Element:
        """The root of the document that a p:import names."""
        if element not in self._imports:
            element.validate()
            site = element.at("href")
            parsed, name, uri = read_linked(site, site.value, "XS0052", "XS0052")
            if _identity(uri) not in self.roots:
                if len(self.roots) > MAX_IMPORTS:
                    raise site.error(None, f"past the limit of {MAX_IMPORTS} imported files")
                root = root_element(parsed, name, uri, self._options, self._reporter)
                if root.kind not in _HOLDERS:
                    raise site.error("XS0052", f"{site.value} is neither a p:library nor a p:declare-step")
                self.roots[_identity(uri)] = root
            self._imports[element] = self.roots[_identity(uri)]
        return self._imports[element]

    def visible(self, place: Element, kind: str, name: QName | None = None) -> list[Element]:
        """The step declarations or static options in scope, nearest first; or only those of one name."""
        found: list[Element] = []
        seen: set[Element] = set()
        inner = place
        for holder in place.lineage():
            if holder.kind in _HOLDERS:
                members = holder.candidates
                if kind == "option":
                    members = members[: members.index(inner)] if inner in members else []
                elif _declares(holder, kind, name):
                    found.append(holder)
                found += self._among(members, kind, name, seen | {holder}, private=True)
            inner = holder
        return list(dict.fromkeys(found))

    def _among(
        self, members: list[Element], kind: str, name: QName | None, seen: set[Element], private: bool
    ) -> Iterator[Element]:
        for member in members:
            if _declares(member, kind, name):
                if (private or member.get("visibility") != "private") and self.is_included(member):
                    yield member
            elif member.kind == "import" and self._included.get(member, True):
                yield from self._through(member, kind, name, seen)

    def _through(self, link: Element, kind: str, name: QName | None, seen: set[Element]) -> list[Element]:
        """An import's use-when is asked only if it matters, since it may itself ask about other imports."""
        reached = set(seen)
        try:
            if (root := self.imported(link)) in seen:
                return []
            reached.add(root)
            members = root.candidates if root.kind == "library" else [root]
            found = list(self._among(members, kind, name, reached, private=root.kind != "library"))
        except XsltError:
            if self.is_included(link):
                raise
            return []
        if found and not (self.is_included(link) and self.is_included(root)):
            return []
        seen |= reached
        return found

    def is_available(self, type: QName, place: Element) -> bool:
        if type in _BUILT_IN:
            return True
        for declared in self.visible(place, "declare-step", type):
            if self._deciding and declared in self._deciding[-1].lineage():
                return False
            return any(child.is_step and self.is_included(child) for child in declared.candidates)
        return False

    def option(self, element: Element, names: expressions.Names | None = None) -> g.Binding:
        """A static option needs no names but the static ones."""
        if element in self._declaring:
            raise element.site.error("XS0115", "this option depends on a use-when that depends on it")
        if element not in self.bindings:
            self._declaring.append(element)
            try:
                self.bindings[element] = _option(element, StaticNames(self, element), names)
            finally:
                self._declaring.pop()
        return self.bindings[element]

    def value(self, expression: g.Expression) -> Any:
        """Of an expression that names only static options."""
        return self._evaluate(expression, expression.tree)

    def _evaluate(self, expression: g.Expression, tree: x.Expr) -> Any:
        if expression.reads_context:
            raise expression.site.error("XD0001", "a static expression has no context item")
        match tree:
            case x.Call(_, (b.TRUE | b.FALSE as truth,)) if b.is_call(tree, "boolean"):
                return truth == b.TRUE
        statics = StaticValues({})
        statics.values = {name: self._option_value(one) for name, one in expression.variables.items()}
        return statics.evaluate(expression.site, _without_xproc(tree, expression.site, statics))

    def _option_value(self, option: g.Binding) -> Any:
        if option not in self._values:
            select = option.default or g.Expression(option.site, x.EMPTY, {}, False)
            if option.name in self.supplied:
                given, type = b.expr(self.supplied[option.name]), option.type and option.type.item
                if isinstance(type, QName) and type.local not in ("anyAtomicType", "QName"):
                    given = b.call(type, given)
                select = g.Expression(option.site, given, {}, False)
            self._values[option] = self.value(select)
        return self._values[option]


@dataclass(frozen=True)
class StaticNames:
    scopes: Scopes
    place: Element

    def variable(self, name: QName) -> g.Binding | None:
        return next(map(self.scopes.option, self.scopes.visible(self.place, "option", name)), None)

    def is_available(self, type: QName) -> bool:
        return self.scopes.is_available(type, self.place)

    def step_types(self) -> list[QName]:
        declared = self.scopes.visible(self.place, "declare-step")
        return [*_BUILT_IN, *(element.qname("type") for element in declared)]


def _identity(uri: str) -> str:
    return os.path.realpath(local_path(uri) or uri)


def _declares(element: Element, kind: str, name: QName | None) -> bool:
    attribute = "name" if kind == "option" else "type"
    if element.kind != kind or element.get(attribute) is None:
        return False
    if kind == "option" and not element.flag("static"):
        return False
    return name is None or element.site.scope.resolve(element.get(attribute) or "") == name


def _without_xproc(node: Any, site: Site, statics: StaticValues) -> Any:
    """The static values of XProc's functions, where reading has not already put them in."""
    node = x.map_children(node, lambda child: _without_xproc(child, site, statics))
    if not isinstance(node, x.Call) or node.name.uri != g.XPROC:
        return node
    if node.name.local.startswith("iteration-"):
        return b.expr(1)
    if node.name.local not in ("step-available", "system-property"):
        raise site.error(None, f"{node.name.lexical}() is not supported in a static expression")
    text = statics.evaluate(site, b.fn("string", node.args[0]))
    if (name := site.scope.resolve(text)) is None:
        raise site.error("XD0015", f"{text!r} is not a name whose prefix is declared")
    if node.name.local == "step-available":
        return b.binary(b.qname(name), "=", node.args[1])
    return b.expr(
        "static" if name == QName(g.XPROC, "episode") else expressions.system_properties().get(name, "")
    )


def declared_name(element: Element) -> QName:
    name = element.qname("name")
    if name.uri == g.XPROC:
        raise element.at("name").error("XS0028", "an option or variable cannot be in the XProc namespace")
    return name


def _option(element: Element, statics: StaticNames, names: expressions.Names | None) -> g.Binding:
    element.validate()
    element.refuse_text()
    check_visibility(element)
    name, required, static = declared_name(element), element.flag("required"), element.flag("static")
    select, values = element.get("select"), element.get("values")
    if children := statics.scopes.children(element):
        raise children[0].site.error("XS0100", f"{element.site.tag} must be empty")
    if required and select is not None:
        raise element.site.error("XS0017", "a required option has no default value")
    if required and static:
        raise element.site.error("XS0095", "a static option cannot be required")
    names = statics if static or names is None else names
    option = g.Binding(element.site, name, element.sequence_type(), required, static)
    if select is not None:
        option.default = expressions.parse(element.at("select"), select, names)
    if values is not None:
        option.values = expressions.parse(element.at("values"), values, statics, "XS0101")
        if option.values.reads_context or isinstance(option.values.tree, x.Map | x.Array):
            raise element.at("values").error("XS0101", "values must be a sequence of atomic values")
    return option


def check_visibility(element: Element) -> None:
    if element.get("visibility") not in (None, "public", "private"):
        raise element.at("visibility").error("XS0077", "visibility must be public or private")


def check_versions(element: Element) -> None:
    version, xpath = element.get("version"), element.get("xpath-version")
    if version is None and not element.parent:
        raise element.site.error("XS0062", f"{element.site.tag} needs a version", 'add version="3.1"')
    if version is not None and not DECIMAL.fullmatch(version.strip(SPACE)):
        raise element.at("version").error("XS0063", "the version must be a decimal number")
    if version is not None and Decimal(version) not in map(Decimal, expressions.VERSIONS):
        raise element.at("version").error("XS0060", f"XProc {version} is not supported, only 3.0 and 3.1")
    if xpath is not None and not DECIMAL.fullmatch(xpath.strip(SPACE)):
        raise element.at("xpath-version").error("XS0077", "xpath-version must be a decimal number")
    if xpath is not None and Decimal(xpath) != Decimal("3.1"):
        raise element.at("xpath-version").error("XS0110", f"XPath {xpath} is not supported, only 3.1")
    if element.flag("psvi-required"):
        raise element.at("psvi-required").error("XD0022", "schema annotations are not supported")
