"""Go straight to what the built-in rules would reach, if they write nothing on the way.

<template match="row[id = 7]">, <template match="text()"/>   ->   outermost($node//row[id = 7])
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Rule, RuleSet, built_in_selection
from xslt2xq.codegen.frame import Frame
from xslt2xq.optimise.silent_walks import heard_buckets, outermost, outermost_named
from xslt2xq.xpath import nodes as x

_MOST_PATHS = 4


def skip_silent_walk(rules: RuleSet, frame: Frame) -> x.Expr | None:
    if rules.settings.on_no_match not in ("text-only-copy", "shallow-skip"):
        return None
    heard = heard_buckets(None, built_in_selection(rules.settings, t.Type(t.ELEMENT)).kinds, rules, frame)
    if heard is None:
        return None
    wanted = [rule for bucket in heard for rule in bucket.rules]
    # From XSLT 2.0 on, an error in a pattern means no match, which a path cannot say.
    if (
        not frame.semantics.fragments
        or len(wanted) > _MOST_PATHS
        or any(_is_contextual(r, frame) for r in wanted)
    ):
        return outermost_named(heard, frame)
    return outermost([frame.at(rule.pattern.site).lower(rule.condition.on("descendant")) for rule in wanted])


def _is_contextual(rule: Rule, frame: Frame) -> bool:
    references = frame.facts.program.scopes.references(rule.pattern.tree)
    return rule.condition.counts_siblings or references.calls_function("current")
