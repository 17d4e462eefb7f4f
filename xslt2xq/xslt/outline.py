"""Which declaration of a stylesheet a line lies in, for naming it in a run-time error."""

from __future__ import annotations

import bisect
from collections.abc import Iterable

from xslt2xq.diagnostics import Location
from xslt2xq.xslt import ast, traversal


class Outline:
    def __init__(self, sheets: Iterable[ast.Stylesheet]) -> None:
        self._names: dict[tuple[str, int], str | None] = {}
        for ports, unit in ((sheet.ports, unit) for sheet in sheets for unit in sheet.units()):
            if ports:  # the lines of a pipeline lie in no declaration, not even in an inline one above
                self._names |= {
                    (one.site.scope.module.file, one.site.line): None for one in traversal.walk(unit)
                }
                continue
            if unit.site.scope.module.source_map:
                continue  # its author never saw these declarations
            start, name = (unit.site.scope.module.file, unit.site.line), _name(unit)
            # Of two that start on one line, there is no telling which is meant.
            self._names[start] = name if self._names.get(start, name) == name else None
        self._starts = sorted(self._names)

    def describe(self, place: Location) -> str | None:
        at = bisect.bisect_right(self._starts, (place.file, place.line or 0)) - 1
        return self._names[self._starts[at]] if at >= 0 and self._starts[at][0] == place.file else None


def _name(unit: ast.Unit) -> str:
    match unit:
        case ast.Template(name=name, match=pattern):
            if name or not pattern:
                return f'template name="{name.lexical if name else ""}"'
            return f'template match="{" ".join(pattern.site.value.split())}"'
        case ast.Variable():
            return f"{'parameter' if unit.is_param else 'variable'} ${unit.name.lexical}"
        case ast.Function():
            return f"function {unit.name.lexical}"
        case ast.Key():
            return f"key {unit.name.lexical}"
        case ast.AttributeSet():
            return f"attribute set {unit.name.lexical}"
    return f"accumulator {unit.name.lexical}"
