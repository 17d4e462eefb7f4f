"""Choose among many rules by looking the element's name up, where a typeswitch would try each name in turn.

typeswitch ($node) case element(a) ...   ->   let $case := $cases(node-name($node)) return if ($case lt 8) ...
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket, Rule, RuleSet
from xslt2xq.codegen.dispatch import modes
from xslt2xq.codegen.dispatch.large_modes import halved, looked_up
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b

_MOST_NAMED_CASES = 30
"""Beyond this, a map from name to case is faster than a typeswitch."""


def look_up_names(
    rules: RuleSet, buckets: list[Bucket], supplied: modes.Supplied, frame: Frame
) -> x.Expr | None:
    if buckets[0].kind != "element" or rules.settings.typed:
        return None
    shared = () if rules.settings.fail_on_multiple_match else _shared_rules(buckets)
    if len(buckets) * max(len(shared), 1) <= _MOST_NAMED_CASES:
        return None
    inside = frame.moved(frame.node, frame.env.focus.item.restricted(t.ELEMENT))
    first = {
        rule: (modes.applies(rules, rule, inside), modes.fire(rules.mode, rule, supplied, inside))
        for rule in shared
    }
    return _by_name(
        buckets,
        first,
        lambda bucket: modes.try_bucket(rules, bucket, supplied, modes.in_bucket(bucket, frame)),
        rules.mode,
        frame,
    )


def _shared_rules(buckets: Sequence[Bucket]) -> tuple[Rule, ...]:
    """The conditional rules for any name that most buckets try first."""
    general = next((bucket for bucket in buckets if bucket.name is None), None)
    rules = () if general is None else general.rules if general.falls_through else general.rules[:-1]
    if not rules:
        return ()
    options = (rules[:count] for count in range(len(rules) + 1))
    return max(
        options, key=lambda first: len(first) * sum(one.rules[: len(first)] == first for one in buckets)
    )


def _by_name(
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
    names: dict[tuple[bool, x.Expr], list[QName | None]] = {}
    for name, case in cases.items():
        names.setdefault(case, []).append(name)
    ordered = sorted(names.items(), key=lambda entry: entry[0][0])
    numbers = {name: at for at, (_, group) in enumerate(ordered) for name in group}
    number, results = frame.builder.variable("case"), [result for (_, result), _ in ordered]
    unusual = sum(not special for (special, _), _ in ordered)
    body = b.first_match(list(shared.values()), halved(number, results, 0, unusual))
    if unusual < len(ordered):
        body = x.If(b.binary(number, "lt", unusual), body, halved(number, results, unusual, len(results)))
    return b.let(number, looked_up({name: numbers[name] for name in cases}, mode, frame), body)
