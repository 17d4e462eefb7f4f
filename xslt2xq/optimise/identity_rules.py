"""What the optimisations of copies know about a rule that only copies."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket, RuleSet
from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import CURRENT_MODE

BELOW = t.Type(t.CHILD | t.ATTRIBUTE)


def is_copied(bucket: Bucket, rules: RuleSet) -> bool:
    """Whether the built-in rule, if it is reached, keeps the node."""
    action = rules.settings.on_no_match
    kept = action in ("shallow-copy", "deep-copy") or (action == "text-only-copy" and bucket.kind == "text")
    return kept or not bucket.falls_through


def copied_kinds(template: ast.Template, mode: QName) -> tuple[int, bool]:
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
