"""Lead from the generated stylesheet back to the lines and columns of the rule set."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from xslt2xq import reading
from xslt2xq.diagnostics import Diagnostic, Location, Pointer
from xslt2xq.rules import nodes as r
from xslt2xq.rules.markup import Code, Origin, Tag, pieces, spelled, tags
from xslt2xq.rules.source import Source
from xslt2xq.xslt.site import Site

_HINTS = {
    "condition": "the condition is tried on each way that the term matches; guard it, as with castable as",
    "selector": "this is tried on each node that could match",
}
_STATIC_HINTS = {"XPST0017": "a rule can call the functions of XPath 3.1 and XSLT 3.0"}
_IN_BRACES = "this is worked out for each node that the rule matches; narrow the match, or guard it with if"


@dataclass(frozen=True, kw_only=True)
class Generated(reading.Parsed):
    """A stylesheet whose lines are those of its rule set."""

    source_map: RuleMap

    def lines(self) -> list[str]:
        return self.source_map.source.lines

    def places(self) -> dict[Any, reading.Place]:
        places = map(reading.Place, self.source_map.lines)
        return dict(zip(self.tree.getroot().iter("*"), places, strict=True))


class RuleMap:
    """A site is known by its line, its tag and the value of its attribute."""

    def __init__(self, source: Source, root: Tag, prefix: str) -> None:
        self.source = source
        self.lines: list[int] = []
        """Of each element, in document order."""
        self._sites: dict[tuple[int, str, str | None], tuple[Origin, Code]] = {}
        for tag, origin in tags(root, Origin(0)):
            line, name = source.line(origin.start), tag.name if tag.is_literal else f"{prefix}:{tag.name}"
            self.lines.append(line)
            self._sites.setdefault((line, name, None), (origin, ""))
            for code in tag.attributes.values():
                self._sites.setdefault((line, name, _solid(spelled(code))), (origin, code))

    def location(self, site: Site) -> Location:
        at, hint, is_written = self._origin(site)
        line = self.source.line(at)
        pointer = Pointer(self.source.lines[line - 1], self.source.column(at), hint)
        return Location(self.source.name, line, pointer if is_written else None)

    def diagnostic(self, site: Site, code: str | None, message: str, hint: str | None) -> Diagnostic:
        hint = hint or _STATIC_HINTS.get(code or "")
        return self.source.diagnostic(self._origin(site).start, code, message, hint)

    def _origin(self, site: Site) -> Origin:
        element = self._sites.get((site.line, site.tag, None), (Origin(0), ""))
        origin, code = (
            self._sites.get((site.line, site.tag, _solid(site.value)), element) if site.attribute else element
        )
        # Layout moves what is in an attribute, so places in it are counted without whitespace.
        left = len(_solid(site.value[: site.offset]))
        for piece in pieces(code):
            solid = [at for at, character in enumerate(spelled([piece])) if not character.isspace()]
            if isinstance(piece, r.Expression) and left < len(solid):
                return Origin(piece.start + solid[max(left, 0)], _HINTS.get(piece.role, _IN_BRACES))
            left -= len(solid)
        return origin


def _solid(value: str) -> str:
    return "".join(value.split())
