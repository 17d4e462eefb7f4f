"""Say that a step selects elements. On a node of unknown type, BaseX 12 lets a name test pass any named node.

$node/title/*   ->   $node/element(title)/*
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import nodes as q

_ELEMENT = x.NodeTest("element", spelled_out=True)
# The only named nodes on the first two are elements.
_SAFE_AXES = ("parent", "ancestor", "attribute")


def spell_out_kinds(module: q.Module) -> q.Module:
    return module.rewritten(_rewrite)


def _rewrite(node: Any) -> Any:
    match node:
        case x.Path(left, x.Step() as step) if _is_typed(left):
            return x.Path(_rewrite(left), x.map_children(step, _rewrite))
        case x.Step(axis, test) if test.kind == "element" and axis not in _SAFE_AXES:
            return _as_kind_test(x.map_children(node, _rewrite))
    return x.map_children(node, _rewrite)


def _is_typed(start: x.Expr) -> bool:
    last = start.right if isinstance(start, x.Path) else start
    return isinstance(last, x.Step) and last.test.kind == "element" and last.axis not in _SAFE_AXES


def _as_kind_test(step: x.Step) -> x.Step:
    if (step.test.uri is None) == (step.test.local is None):
        return replace(step, test=step.test._replace(spelled_out=True))
    # Version 9 has no element(*:name).
    return x.Step(step.axis, _ELEMENT, (x.Step("self", step.test), *step.predicates))
