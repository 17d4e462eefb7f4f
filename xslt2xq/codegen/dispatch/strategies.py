"""Whether the current item matches a rule: by walking its pattern backwards, or by its match set."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Rule
from xslt2xq.codegen import naming
from xslt2xq.codegen.dispatch import matching
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import Index
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def rule_test(rule: Rule, frame: Frame) -> x.Expr:
    if _wants_match_set(rule, frame):
        return _match_node_set(rule, frame)
    return _reverse_pattern(rule, frame)


def _wants_match_set(rule: Rule, frame: Frame) -> bool:
    """Values and namespace nodes are in no tree, and a bare node test is settled by the bucket."""
    dispatch = frame.facts.options.dispatch
    if (
        dispatch == "reverse-pattern"
        or not rule.condition.predicates
        or frame.env.focus.kinds & (t.VALUE | t.NAMESPACE)
    ):
        return False
    return dispatch == "match-node-set" or rule.condition.counts_siblings


def _reverse_pattern(rule: Rule, frame: Frame) -> x.Expr:
    return matching.reversed_test(rule.pattern, rule.condition, frame)


def _match_node_set(rule: Rule, frame: Frame) -> x.Expr:
    pattern, node = rule.pattern, x.VarRef(frame.node)
    index = Index(
        rule,
        f"matches-{naming.subject(pattern.tree) or 'pattern'}",
        pattern.site,
        naming.provenance(f'The nodes of match="{pattern.site.value}"', pattern.site, None),
        lambda root: b.rt("node-ids", matching.all_matches(pattern, root)),
    )
    return index.use(
        node,
        frame.env.focus.origins,
        frame,
        lambda found: b.on_map("contains", found, b.fn("generate-id", node)),
        lambda: _reverse_pattern(rule, frame),
    )
