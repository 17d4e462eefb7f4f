"""Where several declarations have an element's name: which of them each of its trees is valid against.

The declarations' automata run side by side, so that attributes, children and text can depend on each other.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from xslt2xq.check import datatypes as d
from xslt2xq.check import regex as r
from xslt2xq.check import summary as g
from xslt2xq.check.regex import Regex
from xslt2xq.check.validation.attributes import AttributeCheck, Standing, cases, satisfies, types_in
from xslt2xq.check.validation.automata import Budget, Runner
from xslt2xq.check.validation.matching import Matcher
from xslt2xq.check.validation.simple_values import Writing, Written, prefixes_of
from xslt2xq.check.values import misfits
from xslt2xq.check.vocabulary.model import TEXT, Alternatives, Element
from xslt2xq.xpath.names import collapsed

Keys = frozenset[str]
_Question = tuple[g.Element, Keys]


class Fitting:
    def __init__(self, matcher: Matcher, indents: bool) -> None:
        self.matcher, self.indents, self.elements = matcher, indents, matcher.vocabulary.elements
        self.attributes, self.moves, self.leaves = (
            AttributeCheck(matcher),
            cache(self._moves),
            cache(g.leaves),
        )
        self.demands: list[tuple[g.Element, str]] = []
        """Each element that has to be valid against a declaration. The caller tests these, and reports."""
        self.doubts: dict[tuple[g.Element, str], None] = {}
        self._demanded: set[tuple[g.Element, str]] = set()
        self._answers: dict[_Question, set[Keys]] = {}
        self._settled: set[_Question] = set()
        self._open: set[_Question] = set()
        self._provisional: set[_Question] = set()
        self._guesses = self._growth = 0
        self.budget = Budget(limited=not matcher.vocabulary.is_dtd)

    def _moves(self, state: Regex[str]) -> dict[str, Regex[str]]:
        self.budget.spend(state.size)
        return r.derivatives(state)

    def demand(self, piece: g.Element, key: str) -> None:
        if (piece, key) not in self._demanded:
            self._demanded.add((piece, key))
            self.demands.append((piece, key))

    def outcomes(self, piece: g.Element, keys: Keys) -> set[Keys]:
        """Each tree is valid against all the declarations of one of these sets, or else a demand fails."""
        if len(keys) < 2:
            for key in keys:
                self.demand(piece, key)
            return {keys}
        question = (piece, keys)
        if question in self._open:
            self._guesses += 1
        elif question not in self._settled:
            self._answer(question)
        return set(self._answers[question])

    def _answer(self, question: _Question) -> None:
        """An element may hold itself. Then the answers so far are used, until they grow no more."""
        piece, keys = question
        known, outermost = self._answers.setdefault(question, set()), not self._open
        if question in self._provisional:
            self._guesses += 1
            return
        self._open.add(question)
        while True:
            guesses, growth = self._guesses, self._growth
            found = _Race(self, piece, keys).outcomes()
            found = {self._trusted(piece, fitting or self._blamed(piece, keys)) for fitting in found}
            self._growth += len(found - known)
            known |= found
            if not outermost or guesses == self._guesses or growth == self._growth:
                break
            self._provisional.clear()
        self._open.remove(question)
        (self._settled if guesses == self._guesses else self._provisional).add(question)
        if outermost:
            self._settled |= self._provisional
            self._provisional.clear()

    def _trusted(self, piece: g.Element, keys: Keys) -> Keys:
        sure = frozenset(key for key in keys if not self.elements[key].doubt)
        self.doubts.update(dict.fromkeys((piece, key) for key in sorted(keys) if not sure))
        return sure or keys

    def _blamed(self, piece: g.Element, keys: Keys) -> Keys:
        """For a tree that fits none: the nearest declaration, which will say what is wrong."""
        pieces = self.leaves(piece.content)

        def distance(key: str) -> int:
            declared = self.elements[key]
            held = [self.matcher.keys(one) for one in pieces if isinstance(one, g.Element)]
            strays = sum(keys.isdisjoint(declared.children.symbols) for keys in held)
            lacking = r.without(declared.children, lambda k: not any(k in keys for keys in held)) is r.NEVER
            return strays + lacking + len(list(self.attributes.faults(piece, declared, pieces)))

        self.demand(piece, nearest := min((key for key in self.elements if key in keys), key=distance))
        return frozenset({nearest})


class _State(NamedTuple):
    live: tuple[tuple[str, Regex[str]], ...]
    """The declarations that still fit, each with the children that it still wants."""
    standing: Standing | None
    """None once the attributes have ended."""
    written: Written


class _Race:
    def __init__(self, fitting: Fitting, element: g.Element, keys: Keys) -> None:
        self._fitting, self._element = fitting, element
        self._declared: Mapping[str, Element] = {key: fitting.elements[key] for key in sorted(keys)}
        self._rules = {key: _rules(declared) for key, declared in self._declared.items()}
        self._types = types_in(rule for rules in self._rules.values() for rule in rules)
        self._writing = Writing(fitting.leaves(element.content), fitting.indents)

    def outcomes(self) -> set[Keys]:
        start = _State(tuple((k, one.children) for k, one in self._declared.items()), frozenset(), Written())
        reached = Runner(self._step, self._fitting.budget).run(self._element.content, start)
        return {keys for state in reached if isinstance(state, _State) for keys in self._finish(state)}

    def _finish(self, state: _State) -> Iterable[Keys]:
        done = [(key, self._declared[key].value) for key, rest in self._closed(state).live if not rest.least]
        prefixes = prefixes_of(self._element)
        for value in cases(state.written.value):
            yield frozenset(key for key, type in done if type is None or not misfits(type, value, prefixes))

    def _closed(self, state: _State) -> _State:
        if (standing := state.standing) is None:
            return state
        kept = _keeping(state, lambda key: all(satisfies(rule, standing) for rule in self._rules[key]))
        return kept._replace(standing=None)

    def _step(self, state: Hashable, piece: g.Leaf) -> Iterable[Hashable]:
        assert isinstance(state, _State)
        if isinstance(piece, g.Opaque):
            return ()
        if isinstance(piece, g.Attribute):
            return [state] if state.standing is None else self._attribute(state, state.standing, piece)
        if isinstance(piece, g.Cause):
            return [state]
        state = self._closed(state)
        if isinstance(piece, g.Element):
            return self._child(state, piece)
        if any(self._declared[key].value not in (None, d.STRING) for key, _ in state.live):
            state = state._replace(written=self._writing.after(state.written, piece))
        if isinstance(piece, g.Text) and any(map(collapsed, piece.value.samples)):
            live = ((key, self._after_text(key, rest)) for key, rest in state.live)
            return [state._replace(live=tuple(entry for entry in live if entry[1] is not r.NEVER))]
        return [state]

    def _attribute(self, state: _State, standing: Standing, piece: g.Attribute) -> Iterable[_State]:
        check, element = self._fitting.attributes, self._element
        for value in cases(piece.value):
            one = replace(piece, value=value)
            refusing = {key for key, _ in state.live if check.fault(element, self._declared[key], one)}
            kept = _keeping(state, lambda key: key not in refusing)  # noqa: B023 (it is called at once)
            yield from (
                kept._replace(standing=after) for after in check.noted(element, self._types, standing, one)
            )

    def _after_text(self, key: str, rest: Regex[str]) -> Regex[str]:
        declared = self._declared[key]
        return rest if declared.mixed or declared.value else self._fitting.moves(rest).get(TEXT, r.NEVER)

    def _child(self, state: _State, piece: g.Element) -> Iterable[_State]:
        named = self._fitting.matcher.keys(piece)
        moves = [(key, self._fitting.moves(rest)) for key, rest in state.live]
        for keys in self._fitting.outcomes(
            piece, frozenset(k for _, own in moves for k in named if k in own)
        ):
            live = ((key, r.choice(own[k] for k in sorted(keys) if k in own)) for key, own in moves)
            yield _State(tuple(entry for entry in live if entry[1] is not r.NEVER), None, Written())


def _keeping(state: _State, wanted: Callable[[str], bool]) -> _State:
    return state._replace(live=tuple(entry for entry in state.live if wanted(entry[0])))


def _rules(declared: Element) -> tuple[Alternatives, ...]:
    return (*declared.choices, (tuple(one for one in declared.attributes.values() if one.required),))
