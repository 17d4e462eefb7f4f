"""The trees of the examples, inputs and outputs alike."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

Kind = Literal["document", "element", "attribute", "text", "comment", "instruction", "line", "hole", "token"]
"""A line is one of a text output. A hole stands for what a template makes of a source node."""

_WORD = re.compile(r"[^\W_]+")
_FADING = 0.97


def words_of(text: str) -> list[str]:
    """The words of a value, and the whole of it, which is the better evidence."""
    text = text.strip().lower()
    words = _WORD.findall(text)
    return [*words, text] if len(words) > 1 else words


@dataclass(eq=False, repr=False)
class Node:
    kind: Kind
    name: str = ""
    """With the one prefix that its namespace has in all the examples."""
    value: str = ""
    uri: str = ""
    parent: Node | None = None
    children: Nodes = ()
    attributes: Nodes = ()
    order: int = 0
    file: str = ""
    line: int | None = None
    origin: Node | None = None
    """The source node of a hole."""
    alone: Nodes = field(init=False)

    def __post_init__(self) -> None:
        self.alone = (self,)

    @property
    def local(self) -> str:
        return self.name.rpartition(":")[2]

    @cached_property
    def test(self) -> str:
        """The step that selects such a node."""
        kinds = {"element": self.name, "attribute": f"@{self.name}", "document": "/"}
        kinds["instruction"] = f"processing-instruction('{self.name}')"
        return kinds.get(self.kind, f"{self.kind}()")

    @cached_property
    def root(self) -> Node:
        return self.parent.root if self.parent else self

    @cached_property
    def ancestors(self) -> Nodes:
        """The elements around it, outermost first."""
        above = self.parent
        return (*above.ancestors, above) if above and above.kind == "element" else ()

    @cached_property
    def elements(self) -> Nodes:
        return tuple(child for child in self.children if child.kind == "element")

    @cached_property
    def named(self) -> dict[str, Nodes]:
        """Attributes and children, by their tests."""
        return by_test((*self.attributes, *self.children))

    @cached_property
    def below(self) -> dict[str, Nodes]:
        return by_test(node for child in self.children for node in child.walk())

    @cached_property
    def ranks(self) -> dict[Node, int]:
        """How many earlier siblings of its name each child has."""
        return {node: rank for nodes in self.named.values() for rank, node in enumerate(nodes)}

    @cached_property
    def has_value(self) -> bool:
        """Whether its string value is text that someone wrote, and not fields run together."""
        return not self.elements or "text()" in self.named

    @cached_property
    def signature(self) -> str:
        """Equal for deep-equal nodes."""
        if self.origin:
            return f"\1hole {self.origin.order}\2"
        if self.kind not in ("element", "document"):
            return f"\1{self.test}\3{self.value}\2"
        attributes = sorted(attribute.signature for attribute in self.attributes)
        return "".join((f"\1{self.name}", *attributes, *(child.signature for child in self.children), "\2"))

    @cached_property
    def words(self) -> dict[str, float]:
        """The words within it, which weigh less the deeper they lie."""
        if self.origin:
            return {**self.origin.words, f"\1{self.origin.order}": 1.0}
        if self.kind not in ("element", "document"):
            return dict.fromkeys(words_of(self.value), 1.0)
        found: dict[str, float] = {}
        for part in (*self.attributes, *self.children):
            fading = _FADING if part.kind == "element" else 1.0
            for word, weight in part.words.items():
                if weight * fading > found.get(word, 0.0):
                    found[word] = weight * fading
        return found

    @cached_property
    def fields(self) -> dict[str, Nodes]:
        """Its attributes, and the children that hold only text."""
        return {
            test: nodes
            for test, nodes in self.named.items()
            if nodes[0].kind in ("element", "attribute") and not nodes[0].elements
        }

    def walk(self) -> Iterator[Node]:
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            yield from node.attributes
            pending += reversed(node.children)


Nodes = tuple[Node, ...]


def by_test(nodes: Iterable[Node]) -> dict[str, Nodes]:
    found: dict[str, list[Node]] = {}
    for node in nodes:
        found.setdefault(node.test, []).append(node)
    return {test: tuple(same) for test, same in found.items()}


def in_document_order(nodes: Iterable[Node]) -> Nodes:
    return tuple(sorted(set(nodes), key=lambda node: node.order))


def piece_of(node: Node, text: str) -> Node:
    """A part of an output's text, which keeps its place for messages."""
    return Node("text", value=text, parent=node.parent, file=node.file, line=node.line, order=node.order)
