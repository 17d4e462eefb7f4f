"""Parse a pipeline's expressions and value templates, and resolve what they name."""

from __future__ import annotations

from collections.abc import Callable
from importlib import metadata
from typing import Any, Protocol

from xslt2xq.analysis.references import ReferenceCache, arity
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.xpath import functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xpath.parser import parse_expression
from xslt2xq.xpath.tokens import XPathError, split_template
from xslt2xq.xproc import graph as g
from xslt2xq.xquery import build as b
from xslt2xq.xslt.site import Site

VERSIONS = ("3.0", "3.1")
FUNCTIONS = {
    "system-property": (1,),
    "step-available": (1,),
    "iteration-position": (0,),
    "iteration-size": (0,),
    "version-available": (1,),
    "xpath-version-available": (1,),
    "document-properties": (1,),
    "document-property": (2,),
    "function-library-importable": (1,),
    "urify": (1, 2),
    "lookup-uri": (1,),
}
"""XProc's own, with their arities."""


class Names(Protocol):
    """What is in scope at one place."""

    def variable(self, name: QName) -> g.Binding | None: ...

    def is_available(self, type: QName) -> bool: ...

    def step_types(self) -> list[QName]: ...


def system_properties() -> dict[QName, str]:
    """But for p:episode, which is known only at run time."""
    try:
        release = metadata.version("xslt2xq")
    except metadata.PackageNotFoundError:
        release = "unknown"
    values = {
        "locale": "en",
        "product-name": "xslt2xq",
        "product-version": release,
        "vendor": "xslt2xq",
        "vendor-uri": g.OWN,
        "version": " ".join(VERSIONS),
        "xpath-version": "3.1",
        "psvi-supported": "false",
    }
    return {QName(g.XPROC, name): value for name, value in values.items()}


def parse(site: Site, text: str, names: Names | None, code: str = "XS0107") -> g.Expression:
    """Without names, it is an expression that a step evaluates, which sees only $p:index."""
    try:
        tree = parse_expression(text, site.scope.names)
    except XPathError as error:
        raise site.error(code, error.message, error.hint, error.offset) from None
    references, variables = ReferenceCache()(tree), {}
    for reference in references.variables:
        if binding := names and names.variable(reference.name):
            variables[reference.name] = binding
        elif names or reference.name != QName(g.XPROC, "index"):
            message = f"the variable ${reference.name.lexical} is not declared here"
            raise site.error(code, message, offset=reference.offset)
    for call in references.calls:
        _check_call(site, call, names is not None, code)
    if names and any(call.name.uri == g.XPROC for call in references.calls):
        tree = _folded(tree, site, names)
    reads = with_focus(tree, lambda part: x.EMPTY) is not tree or any(map(is_collection, x.walk(tree)))
    return g.Expression(site, tree, variables, reads)


def parse_template(site: Site, text: str, names: Names) -> g.Template:
    try:
        pieces = list(split_template(text))
    except XPathError as error:
        raise site.error("XS0066", error.message, error.hint, error.offset) from None
    parts = (
        piece if isinstance(piece, str) else parse(site._replace(offset=piece.start), text[piece], names)
        for piece in pieces
    )
    return g.Template(site, tuple(parts))


def _check_call(site: Site, call: x.Call | x.FunctionRef, in_pipeline: bool, code: str) -> None:
    name, count = call.name, arity(call)
    if name.uri == g.XPROC:
        known = in_pipeline and count in FUNCTIONS.get(name.local, ())
    else:
        standard = name.uri.startswith("http://www.w3.org/") and name not in functions.XSLT_FUNCTIONS
        known = standard and functions.signature(name, count) is not None
    if not known:
        message = f"there is no function {name.lexical}() with {count} argument{'s' * (count != 1)}"
        hint = did_you_mean(name.local, FUNCTIONS) if name.uri == g.XPROC else None
        raise site.error(code, message, hint, call.offset)


def _folded(node: Any, site: Site, names: Names) -> Any:
    """With the answers to the questions about the processor."""
    if isinstance(node, x.FunctionRef) and node.name.uri == g.XPROC:
        parameters = [QName("", f"argument-{at + 1}") for at in range(node.arity)]
        node = b.function(parameters, b.call(node.name, *parameters))
    node = x.map_children(node, lambda child: _folded(child, site, names))
    if not isinstance(node, x.Call) or node.name.uri != g.XPROC:
        return node
    if node.is_partial:
        return x.DynamicCall(_folded(x.FunctionRef(node.name, len(node.args)), site, names), node.args)
    literal = node.args[0].value if node.args and isinstance(node.args[0], x.Literal) else None
    name = site.scope.resolve(literal) if literal else None
    match node.name.local:
        case "step-available" if name:
            return b.expr(names.is_available(name))
        case "step-available" if not literal:
            available = filter(names.is_available, names.step_types())
            return x.Call(node.name, (*node.args, b.sequence(map(b.qname, available))))
        case "system-property" if name and name != QName(g.XPROC, "episode"):
            return b.expr(system_properties().get(name, ""))
        case "version-available" | "xpath-version-available" as asked:
            versions = VERSIONS if asked == "version-available" else ("3.1",)
            return b.binary(b.fn("string", node.args[0]), "=", b.sequence(versions))
        case "function-library-importable":
            return b.FALSE
    return node


def is_collection(node: x.Node) -> bool:
    return isinstance(node, x.Call) and b.is_call(node, "collection") and node.args in ((), (x.EMPTY,))


def with_focus(node: Any, focus: Callable[[x.Expr], x.Expr]) -> Any:
    """The expression with each part that uses the outer focus replaced; the very same node if none does."""
    match node:
        case x.Symbol("." | "/") | x.Step():
            return focus(node)
        case x.Path(left, right):
            return node if (new := with_focus(left, focus)) is left else x.Path(new, right)
        case x.Filter(left, predicate):
            return node if (new := with_focus(left, focus)) is left else x.Filter(new, predicate)
        case x.Binary("!", left, right):
            return node if (new := with_focus(left, focus)) is left else x.Binary("!", new, right)
        case x.InlineFunction():
            return node
        case x.Call(name, args) if _takes_focus(name, len(args)):
            return focus(node)
        case x.FunctionRef(name, count) if _takes_focus(name, count):
            return focus(node)
    return x.map_children(node, lambda child: with_focus(child, focus))


def _takes_focus(name: QName, count: int) -> bool:
    signature = functions.signature(name, count)
    implied = signature is not None and signature.context and count == signature.required
    return implied or (name.uri == FN and name.local in ("position", "last"))
