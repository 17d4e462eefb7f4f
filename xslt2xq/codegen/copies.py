"""When nodes that go into a result need code to copy them."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen import hooks
from xslt2xq.codegen.expressions.stripping import strips
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.optimisations import Optimisations
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q


def copied(items: x.Expr, type: t.Type, frame: Frame) -> x.Expr:
    """XQuery copies whatever goes into a constructor, so most copies need no code."""
    if frame.situation.observed and type.kinds & t.NODE:
        return b.text(items) if type.one(t.TEXT) else b.rt("copy", items)
    return as_content(items, type, frame)


def as_content(items: x.Expr, type: t.Type, frame: Frame) -> x.Expr:
    """Nodes that go straight into a constructor."""
    facts = frame.facts
    if facts.dialect.copies_inherited_namespaces or frame.situation.observed or not type.kinds & t.ELEMENT:
        return items
    if shares_nodes(facts, frame.optimisations):
        return _rebuilt(items, type, frame)
    is_stored = type.origins <= t.SOURCE and not facts.embedded and not strips(facts)
    return items if is_stored else b.rt("with-inherited", items)


def _rebuilt(items: x.Expr, type: t.Type, frame: Frame) -> x.Expr:
    """A shared element would lose the namespaces that it inherits."""
    other = b.rt("copy", items)
    if items != x.VarRef(frame.node) or not frame.is_general:
        return other
    element = b.rt("element-copy", items, copied_namespaces(frame))
    if type.only(t.ELEMENT) and not type.optional:
        return element
    return q.Switch(items, (q.Case(element, (x.SequenceType(x.NodeTest("element")),)),), other)


def copied_namespaces(frame: Frame) -> x.Expr:
    """Those of the current item, which is an element."""
    usual = b.rt("copy-namespaces", frame.node)
    return frame.optimisations.first(hooks.COPIED_NAMESPACES, usual, frame) or usual


def shares_nodes(facts: Facts, optimisations: Optimisations) -> bool:
    """Whether a constructor need not copy what goes into it, as no path goes through a tree that is made."""
    if not facts.dialect.node_sharing_option or facts.options.result != "output" or facts.embedded:
        return False
    if not facts.only_writes_trees or facts.sheet.packages:
        return False
    if not strips(facts):
        return True
    loads = facts.calls("document", "doc", "collection")
    return not loads and optimisations.first(hooks.UNSTRIPPED_SOURCE, facts) == frozenset()
