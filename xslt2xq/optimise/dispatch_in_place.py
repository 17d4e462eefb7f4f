"""Choose the rule at the call if only one can fire, or to make a step to a sibling a tail call.

<apply-templates select="book"/>   ->   for $book in $node/book return local:book($book)
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.inference import as_tree
from xslt2xq.analysis.rules import RuleSet
from xslt2xq.codegen import implicit, naming
from xslt2xq.codegen.dispatch import modes
from xslt2xq.codegen.expressions import values
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import entered_trees
from xslt2xq.codegen.instructions import parameters, sorting
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast

_MOST_INLINE_RULES = 8
_ALONE = x.Let(implicit.POSITION, b.expr(1)), x.Let(implicit.LAST, b.expr(1))


def dispatch_in_place(node: ast.ApplyTemplates, rules: RuleSet, frame: Frame) -> x.Expr | None:
    items = as_tree(frame.at(node.select.site).type(node.select.tree))
    if not _pays(node, rules, items, frame):
        return None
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
    stays = nodes == x.VarRef(frame.node)
    item = frame.node if stays else frame.builder.variable(naming.loop_hint(node.select.tree))
    # A global that a pattern names must not be hidden by a local variable.
    inside = frame.translator.frame(node.site, t.EMPTY, frame.situation).moved(item, items.portable)
    body = modes.dispatch(rules, supplied, inside)
    if items.many:
        entering = entered_trees(node.select, items, selected, frame)
        return b.flwor(
            [*lets, *entering, *tunnel, *sorting.loop(selected, item, items, node.sorts, frame)], body
        )
    lets[:1] = [] if stays else [x.Let(item, nodes)]
    entered = entered_trees(node.select, items, item, frame)
    return b.flwor(
        [*lets, *entered, *tunnel, *_ALONE], b.if_(b.fn("exists", item) if items.optional else b.TRUE, body)
    )


def _pays(node: ast.ApplyTemplates, rules: RuleSet, items: t.Type, frame: Frame) -> bool:
    if node.sorts and any(param.tunnel for param in node.params):
        return False  # the sort keys must not see the new tunnel parameters
    if frame.facts.options.style == "plain":  # a rule that is added to a mode by hand must not be passed by
        return len({rule.template for rule in rules.rules}) == 1 and bool(modes.sole_rule(rules, items))
    if modes.sole_rule(rules, items):
        return True
    tree = x.unparenthesized(node.select.tree)
    if items.many or not (isinstance(tree, x.Step) and tree.axis.endswith("-sibling")):
        return False
    candidates = {rule for bucket in rules.buckets(items) for rule in bucket.rules}
    references = frame.facts.program.scopes.references
    names = {variable.name for rule in rules.rules for variable in references(rule.pattern.tree).variables}
    return len(candidates) <= _MOST_INLINE_RULES and names.isdisjoint(frame.env.variables)
