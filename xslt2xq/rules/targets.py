"""Sets of nodes, told apart by kind and name, and the kinds that each rule can act on."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from xslt2xq.rules import nodes as r
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName

ELEMENT, ATTRIBUTE, TEXT, COMMENT = "element", "attribute", "text", "comment"
INSTRUCTION, DOCUMENT = "processing-instruction", "document-node"
CHILD_KINDS = (ELEMENT, TEXT, COMMENT, INSTRUCTION)
KINDS = (*CHILD_KINDS, ATTRIBUTE, DOCUMENT)

_PLURALS = {
    ELEMENT: "elements",
    TEXT: "text",
    COMMENT: "comments",
    INSTRUCTION: "processing instructions",
    ATTRIBUTE: "attributes",
    DOCUMENT: "the document",
}


class Nodes(NamedTuple):
    """None is any name."""

    kind: str
    name: QName | None = None
    parent: QName | None = None

    def meets(self, other: Nodes) -> bool:
        return all(one is None or two is None or one == two for one, two in zip(self, other, strict=True))


ANYTHING = frozenset(Nodes(kind) for kind in KINDS)


def meet(these: Iterable[Nodes], those: Iterable[Nodes]) -> bool:
    others = tuple(those)
    return any(one.meets(other) for one in these for other in others)


def stepped(step: x.Step, focus: Iterable[Nodes]) -> frozenset[Nodes]:
    """What a step can select from these nodes, whatever its predicates."""
    found: set[Nodes] = set()
    for origin in focus:
        if step.axis.endswith("self"):
            found.add(origin)
        match step.axis:
            case "child":
                found |= {Nodes(kind, None, origin.name) for kind in CHILD_KINDS}
            case "attribute":
                found.add(Nodes(ATTRIBUTE, None, origin.name))
            case "following-sibling" | "preceding-sibling":
                found |= {Nodes(kind, None, origin.parent) for kind in CHILD_KINDS}
            case "parent":
                found |= {Nodes(ELEMENT, origin.parent), Nodes(DOCUMENT)}
            case "ancestor" | "ancestor-or-self":
                found |= {Nodes(ELEMENT), Nodes(DOCUMENT)}
            case "descendant" | "descendant-or-self" | "following" | "preceding":
                found |= {Nodes(kind) for kind in CHILD_KINDS}
    name, kind = step.test.name, step.test.kind
    return frozenset(
        nodes._replace(name=name or nodes.name)
        for nodes in found
        if kind in ("node", nodes.kind) and (not name or nodes.name in (None, name))
    )


def selected(pattern: x.Expr, focus: frozenset[Nodes] = ANYTHING) -> frozenset[Nodes]:
    match x.unparenthesized(pattern):
        case x.Step("child", x.NodeTest("document-node")) | x.Symbol("/"):
            return frozenset({Nodes(DOCUMENT)})
        case x.Step() as step:
            return stepped(step, focus)
        case x.Path(left, right):
            return selected(right, selected(left, focus))
        case x.Chain("|", operands):
            return frozenset(nodes for operand in operands for nodes in selected(operand, focus))
        case x.Filter(base, _) | x.Binary(_, base, _):
            return selected(base, focus)
        case x.Call(name) if name.local.endswith("id"):
            return frozenset({Nodes(ELEMENT)})
    return ANYTHING


def selected_kinds(selector: r.Expression) -> set[str]:
    return {nodes.kind for nodes in selected(selector.tree)}


def applicable_kinds(rule: r.Edit) -> tuple[str, ...]:
    match rule:
        case r.Delete():
            return (*CHILD_KINDS, ATTRIBUTE)
        case r.Rename():
            return ELEMENT, ATTRIBUTE, INSTRUCTION
        case r.Unwrap() | r.Set():
            return (ELEMENT,)
        case r.Wrap():
            return (*CHILD_KINDS, DOCUMENT)
        case r.Insert():
            return (ELEMENT, DOCUMENT) if rule.inside else CHILD_KINDS
        case r.Replace():
            return (*CHILD_KINDS, ATTRIBUTE)
    raise AssertionError(rule)


def acted_on(rule: r.Edit) -> frozenset[Nodes]:
    """A rule leaves alone the other kinds that its selector matches."""
    return frozenset(nodes for nodes in selected(rule.selector.tree) if nodes.kind in applicable_kinds(rule))


def misfit(rule: r.Edit) -> tuple[str, str] | None:
    """A message and a hint, if the selector matches nothing that the rule can act on."""
    if acted_on(rule):
        return None
    verb = f"insert {rule.place}" if isinstance(rule, r.Insert) else type(rule).__name__.lower()
    kinds = selected_kinds(rule.selector)
    found = " and ".join(_PLURALS[kind] for kind in KINDS if kind in kinds) or "what this selects"
    return (
        f"{verb} cannot act on {found}",
        f"it acts on {', '.join(map(_PLURALS.__getitem__, applicable_kinds(rule)))}",
    )
