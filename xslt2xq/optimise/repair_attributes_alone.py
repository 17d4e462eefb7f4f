"""Where attributes can repeat, keep the children out of the repair, which would build and copy them all.

rt:attributes-once(local:apply-templates(($node/@*, $node/node())))
->   rt:attributes-once(local:apply-templates($node/@*)), local:apply-templates($node/node())
"""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.codegen.frame import Frame
from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import CURRENT_MODE


def repair_attributes_alone(
    node: ast.Instruction, frame: Frame
) -> tuple[ast.Instruction, ast.Instruction] | None:
    if not isinstance(node, ast.ApplyTemplates) or node.sorts or any(p.content.body for p in node.params):
        return None
    tree = x.unparenthesized(node.select.tree)
    parts = tree.items if isinstance(tree, x.Sequence) else alternatives(tree)
    axes = [part.axis if isinstance(part, x.Step) else None for part in parts]
    if set(axes) != {"attribute", "child"} or (
        isinstance(tree, x.Sequence) and axes != ["attribute", "child"]
    ):
        return None
    attributes, children = (
        replace(
            node,
            select=ast.XPath(
                node.select.site, b.union(p for p, a in zip(parts, axes, strict=True) if a == axis)
            ),
        )
        for axis in ("attribute", "child")
    )
    facts, typed = frame.facts, frame.at(node.select.site).type
    items = typed(children.select.tree)
    for mode in frame.situation.modes if node.mode == CURRENT_MODE else (node.mode,):
        rules = facts.program.rules(mode)
        if facts.shapes.of_rules(rules, items).attributes or facts.positions.used_in(mode):
            return None
        first = facts.shapes.of_rules(rules, typed(attributes.select.tree))
        if first.carries or first.strays:
            return None  # the flow would not know what the repair must deal with among the attributes
    return attributes, children
