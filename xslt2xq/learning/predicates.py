"""The simple conditions of a scope, each with the contexts where it holds as a bit mask."""

from __future__ import annotations

import itertools
import math
import operator
import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

from xslt2xq.learning.expressions import (
    COMPARISON,
    OR,
    POSITION,
    PRIMARY,
    XSLT_2,
    Expr,
    combine,
    derive,
    quoted,
    shared,
    to_number,
)
from xslt2xq.learning.nodes import by_test
from xslt2xq.learning.scope import Scope
from xslt2xq.learning.steps import Path

COMPARISONS = {">=": operator.ge, ">": operator.gt, "<": operator.lt, "<=": operator.le}


@dataclass(frozen=True)
class Test:
    holds: Expr[bool]
    mask: int
    opposite: str | None = None
    """A better way to write its negation than with not()."""
    is_natural: bool = True
    """Whether it would mean something even if only one case met it."""

    @property
    def cost(self) -> float:
        return self.holds.cost


LAST = Expr("position() = last()", 2.2, lambda at: at.position == at.last, (POSITION,), COMPARISON)
NOT_LAST = Expr("position() != last()", 2.2, lambda at: at.position != at.last, (POSITION,), COMPARISON)


class Predicates:
    def __init__(self, scope: Scope) -> None:
        self._scope = scope
        self._bits = {context: 1 << row for row, context in enumerate(scope.contexts)}
        self._all = (1 << len(scope.contexts)) - 1

    def _test(self, holds: Expr[bool], opposite: str | None = None, natural: bool = True) -> Test:
        self._scope.budget.spend(3 + len(self._bits) // 2)
        mask = sum(bit for context, bit in self._bits.items() if holds.compute(context))
        return Test(holds, mask, opposite, natural)

    def negated(self, test: Test) -> Test:
        text = test.opposite or f"not({test.holds.text})"
        is_call = text.startswith("not(") or not re.search(" [!<>=]", text)
        holds = derive(
            test.holds,
            text,
            -0.3 if test.holds.text.startswith("not(") or " != " in test.holds.text else 0.3,
            operator.not_,
            binding=PRIMARY if is_call else COMPARISON,
        )
        return Test(holds, self._all & ~test.mask, test.holds.text, test.is_natural)

    @cached_property
    def tests(self) -> list[Test]:
        """Those without a limit to fit, cheapest first."""
        found = [test for test in self._plain_tests() if 0 != test.mask != self._all]
        return sorted([*found, *map(self.negated, found)], key=lambda test: test.cost)

    def _plain_tests(self) -> Iterator[Test]:
        scope = self._scope
        yield from self._place_tests()
        for path in scope.paths:
            if (
                path.cost < 6
                and path.text != "node()"
                and (path.reach in ("own", "joined") or not path.picks)
            ):
                is_indexed = bool(re.search(r"\[(\d+|last\(\))\]", path.text))
                cost = 0.6 + 1.5 * is_indexed + 0.8 * bool(path.picks) + (path.reach == "aside")
                yield self._test(
                    derive(path, path.text, cost, bool), natural=not is_indexed and not path.picks
                )
        near = [
            path
            for path in scope.valued
            if path.cost < 4.2
            and not path.picks
            and "*" not in path.text
            and (path.is_single or path.reach != "up")
        ]
        for path in [path for path in near if path.reach != "aside"][:20] + [
            path for path in scope.valued if path.picks and path.is_single and path.reach == "own"
        ][:10]:
            yield from self._value_tests(path)
        for field in scope.fields[:8]:
            if field.text.endswith(")") and field.text != "name()":
                for value in dict.fromkeys(map(field.at, scope.contexts[:12])):
                    yield self._test(
                        derive(
                            field, f"{field.text} = {quoted(value)}", 2.5, value.__eq__, binding=COMPARISON
                        )
                    )
        yield from self._relations(near)

    def _place_tests(self) -> Iterator[Test]:
        contexts = self._scope.contexts
        nodes = [context.node for context in contexts]
        if contexts[0].position:
            yield self._test(LAST, NOT_LAST.text)
            first = Expr("position() = 1", 2.3, lambda at: at.position == 1, (POSITION,), COMPARISON)
            yield self._test(first, "position() > 1")
            odd = Expr("position() mod 2 = 1", 3.4, lambda at: at.position % 2 == 1, (POSITION,), COMPARISON)
            yield self._test(odd, "position() mod 2 = 0", natural=False)
        elif nodes[0].kind == "element" and all(node.test == nodes[0].test and node.parent for node in nodes):
            text = f"count(preceding-sibling::{nodes[0].name}) mod 2"
            odd = Expr(
                f"{text} = 0",
                4.0,
                lambda at: (at.node.parent or at.node).ranks[at.node] % 2 == 0,
                binding=COMPARISON,
            )
            yield self._test(odd, f"{text} = 1", natural=False)
        if nodes[0].kind == "token":
            return
        for test, same in by_test(nodes).items():
            is_attribute = test.startswith("@")
            text = f"name() = '{same[0].name}'" if is_attribute else f"self::{test}"
            holds = Expr(
                text,
                1.4,
                partial(lambda test, at: at.node.test == test, test),
                binding=COMPARISON if is_attribute else PRIMARY,
            )
            yield self._test(holds, f"name() != '{same[0].name}'" if is_attribute else None)
        for uri in dict.fromkeys(node.uri for node in nodes if node.uri):
            yield self._test(
                Expr(
                    f"namespace-uri() = {quoted(uri)}",
                    1.8,
                    partial(lambda uri, at: at.node.uri == uri, uri),
                    binding=COMPARISON,
                )
            )
        for name in dict.fromkeys(node.parent.name for node in nodes if node.parent and node.parent.name):
            yield self._test(
                Expr(
                    f"parent::{name}",
                    1.7,
                    partial(lambda name, at: (at.node.parent or at.node).name == name, name),
                )
            )
        yield self._test(Expr("normalize-space()", 1.9, lambda at: bool(at.node.value.strip())))
        text = "* or @* or normalize-space()"
        yield self._test(
            Expr(
                text,
                2.8,
                lambda at: bool(at.node.elements or at.node.attributes or at.node.value.strip()),
                binding=OR,
            )
        )
        yield self._test(
            Expr(
                "* or normalize-space()",
                2.6,
                lambda at: bool(at.node.elements or at.node.value.strip()),
                binding=OR,
            )
        )

    def _value_tests(self, path: Path) -> Iterator[Test]:
        contexts = self._scope.contexts
        values = shared(lambda nodes: {node.value for node in nodes})
        counts = Counter(node.value for node in path.sample)
        is_total = path.is_single and all(map(path.at, contexts))
        variety = len(counts) / counts.total()
        for value, count in counts.most_common(12):
            is_number = not math.isnan(to_number(value))
            is_flag = value.lower() in ("", "0", "1", "true", "false", "yes", "no", "y", "n")
            is_natural = is_flag or (not is_number and (count > 1 or variety < 0.7))
            cost = (
                1.0
                if is_flag
                else 1.0
                + variety
                + 1.5 * (count == 1 and variety > 0.7)
                + 1.5 * is_number
                + 0.02 * len(value)
            )
            holds = derive(
                path,
                f"{path.text} = {quoted(value)}",
                cost,
                partial(lambda v, nodes: v in values(nodes), value),
                binding=COMPARISON,
            )
            yield self._test(holds, f"{path.text} != {quoted(value)}" if is_total else None, is_natural)
        if not path.is_single:
            return
        field = derive(path, path.text, 0, lambda nodes: nodes[0].value if nodes else "")
        if not all(value.strip() for value in counts):
            yield self._test(derive(field, f"normalize-space({path.text})", 0.9, lambda s: bool(s.strip())))
        if any(math.isnan(to_number(value)) for value in counts):
            yield from self._text_tests(field, list(counts)[:60])

    def _text_tests(self, field: Expr[str], values: list[str]) -> Iterator[Test]:
        def common(pattern: str, least: int) -> list[tuple[str, int]]:
            found = Counter(part for value in values for part in dict.fromkeys(re.findall(pattern, value)))
            return [(part, count) for part, count in found.most_common(8) if least <= count]

        def test(
            function: str, part: str, cost: float, check: Callable[[str, str], bool], natural: bool = False
        ) -> Test:
            needs = [XSLT_2] * (function == "ends-with")
            return self._test(
                derive(
                    field, f"{function}({field.text}, {quoted(part)})", cost, lambda s: check(s, part), *needs
                ),
                natural=natural,
            )

        for pattern, cost in (
            (r"^[^\W_]+[\W_]+", 2.6),
            (r"^[^\W\d_]+|^\d+|^[\W_]", 2.5),
            (r"^\w+\W+\w+\W", 3.0),
            (r"^\w{4}", 3.2),
            (r"^\w", 3.6),
        ):
            for part, count in common(pattern, 1 if cost < 2.7 else 2):
                yield test("starts-with", part, cost + 2.0 * (count == 1), str.startswith)
        for part, count in common(r"[\W_][^\W_]+$", 1):
            yield test("ends-with", part, 2.7 + 2.0 * (count == 1) + 0.5 * (part[0] == " "), str.endswith)
        for part, _ in common(r"[^\w\n]", 1):
            yield test(
                "contains", part, 2.4 if part in ',"' else 3.2, operator.contains, natural=part in ',"'
            )
        for part, _ in common(r"[^\W_]{3,}", 2) + common(r"@[\w.-]+", 2):
            yield test("contains", part, 3.0, operator.contains)
        lowered = derive(field, f"lower-case({field.text})", 0.8, str.lower, XSLT_2)
        words = Counter(
            word for value in values for word in dict.fromkeys(re.findall(r"[^\W_]{3,}", value.lower()))
        )
        for word, count in words.most_common(4):
            if count > 1:
                yield self._test(
                    derive(
                        lowered,
                        f"contains({lowered.text}, {quoted(word)})",
                        3.0,
                        partial(lambda w, s: w in s, word),
                    )
                )

    def _relations(self, near: list[Path]) -> Iterator[Test]:
        values = shared(lambda nodes: {node.value for node in nodes})
        own = [path for path in near if path.is_single and path.reach == "own"][:8]
        others = [
            path for path in self._scope.valued if not path.picks and path.cost < 4.5 and "*" not in path.text
        ][:60]
        for left, right in itertools.product(own, others):
            if (
                left.cost <= right.cost
                and left is not right
                and not values(left.sample).isdisjoint(values(right.sample))
            ):
                yield self._test(
                    combine(
                        left, "=", right, 0.3, lambda a, b: not values(a).isdisjoint(values(b)), COMPARISON
                    ),
                    natural=False,
                )
        numbers = [term for term in self._scope.numbers if POSITION not in term.needs]
        extremes = [term for term in numbers if term.text.startswith(("max(", "min(", "avg("))][:9]
        plain = [
            term for term in numbers if "sibling" not in term.text and not term.text.startswith("count")
        ][:7]
        for a, b in [*itertools.combinations(plain, 2), *itertools.product(plain[:4], extremes)]:
            if b in extremes and not b.text.endswith(a.text.lstrip(".") + ")"):
                continue
            for sign, check in (
                [("=", operator.eq)] if b.text.startswith(("max(", "min(")) else COMPARISONS.items()
            ):
                # Fields are compared as text in XSLT 2.0, unless one is a number.
                number = (
                    a
                    if a.text.endswith(")") or b.text.endswith(")")
                    else replace(a, text=f"number({a.text})")
                )
                yield self._test(
                    combine(
                        number,
                        sign,
                        b,
                        (1.3 if b not in extremes else -0.6) + 0.1 * len(sign),
                        check,
                        COMPARISON,
                    ),
                    natural=sign == "=",
                )
