"""A copy in XQuery has lost its base URI and its accumulator values. So a copy is marked with its original.

`remember_originals` later keeps the marks that can reach a question, and drops the others.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from xslt2xq.analysis import types as t
from xslt2xq.codegen import implicit
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b

DERIVED = QName("#", "derived")
"""Takes what is made, the variable that holds its originals, and the kind of derivation."""
KNOWN = QName("#", "originals")
"""Stands for the originals of all the copies in reach, global ones too."""

Kind = Literal["based", "accumulated", "stripped"]
"""Each keeps the base URI. The second keeps accumulator values too, and the third the document URI."""


def derived(items: x.Expr, make: Callable[[x.Expr], x.Expr], kind: Kind, frame: Frame) -> x.Expr:
    """`make` gives one item for each of the items."""
    if not frame.facts.asks_for_origins:
        return make(items)
    frame.builder.uses.derivations.add(frame.builder.caller)
    name = frame.builder.variable("original")
    marked = x.Call(
        DERIVED, (make(x.VarRef(name)), x.VarRef(name), x.Literal(kind)), origin=frame.site.location
    )
    return b.let(name, items, marked)


def asked(helper: str, nodes: x.Expr, type: t.Type, frame: Frame, *more: x.Expr) -> x.Expr:
    """A call of a helper that looks the nodes' originals up, and that can be left out if there are none."""
    if type.origins <= t.SOURCE and not frame.facts.is_told_source_base:
        return nodes
    frame.builder.uses.origin_questions.add(frame.builder.caller)
    known: x.Expr = b.call(KNOWN, x.EMPTY if type.origins <= t.GLOBAL else implicit.ORIGINALS)
    if frame.facts.is_told_source_base and helper == "rebased":
        base = frame.builder.parameter(implicit.SOURCE_BASE, keeps_name=False)
        known = b.sequence([known, b.rt("based-at", frame.builder.input, base)])
    return b.rt(helper, nodes, known, *more)
