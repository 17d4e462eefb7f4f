"""Find out, for each call of transform(), which stylesheets it can run and how it can enter them.

transform(map {'stylesheet-location': 'a.xsl', 'source-node': .})?output   ->   PRINCIPAL_TREE(0, map {...})
"""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple
from urllib.parse import urljoin

from xslt2xq import reading
from xslt2xq.analysis.evaluation.texts import Callers, TextFinder, Variables
from xslt2xq.analysis.stages.constants import Constants, Entries, Value
from xslt2xq.analysis.stages.entries import Entry, Loader, Names, Source
from xslt2xq.analysis.stages.starts import gives_tree, writes_documents
from xslt2xq.catalog import local_path
from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath import transform
from xslt2xq.xpath.names import FN, XS, QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal

STYLESHEET_OPTIONS = ("stylesheet-location", "stylesheet-node", "stylesheet-text", "package-name")
DELIVERIES = ("", "document", "raw", "serialized")
_FILE_NAME = re.compile(r"[^\s<>\"{}]+\.(xslt?|rules)")
_MOST_GUESSES = 64


class Choice(NamedTuple):
    source: Source
    test: tuple[tuple[str, x.Expr], ...]
    """The values of the options that select it."""
    guessed: bool = False
    """Whether its name merely stands somewhere in the stylesheet."""


class Plan(NamedTuple):
    choices: tuple[Choice, ...]
    open: bool
    """Whether the options may name another stylesheet."""
    entry: Entry
    deliveries: tuple[str, ...]
    given: Entries

    @property
    def is_settled(self) -> bool:
        """Whether there is one stage, whatever happens at run time."""
        named = [key for key in STYLESHEET_OPTIONS if key in self.given.values]
        alone = len(self.choices) == len(self.deliveries) == len(named) == 1
        return alone and not self.open and named[0] in self.given.certain and self.deliveries[0] in DELIVERIES

    def may_have(self, *options: str) -> bool:
        return self.given.open or any(option in self.given.values for option in options)


