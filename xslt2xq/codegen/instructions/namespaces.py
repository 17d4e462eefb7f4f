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
    """Into a tree of its own, or past an element that may bind the same prefix anew."""
    if not isinstance(node, ast.Variable | ast.ResultDocument | ast.Element | ast.Copy):
        return False
    inside = (inner for part in traversal.parts(node) for inner in traversal.walk(part))
    # An element with a computed name takes no binding from the constructors around it.
    named = (own_bindings(one) for one in inside if isinstance(one, ast.LiteralElement | ast.Element))
    return any(own is not None and not bindings.keys() <= own.keys() for own in named)


def must_inherit(name: QName, bindings: Mapping[str, str], frame: Frame) -> bool:
    """Whether it would show that a direct child of a direct constructor inherits no binding.

    In serialized XML only a lost default namespace shows, since no prefix can be undeclared. In HTML, a
    prefix that an element lacks is declared again below it.
    """
    facts = frame.facts
    if name.prefix and "" not in bindings and facts.heritable_bindings.default:
        return True
    may_be_html = facts.sheet.outputs.get(None, {}).get("method", "html") == "html"
    if may_be_html and not name.uri and not facts.heritable_bindings.written <= bindings.keys():
        return True
    is_read_again = (frame.situation.captured and facts.looks_into_variables) or not facts.last
    return is_read_again and facts.heritable_bindings.prefixed
