"""Template rules: a body for each class of source node, and a pattern that matches just that class."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from xslt2xq.learning import doubt, ranking
from xslt2xq.learning.alignment import label
from xslt2xq.learning.expressions import Expr
from xslt2xq.learning.instructions import Apply, Body, Copy, Gap, Make, Program, Template, walk
from xslt2xq.learning.nodes import Node, Nodes, by_test
from xslt2xq.learning.questions import Rows, classes, patience
from xslt2xq.learning.search import Search
from xslt2xq.learning.slips import is_misspelt
from xslt2xq.learning.steps import ATTRIBUTES

_NOTHING = Program((), 0.0)
_WILDCARDS = {"element": "*", "attribute": "@*"}
_TIED = ("*", "@*", "comment()", "text()")
"""Patterns with the default priority of the identity template."""
_LARGE = 2_000
_NOT_AN_EDIT = 3.0
"""Without the identity template, one template with loops is the plainer way, if it can do the job."""


def _both(first: Program, second: Program) -> Program:
    return Program(first.templates + second.templates, first.cost + second.cost, first.gaps + second.gaps)


def _cheapest(options: Sequence[Program | None]) -> Program | None:
    return min(filter(None, options), key=lambda program: program.cost, default=None)


class Templates:
    def __init__(self, search: Search, outcomes: dict[Node, Nodes]) -> None:
        self._search = search
        self._outcomes = outcomes
        self._copies = any(node.kind != "text" and self._is_copied(node) for node in outcomes)
        self._reached = by_test(outcomes)

    @property
    def untidiness(self) -> float:
        """A quick guess at the program's cost: in how many different ways nodes change."""
        changed = [node for node in self._outcomes if not self._is_default(node)]
        shapes = {
            (node.test, *(label(one) for item in self._outcomes[node] for one in item.walk()))
            for node in changed
        }
        return len(shapes) + sum(map(len, shapes)) / 20

    def program(self, bound: float) -> Program | None:
        self._search.shown = set(self._outcomes)
        changed = [node for node in self._outcomes if not self._is_default(node)]
        tops = [
            node
            for node in self._outcomes
            if node.parent and node.parent.kind == "document" and node.kind == "element"
        ]
        is_edit = self._copies and all(self._outcomes[top][0].local == top.local for top in tops)
        total = Program((), 0.0 if is_edit else _NOT_AN_EDIT)
        dropped = {
            part.test
            for node in self._outcomes
            if self._is_default(node)
            for part in node.children
            if part not in self._outcomes
        }
        if (
            total.cost
            + (ranking.TEMPLATE + 1) * min(len(by_test(changed)), 2)
            + ranking.TEMPLATE * min(len(dropped), 3)
            >= bound
        ):
            return None
        for kind in dict.fromkeys(node.kind for node in changed):
            part = self._for_kind([node for node in changed if node.kind == kind], bound - total.cost)
            if part is None:
                return None
            total = _both(total, part)
        total = _both(total, self._dropping(total))
        return (
            replace(total, templates=_prioritised(_united(total.templates)), copies=self._copies)
            if total.cost < bound
            else None
        )

    def _in_order(self, node: Node, items: Nodes) -> bool:
        return [item.origin for item in items] == [
            child for child in node.children if child in self._outcomes
        ]

    def _is_copied(self, node: Node) -> bool:
        (item, *more) = self._outcomes[node] or (node,)
        if more or item.test != node.test or item.origin:
            return False
        if node.kind != "element":
            return item.value == node.value
        return all(one.origin for one in item.attributes) and self._in_order(node, item.children)

    def _is_default(self, node: Node) -> bool:
        """Whether the identity template, or the built-in ones, give its outcome."""
        if node.kind == "document" or (node.kind == "element" and not self._copies):
            return self._in_order(node, self._outcomes[node])
        return self._is_copied(node)

    def _for_kind(self, changed: list[Node], bound: float) -> Program | None:
        names = by_test(changed)
        general = None
        if (
            len(names) > 1
            and self._change_alike([node for node in changed if node.ancestors])
            and (wildcard := _WILDCARDS.get(changed[0].kind))
        ):
            peers = [node for node in self._outcomes if node.kind == changed[0].kind]
            general = self._for_class(wildcard, changed, peers, min(bound, 18.0), divide=False)
            inner = [node for node in changed if node.ancestors]
            if changed[0].kind == "element" and len(by_test(inner)) > 1 and len(inner) < len(changed):
                tops = [node for node in changed if not node.ancestors]
                rest = self._for_class(
                    wildcard,
                    inner,
                    [node for node in peers if node.ancestors],
                    min(bound, 18.0),
                    divide=False,
                )
                top = rest and self._rule("/*", tops, tops, bound - rest.cost)
                general = _cheapest([general, rest and top and _both(rest, top)])
        total, bound = _NOTHING, general.cost if general else bound
        if general and ranking.TEMPLATE * 1.5 * len(names) > bound:
            return general
        for test, nodes in names.items():
            part = self._for_class(test, nodes, self._reached[test], bound - total.cost, divide=True)
            if part is None:
                return general
            total = _both(total, part)
        return total

    def _change_alike(self, nodes: list[Node]) -> bool:
        """Whether one template could serve them: all keep their names, or all get the same one."""
        if (
            nodes
            and len(self._outcomes) > _LARGE
            and 3 * len(nodes) < sum(node.kind == nodes[0].kind for node in self._outcomes)
        ):
            return False
        made = [(node, self._outcomes[node][0]) for node in nodes]
        return len({item.test for _, item in made}) == 1 < len(by_test(nodes)) or all(
            _bare(node.local) in _bare(item.local) for node, item in made
        )

    def _for_class(
        self, test: str, changed: Sequence[Node], peers: Sequence[Node], bound: float, divide: bool
    ) -> Program | None:
        """One template for all the peers, one for those that change, or one for each way in which they do."""
        if len(changed) == 1 and (gap := self._misspelling(changed[0])):
            return Program((), ranking.MISSPELLING, (gap,)) if bound > ranking.MISSPELLING else None
        best = None
        partitions = [[changed], [peers]]
        if divide:
            for key in (self._outline, lambda node: (node.parent or node).test):
                partitions.append([[changed[row] for row in rows] for rows in classes(map(key, changed))])
        tried = []
        for parts in partitions:
            if len(parts) > 5 or [list(part) for part in parts] in tried:
                continue
            tried.append([list(part) for part in parts])
            with self._search.budget.attempt(patience(best.cost) if best and not best.gaps else math.inf):
                best = self._rules(test, parts, peers, best.cost if best else bound) or best
        return best

    def _misspelling(self, node: Node) -> Gap | None:
        """A copy but for one word is a mistake, and no rule for that word."""
        item, *more = self._outcomes[node]
        if more or item.test != node.test or node.elements or not is_misspelt(node.value, item.value):
            return None
        place = next((one for one in item.children if one.kind == "text"), item)
        return Gap(self._search.context(node), node=replace(place, value=item.value), expected=node.value)

    def _rules(
        self, test: str, parts: Sequence[Sequence[Node]], peers: Sequence[Node], bound: float
    ) -> Program | None:
        total = _NOTHING
        largest = max(parts, key=len) if sum(map(len, parts)) == len(peers) else None
        for part in parts:
            rule = self._rule(test, part, peers, bound - total.cost, is_rest=part is largest)
            if rule is None:
                return None
            total = _both(total, rule)
        return total

    def _outline(self, node: Node) -> object:
        return tuple(
            dict.fromkeys(
                (
                    label(item) if not item.origin else "",
                    *sorted(one.name for one in item.attributes if not one.origin),
                )
                for item in self._outcomes[node]
            )
        )

    def _rule(
        self, test: str, nodes: Sequence[Node], peers: Sequence[Node], bound: float, is_rest: bool = True
    ) -> Program | None:
        if bound < ranking.TEMPLATE + (0.5 if is_rest else 2.0):
            return None
        pattern = self._pattern(test, nodes, [] if is_rest else peers)
        if pattern is None or ranking.TEMPLATE + pattern.cost >= bound:
            return None
        contexts = tuple(map(self._search.context, nodes))
        outcomes = tuple(self._outcomes[node] for node in nodes)
        if (
            nodes[0].kind == "element"
            and not any(node.elements for node in nodes)
            and not all(map(_has_text_hole, outcomes))
        ):
            outcomes = tuple(map(self._with_text, outcomes))
        cost = ranking.TEMPLATE + pattern.cost
        scope = self._search.scope(tuple(map(self._search.context, peers)))
        plan = self._search.sequence(Rows(scope, contexts, outcomes), bound - cost)
        if (
            plan
            and self._copies
            and not any(node.attributes for node in nodes)
            and nodes[0].kind == "element"
        ):
            plan = replace(plan, body=_passing_attributes(plan.body))
        return Program((Template(pattern, plan.body),), cost + plan.cost, plan.gaps) if plan else None

    def _with_text(self, items: Nodes) -> Nodes:
        """A leaf's text is a value like any other where some of them change."""
        filled = [
            self._outcomes[item.origin][0]
            if item.origin and item.origin.kind == "text"
            else replace(item, children=self._with_text(item.children))
            if item.children
            else item
            for item in items
        ]
        if len(filled) > 1 and all(item.kind == "text" for item in filled):
            return (replace(filled[0], value="".join(item.value for item in filled)),)
        return tuple(filled)

    def _pattern(self, test: str, nodes: Sequence[Node], peers: Sequence[Node]) -> Expr[object] | None:
        inside = set(nodes)
        others = [node for node in peers if node not in inside]
        if not others:
            return Expr(test, 0.0, lambda _: True)
        contexts = tuple(map(self._search.context, dict.fromkeys([*peers, *nodes])))
        conditions = self._search.conditions(self._search.scope(contexts))
        found = conditions.separate(map(self._search.context, nodes), map(self._search.context, others))
        if found is None:
            return None
        holds = found.holds
        if len(nodes) == 1 and not found.is_natural:
            holds = replace(holds, cost=holds.cost + 1).doubting(doubt.one_case(holds.text))
        return replace(holds, text=_spelt(test, holds.text))

    def _dropping(self, program: Program) -> Program:
        """Empty templates for the nodes that are selected, but that the output does not show."""
        silent = [
            node
            for template in program.templates
            for one in walk(template.body)
            if isinstance(one, Apply)
            for node in one.silent
        ]
        for node in self._outcomes:
            if self._is_default(node):
                parts = (*node.attributes, *node.children) if self._copies else node.children
                silent += [part for part in parts if part not in self._outcomes]
        silent = [
            node
            for node in dict.fromkeys(silent)
            if self._copies
            or node.kind == "text"
            or (node.kind == "element" and node.value.strip())
            or node.test in self._reached
        ]
        total = _NOTHING
        for rows in classes(node.kind for node in silent):
            total = _both(total, _cheapest(list(self._drops([silent[row] for row in rows]))) or _NOTHING)
        return total

    def _drops(self, nodes: list[Node]) -> Iterator[Program]:
        total = _NOTHING
        for test, same in by_test(nodes).items():
            if pattern := self._pattern(test, same, self._reached.get(test, ())):
                part = Program((Template(pattern, ()),), ranking.TEMPLATE + pattern.cost)
            else:
                reason = f"no condition tells this `{test}`, which the output drops, from those that it keeps"
                part = Program(
                    (), ranking.GAP, (Gap(self._search.context(same[0]), node=same[0], reason=reason),)
                )
            total = _both(total, part)
        yield total
        if len(by_test(nodes)) > 1 and (wildcard := _WILDCARDS.get(nodes[0].kind)):
            peers = [node for node in self._outcomes if node.kind == nodes[0].kind]
            if pattern := self._pattern(wildcard, nodes, peers):
                yield Program((Template(pattern, ()),), ranking.TEMPLATE + pattern.cost - 1)


