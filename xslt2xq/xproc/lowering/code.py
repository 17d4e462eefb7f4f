"""Shorthands for the XSLT that a pipeline becomes, and the stylesheet that collects it."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, field

from xslt2xq.codegen.naming import provenance
from xslt2xq.options import Options
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.functions import HELPERS
from xslt2xq.xpath.names import LOCAL, QName
from xslt2xq.xproc.graph import RECORDING
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import Reporter, Site

ITEMS = x.SequenceType(x.FunctionTest("item"), "*")
DOCUMENT = x.SequenceType(x.NodeTest("document-node"))
DOCUMENTS = DOCUMENT._replace(occurrence="*")
PRECEDENCE = ast.Precedence(0, 0)
_CONSTANTS = ("QName", "true", "false")


def rt(name: str, *args: b.Operand) -> x.Call:
    """A call of rt:p-NAME, in runtime/xproc-*.xq."""
    return shared(f"p-{name}", *args)


def shared(name: str, *args: b.Operand) -> x.Call:
    """A call of a helper that stylesheets use too."""
    return b.call(QName(HELPERS, name), *args)


def thunk(body: x.Expr) -> x.Expr:
    return b.function([], body)


def select(site: Site, expr: b.Operand) -> ast.Content:
    return ast.Content(site, ast.XPath(site, b.expr(expr)))


def give(site: Site, expr: b.Operand) -> ast.Instruction:
    return ast.Sequence(site, select(site, expr))


def template(site: Site, *parts: b.Operand) -> ast.ValueTemplate:
    pieces = (
        part.value if isinstance(part, x.Literal) else ast.XPath(site, part) for part in map(b.expr, parts)
    )
    return ast.ValueTemplate(site, tuple(pieces))


def namespaces(site: Site) -> x.Expr:
    return b.mapping({prefix: uri for prefix, uri in site.scope.namespaces.items() if prefix})


def is_constant(expr: x.Expr) -> bool:
    return all(
        isinstance(part, x.Literal | x.Map | x.Entry | x.Sequence | x.Unary)
        or any(b.is_call(part, name) for name in _CONSTANTS)
        for part in x.walk(expr)
    )


def text_of(expr: x.Expr) -> str | None:
    return expr.value if isinstance(expr, x.Literal) else None


def string_of(expr: x.Expr) -> str | None:
    """The string value of a constant. That of a number need not be as it is written."""
    match expr:
        case x.Literal(value, "string"):
            return value
        case x.Literal(value, "integer"):
            return value.lstrip("0") or "0"
    return None


def name_of(expr: x.Expr) -> QName | None:
    """The name that a constant QName() stands for."""
    match expr:
        case x.Call(_, (x.Literal(uri), x.Literal(lexical))) if b.is_call(expr, "QName"):
            prefix, _, local = lexical.rpartition(":")
            return QName(uri, local, prefix)
    return None


def nodes_in(part: ast.Located) -> Iterator[x.Node]:
    """Those of all its expressions."""
    return (node for one in traversal.walk(part) if isinstance(one, ast.XPath) for node in x.walk(one.tree))


@dataclass
class Sheet:
    """The declarations made so far."""

    options: Options
    reporter: Reporter
    tracks_bases: bool
    """Whether each document carries its base URI, which a tree that the query makes lacks."""
    loaded: dict[Hashable, ast.Stylesheet]
    """The stylesheets of p:xslt steps, which each attempt at lowering shares."""
    catches: bool = False
    """Whether the code that is being written runs inside a p:try, which can see the codes of its errors."""
    misses_bases: bool = False
    """Whether something has asked for a base URI that was not carried."""
    unmarked_inclusion: Site | None = None
    """A p:xinclude so far whose included nodes do not show where they came from."""
    templates: list[ast.Template] = field(default_factory=list)
    functions: list[ast.Function] = field(default_factory=list)
    variables: dict[QName, ast.Variable] = field(default_factory=dict)
    modes: dict[QName, ast.Mode] = field(default_factory=dict)
    embedded: dict[str, ast.Stylesheet] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)
    _names: set[str] = field(default_factory=set)
    _serial: int = 0

    @property
    def records_steps(self) -> bool:
        return RECORDING in self.options.static_params

    @contextlib.contextmanager
    def catching(self) -> Iterator[None]:
        outside, self.catches = self.catches, True
        yield
        self.catches = outside

    def fresh(self, hint: str) -> QName:
        """For a function, a mode or a global variable."""
        name = hint
        while name in self._names:
            self._counts[hint] += 1
            name = f"{hint}-{self._counts[hint] + 1}"
        self._names.add(name)
        return QName(LOCAL, name)

    def variable(self, hint: str) -> QName:
        """No name of the author's can hide it, so steps can be put in any order."""
        self._serial += 1
        return q.generated(hint, f"pipeline {self._serial}")

    def ask_bases_of_nodes(self) -> None:
        if self.unmarked_inclusion:
            message = "a later step asks for base URIs, and what is included here loses its own"
            self.reporter.warn(self.unmarked_inclusion.warning(message, 'say fixup-xml-base="true"'))

    def failure(self, site: Site, code: str, message: str) -> x.Expr:
        """A dynamic error that is sure to come if its place is reached."""
        if not self.catches:
            self.reporter.warn(site.warning(f"{message}; reaching this is the error {code}"))
        return rt("error", code, message)


