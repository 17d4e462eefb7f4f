"""With an input schema: the selections that are always empty, and the rules that never fire."""

from __future__ import annotations

import re
from collections.abc import Iterator

from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Rule
from xslt2xq.check.bindings import is_open
from xslt2xq.check.findings import Finding, listed, warning
from xslt2xq.check.lint.reach import Reach
from xslt2xq.check.lint.selections import ATOMS, Place, Traffic
from xslt2xq.check.schema import OTHER, Schema, mask_of, members
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import XML
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Site


def dead_code(program: Program, flow: Flow, schema: Schema, reported: set[Rule]) -> Iterator[Finding]:
    """`reported` holds the rules that are known to be dead without the schema."""
    reach = Reach(program, flow, schema).run()
    explainer = _Explainer(schema)
    for xpath, selected in list(reach.selected.items()):
        yield from _empty_selection(explainer, xpath, selected, reach)
    rules = {rule: mode for fired in flow.fired.values() for mode, rule in fired}
    for mode in dict.fromkeys(rules.mode for rules in flow.offered):
        rules |= {rule: mode for rule in program.rules(mode).rules if rule not in rules}
    for rule, mode in rules.items():
        site = rule.pattern.site
        if site.scope.module.source_map and not site.location.pointer:
            continue  # it was generated, and stands for nothing that the author wrote
        if rule not in reported and rule not in reach.fired:
            yield from _dead_rule(explainer, rule, reach, reach.offered[mode])


def _blocked(reach: Reach, xpath: ast.XPath) -> list[Traffic]:
    return [one for one in reach.selector.traffic.get(xpath, {}).values() if one.given and not one.passed]


def _empty_selection(
    explainer: _Explainer, xpath: ast.XPath, selected: int, reach: Reach
) -> Iterator[Finding]:
    if xpath.site.attribute is None and xpath.site.tag.endswith("apply-templates"):
        return
    blocked = _blocked(reach, xpath)
    # Code that several elements share may well name what only some of them have.
    for traffic in blocked[:1] if not selected else filter(explainer.is_mistake, blocked):
        reason, hint, offset = explainer.explain(traffic, xpath.site)
        text = _source(xpath.site)
        if isinstance(traffic.part, x.Binary) and selected:
            message = f"a comparison in {text} is never true"
        else:
            message = f"{'a step of ' if selected else ''}{text} never selects anything"
        yield warning("empty-selection", xpath.site, f"{message}: {reason}", hint, offset)


def _dead_rule(explainer: _Explainer, rule: Rule, reach: Reach, offered: int) -> Iterator[Finding]:
    site, possible = rule.pattern.site, reach.match(rule).may & ~OTHER
    hint, offset = None, explainer.offset(site, rule.condition.test)
    if not possible:
        nodes = explainer.schema.everything & ~OTHER
        reach.selector.select(rule.pattern, Place(nodes, nodes, {}))
        blocked = _blocked(reach, rule.pattern)
        reason = "no valid input has a node that matches"
        if blocked:
            reason, hint, offset = explainer.explain(blocked[0], site)
    elif offered & possible:
        reason = "other rules take each node that it could match, or such a node has another parent"
    else:
        reason = f"no xsl:apply-templates that runs in its mode selects {explainer.labels(possible)}"
    whole = (
        "this rule" if rule.pattern.tree is getattr(rule.template.match, "tree", None) else "this alternative"
    )
    yield warning("dead-rule", site, f"{whole} never fires: {reason}", hint, offset)


def _source(site: Site) -> str:
    text = " ".join(site.value.split())
    return f'"{text}"' if 0 < len(text) <= 60 else "this expression"


