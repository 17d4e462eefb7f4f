"""Resolve every reference in a stylesheet, and report the static errors that depend on context."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from xslt2xq.analysis.evaluation.expansion import Expander
from xslt2xq.analysis.evaluation.library import library, linked_name
from xslt2xq.analysis.evaluation.texts import Callers, TextFinder, Variables
from xslt2xq.analysis.references import ReferenceCache, arity
from xslt2xq.analysis.stages.entries import Loader
from xslt2xq.analysis.stages.plans import Plan, Planner
from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.xpath import evaluation, functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import ERR, FN, RESERVED, QName
from xslt2xq.xpath.transform import TRANSFORM
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import CURRENT_MODE, ENTITY_HABIT, IF_REACHED, Reporter, Site

ERROR_VARIABLES = tuple(
    QName(ERR, name, "err")
    for name in ("code", "description", "value", "module", "line-number", "column-number")
)
ACCUMULATOR_VALUE = QName("", "value")
_NOT_IN_PATTERNS = {
    "current-group": "XTSE1060",
    "current-grouping-key": "XTSE1070",
    "current-merge-group": "XTSE3470",
    "current-merge-key": "XTSE3500",
}
_UNSPELLABLE = (evaluation.INTERNAL, functions.HELPERS)
_LATER = {ast.Iterate, ast.ForEachGroup, ast.AnalyzeString, ast.Merge, ast.Map, ast.Try, ast.PerformSort}
_PATTERNS = {
    ast.Template: ("match",),
    ast.KeyPart: ("match",),
    ast.AccumulatorRule: ("match",),
    ast.Number: ("count", "start"),
}


@dataclass
class Scopes:
    references: ReferenceCache = field(default_factory=ReferenceCache)
    used: set[ast.Variable] = field(default_factory=set)
    """The variables and parameters to which something refers."""
    needs: dict[ast.Unit, dict[ast.Unit, None]] = field(default_factory=lambda: defaultdict(dict))
    """What each declaration names, apart from the templates that it calls."""
    may_need: dict[ast.Unit, dict[ast.Unit, None]] = field(default_factory=lambda: defaultdict(dict))
    """The global variables that an expression made at run time could name."""
    functions: set[str] = field(default_factory=set)
    """The name of every function that is called."""
    axes: set[str] = field(default_factory=set)
    instructions: set[type] = field(default_factory=set)
    sort_keys: Counter[x.Expr] = field(default_factory=Counter)
    """How many sorts have each."""
    inside: dict[ast.Unit, list[ast.Located]] = field(default_factory=lambda: defaultdict(list))
    """The instructions in each declaration, at any depth, and their parts other than expressions."""
    callers: Callers = field(default_factory=Callers)
    visible: dict[ast.Located, Variables] = field(default_factory=dict)
    """The local variables at each variable, loop, xsl:apply-templates, xsl:attribute and xsl:number."""
    beyond_xslt1: bool = False
    """Whether anything has a later version, a declared type, or an instruction that makes other items."""
    for_libxslt: bool = False
    habits: dict[ast.Unit, Site] = field(default_factory=dict)
    """In each declaration, the first place that one of libxslt's habits has changed."""
    reads_itself: bool = False
    """Whether it calls document('')."""
    unescapes: bool = False
    uses_current_mode: bool = False
    continues_by_name: bool = False
    """Whether a named template holds xsl:next-match or xsl:apply-imports."""
    plans: list[Plan] = field(default_factory=list)
    """For the calls of transform(), which bear their number."""


def resolve(
    sheet: ast.Stylesheet, reporter: Reporter, initial_template: str | None = None, load: Loader | None = None
) -> Scopes:
    resolver = _Resolver(sheet, reporter)
    for unit in (*sheet.units(), *sheet.overridden):
        resolver.unit(unit)
    resolver.evaluations(QName.from_clark(initial_template) if initial_template else None)
    if load:
        resolver.transformations(load)
    _refuse_cycles(sheet.attribute_sets, reporter)
    return resolver.scopes


def _refuse_cycles(sets: Mapping[QName, ast.AttributeSet], reporter: Reporter) -> None:
    graph = {name: [used for names, _ in one.parts for used in names] for name, one in sets.items()}
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        names = " -> ".join(name.lexical for name in reversed(error.args[1]))
        reporter.fail(
            sets[error.args[1][0]].site.error("XTSE0720", f"attribute sets use each other: {names}")
        )


