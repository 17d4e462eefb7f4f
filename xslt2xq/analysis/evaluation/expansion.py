"""Put ordinary XPath in the place of each evaluation, so that later analyses see all that it uses.

dyn:evaluate($path), where $path is 'a' unless the user sets it

->   let $text := string($path) return if ($text is 'a') then a else RUN(COMPILE($text), ., position(), ...)
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from xslt2xq.analysis.evaluation.library import may_call
from xslt2xq.analysis.evaluation.texts import TextFinder, Texts, Variables
from xslt2xq.analysis.references import ReferenceCache, arity
from xslt2xq.xpath import evaluation as e
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, RUNTIME, QName
from xslt2xq.xpath.parser import parse_expression
from xslt2xq.xpath.tokens import XPathError
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast
from xslt2xq.xslt.packages.references import bound_late

_LONGEST_CHAIN = 8
_DEEPEST = 3
"""How often evaluated text may itself evaluate text."""


class Expander:
    """For one expression of the stylesheet."""

    def __init__(self, xpath: ast.XPath, unit: ast.Unit, sheet: ast.Stylesheet, finder: TextFinder) -> None:
        self._xpath, self._unit, self._sheet, self._finder = xpath, unit, sheet.at(xpath.site), finder
        self._references = ReferenceCache()
        self._names = self._depth = 0
        self._ahead: list[x.Let] | None = None
        self.left_open: set[QName] = set()
        """The evaluators for which some text is known only at run time."""
        self.holders: list[ast.Variable] = []
        """The globals that may hold such text."""

    def expand(self, variables: Variables, *, pattern: bool) -> x.Expr:
        self._ahead = None if pattern else []
        tree = self._rewrite(self._xpath.tree, variables)
        return x.Flwor(tuple(self._ahead), tree) if self._ahead else tree

    def _rewrite(self, node: Any, variables: Variables) -> Any:
        if isinstance(node, x.InlineFunction):
            variables = {**variables, **dict.fromkeys(name for name, _ in node.parameters)}

        def child(inner: Any) -> Any:
            nonlocal variables
            changed = self._rewrite(inner, variables)
            if isinstance(inner, x.For | x.Let):
                variables = {**variables, inner.name: None}
            return changed

        changed = x.map_children(node, child)
        if not isinstance(node, x.Call) or node.name not in e.EVALUATORS or node.is_partial:
            return changed
        if node.name == e.INSTRUCTION:
            return self._instruction(node, variables)
        own = (node.name, len(node.args)) in self._sheet.functions
        fits = len(node.args) == 1 + (node.name == e.DYN_MAP)
        return self._function(changed, variables) if fits and not own and self._depth < _DEEPEST else changed

    def _fresh(self, hint: str) -> QName:
        self._names += 1
        return QName(RUNTIME, f"{hint}.{self._names}", "rt")

    def _function(self, call: x.Call, variables: Variables) -> x.Expr:
        def applied(expr: x.Expr) -> x.Expr:
            if call.name != e.DYN_MAP:
                return expr
            nodes = x.Path(call.args[0], x.Step("self", x.ANY_NODE))
            return b.call(e.MAPPED, x.Binary("!", nodes, x.Array((expr,))))

        given, text = call.args[-1], self._fresh("text")
        texts = self._finder.of(given, variables)
        visible = {
            *variables,
            *(name for name, one in self._sheet.variables.items() if one is not self._unit),
        }
        branches = {}
        self._depth += 1
        for known in texts.known:
            tree = self._parsed(known, call.name)
            missing = [one.name for one in self._references(tree).variables if one.name not in visible]
            tree = bound_late(tree, self._xpath.site, self._sheet, frozenset(variables))
            tree = _undeclared(known, missing[0]) if missing else self._rewrite(tree, variables)
            branches[known] = applied(tree)
        self._depth -= 1
        if not texts.open:
            return _chosen(text, b.fn("string", given), branches, None)

        compiled = self._fresh("compiled")
        focus = (x.CONTEXT_ITEM, b.fn("position"), b.fn("last"), b.fn("current"))
        locals_ = b.mapping({str(name): name for name in variables if name.uri != RUNTIME})
        run = applied(
            x.Call(e.RUN, (_named(call), x.VarRef(compiled), *focus, locals_, x.EMPTY), call.offset)
        )
        invariant = isinstance(given, x.VarRef) and variables.get(given.name, self._unit) is not None
        if invariant and self._ahead is not None:
            # Compiled once, however many nodes a predicate around it is tried on.
            made = self._compile(call, x.VarRef(text), texts, x.EMPTY, x.EMPTY)
            unless_known = _chosen(text, b.fn("string", given), dict.fromkeys(branches, x.EMPTY), made)
            self._ahead.append(x.Let(compiled, unless_known))
        else:
            run = b.let(compiled, self._compile(call, x.VarRef(text), texts, x.EMPTY, x.EMPTY), run)
        return _chosen(text, b.fn("string", given), branches, run)

    def _instruction(self, call: x.Call, variables: Variables) -> x.Expr:
        given, item, named, mapped, namespaces, base = call.args
        assert isinstance(named, x.Map)
        params = {QName.from_clark(one.key.value): one.value for one in named.entries}  # type: ignore[attr-defined]
        texts = self._finder.of(given, variables)
        if namespaces != x.EMPTY or base != x.EMPTY:
            texts = Texts(open=True)
        branches = {known: self._closed(known, item, params, mapped) for known in texts.known}
        run = None
        if texts.open:
            compiled = self._compile(call, given, texts, namespaces, base)
            run = b.call(e.RUN, _named(call), compiled, item, 1, 1, x.EMPTY, named, mapped)
        return _chosen(self._fresh("text"), given, branches, run)

    def _closed(self, text: str, item: x.Expr, params: Mapping[QName, x.Expr], mapped: x.Expr) -> x.Expr:
        """The target of xsl:evaluate, which sees no variable but its parameters."""
        tree, lets = self._parsed(text, e.INSTRUCTION), []
        for name in dict.fromkeys(one.name for one in self._references(tree).variables):
            value = params.get(name) or _undeclared(text, name)
            if mapped != x.EMPTY:
                key = b.qname(name)
                value = x.If(b.on_map("contains", mapped, key), b.get(mapped, key), value)
            elif name not in params:
                return value
            lets.append(x.Let(name, value))
        return b.flwor(lets, b.call(e.FOCUSED, item, bound_late(tree, self._xpath.site, self._sheet, None)))

    def _parsed(self, text: str, evaluator: QName) -> x.Expr:
        try:
            tree = parse_expression(text, self._xpath.site.scope.names)
        except XPathError as error:
            forgiven = error.code == "XPST0003" and evaluator in (e.DYN_EVALUATE, e.DYN_MAP)
            return x.EMPTY if forgiven else b.call(e.REFUSED, "XTDE3160", text, error.message)
        for call in self._references(tree).calls:
            if not may_call(call.name, arity(call), evaluator, self._sheet) or (
                evaluator == e.INSTRUCTION and call.name in e.EVALUATORS
            ):
                return b.call(
                    e.REFUSED, "XTDE3160", text, f"{call.name.lexical}#{arity(call)} is not available to it"
                )
        return x.Sequence((tree,))

    def _compile(self, call: x.Call, text: x.Expr, texts: Texts, namespaces: x.Expr, base: x.Expr) -> x.Expr:
        self.left_open.add(call.name)
        self.holders += texts.holders
        holders = x.Sequence(tuple(x.Literal(str(one.name)) for one in texts.holders))
        operands = (_named(call), text, namespaces, base, holders, b.expr(bool(texts.known)))
        return x.Call(e.COMPILE, operands, call.offset)


def _named(call: x.Call) -> x.Expr:
    return x.Literal(str(call.name))


def _undeclared(text: str, name: QName) -> x.Expr:
    return b.call(e.REFUSED, "XPST0008", text, f"the variable ${name.lexical} is not declared")


def _chosen(text: QName, value: x.Expr, branches: Mapping[str, x.Expr], otherwise: x.Expr | None) -> x.Expr:
    """The branch for the text. Without `otherwise`, there is sure to be one."""

    def among(known: list[str]) -> x.Expr:
        if len(known) > _LONGEST_CHAIN:
            half = len(known) // 2
            before = b.binary(b.fn("compare", text, known[half], CODEPOINT_COLLATION), "lt", 0)
            return x.If(before, among(known[:half]), among(known[half:]))
        found = branches[known.pop()] if known else x.EMPTY
        for one in reversed(known):
            found = x.If(b.fn("codepoint-equal", text, one), branches[one], found)
        return found

    if otherwise is None and len(branches) < 2:
        return among(list(branches))
    found = among(sorted(branches))
    if otherwise is not None:
        listed = b.fn("index-of", b.sequence(branches), text, CODEPOINT_COLLATION)
        found = x.If(b.fn("exists", listed), found, otherwise) if branches else otherwise
    return x.Flwor((x.Let(text, value),), found)
