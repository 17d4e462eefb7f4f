"""Write what a person would, and drop code that gives nothing. No rewrite here changes a result.

text { "(" }, text { string($v) }, text { ")" }   ->   text { "(" || $v || ")" }
ancestor::node()[self::section]                   ->   ancestor::section
if ($a) then rt:string($b) else rt:string($c)     ->   rt:string(if ($a) then $b else $c)
for $name in $names[@kind/() = "PTR"] return ()   ->   ()
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.layout import MAPPERS
from xslt2xq.xpath.names import FN, MAP, RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import map_branches
from xslt2xq.xquery.start_tags import may_fail

_LEAVES = frozenset({x.Literal, x.VarRef, x.Symbol, q.Characters})
_CONVERSIONS = frozenset(
    QName(RUNTIME, name) for name in ("string", "to-string", "to-number", "copy-of", "link", "format-numbers")
)
_MOST_OPERANDS = 50
"""An engine's parser may recurse along a longer chain."""


def tidy(module: q.Module) -> q.Module:
    return module.rewritten(_rewrite)


def _rewrite(node: Any) -> Any:
    if (kind := type(node)) in _LEAVES:
        return node
    node = MAPPERS[kind](node, _rewrite)
    return _RULES[kind](node) if kind in _RULES else node


def _sequence(node: x.Sequence) -> x.Expr:
    if len(node.items) < 2:
        return node
    kept: list[x.Expr] = []
    for item in node.items:
        last = kept[-1] if kept else None
        if isinstance(last, q.Constructor) and isinstance(item, q.Constructor) and _may_merge(last, item):
            kept[-1] = replace(last, content=_joined((last.content, item.content)))
        elif not b.is_empty(item):
            kept.append(item)
    return node if len(kept) == len(node.items) else b.sequence(kept)


def _may_merge(*texts: q.Constructor) -> bool:
    """What may fail keeps a line of its own, by which an error finds its place in the stylesheet."""
    if not all(text.merges for text in texts):
        return False
    return any(isinstance(text.content, x.Literal) for text in texts) or not any(map(may_fail, texts))


def _joined(parts: Iterable[x.Expr]) -> x.Expr:
    kept: list[x.Expr] = []
    for part in parts:
        for one in part.operands if isinstance(part, x.Chain) and part.op == "||" else (_atomized(part),):
            if (
                kept
                and isinstance(kept[-1], x.Literal)
                and isinstance(one, x.Literal)
                and _are_text(kept[-1], one)
            ):
                kept[-1] = x.Literal(kept[-1].value + one.value)
            else:
                kept.append(one)
    if len(kept) > _MOST_OPERANDS:
        return b.fn("concat", *kept)
    return x.Chain("||", tuple(kept)) if len(kept) > 1 else kept[0]


def _are_text(*literals: x.Literal) -> bool:
    return all(literal.type == "string" for literal in literals)


def _atomized(value: x.Expr) -> x.Expr:
    """Without the compiler's own string(), for a place that makes a string of its operand anyway."""
    if isinstance(value, x.Call) and value.origin is None and b.is_call(value, "string") and value.args:
        return value.args[0]
    return value


def _constructor(node: q.Constructor) -> x.Expr:
    match node.kind, node.computed_name:
        case "attribute", x.Call(_, [x.Literal(""), local]) as name if b.is_call(name, "QName") and b.is_call(
            local, "local-name"
        ):
            node = replace(node, computed_name=local)
    if (node.merges or node.kind == "attribute") and (bare := _atomized(node.content)) is not node.content:
        return replace(node, content=bare)
    return node


def _attribute(node: q.DirectAttribute) -> q.DirectAttribute:
    return x.map_children(node, _atomized)


def _call(node: x.Call) -> x.Expr:
    if node.origin is None and b.is_call(node, "concat") and not node.is_partial:
        return _joined(node.args)
    if b.is_call(node, "not"):
        return b.not_(_condition(node.args[0]))
    return node


