"""One function for each mode, which sorts items into buckets and tries each bucket's rules in order."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import groupby

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Situation
from xslt2xq.analysis.rules import Bucket, Rule, RuleSet, bucket_type, built_in_selection
from xslt2xq.codegen import hooks, implicit, naming
from xslt2xq.codegen.copies import copied, copied_namespaces
from xslt2xq.codegen.dispatch import large_modes
from xslt2xq.codegen.dispatch.strategies import rule_test
from xslt2xq.codegen.expressions import originals, whitespace
from xslt2xq.codegen.frame import Frame, Translator
from xslt2xq.codegen.instructions import parameters, sorting
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal

Supplied = Mapping[QName, x.Expr] | None
"""The parameters' values, or None where they are in `$params`."""

_COMMONEST_FIRST = (
    "text",
    "element",
    "attribute",
    "document-node",
    "comment",
    "processing-instruction",
    "namespace-node",
)
_MOST_FLAT_ATTRIBUTES = 4
_RARE_LEAVES = ("comment", "processing-instruction")
_NODES, _FROM, _TO = (q.generated(hint) for hint in ("nodes", "from-rank", "to-rank"))
_ATTRIBUTES = x.Step("attribute", x.NodeTest("attribute"))


def rule_identity(mode: QName, rule: Rule) -> x.Expr:
    """What `$rule` holds while this is the current template rule."""
    return x.Literal(f"{mode} {rule.rank}")


def apply_mode(mode: QName, nodes: x.Expr, translator: Translator, context: tuple[x.Let, ...] = ()) -> x.Expr:
    name = translator.builder.once(
        ("mode", mode), naming.in_mode("apply-templates", mode), lambda n: _mode_function(n, mode, translator)
    )
    translator.builder.uses.modes.setdefault(name, []).append((translator.builder.caller, nodes))
    call = b.call(name, nodes)
    return q.Invoke(call, context) if context else call


def _frame_for_all_offers(rules: RuleSet, translator: Translator) -> Frame:
    items = translator.facts.flow.offered.get(rules, t.NOTHING)
    return translator.frame(
        translator.facts.sheet.site, items, translator.facts.flow.built_in.get(rules.mode, Situation())
    )


def _mode_function(name: QName, mode: QName, translator: Translator) -> q.Function:
    rules = translator.facts.program.rules(mode)
    frame = _frame_for_all_offers(rules, translator)
    items = frame.env.focus
    body = b.flwor(sorting.loop(_NODES, implicit.NODE, items, (), frame), dispatch(rules, None, frame))
    type = x.SequenceType(x.ANY_NODE, "*") if items.only(t.NODE) else None
    comment = None if mode.startswith("#") else f'mode="{mode.lexical}"'
    return q.Function(name, (x.Parameter(_NODES, type),), body, comment=comment)


def ranged_function(rules: RuleSet, translator: Translator) -> QName:
    """The one function for every xsl:next-match and xsl:apply-imports of a large mode. It takes two ranks."""

    def declare(name: QName) -> q.Function:
        body = dispatch(rules, None, _frame_for_all_offers(rules, translator))
        return q.Function(name, (x.Parameter(_FROM), x.Parameter(_TO)), body)

    return translator.builder.once(rules, naming.in_mode("next-rule", rules.mode), declare)


def sole_rule(rules: RuleSet, items: t.Type) -> Rule | None:
    """The rule that is sure to fire for each of the items, if there is one."""
    found = None
    for bucket in rules.buckets(items):
        if (
            bucket.falls_through
            or bucket.partial
            or len(bucket.rules) > 1
            or (found and found.template is not bucket.rules[0].template)
        ):
            return None
        found = bucket.rules[0]
    return found


def dispatch(rules: RuleSet, supplied: Supplied, frame: Frame) -> x.Expr:
    """Fire the best rule for the current item."""
    items = frame.env.focus.item
    named: dict[x.NodeTest, x.Expr] = {}
    general: dict[str, x.Expr] = {}
    for kind, group in groupby(rules.buckets(items), lambda bucket: bucket.kind):
        buckets = list(group)
        if looked_up := _looked_up(rules, buckets, supplied, frame):
            general[kind] = looked_up
            continue
        results = {
            bucket.name: try_bucket(rules, bucket, supplied, in_bucket(bucket, frame)) for bucket in buckets
        }
        for name, result in results.items():
            if name is None:
                general[kind] = result
            elif result != results.get(None):
                named[x.NodeTest(kind, name.uri, name.local, name.prefix)] = result
    attributes = {test: result for test, result in named.items() if test.kind == "attribute"}
    if len(attributes) > _MOST_FLAT_ATTRIBUTES and items.kinds & t.ELEMENT:
        # So that no element is tested against each of their names.
        others = {kind: result for kind, result in general.items() if kind == "attribute"}
        general["attribute"] = _typeswitch(frame.node, attributes, others)
        named = {test: result for test, result in named.items() if test not in attributes}
    walk = general.get("element")
    if walk and _applies_to_children(walk, frame) and "value" not in general:
        # What has no children can share the case of the built-in rule, and few nodes take the detour.
        general |= {kind: walk for kind in _RARE_LEAVES if general.get(kind) == x.EMPTY}
    return _typeswitch(frame.node, named, general)


