"""A name that is made from a node's name needs no check.

<element name="{local-name()}">   ->   element { QName("", local-name($node)) }
"""

from __future__ import annotations

from enum import IntEnum

from xslt2xq.analysis import types as t
from xslt2xq.codegen.expressions import values
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.instructions.computed_names import default_namespace, invalid_name_code
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RESERVED, is_ncname
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast


class _Known(IntEnum):
    NOTHING = 0
    VALID = 1
    """A name, perhaps with a prefix."""
    UNPREFIXED = 2


def trust_node_names(node: ast.Element | ast.Attribute, name: x.Expr, frame: Frame) -> x.Expr | None:
    known = _known_of_template(node.name, frame)
    if node.namespace:
        if known and _is_own(node.namespace, "namespace-uri") and _is_own(node.name, "name"):
            return b.fn("node-name", frame.node)
        if (
            frame.env.focus.only(t.ELEMENT)
            and isinstance(node, ast.Element)
            and known is _Known.UNPREFIXED
            and _is_own(node.namespace, "namespace-uri")
        ):
            return b.fn("QName", b.fn("namespace-uri", frame.node), name)
        uri = node.namespace.constant
        plain = known is _Known.UNPREFIXED and uri is not None and uri not in RESERVED
        return b.fn("QName", uri or "", name) if plain else None
    default, code = default_namespace(node), invalid_name_code(node)
    if known is not _Known.VALID:
        return b.fn("QName", default, name) if known else None
    text = frame.builder.variable("name")
    prefixed = values.located(b.rt("qualified-name", text, values.namespaces(frame), default, code), frame)
    return b.let(text, name, x.If(b.fn("contains", text, ":"), prefixed, b.fn("QName", default, text)))


def _is_own(value: ast.ValueTemplate, function: str) -> bool:
    """Whether it is just this function of the context node."""
    match value.parts:
        case [ast.XPath(tree=tree)]:
            return b.is_call_on_context(tree, function)
    return False


def _known_of_template(name: ast.ValueTemplate, frame: Frame) -> _Known:
    match name.parts:
        case [ast.XPath(tree=tree)] if frame.env.focus.one(t.ELEMENT | t.ATTRIBUTE):
            return _known(tree)
    return _Known.NOTHING


def _known(expr: x.Expr) -> _Known:
    """Of a string that is made from the name of the context node."""
    match expr:
        case x.Call(args=[] | [x.Symbol(".")]) if b.is_call(expr, "local-name"):
            return _Known.UNPREFIXED
        case x.Call(args=[] | [x.Symbol(".")]) if b.is_call(expr, "name"):
            return _Known.VALID
        case x.Call(args=[inner, x.Literal(old, "string"), x.Literal(new, "string")]) if b.is_call(
            expr, "translate"
        ):
            # How XSLT 1.0 changes case: a letter for a letter leaves a name a name.
            if len(new) >= len(old) and ":" not in old and all(map(is_ncname, new)):
                return _known(inner)
    return _Known.NOTHING
