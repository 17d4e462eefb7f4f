"""A rule that ends by applying itself to the next sibling of a kind is a loop over those siblings.

<tr/><apply-templates select="following-sibling::row[1]"/>
->   for $node in ($node, $node/following-sibling::row) return <tr/>
"""

from __future__ import annotations

from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal


def loop_over_siblings(template: ast.Template, frame: Frame) -> x.Expr | None:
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
    if not again or scopes.uses_current_mode or frame.facts.positions.used_by(template):
        return None
    siblings = b.sequence([frame.node, frame.lower(x.Step(step.axis, step.test))])
    return x.Flwor((x.For(frame.node, siblings),), frame.body(template.body[: template.body.index(last)]))
