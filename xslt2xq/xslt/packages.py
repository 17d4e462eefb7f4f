"""The principal package: its version, its declared modes and its visibilities (section 3.5)."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.elements import Element, name_test
from xslt2xq.xslt.library import package_version
from xslt2xq.xslt.modules import Modules
from xslt2xq.xslt.site import ALL_MODES, CURRENT_MODE, UNNAMED_MODE, Reporter, Site

_KINDS = ("template", "function", "attribute-set", "variable", "mode")
# For each visibility that xsl:expose can give by name: the declared ones that allow it.
_MAY_BECOME = {
    "public": ("public",),
    "private": ("public", "private", "final"),
    "final": ("public", "final"),
    "abstract": ("abstract",),
}


class _Component(NamedTuple):
    kind: str
    name: QName
    arity: int | None


class _Exposure(NamedTuple):
    """One token in the names of an xsl:expose."""

    site: Site
    word: str
    kind: str
    test: x.NodeTest
    arity: int | None
    visibility: str

    @property
    def precision(self) -> int:
        """2 for a name, 1 for half of one, and 0 for `*`."""
        return (self.test.uri is not None) + (self.test.local is not None)

    def matches(self, component: _Component) -> bool:
        return (
            self.kind in ("*", component.kind)
            and self.test.uri in (None, component.name.uri)
            and self.test.local in (None, component.name.local)
            and self.arity in (None, component.arity)
        )


def with_visibilities(sheet: ast.Stylesheet, modules: Modules, reporter: Reporter) -> ast.Stylesheet:
    """An xsl:stylesheet is a package in which all is public, unless it is declared otherwise."""
    package = modules.package
    declared = _components(modules)
    try:
        visible = _exposed(declared, modules) if package else declared
        if package:
            package_version(package)
        if package and package.flag("declared-modes", True):
            _check_modes(sheet)
    except XsltError as error:
        reporter.fail(error)
        return sheet
    private = [component for component, visibility in visible.items() if visibility == "private"]
    return replace(
        sheet,
        private_templates=frozenset(name for kind, name, _ in private if kind == "template"),
        private_modes=frozenset(name for kind, name, _ in private if kind == "mode")
        - {sheet.site.scope.default_mode},
    )


def _components(modules: Modules) -> dict[_Component, str | None]:
    """With their declared visibility."""
    found: dict[_Component, str | None] = {}
    for element, _, _ in modules.declarations:
        kind, name = element.name.local, element.attributes.get("name")
        if kind in _KINDS and name:
            arity = len(element.named("param")) if kind == "function" else None
            component = _Component(kind, element.scope.resolve(name) or QName("", name), arity)
            merged = found.get(component) if kind in ("mode", "attribute-set") else None
            found[component] = element.token("visibility") or merged
    return found


def _exposed(declared: dict[_Component, str | None], modules: Modules) -> dict[_Component, str | None]:
    exposures = [
        one for element, _, _ in modules.declarations if element.xsl == "expose" for one in _tokens(element)
    ]
    for one in exposures:
        if one.precision == 2 and not any(map(one.matches, declared)):
            raise one.site.error("XTSE3020", f"the package has no {one.kind} {one.word} to expose")
    return {component: _visibility(component, own, exposures) for component, own in declared.items()}


def _visibility(component: _Component, own: str | None, exposures: list[_Exposure]) -> str:
    best = max(
        (one for one in reversed(exposures) if one.matches(component)),
        key=lambda one: one.precision,
        default=None,
    )
    if best is None or (own and best.precision < 2):
        return own or "private"
    name = f"the {component.kind} {component.name.lexical}"
    if own and own not in _MAY_BECOME[best.visibility]:
        raise best.site.error(
            "XTSE3010", f"{name} is declared {own}, and cannot be exposed as {best.visibility}"
        )
    if best.visibility == "abstract" and not own:
        raise best.site.error("XTSE3025", f"{name} is not declared abstract, and cannot be exposed as such")
    return best.visibility


def _tokens(expose: Element) -> Iterator[_Exposure]:
    site = expose.at("names")
    kind, visibility = expose.choice("component", (*_KINDS, "*")), expose.choice("visibility", _MAY_BECOME)
    for word in site.value.split() if kind and visibility else ():
        numbered = re.fullmatch(r"(.*[^*])#([0-9]{1,9})", word)
        test = name_test(site, numbered[1] if numbered else word)
        exposure = _Exposure(site, word, kind, test, int(numbered[2]) if numbered else None, visibility)
        if kind == "*" and exposure.precision == 2:
            raise site.error("XTSE3022", 'with component="*", each name must be a wildcard')
        yield exposure


def _check_modes(sheet: ast.Stylesheet) -> None:
    for node in (sheet, *(node for unit in sheet.units() for node in traversal.walk(unit))):
        used = [mode for mode in (node.site.scope.default_mode,) if mode != UNNAMED_MODE]
        if isinstance(node, ast.Template):
            used += node.modes
        elif isinstance(node, ast.ApplyTemplates):
            used.append(node.mode)
        for mode in used:
            if mode not in sheet.modes and mode not in (ALL_MODES, CURRENT_MODE):
                name = "the unnamed mode" if mode == UNNAMED_MODE else f"the mode {mode.lexical}"
                hint = 'add an xsl:mode, or declared-modes="no" on xsl:package'
                raise node.site.error("XTSE3085", f"{name} is not declared", hint)
