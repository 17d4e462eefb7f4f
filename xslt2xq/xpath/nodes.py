"""The nodes of an XPath expression. The XQuery tree extends them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeVar

from xslt2xq.diagnostics import Location
from xslt2xq.xpath.names import QName

REVERSE_AXES = frozenset({"parent", "ancestor", "ancestor-or-self", "preceding", "preceding-sibling"})
FORWARD_AXES = frozenset(
    {"self", "child", "attribute", "namespace", "descendant", "descendant-or-self", "following"}
    | {"following-sibling"}
)
GENERAL_COMPARISONS = frozenset({"=", "!=", "<", "<=", ">", ">="})
VALUE_COMPARISONS = frozenset({"eq", "ne", "lt", "le", "gt", "ge"})
COMPARISONS = GENERAL_COMPARISONS | VALUE_COMPARISONS | {"is", "<<", ">>"}
ARITHMETIC = frozenset({"+", "-", "*", "div", "idiv", "mod"})


def principal_kind(axis: str) -> str:
    return {"attribute": "attribute", "namespace": "namespace-node"}.get(axis, "element")


class NodeTest(NamedTuple):
    """A name test or a kind test. None stands for a wildcard."""

    kind: str
    uri: str | None = None
    local: str | None = None
    prefix: str = ""
    annotation: QName | None = None
    content: NodeTest | None = None
    spelled_out: bool = False
    """Whether a step has it as `element(name)`, where the name alone would do."""

    @property
    def name(self) -> QName | None:
        if self.uri is None or self.local is None:
            return None
        return QName(self.uri, self.local, self.prefix)


class FunctionTest(NamedTuple):
    """`item()`, or a test for functions, maps or arrays; without a signature it reads `map(*)`."""

    kind: str
    signature: tuple[SequenceType, ...] | None = None


class SequenceType(NamedTuple):
    item: NodeTest | FunctionTest | QName | None
    """A name is an atomic type, and None is `empty-sequence()`."""
    occurrence: str = ""


@dataclass(frozen=True, slots=True)
class Node:
    pass


class Expr(Node):
    __slots__ = ()


class Clause(Node):
    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Literal(Expr):
    value: str
    type: str = "string"


@dataclass(frozen=True, slots=True)
class VarRef(Expr):
    name: QName
    offset: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class Symbol(Expr):
    """The context item ".", the root "/" or the argument placeholder "?"."""

    text: str


@dataclass(frozen=True, slots=True)
class Step(Expr):
    axis: str
    test: NodeTest
    predicates: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Path(Expr):
    left: Expr
    right: Expr


@dataclass(frozen=True, slots=True)
class Filter(Expr):
    base: Expr
    predicate: Expr


@dataclass(frozen=True, slots=True)
class Call(Expr):
    name: QName
    args: tuple[Expr, ...] = ()
    offset: int = field(default=0, compare=False)
    origin: Location | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class FunctionRef(Expr):
    name: QName
    arity: int
    offset: int = field(default=0, compare=False)


@dataclass(frozen=True, slots=True)
class DynamicCall(Expr):
    function: Expr
    args: tuple[Expr, ...]


class Parameter(NamedTuple):
    name: QName
    type: SequenceType | None = None


@dataclass(frozen=True, slots=True)
class InlineFunction(Expr):
    parameters: tuple[Parameter, ...]
    body: Expr
    type: SequenceType | None = None


@dataclass(frozen=True, slots=True)
class Sequence(Expr):
    """Also a pair of parentheses, when it has one item."""

    items: tuple[Expr, ...] = ()


@dataclass(frozen=True, slots=True)
class Binary(Expr):
    op: str
    left: Expr
    right: Expr
    origin: Location | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class Chain(Expr):
    """`or`, `and` or `|`, kept flat so that a long one is not deep."""

    op: str
    operands: tuple[Expr, ...]


@dataclass(frozen=True, slots=True)
class Unary(Expr):
    op: str
    operand: Expr


@dataclass(frozen=True, slots=True)
class TypeOp(Expr):
    """`instance of`, `treat as`, `castable as` or `cast as`."""

    op: str
    operand: Expr
    type: SequenceType
    origin: Location | None = field(default=None, compare=False)


@dataclass(frozen=True, slots=True)
class If(Expr):
    test: Expr
    then: Expr
    otherwise: Expr


@dataclass(frozen=True, slots=True)
class For(Clause):
    name: QName
    value: Expr
    position: QName | None = None


@dataclass(frozen=True, slots=True)
class Let(Clause):
    name: QName
    value: Expr
    type: SequenceType | None = None


@dataclass(frozen=True, slots=True)
class Flwor(Expr):
    clauses: tuple[Clause, ...]
    result: Expr


@dataclass(frozen=True, slots=True)
class Quantified(Expr):
    quantifier: str
    clauses: tuple[For, ...]
    result: Expr


@dataclass(frozen=True, slots=True)
class Entry(Node):
    key: Expr
    value: Expr


@dataclass(frozen=True, slots=True)
class Map(Expr):
    entries: tuple[Entry, ...] = ()


@dataclass(frozen=True, slots=True)
class Array(Expr):
    members: tuple[Expr, ...]
    curly: bool = False


@dataclass(frozen=True, slots=True)
class Lookup(Expr):
    base: Expr
    key: Expr | None
    """None is the wildcard."""


CONTEXT_ITEM, ROOT, PLACEHOLDER = Symbol("."), Symbol("/"), Symbol("?")
EMPTY = Sequence()
ANY_NODE = NodeTest("node")
DESCENDANT_OR_SELF = Step("descendant-or-self", ANY_NODE)
PARENT, CHILDREN = Step("parent", ANY_NODE), Step("child", ANY_NODE)

N = TypeVar("N", bound=Node)
_NODE_TYPES = ("Expr", "Clause", "For", "Entry", "Case", "Catch", "OrderSpec", "DirectAttribute", "Let")


class _Layouts(dict[type, tuple[tuple[str, ...], tuple[tuple[int, str, bool], ...]]]):
    """For each node class: all its fields, and those that hold a node or a tuple of nodes."""

    def __missing__(self, cls: type) -> tuple[tuple[str, ...], tuple[tuple[int, str, bool], ...]]:
        described = [(f.name, str(f.type)) for f in fields(cls)]
        holders = tuple(
            (at, name, kind.startswith("tuple"))
            for at, (name, kind) in enumerate(described)
            if kind.removeprefix("tuple[").removesuffix(", ...]").removesuffix(" | None") in _NODE_TYPES
        )
        self[cls] = tuple(name for name, _ in described), holders
        return self[cls]


_LAYOUTS = _Layouts()


def children(node: Node) -> list[Any]:
    found: list[Node] = []
    for _, name, several in _LAYOUTS[type(node)][1]:
        value = getattr(node, name)
        if several:
            found += value
        elif value is not None:
            found.append(value)
    return found


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in no promised order."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        # As `children`, without a call for each node.
        for _, name, several in _LAYOUTS[type(node)][1]:
            if several:
                pending += getattr(node, name)
            elif (value := getattr(node, name)) is not None:
                pending.append(value)


def map_children(node: N, change: Callable[[Any], Any]) -> N:
    """The node with each child changed; the very same node if none is."""
    names, holders = _LAYOUTS[type(node)]
    values = None
    for at, name, several in holders:
        old = getattr(node, name)
        if not old:
            continue
        if several:
            new = tuple([change(child) for child in old])
            if all(map(operator.is_, old, new)):
                continue
        elif (new := change(old)) is old:
            continue
        values = values or [getattr(node, name) for name in names]
        values[at] = new
    return node if values is None else type(node)(*values)


def unparenthesized(expr: Expr) -> Expr:
    while isinstance(expr, Sequence) and len(expr.items) == 1:
        expr = expr.items[0]
    return expr
