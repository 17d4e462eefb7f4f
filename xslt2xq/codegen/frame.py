"""The translator of a stylesheet, and the place in it at which code is being made."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import NO_RULE, Situation
from xslt2xq.analysis.inference import Env, infer
from xslt2xq.codegen import implicit
from xslt2xq.codegen.builder import Builder
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.optimisations import Optimisations
from xslt2xq.records import filled
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast
from xslt2xq.xslt.semantics import Semantics, within
from xslt2xq.xslt.site import Reporter, Site


@dataclass(frozen=True, eq=False)
class Translator(ABC):
    """Expressions, instructions and declarations nest in each other, and reach each other through this."""

    facts: Facts
    builder: Builder
    optimisations: Optimisations
    reporter: Reporter

    @abstractmethod
    def expression(self, expr: x.Expr, frame: Frame) -> x.Expr: ...

    @abstractmethod
    def body(self, body: ast.Body, frame: Frame) -> x.Expr: ...

    @abstractmethod
    def declare(self, unit: ast.Unit) -> QName:
        """The name of the unit's function or variable, which is translated when first needed."""

    def frame(self, site: Site, focus: t.Type, situation: Situation | None = None) -> Frame:
        env = Env(self.facts.program, {}, focus, focus, site.scope.semantics.xpath1)
        return Frame(self, env, site, situation or Situation(observed=True, captured=True))


class Frame(NamedTuple):
    translator: Translator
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
    is_general: bool = False
    """Whether it runs for many elements of the source, so that one scan of the source can pay."""
    loops: int = 0
    """How many loops and predicates lie around this place."""
    trees: Mapping[ast.Variable, tuple[int, dict[QName, x.Let]]] = {}
    """For each local variable that holds a tree: the loops around it, and the indexes to bind beside it."""
    merge_sources: tuple[str | None, ...] | None = None
    loop: ast.Iterate | None = None

    @property
    def facts(self) -> Facts:
        return self.translator.facts

    @property
    def builder(self) -> Builder:
        return self.translator.builder

    @property
    def optimisations(self) -> Optimisations:
        return self.translator.optimisations

    @property
    def semantics(self) -> Semantics:
        whole, here = self.translator.facts.program.semantics, self.site.scope.semantics
        return whole if whole.xpath1 == here.xpath1 else within(whole, here)

    def at(self, site: Site) -> Frame:
        if site is self.site:
            return self
        return self._with(self.env.versioned(site.scope.semantics.xpath1), site, self.situation)

    def _with(self, env: Env, site: Site, situation: Situation) -> Frame:
        # Asked for each instruction and expression, and `_replace` takes four times as long.
        return filled(Frame, (self.translator, env, site, situation) + self[4:])  # noqa: RUF005

    def type(self, expr: x.Expr) -> t.Type:
        return infer(expr, self.env)

    def lower(self, expr: x.Expr) -> x.Expr:
        return self.translator.expression(expr, self)

    def body(self, body: ast.Body) -> x.Expr:
        return self.translator.body(body, self)

    def declare(self, unit: ast.Unit) -> QName:
        return self.translator.declare(unit)

    def bind(self, name: QName, type: t.Type) -> Frame:
        return self._with(self.env.bind(name, type), self.site, self.situation)

    def within(self, items: t.Type) -> Frame:
        return self._replace(
            env=self.env.within(items), inner=True, owner=None, loops=self.loops + items.many
        )

    def moved(self, node: QName, items: t.Type) -> Frame:
        frame = self._with(self.env.moved(items), self.site, self.situation.with_rules(NO_RULE))
        if node == self.node and not (self.inner or self.owner or items.many):
            return frame
        return frame._replace(node=node, inner=False, owner=None, loops=self.loops + items.many)

    def writing(self, *, observed: bool, captured: bool = False) -> Frame:
        situation = self.situation.writing(observed=observed, captured=captured)
        return self if situation is self.situation else self._with(self.env, self.site, situation)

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

    def error(self, code: str, message: str) -> x.Expr:
        return b.error(code, message, self.site.location)

    def warn(self, message: str, hint: str | None = None, offset: int = 0) -> None:
        self.translator.reporter.warn(self.site.warning(message, hint, offset))
