"""Keep many rules for any name apart from those for one, so that the query grows with their sum."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from xslt2xq.analysis.rules import Bucket, Rule
from xslt2xq.codegen import naming
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b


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
    ranked = _ranked(buckets)
    places = {rule: at for at, (_, rule) in enumerate(ranked)}

    def first_rule(bucket: Bucket) -> x.Expr:
        return b.first_match(
            [(test(bucket, rule), b.expr(places[rule])) for rule in bucket.rules], b.expr(len(ranked))
        )

    number, winner = frame.builder.variable("case"), frame.builder.variable("rule")
    own = [b.expr(len(ranked)), *map(first_rule, named)]
    case = looked_up({bucket.name: at for at, bucket in enumerate(named, 1)}, mode, frame)
    best = b.fn("min", x.Sequence((halved(number, own, 0, len(own)), first_rule(general))))
    results = [*(outcome(*pair) for pair in ranked), outcome(general, None)]
    return b.flwor([x.Let(number, case), x.Let(winner, best)], halved(winner, results, 0, len(results)))


def in_turn(
    buckets: Sequence[Bucket],
    test: Callable[[Bucket, Rule], x.Expr],
    outcome: Callable[[Bucket, Rule | None], x.Expr],
    mode: QName,
    frame: Frame,
) -> x.Expr:
    """As `by_rank`, without numbers: each rule is one condition, and the best comes first."""

    def named(bucket: Bucket) -> x.Expr:
        if not (name := bucket.name):
            return b.TRUE
        return b.instance_of(frame.node, x.NodeTest(bucket.kind, name.uri, name.local, name.prefix))

    branches = [
        (b.all_of([named(one), test(one, rule)]), outcome(one, rule)) for one, rule in _ranked(buckets)
    ]
    return b.first_match(branches, outcome(buckets[-1], None))


def _ranked(buckets: Sequence[Bucket]) -> list[tuple[Bucket, Rule]]:
    return sorted(
        ((bucket, rule) for bucket in buckets for rule in bucket.rules), key=lambda pair: pair[1].rank
    )


def looked_up(numbers: Mapping[QName | None, int], mode: QName, frame: Frame) -> x.Expr:
    """The number for the current node's name, or else 0."""
    table = x.Map(tuple(x.Entry(b.qname(name), b.expr(at)) for name, at in numbers.items() if name and at))
    cases = frame.builder.constant(naming.in_mode("cases", mode), table)
    found = b.on_map("get", cases, b.fn("node-name", frame.node))
    return b.filtered(b.sequence([found, 0]), 1)


def halved(number: QName, results: Sequence[x.Expr], low: int, high: int) -> x.Expr:
    middle = (low + high) // 2
    if middle == low:
        return results[low]
    return x.If(
        b.binary(number, "lt", middle),
        halved(number, results, low, middle),
        halved(number, results, middle, high),
    )
