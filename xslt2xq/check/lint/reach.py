"""Refine the compiler's flow analysis with the input DTD: which types of node reach each template."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Rule, RuleSet
from xslt2xq.check.lint.selections import ATOMS, Place, Selector
from xslt2xq.check.nesting import nested
from xslt2xq.check.schema import OTHER_ROOT, Schema, mask_of, members
from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal

Arguments = tuple[tuple[QName, int], ...]
_ONE_BY_ONE = 64


class Match(NamedTuple):
    may: int
    surely: int
    """Provided that the parent is one of `sure_parents`."""
    parents: int
    sure_parents: int


class Reach:
    def __init__(self, program: Program, flow: Flow, schema: Schema) -> None:
        self._program, self._flow, self._schema = program, flow, schema
        self._everything = schema.everything
        self.selector = Selector(program, schema, self._global_value)
        self.focus: dict[ast.Template, int] = {}
        self.fired: set[Rule] = set()
        self.offered: dict[QName, int] = defaultdict(int)
        self.selected: dict[ast.XPath, int] = defaultdict(int)
        """For each expression that can be evaluated."""
        self._supplied: dict[ast.Variable, int] = defaultdict(int)
        self._globals: dict[QName, int] = {}
        self._matches: dict[Rule, Match] = {}
        self._offers: set[tuple[RuleSet, int, int, Arguments]] = set()
        self._pending: dict[ast.Template, None] = {}

    def run(self) -> Reach:
        program, root = self._program, 1 << self._schema.start
        if program.initial_template:
            self._enter(program.initial_template, root, ())
        else:
            self._offer(program.rules(program.initial_mode), root, self._everything, ())
        for unit in self._flow.focus:
            if isinstance(unit, ast.Variable):
                self._global_value(unit.name)
            elif isinstance(unit, ast.Key):
                self._key(unit)
            elif not isinstance(unit, ast.Template):
                self._inside(unit, Place(self._everything, self._everything, {}))
        while self._pending:
            for template in list(self._pending):
                del self._pending[template]
                self._template(template)
        return self

    def match(self, rule: Rule) -> Match:
        if rule not in self._matches:
            schema, condition = self._schema, rule.condition
            kinds = schema.of_kinds(condition.kinds)
            may, surely = (kinds & (mask | ATOMS) for mask in schema.passing(condition.test))
            parents = sure_parents = self._everything
            for predicate in map(nested, condition.predicates):
                may = self._satisfying(may, rule, predicate)
                if isinstance(predicate, x.Step) and predicate.axis == "parent":
                    parents &= schema.passing(predicate.test).may
                    sure_parents &= 0 if predicate.predicates else schema.passing(predicate.test).surely
                else:
                    surely = 0
            self._matches[rule] = Match(may, surely & may, parents, sure_parents)
        return self._matches[rule]

    def _satisfying(self, items: int, rule: Rule, predicate: x.Expr) -> int:
        test = ast.XPath(rule.pattern.site, x.Filter(x.CONTEXT_ITEM, predicate))
        if items.bit_count() > _ONE_BY_ONE:
            return items and self.selector.select(test, Place(items, items, {}))
        return mask_of(i for i in members(items) if self.selector.select(test, Place(1 << i, 1 << i, {})))

    def _global_value(self, name: QName) -> int:
        variable = self._program.sheet.variables.get(name)
        if variable and name not in self._globals:
            root = 1 << self._schema.start
            self._globals[name] = self._everything
            value = self._variable(variable, Place(root, root, {}))
            self._globals[name] = self._everything if variable.is_param else value
        return self._globals.get(name, self._everything)

    def _key(self, key: ast.Key) -> None:
        for part in key.parts:
            anywhere = Place(self._everything, self._everything, {})
            self._inside(part.use, anywhere.visiting(self._select(part.match, anywhere)))

    def _enter(self, template: ast.Template, focus: int, arguments: Arguments) -> None:
        changed = bool(focus & ~self.focus.setdefault(template, 0))
        self.focus[template] |= focus
        given = dict(arguments) if template.params else {}
        for param in template.params:
            if given.get(param.name, 0) & ~self._supplied[param]:
                self._supplied[param] |= given[param.name]
                changed = True
        if changed:
            self._pending[template] = None

    def _offer(self, rules: RuleSet, items: int, parents: int, arguments: Arguments) -> None:
        schema, action = self._schema, rules.settings.on_no_match
        while items and (rules, items, parents, arguments) not in self._offers:
            self._offers.add((rules, items, parents, arguments))
            self.offered[rules.mode] |= items
            for rule in rules.rules:
                match = self.match(rule)
                if items & match.may and parents & match.parents:
                    self.fired.add(rule)
                    self._enter(rule.template, items & match.may, arguments)
                    taken = items & match.surely
                    if taken and match.sure_parents != self._everything:
                        taken *= not schema.axis("parent", taken) & parents & ~match.sure_parents
                    items &= ~taken
            if action in ("deep-copy", "fail"):
                return
            parents = items & schema.kinds["document-node"] if action == "deep-skip" else items
            items = schema.axis("child", parents) | (items & ATOMS and self._everything)  # an array's members
            items |= schema.axis("attribute", parents) if action.startswith("shallow") else 0
            rules, parents = self._program.rules(rules.mode), parents | (items & ATOMS and self._everything)

    def _template(self, template: ast.Template) -> None:
        place = Place(self.focus[template], self.focus[template], {})
        for param in template.params:
            value = self._variable(param, place) | self._supplied[param]
            place = place.bind(param.name, self._everything if param.tunnel else value | ATOMS)
        self._body(template.body, place)

    def _select(self, xpath: ast.XPath, place: Place) -> int:
        found = self.selector.select(xpath, place)
        self.selected[xpath] |= found
        return found

    def _variable(self, variable: ast.Variable, place: Place) -> int:
        content = variable.content
        if content.select:
            return self._select(content.select, place) | (ATOMS if variable.type else 0)
        self._body(content.body, place)
        return (self._everything if variable.type else 1 << OTHER_ROOT) if content.body else ATOMS

    def _arguments(self, params: tuple[ast.Variable, ...], place: Place) -> Arguments:
        # Most arguments are strings, and leaving them out makes more offers alike.
        values = ((param.name, self._variable(param, place) & ~ATOMS) for param in params)
        return tuple(argument for argument in values if argument[1])

    def _body(self, body: ast.Body, place: Place) -> None:
        for instruction in body:
            if isinstance(instruction, ast.Variable):
                place = place.bind(instruction.name, self._variable(instruction, place))
            else:
                self._node(instruction, place)

    def _inside(self, node: ast.Located, place: Place) -> None:
        for param in getattr(node, "params", ()):
            place = place.bind(param.name, self._everything)
        for part in traversal.groups(node):
            if isinstance(part, tuple):
                self._body(part, place)
            else:
                self._node(part, place)

    def _node(self, node: ast.Located, place: Place) -> None:
        match node:
            case ast.XPath():
                self._select(node, place)
            case ast.CallTemplate():
                if template := self._program.sheet.named_templates.get(node.name):
                    self._enter(template, place.focus, self._arguments(node.params, place))
            case ast.ApplyTemplates():
                items, arguments = self._select(node.select, place), self._arguments(node.params, place)
                for sort in node.sorts if items else ():
                    self._inside(sort, place.visiting(items))
                steps = alternatives(node.select.tree)
                direct = all(isinstance(s, x.Step) and s.axis in ("child", "attribute") for s in steps)
                for rules in self._flow.selections.get(node, ()):
                    self._offer(rules, items, place.focus if direct else self._everything, arguments)
            case ast.NextMatch():
                for rules in self._flow.selections.get(node, ()):
                    self._offer(rules, place.focus, self._everything, self._arguments(node.params, place))
            case ast.ForEach() | ast.ForEachGroup() | ast.Copy(select=ast.XPath()):
                assert node.select
                if items := self._select(node.select, place):
                    for sort in getattr(node, "sorts", ()):
                        self._inside(sort, place.visiting(items))
                    if isinstance(node, ast.ForEachGroup) and not node.method.endswith("-with"):
                        self._select(node.key, place.visiting(items))
                    self._body(node.body, place.visiting(items))
            case ast.Number():
                for pattern in filter(None, (node.count, node.start)):
                    self._select(pattern, place.visiting(self._everything))
                for xpath in filter(None, (node.value, node.select)):
                    self._select(xpath, place)
            case ast.Iterate() | ast.Merge() | ast.AnalyzeString() | ast.SourceDocument() | ast.PerformSort():
                self._inside(node, place.visiting(self._everything))
            case ast.Note():
                pass
            case _:
                self._inside(node, place)
