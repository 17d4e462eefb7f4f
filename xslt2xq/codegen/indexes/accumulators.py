"""Accumulators: one walk over a tree records the value before and after each node."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.scopes import ACCUMULATOR_VALUE
from xslt2xq.codegen import naming
from xslt2xq.codegen.dispatch import matching
from xslt2xq.codegen.expressions import originals, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import Index
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast


def accumulator_value(call: x.Call, frame: Frame) -> x.Expr:
    wanted = frame.lower(call.args[0])
    phase, known = call.name.local.removeprefix("accumulator-"), frame.facts.sheet.at(frame.site).accumulators
    unknown = frame.error("XTDE3340", "there is no accumulator of this name")
    if isinstance(wanted, x.Literal):
        found = known.get(frame.site.scope.resolve(wanted.value) or QName("", ""))
        return _value(found, phase, frame) if found else unknown
    name = frame.builder.variable("name")
    branches = [
        (b.binary(name, "eq", b.qname(one.name)), _value(one, phase, frame)) for one in known.values()
    ]
    return b.let(name, values.resolved_name(wanted, "", "XTDE3340", frame), b.first_match(branches, unknown))


def _value(accumulator: ast.Accumulator, phase: str, frame: Frame) -> x.Expr:
    comment = naming.provenance(f'accumulator="{accumulator.name.lexical}"', accumulator.site, None)
    index = Index(
        accumulator, accumulator.name.local, accumulator.site, comment, lambda root: _walk(accumulator, root)
    )
    node = frame.focus()
    origins = frame.env.focus.origins or t.ANYWHERE
    lets = []
    if (original := originals.asked("original", node, frame.env.focus, frame)) is not node:
        lets, origins = [x.Let(frame.builder.variable("node"), original)], t.ANYWHERE
        node = x.VarRef(lets[0].name)
    table = index.use(
        node,
        origins,
        frame,
        lambda found: found,
        lambda: b.call(index.builder(frame.translator), b.fn("root", node)),
    )
    return b.flwor(lets, b.rt("accumulated", table, node, phase))


def _walk(accumulator: ast.Accumulator, root: Frame) -> x.Expr:
    node = root.builder.variable("node")
    inside = root.moved(node, t.Type(t.CHILD | t.DOCUMENT, origins=t.ANYWHERE))
    inside = inside.bind(ACCUMULATOR_VALUE, t.converted(t.ANY, accumulator.type))

    def step(at_end: bool) -> x.Expr:
        branches = [
            (
                matching.matches(rule.match, inside),
                values.converted(values.content_items(rule.content, inside), t.ANY, accumulator.type, inside),
            )
            for rule in reversed(accumulator.rules)
            if rule.at_end == at_end
        ]
        return b.function([node, ACCUMULATOR_VALUE], b.first_match(branches, x.VarRef(ACCUMULATOR_VALUE)))

    initial = values.converted(*values.typed(accumulator.initial, root), accumulator.type, root)
    return b.rt("accumulate", root.node, initial, step(False), step(True))
