"""In a rule that copies its node and its content, first ask whether any other rule could fire there.

identity rule, <template match="price">   ->   if ($node//price) then ... else $node
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen.frame import Frame
from xslt2xq.optimise.identity_rules import BELOW, copying
from xslt2xq.optimise.unchanged import changed_buckets, unless_unchanged
from xslt2xq.xpath import nodes as x
from xslt2xq.xslt import ast


def skip_unchanged_subtrees(template: ast.Template, frame: Frame) -> x.Expr | None:
    modes, focus = sorted({mode for mode, _ in frame.facts.flow.fired.get(template, ())}), frame.env.focus
    if not modes or frame.situation.observed or template.name:
        return None
    if not focus.kinds & t.ELEMENT or not focus.only(BELOW.kinds | t.DOCUMENT):
        return None
    changed = []
    for rules in map(frame.facts.program.rules, modes):
        passed = copying(template, rules.mode)
        if not passed.kinds & t.TEXT or rules.settings.typed:
            return None
        changed += changed_buckets(template, passed, rules)
    return unless_unchanged(
        changed, lambda inside: inside.body(template.body), frame, keeps=bool(passed.kept)
    )
