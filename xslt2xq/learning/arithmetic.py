"""Formulas that give a column of numbers, written as the examples write them."""

from __future__ import annotations

import itertools
import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from decimal import ROUND_HALF_EVEN, Decimal
from functools import partial

from xslt2xq.learning import doubt, strings
from xslt2xq.learning.budget import Budget
from xslt2xq.learning.expressions import (
    PRODUCT,
    SUM,
    XSLT_2,
    Context,
    Contexts,
    Expr,
    combine,
    derive,
    number_text,
    shared,
    to_number,
)
from xslt2xq.learning.nodes import Node, Nodes
from xslt2xq.learning.scope import Scope

NUMERAL = re.compile(r"-?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d{1,15})(?:\.\d{1,17})?", re.ASCII)

Number = Expr[float]


def _divide(left: float, right: float) -> float:
    return left / right if right else math.nan


_OPERATORS: dict[str, tuple[Callable[[float, float], float], int, float]] = {
    "*": (operator.mul, PRODUCT, 1.0),
    "+": (operator.add, SUM, 1.0),
    "-": (operator.sub, SUM, 1.1),
    "div": (_divide, PRODUCT, 1.3),
    "mod": (lambda left, right: math.fmod(left, right) if right else math.nan, PRODUCT, 1.5),
}
_FOUR = ("*", "+", "-", "div")
_UNITS = (2, 10, 12, 24, 60, 100, 1000, 1024, 3600, 1024**2)


def calculate(left: Number, sign: str, right: Number | float) -> Number:
    function, binding, cost = _OPERATORS[sign]
    return combine(
        left, sign, right if isinstance(right, Expr) else _constant(right), cost, function, binding
    )


def _constant(value: float) -> Number:
    text = number_text(float(value))
    digits = len(text.replace(".", "").strip("-0"))
    return Expr(text, 0.6 if value == 1 else 1.2 if value in _UNITS else 1.0 + 0.8 * digits, lambda _: value)


def terms(scope: Scope) -> list[Number]:
    """The scope's numbers, and those that take a little work to get at."""
    found = [
        *scope.numbers,
        *_sums_of_products(scope),
        *_running_totals(scope),
        *_ranks(scope),
        *_distances(scope),
    ]
    sample = scope.contexts[:12]
    for field in scope.fields[:12]:
        if all(math.isnan(to_number(field.at(context))) for context in sample):
            found.append(derive(field, f"string-length({field.text})", 2.5, lambda s: float(len(s))))
            if any(" " in field.at(context) for context in sample):
                text = f"count(tokenize(normalize-space({field.text}), ' '))"
                found.append(derive(field, text, 3.0, lambda s: float(len(s.split())), XSLT_2))
            parts = [
                p for p in strings.parts(field, sample) if all(NUMERAL.fullmatch(p.at(at)) for at in sample)
            ]
            for part in sorted(parts, key=lambda part: part.cost)[:4]:
                found.append(derive(part, f"number({part.text})", 0.3, to_number))
    # Counts are many, and would crowd out the fields and sums that formulas mostly use.
    return sorted(
        found,
        key=lambda term: (
            term.cost + 1.5 * ("[" in term.text) + 2 * (term.text.startswith("count(") and term.cost > 2.5)
        ),
    )


def _distances(scope: Scope) -> Iterator[Number]:
    fields = [number for number in scope.numbers if number.text in scope.contexts[0].node.fields][:3]
    for left, right in itertools.combinations(fields, 2):
        difference = calculate(left, "-", right)
        if len({difference.at(context) < 0 for context in scope.contexts[:30]}) > 1:
            yield derive(difference, f"abs({difference.text})", 1.2, abs, XSLT_2)


def _ranks(scope: Scope) -> Iterator[Number]:
    """A record's place among its siblings by a number, which equals share."""
    nodes = [context.node for context in scope.contexts]
    name = nodes[0].test
    if not 2 < len(nodes) <= 100 or nodes[0].kind != "element" or any(node.test != name for node in nodes):
        return

    def rank(field: str, beats: Callable[[float, float], bool], at: Context) -> float:
        def number(node: Node) -> float:
            return to_number(node.named[field][0].value) if field in node.named else math.nan

        peers = (at.node.parent or at.node).named[name]
        return 1.0 + sum(beats(number(peer), number(at.node)) for peer in peers)

    for field in [number.text for number in scope.numbers if number.text in nodes[0].fields][:3]:
        for sign, beats in ((">", operator.gt), ("<", operator.lt)):
            text = f"count(../{name}[number({field}) {sign} current()/{field}]) + 1"
            yield Expr(text, 3.8, partial(rank, field, beats), binding=SUM)


