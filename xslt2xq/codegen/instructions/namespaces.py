"""Where XQuery's direct constructors would give an element other namespace bindings than XSLT does."""

from __future__ import annotations

from collections.abc import Mapping

from xslt2xq.analysis.bindings import own_bindings
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal


def can_be_direct(node: ast.LiteralElement | ast.Element, frame: Frame) -> bool:
    """A direct constructor's bindings reach all the constructors written inside it, children or not."""
    own = own_bindings(node)
    if not node.inherit_namespaces:
        return False
    if not own:
        return True
    if not frame.facts.dialect.scopes_direct_namespaces:
        return not getattr(node, "namespaces", None) and "" not in own
    return not any(
        _would_leak(own, inner) for instruction in node.body for inner in traversal.walk(instruction)
    )


def _would_leak(bindings: Mapping[str, str], node: ast.Located) -> bool:
    if isinstance(node, ast.Variable | ast.ResultDocument):
        return not all(_has_all(inner, bindings) for inner in traversal.walk(node))
    if "" in bindings and isinstance(node, ast.Element | ast.Copy) and not _has_all(node, {"": ""}):
        # It may be in no namespace, and so end the reach of the default one.
        inside = (inner for instruction in node.body for inner in traversal.walk(instruction))
        return not all(_has_all(inner, {"": ""}) for inner in inside if isinstance(inner, ast.LiteralElement))
    return False


def _has_all(node: ast.Located, bindings: Mapping[str, str]) -> bool:
    if isinstance(node, ast.LiteralElement | ast.Element):
        own = own_bindings(node)
        return own is not None and bindings.keys() <= own.keys()
    return not isinstance(node, ast.Copy)


def must_inherit(name: QName, bindings: Mapping[str, str], frame: Frame) -> bool:
    """Whether it would show that a direct child of a direct constructor inherits no binding.

    In serialized XML only a lost default namespace shows, since no prefix can be undeclared.
    """
    facts = frame.facts
    if name.prefix and "" not in bindings and facts.heritable_bindings.default:
        return True
    is_read_again = (frame.situation.captured and facts.looks_into_variables) or not facts.last
    return is_read_again and facts.heritable_bindings.prefixed
