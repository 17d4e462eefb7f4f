"""Let neighbouring rules share a pass over the document, where that cannot change the result.

In a shared pass each rule looks at the pass's input. So a rule may join one if nothing that it reads is
changed by a rule that is already there, and if the two can be composed on each node that both match.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from xslt2xq.rules import nodes as r
from xslt2xq.rules.reads import Reads, gives_atoms, looks_outside
from xslt2xq.rules.targets import (
    ANYTHING,
    ATTRIBUTE,
    CHILD_KINDS,
    COMMENT,
    DOCUMENT,
    ELEMENT,
    INSTRUCTION,
    TEXT,
    Nodes,
    acted_on,
    meet,
    selected,
    selected_kinds,
)
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName

Pass = tuple[r.Rule, ...]


def passes(rules: Iterable[r.Rule]) -> list[Pass]:
    found: list[list[_Footprint]] = []
    for footprint in map(_footprint, rules):
        if found and all(_can_share(earlier, footprint) for earlier in found[-1]):
            found[-1].append(footprint)
        else:
            found.append([footprint])
    return [tuple(footprint.rule for footprint in shared) for shared in found]


def matched(rule: r.Rule) -> frozenset[Nodes]:
    """What the rule's templates match."""
    match rule:
        case r.Replace(selector=selector):
            found = selected(selector.tree)
            return found | {Nodes(TEXT, None, nodes.name) for nodes in found if nodes.kind == ELEMENT}
        case r.Edit(selector=selector):
            return selected(selector.tree)
        case r.Rewrite(term=r.Term(name)):
            return frozenset({Nodes(ELEMENT, name)})
    return ANYTHING


def works_around(rule: r.Rule) -> bool:
    """Whether it never looks into the node that it matches, so that another rule can do so."""
    return isinstance(rule, r.Delete | r.Wrap) or (isinstance(rule, r.Insert) and not rule.inside)


def shares_template(earlier: r.Rule, later: r.Rule) -> bool:
    """Whether both edit the very same elements, which one template can then rebuild."""
    return (
        isinstance(earlier, r.Set | r.Insert)
        and isinstance(later, r.Set | r.Insert | r.Rename)
        and not (works_around(earlier) or works_around(later))
        and earlier.selector.text == later.selector.text
        and selected_kinds(earlier.selector) == {ELEMENT}
    )


def is_local(rule: r.Rewrite) -> bool:
    """Whether it needs nothing but the node that it rewrites, and what is below it."""
    return not any(looks_outside(expression.tree) for expression in own_expressions(rule))


def own_expressions(rule: r.Rewrite) -> list[r.Expression]:
    return [*filter(None, [rule.condition]), *r.expressions(rule.result)]


@dataclass
class _Footprint:
    rule: r.Rule
    matched: frozenset[Nodes]
    reads: Reads = field(default_factory=Reads)
    removed: set[Nodes] = field(default_factory=set)
    """Deleted, with all that is below them."""
    altered: set[Nodes] = field(default_factory=set)
    """Made, or given another name or value; by their old names and their new."""
    moved: set[Nodes] = field(default_factory=set)
    """Given another parent; by the old one and the new."""
    changes_text: bool = False
    is_blind: bool = False
    """Of a rewrite: whether it passes on all the children that it does not name, without a look at them."""
    subterms: set[Nodes] = field(default_factory=set)


def _can_share(earlier: _Footprint, later: _Footprint) -> bool:
    first, second = earlier.rule, later.rule
    if isinstance(first, r.Repeat) or isinstance(second, r.Repeat):
        return False
    if isinstance(first, r.Rewrite):
        return _can_follow_rewrite(earlier, later)
    if _disturbs(earlier, later.reads):
        return False
    if not meet(earlier.matched, later.matched) or shares_template(first, second):
        return True
    # A replace that goes into an element takes its text without asking other rules.
    return (works_around(first) or works_around(second)) and not any(
        isinstance(rule, r.Replace) for rule in (first, second)
    )


def _disturbs(earlier: _Footprint, reads: Reads) -> bool:
    return (
        reads.everything
        or (reads.text and earlier.changes_text)
        or (reads.far and any(nodes.kind == ELEMENT for nodes in earlier.removed))
        or meet(earlier.altered, reads.spine | reads.seen)
        or meet(earlier.removed, reads.seen)
        or meet(earlier.moved, reads.placed)
    )


def _can_follow_rewrite(earlier: _Footprint, later: _Footprint) -> bool:
    """The earlier one would get children that the later has rewritten, so it must be unable to tell."""
    match later.rule:
        case r.Rewrite(result=[r.Element(name)]) if earlier.is_blind and not later.reads.everything:
            return not meet(earlier.altered, later.matched) and not meet(
                earlier.subterms, [Nodes(ELEMENT, name)]
            )
    return False


def _footprint(rule: r.Rule) -> _Footprint:
    found = _Footprint(rule, matched(rule))
    if isinstance(rule, r.Rewrite):
        _trace_rewrite(rule, found)
    elif isinstance(rule, r.Edit):
        found.reads.selector(rule.selector.tree)
        _trace_edit(rule, found)
    return found


