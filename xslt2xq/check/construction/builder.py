"""Build the summary graph, by running each template on each type of node that can reach it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial

from xslt2xq.analysis.program import Program
from xslt2xq.analysis.references import uses_position
from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check import summary as g
from xslt2xq.check.construction import constructors
from xslt2xq.check.construction.copying import Copier
from xslt2xq.check.construction.dispatch import Dispatcher, converted
from xslt2xq.check.construction.examples import empty_instance
from xslt2xq.check.evaluation.expressions import Evaluator
from xslt2xq.check.evaluation.items import (
    CURRENT_GROUP,
    STRING,
    UNKNOWN,
    Atom,
    Env,
    Fragment,
    Item,
    Node,
    Value,
)
from xslt2xq.check.evaluation.navigation import Navigator
from xslt2xq.check.lookups import modes_with_rules
from xslt2xq.check.schema import OTHER_ROOT, Schema
from xslt2xq.check.summary import Output
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import CURRENT_MODE

_MOST_CASES, _LOOK_AHEAD = 4, 8


def summarize(program: Program, schema: Schema, defaults: bool, prefixes_count: bool) -> Output:
    """The content of the result's document node. Raises TooLarge."""
    modes = modes_with_rules(program.sheet)
    watched = 0
    for rule in (rule for mode in modes for rule in program.rules(mode).rules if rule.condition.predicates):
        watched |= schema.passing(rule.condition.test).may if rule.condition.test.name else 0
    graph = g.Graph(not program.semantics.fragments, prefixes_count)
    result = Builder(program, Navigator(schema, watched, defaults), graph).start()
    graph.complete()
    return result


