"""Where only two of an element's attributes can end up with one name, spare the repair if it has fewer.

rt:attributes-once(local:apply-templates($node/@*))
->   if ($node/@*[2]) then rt:attributes-once(...) else local:apply-templates($node/@*)
"""

from __future__ import annotations

from collections.abc import Sequence

from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import CURRENT_MODE


def repair_several_attributes(
    body: ast.Body, leading: Sequence[x.Expr], content: x.Expr, repaired: x.Expr, frame: Frame
) -> x.Expr | None:
    match traversal.code(body):
        case [ast.ApplyTemplates(select=select, params=(), sorts=()) as node]:
            step = x.unparenthesized(select.tree)
        case _:
            return None
    if not isinstance(step, x.Step) or step.axis != "attribute" or step.predicates:
        return None
    if leading:
        literal = len(leading) == 1 and isinstance(leading[0], q.Constructor)
        return x.If(frame.lower(step), repaired, leading[0]) if literal else None
    # The flow knows nothing of an instruction that `repair_attributes_alone` has made.
    facts, items = frame.facts, frame.at(select.site).type(step)
    modes = frame.situation.modes if node.mode == CURRENT_MODE else (node.mode,)
    if any(facts.shapes.of_one(facts.program.rules(mode), items).untidy for mode in modes):
        return None
    return x.If(frame.lower(b.filtered(step, 2)), repaired, content)
