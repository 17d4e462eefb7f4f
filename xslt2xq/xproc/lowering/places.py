"""One place in a pipeline while it is lowered, and the expressions that stand there."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName, xs
from xslt2xq.xproc import expressions
from xslt2xq.xproc import graph as g
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.code import (
    Block,
    Sheet,
    is_constant,
    namespaces,
    rt,
    select,
    string_of,
    text_of,
    thunk,
)
from xslt2xq.xproc.lowering.conversions import among, converted
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xproc.scopes import Scopes
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Site

_STRINGS = frozenset(
    "string concat name local-name string-join normalize-space substring substring-before substring-after "
    "upper-case lower-case translate replace format-number".split()
)


class Bound(NamedTuple):
    """The value of an option or a variable."""

    expr: x.Expr
    text: str | None = None
    """Its string value, if that is a constant."""
    sources: tuple[Documents, ...] = ()
    """The documents that it may come from, whose properties it then has."""


class Context(NamedTuple):
    documents: Documents | None = None
    collection: bool = False


_NO_CONTEXT = Context()


@dataclass(frozen=True)
class Place:
    scopes: Scopes
    block: Block
    statics: dict[g.Binding, Bound]
    """Shared by all places."""
    ports: dict[tuple[g.Step, str], Documents] = field(default_factory=dict)
    values: dict[g.Binding, Bound] = field(default_factory=dict)
    iteration: tuple[x.Expr, x.Expr] = (b.expr(1), b.expr(1))

    @property
    def sheet(self) -> Sheet:
        return self.block.sheet

    def inner(self) -> Place:
        return replace(self, block=Block(self.sheet))

    def apart(self) -> Place:
        """In a function of its own."""
        return Place(self.scopes, Block(self.sheet), self.statics)

    def keep(self, site: Site, hint: str, found: Documents) -> Documents:
        return replace(found, expr=self.block.let(site, hint, found.expr))

    def bound(self, binding: g.Binding) -> Bound:
        if not binding.static:
            return self.values[binding]
        if binding not in self.statics:
            self.statics[binding] = self._static(binding)
        return self.statics[binding]

    def _static(self, option: g.Binding) -> Bound:
        supplied = self.scopes.supplied.get(option.name)
        if supplied is None:
            value = self.option(option, self.default(option))
        else:
            value = self.option(
                option, b.expr(supplied), is_text=isinstance(supplied, str) and bool(option.type)
            )
        name, site = self.sheet.fresh(option.name.local), option.site
        self.sheet.variables[name] = ast.Variable(site, name, select(site, value))
        return Bound(value if is_constant(value) else x.VarRef(name), string_of(value))

    def default(self, option: g.Binding) -> x.Expr:
        return self.expression(option.default) if option.default else x.EMPTY

    def option(
        self, option: g.Binding, value: x.Expr, site: Site | None = None, is_text: bool = False
    ) -> x.Expr:
        """The value, held to the option's declaration. The site gives the prefixes of any QName."""
        what = f"the option {option.name.lexical}"
        value = converted(self.sheet, site or option.site, value, option.type, what, is_text)
        return among(value, self.expression(option.values), what) if option.values else value

    def sources(self, part: g.Expression | g.Template, context: Context) -> tuple[Documents, ...]:
        bindings = (one for one in g.needs(part) if isinstance(one, g.Binding))
        found = [source for binding in bindings for source in self.bound(binding).sources]
        found += [context.documents] if context.documents and g.reads_context(part) else []
        return tuple({source.expr: source for source in found}.values())

    def expression(
        self,
        expression: g.Expression,
        context: Context = _NO_CONTEXT,
        several: str = "XD0001",
        code: str = "XD0030",
    ) -> x.Expr:
        """`several` is the error if the context is a sequence, and `code` that for an error of XPath."""
        tree = self.unfocused(expression, context)
        if expression.reads_context:
            item = _context_item(context, several)
            is_root = context.documents is not None and context.documents.are("xml", "html", "text")
            tree = expressions.with_focus(tree, lambda part: _from(item, part, is_root))
        return self.guarded(tree, code)

    def guarded(self, tree: x.Expr, code: str) -> x.Expr:
        """An error of XPath keeps its own code, which says more, unless a p:catch could tell."""
        safe = all(
            isinstance(part, x.VarRef | x.Literal | x.Sequence | x.Map | x.Entry) for part in x.walk(tree)
        )
        return (
            rt("guarded", thunk(tree), code)
            if self.sheet.catches and not (safe or is_constant(tree))
            else tree
        )

    def unfocused(self, expression: g.Expression, context: Context) -> x.Expr:
        """With its variables and XProc's functions put in, but its focus left as it is."""

        def rewrite(node: Any, hidden: frozenset[QName]) -> Any:
            match node:
                case x.VarRef(name) if name in expression.variables and name not in hidden:
                    return self.bound(expression.variables[name]).expr
                case x.InlineFunction(parameters):
                    hidden |= {parameter.name for parameter in parameters}

            def child(inner: x.Node) -> Any:
                nonlocal hidden
                found = rewrite(inner, hidden)
                hidden |= {inner.name} if isinstance(inner, x.For | x.Let) else set()
                return found

            node = x.map_children(node, child)
            return self._call(node, expression, context) if isinstance(node, x.Call) else node

        tree: x.Expr = rewrite(expression.tree, frozenset())
        return tree

    def _call(self, call: x.Call, expression: g.Expression, context: Context) -> x.Expr:
        def known(with_bases: bool = True) -> x.Expr:
            found = self.sources(expression, context)
            return b.sequence(
                documents.with_bases(self.sheet, one) if with_bases else one.general for one in found
            )

        site, name, args = expression.site, call.name, call.args
        if expressions.is_collection(call):
            return context.documents.values if context.documents and context.collection else x.EMPTY
        if name == QName(FN, "base-uri") and x.PLACEHOLDER not in args:
            self.sheet.ask_bases_of_nodes()
            found, is_boxed = known(), any(one.boxed for one in self.sources(expression, context))
            return rt("base-uri", args[0] if args else x.CONTEXT_ITEM, found) if is_boxed else call
        match name.local if name.uri == g.XPROC else None:
            case "iteration-position" | "iteration-size":
                return self.iteration[name.local == "iteration-size"]
            case "document-properties":
                return rt("properties-of", args[0], known())
            case "document-property":
                text = text_of(args[1])
                key = site.scope.resolve(text) if text else None
                wanted = b.qname(key) if key else rt("key", args[1], namespaces(site), "XD0061")
                return rt("property-of", args[0], wanted, known(key in (None, "base-uri")))
            case "step-available":
                return b.binary(rt("key", args[0], namespaces(site), "XD0015"), "=", b.sequence(args[1:]))
            case "system-property":
                table = {name.local: value for name, value in expressions.system_properties().items()}
                return rt("system-property", rt("key", args[0], namespaces(site), "XD0015"), b.mapping(table))
            case "urify":
                return rt("urify", args[0], b.filtered(b.sequence([*args[1:], b.fn("static-base-uri")]), 1))
            case "lookup-uri":
                return b.call(xs("anyURI"), args[0])
        return call

    def template(self, template: g.Template, context: Context) -> x.Expr:
        """One string."""
        parts = [
            b.expr(part) if isinstance(part, str) else self._string(part, context) for part in template.parts
        ]
        texts = [part.value for part in parts if isinstance(part, x.Literal)]
        if len(texts) == len(parts):
            return b.expr("".join(texts))
        return b.fn("concat", *parts) if len(parts) > 1 else parts[0]

    def _string(self, expression: g.Expression, context: Context) -> x.Expr:
        value = self.expression(expression, context, "XD0065", "XD0050")
        return value if is_string(value) else rt("string", value)

    def constant_text(self, part: g.Template | g.Expression) -> str | None:
        """The string value, if that can be known now."""
        if isinstance(part, g.Template):
            texts = [one if isinstance(one, str) else self.constant_text(one) for one in part.parts]
            return None if None in texts else "".join(filter(None, texts))
        match x.unparenthesized(part.tree):
            case x.Literal() as literal if (text := string_of(literal)) is not None:
                return text
            case x.VarRef(name) if (text := self.bound(part.variables[name]).text) is not None:
                return text
        calls = (node for node in x.walk(part.tree) if isinstance(node, x.Call))
        settled = all(one.static for one in part.variables.values()) and not part.reads_context
        if not settled or not all(call.name.uri == FN and call.name.local in _STRINGS for call in calls):
            return None
        try:
            found = self.scopes.value(part)
        except XsltError:
            return None
        return found if isinstance(found, str) else None


def is_string(value: x.Expr) -> bool:
    if isinstance(value, x.Literal):
        return value.type == "string"
    if isinstance(value, x.Binary):
        return value.op == "||"
    return isinstance(value, x.Call) and value.name.uri == FN and value.name.local in _STRINGS


def _context_item(context: Context, several: str) -> x.Expr:
    found = context.documents
    if found is None or context.collection:
        return rt("error", "XD0001", "there is no context item here")
    return found.values if found.one else found.moved(rt("context", found.expr, several)).values


def _from(item: x.Expr, part: x.Expr, is_root: bool) -> x.Expr:
    if part == x.CONTEXT_ITEM or (part == x.ROOT and is_root):
        return item
    return x.Path(item, part) if isinstance(part, x.Step) else b.binary(item, "!", part)
