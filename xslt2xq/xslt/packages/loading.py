"""Load a package with all that it uses, and settle which components it can see."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from xslt2xq import reading
from xslt2xq.options import Options
from xslt2xq.xslt.declarations import parse_stylesheet
from xslt2xq.xslt.elements import Element, Remark
from xslt2xq.xslt.modules import Declaration, Modules, Principal, load_modules
from xslt2xq.xslt.packages import modes, signatures, visibility
from xslt2xq.xslt.packages.components import Component, Package, Seen, Symbol, symbol_of
from xslt2xq.xslt.packages.library import Library, package_version
from xslt2xq.xslt.packages.versions import parse_ranges
from xslt2xq.xslt.site import Reporter

MAX_PACKAGES = 200
"""A package counts each time it is used."""
MAX_PACKAGE_DEPTH = 30


class PackageLoader:
    def __init__(self, options: Options, reporter: Reporter) -> None:
        self._options, self._reporter, self._library = options, reporter, Library(options, reporter)
        self._packages: list[Package] = []
        self._open: list[tuple[str, str]] = []

    def load(self, principal: Principal) -> Package:
        # Static parameters are local to a package, and the caller knows only the top-level one.
        options = replace(self._options, static_params={}) if self._packages else self._options
        modules = load_modules(principal._replace(package=len(self._packages)), options, self._reporter)
        root = modules.package
        package = Package(len(self._packages), (root and root.token("name")) or principal.name)
        self._packages.append(package)
        self._open.append((package.name, str(package_version(root)) if root else ""))
        if len(set(self._open)) < len(self._open):
            cycle = " -> ".join(name for name, _ in self._open[self._open.index(self._open[-1]) :])
            raise modules.root.error("XTSE3005", f"a package depends on itself: {cycle}")
        declarations: list[Declaration] = []
        overrides: dict[int, Package] = {}
        for declaration in modules.declarations:
            if declaration.element.xsl == "use-package":
                inner = self._use(declaration, package, modules)
                overrides |= dict.fromkeys((id(one.element.site) for one in inner), package.used[-1])
                declarations += inner
            declarations.append(declaration)
        self._open.pop()
        self._declare(package, [one.element for one in declarations if id(one.element.site) not in overrides])
        sets = [symbol.name for symbol in package.visible if symbol.kind == "attribute-set"]
        package.sheet = parse_stylesheet(modules._replace(declarations=declarations), self._reporter, sets)
        self._settle(package, modules, overrides)
        return package

    def _use(self, declaration: Declaration, package: Package, modules: Modules) -> list[Declaration]:
        """Accept the used package's components, and return the declarations that override some."""
        element = declaration.element
        if declaration.precedence.own != modules.precedence:
            raise element.site.error("XTSE3008", "xsl:use-package cannot stand in an imported module")
        package.used.append(used := self._used(element))
        found, overridden, comment = [], set[Symbol](), None
        for override in element.named("override"):
            override.validate()
            for child in override.children:
                if isinstance(child, Element):
                    child.validate()
                    found.append(Declaration(child, declaration.precedence, comment))
                    if symbol := symbol_of(child):
                        _override(symbol, child, used, package)
                        overridden.add(symbol)
                comment = child.text if isinstance(child, Remark) else None
        for symbol, seen in visibility.accepted(used, element.named("accept"), overridden).items():
            if other := package.visible.get(symbol):
                raise element.site.error("XTSE3050", f"{symbol} is accepted twice", _other(other))
            package.visible[symbol] = seen
        return found

    def _used(self, element: Element) -> Package:
        name, ranges = element.token("name") or "", element.attributes.get("package-version", "*")
        if not parse_ranges(ranges):
            message = "a range of versions looks like 2.1, 2.*, 2.1+, 1 to 2.* or *, or a list of them"
            raise element.at("package-version").error("XTSE0020", message)
        if len(self._packages) > MAX_PACKAGES or len(self._open) > MAX_PACKAGE_DEPTH:
            raise element.site.error(
                None, f"past the limit of {MAX_PACKAGES} packages, {MAX_PACKAGE_DEPTH} deep"
            )
        path: Path = self._library.find(
            name, ranges, lambda text, hint: element.at("name").error("XTSE3000", text, hint)
        )
        parsed = reading.read_xml(path, confine=self._options.folder, manner=self._options.manner)
        return self.load(Principal(parsed, str(path), reading.file_uri(path)))

    def _declare(self, package: Package, elements: list[Element]) -> None:
        """By rising import precedence, so the last of a name is the component."""
        overriding = dict(package.own)
        for element in elements:
            if (symbol := symbol_of(element)) is None:
                continue
            if other := overriding.get(symbol):
                code = "XTSE0770" if symbol.kind == "function" else "XTSE3055"  # both rules are broken
                raise other.site.error(code, f"{symbol} is declared again at {element.site.location}")
            earlier = package.own.get(symbol) if symbol.kind in ("mode", "attribute-set") else None
            declared = element.token("visibility") or (earlier.declared if earlier else None)
            if element.xsl in ("variable", "param") and element.flag("static"):
                declared = "private"
            package.own[symbol] = Component(symbol, element.site, element, declared)
        for symbol, component in package.own.items():
            if seen := package.visible.get(symbol):
                code = "XTSE3055" if component.original else "XTSE3050"
                raise component.site.error(code, f"{symbol} is also accepted from a package", _other(seen))

    def _settle(self, package: Package, modules: Modules, overrides: modes.Overrides) -> None:
        root = modules.package
        if package.number and package.sheet.context_item.use == "required":
            raise modules.root.error("XTTE0590", "a library package has no global context item to require")
        if package.used:
            modes.check_rules(package, overrides)
        for symbol, component in package.own.items():
            if original := component.original:
                theirs = self._packages[original.site.scope.module.package].sheet
                new, old = (signatures.declaration(sheet, symbol) for sheet in (package.sheet, theirs))
                signatures.check_signature(component, new, old)
        if root or package.used:
            package.own |= modes.undeclared_modes(package, not (root and root.flag("declared-modes", True)))
        if root:
            exposing = (one.element for one in modules.declarations if one.element.xsl == "expose")
            package.visible |= visibility.exposed(package.own, exposing)
        else:
            package.visible |= {symbol: Seen(one, one.declared) for symbol, one in package.own.items()}


def _override(symbol: Symbol, element: Element, used: Package, package: Package) -> None:
    if other := package.own.get(symbol):
        raise element.site.error("XTSE3055", f"{symbol} is overridden again at {other.site.location}")
    if (seen := used.visible.get(symbol)) is None:
        raise element.site.error(
            "XTSE3058", f"{used.name} does not have {symbol}, so it cannot be overridden"
        )
    if seen.visibility not in ("public", "abstract"):
        raise element.site.error(
            "XTSE3060", f"{symbol} is {seen.visibility} in {used.name}, and cannot be overridden"
        )
    component = Component(symbol, element.site, element, element.token("visibility"), seen.component)
    package.own[symbol] = seen.component.override = component


def _other(seen: Seen) -> str:
    return f"the other is at {seen.component.site.location}; xsl:accept can hide it"
