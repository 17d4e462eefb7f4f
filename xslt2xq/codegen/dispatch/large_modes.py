"""Choose among many rules by looking the node's name up, where a typeswitch would try each name in turn."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from xslt2xq.analysis.rules import Bucket, Rule
from xslt2xq.codegen import naming
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b


def shared_rules(buckets: Sequence[Bucket]) -> tuple[Rule, ...]:
    """The conditional rules for any name that most buckets try first."""
    general = next((bucket for bucket in buckets if bucket.name is None), None)
    rules = () if general is None else general.rules if general.falls_through else general.rules[:-1]
    options = (rules[:count] for count in range(len(rules) + 1))
    return max(
        options, key=lambda first: len(first) * sum(one.rules[: len(first)] == first for one in buckets)
    )


def by_name(
    buckets: Sequence[Bucket],
    shared: Mapping[Rule, tuple[x.Expr, x.Expr]],
    outcome: Callable[[Bucket], x.Expr],
    mode: QName,
    frame: Frame,
) -> x.Expr:
    """The shared rules, each with its test and its result, stand once for the buckets that they begin."""
    first = tuple(shared)
    cases: dict[QName | None, tuple[bool, x.Expr]] = {None: (False, x.EMPTY)}
    for bucket in buckets:
        usual = bucket.rules[: len(first)] == first
        cases[bucket.name] = (
            not usual,
            outcome(bucket._replace(rules=bucket.rules[len(first) :]) if usual else bucket),
        )
    ordered = sorted(dict.fromkeys(cases.values()), key=lambda case: case[0])
    numbers = {case: at for at, case in enumerate(ordered)}
    number, results = frame.builder.variable("case"), [result for _, result in ordered]
    unusual = sum(not special for special, _ in ordered)
    body = b.first_match(list(shared.values()), _halved(number, results, 0, unusual))
    if unusual < len(ordered):
        body = x.If(b.binary(number, "lt", unusual), body, _halved(number, results, unusual, len(results)))
    return b.let(number, _looked_up({name: numbers[case] for name, case in cases.items()}, mode, frame), body)


def by_rank(
    buckets: Sequence[Bucket],
    test: Callable[[Bucket, Rule], x.Expr],
    outcome: Callable[[Bucket, Rule | None], x.Expr],
    mode: QName,
    frame: Frame,
) -> x.Expr:
    """For partial buckets: the better of the first rule for the name and the first rule for any name.

    The last bucket is that for any name. The outcome of no rule is that of the built-in one.
    """
    *named, general = buckets
    ranked = sorted(
        ((bucket, rule) for bucket in buckets for rule in bucket.rules), key=lambda pair: pair[1].rank
    )
    places = {rule: at for at, (_, rule) in enumerate(ranked)}

    def first_rule(bucket: Bucket) -> x.Expr:
        return b.first_match(
            [(test(bucket, rule), b.expr(places[rule])) for rule in bucket.rules], b.expr(len(ranked))
        )

    number, winner = frame.builder.variable("case"), frame.builder.variable("rule")
    own = [b.expr(len(ranked)), *map(first_rule, named)]
    case = _looked_up({bucket.name: at for at, bucket in enumerate(named, 1)}, mode, frame)
    best = b.fn("min", x.Sequence((_halved(number, own, 0, len(own)), first_rule(general))))
    results = [*(outcome(*pair) for pair in ranked), outcome(general, None)]
    return b.flwor([x.Let(number, case), x.Let(winner, best)], _halved(winner, results, 0, len(results)))


def _looked_up(numbers: Mapping[QName | None, int], mode: QName, frame: Frame) -> x.Expr:
    """The number for the current node's name, or else 0."""
    table = x.Map(tuple(x.Entry(b.qname(name), b.expr(at)) for name, at in numbers.items() if name and at))
    found = b.get(frame.builder.constant(naming.in_mode("cases", mode), table), b.fn("node-name", frame.node))
    return b.filtered(b.sequence([found, 0]), 1)


def _halved(number: QName, results: Sequence[x.Expr], low: int, high: int) -> x.Expr:
    middle = (low + high) // 2
    if middle == low:
        return results[low]
    return x.If(
        b.binary(number, "lt", middle),
        _halved(number, results, low, middle),
        _halved(number, results, middle, high),
    )
