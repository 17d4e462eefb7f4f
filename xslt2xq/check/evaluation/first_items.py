"""What holds of the first node that a step selects. The ways to group in XSLT 1.0 all keep that node."""

from __future__ import annotations

from xslt2xq.check.evaluation.items import Item, is_in_input
from xslt2xq.check.schema import OTHER, ROOT, Schema
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName

FIRST = x.Literal("1", "integer")
_GENERATE_ID, _COUNT, _KEY = (QName(FN, name) for name in ("generate-id", "count", "key"))


def nothing_before(step: x.Step, first_in_document: bool) -> dict[x.Expr, bool]:
    """The steps back from the first node that find nothing."""
    axes = ["preceding-sibling"] * (step.axis in ("child", "descendant")) + ["preceding"] * first_in_document
    return {x.Step(axis, step.test): False for axis in axes}


def selects_all(schema: Schema, start: x.Expr, step: x.Step, context: Item) -> bool:
    """Whether `start/step`, before the step's predicates, gives each input node that passes its test."""
    if not is_in_input(context) or step.test.kind != "element":
        return False
    own = 1 << context.type
    alone = context.type == ROOT or (schema.root and schema.axis("parent", own) == 1 << ROOT)
    whole = _whole(schema, x.Step(step.axis, step.test), _whole(schema, start, own if alone else 0))
    return not schema.passing(step.test).may & ~OTHER & ~whole


def _whole(schema: Schema, path: x.Expr, context: int) -> int:
    """The types of which the path selects every node, from every node of the context's types."""
    match path:
        case x.Symbol(text):
            return 1 << ROOT if text == "/" else context
        case x.Path(left, right):
            start = _whole(schema, left, context)
            return start and _whole(schema, right, start)
        case x.Step("child" | "descendant" | "descendant-or-self" as axis, test, ()):
            found = context if axis == "descendant-or-self" else 0
            # Each node is below the context unless some way down from the root avoids it.
            outside = (1 << ROOT) & ~context
            while axis != "child" and (more := schema.axis("child", outside) & ~context & ~outside):
                outside |= more
            outside = schema.everything & ~context if axis == "child" else outside
            found |= schema.axis("descendant", context) & ~schema.axis("child", outside)
            return found & schema.passing(test).surely
    return 0


def leading_key(predicate: x.Expr) -> x.Call | None:
    """The call of key(), if the predicate asks whether the node is the first that it finds."""
    match predicate:
        case x.Binary("=", x.Call(a, () | (x.CONTEXT_ITEM,)), x.Call(b, (group,))) if a == b == _GENERATE_ID:
            first = group.base if isinstance(group, x.Filter) and group.predicate == FIRST else group
        case x.Binary("=", x.Call(name, (x.Chain("|", (x.CONTEXT_ITEM, x.Filter(first, position))),)), count):
            if (name, position, count) != (_COUNT, FIRST, FIRST):
                return None
        case _:
            return None
    return first if isinstance(first, x.Call) and first.name == _KEY and len(first.args) == 2 else None
