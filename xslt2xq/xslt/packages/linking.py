"""Make one stylesheet of a package and all that it uses (section 3.5.3.5).

A component keeps its name unless another has it. Each reference gets the name of the component that it is
bound to. What is named at run time, such as a key, is found through `Stylesheet.at`.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from xslt2xq.xpath.names import XSL, QName
from xslt2xq.xslt import ast
from xslt2xq.xslt.packages.components import Component, Package, Symbol
from xslt2xq.xslt.packages.references import bound_declaration
from xslt2xq.xslt.packages.signatures import declaration
from xslt2xq.xslt.site import ALL_MODES, CURRENT_MODE, ORIGINAL, UNNAMED_MODE, Site

U = TypeVar("U", bound=ast.Unit)
_HIDDEN = "urn:xslt2xq:package"
"""No local variable can hide a global one in this namespace."""
_UNDECLARED = {
    "variable": "XPST0008",
    "function": "XPST0017",
    "template": "XTSE0650",
    "attribute-set": "XTSE0710",
}


def link(top: Package) -> ast.Stylesheet:
    for symbol, (component, visibility) in top.visible.items():
        if visibility == "abstract":
            message = f"{symbol} is abstract, and needs a package that overrides it"
            raise component.site.error("XTSE3080", message)
    return _Linker(top).linked()


class _Linker:
    def __init__(self, top: Package) -> None:
        self._top, self._packages = top, list(top.all())
        self._names: dict[Component, QName] = {}
        self._holders: dict[Symbol, Component] = {}
        self._units: dict[ast.Unit, Any] = {}
        # What the top-level package sees, the user can ask for by name.
        seen = (one.component for one in top.visible.values())
        for component in (*seen, *(one for package in self._packages[::-1] for one in package.own.values())):
            self._name(component)

    def _name(self, component: Component) -> None:
        if component in self._names:
            return
        symbol, name, count = component.symbol, component.symbol.name, 1
        while symbol._replace(name=name) in self._holders or (component.override and count == 1):
            count += 1
            own = symbol.name
            uri, prefix = (_HIDDEN, "hidden") if symbol.kind == "variable" else (own.uri, own.prefix)
            name = QName(uri, f"{own.local}.{count}", prefix)
        self._names[component], self._holders[symbol._replace(name=name)] = name, component

    def linked(self) -> ast.Stylesheet:
        top = self._top
        sheets, lowest = [], 0
        for package in self._packages:
            sheets.append(self._sheet(package, lowest) if top.used else self._exposed(package))
            lowest += 1 + max((one.precedence.own for one in package.sheet.templates), default=0)
        whole = sheets[-1]
        if top.used:
            merged: dict[str, Any] = {
                field: {key: one for sheet in sheets for key, one in getattr(sheet, field).items()}
                for field in (
                    "named_templates",
                    "variables",
                    "functions",
                    "attribute_sets",
                    "modes",
                    "keys",
                    "accumulators",
                )
            }
            whole = replace(
                whole,
                templates=tuple(one for sheet in sheets for one in sheet.templates),
                overridden=tuple(one for sheet in sheets for one in sheet.overridden),
                packages=tuple(map(self._view, sorted(self._packages, key=lambda one: one.number))),
                **merged,
            )
        modes = {self._unnamed(package) for package in self._packages[:-1]} | set(self._private("mode"))
        return replace(
            whole,
            private_templates=frozenset(self._private("template")),
            private_modes=frozenset(modes - {whole.site.scope.default_mode}),
        )

    def _private(self, kind: str) -> Iterator[QName]:
        """A mode of the top-level package that has no xsl:mode can always be started in."""
        for component, name in self._names.items():
            seen = self._top.visible.get(component.symbol)
            hidden = seen is None or seen.component is not component
            implicit = component.element is None and component.symbol in self._top.own
            if component.symbol.kind == kind and (
                hidden or (seen and seen.visibility == "private" and not implicit)
            ):
                yield name

    def _exposed(self, package: Package) -> ast.Stylesheet:
        """Of a package that uses none, where only xsl:expose can have anything to add."""
        sheet = package.sheet
        public = {one: self._is_public(one, package) for one in sheet.functions.values()}
        changed = {
            one: one if one.public == flag else replace(one, public=flag) for one, flag in public.items()
        }
        return replace(sheet, functions={key: changed[one] for key, one in sheet.functions.items()})

    def _is_public(self, function: ast.Function, package: Package) -> bool:
        seen = package.visible.get(Symbol("function", function.name, len(function.params)))
        return seen is not None and seen.visibility in ("public", "final")

    def _unnamed(self, package: Package) -> QName:
        return UNNAMED_MODE if package is self._top else QName("", f"{UNNAMED_MODE}.{package.number}")

    def _bind(self, symbol: Symbol, site: Site, package: Package, inside: Component | None) -> QName:
        if symbol == Symbol("mode", UNNAMED_MODE):
            return self._unnamed(package)
        if inside and inside.original and symbol == inside.symbol._replace(name=ORIGINAL):
            if inside.original.declared == "abstract":
                raise site.error(
                    "XTSE3075", f"{inside.symbol} overrides an abstract one, which has no original"
                )
            return self._names[inside.original]
        if seen := package.visible.get(symbol):
            return self._names[seen.component.bound]
        if symbol.arity is not None and (
            function := package.sheet.functions.get((symbol.name, symbol.arity))
        ):
            return self._bind(symbol._replace(arity=len(function.params)), site, package, inside)
        if (other := self._holders.get(symbol)) and symbol.kind in _UNDECLARED:
            hint = f"the one at {other.site.location} is private to its package, or has not been accepted"
            raise site.error(_UNDECLARED[symbol.kind], f"{symbol} is not visible here", hint)
        if symbol.name.uri == XSL and symbol.kind == "attribute-set":
            raise site.error(
                "XTSE0710", "xsl:original has a meaning only in an attribute set that overrides one"
            )
        return symbol.name

    def _sheet(self, package: Package, lowest: int) -> ast.Stylesheet:
        """With linked names, and with template rules that rank above those of all the packages before."""
        sheet = package.sheet
        components = {declaration(sheet, symbol): one for symbol, one in package.own.items()}
        modes = {own.name: self._names[one] for own, one in package.own.items() if own.kind == "mode"}
        modes[UNNAMED_MODE] = self._unnamed(package)

        def linked(unit: Any) -> Any:
            if unit not in self._units:
                self._units[unit] = self._unit(unit, package, components.get(unit))
            return self._units[unit]

        for template in sheet.templates:
            named = (self._bind(Symbol("mode", one), template.site, package, None) for one in template.modes)
            self._units[template] = replace(
                linked(template),
                modes=tuple(modes.values() if ALL_MODES in template.modes else named),
                precedence=ast.Precedence(*(lowest + level for level in template.precedence)),
            )

        def by_name(units: Mapping[QName, U]) -> dict[QName, U]:
            return {one.name: one for one in map(linked, units.values())}

        def apart(units: Mapping[QName, U]) -> dict[QName, U]:
            suffix = f" {package.number}" if package.number else ""
            return {
                QName(name.uri, name.local + suffix, name.prefix): linked(one) for name, one in units.items()
            }

        return replace(
            sheet,
            templates=tuple(map(linked, sheet.templates)),
            named_templates=by_name(sheet.named_templates),
            variables=by_name(sheet.variables),
            functions={(linked(one).name, arity): linked(one) for (_, arity), one in sheet.functions.items()},
            attribute_sets=by_name(sheet.attribute_sets),
            keys=apart(sheet.keys),
            accumulators=apart(sheet.accumulators),
            modes={modes[name]: settings for name, settings in sheet.modes.items()},
            overridden=tuple(map(linked, sheet.overridden)),
        )

    def _unit(self, unit: ast.Unit, package: Package, component: Component | None) -> ast.Unit:
        def bind(symbol: Symbol, site: Site) -> QName:
            if symbol.name == CURRENT_MODE and isinstance(unit, ast.Function | ast.Variable):
                return self._unnamed(package)
            return self._bind(symbol, site, package, component)

        linked = bound_declaration(unit, bind)
        if component is None:
            return linked  # type: ignore[no-any-return]
        changes: dict[str, Any] = {"name": self._names[component]}
        failure = (
            ast.Failure(unit.site, "XTDE3052", f"{component.symbol} is abstract, and nothing overrides it"),
        )
        if isinstance(unit, ast.Function):
            changes["public"] = self._is_public(unit, package)
        if isinstance(unit, ast.Variable) and component.override:
            changes |= {"is_param": False, "required": False}
            if unit.is_param and unit.is_mandatory:
                lack = ast.Failure(
                    unit.site, "XTDE0050", f"the original of ${unit.name.lexical} has no value"
                )
                changes["content"] = ast.Content(unit.site, None, (lack,))
        if component.declared == "abstract":
            if isinstance(linked, ast.Template):  # no argument is looked at
                changes["params"] = tuple(replace(param, type=None) for param in linked.params)
            if isinstance(unit, ast.Variable):
                changes["content"] = ast.Content(unit.site, None, failure)
            else:
                changes |= (
                    {"parts": (((), failure),)} if isinstance(unit, ast.AttributeSet) else {"body": failure}
                )
        return replace(linked, **changes)  # type: ignore[no-any-return]

    def _view(self, package: Package) -> ast.Stylesheet:
        """A computed name finds the package's own component, overridden or not (section 3.5.3.6)."""
        sheet, variables = package.sheet, {}
        functions: dict[tuple[QName, int], ast.Function] = {}
        for symbol, (component, _) in package.visible.items():
            declaring = next(
                one for one in self._packages if one.number == component.site.scope.module.package
            )
            unit = declaration(declaring.sheet, symbol)
            if isinstance(unit, ast.Function) and component.declared != "abstract":
                arities = (arity for (_, arity), one in declaring.sheet.functions.items() if one is unit)
                functions |= {(symbol.name, arity): self._units[unit] for arity in arities}
            elif isinstance(unit, ast.Variable):
                variables[symbol.name] = self._units[unit]
        return replace(
            sheet,
            templates=(),
            named_templates={},
            attribute_sets={},
            overridden=(),
            functions=functions,
            variables=variables,
            keys={name: self._units[one] for name, one in sheet.keys.items()},
            accumulators={name: self._units[one] for name, one in sheet.accumulators.items()},
        )
