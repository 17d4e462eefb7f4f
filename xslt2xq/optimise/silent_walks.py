"""Where a walk through a mode writes nothing, until it meets an element of one of a few names."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket, RuleSet
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal

_MOST_NAMES = 8
"""Each costs a scan."""


def heard_buckets(
    walker: ast.Template | None, kinds: int, rules: RuleSet, frame: Frame
) -> list[Bucket] | None:
    """Those of the names, for a walk by this rule or else the built-in one, through nodes of these kinds."""
    if rules.settings.typed or rules.settings.fail_on_multiple_match:
        return None
    heard = []
    for bucket in rules.buckets(t.Type(kinds, origins=t.ANYWHERE)):
        if not _is_silent(bucket, walker, rules):
            heard.append(bucket)
            if bucket.kind != "element" or not bucket.name or len(heard) > _MOST_NAMES:
                return None
    # A rule could tell a path from the walk by its position among siblings.
    templates = (rule.template for bucket in heard for rule in bucket.rules)
    return None if any(map(frame.facts.positions.used_by, templates)) else heard


def outermost_named(heard: list[Bucket], frame: Frame) -> x.Expr:
    tests = (x.NodeTest("element", name.uri, name.local, name.prefix) for one in heard if (name := one.name))
    return outermost([b.path(frame.node, x.Step("descendant", test)) for test in tests])


def outermost(paths: list[x.Expr]) -> x.Expr:
    return b.fn("outermost", b.union(paths)) if paths else x.EMPTY


def _is_silent(bucket: Bucket, walker: ast.Template | None, rules: RuleSet) -> bool:
    others = [rule.template for rule in bucket.rules if rule.template is not walker]
    if bucket.kind == "element":
        return not others and not (walker and bucket.falls_through)
    if any(traversal.code(one.body) or one.params or one.type or one.context_item for one in others):
        return False
    action = rules.settings.on_no_match
    has_no_text = action == "text-only-copy" and bucket.kind not in ("text", "attribute")
    return not bucket.falls_through or has_no_text or action.endswith("skip")
