"""Rewrite the references to components in a declaration, or in an expression."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.packages.components import Symbol
from xslt2xq.xslt.site import Site

Bind = Callable[[Symbol, Site], QName]
"""The new name for a reference that stands at some place."""
Locals = frozenset[QName]


def bound_declaration(node: Any, bind: Bind, hidden: Locals = frozenset()) -> Any:
    """`hidden` are the local variables, which are no components."""
    if isinstance(node, tuple):
        body = []
        for instruction in node:
            body.append(bound_declaration(instruction, bind, hidden))
            hidden |= {instruction.name} if isinstance(instruction, ast.Variable) else set()
        return tuple(body)
    if isinstance(node, ast.XPath):
        return ast.XPath(node.site, bound_expression(node.tree, node.site, bind, hidden))

    def part(inner: Any) -> Any:
        nonlocal hidden
        in_rule = isinstance(node, ast.AccumulatorRule) and inner is node.content
        changed = bound_declaration(inner, bind, hidden | {QName("", "value")} if in_rule else hidden)
        hidden |= {inner.name} if isinstance(inner, ast.Variable) and inner.is_param else set()
        return changed

    def sets(names: tuple[QName, ...]) -> tuple[QName, ...]:
        return tuple(bind(Symbol("attribute-set", name), node.site) for name in names)

    match node := traversal.map_groups(node, part):
        case ast.CallTemplate():
            return replace(node, name=bind(Symbol("template", node.name), node.site))
        case ast.ApplyTemplates():
            return replace(node, mode=bind(Symbol("mode", node.mode), node.site))
        case ast.LiteralElement() | ast.Element() | ast.Copy():
            return replace(node, attribute_sets=sets(node.attribute_sets))
        case ast.AttributeSet():
            return replace(node, parts=tuple((sets(used), body) for used, body in node.parts))
    return node


def bound_expression(node: Any, site: Site, bind: Bind, hidden: Locals) -> Any:
    def renamed(kind: str, arity: int | None) -> Any:
        name = bind(Symbol(kind, node.name, arity), site._replace(offset=site.offset + node.offset))
        return node if name == node.name else replace(node, name=name)

    match node:
        case x.VarRef(name):
            return node if name in hidden else renamed("variable", None)
        case x.FunctionRef(_, arity):
            return renamed("function", arity)
        case x.Call(_, args):
            node = renamed("function", len(args))
        case x.InlineFunction(parameters):
            hidden |= {name for name, _ in parameters}

    def child(inner: Any) -> Any:
        nonlocal hidden
        changed = bound_expression(inner, site, bind, hidden)
        hidden |= {inner.name} if isinstance(inner, x.For | x.Let) else set()
        return changed

    return x.map_children(node, child)


def bound_late(tree: x.Expr, site: Site, seen: ast.Stylesheet, hidden: Locals | None) -> x.Expr:
    """For text that is evaluated: by what its package sees. Without `hidden`, it can name no global."""

    def bind(symbol: Symbol, _: Site) -> QName:
        if symbol.arity is not None:
            function = seen.functions.get((symbol.name, symbol.arity))
            return function.name if function else symbol.name
        variable = None if hidden is None else seen.variables.get(symbol.name)
        return variable.name if variable else symbol.name

    return bound_expression(tree, site, bind, hidden or frozenset())  # type: ignore[no-any-return]
