"""Run a finite automaton over the summary graph, and keep a shortest way into each state that it reaches."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass

from xslt2xq.check import regex as r
from xslt2xq.check import summary as g
from xslt2xq.xslt import ast

Trail = tuple[g.Leaf, ...]
Reached = dict[Hashable, Trail]
_Key = tuple[g.Reference, Hashable]
_MOST_PERMUTED, _LONGEST_TRAIL, MOST_MOVES = 5, 64, 1_000_000


@dataclass(frozen=True)
class Stuck:
    """The state after a piece that may not stand where it does. Nothing leads out of it."""

    state: Hashable
    maker: ast.Located
    name: str


def _cost(trail: Trail) -> tuple[int, int]:
    """Few children first, and then few causes, though one is better than none."""
    causes = sum(isinstance(piece, g.Cause) for piece in trail)
    return len(trail) - causes, causes or 2


def _merge(into: Reached, more: Reached, before: Trail = ()) -> list[Hashable]:
    """The states that are new."""
    fresh = [state for state in more if state not in into]
    for state, rest in more.items():
        trail = (before + rest)[-_LONGEST_TRAIL:] if before else rest
        if state not in into or (trail != into[state] and _cost(trail) < _cost(into[state])):
            into[state] = trail
    return fresh


class Budget:
    """Interleaving, counts and rival declarations can each multiply an automaton's states."""

    def __init__(self, limited: bool = True) -> None:
        self._moves, self._limited = 0, limited

    def spend(self, moves: int = 1) -> None:
        self._moves += moves
        if self._limited and self._moves > MOST_MOVES:
            raise g.TooLarge(f"content with so many cases: the limit is {MOST_MOVES:,} moves")


class Runner:
    def __init__(
        self, step: Callable[[Hashable, g.Leaf], Iterable[Hashable]], budget: Budget | None = None
    ) -> None:
        """`step` gives no state where nothing more can be said of a path."""
        self._step = step
        self._budget = budget or Budget(limited=False)
        self._table: dict[_Key, Reached] = {}
        self._users: dict[_Key, dict[_Key, None]] = defaultdict(dict)
        self._pending: dict[_Key, None] = {}
        self._current: _Key | None = None
        self._done: dict[tuple[g.Output, Hashable], Reached] = {}

    def run(self, content: g.Output, state: Hashable) -> Reached:
        while True:
            reached = self._evaluate(None, content, state)
            if not self._pending:
                return reached
            while self._pending:
                key, _ = self._pending.popitem()
                if _merge(self._table[key], self._evaluate(key, key[0].content or r.NEVER, key[1])):
                    # Those that wait on it go last, so that each is run again as seldom as may be.
                    self._pending = self._users[key] | self._pending

    def _evaluate(self, key: _Key | None, content: g.Output, state: Hashable) -> Reached:
        self._current, self._done = key, {}
        return self._from(content, state)

    def _from(self, content: g.Output, state: Hashable) -> Reached:
        if isinstance(state, Stuck):
            return {state: ()}
        if (content, state) not in self._done:
            self._budget.spend()
            self._done[content, state] = self._advance(content, state)
        return self._done[content, state]

    def _advance(self, content: g.Output, state: Hashable) -> Reached:
        found: Reached = {}
        match content:
            case r.Symbol(value=g.Reference() as reference):
                key = (reference, state)
                if key not in self._table:
                    self._table[key], self._pending[key] = {}, None
                if self._current:
                    self._users[key][self._current] = None
                return self._table[key]
            case r.Symbol(value=piece):
                found = dict.fromkeys(
                    self._step(state, piece), () if isinstance(piece, g.Attribute) else (piece,)
                )
            case r.Choice():
                for part in content.parts:
                    _merge(found, self._from(part, state))
            case r.Star():
                return self._closure(content.parts, state)
            case r.Unordered():
                return self._permute(content.parts, state)
            case _:
                found = {state: ()}
                for part in content.parts:
                    found = self._then(found, part)
        return found

    def _then(self, reached: Reached, content: g.Output) -> Reached:
        found: Reached = {}
        for state, trail in reached.items():
            _merge(found, self._from(content, state), trail)
        return found

    def _closure(self, parts: tuple[g.Output, ...], start: Hashable) -> Reached:
        found: Reached = {start: ()}
        pending = [start]
        for state in pending:
            for part in parts:
                pending += _merge(found, self._from(part, state), found[state])
        return found

    def _permute(self, parts: tuple[g.Output, ...], start: Hashable) -> Reached:
        states = self._closure(parts, start)
        if not all(self._from(part, start) for part in parts):
            return {state: trail for state, trail in states.items() if isinstance(state, Stuck)}
        active = [part for part in parts if any(self._from(part, s).keys() - {s} for s in states)]
        if len(active) > _MOST_PERMUTED:
            return states
        after: list[Reached] = [{start: ()}]  # by the set of parts that have run
        for used in range(1, 1 << len(active)):
            after.append({})
            for at, part in enumerate(active):
                if used >> at & 1:
                    _merge(after[used], self._then(after[used ^ 1 << at], part))
        return after[-1]