def _running_totals(scope: Scope) -> Iterator[Number]:
    nodes = [context.node for context in scope.contexts]
    name = nodes[0].test
    if scope.is_top or nodes[0].kind != "element" or any(node.test != name for node in nodes):
        return
    siblings = [parent.named[name] for parent in dict.fromkeys(node.parent for node in nodes) if parent]
    for field in nodes[0].fields if nodes[0].elements else (".", *nodes[0].fields):
        totals: dict[Node, float] = {}
        for same in siblings:
            values = (node.alone if field == "." else node.named.get(field, ()) for node in same)
            sums = itertools.accumulate(sum(to_number(one.value) for one in found) for found in values)
            totals.update(zip(same, sums, strict=True))
        text = f"sum(preceding-sibling::{name}{f'/{field}' * (field != '.')} | {field})"
        if all(map(math.isfinite, totals.values())):
            yield Expr(text, 3.6, partial(lambda of, at: of[at.node], totals))


def _sums_of_products(scope: Scope) -> Iterator[Number]:
    lists = [
        path
        for path in scope.paths
        if not path.is_single and path.reach in ("own", "joined") and path.sample[0].fields
    ]
    for path in lists[:6]:
        inner = Scope(tuple(map(Context, path.sample)), scope.sources, scope.budget, is_light=True)
        if not any(NUMERAL.fullmatch(one[0].value) for one in path.sample[0].fields.values()):
            continue
        at_node = {context.node: context for context in inner.contexts}
        own = [term for term in inner.numbers if re.fullmatch(r"(key\(.*\)/)?[\w@:-]+", term.text)][:5]
        for left, right in itertools.combinations(own, 2):
            product = calculate(left, "*", right)

            def total(
                nodes: Nodes, product: Number = product, at_node: dict[Node, Context] = at_node
            ) -> float:
                result = 0.0
                for node in nodes:
                    result += product.at(at_node[node])
                return result

            text = f"sum({path.text}/({product.text}))"
            yield derive(path, text, product.cost - 0.5, shared(total), XSLT_2, *product.needs)


def formula(
    pool: Sequence[Number], contexts: Contexts, texts: Sequence[str], budget: Budget, most_terms: int
) -> Expr[str] | None:
    wanted = [float(text.replace(",", "")) for text in texts]
    places = max(len(text.partition(".")[2]) for text in texts)
    slack = 0.51 * 10.0**-places if places else 1.0
    probes = sorted(range(len(wanted)), key=lambda row: -abs(wanted[row]))[:1] + list(
        range(min(len(wanted), 6))
    )
    columns: dict[tuple[float, ...], Number] = {}
    rivals = []
    for term in pool:
        column = tuple(term.at(contexts[row]) for row in probes)
        if all(map(math.isfinite, column)):
            if column in columns:
                rivals.append(term)
            columns.setdefault(column, term)
    budget.spend(len(pool) * len(probes))
    search = _Formulas(columns, [wanted[row] for row in probes], slack, len(set(wanted)))
    # A few small numbers can be reached in many ways, so a formula must be shorter than what it explains.
    dearest = 3.8 + 1.4 * sum(len(text.replace(".", "").lstrip("-0")) or 1 for text in set(texts))
    best: Expr[str] | None = None
    for least, candidates in (
        (0, itertools.chain(search.plain(), rivals)),
        (2.5, search.pairs()),
        (4.5, search.triples()),
    )[:most_terms]:
        if best and best.cost < least + 1:
            break
        budget.spend(int(least * min(len(columns), 40) * 60))
        for number in sorted(candidates, key=lambda number: number.cost)[:60]:
            if number.cost > (best.cost + 0.6 if best else dearest):
                break
            for written in _writings(number, texts, places):
                if all(written.at(context) == text for context, text in zip(contexts, texts, strict=True)):
                    if best is None or written.cost < best.cost:
                        best = written
                    elif (
                        not least
                        and not best.doubts
                        and best.text.partition("(")[0] != written.text.partition("(")[0]
                    ):
                        best = best.doubting(doubt.rival_value(best.text, written.text))
                    break
    return best


