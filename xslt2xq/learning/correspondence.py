"""Which part of the output each source node became. Templates are learned from that.

A node's outcome is its part of the output, with a hole for each child that has a part of its own.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from xslt2xq.learning.budget import Budget
from xslt2xq.learning.examples import Example
from xslt2xq.learning.nodes import Node, Nodes, piece_of

_COMMON = 40


@dataclass(frozen=True)
class Policy:
    """How to read what the words leave open. Each is tried, and the cheapest program wins."""

    wrappers: Literal["parent", "child"] = "parent"
    """Whose is a new element around one child?"""
    strays: Literal["parent", "previous", "next"] = "parent"
    """Whose is a new node between two children?"""
    leaves: bool = True
    """Has a leaf that changes its name a template of its own?"""
    texts: bool = False
    """Is a change of text the text's own, wherever it stands, or its element's?"""


POLICIES = (
    Policy(),
    Policy(leaves=False),
    Policy(wrappers="child"),
    Policy(strays="previous"),
    Policy(strays="next"),
    Policy(texts=True),
)


def _repeated(documents: Sequence[Node]) -> set[str]:
    return {
        test
        for root in documents
        for node in root.walk()
        if node.children
        for test, same in node.named.items()
        if len(same) > 1
    }


def _likeness(source: Node, item: Node) -> float:
    shared = sum(word in source.words for word in item.words)
    union = len(source.words) + len(item.words) - shared
    is_same = source.local.lower() == item.local.lower()
    depths = bool(source.elements) == bool(item.elements)
    # A record may give few of its words, but then it gives all of those that the item has.
    return (
        (shared / union + 0.5 * (shared == len(item.words)) if union else 0.5) + 0.5 * is_same + 0.1 * depths
    )


class Correspondence:
    def __init__(self, examples: Sequence[Example], policy: Policy, budget: Budget) -> None:
        self.outcomes: dict[Node, Nodes] = {}
        self._policy = policy
        self._budget = budget
        self._repeats_in = _repeated([example.source for example in examples])
        self._repeats_out = _repeated([example.output for example in examples])
        self._kept = {name for example in examples for name in example.output.below}
        self._known = {name for example in examples for name in example.source.below}
        self._anchors: dict[Node, Node] = {}
        for example in examples:
            self._assign(example.source, example.output.children)

    def _assign(self, source: Node, span: Nodes) -> Node:
        self.outcomes[source] = span  # reserves its place in document order
        if source.kind in ("element", "document"):
            self.outcomes[source] = self._fill(
                source, span, dict.fromkeys(source.children), is_top=source.kind == "element"
            )
        return Node("hole", origin=source, file=span[0].file, line=span[0].line)

    def _fill(self, source: Node, items: Nodes, free: dict[Node, None], is_top: bool) -> Nodes:
        """`is_top` holds until the element that stands for the source itself has been passed."""
        self._budget.spend(5 * len(items) + len(free))
        items = tuple(piece for item in items for piece in self._pieces(source, item))
        own = [item for item in items if is_top and self._is_own(source, item)]
        owners = self._match([item for item in items if item not in own], free)
        self._extend(items, owners, own)
        for owner in owners.values():
            free.pop(owner, None)
        filled, start = [], 0
        while start < len(items):
            item, end = items[start], start + 1
            if child := owners.get(item):
                while end < len(items) and owners.get(items[end]) is child:
                    end += 1
                filled.append(self._assign(child, items[start:end]))
            elif item.kind == "element":
                is_wrapper = item in own and item.local != source.local and source.test in item.below
                filled.append(self._inside(source, item, free, is_wrapper, item in own))
            else:
                filled.append(item)
            start = end
        return _merged(filled)

    def _inside(
        self, source: Node, item: Node, free: dict[Node, None], is_wrapper: bool, is_own: bool
    ) -> Node:
        attributes = item.attributes
        if is_own and not is_wrapper:
            attributes = tuple(self._attribute(source, item, one) for one in attributes)
        is_wrapper = is_wrapper and any(
            self._is_own(source, one) and one.local == source.local for one in item.below[source.test]
        )
        return replace(
            item, attributes=attributes, children=self._fill(source, item.children, free, is_wrapper)
        )

    def _attribute(self, source: Node, item: Node, attribute: Node) -> Node:
        is_same = source.local.lower() == item.local.lower()
        namesakes = [
            one
            for one in source.attributes
            if one.name == attribute.name and (is_same or one.value == attribute.value)
        ]
        renamed = [
            one
            for one in source.attributes
            if is_same and one.value == attribute.value and one.test not in item.named
        ]
        for origin in namesakes + renamed * self._policy.leaves:
            if origin not in self.outcomes:
                return self._assign(origin, attribute.alone)
        return attribute

    def _is_own(self, source: Node, item: Node) -> bool:
        if item.kind != "element":
            return False
        if item.signature == source.signature:
            return True
        likeness = _likeness(source, item)
        rivals = source.elements if len(source.elements) < _COMMON else source.named.get(item.test, ())
        if source.test in self._repeats_in and item.test in self._repeats_out and not source.has_value:
            rivals = tuple(
                child for child in rivals if child.test in self._repeats_in or child.local == item.local
            )
        return all(_likeness(child, item) <= likeness for child in rivals)

    def _pieces(self, source: Node, item: Node) -> list[Node]:
        """Text that runs together where tags were dropped, cut at the source's own text nodes."""
        texts = source.below.get("text()", ())
        if (
            item.kind != "text"
            or self._policy.texts
            or item in self._anchors
            or (not source.has_value and len(texts) > _COMMON)
        ):
            return [item]
        if not source.has_value and not (source.parent and source.parent.has_value):
            return [item]
        return self._cut(item, item.value, texts)

    def _cut(self, item: Node, text: str, texts: Nodes) -> list[Node]:
        self._budget.spend(len(texts))
        for index in sorted(range(len(texts)), key=lambda index: -len(texts[index].value)):
            value = texts[index].value
            pattern = r"(?<!\d)" * value[0].isdigit() + re.escape(value) + r"(?!\d)" * value[-1].isdigit()
            if value in text and (value.strip() or value == text) and (found := re.search(pattern, text)):
                piece = piece_of(item, value)
                self._anchors[piece] = texts[index]
                before = self._cut(item, text[: found.start()], texts[:index])
                return [*before, piece, *self._cut(item, text[found.end() :], texts[index + 1 :])]
        return [piece_of(item, text)] if text else []

    def _match(self, items: list[Node], free: dict[Node, None]) -> dict[Node, Node]:
        """One item for each child: equal ones first, then like ones, then those in the same place."""
        owners: dict[Node, Node] = {}
        left = dict(free)
        twins: dict[str, list[Node]] = {}
        for child in left:
            twins.setdefault(child.signature, []).append(child)
        last = -1
        for item in items:
            anchor = self._anchors.get(item)
            holder = next((one for one in anchor.ancestors if one in free), None) if anchor else None
            if same := twins.get(item.signature):
                owners[item] = next((child for child in same if child.order > last), same[0])
                same.remove(owners[item])
                del left[owners[item]]
            elif holder and (holder.test not in self._kept or len(holder.children) == 1):
                owners[item] = holder
            last = owners[item].order if item in owners else last
        for child in owners.values():
            left.pop(child, None)
        for _, _, _, item, child in sorted(
            self._like_pairs([item for item in items if item not in owners], list(left)),
            key=lambda pair: pair[:3],
        ):
            if item not in owners and child in left:
                owners[item] = child
                del left[child]
        self._match_by_place(items, owners, left)
        return owners

    def _like_pairs(
        self, items: list[Node], children: list[Node]
    ) -> list[tuple[float, int, int, Node, Node]]:
        holders: dict[str, list[Node]] = {}
        for child in children:
            for word in (*child.words, f"<{child.local.lower()}"):
                holders.setdefault(word, []).append(child)
        pairs = []
        for item in items:
            words = [word for word in item.words if word in holders]
            rare = [
                word for word in (*words, f"<{item.local.lower()}") if len(holders.get(word, ())) <= _COMMON
            ]
            for child in dict.fromkeys(child for word in rare for child in holders.get(word, ())):
                self._budget.spend(3 + len(words) // 4)
                share = sum(word in child.words for word in words) / (len(words) or 1)
                share *= all(
                    word in child.words for word in words if " " in word
                )  # whole values are sure signs
                if child.kind == "element" and item.kind == "element" and self._may_be(child, item, share):
                    is_record = child.test in self._repeats_in and item.test in self._repeats_out
                    pairs.append(
                        (-round(_likeness(child, item) + is_record, 6), item.order, child.order, item, child)
                    )
        return pairs

    def _may_be(self, child: Node, item: Node, share: float) -> bool:
        if child.local.lower() == item.local.lower():
            return True
        if share < 0.75 or (not self._policy.leaves and not child.elements and not child.attributes):
            return False
        if child.test in item.below and child.test not in child.below:
            return self._policy.wrappers == "child" and len(item.below[child.test]) == 1
        is_list = child.test in self._repeats_in and item.test not in self._repeats_out
        return not (
            is_list
            and any(one.test in self._repeats_out for one in item.elements)
            and not any(
                test in self._repeats_in
                for test in child.named
                if test != child.test and not child.attributes
            )
        )

    def _match_by_place(self, items: list[Node], owners: dict[Node, Node], left: dict[Node, None]) -> None:
        """Empty elements and changed text share no words with what they were."""
        last = -1
        waiting = list(left)
        for index, item in enumerate(items):
            if item not in owners and waiting and (not item.elements or item.test in self._known):
                following = next(
                    (owners[one].order for one in items[index : index + _COMMON] if one in owners), None
                )
                for child in waiting:
                    is_here = child.order > last and (following is None or child.order < following)
                    is_blank = not child.children and not item.children and child.test not in self._kept
                    is_mixed = child.kind == "text" and (
                        self._policy.texts or bool((child.parent or child).elements)
                    )
                    if (
                        is_here
                        and child.kind == item.kind
                        and (
                            (child.test == item.test and child.kind != "text")
                            or is_mixed
                            or (is_blank and child.kind == "element")
                        )
                    ):
                        owners[item] = child
                        waiting.remove(child)
                        break
            last = owners[item].order if item in owners else last

    def _extend(self, items: Nodes, owners: dict[Node, Node], own: list[Node]) -> None:
        """Give a child the neighbours that came from it too, as when it is unwrapped."""
        for sequence, side in ((items, "previous"), (items[::-1], "next")):
            for neighbour, item in itertools.pairwise(sequence):
                child = owners.get(neighbour)
                if item in owners or item in own or child is None or child.kind != "element":
                    continue
                is_unwrapped = neighbour.local.lower() != child.local.lower()
                is_within = bool(item.words) and 2 * sum(word in child.words for word in item.words) > len(
                    item.words
                )
                is_within = is_within or any(one.signature == item.signature for one in child.children)
                is_affix = item.kind == "text" == neighbour.kind and item not in self._anchors
                if (is_unwrapped and (is_within or is_affix)) or (
                    self._policy.strays == side
                    and item.test not in self._known
                    and neighbour.test in self._known
                ):
                    owners[item] = child
        # A child's part is one run: what lies apart from its first run goes back to the parent.
        done: set[Node | None] = set()
        current = None
        for item in items:
            child = owners.get(item)
            if child is not current:
                done.add(current)
                current = child
            if child is not None and child in done:
                del owners[item]


def _merged(items: list[Node]) -> Nodes:
    merged: list[Node] = []
    for item in items:
        if merged and item.kind == "text" == merged[-1].kind:
            merged[-1] = piece_of(merged[-1], merged[-1].value + item.value)
        else:
            merged.append(item)
    return tuple(merged)
