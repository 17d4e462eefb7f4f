"""Whether the trees that a stylesheet makes all go straight into its result, where nothing looks at them."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.xpath.names import ARRAY, FN, MAP, MATH, XS, QName
from xslt2xq.xslt import ast

_MAKE_TREES = (
    "parse-xml parse-xml-fragment analyze-string json-to-xml copy-of snapshot function-lookup".split()
)
_HOLD_CONTENT = (ast.PerformSort, ast.Map, ast.MapEntry, ast.SourceDocument, ast.Merge)
_SELECT_ONLY = (ast.Sequence, ast.Choose, ast.Variable, ast.Content, ast.Note)
_TREES = t.ELEMENT | t.COMMENT | t.INSTRUCTION | t.DOCUMENT | t.FRAGMENT | t.FUNCTION
"""A constructor would adopt these, or what is in them. It makes text and attributes anew."""


def are_only_written(program: Program, flow: Flow) -> bool:
    sheet, scopes = program.sheet, program.scopes
    if ast.ResultDocument in scopes.instructions or QName(FN, "transform") in scopes.functions:
        return False
    variables = [(node, type) for node, type in flow.types.items() if isinstance(node, ast.Variable)]
    if program.semantics.fragments:
        return not sheet.functions and not any(type.kinds & t.FRAGMENT for _, type in variables)
    own = {name for name, _ in sheet.functions}
    return not (
        sheet.accumulators
        or not scopes.instructions.isdisjoint(_HOLD_CONTENT)
        or any(node.content.body and type.kinds & _TREES for node, type in variables)
        or any(name not in own and _may_make_a_tree(name) for name in scopes.functions)
        or any(_hands_on_nodes(unit, program, flow) for unit in flow.focus)
    )


def _may_make_a_tree(function: str) -> bool:
    if not isinstance(function, QName) or function.uri not in (FN, XS, MAP, ARRAY, MATH):
        return True
    return function.local in _MAKE_TREES


def _hands_on_nodes(unit: ast.Unit, program: Program, flow: Flow) -> bool:
    """Uncopied: as the result of a function or a typed template, in an array, or by a rare `select`."""
    inside = program.scopes.inside[unit]
    if isinstance(unit, ast.Function):
        return not all(isinstance(node, _SELECT_ONLY) for node in inside)
    rare = (content.select for node in inside for content in _rare_contents(node))
    if any(flow.types.get(select, t.ANY).kinds & _TREES for select in rare if select):
        return True
    selects = [node.select for node in inside if isinstance(node, ast.CopyOf)]
    selects += filter(None, (node.content.select for node in inside if isinstance(node, ast.Sequence)))
    is_typed = isinstance(unit, ast.Template) and unit.type is not None
    return is_typed or any(flow.types.get(select, t.ANY).kinds & t.FUNCTION for select in selects)


def _rare_contents(node: ast.Located) -> tuple[ast.Content, ...]:
    if isinstance(node, ast.Try):
        return (node.content, *(handler for _, handler in node.catches))
    if isinstance(node, ast.Iterate):
        return (node.completion,) if node.completion else ()
    return (node.content,) if isinstance(node, ast.Break | ast.Conditional) else ()
