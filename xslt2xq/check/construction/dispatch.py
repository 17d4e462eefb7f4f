"""Which templates run on each node, and with which arguments."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import Protocol

from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Rule, RuleSet
from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check import summary as g
from xslt2xq.check.construction.copying import Copier
from xslt2xq.check.datatypes import Builtin
from xslt2xq.check.evaluation.expressions import Evaluator
from xslt2xq.check.evaluation.items import UNKNOWN, Atom, Env, Fragment, Item, Node, Value, as_node
from xslt2xq.check.schema import VALUE
from xslt2xq.check.summary import Output
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import UNNAMED_MODE

Arguments = tuple[tuple[QName, Value], ...]

# Recursion could make new arguments for ever. Past these many, they are first blurred and then unknown.
_EXACT_VALUES, _BLURRED_VALUES = 12, 24


class Building(Protocol):
    """What the dispatcher asks of the builder that calls it."""

    evaluator: Evaluator
    copier: Copier

    def variable(self, variable: ast.Variable, env: Env) -> Value: ...

    def template(self, template: ast.Template, env: Env, arguments: Mapping[QName, Value]) -> g.Output: ...


class Dispatcher:
    def __init__(self, builder: Building, program: Program, graph: g.Graph) -> None:
        self._builder, self._program, self._graph = builder, program, graph
        self._evaluator, self._copier = builder.evaluator, builder.copier
        self._navigator, self._schema = builder.evaluator.navigator, builder.evaluator.schema
        self._passed: dict[Hashable, set[Value]] = defaultdict(set)
        self._candidates: dict[tuple[RuleSet, int], list[Rule]] = {}

    def arguments(self, params: tuple[ast.Variable, ...], env: Env) -> Arguments:
        return tuple((param.name, self._argument(param, env)) for param in params if not param.tunnel)

    def _argument(self, param: ast.Variable, env: Env) -> Value:
        value, node = self._builder.variable(param, env), as_node(env.focus)
        passed = self._passed[param, node and node.type]
        if value not in passed and len(passed) >= _EXACT_VALUES:
            value = self._blurred(param, value)
        if value not in passed and len(passed) >= _BLURRED_VALUES:
            return UNKNOWN
        passed.add(value)
        return value

    def _blurred(self, param: ast.Variable, value: Value) -> Value:
        def blur(item: Item) -> Item:
            match item:
                case Atom(type, text):
                    return Atom(type, text.blurred)
                case Fragment(content, loose):
                    return Fragment(self._graph.gather((param, loose), content), loose)
            return Node(item.type, name=item.name)

        some = r.any_of(map(blur, value.symbols))
        return r.repeated(some, min(value.least, 1), value.most if value.most < 2 else r.MANY)

    def apply(self, caller: ast.Located, rules: RuleSet, item: Item, arguments: Arguments) -> Output:
        key = (caller, rules, item, arguments)
        return self._graph.refer(key, lambda: self._choose(caller, rules, item, arguments))

    def call(self, template: ast.Template, env: Env, arguments: Arguments) -> Output:
        scopes, declared = self._program.scopes, {param.name for param in template.params}
        mode = env.mode if scopes.uses_current_mode or env.rule else UNNAMED_MODE
        arguments = tuple(argument for argument in arguments if argument[0] in declared)
        start = Env(env.focus, env.focus, template.site.scope, {}, {}, mode, env.rule)
        key = (template, env.focus, mode, env.rule, arguments)
        return self._graph.refer(key, lambda: self._builder.template(template, start, dict(arguments)))

    def _choose(self, caller: ast.Located, rules: RuleSet, item: Item, arguments: Arguments) -> Output:
        options = []
        left: Item | None = item
        for rule in self._rules_for(rules, item):
            if left is None:
                break
            env = Env(left, left, rule.pattern.site.scope, {}, {}, rules.mode, rule)
            matched, left = self._evaluator.conditions.matches(rule.pattern, rule.condition, left, env)
            if matched:
                options.append(self.call(rule.template, env._replace(focus=matched), arguments))
        if left:
            options.append(self._built_in(caller, rules, left, arguments))
        return r.choice(options)

    def _rules_for(self, rules: RuleSet, item: Item) -> list[Rule]:
        type = node.type if (node := as_node(item)) else VALUE
        if (rules, type) not in self._candidates:
            self._candidates[rules, type] = [
                rule
                for rule in rules.rules
                if not node or self._schema.passing(rule.condition.test).may >> type & 1
            ]
        return self._candidates[rules, type]

    def _built_in(self, caller: ast.Located, rules: RuleSet, item: Item, arguments: Arguments) -> Output:
        """XSLT 3.0, section 6.7."""
        action, node = rules.settings.on_no_match, as_node(item)
        if action == "fail":
            return r.NEVER
        if action == "deep-copy":
            return self._copier.deep(caller, item)
        if node is None:
            return r.EMPTY if action.endswith("skip") else self._copier.deep(caller, item)
        kind, everyone = self._schema.types[node.type].kind, self._program.rules(rules.mode)

        def below(*axes: str) -> Callable[[], Output]:
            nodes = r.sequence(self._navigator.step(node, axis, x.ANY_NODE) for axis in axes)
            return lambda: r.substitute(nodes, lambda child: self.apply(caller, everyone, child, arguments))

        if action == "shallow-copy":
            return self._copier.shallow(caller, node, below("attribute", "child"), True)
        if action == "shallow-skip" or (action == "deep-skip" and kind == "document-node"):
            return below("attribute", "child")()
        if action == "deep-skip":
            return r.EMPTY
        if kind in ("text", "attribute"):
            return self._copier.text(caller, node, built_in=True)
        name = self._schema.types[node.type].name
        cause = g.Cause(
            caller, lambda: f"no rule matches {name} here, so the built-in rule processes it", name
        )
        return r.sequence((r.one(cause) if name else r.EMPTY, below("child")()))


def converted(value: Value, type: x.SequenceType | None, string: Callable[[Item], s.Strings]) -> Value:
    """The value after conversion to a declared type, which changes only what becomes atomic."""
    if type is None or not isinstance(type.item, QName):
        return value
    if any(isinstance(item, Fragment) and item.loose for item in value.symbols):
        value = UNKNOWN
    local = type.item.local

    def atomize(item: Item) -> Value:
        if local == "string":
            return r.one(Atom("string", string(item)))
        if local in ("integer", "decimal", "double", "float"):
            return r.one(
                item
                if local == "integer" and _is_constant_number(item)
                else Atom(
                    "number", s.numerals(Builtin(local)) if local in ("integer", "decimal") else s.NUMERAL
                )
            )
        return r.one(Atom("unknown", s.ANY))

    found = r.substitute(value, atomize)
    found = r.nonempty(found) if type.occurrence in ("", "+") and found.most else found
    return found if type.occurrence in ("*", "+") else r.head(found)


def _is_constant_number(item: Item) -> bool:
    return isinstance(item, Atom) and item.type == "number" and not item.text.shapes
