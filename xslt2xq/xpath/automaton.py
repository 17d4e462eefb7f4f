"""Run the LALR tables that lark makes.

An operand passes through some twenty rules of precedence that leave it as it is. Lark's own loop spends most
of its time there, where this one takes them in a single step.
"""

from __future__ import annotations

import functools
from collections.abc import Container
from typing import Any

from xslt2xq.xpath.grammars import Production, Tables
from xslt2xq.xpath.tokens import Token

END = "$END"

_Move = tuple[int, int | Production | None]
"""The new top state, and the state that it shifts to, or its reduction, or None if it has neither."""


class UnexpectedTokenError(Exception):
    def __init__(self, token: Token, expected: list[str]) -> None:
        super().__init__(token)
        self.token, self.expected = token, expected


class Automaton:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.move = functools.cache(self._move)

    def _move(self, below: int, top: int, terminal: str) -> _Move:
        """For the two top states and a terminal, after all the rules that build nothing."""
        actions = self.tables.actions
        while (action := actions[top].get(terminal)) is not None and action < 0:
            rule = self.tables.productions[~action]
            if not (rule.inlined and rule.size == 1 and list(map(tuple, rule.parts)) == [(0, False)]):
                return top, rule
            top = actions[below][rule.symbol]
        return top, action


class Parse:
    """One run, which is fed a token at a time, and END last."""

    def __init__(self, automaton: Automaton, start: str, builder: object) -> None:
        """The builder has a method for each rule or alias, which takes a list of values."""
        self._automaton, self._builder, self._actions = automaton, builder, automaton.tables.actions
        self._last = automaton.tables.last[start]
        self._states = [automaton.tables.first[start]] * 2  # so that the top always has one below it
        self._values: list[Any] = []

    def choices(self) -> Container[str]:
        """The symbols that may come next."""
        return self._actions[self._states[-1]]

    def feed(self, token: Token) -> Any:
        """Returns the whole value, after END."""
        move, states, values = self._automaton.move, self._states, self._values
        while True:
            states[-1], action = move(states[-2], states[-1], token.type)
            if isinstance(action, int):
                states.append(action)
                values.append(token)
                return None
            if action is None:
                if token.type == END and states[-1] == self._last:
                    return values[-1]
                raise UnexpectedTokenError(token, list(filter(str.isupper, self._actions[states[-1]])))
            self._reduce(action)

    def _reduce(self, rule: Production) -> None:
        symbol, size, wanted, method, inlined = rule
        states, values = self._states, self._values
        first = len(values) - size
        parts: list[Any] = []
        for at, spliced in wanted:
            value: Any = None if at is None else values[first + at]
            if not spliced:
                parts.append(value)
            elif parts:
                parts += value
            else:  # a repetition grows in place
                parts = value
        if inlined and len(parts) == 1:
            values[first:] = parts
        else:
            values[first:] = [getattr(self._builder, method)(parts) if method else parts]
        states[first + 2 :] = [self._actions[states[first + 1]][symbol]]
