"""A pipeline as a graph: every name resolved, every default connection made, steps in running order."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from xslt2xq.reading import Place
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import traversal
from xslt2xq.xslt.ast import Located, node
from xslt2xq.xslt.site import Site

XPROC = "http://www.w3.org/ns/xproc"
OWN = "urn:xslt2xq"
CLOSURE = QName(OWN, "until-unchanged", "x")
RECORDING = QName(OWN, "record-xslt-steps")
"""With this static parameter, each run of a p:xslt leaves what it was given as a secondary result."""
RECORD = "xslt-step:"
"""The name of such a result, which a number follows."""
IMPLICIT = "#result"
"""The name of a primary output that no p:output declares."""


@dataclass(eq=False)
class Binding:
    """An option or a variable."""

    site: Site
    name: QName
    type: x.SequenceType | None = None
    required: bool = False
    static: bool = False
    default: Expression | None = None
    values: Expression | None = None


class Port(NamedTuple):
    name: str
    primary: bool = False
    sequence: bool = False
    content_types: tuple[str, ...] = ("*/*",)


@dataclass(frozen=True, eq=False)
class Step:
    """What a connection can name: a step seen from beside it, or a compound step seen from inside."""

    site: Site
    name: str | None
    ports: Mapping[str, Port]

    @property
    def primary(self) -> str | None:
        return primary_of(self.ports)

    @property
    def title(self) -> str:
        return f'{self.site.tag} "{self.name}"' if self.name else self.site.tag


def primary_of(ports: Mapping[str, Port]) -> str | None:
    return next((port.name for port in ports.values() if port.primary), None)


@node
class Expression(Located):
    tree: x.Expr
    variables: Mapping[QName, Binding]
    reads_context: bool
    """Whether it uses its focus, or the default collection."""


@node
class Template(Located):
    parts: tuple[str | Expression, ...]

    @property
    def constant(self) -> str | None:
        fixed = [part for part in self.parts if isinstance(part, str)]
        return "".join(fixed) if len(fixed) == len(self.parts) else None


@node
class Markup(Located):
    """An element of an inline document."""

    name: QName
    namespaces: Mapping[str, str]
    attributes: tuple[tuple[QName, Template], ...]
    children: tuple[Content, ...]
    place: Place


@node
class Leaf(Located):
    """A comment, or with a target, a processing instruction."""

    target: str | None
    text: str


Content = Markup | Leaf | Template


@node
class Pipe(Located):
    step: Step
    port: str


@node
class Inline(Located):
    content: tuple[Content, ...]
    context: Pipe | None
    content_type: str = "application/xml"
    encoded: bool = False
    properties: Expression | None = None


@node
class Load(Located):
    href: Template
    context: Pipe | None
    content_type: str | None = None
    properties: Expression | None = None
    parameters: Expression | None = None


Connection = Pipe | Inline | Load


@node
class Source(Located):
    """All that is connected to one port."""

    connections: tuple[Connection, ...]
    select: Expression | None = None


@node
class Value(Located):
    """An expression with the documents that are its context."""

    select: Expression | Template
    context: Source | None
    collection: bool = False
    type: x.SequenceType | None = None


@node
class Variable(Located):
    binding: Binding
    value: Value


@node
class Output(Located):
    port: Port
    source: Source
    serialization: Expression | None = None


@node
class Subpipeline(Located):
    inside: Step
    """The container's own ports: its inputs, `current` or `error`."""
    tasks: tuple[Task | Variable, ...]
    outputs: Mapping[str, Output]


@dataclass(eq=False)
class Declaration:
    """A type of step. It is filled in after it is made, since steps may call each other."""

    site: Site
    type: QName | None
    inputs: Mapping[str, Port]
    outputs: Mapping[str, Port]
    options: Mapping[QName, Binding]
    defaults: dict[str, Source] = field(default_factory=dict)
    body: Subpipeline | None = None


@node
class Action(Located):
    pass


@node
class Task(Located):
    """A step where it stands."""

    step: Step
    action: Action
    depends: tuple[Step, ...]
    message: Value | None


@node
class Atomic(Action):
    declaration: Declaration
    inputs: Mapping[str, Source]
    """A port that is left out takes its declared default."""
    options: Mapping[QName, Value]


@node
class Group(Action):
    body: Subpipeline


@node
class ForEach(Action):
    source: Source
    body: Subpipeline


@node
class Viewport(Action):
    source: Source
    match: Expression
    body: Subpipeline


@node
class Closure(Action):
    source: Source
    limit: int
    body: Subpipeline


@node
class Choose(Action):
    """Also p:if."""

    branches: tuple[tuple[Value, Subpipeline], ...]
    otherwise: Subpipeline


@node
class Try(Action):
    body: Subpipeline
    catches: tuple[tuple[tuple[QName, ...], Subpipeline], ...]
    cleanup: Subpipeline | None


def needs(part: Located) -> dict[Step | Binding, None]:
    """The steps and variables that must be worked out first, in the order in which they are named."""
    found: dict[Step | Binding, None] = {}
    for inner in traversal.walk(part):
        if isinstance(inner, Pipe):
            found[inner.step] = None
        elif isinstance(inner, Expression):
            found |= dict.fromkeys(inner.variables.values())
        elif isinstance(inner, Task):
            found |= dict.fromkeys(inner.depends)
    return found


def reads_context(*parts: Located | None) -> bool:
    inner = (one for part in parts if part for one in traversal.walk(part))
    return any(isinstance(one, Expression) and one.reads_context for one in inner)


def stores(declaration: Declaration) -> list[Atomic]:
    atomics = (part for part in reachable(declaration) if isinstance(part, Atomic))
    return [atomic for atomic in atomics if atomic.declaration.type == QName(XPROC, "store")]


def reachable(declaration: Declaration) -> list[Located]:
    """Every part of a step's body, and of the bodies of the steps that it calls."""
    found: list[Located] = []
    pending, seen = [declaration], {declaration}
    while pending:
        body = pending.pop().body
        for part in traversal.walk(body) if body else ():
            found.append(part)
            if isinstance(part, Atomic) and part.declaration not in seen:
                seen.add(part.declaration)
                pending.append(part.declaration)
    return found
