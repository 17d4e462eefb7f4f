"""The rule that makes the whole result, if the source has the root element that the stylesheet expects."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.program import Program
from xslt2xq.xpath import nodes as x
from xslt2xq.xslt import ast, traversal


def outer_rule(program: Program) -> tuple[ast.Template, x.Step] | None:
    """One such as `match="/report"`, with the step to that element."""
    rules = program.rules(program.initial_mode)
    anchored = [(rule, step) for rule in rules.rules if (step := _step_from_root(rule.pattern.tree))]
    if len(anchored) != 1 or program.initial_template or rules.settings != ast.Mode():
        return None
    ((rule, step),) = anchored
    (own,) = rules.buckets(t.passing(t.Type(t.ELEMENT), step.test))[:1]
    (document,) = rules.buckets(t.Type(t.DOCUMENT))
    beside = rules.buckets(t.Type(t.COMMENT | t.INSTRUCTION))
    if own.partial or own.rules[0] is not rule or any(bucket.rules for bucket in beside):
        return None
    return (rule.template, step) if all(_passes_on(one.template, program) for one in document.rules) else None


def _step_from_root(pattern: x.Expr) -> x.Step | None:
    match pattern:
        case x.Path(x.Symbol("/"), x.Step("child", x.NodeTest("element") as test, ()) as step) if test.name:
            return step
    return None


def _passes_on(template: ast.Template, program: Program) -> bool:
    match traversal.code(template.body):
        case [ast.ApplyTemplates(select=select, mode=mode)]:
            return select.tree == x.CHILDREN and mode == program.initial_mode
    return False
