"""In a rule that copies its node and goes on below it, first ask whether any other rule could fire there.

identity rule, <template match="price">   ->   if ($node//price) then ... else $node
"""

from __future__ import annotations

from itertools import islice

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket
from xslt2xq.codegen.copies import copied
from xslt2xq.codegen.expressions import stripping, whitespace
from xslt2xq.codegen.frame import Frame
from xslt2xq.optimise.identity_rules import BELOW, copied_kinds, is_copied
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

_MOST_SEARCHES = 6


def skip_unchanged_subtrees(template: ast.Template, frame: Frame) -> x.Expr | None:
    if not (changes := _changes_something(template, frame)):
        return None
    frame.builder.uses.whole_copies.add(frame.builder.caller)
    body = frame._replace(per_element=False).body(template.body)
    return b.if_(changes, body, copied(x.VarRef(frame.node), frame.env.focus, frame))


def _changes_something(template: ast.Template, frame: Frame) -> x.Expr | None:
    modes, focus = {mode for mode, _ in frame.facts.flow.fired.get(template, ())}, frame.env.focus
    if (
        len(modes) != 1
        or frame.situation.observed
        or template.name
        or not focus.kinds & t.ELEMENT
        or not focus.only(BELOW.kinds)
    ):
        return None
    rules = frame.facts.program.rules(modes.pop())
    selected, sorts = copied_kinds(template, rules.mode)
    if not selected & t.TEXT or rules.settings.typed:
        return None

    def differs(bucket: Bucket) -> bool:
        same = is_copied(bucket, rules) and all(rule.template is template for rule in bucket.rules)
        return not same or not selected & t.KINDS[bucket.kind] or (sorts and bucket.kind != "text")

    different = [bucket for bucket in rules.general_buckets(BELOW) if differs(bucket)]
    kinds = {bucket.kind for bucket in different}
    others = (bucket for bucket in rules.buckets(BELOW.restricted(~t.kinds_named(kinds))) if bucket.name)
    different += islice(filter(differs, others), _MOST_SEARCHES + 1)
    if "text" in kinds or len(different) > _MOST_SEARCHES:
        return None
    # A search below each element pays only as one quick scan for a name. Otherwise only leaves are spared.
    spaced = whitespace.may_be_unstripped(focus, frame)
    if len(different) == 1 and different[0].kind == "element" and different[0].name and not spaced:
        return b.path(frame.node, x.DESCENDANT_OR_SELF, _step_to(different[0]))
    own = [_step_to(bucket) for bucket in different if bucket.kind != "element"]
    tests = [x.Step("child", x.NodeTest("element")), *own] if different or spaced else []
    tests += [stripping.WHITESPACE] * spaced
    return b.any_of(b.path(frame.node, step) for step in tests)


def _step_to(bucket: Bucket) -> x.Step:
    name = bucket.name
    test = x.NodeTest(bucket.kind, name.uri, name.local, name.prefix) if name else x.NodeTest(bucket.kind)
    return x.Step("attribute" if bucket.kind == "attribute" else "child", test)
