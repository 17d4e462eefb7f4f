"""What the optimisations of copies know about a rule that only copies."""

from __future__ import annotations

from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket, RuleSet
from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import CURRENT_MODE

BELOW = t.Type(t.CHILD | t.ATTRIBUTE)


class Copying(NamedTuple):
    """The kinds of attributes and children that a rule passes on."""

    applied: int = 0
    """Through its own mode."""
    kept: int = 0
    """As they are."""
    sorts: bool = False

    @property
    def kinds(self) -> int:
        return self.applied | self.kept


def is_copied(bucket: Bucket, rules: RuleSet) -> bool:
    """Whether the built-in rule, if it is reached, keeps the node."""
    action = rules.settings.on_no_match
    kept = action in ("shallow-copy", "deep-copy") or (action == "text-only-copy" and bucket.kind == "text")
    return kept or not bucket.falls_through


def copying(template: ast.Template, mode: QName) -> Copying:
    """Nothing, unless the rule only copies its node and passes on what is below it, in order."""
    match traversal.code(template.body):
        case [
            ast.Copy(select=None, attribute_sets=(), copy_namespaces=True, inherit_namespaces=True, body=body)
        ] if not (template.type or template.params or template.context_item):
            parts = [part for node in traversal.code(body) for part in _parts(node, mode)]
        case _:
            return Copying()
    kinds = [part.kinds for part in parts]
    in_order = len(kinds) == 1 or (len(kinds) == 2 and kinds[0] == t.ATTRIBUTE and not kinds[1] & t.ATTRIBUTE)
    if not in_order or not all(kinds):
        return Copying()
    applied, kept, sorts = zip(*parts, strict=True)
    return Copying(sum(applied), sum(kept), any(sorts))


def _parts(node: ast.Instruction, mode: QName) -> list[Copying]:
    match node:
        case ast.ApplyTemplates() if not node.params and node.mode in (mode, CURRENT_MODE):
            return [Copying(applied=kinds, sorts=bool(node.sorts)) for kinds in _selections(node.select)]
        case (
            ast.CopyOf(select=select, copy_namespaces=True)
            | ast.Sequence(content=ast.Content(select=ast.XPath() as select))
        ):
            return [Copying(kept=kinds) for kinds in _selections(select)]
        case ast.ValueOf(content=ast.Content(select=ast.XPath(tree=x.CONTEXT_ITEM), separator=None)):
            return [Copying() if node.unescaped else Copying(kept=t.TEXT)]
    return [Copying()]


def _selections(select: ast.XPath) -> list[int]:
    tree = x.unparenthesized(select.tree)
    return [*map(selected_kinds, tree.items if isinstance(tree, x.Sequence) else (tree,))]


def selected_kinds(select: x.Expr) -> int:
    """The kinds of which it selects every child or attribute; none if it is not that simple."""
    kinds = 0
    for step in alternatives(select):
        if not isinstance(step, x.Step) or step.predicates or step.test != x.NodeTest(step.test.kind):
            return 0
        if step.axis not in ("child", "attribute"):
            return 0
        kinds |= t.passing(t.Type(t.CHILD if step.axis == "child" else t.ATTRIBUTE), step.test).kinds
    return kinds
