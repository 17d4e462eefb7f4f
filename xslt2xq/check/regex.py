"""Regular expressions over any symbols: content models, selections and what templates write.

Equal expressions are one object, so they compare and hash in constant time.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T", bound=Hashable, covariant=True)
A = TypeVar("A", bound=Hashable)
B = TypeVar("B", bound=Hashable)

MANY = 5
"""Lengths are counted up to here."""


@dataclass(frozen=True, eq=False, repr=False)
class Regex(Generic[T]):
    parts: tuple[Regex[T], ...]
    least: int
    most: int

    @cached_property
    def symbols(self) -> tuple[T, ...]:
        if isinstance(self, Symbol):
            return (self.value,)
        return tuple(dict.fromkeys(symbol for part in self.parts for symbol in part.symbols))

    @cached_property
    def size(self) -> int:
        """As it would be written out, with nothing shared."""
        return 1 + sum(part.size for part in self.parts)


@dataclass(frozen=True, eq=False, repr=False)
class Symbol(Regex[T]):
    value: T


class Sequence(Regex[T]):
    pass


class Choice(Regex[T]):
    pass


class Star(Regex[T]):
    pass


class Unordered(Regex[T]):
    """Each part once, in any order."""


class Interleave(Regex[T]):
    """A word of each part, merged in any way. Only content models hold one."""


@dataclass(frozen=True, eq=False, repr=False)
class Counted(Regex[T]):
    """Its part, from `low` to `high` times. Only content models hold one."""

    low: int
    high: int


EMPTY: Regex[Any] = Sequence((), 0, 0)
NEVER: Regex[Any] = Choice((), MANY, 0)
"""Has no word at all, as after a fatal error."""

_interned: WeakValueDictionary[Hashable, Regex[Any]] = WeakValueDictionary()


def one(value: A) -> Regex[A]:
    key = (Symbol, type(value), value)
    return _interned.get(key) or _interned.setdefault(key, Symbol((), 1, 1, value))


def _all_of(kind: type[Regex[A]], parts: Iterable[Regex[A]]) -> Regex[A]:
    flat: list[Regex[A]] = []
    for part in parts:
        if part is NEVER:
            return NEVER
        if part is not EMPTY and not (flat and flat[-1] is part and isinstance(part, Star)):
            flat += part.parts if type(part) is kind is not Unordered else (part,)
    if len(flat) < 2:
        return flat[0] if flat else EMPTY
    least, most = sum(part.least for part in flat), sum(part.most for part in flat)
    return _interned.setdefault((kind, *flat), kind(tuple(flat), min(least, MANY), min(most, MANY)))


def sequence(parts: Iterable[Regex[A]]) -> Regex[A]:
    return _all_of(Sequence, parts)


def unordered(parts: Iterable[Regex[A]]) -> Regex[A]:
    return _all_of(Unordered, parts)


def interleave(parts: Iterable[Regex[A]]) -> Regex[A]:
    return _all_of(Interleave, parts)


def counted(part: Regex[A], low: int, high: int | None) -> Regex[A]:
    low = low if part.least else 0
    if high is None:
        return sequence((counted(part, low, low), star(part)))
    if high < 2 or not part.most:
        return EMPTY if not high else part if low else optional(part)
    made = Counted((part,), min(part.least * low, MANY), min(part.most * high, MANY), low, high)
    return _interned.setdefault((Counted, part, low, high), made)


def choice(parts: Iterable[Regex[A]]) -> Regex[A]:
    flat = tuple(
        dict.fromkeys(each for part in parts for each in (part.parts if type(part) is Choice else (part,)))
    )
    if len(flat) < 2:
        return flat[0] if flat else NEVER
    made = Choice(flat, min(part.least for part in flat), max(part.most for part in flat))
    return _interned.setdefault((Choice, frozenset(flat)), made)


def star(part: Regex[A]) -> Regex[A]:
    if isinstance(part, Choice):
        part = choice(each.parts[0] if isinstance(each, Star) else each for each in part.parts if each.most)
    if isinstance(part, Star) or not part.most:
        return part if part.most else EMPTY
    return _interned.setdefault((Star, part), Star((part,), 0, MANY))


def optional(part: Regex[A]) -> Regex[A]:
    return choice((EMPTY, part)) if part.least else part


def plus(part: Regex[A]) -> Regex[A]:
    return sequence((part, star(part)))


def any_of(values: Iterable[A]) -> Regex[A]:
    return choice(map(one, values))


def repeated(part: Regex[A], least: int, most: int) -> Regex[A]:
    rest = [star(part)] if most >= MANY else [optional(part)] * (most - least)
    return sequence([part] * least + rest)


def rebuilt(regex: Regex[Any], parts: Iterable[Regex[A]]) -> Regex[A]:
    """The same operator on other parts."""
    match regex:
        case Symbol():
            return regex
        case Star():
            return star(sequence(parts))
        case Choice():
            return choice(parts)
        case Counted():
            return counted(sequence(parts), regex.low, regex.high)
    return _all_of(type(regex), parts)


def substitute(regex: Regex[A], replace: Callable[[A], Regex[B]]) -> Regex[B]:
    done: dict[Regex[A], Regex[B]] = {}

    def visit(node: Regex[A]) -> Regex[B]:
        if node not in done:
            done[node] = (
                replace(node.value) if isinstance(node, Symbol) else rebuilt(node, map(visit, node.parts))
            )
        return done[node]

    return visit(regex)


def without(regex: Regex[A], unwanted: Callable[[A], object]) -> Regex[A]:
    """The words that hold no unwanted symbol."""
    return substitute(regex, lambda symbol: NEVER if unwanted(symbol) else one(symbol))


def containing(regex: Regex[A], wanted: Callable[[A], object]) -> Regex[A]:
    """The words that hold a wanted symbol."""
    if not any(map(wanted, regex.symbols)):
        return NEVER
    if without(regex, wanted) is NEVER:
        return regex
    parts = regex.parts
    match regex:
        case Star():
            return sequence((without(regex, wanted), containing(parts[0], wanted), regex))
        case Choice():
            return choice(containing(part, wanted) for part in parts)
    return choice(
        _all_of(type(regex), (*parts[:at], containing(part, wanted), *parts[at + 1 :]))
        for at, part in enumerate(parts)
    )


def nonempty(regex: Regex[A]) -> Regex[A]:
    return regex if regex.least else containing(regex, lambda _: True)


def shuffled(regex: Regex[A], *, merging: bool = False) -> Regex[A]:
    """Covers every reordering of each word; with `merging`, also the loss of duplicates."""
    if regex.most <= 1:
        return regex
    return repeated(any_of(regex.symbols), min(regex.least, 1) if merging else regex.least, regex.most)


def derivatives(regex: Regex[A]) -> dict[A, Regex[A]]:
    """For each symbol that can come first, what can follow it."""
    found: dict[A, list[Regex[A]]] = {}
    parts = regex.parts
    if isinstance(regex, Symbol):
        return {regex.value: EMPTY}
    if isinstance(regex, Unordered):
        return derivatives(shuffled(sequence(parts)))
    for at, part in enumerate(parts):
        after = sequence(parts[at + 1 :]) if isinstance(regex, Sequence) else EMPTY
        if isinstance(regex, Counted):
            after = counted(part, max(regex.low - 1, 0), regex.high - 1)
        for symbol, rest in derivatives(part).items():
            if isinstance(regex, Interleave):
                rest = interleave((*parts[:at], rest, *parts[at + 1 :]))
            found.setdefault(symbol, []).append(sequence((rest, regex if isinstance(regex, Star) else after)))
        if isinstance(regex, Sequence) and part.least:
            break
    return {symbol: choice(rests) for symbol, rests in found.items()}


def head(regex: Regex[A]) -> Regex[A]:
    """The first symbol of each word."""
    return choice((NEVER if regex.least else EMPTY, any_of(derivatives(regex))))


def tail(regex: Regex[A]) -> Regex[A]:
    return choice((NEVER if regex.least else EMPTY, *derivatives(regex).values()))


def substitute_by_place(regex: Regex[A], replace: Callable[[bool, A], Regex[B]]) -> Regex[B]:
    """As `substitute`, but `replace` is also told whether the symbol comes first."""
    later = {symbol: replace(False, symbol) for symbol in tail(regex).symbols}
    firsts: dict[Regex[A], list[Regex[B]]] = {}
    for symbol, rest in derivatives(regex).items():
        firsts.setdefault(rest, []).append(replace(True, symbol))
    words = (sequence((choice(first), substitute(rest, later.__getitem__))) for rest, first in firsts.items())
    return choice((NEVER if regex.least else EMPTY, *words))


def reverse(regex: Regex[A]) -> Regex[A]:
    match regex:
        case Sequence():
            return sequence(map(reverse, reversed(regex.parts)))
        case Choice():
            return choice(map(reverse, regex.parts))
        case Star():
            return star(reverse(regex.parts[0]))
        case Unordered():
            return unordered(map(reverse, regex.parts))
    return regex


def shortest(regex: Regex[A]) -> tuple[A, ...]:
    match regex:
        case Symbol():
            return (regex.value,)
        case Star():
            return ()
        case Choice():
            return min(map(shortest, regex.parts), key=len, default=())
    return tuple(symbol for part in regex.parts for symbol in shortest(part))
