"""A rule for any element mostly meets leaves, whose text needs no sorting and no further call.

if ($node/*) then local:apply-templates($node/node()) else for $leaf in $node/text() return text { ... }
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import RuleSet
from xslt2xq.codegen.dispatch import modes
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.instructions import sorting
from xslt2xq.codegen.instructions.invocations import call_mode
from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

_MOST_RULES = 8
_ELEMENTS = x.Step("child", x.NodeTest("element"))


def handle_leaves_in_place(node: ast.ApplyTemplates, rules: RuleSet, frame: Frame) -> x.Expr | None:
    def applied(select: x.Expr) -> x.Expr:
        return call_mode(node, ast.XPath(node.select.site, select), rules, frame)

    focus, steps = frame.env.focus, alternatives(node.select.tree)
    if node.params or frame.env.variables or not focus.one(t.ELEMENT) or focus.names:
        return None
    if not all(isinstance(step, x.Step) and step.axis == "child" and not step.predicates for step in steps):
        return None
    elements = [step for step in steps if frame.type(step).kinds == t.ELEMENT]
    select = b.union(step for step in steps if step not in elements)
    leaves, text_rule = frame.type(select), modes.sole_rule(rules, t.Type(t.TEXT))
    pays = node.sorts or (text_rule and text_rule.condition.kinds == {"text"} and text_rule.template.body)
    if not pays or not leaves.kinds & t.TEXT or len(rules.rules) > _MOST_RULES:
        return None
    direct = _dispatched(select, leaves.restricted(~t.ELEMENT), rules, frame)
    has_elements = b.path(frame.node, _ELEMENTS)
    if elements and leaves.only(t.TEXT | t.COMMENT) and _nameless_come_first(node, rules, frame):
        return b.sequence([direct, b.if_(has_elements, applied(b.union(elements)))])
    several = [b.path(frame.node, b.filtered(x.CHILDREN, 2))] * bool(node.sorts)
    return x.If(b.any_of([has_elements, *several]), applied(node.select.tree), direct)


def _dispatched(select: x.Expr, leaves: t.Type, rules: RuleSet, frame: Frame) -> x.Expr:
    items, item = frame.builder.variable("leaves"), frame.builder.variable("leaf")
    clauses = [x.Let(items, frame.lower(select)), *sorting.loop(items, item, leaves, (), frame)]
    return b.flwor(clauses, modes.dispatch(rules, {}, frame.moved(item, leaves)))


def _nameless_come_first(node: ast.ApplyTemplates, rules: RuleSet, frame: Frame) -> bool:
    """Whether they do so in document order, and no rule can tell if they are a list of their own."""
    return sorting.is_by_name(node.sorts) and not frame.facts.positions.used_in(rules.mode)
