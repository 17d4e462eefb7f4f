"""Turn a pattern into a test of one node, by walking its path backwards.

table/row[id = 7]   ->   self::row[id = 7][parent::table]
row[6]              ->   self::row[. is ../row[6]]
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery.nodes import generated
from xslt2xq.xslt.pattern_syntax import unfiltered

_CHILD_KINDS = frozenset({"element", "text", "comment", "processing-instruction"})
_NODE_KINDS = _CHILD_KINDS | {"document-node", "attribute", "namespace-node"}
ALL_KINDS = _NODE_KINDS | {"value"}
"""A "value" is an item that is not a node."""

_PARENT_KINDS = frozenset({"element", "document-node"})
# For each axis: the kinds of node that it can select, and the paths back to where it started.
# An attribute is on no axis but its own, which is why some axes need a second way back.
_AXES: dict[str, tuple[frozenset[str], tuple[tuple[str, ...], ...]]] = {
    "self": (_NODE_KINDS, (("self",),)),
    "child": (_CHILD_KINDS, (("parent",),)),
    "attribute": (frozenset({"attribute"}), (("parent",),)),
    "namespace": (frozenset({"namespace-node"}), (("parent",),)),
    "descendant": (_CHILD_KINDS, (("ancestor",),)),
    "descendant-or-self": (_NODE_KINDS, (("self",), ("#child", "ancestor"))),
    "parent": (_PARENT_KINDS, (("child",), ("attribute",))),
    "ancestor": (_PARENT_KINDS, (("descendant",), ("descendant-or-self", "attribute"))),
    "ancestor-or-self": (_NODE_KINDS, (("descendant-or-self",), ("descendant-or-self", "attribute"))),
    "following-sibling": (_CHILD_KINDS, (("preceding-sibling",),)),
    "preceding-sibling": (_CHILD_KINDS, (("following-sibling",),)),
    "following": (_CHILD_KINDS, (("preceding",), ("preceding", "attribute"), ("ancestor", "attribute"))),
    "preceding": (_CHILD_KINDS, (("following",), ("following", "attribute"))),
}
_SUBJECT = generated("subject", "pattern")


class Condition(NamedTuple):
    """Holds of an item of one of the kinds that passes the test, and of which every predicate is true."""

    kinds: frozenset[str] = _NODE_KINDS
    test: x.NodeTest = x.ANY_NODE
    predicates: tuple[x.Expr, ...] = ()
    """None of them is positional."""
    counts_siblings: bool = False
    """Whether testing one node costs as much as finding all its matching siblings."""

    def on(self, axis: str) -> x.Step:
        """The nodes on an axis of which the condition holds."""
        if (self.test.kind == "node" and self.kinds != _NODE_KINDS) or not self.kinds:
            reachable = _AXES[axis][0]
            if reachable & self.kinds == {"element"}:
                return x.Step(axis, x.NodeTest("element"), self.predicates)
            others = [b.not_(_is_kind(kind)) for kind in sorted(reachable - self.kinds)]
            return x.Step(axis, self.test, (*others, *self.predicates))
        test = self.test
        if test.kind != x.principal_kind(axis) and (test.uri is None) != (test.local is None):
            # Only a name test can leave half of a name open, and on this axis it would mean an element.
            return x.Step(axis, x.NodeTest(test.kind), (b.half_name(test), *self.predicates))
        if (
            test.kind == "namespace-node" and test.local and axis != "namespace"
        ):  # its kind test takes no name
            named = b.binary(b.fn("name"), "=", test.local)
            return x.Step(axis, x.NodeTest(test.kind), (named, *self.predicates))
        return x.Step(axis, test, self.predicates)

    def add(self, predicate: x.Expr, counts_siblings: bool = False) -> Condition:
        counts = self.counts_siblings or counts_siblings
        return Condition(self.kinds, self.test, (*self.predicates, predicate), counts)


@dataclass(frozen=True)
class Reverser:
    is_positional: Callable[[x.Expr], bool]
    """Whether a predicate may be a number or use the position; that depends on the types of variables."""
    rooted: bool
    """Whether every tree has a document node, as in XSLT 1.0."""

    def reverse(self, pattern: x.Expr) -> Condition:
        if unfiltered(pattern) is x.CONTEXT_ITEM:
            return Condition(
                ALL_KINDS, predicates=() if pattern is x.CONTEXT_ITEM else (b.fn("exists", pattern),)
            )
        return self._selected(pattern, None)

    def _selected(self, expr: x.Expr, origin: Condition | None) -> Condition:
        """That `expr` selects the node from a context of which `origin` holds; None is any context."""
        match x.unparenthesized(expr):
            case x.Step() as step:
                return self._step(step, origin)
            case x.Symbol("/"):
                return Condition(frozenset({"document-node"}), x.NodeTest("document-node"))
            case x.Path(x.Path(left, x.DESCENDANT_OR_SELF), x.Step("child" | "attribute") as step):
                last = self._step(step, None)
                if left is x.ROOT and self.rooted:
                    return last
                start = self._selected(left, origin)
                return last.add(start.on("ancestor"), start.counts_siblings)
            case x.Path(left, right):
                return self._selected(right, self._selected(left, origin))
            case x.Chain("|", operands):
                options = [self._selected(operand, origin) for operand in operands]
                kinds = frozenset().union(*(option.kinds for option in options))
                either = b.any_of(option.on("self") for option in options)
                return Condition(kinds).add(either, any(option.counts_siblings for option in options))
            case x.Binary(op, x.Step("child" | "attribute") as left, x.Step("child" | "attribute") as right):
                other = self._step(right, None)
                test = other.on("self")
                return self._step(left, origin).add(
                    b.not_(test) if op == "except" else test, other.counts_siblings
                )
            case x.Filter(base, predicate) if not self.is_positional(predicate):
                return self._selected(base, origin).add(predicate)
            case rooted if isinstance(unfiltered(rooted), x.Call | x.VarRef):
                return Condition(predicates=(_among(x.CONTEXT_ITEM, rooted),))
            case other:
                return Condition().add(_search((("ancestor-or-self",),), origin, other), True)

    def _step(self, step: x.Step, origin: Condition | None) -> Condition:
        if step.axis == "child" and step.test.kind == "document-node" and origin is None:
            step = x.Step("self", step.test, step.predicates)
        kinds, ways_back = _AXES[step.axis]
        found = Condition(kinds if step.test.kind == "node" else kinds & {step.test.kind}, step.test)
        positional = [at for at, predicate in enumerate(step.predicates) if self.is_positional(predicate)]
        direct = ways_back == (("parent",),)
        if positional and not direct:
            return found.add(_search(ways_back, origin, step), True)
        last = positional[-1] + 1 if positional else 0
        if positional:
            found = found.add(
                *self._position(x.Step(step.axis, step.test, step.predicates[:last]), len(positional))
            )
        if rest := step.predicates[last:]:
            found = found._replace(predicates=found.predicates + rest)
        # A pattern's first step also matches a node that has no parent.
        if origin is None and (direct or ("self",) in ways_back):
            return found
        origin = origin or Condition()
        return found.add(b.union(_way_back(way, origin) for way in ways_back), origin.counts_siblings)

    def _position(self, step: x.Step, positional: int) -> tuple[x.Expr, bool]:
        """The test for a step that ends in a positional predicate, and whether it is costly."""
        *earlier, predicate = step.predicates
        match predicate:
            case x.Binary("=" | "eq", x.Call() as left, right) if b.is_call(left, "position"):
                predicate = right if isinstance(right, x.Literal) and right.type == "integer" else predicate
                predicate = right if b.is_call(right, "last") else predicate
        if step.axis == "child" and positional == 1:
            if predicate == b.expr(1) or b.is_call(predicate, "last"):
                axis = "preceding-sibling" if predicate == b.expr(1) else "following-sibling"
                return b.all_of([*earlier, b.not_(x.Step(axis, step.test, (*earlier, b.expr(1))))]), False
            if isinstance(predicate, x.Literal):
                nth = x.Step(step.axis, step.test, (*earlier, predicate))
                return x.Binary("is", x.CONTEXT_ITEM, x.Path(x.PARENT, nth)), False
        siblings: x.Expr = x.Path(x.PARENT, step)
        if not self.rooted:
            siblings = x.If(x.PARENT, siblings, x.Step("self", step.test, step.predicates))
        return _among(x.CONTEXT_ITEM, siblings), True


def _is_kind(kind: str) -> x.Expr:
    return x.Step("self", x.NodeTest(kind))


def _among(node: x.Expr, nodes: x.Expr) -> x.Expr:
    return x.Binary("intersect", node, nodes)


def _way_back(axes: tuple[str, ...], origin: Condition) -> x.Expr:
    steps = [
        Condition(_CHILD_KINDS).on("self") if axis == "#child" else x.Step(axis, x.ANY_NODE)
        for axis in axes[:-1]
    ]
    last = origin.on(axes[-1])
    if last.axis == "parent" and len(last.predicates) == 1 and _goes_up(further := last.predicates[0]):
        return _from(x.Step("parent", last.test), further)
    return b.path(*steps, last)


def _goes_up(expr: x.Expr) -> bool:
    return (
        _goes_up(expr.left)
        if isinstance(expr, x.Path)
        else isinstance(expr, x.Step) and expr.axis == "parent"
    )


def _from(start: x.Expr, path: x.Expr) -> x.Expr:
    return x.Path(_from(start, path.left), path.right) if isinstance(path, x.Path) else x.Path(start, path)


def _search(ways_back: tuple[tuple[str, ...], ...], origin: Condition | None, expr: x.Expr) -> x.Expr:
    """Try `expr` from each context that could have led here."""
    start = (origin or Condition()).add(_among(x.VarRef(_SUBJECT), expr))
    return b.let(
        _SUBJECT, x.CONTEXT_ITEM, b.fn("exists", b.union(_way_back(way, start) for way in ways_back))
    )
