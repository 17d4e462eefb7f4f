"""The state of translating one stylesheet, and the place in it at which code is being made."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from xslt2xq import dialects
from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Flow, Situation
from xslt2xq.analysis.inference import Env, infer
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import RuleSet
from xslt2xq.analysis.shapes import Shapes
from xslt2xq.codegen import implicit
from xslt2xq.codegen.naming import Names
from xslt2xq.dialects.dialect import Dialect
from xslt2xq.options import Options
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.semantics import Semantics, within
from xslt2xq.xslt.site import Reporter, Site


@dataclass(eq=False)
class Stage:
    program: Program
    flow: Flow
    shapes: Shapes
    options: Options
    reporter: Reporter
    names: Names
    embedded: bool
    """Whether it is part of a library or a chain, so that its names are not the query's own."""
    last: bool
    """Whether its result is the query's."""
    # Expressions, instructions and declarations nest in each other; these keep the imports one-way.
    lower: Callable[[x.Expr, Frame], x.Expr]
    translate: Callable[[ast.Body, Frame], x.Expr]
    declare: Callable[[ast.Unit, Stage], QName]

    input: QName = field(init=False)
    """The variable that holds the source before whitespace is stripped."""
    variables: list[q.Variable] = field(default_factory=list)
    functions: list[q.Function] = field(default_factory=list)
    pending: list[Callable[[], None]] = field(default_factory=list)
    decimal_formats: dict[QName, Mapping[str, str]] = field(default_factory=dict)
    indexes: dict[QName, QName] = field(default_factory=dict)
    """From each function that looks in the index of any tree, to the function that builds that index."""
    enters_trees: set[QName | None] = field(default_factory=set)
    """The declarations in which an instruction goes into another tree."""
    callers: dict[ast.Template, list[QName | None]] = field(default_factory=dict)
    """For each place that fires a template as a rule: the declaration that it is in."""
    dispatchers: dict[QName, list[tuple[QName | None, x.Expr]]] = field(default_factory=dict)
    """For each call of a mode's function: the declaration that it is in, and the nodes that it passes."""
    making: QName | None = None
    """The declaration being made; None for the entry point."""
    is_identity: dict[RuleSet, bool] = field(default_factory=dict)
    copies_subtrees: bool = False
    """Whether a result may be a node of the source, and not a new one."""
    uses_base_uri: bool = False
    marks_unescaped: bool = False
    made: dict[Hashable, QName] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.input = self.names.fresh("input" if self.sheet.space_rules else "source")

    @property
    def sheet(self) -> ast.Stylesheet:
        return self.program.sheet

    @cached_property
    def dialect(self) -> Dialect:
        return dialects.named(self.options.target)

    @cached_property
    def shares_nodes(self) -> bool:
        """Whether a constructor need not copy what goes into it, as no path goes through the result."""
        if not self.dialect.node_sharing_option or self.options.result != "output" or self.embedded:
            return False
        if (
            self.sheet.space_rules
            or self.sheet.functions
            or ast.ResultDocument in self.program.scopes.instructions
        ):
            return False
        variables = (type for node, type in self.flow.types.items() if isinstance(node, ast.Variable))
        return self.program.semantics.fragments and not any(type.kinds & t.FRAGMENT for type in variables)

    @cached_property
    def writes_cdata(self) -> bool:
        return any("cdata-section-elements" in output for output in self.sheet.outputs.values())

    @cached_property
    def captures_unescaped(self) -> bool:
        """Whether unescaped text can go into a variable, so that its markers must be taken out of strings."""
        if not self.program.scopes.unescapes or self.options.result == "tree":
            return False
        captured: list[ast.Located] = [
            unit for unit, situation in self.flow.situation.items() if situation.captured
        ]
        captured += (node for node in self.flow.types if isinstance(node, ast.Variable) and node.content.body)
        return any(getattr(node, "unescaped", False) for part in captured for node in traversal.walk(part))

    def once(
        self, key: Hashable, name: str | QName, make: Callable[[QName], q.Function | q.Variable]
    ) -> QName:
        """The name of a declaration, which is made later if this is the first request for it."""
        if key not in self.made:
            chosen = self.made[key] = name if isinstance(name, QName) else self.names.fresh(name)
            self.pending.append(lambda: self._make(chosen, make))
        return self.made[key]

    def _make(self, name: QName, make: Callable[[QName], q.Function | q.Variable]) -> None:
        self.making = name
        self.add(make(name))

    def add(self, declaration: q.Function | q.Variable) -> None:
        if isinstance(declaration, q.Function):
            self.functions.append(declaration)
        else:
            self.variables.append(declaration)

    def constant(self, hint: str, value: x.Expr) -> x.Expr:
        """A global variable for a value that is the same throughout the run."""
        rooted = implicit.afresh(value, x.EMPTY)
        return x.VarRef(self.once(("constant", value), hint, lambda name: q.Variable(name, rooted)))

    def variable(self, hint: str) -> QName:
        self.names.identities += 1
        return q.generated(hint, self.names.identities)

    def frame(self, site: Site, focus: t.Type, situation: Situation | None = None) -> Frame:
        env = Env(self.program, {}, focus, focus, site.scope.semantics.xpath1)
        return Frame(self, env, site, situation or Situation(observed=True, captured=True))