def _passing_attributes(body: Body) -> Body:
    """In an edit, an element keeps attributes that the examples did not happen to have."""
    match body:
        case (Make() | Copy() as element,):
            applied = [one for one in element.body if isinstance(one, Apply)]
            is_renamed = [one.select.text for one in applied] == ["node()"] and len(element.body) == 1
            if (is_renamed or isinstance(element, Copy)) and all(one.select.text != "@*" for one in applied):
                return (replace(element, body=(Apply(ATTRIBUTES), *element.body)),)
    return body


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _has_text_hole(items: Nodes) -> bool:
    return not any(node.kind == "text" for item in items for node in item.walk()) or any(
        node.origin and node.origin.kind == "text" for item in items for node in item.walk()
    )


def _spelt(test: str, condition: str) -> str:
    if found := re.fullmatch(r"(parent|ancestor)::([\w:.-]+)", condition):
        return f"{found[2]}{'/' if found[1] == 'parent' else '//'}{test}"
    return f"{test}[{condition}]"


def _united(templates: Sequence[Template]) -> list[Template]:
    """Empty templates share one pattern."""
    empty = [
        template.match for template in templates if not template.body and template.match.text not in _TIED
    ]
    if len(empty) < 2:
        return list(templates)
    needs, doubts = (
        tuple(need for one in empty for need in one.needs),
        tuple(note for one in empty for note in one.doubts),
    )
    union = replace(empty[0], text=" | ".join(one.text for one in empty), needs=needs, doubts=doubts)
    return [*(template for template in templates if template.match not in empty), Template(union, ())]


def _prioritised(templates: list[Template]) -> tuple[Template, ...]:
    """Where priorities would tie, a wildcard beats the identity template, and dropping beats the rest."""
    has_conditions = any(template.body and re.search(r"\[|./", template.match.text) for template in templates)

    def priority(template: Template) -> float | None:
        if template.match.text in _TIED:
            return -0.25
        return 1 if not template.body and has_conditions and "[" in template.match.text else None

    return tuple(replace(template, priority=priority(template)) for template in templates)
