"""Keep a schema's wildcards from hiding a mistyped name, or a missing prefix."""

from __future__ import annotations

from functools import cached_property

from xslt2xq.check.schema import Schema
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.xpath.nodes import NodeTest


class SpellingSchema(Schema):
    """For warnings alone: a wildcard does not admit an undeclared name that is nearly a declared one."""

    @cached_property
    def _declared(self) -> dict[tuple[str, str], set[str]]:
        found: dict[tuple[str, str], set[str]] = {}
        for type in self.types:
            for uri in type.uris:
                found.setdefault((type.kind, uri), set()).add(type.local)
        return found

    def _admits(self, index: int, test: NodeTest) -> bool:
        wild = self.types[index].names is not None
        return super()._admits(index, test) and not (wild and self._is_slip(test))

    def _is_slip(self, test: NodeTest) -> bool:
        if test.uri is None or test.local is None:
            return False
        neighbours = self._declared.get((test.kind, test.uri), set())
        if neighbours:
            return test.local not in neighbours and did_you_mean(test.local, neighbours) is not None
        elsewhere = (names for (kind, _), names in self._declared.items() if kind == test.kind == "element")
        return not test.uri and any(test.local in names for names in elsewhere)