class _Place(NamedTuple):
    variables: Mapping[QName, ast.Variable | None]
    loop: ast.Iterate | None = None
    last: bool = False
    """Whether nothing of the loop's body runs afterwards."""

    def bind(self, name: QName, variable: ast.Variable | None = None) -> _Place:
        return _Place({**self.variables, name: variable}, self.loop, self.last)


class _Resolver:
    def __init__(self, sheet: ast.Stylesheet, reporter: Reporter) -> None:
        self._sheet, self._reporter = sheet, reporter
        self.scopes = Scopes()
        self._unit: ast.Unit
        self._callers = self.scopes.callers
        self._evaluating: dict[ast.XPath, tuple[ast.Unit, _Place, bool]] = {}
        self._transforming: dict[ast.XPath, tuple[ast.Unit, _Place]] = {}

    def evaluations(self, entry: QName | None) -> None:
        """Expand each expression that evaluates text, now that all who can supply the text are known."""
        self._callers.entry = entry
        # Evaluated text can call any function, unless it is that of xsl:evaluate.
        unseen = {QName(FN, "function-lookup"), *evaluation.EVALUATORS} - {evaluation.INSTRUCTION}
        self._callers.hidden = not unseen.isdisjoint(self.scopes.functions)
        finder = TextFinder(self._sheet, self._callers, guesses=True)
        for xpath, (unit, place, pattern) in list(self._evaluating.items()):
            self._unit = unit
            if not self._callers.may_run(self._unit):
                continue
            expander = Expander(xpath, self._unit, self._sheet, finder)
            xpath.settle(expander.expand(place.variables, pattern=pattern))
            self._expression(xpath, place)
            for holder in expander.holders:
                self.scopes.may_need[unit][holder] = None
            for evaluator in sorted(expander.left_open):
                seen = self._sheet.at(xpath.site)
                for key in library(evaluator, xpath.site.scope, seen).hosted:
                    self._function(xpath.site, x.FunctionRef(linked_name(key, seen), key[1]))
                if evaluator != evaluation.INSTRUCTION:
                    self.scopes.may_need[self._unit].update(dict.fromkeys(self._sheet.variables.values()))
                    self.scopes.used.update(self._sheet.variables.values())

    def transformations(self, load: Loader) -> None:
        planner = Planner(self._sheet, self._callers, TextFinder(self._sheet, self._callers), load)
        for xpath, (unit, place) in self._transforming.items():
            xpath.settle(planner.expand(xpath, unit, place.variables))
        self.scopes.plans = planner.plans

    def unit(self, unit: ast.Unit) -> None:
        self._unit, place = unit, _Place({})
        self._note(unit)
        self.scopes.for_libxslt = self.scopes.for_libxslt or unit.site.scope.semantics.libxslt
        if isinstance(unit, ast.Template | ast.Function):
            if isinstance(unit, ast.Template) and unit.match:
                self._expression(unit.match, place, pattern=True)
            self._body(unit.params + unit.body, place)
            return
        if isinstance(unit, ast.AttributeSet):
            self._attribute_sets(name for names, _ in unit.parts for name in names)
        self._inside(unit, place)

    def _note(self, node: ast.Located) -> None:
        if node.site.habit:
            self.scopes.habits.setdefault(self._unit, node.site)
        later = type(node) in _LATER or (type(node) is ast.Function and not node.exslt)
        later = later or (type(node) is ast.Sequence and node.content.select is not None)
        if later or not node.site.scope.semantics.xpath1 or getattr(node, "type", None):
            self.scopes.beyond_xslt1 = True

    def _need(self, other: ast.Unit) -> None:
        self.scopes.needs[self._unit][other] = None

    def _body(self, body: ast.Body, place: _Place) -> _Place:
        code = traversal.code(body)
        for instruction in code:
            try:
                self._node(
                    instruction,
                    place._replace(last=False) if place.last and instruction is not code[-1] else place,
                )
            except XsltError as error:
                self._reporter.fail(error)
            if type(instruction) is ast.Variable:
                self._callers.places[instruction] = self._unit, place.variables
                place = place.bind(instruction.name, instruction)
        return place

    def _inside(self, node: ast.Located, place: _Place) -> None:
        patterns = [getattr(node, name) for name in _PATTERNS[type(node)]] if type(node) in _PATTERNS else ()
        for part in traversal.groups(node):
            if type(part) is ast.XPath:
                self._expression(part, place, pattern=part in patterns)
            elif isinstance(part, tuple):
                self._body(part, place)
            else:
                self._node(part, place)

    def _node(self, node: ast.Located, place: _Place) -> None:
        if type(node) is ast.ValueTemplate:
            for part in node.parts:
                if isinstance(part, ast.XPath):
                    self._expression(part, place)
            return
        self.scopes.instructions.add(type(node))
        self.scopes.inside[self._unit].append(node)
        self._note(node)
        match node:
            case ast.Content() | ast.Choose():  # the commonest
                pass
            case ast.Variable() | ast.Attribute() | ast.ForEach() | ast.Number():
                self.scopes.visible[node] = place.variables
            case ast.ApplyTemplates():
                self.scopes.visible[node] = place.variables
                self.scopes.uses_current_mode |= node.mode == CURRENT_MODE
            case ast.Text() | ast.ValueOf():
                self.scopes.unescapes |= node.unescaped
            case ast.LiteralElement() | ast.Element() | ast.Copy():
                self._attribute_sets(node.attribute_sets)
            case ast.CallTemplate():
                self._callers.templates[node.name].append((self._unit, node, place.variables))
                self._call_template(node)
            case ast.Sort(key=ast.Content(select=ast.XPath(tree=tree))):
                self.scopes.sort_keys[tree] += 1
            case ast.NextMatch():
                self.scopes.continues_by_name |= not isinstance(self._unit, ast.Template) or bool(
                    self._unit.name
                )
            case ast.ResultDocument(format=ast.ValueTemplate(site, constant=str(text))):
                if (site.scope.resolve(text) or text) not in self._sheet.at(site).outputs:
                    raise site.error("XTDE1460", f"there is no xsl:output named {text}")
            case ast.Break() | ast.NextIteration():
                self._leave_iteration(node, place)
            case ast.FunctionResult() if not (isinstance(self._unit, ast.Function) and self._unit.exslt):
                raise node.site.error("XTSE0010", "func:result can stand only in func:function")
            case ast.AccumulatorRule(match=pattern, content=content):
                self._expression(pattern, place, pattern=True)
                return self._inside(content, place.bind(ACCUMULATOR_VALUE))
            case ast.Iterate():
                self._expression(node.select, place)
                place = self._body(node.params, place._replace(last=False))
                if node.completion:
                    self._inside(node.completion, place)
                self._body(node.body, _Place(place.variables, node, True))
                return
            case ast.Try():
                self._inside(node.content, place)
                for name in ERROR_VARIABLES:
                    place = place.bind(name)
                for _, handler in node.catches:
                    self._inside(handler, place)
                return
        self._inside(
            node, place._replace(last=False) if place.last and not isinstance(node, ast.Choose) else place
        )

    def _leave_iteration(self, node: ast.Break | ast.NextIteration, place: _Place) -> None:
        if not place.loop or not place.last:
            code = "XTSE3120" if place.loop else "XTSE0010"
            raise node.site.error(code, f"{node.site.tag} must be the last thing that xsl:iterate does")
        for param in node.params if isinstance(node, ast.NextIteration) else ():
            if all(param.name != declared.name for declared in place.loop.params):
                raise param.site.error("XTSE3130", f"xsl:iterate has no parameter {param.name.lexical}")

    def _attribute_sets(self, names: Iterable[QName]) -> None:
        for name in names:
            if found := self._sheet.attribute_sets.get(name):
                self._need(found)

    def _call_template(self, call: ast.CallTemplate) -> None:
        template, name = self._sheet.named_templates.get(call.name), call.name.lexical
        if template is None:
            hint = did_you_mean(call.name, self._sheet.named_templates)
            # Under libxslt's habits, such a call has been made into an ast.Failure.
            return call.site.excuse(call.site.error("XTSE0650", f"there is no template named {name}", hint))
        if not template.params and not call.params:
            return
        declared = {param.name: param for param in template.params if not param.tunnel}
        given = {param.name: param for param in call.params if not param.tunnel}
        for key, param in given.items():
            if key not in declared and not call.site.scope.semantics.xpath1:
                message = f"the template {name} has no parameter {key.lexical}"
                raise param.site.error("XTSE0680", message, did_you_mean(key, declared))
        for key, param in declared.items():
            if param.required and key not in given:
                raise call.site.error("XTSE0690", f"the template {name} needs the parameter {key.lexical}")

    def _expression(self, xpath: ast.XPath, place: _Place, *, pattern: bool = False) -> None:
        found = self.scopes.references(xpath.tree)
        self.scopes.axes.update(found.axes)
        for variable in found.variables:
            try:
                self._variable(xpath.site, variable, place)
            except XsltError as error:
                self._reporter.fail(error)
        try:
            for call in found.calls:
                self._function(xpath.site, call)
                if declared := self._sheet.functions.get((call.name, arity(call))):
                    self._callers.functions[declared].append((call, xpath, place.variables))
                elif call.name in evaluation.EVALUATORS:
                    self._evaluating[xpath] = self._unit, place, pattern
                elif call.name == TRANSFORM:
                    self._transforming[xpath] = self._unit, place
                if pattern and call.name.uri == FN and (code := _NOT_IN_PATTERNS.get(call.name.local)):
                    raise xpath.site.error(
                        code, f"a pattern cannot use {call.name.local}()", offset=call.offset
                    )
        except XsltError as error:
            self._reporter.fail(error)

    def _variable(self, site: Site, reference: x.VarRef, place: _Place) -> None:
        name = reference.name
        if name in place.variables:
            variable = place.variables[name]
        elif (variable := self._sheet.variables.get(name)) and variable is not self._unit:
            self._need(variable)
        elif variable:
            raise site.error(
                "XPST0008", f"${name.lexical} is defined in terms of itself", offset=reference.offset
            )
        else:
            hint = did_you_mean(
                f"${name}", (f"${known}" for known in (*place.variables, *self._sheet.variables))
            )
            message = f"the variable ${name.lexical} is not declared here"
            site.excuse(site.error("XPST0008", message, hint, reference.offset), IF_REACHED)
        if variable:
            self.scopes.used.add(variable)

    def _function(self, site: Site, call: x.Call | x.FunctionRef) -> None:
        name, sheet = call.name, self._sheet
        self.scopes.functions.add(name)
        if declared := sheet.functions.get((name, arity(call))):
            self._need(declared)
        elif not functions.signature(name, arity(call)) and name.uri not in _UNSPELLABLE:
            self._unknown_function(site, call)
        elif name.uri == FN and name.local == "key":
            self._named_by(site, call, sheet.at(site).keys)
        elif name.uri == FN and name.local.startswith("accumulator-"):
            self._named_by(site, call, sheet.at(site).accumulators)
        elif name.uri == FN and name.local in ("document", "doc") and isinstance(call, x.Call):
            self.scopes.reads_itself |= call.args[0] == x.Literal("")
            if site.scope.module.in_entity and site.scope.semantics.libxslt:
                self.scopes.habits.setdefault(self._unit, site._replace(habit=ENTITY_HABIT))
        elif name.uri == FN and name.local == "function-lookup":
            for function in sheet.at(site).functions.values():
                self._need(function)

    def _named_by(self, site: Site, call: x.Call | x.FunctionRef, declared: Mapping[QName, ast.Unit]) -> None:
        literal = isinstance(call, x.Call) and isinstance(call.args[0], x.Literal) and call.args[0]
        for name, unit in declared.items():
            if not literal or site.scope.resolve(literal.value) == name:
                self._need(unit)

    def _unknown_function(self, site: Site, call: x.Call | x.FunctionRef) -> None:
        name, count = call.name, arity(call)
        # In XSLT 1.0, calling an unknown extension is an error only if the call is reached.
        if (
            site.scope.semantics.xpath1
            and (name.uri not in RESERVED or site.scope.forwards)
            and isinstance(call, x.Call)
        ):
            return
        known = [*map(QName.from_clark, functions.SIGNATURES), *(key[0] for key in self._sheet.functions)]
        if name in known:
            message, hint = f"{name.lexical}() does not take {count} argument{'s' * (count != 1)}", None
        else:
            message = f"there is no function {name.lexical}()"
            hint = did_you_mean(name.local, (other.local for other in known if other.uri == name.uri))
        error = site.error("XPST0017", message, hint, call.offset)
        if not isinstance(call, x.Call):
            raise error
        site.excuse(error, IF_REACHED)
