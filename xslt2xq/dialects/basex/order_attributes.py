"""In a tree that the query makes, BaseX can sort an element's attributes after what lies below it.

$node//* | $node//@*        ->   rt:in-order($node//* | $node//@*)
$node/ancestor::*/@lang     ->   rt:opaque($node/ancestor::*) ! @lang
$nodes/@lang                ->   rt:opaque($nodes/.) ! @lang
$attribute << $node         ->   rt:precedes($attribute, $node)
"""

from __future__ import annotations

from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_FLAT_AXES = ("self", "child", "parent", "attribute", "following-sibling", "preceding-sibling")
_IGNORE_ORDER = ("count", "exists", "empty", "not", "boolean", "min", "max")


def order_attributes(module: q.Module) -> q.Module:
    # Nodes are shared only where no path goes through a tree that the query makes.
    return module if "db:copynode" in module.engine_options else module.rewritten(_rewrite)


def ordered(expr: x.Expr) -> x.Expr:
    """For operands whose form does not show that they can meet the fault."""
    match expr:
        case x.Binary("<<", first, second) | x.Binary(">>", second, first):
            return b.rt("precedes", first, second)
        case x.Path(x.Path(_, x.DESCENDANT_OR_SELF), x.Step("attribute")):
            return expr  # see avoid_optimiser_faults
        case x.Path(left, x.Step("attribute") as step):
            owners = left if isinstance(left, x.Path) else x.Path(left, x.CONTEXT_ITEM)
            return x.Binary("!", b.rt("opaque", owners), step)
    return b.rt("in-order", expr)


def _rewrite(node: Any) -> Any:
    """Where the order of the result matters."""
    if b.is_call(node, "in-order", RUNTIME):
        return b.rt("in-order", _parts(node))
    inner = x.map_children(node, _rewrite) if isinstance(node, x.Binary) and node.op == "!" else _parts(node)
    match node:
        case x.Path(x.Path(_, x.DESCENDANT_OR_SELF), x.Step("attribute")):
            return inner  # see avoid_optimiser_faults
        case x.Path(x.Path() | x.Step() as left, x.Step("attribute")) if _may_nest(left):
            return x.Binary("!", b.rt("opaque", inner.left), inner.right)
        case x.Path(_, x.Chain("|") | x.Sequence()) | x.Chain("|") if _mixes_attributes(node):
            return b.rt("in-order", inner)
    return inner


def _parts(node: Any) -> Any:
    """The node with only its parts rewritten."""
    match node:
        case x.Call(_, [nodes]) if b.is_call(node, "in-order", RUNTIME):
            return _parts(nodes)
        case x.Binary("!", x.Call(_, [x.Path(nodes, x.CONTEXT_ITEM)]) as left, x.Step("attribute") as step):
            if b.is_call(left, "opaque", RUNTIME):
                return _parts(x.Path(nodes, step))
        case x.Step() | x.Chain():
            return x.map_children(node, _parts)
        case x.Binary(op) if op in x.COMPARISONS:
            return x.map_children(node, _parts)
        case x.Call(name) if name.uri == FN and name.local in _IGNORE_ORDER:
            return x.map_children(node, _parts)
        case x.If(test) | q.Where(test) | x.Filter(_, test) | x.Path(_, test):
            return x.map_children(node, lambda part: _parts(part) if part is test else _rewrite(part))
    return x.map_children(node, _rewrite)


def _may_nest(path: x.Expr) -> bool:
    if isinstance(path, x.Path):
        return _may_nest(path.left) or _may_nest(path.right)
    return isinstance(path, x.Step) and path.axis not in _FLAT_AXES


def _mixes_attributes(union: x.Expr) -> bool:
    ends = _last_steps(union)
    attributes = [end for end in ends if isinstance(end, x.Step) and end.axis == "attribute"]
    parts = x.children(union.right if isinstance(union, x.Path) else union)
    of_one_element = len(attributes) == len(ends) and all(isinstance(part, x.Step) for part in parts)
    return bool(attributes) and not of_one_element


def _last_steps(expr: x.Expr) -> list[x.Expr]:
    match expr:
        case x.Path(_, last) | x.Filter(last):
            return _last_steps(last)
        case x.Chain("|", parts) | x.Sequence(parts):
            return [end for part in parts for end in _last_steps(part)]
    return [expr]
