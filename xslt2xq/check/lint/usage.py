"""What is declared but never used, and what is passed but never declared."""

from __future__ import annotations

from collections.abc import Iterator

from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.rules import Rule, RuleSet
from xslt2xq.check.findings import Finding, warning
from xslt2xq.check.lookups import modes_with_rules
from xslt2xq.diagnostics import did_you_mean
from xslt2xq.xpath.names import XSL, QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import ALL_MODES, CURRENT_MODE, UNNAMED_MODE

_NOUNS = {
    ast.Function: "function",
    ast.Key: "key",
    ast.AttributeSet: "attribute set",
    ast.Accumulator: "accumulator",
}


class Usage:
    def __init__(self, program: Program, flow: Flow, complete: bool) -> None:
        """After a static error the AST is not `complete`, and may have lost the only use of a name."""
        self._program, self._sheet, self._flow, self._complete = program, program.sheet, flow, complete
        self._nodes = [node for unit in self._sheet.units() for node in traversal.walk(unit)]
        self._is_package = self._sheet.site.tag.rpartition(":")[2] == "package"
        """Then other stylesheets may use what it declares."""
        self._applied = {rules.mode for rules in flow.offered}
        modules = () if complete else {node.site.scope.module for node in (self._sheet, *self._nodes)}
        self._source = "\n".join(line for module in modules for line in module.lines())

    def findings(self, shadowed: set[Rule]) -> Iterator[Finding]:
        """Adds to `shadowed` the rules that it reports, so that no later stage reports them again."""
        yield from () if self._is_package else self._declarations()
        yield from self._variables()
        yield from self._rules(shadowed) if self._complete and not self._is_package else ()
        for node in self._nodes:
            if isinstance(node, ast.ApplyTemplates) and self._complete:
                yield from self._mode_without_rules(node)
            if isinstance(node, ast.ApplyTemplates | ast.CallTemplate | ast.NextMatch) and node.params:
                yield from self._stray_parameters(node)

    def _is_lone(self, name: QName) -> bool:
        return self._complete or self._source.count(name.local) <= 1

    def _declarations(self) -> Iterator[Finding]:
        called = {node.name for node in self._nodes if isinstance(node, ast.CallTemplate)}
        for name, template in self._sheet.named_templates.items():
            if (
                template not in self._flow.focus
                and not template.match
                and name.uri != XSL
                and self._is_lone(name)
            ):
                hint = "only templates that never run call it" if name in called else None
                yield warning(
                    "unused-template", template.site, f"the template {name.lexical} is never used", hint
                )
        for unit in self._sheet.units():
            noun = _NOUNS.get(type(unit))
            if noun and unit.name and unit not in self._flow.focus and self._is_lone(unit.name):
                yield warning(
                    "unused-declaration", unit.site, f"the {noun} {unit.name.lexical} is never used"
                )

    def _variables(self) -> Iterator[Finding]:
        passed = {
            param
            for node in self._nodes
            if isinstance(node, ast.ApplyTemplates | ast.CallTemplate | ast.NextMatch | ast.NextIteration)
            for param in node.params
        }
        passed |= {node.value for node in self._nodes if isinstance(node, ast.FunctionResult)}
        passed |= set(self._sheet.variables.values() if self._is_package else ())
        for node in self._nodes:
            if not isinstance(node, ast.Variable) or node in passed or node in self._program.scopes.used:
                continue
            if self._is_lone(node.name) and not self._may_be_static(node):
                noun = "parameter" if node.is_param else "variable"
                yield warning(f"unused-{noun}", node.site, f"the {noun} ${node.name.lexical} is never used")

    def _may_be_static(self, variable: ast.Variable) -> bool:
        """A use in `use-when` or in a shadow attribute is gone by the time there is an AST."""
        if self._sheet.variables.get(variable.name) is not variable or variable.site.scope.version < 3:
            return False
        modules = {node.site.scope.module for node in self._nodes}
        lines = (line for module in modules for line in module.lines())
        own = variable.site.scope.module.lines()[variable.site.line - 1 : variable.site.line + 3]
        return "static" in "".join(own) and any(f"${variable.name.lexical}" in line for line in lines)

    def _rules(self, shadowed: set[Rule]) -> Iterator[Finding]:
        dead = {rule.template for rule in shadowed}
        reported: set[QName] = set()
        for template in self._sheet.templates:
            for mode in template.modes:
                if mode not in self._applied | reported | {ALL_MODES}:
                    reported.add(mode)
                    name = "the unnamed mode" if mode == UNNAMED_MODE else f"the mode {mode.lexical}"
                    hint = did_you_mean(mode, self._applied - {UNNAMED_MODE})
                    yield warning("unused-mode", template.site, f"{name} is never used", hint)
            active = not self._applied.isdisjoint(template.modes) or ALL_MODES in template.modes
            if template.match and active and template not in self._flow.focus and template not in dead:
                message = "this rule never fires: no xsl:apply-templates that runs selects a node for it"
                shadowed.update(
                    r for m in template.modes for r in self._program.rules(m).rules if r.template is template
                )
                yield warning("unused-template", template.match.site, message)

    def _mode_without_rules(self, node: ast.ApplyTemplates) -> Iterator[Finding]:
        mode = node.mode
        if (
            mode not in (UNNAMED_MODE, CURRENT_MODE, *self._sheet.modes)
            and not self._program.rules(mode).rules
        ):
            message = f"the mode {mode.lexical} has no rules, so only the built-in ones run"
            yield warning("empty-mode", node.site, message, did_you_mean(mode, modes_with_rules(self._sheet)))

    def _stray_parameters(
        self, node: ast.ApplyTemplates | ast.CallTemplate | ast.NextMatch
    ) -> Iterator[Finding]:
        if isinstance(node, ast.CallTemplate):
            called = self._sheet.named_templates.get(node.name)
            called = (
                called if node.site.scope.semantics.xpath1 else None
            )  # later versions make it a static error
            targets, whom = [called] if called else None, f"the template {node.name.lexical} does not declare"
        else:
            known = self._complete and node in self._flow.selections
            targets, whom = self._targets(node) if known else None, "no rule that can fire here declares"
        everyone = self._sheet.templates if self._complete else None
        for param in node.params:
            pool = everyone if param.tunnel else targets
            declared = {
                one.name for template in pool or () for one in template.params if one.tunnel == param.tunnel
            }
            if pool is not None and param.name not in declared:
                subject = "no template declares the tunnel" if param.tunnel else f"{whom} the"
                message = f"{subject} parameter {param.name.lexical}"
                yield warning("undeclared-parameter", param.site, message, did_you_mean(param.name, declared))

    def _targets(self, node: ast.Instruction) -> list[ast.Template]:
        found: list[Rule] = []
        for rules, items in self._flow.selections[node].items():
            for bucket in rules.buckets(items):
                found += bucket.rules
                if bucket.falls_through and bucket.kind in ("element", "document-node", "value"):
                    found += self._after_built_in(rules)
        return [rule.template for rule in found]

    def _after_built_in(self, rules: RuleSet) -> tuple[Rule, ...]:
        """A built-in rule hands its parameters on."""
        return self._program.rules(rules.mode).rules
