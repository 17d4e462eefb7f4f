"""Which attributes of a set are sure to be overridden, so that the query need not find out."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from xslt2xq.analysis.made_names import constant_name
from xslt2xq.analysis.program import Program
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast


class Use(NamedTuple):
    attribute_set: ast.AttributeSet
    overridden: frozenset[QName]


Part = Use | ast.Instruction


class AttributeSets:
    def __init__(self, program: Program) -> None:
        self._sets, self._inside = program.sheet.attribute_sets, program.scopes.inside
        self._resolved: dict[ast.AttributeSet, tuple[list[Part], frozenset[QName]]] = {}

    def uses(self, names: Iterable[QName], later: Iterable[QName] = ()) -> list[Use]:
        """Of the sets in turn, where attributes with the `later` names are sure to follow."""
        parts, _ = self._resolve(list(names), frozenset(later))
        return [part for part in parts if isinstance(part, Use)]

    def parts(self, attribute_set: ast.AttributeSet) -> list[Part]:
        return self._content(attribute_set)[0]

    def _content(self, attribute_set: ast.AttributeSet) -> tuple[list[Part], frozenset[QName]]:
        if attribute_set not in self._resolved:
            written: list[QName | ast.Instruction] = []
            for used, body in attribute_set.parts:
                written += used
                written += body
            # An attribute that is overridden must still send its message.
            speaks = any(type(node) is ast.Message for node in self._inside[attribute_set])
            self._resolved[attribute_set] = self._resolve(written, frozenset(), drops=not speaks)
        return self._resolved[attribute_set]

    def _resolve(
        self, written: list[QName | ast.Instruction], later: frozenset[QName], *, drops: bool = True
    ) -> tuple[list[Part], frozenset[QName]]:
        """The parts that count, and the names that are sure to be made."""
        parts: list[Part] = []
        for one in reversed(written):
            if isinstance(one, QName):
                _, names = self._content(self._sets[one])
                parts.append(Use(self._sets[one], names & later))
                later |= names
            elif not (name := isinstance(one, ast.Attribute) and constant_name(one)):
                parts.append(one)
            elif name not in later or not drops:
                parts.append(one)
                later |= {name}
        return parts[::-1], later