class Block:
    """A sequence constructor that is being written."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self._body: list[ast.Instruction] = []
        self._note: ast.Note | None = None
        self._unread: dict[x.Expr, Site] = {}

    @property
    def body(self) -> ast.Body:
        self._run_unread()
        return tuple(self._body)

    def giving(self, site: Site, result: x.Expr) -> ast.Body:
        """The whole code, less what is unused, such as the document of a stylesheet that is compiled in."""
        if not (b.is_empty(result) and self.body):
            self.add(give(site, result))
        kept: list[ast.Instruction] = []
        named: set[QName] = set()
        is_dropped = False
        for instruction in reversed(self.body):
            if not isinstance(instruction, ast.Note):
                is_dropped = isinstance(instruction, ast.Variable) and instruction.name not in named
            if not is_dropped:
                kept.append(instruction)
                named.update(node.name for node in nodes_in(instruction) if isinstance(node, x.VarRef))
        return tuple(reversed(kept))

    def _run_unread(self) -> None:
        """All at once, so that the variables before them stay in one flat list."""
        if self._unread:
            self._body.append(give(next(iter(self._unread.values())), rt("run", b.sequence(self._unread))))
            self._unread = {}

    def note(self, site: Site, what: str | None) -> None:
        """A comment for whatever is written next."""
        self._note = ast.Note(site, provenance(what, site, None)) if what else None

    def add(self, instruction: ast.Instruction) -> None:
        if not isinstance(instruction, ast.Variable):
            self._run_unread()
        self._body += [self._note, instruction] if self._note else [instruction]
        self._note = None

    def let(self, site: Site, hint: str, value: x.Expr) -> x.Expr:
        """Names the value, unless it is as short as a name. The site is its static context."""
        return value if isinstance(value, x.VarRef) or is_constant(value) else self.declare(site, hint, value)

    def declare(self, site: Site, hint: str, value: x.Expr) -> x.Expr:
        self.add(variable := ast.Variable(site, self.sheet.variable(hint), select(site, value)))
        return x.VarRef(variable.name)

    def capture(
        self, site: Site, hint: str, body: Iterable[ast.Instruction], type: x.SequenceType | None = ITEMS
    ) -> x.Expr:
        """Without a type, the instructions are the content of a new document."""
        if not (instructions := tuple(body)):
            instructions = (give(site, x.EMPTY),)
        name = self.sheet.variable(hint)
        self.add(ast.Variable(site, name, ast.Content(site, None, instructions), type))
        return x.VarRef(name)

    def run(self, site: Site, value: x.Expr) -> None:
        """Work out a value that nothing may read, so that its errors show."""
        if not is_constant(value):
            self._unread[value] = site