class Builder:
    def __init__(self, program: Program, navigator: Navigator, graph: g.Graph) -> None:
        self._program, self._sheet, self._graph, self._navigator = program, program.sheet, graph, navigator
        self.evaluator = Evaluator(program, navigator, graph, self._global_value)
        self.copier = Copier(navigator, graph)
        self._split = self.evaluator.conditions.split
        self._dispatcher = Dispatcher(self, program, graph)
        self._globals: dict[QName, Value] = {}
        root = Node(navigator.schema.start)
        self._top = Env(root, root, self._sheet.site.scope, {}, {})

    def start(self) -> Output:
        program = self._program
        if program.initial_template:
            return self._dispatcher.call(
                program.initial_template, self._top._replace(mode=program.initial_mode), ()
            )
        return self._dispatcher.apply(self._sheet, program.rules(program.initial_mode), self._top.focus, ())

    def _global_value(self, name: QName) -> Value:
        variable = self._sheet.variables.get(name)
        if variable is None:
            return UNKNOWN
        if name not in self._globals:
            self._globals[name] = self._typed(UNKNOWN, variable)  # the caller may supply anything
            if not variable.is_param:
                self._globals[name] = self.variable(variable, self._top)
        return self._globals[name]

    def _typed(self, value: Value, variable: ast.Variable) -> Value:
        return converted(value, variable.type, self.evaluator.string)

    def variable(self, variable: ast.Variable, env: Env) -> Value:
        content = variable.content
        if content.select:
            return self._typed(self._items(content.select, env), variable)
        if content.body:
            return self._typed(
                r.one(Fragment(self._body(content.body, env), variable.type is not None)), variable
            )
        return r.EMPTY if variable.type else r.one(Atom("string", s.NO_TEXT))

    def _items(self, select: ast.XPath, env: Env) -> Value:
        """For passing on or copying, which needs no look inside a variable's content."""
        if isinstance(select.tree, x.VarRef):
            return self.evaluator.variable(select.tree.name, env)
        return self.evaluator.select(select, env)

    def template(self, template: ast.Template, env: Env, arguments: Mapping[QName, Value]) -> Output:
        for param in template.params:
            given = UNKNOWN if param.tunnel else arguments.get(param.name)
            env = env.bind(param.name, self._typed(given, param) if given else self.variable(param, env))
        if not template.body:
            return r.one(
                g.Cause(template, lambda: f"the template at {template.site.location} writes nothing")
            )
        written = self._body(template.body, env)
        if template.type and isinstance(template.type.item, QName):
            return g.text(template, s.ANY)
        return written

    def _body(self, body: ast.Body, env: Env, cases: int = _MOST_CASES) -> Output:
        parts, body = [], traversal.code(body)
        for at, instruction in enumerate(body):
            if isinstance(instruction, ast.Variable):
                env = env.bind(instruction.name, self.variable(instruction, env))
            elif cases and (outcomes := self._related_cases(body[at:], env)):
                parts.append(r.choice(self._body(body[at:], inner, cases - 1) for inner in outcomes))
                break
            else:
                parts.append(self._instruction(instruction, env))
        return r.sequence(parts)

    def _related_cases(self, body: ast.Body, env: Env) -> list[Env]:
        """The outcomes of the first instruction's test, if they settle that of a later one."""
        guard = _guard(body[0])
        later = [found for instruction in body[1 : 1 + _LOOK_AHEAD] if (found := _guard(instruction))]
        if not guard or not later:
            return []
        holds, fails = self._outcomes(guard, env)
        if not holds or not fails:
            return []
        related = (
            [bool(one) for one in self._outcomes(other, holds)]
            != [bool(one) for one in self._outcomes(other, fails)]
            for other in later
        )
        return [holds, fails] if any(related) else []

    def _outcomes(self, test: ast.XPath, env: Env) -> tuple[Env | None, Env | None]:
        return self._split(test.tree, env._replace(scope=test.site.scope))

    def _instruction(self, node: ast.Instruction, env: Env) -> Output:
        self._graph.spend()
        evaluator, dispatcher = self.evaluator, self._dispatcher
        match node:
            case ast.Text():
                return constructors.text(node, constructors.template_string(evaluator, node.value, env))
            case ast.ValueOf():
                return constructors.text(
                    node, self._string(node.content, env, node.site.scope.semantics.xpath1)
                )
            case ast.Number():
                return g.text(node, constructors.number_string(node, self._is_element(env.focus)))
            case ast.LiteralElement():
                sets = self._attribute_sets(node.attribute_sets, env)
                return constructors.literal_element(evaluator, node, env, sets, self._body(node.body, env))
            case ast.Element():
                content = r.sequence(
                    (self._attribute_sets(node.attribute_sets, env), self._body(node.body, env))
                )
                return constructors.computed_element(evaluator, node, env, content, self._graph)
            case ast.Attribute():
                value = self._string(node.content, env)
                return constructors.computed_attribute(evaluator, node, env, value, self._graph)
            case ast.Leaf(kind="comment" | "processing-instruction"):
                return r.one(g.Remark(node, node.kind.replace("-", " ")))
            case ast.Document():
                return g.document(self._body(node.body, env))
            case ast.Copy(select=None):
                return self._copy(node, env)
            case ast.Copy(select=ast.XPath() as select):
                return self._each(select, (), env, lambda item: self._copy(node, env.visiting(item)))
            case ast.CopyOf():
                return self.copier.items(node, self._items(node.select, env), node.copy_namespaces)
            case ast.Sequence() | ast.Break():
                return self._content(node.content, env)
            case ast.Choose():
                return self._choose(node, env)
            case ast.ForEach():
                return self._for_each(node, env)
            case ast.ApplyTemplates():
                rules = self._program.rules(env.mode if node.mode == CURRENT_MODE else node.mode)
                arguments = dispatcher.arguments(node.params, env)
                return self._each(
                    node.select, node.sorts, env, lambda i: dispatcher.apply(node, rules, i, arguments)
                )
            case ast.CallTemplate():
                inherited = env if self._program.scopes.continues_by_name else env._replace(rule=None)
                arguments = dispatcher.arguments(node.params, env)
                return dispatcher.call(self._sheet.named_templates[node.name], inherited, arguments)
            case ast.NextMatch() if env.rule:
                rules = self._program.rules(env.mode).after(env.rule, node.imports_only)
                return dispatcher.apply(node, rules, env.focus, dispatcher.arguments(node.params, env))
            case ast.Message():
                stops = node.terminate and (node.terminate.constant or "").strip() in ("yes", "true", "1")
                return r.NEVER if stops else r.EMPTY
        return self._later_instruction(node, env)

    def _later_instruction(self, node: ast.Instruction, env: Env) -> Output:
        """Those of XSLT 2.0 and 3.0 that decide at run time how often their content runs."""
        match node:
            case ast.ForEachGroup():
                items = self.evaluator.select(node.select, env)
                env = env.narrow(CURRENT_GROUP, r.plus(r.any_of(items.symbols)))
                keyed = node.method != "group-by" or self._all_have_keys(items, node.key, env)
                firsts = r.repeated(r.any_of(items.symbols), bool(items.least and keyed), r.MANY)
                return r.substitute(firsts, lambda item: self._body(node.body, env.visiting(item)))
            case ast.AnalyzeString():
                bodies = (node.matching, node.non_matching)
                return r.star(r.choice(self._body(body, env.visiting(STRING)) for body in bodies))
            case ast.Iterate():
                items = self.evaluator.select(node.select, env)
                for param in node.params:
                    env = env.bind(param.name, self._typed(UNKNOWN, param))
                rounds = r.substitute(
                    r.shuffled(items, merging=True), lambda i: self._body(node.body, env.visiting(i))
                )
                return r.sequence(
                    (rounds, r.optional(self._content(node.completion, env)) if node.completion else r.EMPTY)
                )
            case ast.NextIteration():
                return r.EMPTY
            case ast.PerformSort(content=ast.Content(select=ast.XPath() as select)):
                return self._each(select, node.sorts, env, lambda item: self.copier.deep(node, item))
            case ast.SourceDocument():
                return self._body(node.body, env.visiting(Node(OTHER_ROOT)))
            case ast.Try():
                return r.choice(
                    self._content(one, env) for one in (node.content, *(c for _, c in node.catches))
                )
        return r.one(g.Opaque(node, node.site.tag))

    def _all_have_keys(self, items: Value, key: ast.XPath, env: Env) -> bool:
        return all(self.evaluator.select(key, env.visiting(item)).least for item in items.symbols)

    def _content(self, content: ast.Content, env: Env) -> Output:
        if content.select:
            return self.copier.items(content, self._items(content.select, env))
        return self._body(content.body, env)

    def _string(self, content: ast.Content, env: Env, first_only: bool = False) -> s.Strings:
        if content.select:
            return constructors.selected_string(
                self.evaluator, content.select, env, first_only and not content.separator
            )
        if content.separator:
            return s.ANY
        found = self._graph.string(self._body(content.body, env))
        return found if found.samples else s.ANY

    def _choose(self, node: ast.Choose, env: Env) -> Output:
        options = []
        left: Env | None = env
        for test, body in node.branches:
            if left:
                holds, left = self._outcomes(test, left)
                options.append(self._body(body, holds) if holds else r.NEVER)
        if left:
            cause = g.Cause(test, lambda: f"the test at {test.site.location} can be false")
            options.append(self._body(node.otherwise, left) if node.otherwise else r.one(cause))
        return r.choice(options)

    def _for_each(self, node: ast.ForEach, env: Env) -> Output:
        def run(first: bool | None, item: Item) -> Output:
            return self._body(node.body, env.visiting(item)._replace(first=first))

        tests = (test for one in node.body if isinstance(one, ast.Choose) for test, _ in one.branches)
        if not any(uses_position(test.tree) for test in tests):
            return self._each(node.select, node.sorts, env, partial(run, None))
        items = self._sorted(node.select, node.sorts, env)
        return self._explained(node.select, items, env, r.substitute_by_place(items, run))

    def _each(
        self, select: ast.XPath, sorts: Iterable[ast.Sort], env: Env, run: Callable[[Item], Output]
    ) -> Output:
        items = self._sorted(select, sorts, env)
        return self._explained(select, items, env, r.substitute(items, run))

    def _sorted(self, select: ast.XPath, sorts: Iterable[ast.Sort], env: Env) -> Value:
        items = self.evaluator.select(select, env)
        return r.shuffled(items) if sorts else items

    def _explained(self, select: ast.XPath, items: Value, env: Env, written: Output) -> Output:
        if items.least:
            return written
        cause = g.Cause(select, lambda: self._why_empty(select, env), env.focus)
        return r.choice((r.one(cause), written))

    def _why_empty(self, select: ast.XPath, env: Env) -> str:
        what = f'"{select.site.value}"' if select.site.attribute else select.site.tag
        reason = f"{what} at {select.site.location} can select nothing"
        fails = self._outcomes(select, env)[1]
        if not fails or not isinstance(fails.focus, Node) or not _is_plain_step(select.tree):
            return reason
        instance = empty_instance(self._navigator, fails.focus)
        return f"{reason}: {instance} is valid input" if instance else reason

    def _is_element(self, item: Item) -> bool:
        return isinstance(item, Node) and self._navigator.schema.types[item.type].kind == "element"

    def _copy(self, node: ast.Copy, env: Env) -> Output:
        def inside() -> Output:
            sets = self._attribute_sets(node.attribute_sets if self._is_element(env.focus) else (), env)
            return r.sequence((sets, self._body(node.body, env)))

        return self.copier.shallow(node, env.focus, inside, node.copy_namespaces)

    def _attribute_sets(self, names: Iterable[QName], env: Env) -> Output:
        env = env._replace(variables={}, known={})
        return r.sequence(
            r.sequence((self._attribute_sets(used, env), self._body(body, env)))
            for name in names
            for used, body in self._sheet.attribute_sets[name].parts
        )


def _guard(instruction: ast.Instruction) -> ast.XPath | None:
    """The expression whose truth decides whether the instruction writes anything."""
    match instruction:
        case ast.Choose(branches=((test, _), *_)):
            return test
        case ast.ForEach(select=select) | ast.ApplyTemplates(select=select) | ast.CopyOf(select=select):
            return select if isinstance(select.tree, x.Step) or _is_plain_step(select.tree) else None
    return None


def _is_plain_step(expr: x.Expr) -> bool:
    if isinstance(expr, x.Chain) and expr.op == "|":
        return all(map(_is_plain_step, expr.operands))
    return isinstance(expr, x.Step) and expr.axis in ("child", "attribute") and not expr.predicates
