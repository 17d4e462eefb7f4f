"""Skip the walk through a tree where a mode's rules make it needless."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.rules import Bucket, Rule, RuleSet
from xslt2xq.codegen.stage import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal

_MOST_PATHS = 4
_CHILDREN = t.Type(t.CHILD, origins=t.ANYWHERE)


def below(rules: RuleSet, frame: Frame) -> x.Expr | None:
    """What the built-in rules would reach below the current node, if they write nothing on the way.

    built-in walk, <template match="row[id = 7]">, <template match="text()"/>   ->   outermost($node//row[id = 7])
    """
    if (
        rules.settings.on_no_match != "text-only-copy"
        or rules.settings.typed
        or not frame.stage.program.pure_xslt1
    ):
        return None
    wanted: list[Rule] = []
    for bucket in rules.buckets(_CHILDREN):
        if bucket.name:
            wanted += bucket.rules
        elif not _is_silent(bucket):
            return None
    if len(wanted) > _MOST_PATHS or any(
        rule.condition.counts_siblings or _is_contextual(rule, frame) for rule in wanted
    ):
        return None
    paths = [frame.at(rule.pattern.site).lower(rule.condition.on("descendant")) for rule in wanted]
    return b.fn("outermost", b.union(paths)) if paths else x.EMPTY


def _is_silent(bucket: Bucket) -> bool:
    if bucket.kind == "element":
        return not bucket.rules
    return not any(rule.template.body for rule in bucket.rules) and not (
        bucket.kind == "text" and bucket.falls_through
    )


def _is_contextual(rule: Rule, frame: Frame) -> bool:
    """Whether the rule could tell a path from the walk: by current(), or by its position among siblings."""
    program = frame.stage.program
    if program.scopes.references(rule.pattern.tree).calls_function("current"):
        return True
    return program.may_use_position(rule.template)


def copies_whole(rules: RuleSet, items: t.Type) -> bool:
    """Whether nothing but the identity rule can fire, on these nodes and on all below them."""
    everything = items.join(t.Type(t.CHILD | t.ATTRIBUTE))._replace(names=None)
    if not items.only(t.CHILD | t.ATTRIBUTE | t.DOCUMENT) or rules.settings.typed:
        return False
    for bucket in rules.buckets(everything):
        if not all(_is_identity(rule.template, rules) for rule in bucket.rules):
            return False
        copied = rules.settings.on_no_match in ("shallow-copy", "deep-copy")
        copied |= rules.settings.on_no_match == "text-only-copy" and bucket.kind in ("text", "document-node")
        if bucket.falls_through and not copied:
            return False
    return True


def _is_identity(template: ast.Template, rules: RuleSet) -> bool:
    match traversal.code(template.body):
        case [
            ast.Copy(select=None, attribute_sets=(), copy_namespaces=True, inherit_namespaces=True, body=body)
        ]:
            steps = [
                step for instruction in traversal.code(body) for step in _applied_steps(instruction, rules)
            ]
            return steps == ["attribute", "child"] and not template.type and not template.params
    return False


def _applied_steps(instruction: ast.Instruction, rules: RuleSet) -> list[str]:
    """The axes whose every node the instruction hands to the same mode."""
    if not isinstance(instruction, ast.ApplyTemplates) or instruction.sorts or instruction.params:
        return ["other"]
    if instruction.mode not in (rules.mode, "#current"):
        return ["other"]
    tree = x.unparenthesized(instruction.select.tree)
    parts = (
        tree.operands
        if isinstance(tree, x.Chain) and tree.op == "|"
        else tree.items
        if isinstance(tree, x.Sequence)
        else (tree,)
    )
    whole = {x.Step("child", x.ANY_NODE): "child"}
    whole |= {x.Step("attribute", test): "attribute" for test in (x.ANY_NODE, x.NodeTest("attribute"))}
    axes = [whole.get(part, "other") if isinstance(part, x.Step) else "other" for part in parts]
    return sorted(axes) if isinstance(tree, x.Chain) else axes
