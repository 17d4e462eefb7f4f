"""The sort keys that put contexts into the order of the output."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

from xslt2xq.learning import arithmetic, doubt, ranking, strings
from xslt2xq.learning.expressions import POSITION, Context, Doubt, Expr, derive, quoted, to_number
from xslt2xq.learning.instructions import Sort
from xslt2xq.learning.scope import Scope

Pair = tuple[Context, Context]
_MOST_KEYS = 3
_LARGE = 300
"""With so many records, keys that are costly to find are not tried."""


def cost_of(sorts: Sequence[Sort]) -> float:
    return sum(ranking.SORT + sort.select.cost + 0.1 * sort.descending for sort in sorts)


class Orderings:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope

    @cached_property
    def _keys(self) -> list[Sort]:
        scope = self._scope
        sample = scope.contexts[:12]
        size = sum(len(context.group) or 1 for context in scope.contexts)
        numbers = [
            term for term in scope.numbers if "-sibling" not in term.text and POSITION not in term.needs
        ][:30]
        fields = [term for term in numbers if not term.text.endswith(")")][:4]
        numbers += [
            term
            for term in (arithmetic.terms(scope) if size < _LARGE else ())
            if term.text.startswith(("number(", "string-length(")) or "/(" in term.text
        ][:12]
        numbers += [
            arithmetic.calculate(a, sign, b)
            for a, b in itertools.combinations(fields, 2)
            for sign in ("*", "-", "+", "div")
        ]
        numbers.append(Expr("position()", 2.0, lambda at: float(at.position)))
        texts: list[Expr[str]] = []
        for field in [field for field in scope.fields if "-sibling" not in field.text][:24]:
            is_number = not any(math.isnan(to_number(field.at(context) or "0")) for context in sample)
            texts.append(replace(field, cost=field.cost + 2 * is_number))
            if not is_number and field.cost < 2:
                texts.append(list(strings.cases(field))[1])
                texts += [
                    part
                    for part in strings.parts(field, sample, 1)
                    if "after" in part.text or "last" in part.text
                ]
        keys = [Sort(key, True, down) for key in numbers for down in (False, True)]
        keys += [Sort(key, False, down) for key in texts for down in (False, True)]
        if scope.contexts[0].key is not None:
            number = Expr("current-grouping-key()", 0.8, lambda at: to_number(at.key or ""))
            # A field of a group's first member seldom says anything about the group.
            keys = [
                sort
                if "current-group" in sort.select.text
                else replace(sort, select=replace(sort.select, cost=sort.select.cost + 2.5))
                for sort in keys
            ]
            keys += [
                Sort(number, True, down)
                for down in (False, True)
                if not any(math.isnan(number.at(at)) for at in sample)
            ]
        return sorted(keys, key=lambda sort: cost_of([sort]))

    def find(self, pairs: list[Pair]) -> tuple[Sort, ...] | None:
        """Keys by which the first of each pair comes before the second. Ties keep the input's order."""
        found = sorted(self._extend(pairs, _MOST_KEYS), key=cost_of)
        if not found:
            return None
        best = found[0]
        for rival in found[1:]:
            if cost_of(rival) < cost_of(best) + 0.6 and best[0].select.text not in rival[0].select.text:
                key = best[0].select.doubting(doubt.rival_order(best[0].select.text, rival[0].select.text))
                return (replace(best[0], select=key), *best[1:])
        return best

    def _extend(self, pairs: list[Pair], room: int) -> Iterator[tuple[Sort, ...]]:
        if all(first.position < second.position for first, second in pairs):
            yield ()
            return
        seen: set[tuple[Pair, ...]] = set()
        for sort in (
            itertools.chain(self._keys, self._listed(pairs) if room == _MOST_KEYS else ()) if room else ()
        ):
            ties = self._ties(sort, pairs)
            if (
                ties is not None
                and len(ties) < len(pairs)
                and (not ties or tuple(ties) not in seen)
                and len(seen) < 6
            ):
                seen.add(tuple(ties))
                yield from ((sort, *rest) for rest in self._extend(ties, room - 1))

    def _listed(self, pairs: list[Pair]) -> Iterator[Sort]:
        """An order of codes that no alphabet gives, such as high, medium, low."""
        contexts = list(dict.fromkeys(context for pair in pairs for context in pair))
        for field in self._scope.fields[:8]:
            codes = list(dict.fromkeys(map(field.at, contexts)))
            if 2 < len(codes) <= min(5, len(contexts) - 2):
                listed = f"|{'|'.join(codes)}|"
                text = f"string-length(substring-before({quoted(listed)}, concat('|', {field.text}, '|')))"
                yield Sort(
                    derive(field, text, 5.0, partial(lambda listed, s: float(listed.find(f"|{s}|")), listed)),
                    True,
                    False,
                )

    def _ties(self, sort: Sort, pairs: list[Pair]) -> list[Pair] | None:
        ties = []
        for pair in pairs:
            self._scope.budget.spend(1)
            first, second = (_comparable(sort.select.at(context)) for context in pair)
            if first == second:
                ties.append(pair)
            elif (first < second) == sort.descending:
                return None
        return ties

    def doubts_if_unsorted(self, pairs: list[Pair]) -> list[Doubt]:
        """Text that happens to be in order already. Identifiers mostly are, and mean nothing by it."""
        for field in (
            [field for field in self._scope.fields if field.cost < 1.5][:6] if len(pairs) > 2 else ()
        ):
            is_text = not any(character.isdigit() for character in field.at(pairs[0][0]))
            if is_text and self._ties(Sort(field, False, False), pairs) == []:
                return [doubt.already_sorted(field.text)]
        return []


def _comparable(key: object) -> Any:
    return -math.inf if isinstance(key, float) and math.isnan(key) else key