def _applies_to_children(result: x.Expr, frame: Frame) -> bool:
    call = result.callee if isinstance(result, q.Invoke) else result
    return (
        isinstance(call, x.Call)
        and call.name in frame.builder.uses.modes
        and call.args == (b.path(frame.node, x.CHILDREN),)
    )


def applies(rules: RuleSet, rule: Rule, frame: Frame) -> x.Expr:
    in_range = [b.binary(_FROM, "le", rule.rank), b.binary(_TO, "gt", rule.rank)] if rules.ranged else []
    return b.all_of([*in_range, rule_test(rule, frame)])


def in_bucket(bucket: Bucket, frame: Frame) -> Frame:
    return frame.moved(frame.node, bucket_type(bucket, frame.env.focus.item))


def _looked_up(rules: RuleSet, buckets: list[Bucket], supplied: Supplied, frame: Frame) -> x.Expr | None:
    """For the buckets of one kind, if they are too many for a typeswitch."""
    if buckets[0].partial and not rules.settings.typed:

        def fired(bucket: Bucket, rule: Rule | None) -> x.Expr:
            if rule:
                return fire(rules.mode, rule, supplied, in_bucket(bucket, frame))
            return try_bucket(rules, bucket._replace(rules=()), supplied, in_bucket(bucket, frame))

        return (large_modes.in_turn if frame.facts.options.style == "plain" else large_modes.by_rank)(
            buckets,
            lambda bucket, rule: applies(rules, rule, in_bucket(bucket, frame)),
            fired,
            rules.mode,
            frame,
        )
    return frame.optimisations.first(hooks.CHOICE_OF_RULE, rules, buckets, supplied, frame)


def _typeswitch(node: QName, named: dict[x.NodeTest, x.Expr], general: dict[str, x.Expr]) -> x.Expr:
    """Tests with the same result share a case. Text is the commonest kind of node, so it is tried first."""
    if len(named) + len(general) == 1:
        return next(iter((named or general).values()))
    names: dict[x.Expr, list[x.NodeTest]] = {}
    for test, result in named.items():
        names.setdefault(result, []).append(test)
    kinds: dict[x.Expr, list[x.NodeTest]] = {}
    for kind in sorted(general.keys() - {"value"}, key=_COMMONEST_FIRST.index):
        kinds.setdefault(general[kind], []).append(x.NodeTest(kind))
    if (otherwise := general.get("value")) is None:
        last = kinds or names or {x.EMPTY: []}
        otherwise, _ = max(reversed(last.items()), key=lambda case: len(case[1]))
        del last[otherwise]
    else:
        kinds.pop(otherwise, None)
    if len(names) > 2 and general.get("text") == otherwise:
        kinds[otherwise] = [x.NodeTest("text")]
    cases = [*names.items(), *kinds.items()]
    cases.sort(key=lambda case: case[1] != [x.NodeTest("text")])
    listed = tuple(q.Case(result, tuple(map(x.SequenceType, tests))) for result, tests in cases)
    return q.Switch(x.VarRef(node), listed, otherwise) if listed else otherwise


def try_bucket(rules: RuleSet, bucket: Bucket, supplied: Supplied, frame: Frame) -> x.Expr:
    if len(bucket.rules) == 1 and not (bucket.falls_through or bucket.partial or rules.settings.typed):
        return fire(rules.mode, bucket.rules[0], supplied, frame)
    branches = []
    for _, equals in groupby(bucket.rules, lambda rule: (rule.template.precedence.own, rule.priority)):
        tests = {rule: applies(rules, rule, frame) for rule in equals}
        if rules.settings.fail_on_multiple_match and (several := _several_match(tests)):
            failure = frame.at(next(iter(tests)).pattern.site).error("XTDE0540", "several rules match")
            branches.append((several, failure))
        branches += ((test, fire(rules.mode, rule, supplied, frame)) for rule, test in tests.items())
    if rules.settings.typed and bucket.kind in ("element", "attribute"):
        return frame.error(
            "XTTE3100", "this mode takes only typed nodes, and schema awareness is not supported"
        )
    return b.first_match(
        branches, _built_in(rules, bucket.kind, supplied, frame) if bucket.falls_through else x.EMPTY
    )