class Frame(NamedTuple):
    stage: Stage
    env: Env
    site: Site
    situation: Situation
    node: QName = implicit.NODE
    """The variable that holds the current item."""
    inner: bool = False
    """Whether XQuery's own focus is the right one, as in a predicate."""
    escapable: bool = True
    """False where text cannot have its escaping disabled."""
    owner: QName | None = None
    """The parent of the context item, where that is a namespace node."""
    per_element: bool = False
    """Whether this runs for most elements of the source, so that one scan of it pays."""
    loops: int = 0
    """How many loops and predicates lie around this place."""
    trees: Mapping[ast.Variable, tuple[int, dict[QName, x.Let]]] = {}
    """For each local variable that holds a tree: the loops around it, and the indexes to bind beside it."""
    merge_sources: tuple[str | None, ...] | None = None
    loop: ast.Iterate | None = None

    @property
    def semantics(self) -> Semantics:
        return within(self.stage.program.semantics, self.site.scope.semantics)

    def at(self, site: Site) -> Frame:
        return self._replace(site=site, env=self.env.versioned(site.scope.semantics.xpath1))

    def type(self, expr: x.Expr) -> t.Type:
        return infer(expr, self.env)

    def lower(self, expr: x.Expr) -> x.Expr:
        return self.stage.lower(expr, self)

    def body(self, body: ast.Body) -> x.Expr:
        return self.stage.translate(body, self)

    def bind(self, name: QName, type: t.Type) -> Frame:
        return self._replace(env=self.env.bind(name, type))

    def within(self, items: t.Type) -> Frame:
        return self._replace(
            env=self.env.within(items), inner=True, owner=None, loops=self.loops + items.many
        )

    def moved(self, node: QName, items: t.Type) -> Frame:
        situation = self.situation._replace(rules=frozenset({None}))
        return self._replace(
            env=self.env.moved(items),
            node=node,
            inner=False,
            situation=situation,
            owner=None,
            loops=self.loops + items.many,
        )

    def writing(self, *, observed: bool, captured: bool = False) -> Frame:
        situation = self.situation._replace(observed=observed)
        return self._replace(
            situation=situation._replace(captured=True, final=False) if captured else situation
        )

    def current(self) -> x.Expr:
        """The current item, or the error for its absence."""
        focus = self.env.current
        if not focus.optional:
            return x.VarRef(self.node)
        if focus.kinds:
            return b.rt("context", self.node)
        return self.error("XPDY0002", "there is no context item here")

    def focus(self) -> x.Expr:
        return x.CONTEXT_ITEM if self.inner else self.current()

    def call(self, name: QName, *args: x.Expr, context: tuple[x.Let, ...] = ()) -> x.Expr:
        """Call one of the query's functions with the current item as its focus."""
        if self.node != implicit.NODE:
            context = (x.Let(implicit.NODE, x.VarRef(self.node)), *context)
        call = x.Call(name, args, origin=self.site.location)
        return q.Invoke(call, context) if context else call

    def copied(self, items: x.Expr, type: t.Type) -> x.Expr:
        """XQuery copies whatever goes into a constructor, so most copies need no code."""
        # A shared element would lose the namespaces that it inherits.
        shared = self.stage.shares_nodes and type.kinds & t.ELEMENT
        return b.rt("copy", items) if shared or (self.situation.observed and type.kinds & t.NODE) else items

    def error(self, code: str, message: str) -> x.Expr:
        return b.error(code, message, self.site.location)

    def warn(self, message: str, hint: str | None = None, offset: int = 0) -> None:
        self.stage.reporter.warn(self.site.warning(message, hint, offset))