class _Formulas:
    """Candidates that come near the wanted numbers on a few rows."""

    def __init__(
        self, columns: dict[tuple[float, ...], Number], wanted: list[float], slack: float, variety: int
    ) -> None:
        self._columns = list(columns.items())
        self._wanted = wanted
        self._slack = slack
        self._variety = variety

    def _near(self, values: Iterator[float] | Sequence[float]) -> bool:
        return all(
            abs(value - wanted) < self._slack for value, wanted in zip(values, self._wanted, strict=True)
        )

    def plain(self) -> Iterator[Number]:
        return (term for column, term in self._columns if self._near(column))

    def _combined(
        self, lefts: list[tuple[tuple[float, ...], Number]], most: int, both_ways: bool
    ) -> Iterator[Number]:
        first = self._wanted[0]
        for (a, left), (b, right), sign in itertools.product(lefts, self._columns[:most], _FOUR):
            function = _OPERATORS[sign][0]
            if abs(function(a[0], b[0]) - first) < self._slack and self._near(map(function, a, b)):
                yield calculate(left, sign, right)
            if (
                both_ways
                and sign in ("-", "div")
                and abs(function(b[0], a[0]) - first) < self._slack
                and self._near(map(function, b, a))
            ):
                yield calculate(right, sign, left)

    def pairs(self) -> Iterator[Number]:
        yield from self._combined(self._columns[:36], 36, both_ways=False)
        for column, term in self._columns[:20]:
            yield from self._scaled(column, term)
            if self._near(map(abs, column)):
                yield derive(term, f"abs({term.text})", 1.5, abs, XSLT_2)
            for unit in _UNITS if self._variety > 1 else ():
                if self._near(math.fmod(value, unit) for value in column):
                    yield calculate(term, "mod", unit)
            if self._near(value % 3600 / 60 for value in column) and self._variety > 1:
                yield calculate(calculate(term, "mod", 3600), "div", 60)

    def triples(self) -> Iterator[Number]:
        few = self._columns[:9]
        inner = [
            (tuple(map(_OPERATORS[sign][0], a, b)), calculate(left, sign, right))
            for (i, (a, left)), (j, (b, right)), sign in itertools.product(
                enumerate(few), enumerate(few), _FOUR
            )
            if i < j or (i > j and sign in ("-", "div")) or (i == j and sign == "*")
        ]
        for column, term in few[:5]:
            hundredth = calculate(term, "div", 100)
            inner.append(
                (tuple(1 - value / 100 for value in column), calculate(_constant(1), "-", hundredth))
            )
            inner.append(
                (tuple(1 + value / 100 for value in column), calculate(_constant(1), "+", hundredth))
            )
            inner.append((tuple(1 - value for value in column), calculate(_constant(1), "-", term)))
            inner.append((tuple(1 + value for value in column), calculate(_constant(1), "+", term)))
        shares = inner[-4 * len(few[:5]) :]
        for column, term in few:
            inner.append((tuple(value * 60 for value in column), calculate(term, "*", 60)))
        inner = [(column, term) for column, term in inner if all(map(math.isfinite, column))]
        yield from self._combined(inner, 14, both_ways=True)
        for column, term in inner:
            yield from self._scaled(column, term)
        for column, term in self._columns[:12]:
            yield from self._linear(column, term)
        for (a, left), (b, right) in itertools.product(few, self._columns[9:30]):
            if self._near(100 * _divide(x, y) for x, y in zip(a, b, strict=True)):
                yield calculate(calculate(left, "div", right), "*", 100)
        for ((a, left), (b, right)), (c, share) in itertools.product(
            itertools.combinations(few[:5], 2), shares
        ):
            if self._near(x * y * z for x, y, z in zip(a, b, c, strict=True)):
                yield calculate(calculate(left, "*", right), "*", share)

    def _scaled(self, column: tuple[float, ...], term: Number) -> Iterator[Number]:
        """With one constant. A single value fits any, so it gets only the well-known ones."""
        value, wanted = column[0], self._wanted[0]
        if not value or not wanted:
            return
        for unit in _UNITS if self._variety > 1 else (100,):
            if abs(value / unit - wanted) < self._slack and self._near(v / unit for v in column):
                yield calculate(term, "div", unit)
        digits = 6 if self._variety > 2 else 2
        factors = _roundings(wanted / value)[:digits] if self._variety > 1 else [100.0]
        for factor in factors:
            if factor != 1 and self._near(v * factor for v in column):
                yield calculate(term, "*", factor)
        if self._variety > 1:
            for divisor in _roundings(value / wanted)[:digits]:
                if divisor > 1 and self._near(v / divisor for v in column):
                    yield calculate(term, "div", divisor)
            shift, total = round(wanted - value, 6), round(wanted + value, 6)
            if shift and self._near(v + shift for v in column):
                yield calculate(term, "+" if shift > 0 else "-", abs(shift))
            if self._near(total - v for v in column):
                yield calculate(_constant(total), "-", term)

    def _linear(self, column: tuple[float, ...], term: Number) -> Iterator[Number]:
        points = sorted(zip(column, self._wanted, strict=True))
        (x0, y0), (x1, y1) = points[0], points[-1]
        if self._variety < 3 or x0 == x1:
            return
        if self._near((v - 32) * 5 / 9 for v in column):  # no decimal factor is exact for it
            yield calculate(calculate(calculate(term, "-", 32), "*", 5), "div", 9)
        for factor in _roundings((y1 - y0) / (x1 - x0))[:4]:
            for shift in _roundings(y1 - factor * x1)[:4]:
                if shift and self._near(v * factor + shift for v in column):
                    yield calculate(calculate(term, "*", factor), "+" if shift > 0 else "-", abs(shift))