def _trace_edit(rule: r.Edit, found: _Footprint) -> None:
    targets = acted_on(rule)
    children = [nodes for nodes in targets if nodes.kind in CHILD_KINDS]
    joined_text = {Nodes(TEXT, None, nodes.parent) for nodes in children if nodes.kind != TEXT}
    value: r.Value = ()
    match rule:
        case r.Delete():
            found.removed |= targets
            found.altered |= joined_text
            found.changes_text = bool(children)
        case r.Rename(name=name, attribute_name=attribute_name):
            value = () if isinstance(name, QName) else name
            for nodes in targets:
                new = name if nodes.kind == ELEMENT else attribute_name
                renamed = nodes._replace(name=new if isinstance(new, QName) else None)
                found.altered |= {nodes, renamed}
                if nodes.kind == ATTRIBUTE:  # it takes the place of one that has that name
                    found.reads.seen |= {nodes, renamed}
        case r.Unwrap():
            found.altered |= targets | joined_text | {Nodes(ATTRIBUTE, None, nodes.name) for nodes in targets}
            parents = {name for nodes in targets for name in (nodes.name, nodes.parent)}
            found.moved |= {Nodes(kind, None, parent) for kind in CHILD_KINDS for parent in parents}
        case r.Wrap(wrapper=wrapper):
            found.moved |= {
                nodes._replace(parent=parent) for nodes in targets for parent in (nodes.parent, wrapper.name)
            }
            found.altered |= ANYTHING if Nodes(DOCUMENT) in targets else {Nodes(TEXT, None, wrapper.name)}
            _trace_content((wrapper,), None, targets, found)
        case r.Set(name=name, value=value):
            found.altered |= {Nodes(ATTRIBUTE, name, nodes.name) for nodes in targets}
        case r.Insert(content=content):
            for parent in {nodes.name if rule.inside else nodes.parent for nodes in targets}:
                _trace_content(content, parent, targets, found)
        case r.Replace(replacement=value):
            changed = {nodes for nodes in found.matched if nodes.kind != ELEMENT}
            texts = {nodes for nodes in changed if nodes.kind == TEXT}
            found.altered |= changed
            found.reads.spine |= texts
            found.reads.placed |= texts - targets
            found.changes_text = bool(texts)
    for expression in r.expressions(value):
        found.reads.value(expression.tree, targets)


def _trace_content(
    content: r.Content, parent: QName | None, focus: frozenset[Nodes], found: _Footprint
) -> None:
    for item in content:
        match item:
            case r.Element(name, _, _, attributes, inner):
                found.altered |= {
                    Nodes(ELEMENT, name, parent),
                    *(Nodes(ATTRIBUTE, key, name) for key in attributes),
                }
                for value in attributes.values():
                    for expression in r.expressions(value):
                        found.reads.value(expression.tree, focus)
                _trace_content(inner, name, focus, found)
            case r.Comment() | r.Instruction():
                found.altered.add(
                    Nodes(COMMENT if isinstance(item, r.Comment) else INSTRUCTION, None, parent)
                )
            case r.Expression(tree=tree, role=role) if role != "text" and not gives_atoms(tree):
                found.reads.copy(tree, focus)
                found.altered |= ANYTHING
                found.changes_text = True
            case _:
                if isinstance(item, r.Expression):
                    found.reads.value(item.tree, focus)
                found.altered.add(Nodes(TEXT, None, parent))
                found.changes_text = True


def _trace_rewrite(rule: r.Rewrite, found: _Footprint) -> None:
    """It gets its children from the other rules of the pass, so of the input it reads its own name alone."""
    found.reads.spine |= found.matched
    found.reads.everything = isinstance(rule.term, r.Variable) or not is_local(rule)
    if found.reads.everything:
        return
    names = [term.name for term in r.subterms(rule.term)]
    found.altered |= {Nodes(ELEMENT, name) for name in (*names, *_made(rule.result))}
    children = [variable.name for variable in r.child_variables(rule.term)]
    values = {variable.name for variable in r.attribute_variables(rule.term)}
    looks, passed_on = Reads(values), set[str]()
    copied = [item for item in _flat(rule.result) if isinstance(item, r.Expression) and item.role == "value"]
    for expression in own_expressions(rule):
        tree = expression.tree
        parts = tree.items if isinstance(tree, x.Sequence) else (tree,)
        for part in parts if expression in copied else (tree,):
            if expression in copied and isinstance(part, x.VarRef):
                passed_on.add(part.name)
            else:
                looks.copy(part, found.matched)
    found.is_blind = (
        not (looks.everything or looks.text)
        and all(nodes.kind == ATTRIBUTE for nodes in looks.seen)
        and passed_on.issuperset(children)
        and len(set(children) - values) == len(children)
    )
    found.subterms = {Nodes(ELEMENT, name) for name in names[1:]}


def _flat(content: r.Content) -> Iterator[r.Element | r.Expression]:
    for item in content:
        if isinstance(item, r.Element | r.Expression):
            yield item
        if isinstance(item, r.Element):
            yield from _flat(item.content)


def _made(content: r.Content) -> list[QName]:
    return [item.name for item in _flat(content) if isinstance(item, r.Element)]
