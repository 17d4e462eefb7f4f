"""A variable that is converted in several places is converted once, and so is a name made from global ones.

rt:string($page.width) ... rt:string($page.width)   ->   $local:page.width-as-string
rt:equal($paper, "A4") ... rt:equal($paper, "A5")   ->   $local:paper-as-text = "A4" ...
$debug ! rt:number(.) != 0                          ->   $local:debug-is-not-0
rt:to-number($n) = 1 ... rt:to-number($n) = 2       ->   let $n-as-number := rt:to-number($n) ...
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.declared import changed, roots_of
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.places import Change, Place, place_of

_CONVERSIONS = {
    "string": "string",
    "to-string": "string",
    "number": "number",
    "to-number": "number",
    "libxslt-spelled": "spelled",
    "copy-of": "nodes",
    "as-strays": "content",
    "fragment": "fragment",
    "link": "link",
    "name": "name",
}
_COMPARISONS = {"equal": "=", "unequal": "!="}
_WANTED = frozenset(QName(RUNTIME, name) for name in (*_CONVERSIONS, *_COMPARISONS))
_WORDS = {"=": "is", "!=": "is-not", "<": "below", "<=": "at-most", ">": "above", ">=": "at-least"}


class _Subject(NamedTuple):
    name: QName
    binder: Place | None
    """None for a global variable."""


class _Test(NamedTuple):
    """A comparison with a literal."""

    place: Place
    op: str
    literal: str


def convert_once(stage: Translated) -> Translated | None:
    # Nothing can catch an error in a global variable.
    if stage.facts.catches_errors or not stage.facts.sheet.site.scope.semantics.xpath1:
        return None
    return _Sharer(stage).run()


class _Sharer:
    def __init__(self, stage: Translated) -> None:
        self._stage, self._roots = stage, roots_of(stage)
        self._globals = {variable.name for variable in stage.variables}
        self._conversions: dict[tuple[_Subject, x.Expr, str], dict[Place, None]] = defaultdict(dict)
        self._comparisons: dict[_Subject, dict[_Test, None]] = defaultdict(dict)
        self._changes: dict[Place, Change] = {}
        self._variables: dict[QName, q.Variable] = {}
        self._lets: dict[Place, list[tuple[int, x.Let]]] = defaultdict(list)

    def run(self) -> Translated | None:
        for root in self._roots:
            if _WANTED.isdisjoint(q.inventory(root.node).mentions):
                continue
            for trail in root.trails(x.Call):
                if trail[0].name in _WANTED:
                    self._note(place_of(trail))
        for (subject, _, kind), places in self._conversions.items():
            tests = [test for place in places if (test := _test_of(place))]
            if len(tests) == len(places) and len({test[1:] for test in tests}) == 1:
                self._share_test(subject, tests)
            elif len(places) > 1:
                self._share(subject, f"as-{kind}", list(places))
        for subject, comparisons in self._comparisons.items():
            for group in _alike(list(comparisons)):
                self._share_comparisons(subject, group)
        if not self._changes:
            return None
        for place, lets in self._lets.items():
            self._changes[place] = _binding(lets, isinstance(place.node, x.Flwor), self._changes.get(place))
        stage = changed(self._stage, self._roots, self._changes)
        return replace(stage, variables=(*stage.variables, *self._variables.values()))

    def _note(self, place: Place) -> None:
        call: x.Call = place.node
        if op := _COMPARISONS.get(call.name.local):
            for value, other in (call.args, reversed(call.args)):
                is_text = isinstance(other, x.Literal) and other.type == "string"
                if is_text and (subject := self._variable(value, place)):
                    self._comparisons[subject][_Test(place, op, other.value)] = None  # type: ignore[attr-defined]
            return
        kind, operand = _CONVERSIONS[call.name.local], call.args[0]
        match place.parent:
            case Place(node=x.Binary("!", items, each)) if each is call and operand is x.CONTEXT_ITEM:
                place, kind, operand = place.parent, kind.removesuffix("s") + "s", items
        subject = self._variable(_without_first(operand), place) if len(call.args) == 1 else None
        if subject := subject or self._made_of_globals(place):
            self._conversions[subject, place.node, kind][place] = None

    def _variable(self, value: x.Node, place: Place) -> _Subject | None:
        if not isinstance(value, x.VarRef) or (q.is_generated(value.name) and not q.is_unique(value.name)):
            return None
        if (binder := place.binder(value.name)) is None:
            return _Subject(value.name, None) if value.name in self._globals else None
        # A let may be worked out though no use is reached, and later versions have values without a text.
        if not self._stage.facts.program.semantics.fragments:
            return None
        holder = binder.parent.node if binder.parent else binder.node
        is_clause = isinstance(holder, x.Flwor) and isinstance(binder.node, x.Clause)
        return _Subject(value.name, binder) if is_clause or isinstance(binder.node, q.Function) else None

    def _made_of_globals(self, place: Place) -> _Subject | None:
        subjects = []
        for node in x.walk(place.node):
            converts = isinstance(node, x.Call) and (node.name in _WANTED or b.is_call(node, "concat"))
            if not converts and not isinstance(node, x.Literal):
                if (subject := self._variable(node, place)) is None or subject.binder:
                    return None
                subjects.append(subject)
        return min(subjects, key=lambda one: one.name.uri == LOCAL, default=None)

    def _share(self, subject: _Subject, suffix: str, places: list[Place]) -> None:
        name = self._declare(subject, suffix, places[0].node, places)

        def change(value: x.Expr) -> x.Expr:
            if name in self._variables:  # by now, what it is made from may have a variable too
                self._variables[name] = replace(self._variables[name], value=value)
            return x.VarRef(name)

        self._changes.update(dict.fromkeys(places, change))

    def _share_test(self, subject: _Subject, tests: list[_Test]) -> None:
        """A setting is often asked for each node, so a single test of one is worth a variable too."""
        place, op, literal = tests[0]
        if len(tests) > 1 or (subject.binder is None and isinstance(place.root.node, q.Function)):
            word = "-".join(re.findall("[A-Za-z0-9]+", literal)[:3]) if literal else "empty"
            self._share(subject, f"{_WORDS[op]}-{word or 'that'}", [test.place for test in tests])

    def _share_comparisons(self, subject: _Subject, tests: list[_Test]) -> None:
        if len({test[1:] for test in tests}) == 1:
            return self._share_test(subject, tests)
        value = b.rt("as-text", subject.name, b.sequence(sorted({test.literal for test in tests} - {""})))
        name = self._declare(subject, "as-text", value, [test.place for test in tests])
        for place, op, literal in tests:
            self._changes[place] = _constantly(b.binary(name, op, literal))

    def _declare(self, subject: _Subject, suffix: str, value: x.Expr, uses: list[Place]) -> QName:
        hint = f"{subject.name.local}-{suffix}"
        if subject.binder is None:
            name = self._stage.names.fresh(hint)
            self._variables[name] = q.Variable(name, value, origin=getattr(value, "origin", None))
        else:
            name, (place, at) = self._stage.names.variable(hint), _room_for_a_let(uses)
            self._lets[place].append((at, x.Let(name, value)))
        return name


def _without_first(value: x.Expr) -> x.Expr:
    return value.base if isinstance(value, x.Filter) and value.predicate == b.expr(1) else value


def _test_of(conversion: Place) -> _Test | None:
    match conversion.parent:
        case Place(node=x.Binary(op, _, x.Literal(literal))) as place if op in _WORDS:
            return _Test(place, op, literal)
    return None


def _constantly(result: x.Expr) -> Change:
    return lambda _: result


def _alike(tests: list[_Test]) -> Iterable[list[_Test]]:
    """The groups that one value can serve. No strings equal each of two texts and differ from neither."""
    several = len({test.literal for test in tests} - {""}) > 1
    groups: dict[str, list[_Test]] = defaultdict(list)
    for test in tests:
        groups[test.literal if several and test.op == "!=" else ""].append(test)
    return groups.values()


def _room_for_a_let(uses: list[Place]) -> tuple[Place, int]:
    """The innermost branch that holds all the uses, or a FLWOR and the number of clauses to stay before."""
    ways = [dict(use.upwards()) for use in uses]
    for place, child in ways[0].items():
        if not all(place in way for way in ways):
            continue
        if isinstance(place.node, x.Flwor):
            return place, min(place.clauses_before(way[place]) for way in ways)
        if _is_branch(child.node, place.node) and all(way[place] is child for way in ways):
            return child, 0
    raise AssertionError("a variable is bound by a FLWOR or a function")


def _is_branch(child: x.Node, parent: x.Node) -> bool:
    match parent:
        case x.If(test) | q.Switch(test):
            return child is not test and isinstance(child, x.Expr)
        case q.Case(result):
            return child is result
    return isinstance(parent, q.Function)


def _binding(lets: list[tuple[int, x.Let]], among_clauses: bool, before: Change | None) -> Change:
    def change(node: x.Expr) -> x.Expr:
        if not among_clauses:
            return b.flwor([let for _, let in lets], before(node) if before else node)
        assert isinstance(node, x.Flwor)
        clauses = list(node.clauses)
        for at, let in sorted(lets, key=lambda pair: pair[0], reverse=True):
            clauses.insert(at, let)
        return x.Flwor(tuple(clauses), node.result)

    return change
