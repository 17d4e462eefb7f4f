"""How optimisations plug into translation. `hooks` has the places, and `xslt2xq.optimise` the rules."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Generic, NamedTuple, ParamSpec, TypeVar

P = ParamSpec("P")
R = TypeVar("R")


class Hook(Generic[P, R]):
    """A place at which a rule may offer faster code, or None if it does not apply."""

    def offered(self, rule: Callable[P, R | None]) -> Optimisation:
        return Optimisation(rule.__name__, self, rule)


class Optimisation(NamedTuple):
    name: str
    hook: Hook[Any, Any]
    rule: Callable[..., Any]


class Optimisations:
    """The rules that are switched on, for one compilation."""

    def __init__(self, chosen: Iterable[Optimisation]) -> None:
        self._rules: dict[Hook[Any, Any], list[Callable[..., Any]]] = {}
        for one in chosen:
            self._rules.setdefault(one.hook, []).append(one.rule)

    def first(self, hook: Hook[P, R], /, *args: P.args, **kwargs: P.kwargs) -> R | None:
        """What the first rule that applies offers."""
        for rule in self._rules.get(hook, ()):
            if (found := rule(*args, **kwargs)) is not None:
                return found  # type: ignore[no-any-return]
        return None

    def in_turn(self, hook: Hook[[R], R], subject: R) -> R:
        """Each rule rewrites the result of the one before."""
        for rule in self._rules.get(hook, ()):
            subject = rule(subject) or subject
        return subject
