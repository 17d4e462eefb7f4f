"""One function for each mode, which sorts items into buckets and tries each bucket's rules in order."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Situation
from xslt2xq.analysis.rules import Bucket, Rule, RuleSet, bucket_type, built_in_selection
from xslt2xq.codegen import implicit, naming, parameters, sorting
from xslt2xq.codegen.dispatch import shortcuts
from xslt2xq.codegen.dispatch.strategies import rule_test
from xslt2xq.codegen.stage import Frame, Stage
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal

Supplied = Mapping[QName, x.Expr] | None
"""The parameters' values, or None where they are in `$params`."""

_MOST_NAMED_CASES = 30
"""Beyond this, a map from name to case is faster than a typeswitch."""
_NODES = q.generated("nodes")
_CHILDREN, _ATTRIBUTES = x.Step("child", x.ANY_NODE), x.Step("attribute", x.NodeTest("attribute"))


def rule_identity(mode: QName, rule: Rule) -> x.Expr:
    """What `$rule` holds while this is the current template rule."""
    return x.Literal(f"{mode} {rule.rank}")


def apply_mode(mode: QName, nodes: x.Expr, stage: Stage, context: tuple[x.Let, ...] = ()) -> x.Expr:
    call = b.call(
        stage.once(
            ("mode", mode), naming.in_mode("apply-templates", mode), lambda n: _mode_function(n, mode, stage)
        ),
        nodes,
    )
    return q.Invoke(call, context) if context else call


def _mode_function(name: QName, mode: QName, stage: Stage) -> q.Function:
    rules = stage.program.rules(mode)
    stage.dispatchers.add(name)
    items = stage.flow.offered.get(rules, t.NOTHING)
    frame = stage.frame(stage.sheet.site, items, stage.flow.built_in.get(mode, Situation()))
    body = b.flwor(sorting.loop(_NODES, implicit.NODE, items, (), frame), dispatch(rules, None, frame))
    type = x.SequenceType(x.ANY_NODE, "*") if items.only(t.NODE) else None
    comment = None if mode.startswith("#") else f'mode="{mode.lexical}"'
    return q.Function(name, (x.Parameter(_NODES, type),), body, comment=comment)


def sole_rule(rules: RuleSet, items: t.Type) -> Rule | None:
    """The rule that is sure to fire for each of the items, if there is one."""
    found = None
    for bucket in rules.buckets(items):
        if (
            bucket.falls_through
            or len(bucket.rules) > 1
            or (found and found.template is not bucket.rules[0].template)
        ):
            return None
        found = bucket.rules[0]
    return found


def dispatch(rules: RuleSet, supplied: Supplied, frame: Frame) -> x.Expr:
    """Fire the best rule for the current item."""
    items = frame.env.focus.item

    def outcome(bucket: Bucket) -> x.Expr:
        return _bucket(rules, bucket, supplied, frame.moved(frame.node, bucket_type(bucket, items)))

    buckets = list(rules.buckets(items))
    elements = [bucket for bucket in buckets if bucket.kind == "element"]
    shared = () if rules.settings.fail_on_multiple_match else _shared_rules(elements)
    large = len(elements) > _MOST_NAMED_CASES or len(elements) * len(shared) > _MOST_NAMED_CASES
    outcomes = {bucket: outcome(bucket) for bucket in buckets if not (large and bucket.kind == "element")}
    general = {bucket.kind: result for bucket, result in outcomes.items() if bucket.name is None}
    named = {
        bucket: result
        for bucket, result in outcomes.items()
        if bucket.name and result != general.get(bucket.kind)
    }
    if large:
        inside = frame.moved(frame.node, items.restricted(t.ELEMENT))
        first = [(rule_test(rule, inside), fire(rules.mode, rule, supplied, inside)) for rule in shared]
        general["element"] = _by_name(elements, shared, first, outcome, rules.mode, frame)
    otherwise = general.pop("value", None)
    cases: dict[x.Expr, list[x.NodeTest]] = {}
    for bucket, result in named.items():
        assert bucket.name
        cases.setdefault(result, []).append(
            x.NodeTest(bucket.kind, bucket.name.uri, bucket.name.local, bucket.name.prefix)
        )
    kinds: dict[x.Expr, list[x.NodeTest]] = {}
    for kind in sorted(general, key=lambda kind: kind != "element"):
        kinds.setdefault(general[kind], []).append(x.NodeTest(kind))
    if otherwise is None:
        last = kinds or cases or {x.EMPTY: []}
        otherwise = x.EMPTY if x.EMPTY in last else next(reversed(last))
        last.pop(otherwise)
    kinds.pop(otherwise, None)
    listed = [
        q.Case(result, tuple(map(x.SequenceType, tests)))
        for result, tests in (*cases.items(), *kinds.items())
    ]
    return q.Switch(x.VarRef(frame.node), tuple(listed), otherwise) if listed else otherwise


def _shared_rules(elements: list[Bucket]) -> tuple[Rule, ...]:
    """The conditional rules for any name that most buckets try first."""
    general = next((bucket for bucket in elements if bucket.name is None), None)
    rules = () if general is None else general.rules if general.falls_through else general.rules[:-1]
    options = (rules[:count] for count in range(len(rules) + 1))
    return max(
        options, key=lambda first: len(first) * sum(one.rules[: len(first)] == first for one in elements)
    )


