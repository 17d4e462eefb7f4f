"""What holds of the first node that a step selects. The ways to group in XSLT 1.0 all keep that node."""

from __future__ import annotations

from xslt2xq.check.items import Item, Node
from xslt2xq.check.schema import OTHER, ROOT, Schema
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName

FIRST = x.Literal("1", "integer")
_GENERATE_ID, _COUNT, _KEY = (QName(FN, name) for name in ("generate-id", "count", "key"))


def nothing_before(schema: Schema, step: x.Step, context: Item) -> dict[x.Expr, bool]:
    """The steps back from the first node that find nothing."""
    axes = ["preceding-sibling"] * (step.axis in ("child", "descendant"))
    axes += ["preceding"] * selects_all(schema, step, context)
    return {x.Step(axis, step.test): False for axis in axes}


def selects_all(schema: Schema, step: x.Step, context: Item) -> bool:
    """Whether the step, without its predicates, selects each node of the input that passes its test."""
    if not isinstance(context, Node) or step.test.kind != "element":
        return False
    wanted, own = schema.passing(step.test).may & ~OTHER, 1 << context.type
    if context.type != ROOT and (schema.axis("parent", own) != 1 << ROOT or wanted & own or not schema.root):
        return False
    return step.axis == "descendant" or (step.axis == "child" and schema.axis("parent", wanted) == own)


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