def _roundings(value: float) -> list[float]:
    if not 1e-4 < abs(value) < 1e9:
        return []
    return list(dict.fromkeys(float(f"{value:.{digits}g}") for digits in range(1, 7)))


def _writings(number: Number, texts: Sequence[str], places: int) -> Iterator[Expr[str]]:
    def rounded(text: str, cost: float, function: Callable[[float], float]) -> Expr[str]:
        return derive(number, text, cost, lambda x: number_text(function(x)) if math.isfinite(x) else "NaN")

    is_fixed = places > 0 and all(len(text.partition(".")[2]) == places for text in texts)
    # Processors disagree on how to write a million, and money keeps its cents.
    is_plain = all(len(text.partition(".")[0].lstrip("-")) < 7 for text in texts)
    if is_plain and not (is_fixed and (places == 2 or len(set(texts)) > 2) and places < 5):
        yield derive(
            number,
            f"number({number.text})" if re.fullmatch(r"[\w@:/.-]+", number.text) else number.text,
            0.1,
            number_text,
        )
    if is_plain and not places:
        yield rounded(f"round({number.text})", 1.4, lambda x: math.floor(x + 0.5))
        yield rounded(f"floor({number.text})", 1.5, math.floor)
        yield rounded(f"ceiling({number.text})", 1.7, math.ceil)
    wholes = [text.partition(".")[0].lstrip("-") for text in texts]
    width = min(map(len, wholes)) if any(re.match(r"0\d", whole) for whole in wholes) else 1
    is_grouped = any("," in whole for whole in wholes)
    least = places if is_fixed else 0
    picture = (
        ("#,##0" if is_grouped else "0" * width) + "." * bool(places) + ("0" if is_fixed else "#") * places
    )

    def formatted(value: float) -> str:
        if not abs(value) < 1e15 or places > 10:
            return "NaN"
        exact = Decimal(repr(abs(value))).quantize(Decimal(10) ** -places, ROUND_HALF_EVEN)
        whole, _, fraction = format(exact, ",f" if is_grouped else "f").partition(".")
        fraction = fraction.rstrip("0").ljust(least, "0")
        return "-" * (value < 0) + whole.zfill(width) + "." * bool(fraction) + fraction

    yield derive(
        number, f"format-number({number.text}, '{picture}')", 1.0 + 0.8 * (picture == "0"), formatted
    )
    if width > 1 and not places:
        text = f"format-number(floor({number.text}), '{picture}')"
        yield derive(number, text, 2.0, lambda x: formatted(math.floor(x)) if math.isfinite(x) else "NaN")
    if places and not is_fixed:
        scale = 10**places
        yield rounded(
            f"round({number.within(PRODUCT)} * {scale}) div {scale}",
            2.0,
            lambda x: math.floor(x * scale + 0.5) / scale,
        )
