"""Flow analysis: which rules each instruction can fire, on which nodes, with which parameters.

It is the least fixed point of "this declaration can be entered in this way", starting from the entry point.
What it never enters never runs. The types of variables and parameters fall out on the way.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.analysis.inference import CURRENT_GROUP, Env, as_tree, infer
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Bucket, Rule, RuleSet, bucket_type, built_in_selection
from xslt2xq.analysis.scopes import ACCUMULATOR_VALUE, ERROR_VARIABLES
from xslt2xq.analysis.types import Type
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import CURRENT_MODE, UNNAMED_MODE

Arguments = frozenset[tuple[QName, Type]]
ActiveRule = tuple[QName, Rule]
"""A rule, and the mode in which it fired."""
_INERT = (ast.Note, ast.Text)
NO_RULE = frozenset[ActiveRule | None]({None})


class Situation(NamedTuple):
    """All that a declaration inherits from whatever enters it, apart from its focus."""

    modes: frozenset[QName] = frozenset()
    rules: frozenset[ActiveRule | None] = frozenset()
    """None where there may be no current rule."""
    observed: bool = False
    """Whether the result may be used as a sequence, so that the identity of its nodes matters."""
    captured: bool = False
    """Whether the result may go into a variable."""
    final: bool = False
    """Whether it may go straight into a result."""

    def join(self, other: Situation) -> Situation:
        if self == other:
            return self
        flags = self.observed or other.observed, self.captured or other.captured, self.final or other.final
        return Situation(self.modes | other.modes, self.rules | other.rules, *flags)

    def with_rules(self, rules: frozenset[ActiveRule | None]) -> Situation:
        if rules == self.rules:
            return self
        return Situation(self.modes, rules, self.observed, self.captured, self.final)

    def writing(self, *, observed: bool, captured: bool = False) -> Situation:
        """Inside an instruction that takes the output; if that is `captured`, into a variable."""
        if observed == self.observed and not captured:
            return self
        return Situation(
            self.modes, self.rules, observed, captured or self.captured, self.final and not captured
        )


@dataclass
class Flow:
    focus: dict[ast.Unit, Type] = field(default_factory=dict)
    """Holds exactly the declarations that can run."""
    situation: dict[ast.Unit, Situation] = field(default_factory=dict)
    types: dict[ast.Located, Type] = field(default_factory=dict)
    """Of each variable, of the select of each instruction that copies or loops, and of xsl:copy's item."""
    supplied: dict[ast.Variable, Type] = field(default_factory=dict)
    """What callers give to a template's parameter."""
    omitted: set[ast.Variable] = field(default_factory=set)
    """The parameters that some caller leaves out."""
    selections: dict[ast.Instruction, dict[RuleSet, Type]] = field(default_factory=lambda: defaultdict(dict))
    offered: dict[RuleSet, Type] = field(default_factory=dict)
    """All the items that each set of rules is ever offered, apart from the source at the start."""
    fired: dict[ast.Template, dict[ActiveRule, None]] = field(default_factory=lambda: defaultdict(dict))
    built_in: dict[QName, Situation] = field(default_factory=dict)
    """The modes whose built-in rules can fire."""


def analyse_flow(program: Program, *, ranged: bool = False) -> Flow:
    """`ranged` gives up some precision on xsl:next-match in large modes, to stay linear."""
    return _Analyser(program, ranged).run()


class _Receivers:
    """The templates that some items can fire. An offer costs only as much as it tells them anew."""

    def __init__(self) -> None:
        self.params: dict[QName, list[tuple[ast.Template, ast.Variable]]] = {}
        self.unmatched = t.NOTHING
        self._told: set[tuple[QName, Type]] = set()
        self._always_given: frozenset[QName] | None = None

    def news(self, arguments: Arguments) -> list[tuple[QName, Type | None]]:
        """The values that are new, and None for each parameter that is left out for the first time."""
        before = frozenset(self.params) if self._always_given is None else self._always_given
        self._always_given = before.intersection(name for name, _ in arguments)
        values = sorted(arguments - self._told, key=lambda argument: argument[0])
        self._told.update(values)
        return [*values, *((name, None) for name in sorted(before - self._always_given))]


