"""Go straight to what the built-in rules would reach, if they write nothing on the way.

<template match="row[id = 7]">, <template match="text()"/>   ->   outermost($node//row[id = 7])
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket, Rule, RuleSet
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b

_MOST_PATHS = 4


_CHILDREN = t.Type(t.CHILD, origins=t.ANYWHERE)


def skip_silent_walk(rules: RuleSet, frame: Frame) -> x.Expr | None:
    if (
        rules.settings.on_no_match != "text-only-copy"
        or rules.settings.typed
        or not frame.semantics.fragments
    ):
        return None
    wanted: list[Rule] = []
    for bucket in rules.buckets(_CHILDREN):
        if bucket.name:
            wanted += bucket.rules
        if len(wanted) > _MOST_PATHS or not (bucket.name or _is_silent(bucket)):
            return None
    if any(rule.condition.counts_siblings or _is_contextual(rule, frame) for rule in wanted):
        return None
    paths = [frame.at(rule.pattern.site).lower(rule.condition.on("descendant")) for rule in wanted]
    return b.fn("outermost", b.union(paths)) if paths else x.EMPTY


def _is_silent(bucket: Bucket) -> bool:
    if bucket.kind == "element":
        return not bucket.rules
    return not any(rule.template.body for rule in bucket.rules) and not (
        bucket.kind == "text" and bucket.falls_through
    )


def _is_contextual(rule: Rule, frame: Frame) -> bool:
    """Whether the rule could tell a path from the walk: by current(), or by its position among siblings."""
    program = frame.facts.program
    if program.scopes.references(rule.pattern.tree).calls_function("current"):
        return True
    return frame.facts.positions.used_by(rule.template)
