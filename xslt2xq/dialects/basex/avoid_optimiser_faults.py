"""Write around what the optimiser of BaseX gets wrong. Each case names its fault.

$node/ancestor-or-self::*   ->   $node/(self::* | ancestor::*)
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, LOCAL, RUNTIME, XS
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_EQUALITIES = frozenset({"=", "!=", "eq", "ne"})
_MAY_PASS_ON = frozenset(
    "string data concat string-join substring translate head zero-or-one exactly-one".split()
)


def avoid_optimiser_faults(module: q.Module) -> q.Module:
    base_uri = None if "%" in (module.base_uri or "") else module.base_uri  # it would be decoded
    return replace(module.rewritten(_rewrite), base_uri=base_uri)


def _rewrite(node: Any) -> Any:
    node = x.map_children(node, _rewrite)
    match node:
        case q.Switch(_, cases) if any(_names_a_node(type) for case in cases for type in case.types):
            return _as_conditions(node)
        case q.Switch(operand, [q.Case(x.Flwor(), [_])], x.Sequence([])):
            # Version 11 works out the case's variables before it has tested the operand.
            return replace(node, operand=b.rt("opaque", operand))
        case x.Path(x.Path(start, x.DESCENDANT_OR_SELF), x.Step("attribute") as step):
            # Not a path, whose sort would put the attributes of a copied element after its children.
            elements = _without_or_self(x.Step("descendant-or-self", x.NodeTest("element")))
            return x.Binary("!", b.rt("opaque", x.Path(start, elements)), step)
        case x.Step(axis, test) if axis.endswith("-or-self") and test.kind != "node":
            return _without_or_self(node)
        case x.Step("descendant-or-self", x.ANY_NODE, [_, *_]):
            # A predicate can make it read node() as *, and then drop the "or-self".
            return b.rt("opaque", node)
        case x.Step(_, x.ANY_NODE, predicates) if not all(map(_is_condition, predicates)):
            # Before a step to an attribute, it reads node() as *, and so counts other nodes.
            return b.rt("opaque", node)
        case x.Call(_, [items, *rest]) if b.is_call(node, "distinct-values"):
            # It takes distinct values from a database's statistics, in another order.
            return replace(node, args=(b.rt("opaque", items), *rest))
        case x.Call(name, [operand]) if (name.uri == XS or b.is_call(node, "number")) and _may_be_cast(
            operand
        ):
            return replace(node, args=(b.rt("opaque", operand),))
        case x.TypeOp("cast as" | "castable as", operand) if _may_be_cast(operand):
            return replace(node, operand=b.rt("opaque", operand))
        case x.TypeOp("instance of", operand, x.SequenceType(x.NodeTest())) if _may_be_a_sequence(operand):
            # Version 12 makes a variable the focus, and then asks if any of its nodes passes the test.
            return replace(node, operand=b.rt("opaque", operand))
        case x.Call(_, [operand]) if b.is_call(node, "not") and _may_order_position_and_nan(operand):
            # It turns `not(position() > $a)` into `position() <= $a`, which NaN fails too.
            return replace(node, args=(b.rt("opaque", operand),))
        case x.Binary("to", x.Literal("1"), end) if not isinstance(end, x.Literal):
            # Version 12 turns a loop over it into replicate(), which refuses a count below 0.
            return b.rt("opaque", node)
        case x.Binary(op) if op in x.GENERAL_COMPARISONS | x.VALUE_COMPARISONS:
            return _exact_comparison(node)
    return node


def _may_be_a_sequence(operand: x.Expr) -> bool:
    """Of the compiler's own variables, only that of a conversion is tested with several items."""
    if isinstance(operand, x.VarRef):
        one_item = q.is_unique(operand.name) and operand.name.local != "value"
        return not (one_item or operand.name == q.generated("node"))
    return not isinstance(operand, x.Symbol | x.Step | x.Path)


def _names_a_node(type: x.SequenceType) -> bool:
    return isinstance(type.item, x.NodeTest) and type.item.local is not None


def _as_conditions(switch: q.Switch) -> x.Expr:
    """In a typeswitch over elements, it drops the cases that name one."""
    branches = [
        (b.any_of(x.TypeOp("instance of", switch.operand, type) for type in case.types), case.result)
        for case in switch.cases
    ]
    return b.first_match(branches, switch.default)


def _without_or_self(step: x.Step) -> x.Expr:
    """On a path that starts at a stored document, it drops the "or-self" if the document fails the test."""
    test = step.test
    if not step.predicates:
        return x.Chain("|", (x.Step("self", test), x.Step(step.axis.removesuffix("-or-self"), test)))
    item = b.rt("opaque", x.CONTEXT_ITEM)  # or version 11 puts the test back into the step
    if (test.uri is None) == (test.local is None):
        tests = [b.instance_of(item, test)]
    else:
        tests = [b.instance_of(item, x.NodeTest(test.kind)), b.half_name(test)]
    return x.Step(step.axis, x.ANY_NODE, (*tests, *step.predicates))


