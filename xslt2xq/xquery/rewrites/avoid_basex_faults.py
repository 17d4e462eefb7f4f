"""Write around what the optimiser of BaseX 9 gets wrong.

$node/ancestor-or-self::*   ->   $node/(self::* | ancestor::*)

On a path that starts at a stored document, it drops the "or-self" if the document node fails the test.
In a typeswitch over elements, it drops the cases that name one. It also decodes a declared base URI.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q


def avoid_basex_faults(module: q.Module) -> q.Module:
    return replace(
        module,
        functions=tuple(map(_rewrite, module.functions)),
        variables=tuple(map(_rewrite, module.variables)),
        body=module.body and _rewrite(module.body),
        base_uri=None if "%" in (module.base_uri or "") else module.base_uri,
    )


def _rewrite(node: Any) -> Any:
    node = x.map_children(node, _rewrite)
    if isinstance(node, q.Switch) and any(type.item.local for case in node.cases for type in case.types):  # type: ignore[union-attr]
        conditions = (
            b.any_of(x.TypeOp("instance of", node.operand, type) for type in case.types)
            for case in node.cases
        )
        return b.first_match(
            list(zip(conditions, (case.result for case in node.cases), strict=True)), node.default
        )
    match node:
        case x.Path(x.Path(start, x.DESCENDANT_OR_SELF), x.Step("attribute") as step):
            return x.Path(
                start, x.Chain("|", (step, x.Path(x.Step("descendant", x.NodeTest("element")), step)))
            )
    if not (isinstance(node, x.Step) and node.axis.endswith("-or-self") and node.test.kind != "node"):
        return node
    test = node.test
    if not node.predicates:
        return x.Chain("|", (x.Step("self", test), x.Step(node.axis.removesuffix("-or-self"), test)))
    if (test.uri is None) == (test.local is None):
        tests = [b.instance_of(x.CONTEXT_ITEM, test)]
    else:
        name = (
            b.binary(b.fn("local-name"), "=", test.local)
            if test.local
            else b.binary(b.fn("namespace-uri"), "=", test.uri or "")
        )
        tests = [b.instance_of(x.CONTEXT_ITEM, x.NodeTest(test.kind)), name]
    return x.Step(node.axis, x.ANY_NODE, (*tests, *node.predicates))
