"""Draw which templates and functions of a stylesheet can call which."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterator

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Flow, analyse_flow
from xslt2xq.analysis.inference import as_tree
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import RuleSet, bucket_type, built_in_selection
from xslt2xq.drawing.dot import Picture
from xslt2xq.xslt import ast, traversal

MOST_TARGETS = 12
"""An instruction that can fire more rules than this gets one edge, to their mode."""

_START = "start"


def draw_calls(program: Program) -> Picture:
    flow, picture = analyse_flow(program), Picture("LR")
    sheet = program.sheet
    units: list[ast.Unit] = [*sheet.templates, *dict.fromkeys(sheet.functions.values())]
    units += (
        one for one in sheet.variables.values() if one in flow.focus and any(_calls(one, program, flow))
    )
    picture.node(_START, "start", shape="ellipse", style="filled", fillcolor="gray92")
    for unit in units:
        never = {} if unit in flow.focus else {"color": "gray", "fontcolor": "gray"}
        picture.node(unit, *_label(unit), **never)
    hubs: set[Hashable] = set()

    def link(start: Hashable, rules: RuleSet, items: t.Type) -> None:
        targets = _fired(rules, items, program)
        if len(targets) > MOST_TARGETS:
            hub = "mode", rules.mode
            if hub not in hubs:
                hubs.add(hub)
                picture.node(hub, f"mode {rules.mode.lexical}", shape="diamond", style="solid")
            picture.edge(start, hub)
            start = hub
        for template, directly in targets.items():
            picture.edge(start, template, **({} if directly or start in hubs else {"style": "dotted"}))

    if program.initial_template:
        picture.edge(_START, program.initial_template, style="dashed")
    else:
        link(_START, program.rules(program.initial_mode), t.SOURCE_DOCUMENT)
    drawn = set(units)
    for unit in filter(flow.focus.__contains__, units):
        for callee in _calls(unit, program, flow):
            if isinstance(callee, tuple):
                link(unit, *callee)
            elif callee in drawn:
                picture.edge(unit, callee, style="dashed")
    return picture


def _calls(unit: ast.Unit, program: Program, flow: Flow) -> Iterator[ast.Unit | tuple[RuleSet, t.Type]]:
    yield from (other for other in program.scopes.needs.get(unit, ()) if isinstance(other, ast.Function))
    for node in traversal.walk(unit):
        if isinstance(node, ast.CallTemplate):
            yield program.sheet.named_templates[node.name]
        elif isinstance(node, ast.Instruction) and node in flow.selections:
            yield from flow.selections[node].items()


def _label(unit: ast.Unit) -> list[str]:
    place = f"{os.path.basename(unit.site.scope.module.file)}:{unit.site.line}"
    if not isinstance(unit, ast.Template):
        return [
            f"{unit.name.lexical}()" if isinstance(unit, ast.Function) else f"${unit.name.lexical}",
            place,
        ]
    modes = " ".join(mode.lexical for mode in unit.modes if mode != "#unnamed")
    name = f"name {unit.name.lexical}" if unit.name else ""
    return [name, unit.match.site.value if unit.match else "", f"mode {modes}" if modes else "", place]


def _fired(rules: RuleSet, items: t.Type, program: Program) -> dict[ast.Template, bool]:
    """The rules that such items can fire, and whether at once or only below a built-in rule."""
    found: dict[ast.Template, bool] = {}
    seen = set()
    while items.kinds and (rules, items := as_tree(items).item.portable) not in seen:
        seen.add((rules, items))
        unmatched = t.NOTHING
        for bucket in rules.buckets(items):
            for rule in bucket.rules:
                found.setdefault(rule.template, len(seen) == 1)
            if bucket.falls_through:
                unmatched = unmatched.join(bucket_type(bucket, items))
        rules, items = program.rules(rules.mode), built_in_selection(rules.settings, unmatched)
    return found