def _several_match(tests: Mapping[Rule, x.Expr]) -> x.Expr | None:
    """One test for all the rules of equal rank. Two alternatives of one template are no conflict."""
    by_template: dict[ast.Template, list[x.Expr]] = {}
    for rule, test in tests.items():
        by_template.setdefault(rule.template, []).append(test)
    if len(by_template) < 2:
        return None
    matching = b.sequence(b.if_(b.any_of(own), 1) for own in by_template.values())
    return b.binary(b.fn("count", matching), "gt", 1)


def fire(mode: QName, rule: Rule, supplied: Supplied, frame: Frame) -> x.Expr:
    template = rule.template
    if (mode, rule) not in frame.facts.flow.fired.get(template, ()):
        return x.EMPTY  # the union of all that a mode is offered allows more than any one offer does
    if (
        not traversal.code(template.body)
        and not template.type
        and not any(p.required for p in template.params)
    ):
        return x.EMPTY
    if offer := frame.optimisations.first(hooks.FIRED_RULE, template, frame):
        return offer
    context = []
    if frame.facts.program.scopes.uses_current_mode:
        context.append(x.Let(implicit.MODE, x.Literal(str(mode))))
    if ast.NextMatch in frame.facts.program.scopes.instructions:
        context.append(x.Let(implicit.RULE, rule_identity(mode, rule)))
    arguments = parameters.arguments(template, supplied, frame, tuple(context))
    name = frame.declare(template)
    frame.builder.uses.rules.setdefault(name, (template, []))[1].append(frame.builder.caller)
    return frame.at(template.site).call(name, *arguments, context=tuple(context))


def _built_in(rules: RuleSet, kind: str, supplied: Supplied, frame: Frame) -> x.Expr:
    """Section 6.7. The parameters are passed on, as processors do in XSLT 1.0 too."""
    action, node = rules.settings.on_no_match, x.VarRef(frame.node)
    observed = frame.facts.flow.built_in.get(rules.mode, frame.situation).observed
    context = () if supplied is None else (x.Let(implicit.PARAMS, parameters.as_map(supplied)),)

    def applied(nodes: x.Expr) -> x.Expr:
        return apply_mode(rules.mode, nodes, frame.translator, context)

    def remembering(copy: x.Expr) -> x.Expr:
        return originals.derived(node, lambda _: copy, "based", frame) if observed else copy

    if action == "fail":
        return frame.error("XTDE0555", "no template rule matches, and the mode does not allow that")
    if kind == "value":
        other = {"text-only-copy": b.text(b.fn("string", node)), "deep-copy": node, "shallow-copy": node}
        members = applied(x.Lookup(node, None))
        return x.If(b.instance_of(node, x.FunctionTest("array")), members, other.get(action, x.EMPTY))
    if not built_in_selection(rules.settings, frame.env.focus).kinds:
        if action in ("deep-copy", "shallow-copy") or (action, kind) == ("text-only-copy", "text"):
            return remembering(copied(node, frame.env.focus, frame.writing(observed=observed)))
        return b.text(b.fn("string", node)) if (action, kind) == ("text-only-copy", "attribute") else x.EMPTY
    children = applied(
        frame.optimisations.first(hooks.BUILT_IN_CHILDREN, frame.facts.program.rules(rules.mode), frame)
        or whitespace.visible(node, x.CHILDREN, frame)
        or b.path(node, x.CHILDREN)
    )
    if not action.startswith("shallow"):
        return children
    if kind == "document-node":
        return remembering(b.document(children)) if action == "shallow-copy" else children
    attributes = applied(b.path(node, _ATTRIBUTES))
    content = b.sequence([attributes, children])
    if action == "shallow-skip":
        return content
    whole = frame.facts.program.rules(rules.mode)
    if frame.facts.shapes.of_rules(whole, built_in_selection(rules.settings, frame.env.focus)).untidy:
        mixed = frame.facts.shapes.of_rules(whole, t.Type(t.CHILD, True, True, origins=t.ANYWHERE)).attributes
        content = (
            b.rt("attributes-once", content)
            if mixed
            else b.sequence([b.rt("attributes-once", attributes), children])
        )

    def rebuilt(inside: Frame) -> x.Expr:
        everything = b.sequence([copied_namespaces(inside), content])
        return q.Constructor("element", everything, None, b.fn("node-name", node))

    frame = frame.writing(observed=observed)._replace(is_general=True)
    return remembering(frame.optimisations.first(hooks.SHALLOW_COPY, whole, rebuilt, frame) or rebuilt(frame))
