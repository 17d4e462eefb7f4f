"""A stylesheet with its references resolved, its rules ranked and its entry point chosen."""

from __future__ import annotations

from collections import Counter, defaultdict

from xslt2xq.analysis import types as t
from xslt2xq.analysis.function_results import result_of
from xslt2xq.analysis.inference import Env, infer, is_positional
from xslt2xq.analysis.rules import Rule, RuleSet, rank_rules
from xslt2xq.analysis.scopes import resolve
from xslt2xq.analysis.stages.entries import Loader
from xslt2xq.analysis.strings import Strings
from xslt2xq.analysis.types import Type
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.options import Options
from xslt2xq.patterns.reversal import Condition, Reverser
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xpath.transform import GLOBAL_ITEM, PRINCIPAL_TREE
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import ALL_MODES, UNNAMED_MODE, Reporter

_KEY = QName(FN, "key")


class Program:
    def __init__(
        self, sheet: ast.Stylesheet, options: Options, reporter: Reporter, load: Loader | None = None
    ) -> None:
        """`load` reads the stylesheets that transform() calls; without it, nothing is known of them."""
        self.sheet = sheet
        entry = sheet.ports.entry if sheet.ports else options.initial_template
        self.scopes = resolve(sheet, reporter, entry, load)
        principal = sheet.site.scope.semantics
        self.semantics = principal._replace(
            libxslt=self.scopes.for_libxslt,
            fragments=principal.recovers and not self.scopes.beyond_xslt1,
        )
        self.unknown = (
            t.ANY._replace(kinds=t.ITEM | t.FRAGMENT | t.TEXT_FRAGMENT) if self.semantics.fragments else t.ANY
        )
        self.initial_template = self._initial_template(entry)
        self.returns_sequence = not sheet.builds_tree
        self.global_focus = t.SOURCE_DOCUMENT.counted(self.initial_template is not None, False)
        if sheet.context_item.use == "absent":
            self.global_focus = t.EMPTY
        self.global_item = sheet.variables.get(GLOBAL_ITEM)
        """Holds the global context item, where that is not the source."""
        if self.global_item and self.global_focus.kinds:
            self.global_focus = t.ANY.counted(True, False)
        self.namespace_keys = {
            key
            for key in sheet.keys.values()
            if any("namespace" in self.scopes.references(part.match.tree).axes for part in key.parts)
        }
        """Those that may find namespace nodes."""
        self.overloads = Counter(function.name for function in set(sheet.functions.values()))
        self.strings = Strings(sheet, self.scopes, fragments=self.semantics.fragments)
        self._global_types: dict[QName, Type] = {}
        self._result_types: dict[ast.Function, Type] = {}
        self._text_only: dict[ast.Template, bool] = {}
        self._by_mode: dict[QName, list[Rule]] = defaultdict(list)
        self._rule_sets: dict[QName, RuleSet] = {}
        for rule in rank_rules(sheet, self.condition):
            for mode in rule.template.modes:
                self._by_mode[mode].append(rule)
        self.initial_mode = self._initial_mode(options.initial_mode)

    def rules(self, mode: QName) -> RuleSet:
        if mode not in self._rule_sets:
            rules = sorted(
                self._by_mode.get(mode, []) + self._by_mode.get(ALL_MODES, []), key=lambda rule: rule.rank
            )
            self._rule_sets[mode] = RuleSet(mode, self.sheet.modes.get(mode, ast.Mode()), rules)
        return self._rule_sets[mode]

    def condition(self, pattern: ast.XPath, env: Env | None = None) -> Condition:
        """The pattern as a test of one item."""

        def positional(predicate: x.Expr) -> bool:
            inner = (env or Env(self, {}, t.ANY, t.ANY)).moved(t.ANY)
            return is_positional(predicate, inner.versioned(pattern.site.scope.semantics.xpath1))

        return Reverser(positional, self.semantics.fragments).reverse(pattern.tree)

    def variable_type(self, variable: ast.Variable, env: Env) -> Type:
        value = self._value_type(variable, env)
        if value.one(t.TEXT_FRAGMENT) and value.kinds and not variable.is_param:
            return value.among(t.HELD_AS_STRING)
        return value.portable if variable.is_param else value

    def _value_type(self, variable: ast.Variable, env: Env) -> Type:
        select, body = variable.content.select, variable.content.body
        if select:
            value = infer(select.tree, env.versioned(select.site.scope.semantics.xpath1))
            one_tree = value.origins == t.ELSEWHERE and not value.many and value.kinds & t.NODE == value.kinds
            return t.converted(value.among(frozenset({variable})) if one_tree else value, variable.type)
        if variable.type:
            return t.converted(t.ANY if body else t.EMPTY, variable.type)
        if not body:
            return Type(t.STRING)
        if variable in self.strings.held:
            return Type(t.STRING if self.semantics.fragments else t.UNTYPED)
        if not self.semantics.fragments:
            return Type(t.DOCUMENT, origins=frozenset({variable}))
        if variable not in self.strings.used_as_nodes and self.writes_only_text(body):
            return Type(t.TEXT_FRAGMENT, origins=t.ELSEWHERE)
        return Type(t.FRAGMENT, origins=frozenset({variable}))

    def focus_of(self, variable: ast.Variable) -> Type:
        """Of a global variable. Those of a library package have none (section 2.3.2)."""
        return t.EMPTY if variable.site.scope.module.package else self.global_focus

    def global_type(self, name: QName) -> Type:
        if name not in self._global_types:
            self._global_types[name] = self.unknown  # stands if the variable is circular
            if (variable := self.sheet.variables.get(name)) is None:
                return self.unknown
            focus = self.focus_of(variable)
            value = self.variable_type(variable, Env(self, {}, focus, focus))
            if variable.is_param:
                value = t.converted(t.ANY, variable.type).join(value.portable)
            self._global_types[name] = value
        return self._global_types[name]

    def result_type(self, name: QName, arity: int) -> Type | None:
        if name == PRINCIPAL_TREE:
            return Type(t.DOCUMENT, origins=t.ELSEWHERE)
        if name == _KEY and self.namespace_keys:
            return Type(t.TREE_NODE & ~t.DOCUMENT, True, True, None, t.ANYWHERE)
        function = self.sheet.functions.get((name, arity))
        if function is None or not function.exslt:
            return t.converted(self.unknown, function.type) if function else None
        if function not in self._result_types:
            self._result_types[function] = self.unknown  # stands where it calls itself
            env = Env(self, {}, self.unknown.item, self.unknown.item)
            self._result_types[function] = result_of(function, env, self.unknown, self.variable_type)
        return self._result_types[function]

    def writes_only_text(self, body: ast.Body) -> bool:
        for instruction in traversal.code(body):
            match instruction:
                case (
                    ast.Text() | ast.ValueOf() | ast.Number() | ast.Variable() | ast.Message() | ast.Failure()
                ):
                    only = True
                case ast.Choose(branches=branches, otherwise=otherwise):
                    only = all(map(self.writes_only_text, (*(body for _, body in branches), otherwise)))
                case ast.ForEach():
                    only = self.writes_only_text(instruction.body)
                case ast.CallTemplate(name=name) if name in self.sheet.named_templates:
                    only = self._calls_only_text(self.sheet.named_templates[name])
                case _:
                    only = False
            if not only:
                return False
        return True

    def _calls_only_text(self, template: ast.Template) -> bool:
        if template not in self._text_only:
            # Assume so while looking. If that was wrong, forget all that was concluded from it.
            known = len(self._text_only)
            self._text_only[template] = True
            if not self.writes_only_text(template.body):
                while len(self._text_only) > known:
                    self._text_only.popitem()
                self._text_only[template] = False
        return self._text_only[template]

    def _initial_template(self, name: str | None) -> ast.Template | None:
        if name is None:
            return None
        template = self.sheet.named_templates.get(QName.from_clark(name))
        if template is None:
            hint = did_you_mean(name, self.sheet.named_templates)
            raise self.sheet.site.error("XTDE0040", f"there is no template named {name}", hint)
        if template.name in self.sheet.private_templates:
            message = f"the template {name} is private, so a transformation cannot start with it"
            raise template.site.error("XTDE0040", message, 'give it visibility="public"')
        return template

    def _initial_mode(self, name: str | None) -> QName:
        if name is None or name == "#default":
            return self.sheet.site.scope.default_mode
        mode = UNNAMED_MODE if name == "#unnamed" else QName.from_clark(name)
        if mode not in (known := self.sheet.initial_modes()):
            raise self.sheet.site.error(
                "XTDE0045", f"there is no public mode named {name}", did_you_mean(name, known)
            )
        return mode