class Planner:
    def __init__(self, sheet: ast.Stylesheet, callers: Callers, finder: TextFinder, load: Loader) -> None:
        self._sheet, self._callers, self._load = sheet, callers, load
        self._constants = Constants(sheet, callers, finder)
        self.plans: list[Plan] = []

    def expand(self, xpath: ast.XPath, unit: ast.Unit, variables: Variables) -> x.Expr:
        def rewrite(node: Any, variables: Variables) -> Any:
            if isinstance(node, x.InlineFunction):
                variables = {**variables, **dict.fromkeys(name for name, _ in node.parameters)}
            around = variables

            def child(inner: Any) -> Any:
                nonlocal variables
                changed = rewrite(inner, variables)
                if isinstance(inner, x.For | x.Let):
                    variables = {**variables, inner.name: self._variable(inner, xpath, unit, variables)}
                return changed

            changed = x.map_children(node, child)
            if isinstance(node, x.Call) and node.name == transform.TRANSFORM and not node.is_partial:
                options = Value(ast.Content(xpath.site, ast.XPath(xpath.site, node.args[0])), around)
                self.plans.append(self._plan(options))
                return x.Call(transform.RESULTS, (b.expr(len(self.plans) - 1), changed.args[0]), node.offset)
            return self._principal(changed) or changed

        return rewrite(xpath.tree, variables)  # type: ignore[no-any-return]

    def _variable(
        self, clause: x.For | x.Let, xpath: ast.XPath, unit: ast.Unit, variables: Variables
    ) -> ast.Variable | None:
        """The clause as a declaration. A loop's variable is any one of the strings that are listed."""
        value = clause.value
        if isinstance(clause, x.For):
            items = value.items if isinstance(value, x.Sequence) else ()
            if not items or not all(isinstance(item, x.Literal | x.Map) for item in items):
                return None
            value = functools.reduce(lambda rest, item: x.If(b.TRUE, item, rest), items)
        variable = ast.Variable(
            xpath.site, clause.name, ast.Content(xpath.site, ast.XPath(xpath.site, value))
        )
        self._callers.places[variable] = unit, variables
        return variable

    def _principal(self, node: x.Node) -> x.Expr | None:
        """For `transform(...)?output`, a call that makes no map."""
        if isinstance(node, x.Lookup) and node.key == x.Literal("output"):
            call = x.unparenthesized(node.base)
        elif isinstance(node, x.DynamicCall) and node.args == (x.Literal("output"),):
            call = x.unparenthesized(node.function)
        else:
            return None
        if not isinstance(call, x.Call) or call.name != transform.RESULTS:
            return None
        plan = self.plans[plan_number(call)]
        if not plan.is_settled or plan.may_have("base-output-uri", "post-process"):
            return None
        try:
            sheet = self._load(plan.choices[0].source)
        except XsltError:
            return None
        if writes_documents(sheet):
            return None
        name = transform.PRINCIPAL_TREE if gives_tree(sheet, plan.deliveries[0]) else transform.PRINCIPAL
        return x.Call(name, call.args, call.offset)

    def _plan(self, options: Value) -> Plan:
        given = self._constants.entries(options)
        found = list(self._stylesheets(given, options))
        static = self._static(given)
        choices = {
            choice.test: choice._replace(source=choice.source._replace(**static))
            for choice in reversed(found)
            if choice and static is not None
        }
        open = given.open or None in found or static is None
        return Plan(
            tuple(reversed(choices.values())), open, self._entry(given), self._deliveries(given), given
        )

    def _static(self, given: Entries) -> dict[str, Any] | None:
        """The options that count when compiling; None unless they are constant."""
        found: dict[str, Any] = {}
        for option in {"static-params", "enable-assertions"} & given.values.keys():
            if option not in given.certain or len(given.values[option]) > 1:
                return None
        for value in given.values.get("enable-assertions", ()):
            found["assertions"] = self._constants.atom(value)
        for value in given.values.get("static-params", ()):
            params = self._constants.entries(value)
            atoms = {
                str(name): self._constants.atom(one)
                for name, (one, *more) in params.values.items()
                if not more
            }
            if params.open or None in atoms.values() or atoms.keys() != params.values.keys() & params.certain:
                return None
            found["static_params"] = tuple(sorted(atoms.items()))
        return None if None in found.values() else found

    def _stylesheets(self, given: Entries, options: Value) -> Iterator[Choice | None]:
        """None stands for those that are not known."""
        base = options.content.site.scope.base_uri
        locations = [
            one for value in given.values.get("stylesheet-location", ()) for one in self._uris(value, base)
        ]
        yield from (self._located(*one) if one else None for one in locations)
        if None in locations or (given.open and given.certain.isdisjoint(STYLESHEET_OPTIONS)):
            yield from (
                self._located(uri, value)._replace(guessed=True) for uri, value in self._guesses(base)
            )
        bases = self._strings(given, "stylesheet-base-uri", "")
        own = urljoin(base, bases[0]) if len(bases) == 1 and bases[0] is not None else None
        for text in self._strings(given, "stylesheet-text"):
            if text is None or own is None:
                yield None
            else:
                yield Choice(Source("stylesheet-text", text, own), (("stylesheet-text", x.Literal(text)),))
        ranges = self._strings(given, "package-version", "*")
        for name, versions in product(self._strings(given, "package-name"), ranges):
            if name is None or versions is None:
                yield None
            else:
                test = ("package-name", x.Literal(name)), ("package-version", x.Literal(versions))
                yield Choice(Source("package-name", name, versions), test)
        nodes = given.values.get("stylesheet-node", ())
        if nodes:
            # No test at run time could tell one tree from another.
            alone = len(nodes) == 1 and not given.open and "stylesheet-node" in given.certain
            source = self._tree(nodes[0], own) if alone and own else None
            yield Choice(source, ()) if source else None

    def _strings(self, given: Entries, option: str, default: str | None = None) -> list[str | None]:
        found: list[str | None] = [] if default is None or option in given.certain else [default]
        for texts in map(self._constants.texts, given.values.get(option, ())):
            found += [*texts.known, *[None] * texts.open]
        return list(dict.fromkeys(found))

    def _located(self, uri: str, value: x.Expr) -> Choice:
        embedded = self._sheet.embedded.get(value.value) if isinstance(value, x.Literal) else None
        return Choice(Source("stylesheet-location", uri, loaded=embedded), (("stylesheet-location", value),))

    def _uris(self, value: Value, base: str) -> Iterator[tuple[str, x.Expr] | None]:
        """Each absolute URI, with an expression for what the option holds to mean it."""
        value = self._constants.followed(value)
        match value.expr:
            case x.If(_, then, otherwise):
                yield from self._uris(value.part(then), base)
                yield from self._uris(value.part(otherwise), base)
            case x.Call(name, [inner]) if name in (
                QName(FN, "string"),
                QName(XS, "string"),
                QName(XS, "anyURI"),
            ):
                yield from self._uris(value.part(inner), base)
            case x.Call(name, [inner, *rest]) if name == QName(FN, "resolve-uri") and rest in (
                [],
                [b.fn("static-base-uri")],
            ):
                found = self._uris(value.part(inner), value.content.site.scope.base_uri)
                yield from (one and (one[0], x.Literal(one[0])) for one in found)
            case _:
                texts = self._constants.texts(value)
                yield from ((_joined(base, text), x.Literal(text)) for text in texts.known)
                yield from [None] * texts.open

    def _guesses(self, base: str) -> list[tuple[str, x.Expr]]:
        """The stylesheets beside this one whose names it spells out anywhere."""
        found: dict[str, x.Expr] = {}
        for node in (node for unit in self._sheet.units() for node in traversal.walk(unit)):
            texts = [node.constant or ""] if isinstance(node, ast.ValueTemplate) else []
            if isinstance(node, ast.XPath):
                texts = sorted(one.value for one in x.walk(node.tree) if isinstance(one, x.Literal))
            for text, start in product(
                filter(_FILE_NAME.fullmatch, map(str.strip, texts)), (base, node.site.scope.base_uri)
            ):
                if (path := local_path(uri := _joined(start, text))) and reading.is_file(path):
                    found.setdefault(uri, x.Literal(uri))
        return list(found.items()) if len(found) <= _MOST_GUESSES else []

    def _tree(self, value: Value, base: str) -> Source | None:
        value = self._constants.followed(value)
        match value.expr:
            case None if markup := self._constants.markup(value):
                return Source("stylesheet-text", markup, base)
            case x.Path(start, x.Step("child", x.NodeTest("element", None, None), ())):
                inner = self._constants.followed(value.part(start))
                return self._tree(inner, base) if inner.expr or inner.is_tree else None
            case x.Call(name, [argument]) if name.uri == FN and name.local in ("doc", "document"):
                uris = list(self._uris(value.part(argument), value.content.site.scope.base_uri))
                return Source("stylesheet-location", uris[0][0]) if len(uris) == 1 and uris[0] else None
            case x.Call(name, [argument]) if name == QName(FN, "parse-xml"):
                text = self._constants.text(value.part(argument))
                return None if text is None else Source("stylesheet-text", text, base)
        return None

    def _deliveries(self, given: Entries) -> tuple[str, ...]:
        found = self._strings(given, "delivery-format", "")
        return DELIVERIES if given.open or None in found else tuple(one or "" for one in found)

    def _entry(self, given: Entries) -> Entry:
        def names(option: str) -> Names:
            found = [self._constants.name(value) for value in given.values.get(option, ())]
            return None if given.open or None in found else tuple(dict.fromkeys(filter(None, found)))

        def keys(option: str) -> Names:
            found = [self._constants.entries(value) for value in given.values.get(option, ())]
            if not found and not given.open:
                return ()
            if given.open or len(found) > 1 or option not in given.certain or found[0].open:
                return None
            known = tuple(name for name in found[0].values if isinstance(name, QName))
            return known if found[0].certain == set(known) else None

        def may_have(*options: str) -> bool:
            return given.open or not given.values.keys().isdisjoint(options)

        starts = given.values.keys() & {"initial-template", "initial-function", "initial-mode"}
        selecting = ("source-node", "initial-match-selection")
        vendors = (self._constants.entries(value) for value in given.values.get("vendor-options", ()))
        return Entry(
            names("initial-template"),
            names("initial-function"),
            names("initial-mode"),
            len(starts) == 1 and starts <= given.certain and not given.open,
            "none"
            if not may_have(*selecting)
            else "maybe"
            if given.certain.isdisjoint(selecting)
            else "items",
            "item" if may_have("source-node", "global-context-item") else "source",
            keys("template-params"),
            keys("tunnel-params"),
            serialization_params=may_have("serialization-params"),
            vendor_options=frozenset(key for one in vendors for key in one.values if isinstance(key, QName)),
        )


def plan_number(call: x.Call) -> int:
    number = call.args[0]
    assert isinstance(number, x.Literal)
    return int(number.value)


def _joined(base: str, reference: str) -> str:
    try:
        return urljoin(base, reference.strip())
    except ValueError:
        return reference
