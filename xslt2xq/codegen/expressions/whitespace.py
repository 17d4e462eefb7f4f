"""Steps in a source that still holds the whitespace which xsl:strip-space removes."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen.expressions import stripping
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_PARENT = q.generated("parent")
_MOST_TESTS_IN_PLACE = 3


def may_be_unstripped(nodes: t.Type, frame: Frame) -> bool:
    return bool(nodes.origins & t.SOURCE) and stripping.read_unstripped(frame.translator) is not None


def visible(start: x.Expr, step: x.Step, frame: Frame) -> x.Expr | None:
    """The step from the frame's focus, without that whitespace; None if it cannot meet any."""
    focus = frame.env.focus
    if step.test.kind not in ("node", "text") or step.axis in ("self", "parent", "attribute", "ancestor"):
        return None
    if step == x.DESCENDANT_OR_SELF or not may_be_unstripped(focus, frame):
        return None
    any_tree = focus.origins != t.SOURCE
    if step.axis != "child":
        parent = b.filtered(
            x.Step("parent", x.NodeTest("element")), _loses_space(x.CONTEXT_ITEM, any_tree, frame)
        )
        kept = b.any_of([*_no_whitespace(), b.not_(parent)])
        return b.path(start, x.Step(step.axis, step.test, (kept, *step.predicates)))
    rules = [rule.test for rule in frame.facts.sheet.space_rules if rule.strip]
    if not focus.kinds & t.ELEMENT or not any(t.passing(focus, test).kinds for test in rules):
        return None

    def declare(name: QName) -> q.Function:
        every = b.path(_PARENT, x.CHILDREN)
        some = b.path(_PARENT, b.filtered(x.CHILDREN, b.any_of(_no_whitespace())))
        body = x.If(_loses_space(x.VarRef(_PARENT), any_tree, frame), some, every)
        return q.Function(name, (x.Parameter(_PARENT),), body, comment="As xsl:strip-space leaves them")

    found: x.Expr = b.call(frame.builder.once(("kept-children", any_tree), "kept-children", declare), start)
    if listed := is_listed(start, frame):
        found = x.If(listed, found, b.path(start, x.CHILDREN))
    for predicate in (*[x.Step("self", step.test)] * (step.test.kind == "text"), *step.predicates):
        found = x.Filter(found, predicate)
    return found


def is_listed(element: x.Expr, frame: Frame) -> x.Expr | None:
    """Whether xsl:strip-space names the element, if it names just a few."""
    tests = [rule.test for rule in frame.facts.sheet.space_rules if rule.strip]
    if len(tests) > _MOST_TESTS_IN_PLACE or not all(test.local for test in tests):
        return None
    return b.any_of(b.path(element, x.Step("self", test)) for test in tests)


def _no_whitespace() -> list[x.Expr]:
    return [b.not_(x.Step("self", x.NodeTest("text"))), b.fn("normalize-space")]


def _loses_space(node: x.Expr, any_tree: bool, frame: Frame) -> x.Expr:
    listed = b.call(stripping.strip_test(frame.translator), node)
    own = [b.binary(b.fn("root", node), "is", stripping.source(frame.translator))] * any_tree
    return b.all_of(
        [b.instance_of(node, x.NodeTest("element")), listed, *own, b.not_(b.rt("keeps-space", node))]
    )
