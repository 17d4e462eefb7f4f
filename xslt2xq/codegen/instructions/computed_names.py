"""The name of xsl:element or xsl:attribute, where it is known only at run time."""

from __future__ import annotations

from xslt2xq.codegen import hooks
from xslt2xq.codegen.expressions import values
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import is_ncname
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast


def computed_name(node: ast.Element | ast.Attribute, frame: Frame) -> x.Expr:
    name, code = values.template(node.name, frame), invalid_name_code(node)
    if trusted := frame.optimisations.first(hooks.COMPUTED_NAME, node, name, frame):
        return trusted
    plain = isinstance(node, ast.Element) and is_ncname(node.name.constant or "")
    # Later versions have rules for XML's own namespaces.
    if node.namespace and plain and frame.semantics.xslt1_instructions:
        return values.located(b.fn("QName", values.template(node.namespace, frame), name), frame)
    if node.namespace:
        return values.located(b.rt("name-in", values.template(node.namespace, frame), name, code), frame)
    return values.resolved_name(name, default_namespace(node), code, frame)


def default_namespace(node: ast.Element | ast.Attribute) -> str:
    return node.site.scope.namespaces.get("", "") if isinstance(node, ast.Element) else ""


def invalid_name_code(node: ast.Element | ast.Attribute) -> str:
    return "XTDE0820" if isinstance(node, ast.Element) else "XTDE0850"
