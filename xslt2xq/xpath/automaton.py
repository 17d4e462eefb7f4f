"""Run the LALR tables that lark makes.

An operand passes through some twenty rules of precedence that leave it as it is. Lark's own loop spends most
of its time there, where this one takes them in a single step.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from lark import Lark
from lark.grammar import Rule

from xslt2xq.xpath.tokens import Token

END = "$END"


class UnexpectedTokenError(Exception):
    def __init__(self, token: Token, expected: list[str]) -> None:
        super().__init__(token)
        self.token, self.expected = token, expected


class _Reduction(NamedTuple):
    symbol: str
    size: int
    build: Callable[[list[Any]], Any]


_Move = tuple[int, int | _Reduction | None]
"""The new top state, and the state that it shifts to, or its reduction, or None if it has neither."""


class Automaton(dict[tuple[int, int, str], _Move]):
    """The move for the two top states and a terminal, after all the rules that build nothing."""

    def __init__(self, parser: Lark, start: str) -> None:
        tables = parser.parse_interactive("", start).parser_state.parse_conf
        self.first, self.last = tables.start_state, tables.end_state
        self.actions: Mapping[int, Mapping[str, tuple[object, Any]]] = tables.states
        """For each state and symbol: the next state, or a rule to reduce by."""
        self._callbacks: Mapping[Any, Any] = tables.callbacks

    def __missing__(self, key: tuple[int, int, str]) -> _Move:
        self[key] = self._move(*key)
        return self[key]

    def _move(self, below: int, top: int, terminal: str) -> _Move:
        while terminal in self.actions[top]:
            action = self.actions[top][terminal][1]
            if not isinstance(action, Rule):
                return top, action
            symbol = str(action.origin.name)
            if not _passes_on(action):
                return top, _Reduction(symbol, len(action.expansion), self._callbacks[action])
            top = self.actions[below][symbol][1]
        return top, None


def _passes_on(rule: Rule) -> bool:
    """Whether it is marked with `?`, and consists of one other rule that lark does not splice in."""
    if not rule.options.expand1 or rule.alias or len(rule.expansion) != 1 or any(rule.options.empty_indices):
        return False
    return not rule.expansion[0].is_term and not rule.expansion[0].name.startswith("_")


class Parse:
    """One run, which is fed a token at a time, and END last."""

    def __init__(self, automaton: Automaton) -> None:
        self._automaton = automaton
        self._states = [automaton.first] * 2  # so that the top always has one below it
        self._values: list[Any] = []

    def choices(self) -> Mapping[str, object]:
        """The symbols that may come next."""
        return self._automaton.actions[self._states[-1]]

    def feed(self, token: Token) -> Any:
        """Returns the whole value, after END."""
        automaton, states, values = self._automaton, self._states, self._values
        while True:
            states[-1], action = automaton[states[-2], states[-1], token.type]
            if isinstance(action, int):
                states.append(action)
                values.append(token)
                return None
            if action is None:
                if token.type == END and states[-1] == automaton.last:
                    return values[-1]
                raise UnexpectedTokenError(token, [symbol for symbol in self.choices() if symbol.isupper()])
            symbol, size, build = action
            at = len(values) - size
            values[at:] = [build(values[at:])]
            states[at + 2 :] = [automaton.actions[states[at + 1]][symbol][1]]
