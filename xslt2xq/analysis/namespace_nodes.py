"""Whether namespace nodes are only read or copied, so that nothing asks for their identity or parent."""

from __future__ import annotations

from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xslt import ast, traversal

_READERS = frozenset(
    "name local-name string data count exists empty not boolean position last concat string-join contains "
    "starts-with ends-with substring substring-before substring-after normalize-space string-length "
    "translate distinct-values true false".split()
)
_BY_IDENTITY = ("is", "<<", ">>", "intersect", "except", "!")
_WRITERS = (ast.Text, ast.ValueOf, ast.LiteralElement, ast.Element, ast.Attribute, ast.Leaf, ast.Note)
_READING_PARTS = (*_WRITERS, ast.Choose, ast.CopyOf, ast.Content, ast.ValueTemplate, ast.Sort)
"""These read or copy what they select, and hand on neither that nor the focus."""


def are_only_read(program: Program, flow: Flow) -> bool:
    def reads(node: ast.Located, on_one: bool, passed_on: bool) -> bool:
        """`on_one`: the focus is such a node. `passed_on`: what is selected here is kept."""
        if isinstance(node, ast.XPath):
            found = program.scopes.references(node.tree)
            if not on_one and "namespace" not in found.axes:
                return True
            # current() gives this node even in a predicate on others, also from within a function.
            if on_one and not all(_is_reader(call.name) for call in found.calls):
                return False
            return _is_read(node.tree, on_one) and not (passed_on and _gives_some(node.tree, on_one))
        if isinstance(node, ast.ForEach):
            inside = _gives_some(node.select.tree, on_one)
            return (
                reads(node.select, on_one, False)
                and all(reads(one, inside or on_one, False) for one in node.sorts)  # options have this focus
                and all(reads(one, inside, False) for one in node.body)
            )
        if isinstance(node, ast.Variable):
            passed_on = node in program.scopes.used or not on_one
        elif isinstance(node, ast.Copy) and not node.select:
            passed_on = False
        elif not isinstance(node, _READING_PARTS):
            if on_one:
                return False
            passed_on = True
        elif not isinstance(node, ast.Content):
            passed_on = False
        if on_one and any(getattr(node, "attribute_sets", ())):
            return False
        return all(reads(part, on_one, passed_on) for part in traversal.parts(node))

    return all(reads(unit, False, True) for unit in flow.focus)


def _is_reader(function: QName) -> bool:
    return function.uri == FN and function.local in _READERS


def _gives_some(expr: x.Expr, on_one: bool) -> bool:
    """For an expression of which `_is_read` holds."""
    match x.unparenthesized(expr):
        case x.Step("namespace") | x.Path(_, x.Step("namespace")):
            return True
        case x.Filter(base, _):
            return _gives_some(base, on_one)
        case other:
            return on_one and other is x.CONTEXT_ITEM


def _is_read(expr: x.Expr, on_one: bool) -> bool:
    """Whether each namespace node in it ends as a string, a count or a test, or is its value."""
    match expr := x.unparenthesized(expr):
        case x.Literal() | x.VarRef() | x.Symbol("."):
            return True
        case x.Step(axis, _, predicates):
            return not on_one and all(_is_read(one, axis == "namespace") for one in predicates)
        case x.Filter(base, predicate):
            return _is_read(base, on_one) and _is_read(predicate, _gives_some(base, on_one))
        case x.Path(left, x.Step() as step):
            return _is_read(left, on_one) and not _gives_some(left, on_one) and _is_read(step, False)
        case x.Call(name, args) if _is_reader(name):
            return all(_is_read(arg, on_one) for arg in args)
        case x.Binary(op) | x.Chain(op) if op not in (*_BY_IDENTITY, "|"):
            return all(_is_read(part, on_one) for part in x.children(expr))
    return not on_one and not any(isinstance(one, x.Step) and one.axis == "namespace" for one in x.walk(expr))
