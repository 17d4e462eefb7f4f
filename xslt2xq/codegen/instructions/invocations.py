"""The instructions that call templates."""

from __future__ import annotations

from xslt2xq.analysis.flow import in_order, matched_by
from xslt2xq.analysis.inference import as_tree
from xslt2xq.analysis.rules import Rule, RuleSet
from xslt2xq.codegen import hooks, implicit, naming
from xslt2xq.codegen.dispatch import modes
from xslt2xq.codegen.expressions import values
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import entered_trees
from xslt2xq.codegen.instructions import parameters, sorting
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import CURRENT_MODE


def call_template(node: ast.CallTemplate, frame: Frame) -> x.Expr:
    template = frame.facts.sheet.named_templates[node.name]
    declared = {param.name for param in template.params}
    supplied = parameters.given((param for param in node.params if param.name in declared), frame)
    context = parameters.tunnel(node.params, frame)
    if not frame.env.focus.kinds:
        context = (x.Let(implicit.NODE, x.EMPTY), *context)
        frame = frame._replace(node=implicit.NODE)
    arguments = parameters.arguments(template, supplied, frame, context)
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
    optimised = frame.optimisations.first(hooks.APPLY_TEMPLATES, node, rules, frame)
    return optimised or call_mode(node, node.select, rules, frame)


def call_mode(node: ast.ApplyTemplates, select: ast.XPath, rules: RuleSet, frame: Frame) -> x.Expr:
    """Sort a selection, and call the mode's function on it."""
    (nodes, items) = values.items(select, frame)
    items, selected = as_tree(items), frame.builder.variable("nodes")
    nodes = sorting.sorted_items(nodes, items, node.sorts, naming.loop_hint(select.tree), frame)
    supplied = parameters.as_map(parameters.given(node.params, frame))
    context = (x.Let(implicit.PARAMS, supplied), *parameters.tunnel(node.params, frame))
    if entering := entered_trees(select, items, selected, frame):
        call = modes.apply_mode(rules.mode, x.VarRef(selected), frame.translator, context)
        return b.flwor([x.Let(selected, nodes), *entering], call)
    return modes.apply_mode(rules.mode, nodes, frame.translator, context)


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