def _by_name(
    buckets: list[Bucket],
    shared: tuple[Rule, ...],
    first: list[tuple[x.Expr, x.Expr]],
    outcome: Callable[[Bucket], x.Expr],
    mode: QName,
    frame: Frame,
) -> x.Expr:
    """Look the name up to get a case number, then halve the range of cases. The shared rules stand once."""
    cases: dict[QName | None, tuple[bool, x.Expr]] = {None: (False, x.EMPTY)}
    for bucket in buckets:
        usual = bucket.rules[: len(shared)] == shared
        cases[bucket.name] = (
            not usual,
            outcome(bucket._replace(rules=bucket.rules[len(shared) :]) if usual else bucket),
        )
    ordered = sorted(dict.fromkeys(cases.values()), key=lambda case: case[0])
    numbers = {case: at for at, case in enumerate(ordered)}
    table = x.Map(
        tuple(
            x.Entry(b.qname(name), b.expr(numbers[case]))
            for name, case in cases.items()
            if name and numbers[case]
        )
    )
    number = frame.stage.variable("case")

    def halved(low: int, high: int) -> x.Expr:
        middle = (low + high) // 2
        if middle == low:
            return ordered[low][1]
        return x.If(b.binary(number, "lt", middle), halved(low, middle), halved(middle, high))

    unusual = sum(not special for special, _ in ordered)
    body = b.first_match(first, halved(0, unusual))
    if unusual < len(ordered):
        body = x.If(b.binary(number, "lt", unusual), body, halved(unusual, len(ordered)))
    looked_up = b.get(
        frame.stage.constant(naming.in_mode("cases", mode), table), b.fn("node-name", frame.node)
    )
    return b.let(number, b.filtered(b.sequence([looked_up, 0]), 1), body)


def _bucket(rules: RuleSet, bucket: Bucket, supplied: Supplied, frame: Frame) -> x.Expr:
    branches = []
    tests = [rule_test(rule, frame) for rule in bucket.rules]
    for at, (rule, test) in enumerate(zip(bucket.rules, tests, strict=True)):
        result = fire(rules.mode, rule, supplied, frame)
        if rules.settings.fail_on_multiple_match:
            rivals = [
                tests[later] for later in range(at + 1, len(tests)) if rule.ties_with(bucket.rules[later])
            ]
            result = b.if_(
                b.any_of(rivals), frame.at(rule.pattern.site).error("XTDE0540", "several rules match"), result
            )
        branches.append((test, result))
    if rules.settings.typed and bucket.kind in ("element", "attribute"):
        return frame.error(
            "XTTE3100", "this mode takes only typed nodes, and schema awareness is not supported"
        )
    return b.first_match(
        branches, _built_in(rules, bucket.kind, supplied, frame) if bucket.falls_through else x.EMPTY
    )


def fire(mode: QName, rule: Rule, supplied: Supplied, frame: Frame) -> x.Expr:
    stage, template = frame.stage, rule.template
    if (mode, rule) not in stage.flow.fired.get(template, ()):
        return x.EMPTY  # the union of all that a mode is offered allows more than any one offer does
    if (
        not traversal.code(template.body)
        and not template.type
        and not any(p.required for p in template.params)
    ):
        return x.EMPTY
    context = []
    if stage.program.scopes.uses_current_mode:
        context.append(x.Let(implicit.MODE, x.Literal(str(mode))))
    if ast.NextMatch in stage.program.scopes.instructions:
        context.append(x.Let(implicit.RULE, rule_identity(mode, rule)))
    arguments = parameters.arguments(template, supplied, frame)
    stage.calls[template] += 1
    return frame.at(template.site).call(stage.declare(template, stage), *arguments, context=tuple(context))


def _built_in(rules: RuleSet, kind: str, supplied: Supplied, frame: Frame) -> x.Expr:
    """Section 6.7. The parameters are passed on, as libxslt and Saxon do in XSLT 1.0 too."""
    stage, action, node = frame.stage, rules.settings.on_no_match, x.VarRef(frame.node)
    observed = stage.flow.built_in.get(rules.mode, frame.situation).observed
    context = () if supplied is None else (x.Let(implicit.PARAMS, parameters.as_map(supplied)),)

    def applied(nodes: x.Expr) -> x.Expr:
        return apply_mode(rules.mode, nodes, stage, context)

    if action == "fail":
        return frame.error("XTDE0555", "no template rule matches, and the mode does not allow that")
    if kind == "value":
        other = {"text-only-copy": b.text(b.fn("string", node)), "deep-copy": node, "shallow-copy": node}
        members = applied(x.Lookup(node, None))
        return x.If(b.instance_of(node, x.FunctionTest("array")), members, other.get(action, x.EMPTY))
    if not built_in_selection(rules.settings, frame.env.focus).kinds:
        if action in ("deep-copy", "shallow-copy") or (action, kind) == ("text-only-copy", "text"):
            return b.rt("copy", node) if observed else node
        return b.text(b.fn("string", node)) if (action, kind) == ("text-only-copy", "attribute") else x.EMPTY
    children = applied(shortcuts.below(stage.program.rules(rules.mode), frame) or b.path(node, _CHILDREN))
    if not action.startswith("shallow"):
        return children
    if kind == "document-node":
        return b.document(children) if action == "shallow-copy" else children
    content = b.sequence([applied(b.path(node, _ATTRIBUTES)), children])
    if action == "shallow-skip":
        return content
    whole = stage.program.rules(rules.mode)
    if stage.shapes.of_rules(whole, built_in_selection(rules.settings, frame.env.focus)).untidy:
        content = b.rt("attributes-once", content)
    return q.Constructor(
        "element", b.sequence([b.rt("copy-namespaces", node), content]), None, b.fn("node-name", node)
    )
