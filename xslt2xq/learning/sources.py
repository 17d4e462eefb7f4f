"""What is known of the inputs as a whole: their values, and the fields by which records can be looked up."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from xslt2xq.learning.expressions import Key
from xslt2xq.learning.nodes import Node, Nodes, words_of

_LINKED = 0.7
_AROUND = 0.85


@dataclass
class Index:
    """The elements of one name, by the value of one field."""

    key: Key
    entries: dict[tuple[Node, str], list[Node]] = field(default_factory=dict)

    @property
    def is_unique(self) -> bool:
        return all(len(nodes) == 1 for nodes in self.entries.values())


class Sources:
    def __init__(self, documents: Sequence[Node]) -> None:
        self.documents = documents
        self.values: set[str] = set()
        self.words: set[str] = set()
        self.names: set[str] = set()
        self.holders: dict[tuple[Node, str], list[Index]] = {}
        self._evidence: dict[Node, dict[str, float]] = {}
        self._own: dict[Node, list[str]] = {}
        indexes: dict[tuple[str, str], Index] = {}
        for document in documents:
            self.words.update(document.words)
            for node in document.walk():
                self.names.add(node.local.lower())
                if node.kind in ("attribute", "text"):
                    self.values.add(node.value.strip())
                elif node.kind == "element" and len(document.below[node.test]) > 1:
                    self._enter(node, indexes)
        self._unique = {index.key for index in indexes.values() if index.is_unique}

    def _enter(self, node: Node, indexes: dict[tuple[str, str], Index]) -> None:
        for test, fields in (node.fields if node.elements else {**node.fields, ".": node.alone}).items():
            if (node.name, test) not in indexes:
                by = "value" if test == "." else fields[0].local
                name = f"{node.name.replace(':', '-')}-by-{by}"
                taken = any(index.key.name == name for index in indexes.values())
                indexes[node.name, test] = Index(
                    Key(f"{name}-{len(indexes)}" if taken else name, node.name, test)
                )
            index = indexes[node.name, test]
            for value in dict.fromkeys(one.value for one in fields if one.value):
                if (node.root, value) not in index.entries:
                    self.holders.setdefault((node.root, value), []).append(index)
                index.entries.setdefault((node.root, value), []).append(node)

    def is_unique(self, index: Index) -> bool:
        return index.key in self._unique

    def evidence(self, node: Node) -> dict[str, float]:
        """The words that the output for a node may show: its own, then those around it and linked to it."""
        if node not in self._evidence:
            found: dict[str, float] = {}
            for linked in self._linked(node):
                found.update(dict.fromkeys(self._own_words(linked), _LINKED))
            for above in node.ancestors:
                found.update(dict.fromkeys(self._own_words(above), _AROUND))
            found.update(node.words)
            found.update(dict.fromkeys([*words_of(node.local), f"\1{node.order}"], 1.0))
            self._evidence[node] = found
        return self._evidence[node]

    def _own_words(self, node: Node) -> list[str]:
        if node not in self._own:
            fields = [nodes[0] for nodes in node.fields.values() if len(nodes) == 1]
            self._own[node] = [word for one in (*fields, *node.named.get("text()", ())) for word in one.words]
        return self._own[node]

    def _identifies(self, node: Node, field: Node) -> bool:
        indexes = self.holders.get((node.root, field.value), ())
        return any(index.key[1:] == (node.name, field.test) and self.is_unique(index) for index in indexes)

    def _linked(self, node: Node) -> Nodes:
        fields = (
            [one for nodes in node.fields.values() for one in nodes[:20]]
            if node.elements
            else [node, *node.attributes]
        )
        return tuple(
            other
            for one in fields
            for index in self.holders.get((node.root, one.value), ())
            if index.key.match not in (node.name, one.name)
            and (self.is_unique(index) or self._identifies(node, one))
            for other in index.entries[node.root, one.value][:30]
        )