def _is_condition(predicate: x.Expr) -> bool:
    """Whether it surely does not select by position."""
    if any(b.is_call(part, "position") or b.is_call(part, "last") for part in x.walk(predicate)):
        return False
    compares = isinstance(predicate, x.Binary) and predicate.op in x.COMPARISONS
    return compares or isinstance(predicate, x.Step | x.Chain) or b.is_call(predicate, "not")


def _exact_comparison(comparison: x.Binary) -> x.Expr:
    """It solves `$a * -1 > 1` for `$a`, and turns `not($a > $b)` into `$a <= $b`, which NaN fails too."""
    sides: tuple[x.Expr, ...] = comparison.left, comparison.right
    if any(isinstance(side, x.Literal) and side.type == "string" for side in sides):
        # Before version 11, `(if ($a) then "x" else $b) = "x"` becomes `boolean($a)`, whatever $b is.
        left, right = (b.rt("opaque", side) if _may_be_a_choice(side) else side for side in sides)
        return replace(comparison, left=left, right=right)
    if any(b.is_call(side, "true") or b.is_call(side, "false") for side in sides):
        # Version 9 turns `$a = false()` into `not($a)`, even if $a may be empty.
        sides = tuple(b.rt("opaque", side) if _may_be_no_boolean(side) else side for side in sides)
    if any(b.is_call(side, "position") for side in sides):
        # From version 11 on, it picks an item for each untyped value, and fails on none.
        # It lets every position pass a lower bound that it knows to be NaN.
        lower = sides[1] if comparison.op in (">", ">=", "gt", "ge") else sides[0]
        sides = tuple(
            b.rt("opaque", side) if isinstance(side, x.Path) or (side is lower and _converts(side)) else side
            for side in sides
        )
    if comparison.op in _EQUALITIES and any(isinstance(side, x.Step | x.Path) for side in sides):
        return comparison  # an index may serve it
    if any(b.is_call(side, "position") for side in sides) and not any(map(_is_arithmetic, sides)):
        return replace(comparison, left=sides[0], right=sides[1])  # the engine stops early for it

    def hidden(side: x.Expr) -> x.Expr:
        plain = isinstance(side, x.Literal | x.Step | x.Path) or b.is_count(side)
        # Anything else may turn into arithmetic once variables and functions are inlined.
        library = isinstance(side, x.Call) and side.name.uri in (FN, RUNTIME) and side.name.local != "number"
        library = library and not (b.is_call(side, "string") and _may_be_a_choice(side))
        return side if plain or (library and comparison.op in _EQUALITIES) else b.rt("opaque", side)

    return replace(comparison, left=hidden(sides[0]), right=hidden(sides[1]))


def _converts(side: x.Expr) -> bool:
    """Whether it may make a number of something that the engine can see."""
    if not isinstance(side, x.Call) or not (
        side.name.uri == XS or side.name.local in ("number", "to-number")
    ):
        return False
    return not any(b.is_call(one, "opaque", RUNTIME) for one in side.args)


def _may_be_no_boolean(side: x.Expr) -> bool:
    picks = ("head", "min", "max", "zero-or-one", "subsequence")
    return isinstance(side, x.Path) or any(b.is_call(side, name) for name in picks)


def _may_order_position_and_nan(test: x.Expr) -> bool:
    match test:
        case x.Sequence([inner]):
            return _may_order_position_and_nan(inner)
        case x.Binary(op, left, right) if op in x.COMPARISONS - _EQUALITIES:
            counted = [isinstance(one, x.Literal) or b.is_count(one) for one in (left, right)]
            return (b.is_call(left, "position") or b.is_call(right, "position")) and not all(counted)
    return False


def _may_be_a_choice(expr: x.Expr) -> bool:
    """Once variables and functions are inlined, and what changes nothing is dropped."""
    match expr:
        case x.Literal() | x.Symbol() | x.Step() | x.Path(_, x.Step()) | x.Chain():
            return False
        case x.VarRef(name):
            return name != q.generated("node") and name.uri != LOCAL  # a global is inlined only as a value
        case x.Call(name, args) if name.uri in (FN, XS):
            return (name.uri == XS or name.local in _MAY_PASS_ON) and any(map(_may_be_a_choice, args))
    return not b.is_call(expr, "opaque", RUNTIME)


def _may_be_cast(operand: x.Expr) -> bool:
    """It drops the inner cast of `xs:decimal(string($double))`, even through a variable or a function."""
    if isinstance(operand, x.Call):
        return operand.name.uri != FN or operand.name.local in ("string", "concat", "string-join")
    return isinstance(operand, x.VarRef) or (
        isinstance(operand, x.Binary | x.TypeOp) and not _is_arithmetic(operand)
    )


def _is_arithmetic(expr: x.Expr) -> bool:
    return isinstance(expr, x.Binary) and expr.op in x.ARITHMETIC
