"""Leave out a mode in which nothing but the identity rule can fire.

<apply-templates select="body" mode="copy"/>   ->   $node/body
"""

from __future__ import annotations

from weakref import WeakKeyDictionary

from xslt2xq.analysis.inference import as_tree
from xslt2xq.analysis.rules import RuleSet
from xslt2xq.codegen.copies import copied
from xslt2xq.codegen.expressions import values, whitespace
from xslt2xq.codegen.frame import Frame
from xslt2xq.optimise.identity_rules import BELOW, copying, is_copied
from xslt2xq.xpath import nodes as x
from xslt2xq.xslt import ast

_IS_IDENTITY: WeakKeyDictionary[RuleSet, bool] = WeakKeyDictionary()


def copy_whole_subtrees(node: ast.ApplyTemplates, rules: RuleSet, frame: Frame) -> x.Expr | None:
    if frame.situation.observed or node.sorts or not _only_copies(rules):
        return None
    items = as_tree(frame.at(node.select.site).type(node.select.tree))
    if not items.only(BELOW.kinds) or whitespace.may_be_unstripped(items, frame):
        return None
    frame.builder.uses.whole_copies.add(frame.builder.caller)
    return copied(values.items(node.select, frame)[0], items, frame)


def _only_copies(rules: RuleSet) -> bool:
    """Whether nothing but the identity rule can fire, on any child or attribute."""
    if rules.settings.typed:
        return False

    def is_identity(template: ast.Template) -> bool:
        passed = copying(template, rules.mode)
        return passed.kinds == BELOW.kinds and not passed.sorts

    if rules not in _IS_IDENTITY:
        _IS_IDENTITY[rules] = all(
            is_copied(bucket, rules) and all(is_identity(rule.template) for rule in bucket.rules)
            for bucket in rules.buckets(BELOW)
        )
    return _IS_IDENTITY[rules]
