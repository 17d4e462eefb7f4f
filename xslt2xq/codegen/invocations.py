"""The instructions that call templates."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import in_order, matched_by
from xslt2xq.analysis.inference import as_tree
from xslt2xq.analysis.rules import Rule, RuleSet
from xslt2xq.codegen import implicit, indexes, naming, parameters, sorting, values
from xslt2xq.codegen.dispatch import leaves, modes, shortcuts
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import CURRENT_MODE

_MOST_INLINE_RULES = 8


def call_template(node: ast.CallTemplate, frame: Frame) -> x.Expr:
    template = frame.facts.sheet.named_templates[node.name]
    declared = {param.name for param in template.params}
    supplied = parameters.given((param for param in node.params if param.name in declared), frame)
    arguments = parameters.arguments(template, supplied, frame)
    context = parameters.tunnel(node.params, frame)
    if not frame.env.focus.kinds:
        context = (x.Let(implicit.NODE, x.EMPTY), *context)
        frame = frame._replace(node=implicit.NODE)
    return frame.call(frame.declare(template), *arguments, context=context)


def apply_templates(node: ast.ApplyTemplates, frame: Frame) -> x.Expr:
    program = frame.facts.program
    if node.mode != CURRENT_MODE:
        return _apply(node, program.rules(node.mode), frame)
    *others, last = sorted(frame.situation.modes)
    cases = tuple(q.Case(_apply(node, program.rules(m), frame), values=(x.Literal(str(m)),)) for m in others)
    otherwise = _apply(node, program.rules(last), frame)
    return q.Switch(x.VarRef(implicit.MODE), cases, otherwise) if cases else otherwise


def _apply(node: ast.ApplyTemplates, rules: RuleSet, frame: Frame) -> x.Expr:
    items = as_tree(frame.at(node.select.site).type(node.select.tree))
    if not frame.situation.observed and not node.sorts and shortcuts.copies_whole(rules, items):
        frame.builder.uses.optimisations.add("copies subtrees")
        return frame.copied(values.items(node.select, frame)[0], items)
    if _is_dispatched_here(node, rules, items, frame):
        return _dispatch_here(node, rules, items, frame)

    def applied(select: x.Expr) -> x.Expr:
        return _call_mode(node, ast.XPath(node.select.site, select), rules, frame)

    return leaves.spare_leaves(node, rules, applied, frame) or applied(node.select.tree)


def _call_mode(node: ast.ApplyTemplates, select: ast.XPath, rules: RuleSet, frame: Frame) -> x.Expr:
    (nodes, items) = values.items(select, frame)
    items, selected = as_tree(items), frame.builder.variable("nodes")
    nodes = sorting.sorted_items(nodes, items, node.sorts, naming.loop_hint(select.tree), frame)
    supplied = parameters.as_map(parameters.given(node.params, frame))
    context = (x.Let(implicit.PARAMS, supplied), *parameters.tunnel(node.params, frame))
    if entering := indexes.entering(select, items, selected, frame):
        call = modes.apply_mode(rules.mode, x.VarRef(selected), frame.translator, context)
        return b.flwor([x.Let(selected, nodes), *entering], call)
    return modes.apply_mode(rules.mode, nodes, frame.translator, context)


def _dispatch_here(node: ast.ApplyTemplates, rules: RuleSet, items: t.Type, frame: Frame) -> x.Expr:
    nodes = values.items(node.select, frame)[0]
    supplied, tunnel = parameters.given(node.params, frame), parameters.tunnel(node.params, frame)
    selected = frame.builder.variable("nodes")
    # The values are worked out once, with the focus and the tunnel parameters of this instruction.
    lets = [x.Let(selected, nodes)]
    for name, value in supplied.items():
        if not isinstance(value, x.Literal) and not (
            isinstance(value, x.VarRef) and not q.is_generated(value.name)
        ):
            lets.append(x.Let(frame.builder.variable(name.local), value))
            supplied[name] = x.VarRef(lets[-1].name)
    item = frame.builder.variable(naming.loop_hint(node.select.tree))
    # A global that a pattern names must not be hidden by a local variable.
    inside = frame.translator.frame(node.site, t.EMPTY, frame.situation).moved(item, items.portable)
    body = modes.dispatch(rules, supplied, inside)
    if items.many:
        entering = indexes.entering(node.select, items, selected, frame)
        return b.flwor(
            [*lets, *entering, *tunnel, *sorting.loop(selected, item, items, node.sorts, frame)], body
        )
    focus = [x.Let(implicit.POSITION, b.expr(1)), x.Let(implicit.LAST, b.expr(1))]
    lets[0] = x.Let(item, nodes)
    entered = indexes.entering(node.select, items, item, frame)
    return b.flwor(
        [*lets, *entered, *tunnel, *focus], b.if_(b.fn("exists", item) if items.optional else b.TRUE, body)
    )


def _is_dispatched_here(node: ast.ApplyTemplates, rules: RuleSet, items: t.Type, frame: Frame) -> bool:
    """Choose the rule at the call if only one can fire, or to make a step to a sibling a tail call."""
    if node.sorts and any(param.tunnel for param in node.params):
        return False  # the sort keys must not see the new tunnel parameters
    if modes.sole_rule(rules, items):
        return True
    tree = x.unparenthesized(node.select.tree)
    if items.many or not (isinstance(tree, x.Step) and tree.axis.endswith("-sibling")):
        return False
    candidates = {rule for bucket in rules.buckets(items) for rule in bucket.rules}
    references = frame.facts.program.scopes.references
    names = {variable.name for rule in rules.rules for variable in references(rule.pattern.tree).variables}
    return len(candidates) <= _MOST_INLINE_RULES and names.isdisjoint(frame.env.variables)


def next_match(node: ast.NextMatch, frame: Frame) -> x.Expr:
    branches = [
        (b.binary(implicit.RULE, "eq", modes.rule_identity(mode, rule)), _continued(node, mode, rule, frame))
        for mode, rule in in_order(frame.situation.rules)
    ]
    if None in frame.situation.rules or not branches:
        return b.first_match(branches, frame.error("XTDE0560", "there is no current template rule here"))
    return b.first_match(branches[:-1], branches[-1][1])


def _continued(node: ast.NextMatch, mode: QName, rule: Rule, frame: Frame) -> x.Expr:
    """For where this is the current rule."""
    whole = frame.facts.program.rules(mode)
    rules = whole.after_or_ranged(rule, node.imports_only)
    supplied = parameters.as_map(parameters.given(node.params, frame))
    context = (x.Let(implicit.PARAMS, supplied), *parameters.tunnel(node.params, frame))
    if rules.ranged:
        ranks = whole.ranks_after(rule, node.imports_only)
        return frame.call(
            modes.ranged_function(rules, frame.translator),
            b.expr(ranks.start),
            b.expr(ranks.stop),
            context=context,
        )
    items = frame.facts.flow.selections[node].get(rules, matched_by(rule, frame.env.focus)).item.portable

    def declare(name: QName) -> q.Function:
        return q.Function(
            name, (), modes.dispatch(rules, None, frame.translator.frame(node.site, items, frame.situation))
        )

    hint = f"{'imported' if node.imports_only else 'after'}-{naming.template_hint(rule.template)}"
    return frame.call(frame.builder.once((rules, items), hint, declare), context=context)
