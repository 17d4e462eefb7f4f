"""A rule that only goes on to its children, as compiled Schematron has in every mode, need not visit each.

<template match="@*|node()"><apply-templates select="@*|*"/></template>, <template match="order">
->   local:apply-templates(outermost($node//order))
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen import implicit
from xslt2xq.codegen.dispatch import modes
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.instructions import parameters
from xslt2xq.optimise.identity_rules import BELOW, selected_kinds
from xslt2xq.optimise.silent_walks import heard_buckets, outermost_named
from xslt2xq.xpath import nodes as x
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import CURRENT_MODE


def skip_silent_rules(template: ast.Template, frame: Frame) -> x.Expr | None:
    match traversal.code(template.body):
        case [ast.ApplyTemplates() as onward] if not onward.params and not onward.sorts:
            fired = {mode for mode, _ in frame.facts.flow.fired.get(template, ())}
        case _:
            return None
    if template.name or template.params or template.type or template.context_item or len(fired) != 1:
        return None
    mode, kinds = fired.pop(), selected_kinds(onward.select.tree)
    if onward.mode not in (mode, CURRENT_MODE) or not kinds & t.ELEMENT:
        return None
    if not frame.env.focus.only(BELOW.kinds | t.DOCUMENT):
        return None
    heard = heard_buckets(template, kinds, frame.facts.program.rules(mode), frame)
    if heard is None:
        return None
    nothing = (x.Let(implicit.PARAMS, parameters.as_map({})),)
    return modes.apply_mode(mode, outermost_named(heard, frame), frame.translator, nothing)
