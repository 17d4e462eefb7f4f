"""The nodes of an XPath expression. The XQuery tree extends them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import field, fields
from typing import Any, NamedTuple, TypeVar

from xslt2xq.diagnostics import Location
from xslt2xq.xpath.layout import LISTERS, MAPPERS, node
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


class Node:
    __slots__ = ()

    def __repr__(self: Any) -> str:
        values = (f"{one.name}={getattr(self, one.name)!r}" for one in fields(self))
        return f"{type(self).__name__}({', '.join(values)})"


class Expr(Node):
    __slots__ = ()


class Clause(Node):
    __slots__ = ()


@node
class Literal(Expr):
    value: str
    type: str = "string"


@node
class VarRef(Expr):
    name: QName
    offset: int = field(default=0, compare=False)


@node
class Symbol(Expr):
    """The context item ".", the root "/" or the argument placeholder "?"."""

    text: str


@node
class Step(Expr):
    axis: str
    test: NodeTest
    predicates: tuple[Expr, ...] = ()


@node
class Path(Expr):
    left: Expr
    right: Expr


@node
class Filter(Expr):
    base: Expr
    predicate: Expr


@node
class Call(Expr):
    name: QName
    args: tuple[Expr, ...] = ()
    offset: int = field(default=0, compare=False)
    origin: Location | None = field(default=None, compare=False)

    @property
    def is_partial(self) -> bool:
        return id(PLACEHOLDER) in map(id, self.args)


@node
class FunctionRef(Expr):
    name: QName
    arity: int
    offset: int = field(default=0, compare=False)


@node
class DynamicCall(Expr):
    function: Expr
    args: tuple[Expr, ...]


class Parameter(NamedTuple):
    name: QName
    type: SequenceType | None = None


@node
class InlineFunction(Expr):
    parameters: tuple[Parameter, ...]
    body: Expr
    type: SequenceType | None = None


@node
class Sequence(Expr):
    """Also a pair of parentheses, when it has one item."""

    items: tuple[Expr, ...] = ()


@node
class Binary(Expr):
    op: str
    left: Expr
    right: Expr
    origin: Location | None = field(default=None, compare=False)


@node
class Chain(Expr):
    """`or`, `and` or `|`, kept flat so that a long one is not deep."""

    op: str
    operands: tuple[Expr, ...]


@node
class Unary(Expr):
    op: str
    operand: Expr


@node
class TypeOp(Expr):
    """`instance of`, `treat as`, `castable as` or `cast as`."""

    op: str
    operand: Expr
    type: SequenceType
    origin: Location | None = field(default=None, compare=False)


@node
class If(Expr):
    test: Expr
    then: Expr
    otherwise: Expr


@node
class For(Clause):
    name: QName
    value: Expr
    position: QName | None = None


@node
class Let(Clause):
    name: QName
    value: Expr
    type: SequenceType | None = None


@node
class Flwor(Expr):
    clauses: tuple[Clause, ...]
    result: Expr


@node
class Quantified(Expr):
    quantifier: str
    clauses: tuple[For, ...]
    result: Expr


@node
class Entry(Node):
    key: Expr
    value: Expr


@node
class Map(Expr):
    entries: tuple[Entry, ...] = ()


@node
class Array(Expr):
    members: tuple[Expr, ...]
    curly: bool = False


@node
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
_LEAVES = {Literal, VarRef, Symbol}


def children(node: Node) -> list[Any]:
    return [*LISTERS[type(node)](node)]


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in no promised order."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if type(node) not in _LEAVES:
            pending += LISTERS[type(node)](node)


def map_children(node: N, change: Callable[[Any], Any]) -> N:
    """The node with each child changed; the very same node if none is."""
    return MAPPERS[type(node)](node, change)  # type: ignore[no-any-return]


def unparenthesized(expr: Expr) -> Expr:
    while type(expr) is Sequence and len(expr.items) == 1:
        expr = expr.items[0]
    return expr
