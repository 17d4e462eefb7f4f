"""Skip the walk through a tree where a mode's rules make it needless."""

from __future__ import annotations

from itertools import islice
from weakref import WeakKeyDictionary

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket, Rule, RuleSet
from xslt2xq.codegen.frame import Frame
from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import CURRENT_MODE

_MOST_PATHS = 4
_MOST_SEARCHES = 6
_IS_IDENTITY: WeakKeyDictionary[RuleSet, bool] = WeakKeyDictionary()
_BELOW = t.Type(t.CHILD | t.ATTRIBUTE)
_CHILDREN = t.Type(t.CHILD, origins=t.ANYWHERE)


def below(rules: RuleSet, frame: Frame) -> x.Expr | None:
    """What the built-in rules would reach below the current node, if they write nothing on the way.

    <template match="row[id = 7]">, <template match="text()"/>   ->   outermost($node//row[id = 7])
    """
    if (
        rules.settings.on_no_match != "text-only-copy"
        or rules.settings.typed
        or not frame.semantics.fragments
    ):
        return None
    wanted: list[Rule] = []
    for bucket in rules.buckets(_CHILDREN):
        if bucket.name:
            wanted += bucket.rules
        if len(wanted) > _MOST_PATHS or not (bucket.name or _is_silent(bucket)):
            return None
    if any(rule.condition.counts_siblings or _is_contextual(rule, frame) for rule in wanted):
        return None
    paths = [frame.at(rule.pattern.site).lower(rule.condition.on("descendant")) for rule in wanted]
    return b.fn("outermost", b.union(paths)) if paths else x.EMPTY


def _is_silent(bucket: Bucket) -> bool:
    if bucket.kind == "element":
        return not bucket.rules
    return not any(rule.template.body for rule in bucket.rules) and not (
        bucket.kind == "text" and bucket.falls_through
    )


def _is_contextual(rule: Rule, frame: Frame) -> bool:
    """Whether the rule could tell a path from the walk: by current(), or by its position among siblings."""
    program = frame.facts.program
    if program.scopes.references(rule.pattern.tree).calls_function("current"):
        return True
    return program.may_use_position(rule.template)


def copies_whole(rules: RuleSet, items: t.Type) -> bool:
    """Whether nothing but the identity rule can fire, on these nodes and on all below them."""
    if not items.only(_BELOW.kinds) or rules.settings.typed:
        return False
    if rules not in _IS_IDENTITY:
        _IS_IDENTITY[rules] = all(
            _is_copied(bucket, rules)
            and all(
                _copied_kinds(rule.template, rules.mode) == (_BELOW.kinds, False) for rule in bucket.rules
            )
            for bucket in rules.buckets(_BELOW)
        )
    return _IS_IDENTITY[rules]


def changes_something(template: ast.Template, frame: Frame) -> x.Expr | None:
    """For a rule that copies its node and goes on below it: a test that fails if the copy would be exact.

    identity rule, <template match="price">   ->   if ($node//price) then ... else $node
    """
    modes, focus = {mode for mode, _ in frame.facts.flow.fired.get(template, ())}, frame.env.focus
    if (
        len(modes) != 1
        or frame.situation.observed
        or template.name
        or not focus.kinds & t.ELEMENT
        or not focus.only(_BELOW.kinds)
    ):
        return None
    rules = frame.facts.program.rules(modes.pop())
    selected, sorts = _copied_kinds(template, rules.mode)
    if not selected & t.TEXT or rules.settings.typed:
        return None

    def differs(bucket: Bucket) -> bool:
        same = _is_copied(bucket, rules) and all(rule.template is template for rule in bucket.rules)
        return not same or not selected & t.KINDS[bucket.kind] or (sorts and bucket.kind != "text")

    different = [bucket for bucket in rules.general_buckets(_BELOW) if differs(bucket)]
    kinds = {bucket.kind for bucket in different}
    others = (bucket for bucket in rules.buckets(_BELOW.restricted(~t.kinds_named(kinds))) if bucket.name)
    different += islice(filter(differs, others), _MOST_SEARCHES + 1)
    if "text" in kinds or len(different) > _MOST_SEARCHES:
        return None
    # If any element may change, only a leaf is sure not to.
    return b.any_of(b.path(frame.node, *_steps_to(bucket, "element" not in kinds)) for bucket in different)