class _Explainer:
    def __init__(self, schema: Schema) -> None:
        self.schema = schema

    def labels(self, mask: int) -> str:
        types = (self.schema.types[type] for type in members(mask & ~ATOMS or mask))
        return listed(sorted((one.label for one in types), key=lambda label: label.endswith(")")))

    def is_mistake(self, traffic: Traffic) -> bool:
        """Whether it names what the schema has nowhere."""
        part = traffic.part
        return isinstance(part, x.Binary) or not self.schema.passing(part.test).may & ~OTHER

    def offset(self, site: Site, test: x.NodeTest) -> int:
        name = test.name and test.name.lexical
        found = (
            re.search(rf"(?<![\w$:.-])(?:\w[\w-]*::|@)?{re.escape(name)}(?![\w(.-])", site.value)
            if name
            else None
        )
        return max(found.start() - site.offset, 0) if found else 0

    def explain(self, traffic: Traffic, site: Site) -> tuple[str, str | None, int]:
        """Why nothing passes, a hint, and where in the expression."""
        schema, part = self.schema, traffic.part
        if isinstance(part, x.Binary):
            assert isinstance(part.right, x.Literal)
            owners = [schema.types[type].attribute for type in members(traffic.given)]
            allowed, value = [v for one in owners if one for v in one.allowed], part.right.value
            reason = f'{self.labels(traffic.given)} is {listed(allowed)}, never "{value}"'
            return reason, did_you_mean(value, allowed), max(site.value.find(value) - site.offset, 0)
        test, offset = part.test, self.offset(site, part.test)
        name = test.name.lexical if test.name else f"{test.prefix}:*" if test.prefix else None
        what = f"{test.kind} {name}" if name else test.kind.replace("-", " ")
        if cause := self._namespace_cause(test):
            return *cause, offset
        nearby = schema.axis(part.axis, traffic.given) & schema.kinds.get(test.kind, 0)
        hint = self._nearest(test, nearby)
        if test.local and self.is_mistake(traffic):
            declared = test.kind == "element" and name in schema.vocabulary.by_name
            reason = (
                f"no {what} can occur below {schema.root}"
                if declared
                else f"the {schema.vocabulary.noun} has no {what}"
            )
            return (
                reason,
                hint or self._nearest(test, schema.kinds[test.kind]) or self._other_kind(part, traffic),
                offset,
            )
        relation = "" if part.axis == "attribute" else f" on its {part.axis} axis"
        relation = " as a child" if part.axis == "child" else relation
        reason = f"{self.labels(traffic.given)} has no {what}{relation}"
        if part.axis == "self":
            reason = f"the context is always {self.labels(traffic.given)}"
        return reason, self._deeper(part, traffic) or self._other_kind(part, traffic) or hint, offset

    def _namespace_cause(self, test: x.NodeTest) -> tuple[str, str | None] | None:
        schema = self.schema
        passing = schema.passing(x.NodeTest(test.kind, None, test.local)).may if test.local else 0
        namesakes = mask_of(type for type in members(passing) if schema.types[type].name)
        if (
            test.uri == XML
            or not namesakes
            or schema.passing(test).may & ~OTHER
            or test.kind not in ("element", "attribute")
        ):
            return None
        uris = sorted(
            uri for type in members(namesakes) for uri in schema.types[type].uris if not is_open(uri)
        )
        if not uris or not uris[0]:
            reason = f"the input's {test.local} is in no namespace, but this name is in {test.uri}"
            root = f"--root '{{{test.uri}}}{schema.root or 'NAME'}'"
            other = f"; if documents declare it though the DTD does not, pass {root}"
            return reason, "drop the prefix" + other * (test.kind == "element" and schema.vocabulary.is_dtd)
        if test.uri:
            return f"the input's {test.local} is in the namespace {uris[0]}, not {test.uri}", None
        reason = f"the name lacks a namespace prefix, and the input's {test.local} is in {uris[0]}"
        return reason, f'write p:{test.local}, with a prefix p that is declared as xmlns:p="{uris[0]}"'

    def _nearest(self, test: x.NodeTest, among: int) -> str | None:
        prefix = "@" * (test.kind == "attribute") + (f"{test.prefix}:" if test.prefix else "")
        names = {self.schema.types[type].local for type in members(among)} - {"", test.local}
        hint = did_you_mean(test.local, names) if test.local else None
        return hint and hint.replace("mean ", f"mean {prefix}", 1)

    def _deeper(self, step: x.Step, traffic: Traffic) -> str | None:
        schema = self.schema
        below = schema.axis("descendant", traffic.given) & schema.passing(step.test).may & ~OTHER
        if step.axis != "child" or not below or not step.test.name:
            return None
        return f"it lies deeper, within {self.labels(schema.axis('parent', below))}"

    def _other_kind(self, step: x.Step, traffic: Traffic) -> str | None:
        """For an attribute that was taken for a child, or the other way round."""
        axis, kind, mark = (
            ("attribute", "attribute", "@") if step.axis == "child" else ("child", "element", "")
        )
        namesakes = self.schema.passing(x.NodeTest(kind, None, step.test.local)).may
        if (
            step.axis in ("child", "attribute")
            and step.test.local
            and self.schema.axis(axis, traffic.given) & namesakes
        ):
            return f"did you mean {mark}{step.test.local}?"
        return None
