"""The types of node that an expression can select, as one mask. Order and number are left out, for speed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.analysis.program import Program
from xslt2xq.check.lookups import key_named
from xslt2xq.check.schema import OTHER, OTHER_ROOT, ROOT, VALUE, Schema, members
from xslt2xq.check.static_types import StaticTypes
from xslt2xq.patterns.parts import match_set
from xslt2xq.xpath import evaluation
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.functions import NODE_SET
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xslt import ast

ATOMS = 1 << VALUE


class Place(NamedTuple):
    focus: int
    current: int
    variables: Mapping[QName, int]

    def visiting(self, items: int) -> Place:
        return Place(items, items, self.variables)

    def bind(self, name: QName, items: int) -> Place:
        return self._replace(variables={**self.variables, name: items})


@dataclass
class Traffic:
    """All that a step, or a comparison with a string, was ever given and ever let through."""

    part: x.Step | x.Binary
    given: int = 0
    passed: int = 0


class Selector:
    def __init__(self, program: Program, schema: Schema, global_value: Callable[[QName], int]) -> None:
        self._program, self._schema, self._global_value = program, schema, global_value
        self._static_types = StaticTypes(program)
        self.traffic: dict[ast.XPath, dict[int, Traffic]] = {}
        self._keys: dict[QName, int] = {}
        self._xpath: ast.XPath

    def select(self, xpath: ast.XPath, place: Place) -> int:
        outer, self._xpath = getattr(self, "_xpath", xpath), xpath
        found = self._select(xpath.tree, place)
        self._xpath = outer
        return found

    def _note(self, part: x.Step | x.Binary, given: int, passed: int) -> None:
        traffic = self.traffic.setdefault(self._xpath, {}).setdefault(id(part), Traffic(part))
        traffic.given |= given
        traffic.passed |= passed

    def _select(self, expr: x.Expr, place: Place) -> int:
        schema, found = self._schema, 0
        match expr:
            case x.Literal():
                return ATOMS
            case x.VarRef(name):
                return place.variables[name] if name in place.variables else self._global_value(name)
            case x.Symbol("."):
                return place.focus
            case x.Symbol("/"):
                return self._roots(place.focus)
            case x.Step(axis, test, predicates):
                found = schema.axis(axis, place.focus) & schema.passing(test).may
                self._note(expr, place.focus, found)
                for predicate in predicates:
                    found = self._filter(found, predicate, place)
                return found
            case x.Path(left, right):
                start = self._select(left, place)
                return start and self._select(right, place._replace(focus=start))
            case x.Filter(base, predicate):
                return self._filter(self._select(base, place), predicate, place)
            case x.Chain("|", operands) | x.Sequence(operands):
                for operand in operands:
                    found |= self._select(operand, place)
                return found
            case x.Call(name, ()) if name.uri == FN and name.local == "current":
                return place.current
            case x.Binary(op) if op in x.GENERAL_COMPARISONS:
                self._may_hold(expr, place)
                return ATOMS
            case x.Binary("!") | x.Call(evaluation.FOCUSED):
                return schema.everything
            case x.Call() | x.Chain() | x.Binary() | x.Unary() | x.If() | x.TypeOp():
                for operand in x.children(expr):
                    self._select(operand, place)
                if isinstance(expr, x.Call) and (called := self._call(expr, place)) is not None:
                    return called
        kinds = self._static_types(expr, self._xpath.site.scope.semantics.xpath1).kinds
        return schema.everything if kinds & (t.NODE | t.FUNCTION) else ATOMS

    def _roots(self, focus: int) -> int:
        return bool(focus & ~OTHER) << ROOT | bool(focus & OTHER) << OTHER_ROOT

    def _call(self, call: x.Call, place: Place) -> int | None:
        if call.name in NODE_SET:
            return self._select(call.args[0], place) | OTHER
        match call.name.local if call.name.uri == FN else None, call.args:
            case "key", (x.Literal(text), _) if not place.focus & OTHER:
                key = key_named(self._program.sheet, text, self._xpath.site.scope)
                return self._keyed(key) if key else None
            case "id", (_,):
                return (
                    self._schema.axis("descendant", self._roots(place.focus)) & self._schema.kinds["element"]
                )
            case "document" | "doc", _:
                return OTHER
        return None

    def _keyed(self, key: ast.Key) -> int:
        if key.name not in self._keys:
            self._keys[key.name], found = self._schema.everything, 0
            for part in key.parts:
                anywhere = Place(1 << ROOT, self._schema.everything, {})
                found |= self.select(ast.XPath(part.site, match_set(part.match.tree)), anywhere)
            self._keys[key.name] = found
        return self._keys[key.name]

    def _filter(self, items: int, predicate: x.Expr, place: Place) -> int:
        return items if items and self._may_hold(predicate, place._replace(focus=items)) else 0

    def _may_hold(self, test: x.Expr, place: Place) -> bool:
        match test:
            case x.Chain("and" | "or" as op, operands):
                return (all if op == "and" else any)([self._may_hold(operand, place) for operand in operands])
            case x.Binary(op, left, right) if op in x.GENERAL_COMPARISONS:
                items = self._select(left, place)
                self._select(right, place)
                if not isinstance(right, x.Literal):
                    return True
                if op == "=" and right.type == "string" and items:
                    possible = any(_may_equal(self._schema, type, right.value) for type in members(items))
                    self._note(test, items, possible)
                    return possible
                return bool(items)
        return bool(self._select(test, place))


def _may_equal(schema: Schema, type: int, text: str) -> bool:
    attribute = schema.types[type].attribute
    return not attribute or not attribute.allowed or text in attribute.allowed
