"""Evaluate what must be known while loading: use-when, static variables and shadow attributes."""

from __future__ import annotations

import locale
import re
from collections.abc import Callable, Mapping
from typing import Any

from xslt2xq import ledger
from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath import functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, EXSL, FN, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery.printer import print_expression
from xslt2xq.xslt import ast, properties
from xslt2xq.xslt.site import Site

_OWN = "urn:xslt2xq:static"
_INTROSPECTION = ("system-property", "function-available", "element-available", "type-available")
_READERS = frozenset(
    """doc doc-available collection uri-collection unparsed-text unparsed-text-lines unparsed-text-available
    json-doc environment-variable available-environment-variables
    function-lookup transform load-xquery-module""".split()
)
_VARYING = "current-dateTime current-date current-time implicit-timezone random-number-generator".split()


class StaticValues:
    def __init__(self, supplied: Mapping[QName, str | int | bool]) -> None:
        self.supplied = supplied
        self.values: dict[QName, Any] = {}

    def test(self, xpath: ast.XPath) -> bool:
        return bool(self.evaluate(xpath.site, b.fn("boolean", xpath.tree)))

    def text(self, template: ast.ValueTemplate) -> str:
        return "".join(
            part
            if isinstance(part, str)
            else self.evaluate(part.site, b.fn("string-join", _strings(part.tree), x.Literal(" ")))
            for part in template.parts
        )

    def evaluate(self, site: Site, tree: x.Expr) -> Any:
        # Imported here: it is slow to load, and most stylesheets have no static expression.
        from elementpath import ElementPathError, XPathContext
        from elementpath.xpath31 import XPath31Parser

        if not site.scope.collation.startswith(FN) and any(map(_may_collate, x.walk(tree))):
            raise site.error(None, "this default collation is not supported in a static expression")
        text, namespaces = print_expression(self._prepare(site, tree, frozenset()))
        parser = XPath31Parser(
            namespaces=namespaces | {"own": _OWN},
            base_uri=site.scope.base_uri,
            default_collation=site.scope.collation
            if site.scope.collation.startswith(FN)
            else CODEPOINT_COLLATION,
        )
        for name in (*_INTROSPECTION, "available-system-properties"):
            if f"own:{name}" in text:
                parser.external_function(_introspection(name, site), name=name, prefix="own")
        variables = {f"v{at}": value for at, value in enumerate(self.values.values())}
        try:
            return parser.parse(text).evaluate(XPathContext(item=False, variables=variables))
        except ElementPathError as error:
            code = re.search(r"[A-Z]{4}\d{4}", error.code or "")
            raise site.error(code[0] if code else None, f"in a static expression: {error.message}") from None
        except (locale.Error, ArithmeticError, ValueError, TypeError, LookupError, AttributeError) as error:
            raise site.error(None, f"this static expression cannot be evaluated: {error}") from None

    def _prepare(self, site: Site, node: Any, bound: frozenset[QName], focus: bool = False) -> Any:
        """Check the expression against the static context of section 9.7, and rename what is ours."""
        match node:
            case x.VarRef(name, offset) if name not in bound:
                if name not in self.values:
                    message = f"${name.lexical} is not a static variable declared before this point"
                    raise site.error("XPST0008", message, offset=offset)
                return x.VarRef(QName("", f"v{list(self.values).index(name)}"))
            case x.Symbol("." | "/") | x.Step() if not focus:
                raise site.error("XPDY0002", "a static expression has no context item")
            case x.Call() | x.FunctionRef():
                node = _static_function(site, node, focus)
            case x.Flwor(clauses) | x.Quantified(_, clauses):
                bound |= {clause.name for clause in clauses if isinstance(clause, x.For | x.Let)}
            case x.InlineFunction(parameters):
                bound |= {parameter.name for parameter in parameters}
            case x.Path(left, _) | x.Filter(left, _) | x.Binary("!", left, _):
                return x.map_children(node, lambda c: self._prepare(site, c, bound, focus or c is not left))
        return x.map_children(node, lambda child: self._prepare(site, child, bound, focus))


def _may_collate(node: x.Node) -> bool:
    if isinstance(node, x.Call) and (signature := functions.signature(node.name)):
        return "c" in signature.parameters
    return isinstance(node, x.Binary) and node.op in x.COMPARISONS


def _static_function(site: Site, node: x.Call | x.FunctionRef, focus: bool) -> x.Expr:
    name, arity = node.name, len(node.args) if isinstance(node, x.Call) else node.arity
    signature = functions.signature(name, arity)
    if signature and name.uri == FN and name.local in (*_INTROSPECTION, "available-system-properties"):
        own = QName(_OWN, name.local, "own")
        return x.Call(own, node.args) if isinstance(node, x.Call) else x.FunctionRef(own, arity)
    if not signature or not _in_static_context(name):
        message = f"{name.lexical}() is not available in a static expression"
        raise site.error("XPST0017", message, offset=node.offset)
    if name.uri == FN and name.local in _VARYING:
        ledger.note_unrepeatable()
    if name.uri == FN and name.local in _READERS:
        raise site.error(None, f"{name.local}() is not supported in a static expression", offset=node.offset)
    if not focus and (
        name.local in ("position", "last") or (signature.context and arity == signature.required)
    ):
        raise site.error("XPDY0002", "a static expression has no context item", offset=node.offset)
    return node


def _in_static_context(name: QName) -> bool:
    if name in functions.XSLT_FUNCTIONS:
        return name.local in (*_INTROSPECTION, "available-system-properties")
    return name.uri.startswith("http://www.w3.org/")


def _introspection(function: str, site: Site) -> Callable[..., Any]:
    scope = site.scope

    def resolve(text: object) -> QName:
        default = properties.default_namespace(
            function, scope.namespaces.get("", ""), scope.element_namespace
        )
        if (name := scope.resolve(str(text), default)) is None:
            raise _bad_name(site, function, str(text))
        return name

    def function_available(name: object, arity: int | None = None) -> bool:
        found = resolve(name)
        known = _in_static_context(found) or found.uri.startswith(EXSL.removesuffix("common"))
        return known and properties.function_available(found, arity, ())

    def available_properties() -> list[Any]:
        from elementpath.datatypes import QName as AtomicQName

        return [AtomicQName(name.uri, name.lexical) for name in properties.system_properties(False)]

    answers: dict[str, Callable[..., Any]] = {
        "system-property": lambda name: properties.system_properties(False).get(resolve(name), ""),
        "function-available": function_available,
        "element-available": lambda name: resolve(name) in properties.available_elements(False),
        "type-available": lambda name: resolve(name) in properties.available_types(),
        "available-system-properties": available_properties,
    }
    return answers[function]


def _bad_name(site: Site, function: str, text: str) -> XsltError:
    return site.error(properties.name_error(function), f"{function}() needs a name, not {text!r}")


def _strings(expr: x.Expr) -> x.Expr:
    return x.Binary("!", expr, b.fn("string", x.CONTEXT_ITEM))
