"""BaseX gives an attribute siblings, and lets the later attributes of its element follow it."""

from __future__ import annotations

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def step_from_attribute(step: x.Step) -> x.Expr:
    other = b.not_(b.instance_of(x.CONTEXT_ITEM, x.NodeTest("attribute")))
    if step.axis.endswith("-sibling"):
        return x.If(other, step, x.EMPTY)
    if step.axis == "following" and step.test.kind in ("node", "attribute"):
        return x.Step(step.axis, step.test, (other, *step.predicates))
    return step
