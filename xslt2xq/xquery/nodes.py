"""What XQuery adds to the nodes of XPath."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from xslt2xq.diagnostics import Location
from xslt2xq.xpath.layout import node
from xslt2xq.xpath.names import QName
from xslt2xq.xpath.nodes import (
    Call,
    Clause,
    Expr,
    For,
    Let,
    N,
    Node,
    NodeTest,
    Parameter,
    SequenceType,
    children,
)
from xslt2xq.xquery.inventory import Inventory

_GENERATED = "#"


def generated(hint: str, identity: object = "") -> QName:
    """A variable of the compiler's own. The printer names it after the hint, avoiding the user's names."""
    return QName(f"{_GENERATED}{identity}", hint)


def is_generated(name: QName) -> bool:
    return name.uri[:1] == _GENERATED


def is_unique(name: QName) -> bool:
    """Whether it has a serial number, so that no other binding hides it."""
    return is_generated(name) and name.uri[1:].isdigit()


@node
class Where(Clause):
    test: Expr


@node
class Count(Clause):
    name: QName


def bound_by(node: Node) -> tuple[QName, ...]:
    """The variables that a clause binds."""
    if type(node) is For:
        return (node.name, node.position) if node.position else (node.name,)
    return (node.name,) if isinstance(node, (Let, Count)) else ()


@node
class OrderSpec(Node):
    key: Expr
    descending: bool = False
    collation: str | None = None


@node
class OrderBy(Clause):
    specs: tuple[OrderSpec, ...]


@node
class Case(Node):
    """Of a typeswitch, with types, or of a switch, with values."""

    result: Expr
    types: tuple[SequenceType, ...] = ()
    values: tuple[Expr, ...] = ()


@node
class Switch(Expr):
    operand: Expr
    cases: tuple[Case, ...]
    default: Expr


@node
class Catch(Node):
    errors: tuple[NodeTest, ...]
    result: Expr


@node
class Try(Expr):
    body: Expr
    catches: tuple[Catch, ...]


@node
class Characters(Expr):
    """Text written out inside a direct constructor."""

    text: str


@node
class DirectAttribute(Node):
    name: QName
    parts: tuple[Expr, ...]


@node
class DirectElement(Expr):
    name: QName
    namespaces: tuple[tuple[str, str], ...] = ()
    attributes: tuple[DirectAttribute, ...] = ()
    content: tuple[Expr, ...] = ()
    """Each that is not itself direct gets its own braces."""
    inherits: bool = False
    """Whether it stands in braces even in a direct constructor, which makes it inherit namespaces."""
    rebinds: bool = False
    """Whether its content may bind a prefix anew, unless it declares that prefix itself."""
    gets_attributes: bool = True
    """For an element: whether its content may hold an attribute."""


def is_direct_child(expr: Expr) -> bool:
    return isinstance(expr, Characters) or (isinstance(expr, DirectElement) and not expr.inherits)


@node
class Constructor(Expr):
    """A computed constructor; `kind` is its keyword."""

    kind: str
    content: Expr
    name: QName | None = None
    computed_name: Expr | None = None
    origin: Location | None = field(default=None, compare=False)
    bequeaths: bool = True
    """False for an element whose children must not inherit its namespaces."""
    merges: bool = False
    """For text: whether it goes straight into a tree, so that no one sees it as a node of its own."""
    gets_attributes: bool = True
    """For an element: whether its content may hold an attribute."""


@node
class Commented(Expr):
    comment: str
    expr: Expr


@node
class Invoke(Expr):
    """A call that gives new values to some implicit variables; see `thread_variables`."""

    call: Expr
    context: tuple[Let, ...]

    @property
    def callee(self) -> Call:
        assert isinstance(self.call, Call)
        return self.call


class Declaration(Node):
    __slots__ = ("_inventory",)
    _inventory: Inventory


def inventory(code: Node) -> Inventory:
    """Most passes change few declarations, so each is walked once for all the passes that only look."""
    if not isinstance(code, Declaration):
        return Inventory([code])
    if (found := getattr(code, "_inventory", None)) is None:
        found = code._inventory = Inventory(children(code))
    return found


def find(code: Node, *kinds: type[N]) -> list[N]:
    """The nodes of just these classes, one class after the other, in an expression or a declaration."""
    by_class = inventory(code).by_class
    found: list[N] = []
    for kind in kinds:
        found += by_class.get(kind, ())
    return found


@node
class Function(Declaration):
    name: QName
    parameters: tuple[Parameter, ...]
    body: Expr
    type: SequenceType | None = None
    comment: str | None = None
    origin: Location | None = None
    implicit_types: Mapping[QName, SequenceType] = field(default_factory=dict)
    public: bool = False


@node
class Variable(Declaration):
    name: QName
    value: Expr | None
    type: SequenceType | None = None
    parameter: QName | None = None
    """The name under which a caller can give it a value."""
    comment: str | None = None
    origin: Location | None = None
    annotation: str | None = None
    """As written, with a prefix that the engine predeclares."""


@dataclass(frozen=True)
class Module:
    variables: tuple[Variable, ...]
    functions: tuple[Function, ...]
    body: Expr | None = None
    library: str | None = None
    runtime: str | None = None
    """The folder of the helpers that take the place of the usual ones."""
    helper_annotation: str = ""
    engine_options: Mapping[str, str] = field(default_factory=dict)
    """By their names as written: with a URI, or a prefix that the engine predeclares."""
    inherits_namespaces: bool = True
    comment: str | None = None
    base_uri: str | None = None
    context_type: SequenceType | None = None
    options: Mapping[str, str] = field(default_factory=dict)
    """Serialization parameters."""
    decimal_formats: Mapping[QName, Mapping[str, str]] = field(default_factory=dict)

    def rewritten(self, change: Callable[[Any], Any]) -> Module:
        """With the change made to each declaration and to the body."""
        return replace(
            self,
            variables=tuple(map(change, self.variables)),
            functions=tuple(map(change, self.functions)),
            body=self.body and change(self.body),
        )
