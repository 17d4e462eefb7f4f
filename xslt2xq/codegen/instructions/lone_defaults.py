"""Keep an engine from taking the type of a default for that of a parameter which no caller gives.

It would refuse the whole query for `$p + 1`, where `$p` is "", though a test guards that place.
"""

from __future__ import annotations

from collections.abc import Iterator

from xslt2xq.analysis import types as t
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal

_TAKE_ANYTHING = frozenset(QName(FN, name) for name in "not boolean exists empty count string concat".split())


def guarded(default: x.Expr, param: ast.Variable, template: ast.Unit, frame: Frame) -> x.Expr:
    """XPath 1.0 needs no guard, since its operands are converted."""
    type = frame.facts.flow.types.get(param, t.ANY)
    if param.type or param.required or frame.semantics.xpath1 or not type.only(t.ATOMIC):
        return default
    return b.rt("opaque", default) if _needs_a_type(param.name, type, template, frame) else default


def _needs_a_type(name: QName, type: t.Type, template: ast.Unit, frame: Frame) -> bool:
    """Whether it is used in any place but those that take any value."""
    uses = harmless = 0
    for node in traversal.walk(template):
        harmless += sum(_is(xpath.tree, name) for xpath in _lenient_expressions(node))
        if isinstance(node, ast.XPath) and any(
            _is(one, name) for one in frame.facts.program.scopes.references(node.tree).variables
        ):
            for inner in x.walk(node.tree):
                uses += _is(inner, name)
                harmless += sum(_is(operand, name) for operand in _lenient_operands(inner, type))
    return uses > harmless


def _is(expr: x.Node, name: QName) -> bool:
    return isinstance(expr, x.VarRef) and expr.name == name


def _lenient_expressions(node: ast.Located) -> Iterator[ast.XPath]:
    match node:
        case ast.Choose(branches=branches):
            yield from (test for test, _ in branches)
        case ast.ValueTemplate(parts=parts):
            yield from (part for part in parts if isinstance(part, ast.XPath))
        case ast.ValueOf(content=ast.Content(select=ast.XPath() as select)):
            yield select


def _lenient_operands(expr: x.Node, type: t.Type) -> tuple[x.Expr, ...]:
    match expr:
        case x.Call(function, args) if function in _TAKE_ANYTHING:
            return args
        case x.Chain("and" | "or", operands):
            return operands
        case x.If(test, _, _):
            return (test,)
        case x.Binary("=" | "!=" | "eq" | "ne", left, x.Literal(_, "string")) if type.only(t.STRING):
            return (left,)
    return ()