def _steps_to(bucket: Bucket, deep: bool) -> list[x.Step]:
    name = bucket.name
    test = x.NodeTest(bucket.kind, name.uri, name.local, name.prefix) if name else x.NodeTest(bucket.kind)
    if bucket.kind == "attribute":
        return [x.Step("descendant-or-self", x.NodeTest("element"))] * deep + [x.Step("attribute", test)]
    return [x.DESCENDANT_OR_SELF] * deep + [x.Step("child", test)]


def _is_copied(bucket: Bucket, rules: RuleSet) -> bool:
    """Whether the built-in rule, if it is reached, keeps the node."""
    action = rules.settings.on_no_match
    kept = action in ("shallow-copy", "deep-copy") or (action == "text-only-copy" and bucket.kind == "text")
    return kept or not bucket.falls_through


def _copied_kinds(template: ast.Template, mode: QName) -> tuple[int, bool]:
    """If it only copies its node and applies the mode below: to which kinds, and whether sorted."""
    match traversal.code(template.body):
        case [
            ast.Copy(select=None, attribute_sets=(), copy_namespaces=True, inherit_namespaces=True, body=body)
        ]:
            if template.type or template.params or template.context_item:
                return 0, False
        case _:
            return 0, False
    selections: list[int] = []
    for node in traversal.code(body):
        if not isinstance(node, ast.ApplyTemplates) or node.params or node.mode not in (mode, CURRENT_MODE):
            return 0, False
        tree = x.unparenthesized(node.select.tree)
        selections += map(_selected_kinds, tree.items if isinstance(tree, x.Sequence) else (tree,))
    in_order = len(selections) == 1 or (
        len(selections) == 2 and selections[0] == t.ATTRIBUTE and not selections[1] & t.ATTRIBUTE
    )
    sorts = any(isinstance(node, ast.ApplyTemplates) and node.sorts for node in body)
    return (sum(selections), sorts) if in_order and all(selections) else (0, False)


def _selected_kinds(select: x.Expr) -> int:
    """The kinds of which it selects every child or attribute; none if it is not that simple."""
    kinds = 0
    for step in alternatives(select):
        if not isinstance(step, x.Step) or step.predicates or step.test != x.NodeTest(step.test.kind):
            return 0
        if step.axis not in ("child", "attribute"):
            return 0
        kinds |= t.passing(t.Type(t.CHILD if step.axis == "child" else t.ATTRIBUTE), step.test).kinds
    return kinds


def sibling_loop(template: ast.Template, frame: Frame) -> x.Expr | None:
    """A rule that ends by applying itself to the next sibling of a kind is a loop over those siblings.

    <tr/><apply-templates select="following-sibling::row[1]"/>
    ->   for $node in ($node, $node/following-sibling::row) return <tr/>
    """
    code = traversal.code(template.body)
    last = code[-1] if code else None
    if (
        not isinstance(last, ast.ApplyTemplates)
        or last.params
        or template.params
        or template.type
        or last.sorts
    ):
        return None
    step, scopes = x.unparenthesized(last.select.tree), frame.facts.program.scopes
    if not (
        isinstance(step, x.Step) and step.axis == "following-sibling" and step.predicates == (b.expr(1),)
    ):
        return None
    buckets = [
        bucket
        for rules, items in frame.facts.flow.selections[last].items()
        for bucket in rules.buckets(items)
    ]
    again = all(
        not bucket.falls_through and all(r.template is template for r in bucket.rules) for bucket in buckets
    )
    if any(isinstance(node, ast.Conditional) for node in code):
        return None
    if not again or scopes.uses_current_mode or frame.facts.program.may_use_position(template):
        return None
    siblings = b.sequence([frame.node, b.path(frame.node, x.Step(step.axis, step.test))])
    return x.Flwor((x.For(frame.node, siblings),), frame.body(template.body[: template.body.index(last)]))
