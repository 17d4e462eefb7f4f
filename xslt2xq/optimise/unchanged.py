"""The test for an element that the rules would copy as it is.

A search below each element pays only as one quick scan for a name. For anything else it goes down two
levels at most, which is where most of a document is, and keeps the cost linear.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket, RuleSet
from xslt2xq.codegen.copies import copied
from xslt2xq.codegen.expressions import stripping, whitespace
from xslt2xq.codegen.frame import Frame
from xslt2xq.optimise.identity_rules import BELOW, Copying, is_copied
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

_MOST_SEARCHES = 4
_ELEMENTS = x.Step("child", x.NodeTest("element"))


def changed_buckets(template: ast.Template | None, passed: Copying, rules: RuleSet) -> list[Bucket]:
    """Those whose nodes may not come out as they are, below this rule or else the built-in one."""

    def differs(bucket: Bucket) -> bool:
        kind = t.KINDS[bucket.kind]
        if not passed.applied & kind:
            return not passed.kept & kind
        if passed.kept and kind == t.ELEMENT and bucket.falls_through:
            return True  # the built-in rule applies the mode to what this one keeps
        same = is_copied(bucket, rules) and all(rule.template is template for rule in bucket.rules)
        return not same or (passed.sorts and bucket.kind != "text")

    general = [bucket for bucket in rules.general_buckets(BELOW) if differs(bucket)]
    other_kinds = BELOW.restricted(~t.kinds_named({bucket.kind for bucket in general}))
    return general + [bucket for bucket in rules.buckets(other_kinds) if bucket.name and differs(bucket)]


def unless_unchanged(
    changed: Iterable[Bucket], rebuilt: Callable[[Frame], x.Expr], frame: Frame, *, keeps: bool = False
) -> x.Expr | None:
    """`keeps` says that the rule copies some of the content without applying rules to it."""

    def whole(inside: Frame) -> x.Expr:
        return copied(x.VarRef(inside.node), inside.env.focus, inside)

    found = {(bucket.kind, bucket.name): bucket for bucket in changed}
    different = [one for one in found.values() if not one.name or (one.kind, None) not in found]
    if any(bucket.kind == "text" for bucket in different):
        return None
    spaced = whitespace.may_be_unstripped(frame.env.focus, frame)
    if len(different) == 1 and different[0].kind == "element" and different[0].name and not spaced:
        changes = b.path(frame.node, x.DESCENDANT_OR_SELF, _step_to(different[0]))
        frame = frame._replace(is_general=False)
    elif different and keeps and not frame.facts.dialect.copies_inherited_namespaces:
        return None  # on such an engine it spares too little, and a copy does not inherit a default namespace
    elif ("element", None) in found and whole(frame) != x.VarRef(frame.node):
        return None  # the engine rebuilds even an unchanged leaf
    else:
        changes = _changes_nearby(different, spaced, frame)
    if frame.env.focus.kinds & t.DOCUMENT:
        changes = b.any_of([changes, b.instance_of(frame.node, x.NodeTest("document-node"))])
    frame.builder.uses.whole_copies.add(frame.builder.caller)
    return b.if_(changes, rebuilt(frame), whole(frame))


def _changes_nearby(different: list[Bucket], spaced: bool, frame: Frame) -> x.Expr:
    """False only for an unchanged leaf, or an unchanged element whose children are all leaves."""
    if not different and not spaced:
        return b.FALSE
    kinds = dict.fromkeys(bucket.kind for bucket in different)
    steps = {kind: _steps_to([one for one in different if one.kind == kind], frame) for kind in kinds}
    children = steps.pop("element", [])
    own = [step for some in steps.values() for step in some]
    if spaced or children == [_ELEMENTS]:
        node = x.VarRef(frame.node)
        loses_space = (
            whitespace.is_listed(node, frame) or b.path(node, stripping.WHITESPACE) if spaced else b.FALSE
        )
        return b.any_of([*(b.path(node, step) for step in (_ELEMENTS, *own)), loses_space])
    near = (b.path(frame.node, step) for step in (*children, *own))
    below = (b.path(frame.node, _ELEMENTS, step) for step in own)
    return b.any_of([b.path(frame.node, _ELEMENTS, _ELEMENTS), *near, *below, _undeclares(frame)])


def _undeclares(frame: Frame) -> x.Expr:
    """Whether a child has xmlns="". A whole copy keeps that, but a rebuilt child inherits."""
    if not frame.facts.dialect.copies_inherited_namespaces:
        return b.FALSE
    own, of_child = (b.fn("namespace-uri-for-prefix", "", one) for one in (frame.node, x.CONTEXT_ITEM))
    lacking = b.path(frame.node, b.filtered(_ELEMENTS, b.not_(of_child)))
    return b.all_of([b.path(frame.node, _ELEMENTS), own, lacking])


def _steps_to(buckets: list[Bucket], frame: Frame) -> list[x.Expr]:
    """To the nodes of these buckets, which are of one kind, and maybe to their namesakes."""
    if len(buckets) <= _MOST_SEARCHES:
        return [_step_to(bucket) for bucket in buckets]
    kind = buckets[0].kind
    names = b.mapping({bucket.name.local: True for bucket in buckets if bucket.name})
    changed = frame.builder.constant(f"changed-{kind}s", names)
    return [b.filtered(_step_to(buckets[0]._replace(name=None)), b.get(changed, b.fn("local-name")))]


def _step_to(bucket: Bucket) -> x.Step:
    name = bucket.name
    test = x.NodeTest(bucket.kind, name.uri, name.local, name.prefix) if name else x.NodeTest(bucket.kind)
    return x.Step("attribute" if bucket.kind == "attribute" else "child", test)
