"""Running totals, which XSLT 1.0 can only write in a way that is quadratic.

sum(preceding-sibling::row/amount)   ->   $totals(generate-id($node))
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen import naming
from xslt2xq.codegen.expressions import conversions
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import Index
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


def keep_running_totals(nodes: x.Expr, frame: Frame) -> x.Expr | None:
    """The sum, if it runs over the earlier siblings of a node of their own name, or down from them."""
    steps: list[x.Expr] = []
    start = nodes
    while isinstance(start, x.Path):
        steps.insert(0, start.right)
        start = start.left
    focus = frame.env.focus
    plain = all(
        isinstance(s, x.Step) and s.axis in ("child", "attribute") and not s.predicates for s in steps
    )
    if not (
        plain and isinstance(start, x.Step) and start.axis == "preceding-sibling" and not start.predicates
    ):
        return None
    test = start.test
    if (
        test.kind != "element"
        or not focus.one(t.ELEMENT)
        or list(focus.names or ()) != [test.name]
        or focus.origins != t.SOURCE
    ):
        return None
    amounts = b.path(x.CONTEXT_ITEM, *steps)

    def build(root: Frame) -> x.Expr:
        sibling = root.builder.variable(test.local or "node")
        inside = root.moved(sibling, t.Type(t.ELEMENT, origins=t.SOURCE))
        each = conversions.numbers(inside.lower(amounts), inside.type(amounts), inside)
        return b.rt(
            "running-totals", b.path(root.node, x.Step("descendant", test)), b.function([sibling], each)
        )

    comment = naming.provenance("sum() of earlier siblings", frame.site, None)
    index = Index(
        (nodes, frame.semantics.plain_numbers),
        f"totals-{naming.loop_hint(nodes)}",
        frame.site,
        comment,
        build,
    )
    return b.get(index.of_source(frame.translator), b.fn("generate-id", frame.focus()))