def _condition(test: x.Expr) -> x.Expr:
    if isinstance(test, x.Call) and b.is_call(test, "boolean"):
        return test.args[0]
    return b.FALSE if b.is_empty(test) else test


def _if(node: x.If) -> x.Expr:
    test, then, otherwise = _condition(node.test), node.then, node.otherwise
    if b.is_empty(otherwise):
        if b.is_empty(then) and _is_inert(test):
            return x.EMPTY
        if isinstance(test, x.Call) and b.is_call(test, "contains", MAP) and then == b.get(*test.args):
            return then
    if b.is_call(then, "true") and b.is_call(otherwise, "false"):
        return test if isinstance(test, x.Chain) and test.op in ("and", "or") else b.fn("boolean", test)
    return _one_call(test, then, otherwise) or b.if_(test, then, otherwise)


def _one_call(test: x.Expr, then: x.Expr, otherwise: x.Expr) -> x.Expr | None:
    """For branches that differ only in what they convert."""
    if type(then) is not type(otherwise):
        return None
    if type(then) is q.Constructor and type(otherwise) is q.Constructor:
        alike = then.kind == otherwise.kind == "text" and then.merges == otherwise.merges
        inner = _one_call(test, then.content, otherwise.content) if alike else None
        return replace(then, content=inner) if inner else None
    if type(then) is not x.Call or type(otherwise) is not x.Call or then.name not in _CONVERSIONS:
        return None
    if then.name != otherwise.name or then.args[1:] != otherwise.args[1:]:
        return None
    return replace(then, args=(b.if_(test, then.args[0], otherwise.args[0]), *then.args[1:]))


def _switch(node: q.Switch) -> x.Expr:
    """A case has no need to ask again what kind of node it has."""

    def known(result: x.Expr, types: tuple[x.SequenceType, ...]) -> x.Expr:
        if isinstance(result, q.Switch) and result.operand == node.operand and result.cases[0].types == types:
            return result.cases[0].result
        plain = isinstance(result, x.If | q.Commented)
        return map_branches(result, lambda branch: known(branch, types)) if plain else result

    if not isinstance(node.operand, x.VarRef) or not node.cases[0].types:
        return node
    return replace(node, cases=tuple(replace(one, result=known(one.result, one.types)) for one in node.cases))


def _flwor(node: x.Flwor) -> x.Expr:
    loops_over_nothing = any(isinstance(one, x.For) and b.is_empty(one.value) for one in node.clauses)
    return x.EMPTY if loops_over_nothing or (b.is_empty(node.result) and _is_inert(node)) else node


def _is_inert(node: x.Expr) -> bool:
    """Whether it calls nothing that could write a message or raise an error of XSLT's."""
    return all(one.name.uri == FN and one.origin is None for one in x.walk(node) if isinstance(one, x.Call))


def _path(node: x.Path) -> x.Expr:
    return x.EMPTY if b.is_empty(node.left) or b.is_empty(node.right) else node


def _binary(node: x.Binary) -> x.Expr:
    idle = node.op in x.GENERAL_COMPARISONS and (b.is_empty(node.left) or b.is_empty(node.right))
    return b.FALSE if idle else node


def _step(node: x.Step) -> x.Expr:
    if not node.predicates:
        return node
    if any(b.is_call(one, "false") or b.is_empty(one) for one in node.predicates):
        return x.EMPTY
    first = node.predicates[0]
    if not isinstance(first, x.Step) or first.axis != "self" or first.predicates:
        return node
    wider = node.test in (x.ANY_NODE, x.NodeTest("element"), first.test)
    if wider and first.test.kind == x.principal_kind(node.axis) == "element":
        return x.Step(node.axis, first.test, node.predicates[1:])
    return node


_RULES: dict[type, Callable[[Any], Any]] = {
    x.Sequence: _sequence,
    x.Call: _call,
    x.If: _if,
    q.Switch: _switch,
    x.Flwor: _flwor,
    x.Path: _path,
    x.Step: _step,
    x.Binary: _binary,
    q.Constructor: _constructor,
    q.DirectAttribute: _attribute,
}
