"""Conditions that hold in some contexts of a scope and fail in others. A set of contexts is a bit mask."""

from __future__ import annotations

import itertools
import math
import operator
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from xslt2xq.learning import arithmetic, doubt, ranking
from xslt2xq.learning.expressions import (
    AND,
    COMPARISON,
    DATE,
    OR,
    POSITION,
    SUM,
    Context,
    Expr,
    combine,
    derive,
    number_text,
    to_number,
)
from xslt2xq.learning.predicates import COMPARISONS, Predicates, Test
from xslt2xq.learning.scope import Scope

_OPPOSITE = {">=": "<", ">": "<=", "<": ">=", "<=": ">"}
_MARGIN = 1.0


class Conditions:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._bits = {context: 1 << row for row, context in enumerate(scope.contexts)}
        self._all = (1 << len(scope.contexts)) - 1
        self._predicates = Predicates(scope)
        self._known: dict[tuple[int, int], Test | None] = {}

    @property
    def tests(self) -> list[Test]:
        return self._predicates.tests

    def mask(self, contexts: Iterable[Context]) -> int:
        return sum(self._bits[context] for context in contexts)

    def separate(self, wanted: Iterable[Context], others: Iterable[Context]) -> Test | None:
        key = self.mask(wanted), self.mask(others)
        if key not in self._known:
            self._known[key] = self._separate(*key)
        return self._known[key]

    def for_branch(self, wanted: Sequence[Context], others: Sequence[Context]) -> Expr[bool] | None:
        """As `separate`, but wary of a branch that is made for one case."""
        test = self.separate(wanted, others)
        if test and min(len(wanted), len(others)) == 1 and not test.is_natural:
            return replace(test.holds, cost=test.cost + ranking.COINCIDENCE).doubting(
                doubt.one_case(test.holds.text)
            )
        return test.holds if test else None

    def only_in(self, wanted: Iterable[Context]) -> list[Expr[bool]]:
        """The paths with a predicate that find something in just these contexts."""
        mask, paths = self.mask(wanted), {path.text for path in self._scope.paths if path.picks}
        return [test.holds for test in self.tests if test.mask == mask and test.holds.text in paths]

    def masks_of_size(self, size: int) -> Iterator[int]:
        """The sets of so many contexts that one condition picks, simplest first."""
        masks = [test.mask for test in self.tests if test.mask.bit_count() == size]
        for _, column in self._ordered:
            rising = sorted((value, row) for row, value in enumerate(column) if math.isfinite(value))
            masks += [sum(1 << row for _, row in end) for end in (rising[-size:], rising[:size])]
        return iter(dict.fromkeys(masks))

    def _separate(self, yes: int, no: int) -> Test | None:
        self._scope.budget.spend(len(self.tests) + len(self._ordered) * len(self._bits) // 2)
        exact = [test for test in self.tests if test.mask & (yes | no) == yes]
        exact += [test for test in self._limits(yes, no) if not test.mask & no]
        exact.sort(key=lambda test: test.cost)
        if not exact or exact[0].cost > 5:
            joined = [self._all_of(yes, no), self._any_of(yes, no)]
            exact = sorted([*exact, *filter(None, joined)], key=lambda test: test.cost)
        if not exact:
            return None
        best = exact[0]
        for rival in exact[1:]:
            if rival.holds.text.removesuffix(")").startswith(best.holds.text.removesuffix(")") + "/"):
                continue  # a part of the same node is no rival
            if rival.cost < best.cost + _MARGIN and _subject(rival.holds.text) != _subject(best.holds.text):
                return replace(
                    best, holds=best.holds.doubting(doubt.rival_condition(best.holds.text, rival.holds.text))
                )
        return best

    def _all_of(self, yes: int, no: int) -> Test | None:
        parts = self._cover(yes, no)
        return self._joined(parts, "and") if parts else None

    def _any_of(self, yes: int, no: int) -> Test | None:
        parts = self._cover(no, yes)
        return self._joined([self._predicates.negated(part) for part in parts], "or") if parts else None

    def _cover(self, yes: int, no: int) -> list[Test]:
        """The cheapest two or three tests that all of `yes` meet, and none of `no` meets together."""
        usable: dict[int, Test] = {}
        limits = list(self._limits(yes, no))
        for test in sorted([*self.tests, *limits], key=lambda test: test.cost):
            if test.mask & yes == yes and 0 != test.mask & no != no:
                usable.setdefault(test.mask & no, test)
        few = list(usable.values())
        self._scope.budget.spend(len(few) * 20)
        options: list[tuple[Test, ...]] = [
            pair for pair in itertools.combinations(few[:60], 2) if not pair[0].mask & pair[1].mask & no
        ]
        options += [
            three
            for three in itertools.combinations(few[:14], 3)
            if not three[0].mask & three[1].mask & three[2].mask & no
        ]
        parts = list(min(options, key=lambda tests: sum(test.cost + 1 for test in tests), default=()))
        for index, part in enumerate(parts):
            if part in limits:  # it has only to keep out what the other parts let in
                rest = no
                for other in parts[:index] + parts[index + 1 :]:
                    rest &= other.mask
                same = [
                    t
                    for t in self._limits(yes, rest)
                    if not t.mask & rest and _subject(t.holds.text) == _subject(part.holds.text)
                ]
                parts[index] = min(same, key=lambda test: test.cost, default=part)
        return parts

    def _joined(self, parts: list[Test], word: str) -> Test:
        function, binding = (operator.and_, AND) if word == "and" else (operator.or_, OR)
        whole = parts[0]
        for part in parts[1:]:
            holds = combine(whole.holds, word, part.holds, 0.5, function, binding)
            whole = Test(holds, function(whole.mask, part.mask), is_natural=False)
        # A list of single records is no rule.
        toll = sum(
            5.0
            for part in parts
            if not part.is_natural and 1 in (part.mask.bit_count(), (self._all ^ part.mask).bit_count())
        )
        return replace(whole, holds=replace(whole.holds, cost=whole.cost + toll))

    @cached_property
    def _ordered(self) -> list[tuple[Expr[float], list[float]]]:
        """The numbers that a limit can be set on."""
        scope = self._scope
        terms = [
            term
            for term in scope.numbers
            if term.cost < 4.5 and "-sibling" not in term.text and term.text != "last()"
        ][:24]
        fields = [term for term in terms if not term.text.endswith(")")][:4]
        terms += [arithmetic.calculate(a, "*", b) for a, b in itertools.combinations(fields, 2)]
        if len({context.last for context in scope.contexts}) > 1:
            terms.append(
                Expr("last() - position()", 1.9, lambda at: float(at.last - at.position), (POSITION,), SUM)
            )
        for field in scope.fields[:10]:
            if all(DATE.fullmatch(field.at(context)) for context in scope.contexts):
                text = f"number(translate({field.text}, '-', ''))"
                terms.append(derive(field, text, 0.5, lambda s: to_number(s.replace("-", ""))))
            elif field.cost < 1.5:
                terms.append(derive(field, f"string-length({field.text})", 3.5, lambda s: float(len(s))))
        return [(term, [term.at(context) for context in scope.contexts]) for term in terms]

    def _limits(self, yes: int, no: int) -> Iterator[Test]:
        """For each number, the limits that let in all of `yes` and as little of `no` as they can."""
        rows = [[row for row in range(len(self._bits)) if mask >> row & 1] for mask in (yes, no)]
        for term, column in self._ordered:
            inside, outside = ([column[row] for row in some] for some in rows)
            if not inside or not all(map(math.isfinite, inside)):
                continue
            if below := [value for value in outside if value < min(inside)]:
                yield self._limit(term, column, max(below), min(inside), upwards=True)
            if above := [value for value in outside if value > max(inside)]:
                yield self._limit(term, column, max(inside), min(above), upwards=False)

    def _limit(self, term: Expr[float], column: list[float], low: float, high: float, upwards: bool) -> Test:
        limit = _roundest(low, high)
        is_small = term.text.startswith(("count(", "position(")) and high - low == 1 and high < 10
        if is_small:
            limit = low
        elif "translate(" in term.text and limit not in (low, high):
            limit = min(limit + (101 if limit % 10000 == 0 else 1), high)
        sign = ">" if limit == low else ">="
        sign = sign if upwards else _OPPOSITE[sign]
        check = COMPARISONS[sign]
        is_natural = limit == 0 or (limit == 1 and high - low <= 1)
        cost = 1.8 if is_natural else 2.6 + 0.3 * (limit not in (low, high)) + 0.6 * (POSITION in term.needs)
        cost -= 0.7 * (
            high - low <= 1 and limit % 5 == 0 and not is_natural
        )  # the examples were made to show it
        holds = derive(
            term,
            f"{term.text} {sign} {number_text(limit)}",
            cost,
            lambda x: check(x, limit),
            binding=COMPARISON,
        )
        if high - low > 1:
            holds = holds.doubting(doubt.open_limit(term.text, number_text(low), number_text(high)))
        mask = sum(1 << row for row, value in enumerate(column) if check(value, limit))
        opposite = (
            f"{term.text} {_OPPOSITE[sign]} {number_text(limit)}" if all(map(math.isfinite, column)) else None
        )
        return Test(holds, mask, opposite, is_natural or (limit in (low, high) and limit % 10 == 0))


def _roundest(low: float, high: float) -> float:
    if low <= 0 <= high:
        return 0.0
    for power in range(9, -5, -1):
        for unit in (10.0**power, 10.0**power / 2, 10.0**power / 4)[: 3 if power > 1 else 2]:
            fits = [
                round(n * unit, 6) for n in (math.floor(high / unit + 1e-9), round((low + high) / 2 / unit))
            ]
            for limit in fits if fits[0] == high else reversed(fits):
                if low <= limit <= high:
                    return limit
    return high


def _subject(text: str) -> list[str]:
    """The last name in each operand: two conditions on one field are seldom real rivals."""
    if "self::" in text or "parent::" in text:
        return []
    operands = re.split(r" [!<>=]+ |,", re.sub(r"'[^']*'", "", text))
    return [name for operand in operands for name in re.findall(r"[^\W\d][\w-]*", operand)[-1:]]
