"""Which modes a package's template rules and instructions may name (sections 3.5.4 and 6.6)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.packages.components import Component, Package, Symbol
from xslt2xq.xslt.site import ALL_MODES, CURRENT_MODE, UNNAMED_MODE

Overrides = Mapping[int, Package]
"""For the site of each template in an xsl:override, by its identity: the package that is used."""


def _uses(sheet: ast.Stylesheet) -> Iterator[tuple[ast.Located, QName]]:
    for node in (sheet, *(node for unit in sheet.units() for node in traversal.walk(unit))):
        used = [mode for mode in (node.site.scope.default_mode,) if mode != UNNAMED_MODE]
        if isinstance(node, ast.Template):
            used += node.modes
        elif isinstance(node, ast.ApplyTemplates):
            used.append(node.mode)
        yield from ((node, mode) for mode in used if mode not in (ALL_MODES, CURRENT_MODE))


def undeclared_modes(package: Package, allowed: bool) -> dict[Symbol, Component]:
    """Those that are declared only by being used."""
    found = {}
    for node, mode in _uses(package.sheet):
        if mode not in package.sheet.modes and (symbol := Symbol("mode", mode)) not in package.visible:
            if not allowed:
                name = "the unnamed mode" if mode == UNNAMED_MODE else str(symbol)
                hint = 'add an xsl:mode, or declared-modes="no" on xsl:package'
                raise node.site.error("XTSE3085", f"{name} is not declared", hint)
            if mode != UNNAMED_MODE:
                found[symbol] = Component(symbol, node.site, None)
    return found


def check_rules(package: Package, overrides: Overrides) -> None:
    """Before the package's own components are added to those that it sees."""
    for template in package.sheet.templates:
        if template.match and (used := overrides.get(id(template.site))):
            _check_overriding(template, used, package)
            continue
        for mode in template.modes:
            if (symbol := Symbol("mode", mode)) in package.visible:
                hint = "put the rule into xsl:override, or hide the mode with xsl:accept"
                raise template.site.error("XTSE3050", f"{symbol} belongs to another package", hint)


def _check_overriding(template: ast.Template, used: Package, package: Package) -> None:
    site = template.site
    for mode in template.modes:
        if mode in (UNNAMED_MODE, ALL_MODES):
            raise site.error("XTSE3440", "a rule in xsl:override must name a mode of the used package")
        if (seen := used.visible.get(symbol := Symbol("mode", mode))) is None:
            raise site.error("XTSE3058", f"{used.name} does not have {symbol}")
        if seen.visibility != "public":
            raise site.error(
                "XTSE3060", f"{symbol} is {seen.visibility} in {used.name}, so it takes no rules"
            )
        if symbol not in package.visible or package.visible[symbol].component is not seen.component:
            raise site.error("XTSE3051", f"{symbol} cannot be both hidden and overridden")
    for node in traversal.walk(template):
        if isinstance(node, ast.NextMatch) and node.imports_only:
            raise node.site.error(
                "XTSE3460", "xsl:apply-imports cannot stand in xsl:override", "use xsl:next-match"
            )