class _Analyser:
    def __init__(self, program: Program, ranged: bool) -> None:
        self._remaining = RuleSet.after_or_ranged if ranged else RuleSet.after
        self._program, self._sheet, self._scopes = program, program.sheet, program.scopes
        self._flow = Flow()
        self._pending: dict[ast.Unit, None] = {}
        self._offers: set[tuple[RuleSet, Type, Arguments, Situation]] = set()
        self._groups: dict[tuple[RuleSet, Type, Situation], list[_Receivers]] = {}
        self._general: dict[tuple[RuleSet, Type, Situation], _Receivers] = {}

    def run(self) -> Flow:
        program = self._program
        start = Situation(
            frozenset({program.initial_mode}), frozenset({None}), program.returns_sequence, final=True
        )
        if program.initial_template:
            self._call(program.initial_template, program.global_focus, frozenset(), start)
        else:
            rules = program.rules(program.initial_mode)
            self._flow.offered[rules] = t.NOTHING
            self._dispatch(rules, t.SOURCE_DOCUMENT, frozenset(), start._replace(rules=frozenset()))
        for variable in self._sheet.variables.values():
            if variable.required:
                self._reach(variable)
        while self._pending:
            batch, self._pending = self._pending, {}
            for unit in batch:
                self._pending.pop(unit, None)
                self._unit(unit)
        return self._flow

    def _enter(self, unit: ast.Unit, focus: Type, situation: Situation) -> None:
        flow = self._flow
        if unit in flow.focus:
            focus, situation = flow.focus[unit].join(focus), flow.situation[unit].join(situation)
            if (focus, situation) == (flow.focus[unit], flow.situation[unit]):
                return
        flow.focus[unit], flow.situation[unit] = focus, situation
        self._pending[unit] = None

    def _reach(self, unit: ast.Unit) -> None:
        """Enter a declaration that is named, not called with a focus of the caller's choosing."""
        if unit in self._flow.focus or isinstance(unit, ast.AttributeSet):
            return
        focus = t.ANY.counted(not self._program.semantics.recovers, False)
        if isinstance(unit, ast.Variable):
            focus = self._program.focus_of(unit)
        elif isinstance(unit, ast.Function) and not unit.exslt:
            focus = t.EMPTY
        elif self._program.semantics.recovers:
            focus = focus._replace(kinds=t.TREE_NODE)
        sequence = isinstance(unit, ast.Function | ast.Key | ast.Accumulator)
        self._enter(unit, focus, Situation(frozenset({UNNAMED_MODE}), frozenset({None}), sequence, True))

    def _call(self, template: ast.Template, focus: Type, arguments: Arguments, situation: Situation) -> None:
        given = dict(arguments) if template.params else {}
        for param in template.params:
            self._supply(template, param, given.get(param.name))
        self._enter(template, focus, situation)

    def _supply(self, template: ast.Template, param: ast.Variable, value: Type | None) -> None:
        flow = self._flow
        if value is not None and not param.tunnel:
            value = flow.supplied.get(param, t.NOTHING).join(value)
            if flow.supplied.get(param) != value:
                flow.supplied[param], self._pending[template] = value, None
        elif param not in flow.omitted:
            flow.omitted.add(param)
            self._pending[template] = None

    def _offer(self, rules: RuleSet, items: Type, arguments: Arguments, situation: Situation) -> None:
        items = as_tree(items).item.portable
        situation = Situation(frozenset({rules.mode}), frozenset(), *situation[2:])
        if (rules, items, arguments, situation) not in self._offers:
            self._offers.add((rules, items, arguments, situation))
            self._flow.offered[rules] = self._flow.offered.get(rules, t.NOTHING).join(items)
            self._dispatch(rules, items, arguments, situation)

    def _dispatch(self, rules: RuleSet, items: Type, arguments: Arguments, situation: Situation) -> None:
        groups = self._receivers(rules, items, situation)
        for group in groups:
            for name, value in group.news(arguments):
                for template, param in group.params.get(name, ()):
                    self._supply(template, param, value)
        unmatched = t.join_all(group.unmatched for group in groups)
        if unmatched.kinds:
            built_in = self._flow.built_in
            built_in[rules.mode] = built_in.get(rules.mode, situation).join(situation)
            # Below an array are its members.
            below = t.ANY if unmatched.kinds & t.FUNCTION else built_in_selection(rules.settings, unmatched)
            if below.kinds:
                self._offer(self._program.rules(rules.mode), below, arguments, situation)

    def _receivers(self, rules: RuleSet, items: Type, situation: Situation) -> list[_Receivers]:
        """Those for the items' names, then those for any name, which many offers share."""
        if (key := (rules, items, situation)) not in self._groups:
            groups = self._groups[key] = [_Receivers()]
            for bucket in rules.buckets(items):
                focus = bucket_type(bucket, items)
                if bucket.name:
                    self._fire(rules, bucket, focus, situation, groups[0])
                    continue
                if (shared := (rules, focus, situation)) not in self._general:
                    self._general[shared] = _Receivers()
                    self._fire(rules, bucket, focus, situation, self._general[shared])
                groups.append(self._general[shared])
        return self._groups[key]

    def _fire(
        self, rules: RuleSet, bucket: Bucket, focus: Type, situation: Situation, group: _Receivers
    ) -> None:
        for rule in bucket.rules:
            template, fired = rule.template, self._flow.fired[rule.template]
            if (rules.mode, rule) not in fired:
                fired[rules.mode, rule] = self._pending[template] = None
                self._needs(template)
            self._enter(template, focus, situation)
            for param in template.params:
                group.params.setdefault(param.name, []).append((template, param))
        if bucket.falls_through:
            group.unmatched = group.unmatched.join(focus)

    def _needs(self, unit: ast.Unit) -> None:
        for needed in self._scopes.needs.get(unit, ()):
            self._reach(needed)
        for needed in self._scopes.may_need.get(unit, ()):
            self._reach(needed)

    def _unit(self, unit: ast.Unit) -> None:
        self._needs(unit)
        flow = self._flow
        focus, situation = flow.focus[unit], flow.situation[unit]
        if isinstance(unit, ast.Template):
            focus, situation = template_focus(unit, focus), template_situation(flow, unit)
        env = Env(self._program, {}, focus, focus, unit.site.scope.semantics.xpath1)
        if isinstance(unit, ast.Template | ast.Function):
            for param in unit.params:
                value = self._variable(param, env, situation)
                if isinstance(unit, ast.Function) or param.tunnel:
                    value = t.converted(self._program.unknown, param.type)
                else:
                    given = (
                        t.converted(flow.supplied[param], param.type) if param in flow.supplied else t.NOTHING
                    )
                    value = given.join(value) if param in flow.omitted else given
                flow.types[param] = value
                env = env.bind(param.name, value)
            self._body(unit.body, env, situation)
        elif isinstance(unit, ast.Variable):
            self._variable(unit, env, situation)
        elif isinstance(unit, ast.AttributeSet):
            for used, body in unit.parts:
                self._use_sets(used, focus, situation)
                self._body(body, env, situation)
        else:
            self._inside(
                unit,
                env.bind(ACCUMULATOR_VALUE, t.ANY) if isinstance(unit, ast.Accumulator) else env,
                situation,
            )

    def _variable(self, variable: ast.Variable, env: Env, situation: Situation) -> Type:
        if variable.content.body:
            inner = situation.writing(observed=variable.type is not None, captured=True)
            self._body(variable.content.body, env, inner)
        self._flow.types[variable] = value = self._program.variable_type(variable, env)
        return value

    def _arguments(self, params: Iterable[ast.Variable], env: Env, situation: Situation) -> Arguments:
        given = []
        for param in params:
            value = self._variable(param, env, situation)
            if not param.tunnel:
                given.append((param.name, value.portable))
        return frozenset(given)

    def _select(self, xpath: ast.XPath, env: Env) -> Type:
        self._flow.types[xpath] = found = infer(xpath.tree, env.versioned(xpath.site.scope.semantics.xpath1))
        return found

    def _body(self, body: ast.Body, env: Env, situation: Situation) -> None:
        for instruction in body:
            if type(instruction) is ast.Variable:
                env = env.bind(instruction.name, self._variable(instruction, env, situation))
            elif type(instruction) not in _INERT:
                self._instruction(instruction, env, situation)

    def _inside(self, node: ast.Located, env: Env, situation: Situation) -> None:
        for part in traversal.groups(node):
            if isinstance(part, tuple):
                self._body(part, env, situation)
            elif isinstance(part, ast.Variable):
                self._variable(part, env, situation)
            elif isinstance(part, ast.Content):
                if part.select:
                    self._select(part.select, env)
                self._body(part.body, env, situation)
            elif not isinstance(part, (ast.XPath, ast.ValueTemplate)):
                self._inside(part, env, situation)

    def _loop(
        self, items: Type, sorts: Iterable[ast.Sort], body: ast.Body, env: Env, situation: Situation
    ) -> None:
        env, situation = env.moved(items), situation.with_rules(NO_RULE)
        for sort in sorts:
            self._inside(sort, env, situation.writing(observed=True, captured=True))
        self._body(body, env, situation)

    def _instruction(self, node: ast.Instruction, env: Env, situation: Situation) -> None:
        match node:
            case ast.Choose():
                for _, body in node.branches:
                    self._body(body, env, situation)
                self._body(node.otherwise, env, situation)
            case ast.CallTemplate():
                arguments = self._arguments(node.params, env, situation)
                if template := self._sheet.named_templates.get(node.name):
                    self._call(template, env.focus.portable, arguments, self._inherited(situation))
            case ast.ApplyTemplates():
                items = self._select(node.select, env)
                arguments = self._arguments(node.params, env, situation)
                if node.sorts:
                    self._loop(items, node.sorts, (), env, situation)
                for mode in sorted(situation.modes) if node.mode == CURRENT_MODE else (node.mode,):
                    self._apply(node, self._program.rules(mode), items, arguments, situation)
            case ast.LiteralElement() | ast.Element():
                self._use_sets(node.attribute_sets, env.focus, situation)
                self._body(node.body, env, situation.writing(observed=False))
            case ast.ValueOf() | ast.Attribute():
                self._content(node.content, env, situation)
            case ast.Document():
                self._body(node.body, env, situation.writing(observed=False))
            case ast.NextMatch():
                arguments = self._arguments(node.params, env, situation)
                for mode, rule in in_order(situation.rules):
                    rules = self._remaining(self._program.rules(mode), rule, node.imports_only)
                    self._apply(node, rules, matched_by(rule, env.focus), arguments, situation)
            case ast.CopyOf():
                self._select(node.select, env)
            case ast.Copy(select=select):
                items = self._flow.types[node] = self._select(select, env) if select else env.focus
                situation = situation._replace(observed=False)
                self._use_sets(
                    node.attribute_sets,
                    items.item,
                    situation.with_rules(NO_RULE) if select else situation,
                )
                if select:
                    self._loop(items, (), node.body, env, situation)
                else:
                    self._body(node.body, env, situation)
            case ast.ForEachGroup():
                items = self._select(node.select, env)
                self._loop(items, node.sorts, node.body, env.bind(CURRENT_GROUP, items), situation)
            case ast.ForEach():
                self._loop(self._select(node.select, env), node.sorts, node.body, env, situation)
            case ast.PerformSort():
                self._inside(node.content, env, situation._replace(observed=True))
                items = self._select(node.content.select, env) if node.content.select else t.ANY
                self._loop(items, node.sorts, (), env, situation)
            case ast.AnalyzeString():
                for body in (node.matching, node.non_matching):
                    self._loop(Type(t.STRING), (), body, env, situation)
            case ast.Iterate():
                items = self._select(node.select, env)
                for param in node.params:
                    self._variable(param, env, situation)
                    env = env.bind(param.name, t.converted(t.ANY, param.type))
                self._loop(items, (), node.body, env, situation)
                if node.completion:
                    self._content(node.completion, env._replace(focus=t.EMPTY, current=t.EMPTY), situation)
            case ast.Merge():
                self._loop(
                    t.ANY, (key for source in node.sources for key in source.keys), node.body, env, situation
                )
            case ast.SourceDocument():
                self._loop(Type(t.DOCUMENT | t.ELEMENT, origins=t.ELSEWHERE), (), node.body, env, situation)
            case ast.Try():
                self._content(node.content, env, situation)
                for name in ERROR_VARIABLES:
                    env = env.bind(name, t.ANY)
                for _, handler in node.catches:
                    self._content(handler, env, situation)
            case ast.ResultDocument():
                self._body(node.body, env, situation._replace(observed=False, captured=False, final=True))
            case ast.Map() | ast.MapEntry():
                self._inside(node, env, situation._replace(observed=True))
            case _:
                self._inside(node, env, situation)

    def _use_sets(self, names: Iterable[QName], focus: Type, situation: Situation) -> None:
        for attribute_set in filter(None, map(self._sheet.attribute_sets.get, names)):
            self._enter(attribute_set, focus.portable, self._inherited(situation)._replace(observed=False))

    def _content(self, content: ast.Content, env: Env, situation: Situation) -> None:
        if content.select:
            self._select(content.select, env)
        self._body(content.body, env, situation)

    def _apply(
        self, node: ast.Instruction, rules: RuleSet, items: Type, arguments: Arguments, situation: Situation
    ) -> None:
        selections = self._flow.selections[node]
        selections[rules] = selections.get(rules, t.NOTHING).join(as_tree(items))
        self._offer(rules, items, arguments, situation)

    def _inherited(self, situation: Situation) -> Situation:
        """Leave out what no named template asks for, which spares analysing it again for each caller."""
        modes = situation.modes if self._scopes.uses_current_mode else frozenset()
        return Situation(
            modes, situation.rules if self._scopes.continues_by_name else frozenset(), *situation[2:]
        )


def template_focus(template: ast.Template, offered: Type) -> Type:
    match template.context_item:
        case ast.ContextItem(use="absent"):
            return t.EMPTY
        case ast.ContextItem(use="required"):
            return offered.item
    return offered


def template_situation(flow: Flow, template: ast.Template) -> Situation:
    situation = flow.situation[template]
    if template.context_item and template.context_item.use == "absent":
        return situation.with_rules(NO_RULE)
    return situation.with_rules(situation.rules.union(flow.fired.get(template, ())))


def in_order(rules: Iterable[ActiveRule | None]) -> list[ActiveRule]:
    return sorted(filter(None, rules), key=lambda active: (active[0], active[1].rank))


def matched_by(rule: Rule, focus: Type) -> Type:
    items = focus.restricted(t.kinds_named(rule.condition.kinds))
    return (items if rule.condition.test.kind == "node" else t.passing(items, rule.condition.test)).item
