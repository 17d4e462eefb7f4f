"""Which templates can tell the position or size of their focus, and so how their nodes were selected."""

from __future__ import annotations

from collections.abc import Iterable

from xslt2xq.analysis.program import Program
from xslt2xq.analysis.references import arity, uses_position
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, traversal


class Positions:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._modes: dict[QName, bool] = {}

    def used_by(self, template: ast.Template) -> bool:
        return self._used([template], all_rules=False)

    def used_in(self, mode: QName) -> bool:
        if mode not in self._modes:
            templates = (rule.template for rule in self._program.rules(mode).rules)
            self._modes[mode] = self._used(templates, all_rules=True)
        return self._modes[mode]

    def _used(self, templates: Iterable[ast.Template], *, all_rules: bool) -> bool:
        """Among all the rules of a mode, xsl:next-match leads to no other."""
        pending: list[ast.Located] = list(dict.fromkeys(templates))
        seen = set(pending)
        while pending:
            node = pending.pop()
            if isinstance(node, ast.XPath):
                if self._asks(node):
                    return True
            elif isinstance(node, ast.NextMatch) and not all_rules:
                return True
            else:
                called = [unit for unit in self._called(node) if unit not in seen]
                seen.update(called)
                pending += (*called, *_with_the_same_focus(node))
        return False

    def _asks(self, xpath: ast.XPath) -> bool:
        """EXSLT's functions keep their caller's focus."""
        calls, functions = self._program.scopes.references(xpath.tree).calls, self._program.sheet.functions
        own = (functions.get((call.name, arity(call))) for call in calls)
        return bool(calls) and (uses_position(xpath.tree) or any(one and one.exslt for one in own))

    def _called(self, node: ast.Located) -> list[ast.Located]:
        sheet = self._program.sheet
        if isinstance(node, ast.CallTemplate):
            return [sheet.named_templates[node.name]]
        if isinstance(node, ast.AttributeSet):
            return [sheet.attribute_sets[name] for used, _ in node.parts for name in used]
        return [sheet.attribute_sets[name] for name in getattr(node, "attribute_sets", ())]


def _with_the_same_focus(node: ast.Located) -> Iterable[ast.Located]:
    match node:
        case ast.Template():
            return (*node.params, *node.body)
        case ast.ForEach():
            return (node.select, *node.sorts)
        case ast.Sort():
            return node.options.values()
    return traversal.parts(node)
