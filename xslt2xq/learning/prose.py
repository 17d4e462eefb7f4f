"""Which part of a text output each source node became, where the input is a document with mixed content."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from xslt2xq.learning.budget import Budget
from xslt2xq.learning.examples import Example
from xslt2xq.learning.nodes import Node, Nodes
from xslt2xq.learning.strings import common_start

Span = tuple[int, int]


def prose_outcomes(examples: Sequence[Example], budget: Budget) -> dict[Node, Nodes] | None:
    """The source's text is found in order, and the marks between are shared out among its elements."""
    readers = [_Reader(example, budget) for example in examples]
    marks: dict[str, list[tuple[str, str]]] = {}
    for reader in readers:
        for name, pair in reader.plain_marks():
            marks.setdefault(name, []).append(pair)
    outcomes: dict[Node, Nodes] = {}
    for reader, example in zip(readers, examples, strict=True):
        if example.source not in reader.cores:
            return None
        reader.share(example.source, (0, len(example.output.value)), marks, outcomes)
    return outcomes


class _Reader:
    def __init__(self, example: Example, budget: Budget) -> None:
        self._output = example.output
        self._text = example.output.value
        self.cores: dict[Node, Span] = {}
        """From the first to the last character of each node's own text."""
        self._budget = budget
        self._anchor(example.source.below.get("text()", ()), 0, len(self._text))
        for node, (start, end) in sorted(self.cores.items(), key=lambda entry: entry[1]):
            for above in (node.root, *node.ancestors):
                self.cores[above] = self.cores.get(above, (start, end))[0], end

    def _anchor(self, texts: Nodes, start: int, end: int) -> None:
        self._budget.spend(len(texts))
        for index in sorted(range(len(texts)), key=lambda index: -len(texts[index].value)):
            found = self._text.find(texts[index].value, start, end)
            if found >= 0:
                self.cores[texts[index]] = found, found + len(texts[index].value)
                self._anchor(texts[:index], start, found)
                self._anchor(texts[index + 1 :], self.cores[texts[index]][1], end)
                return

    def plain_marks(self) -> list[tuple[str, tuple[str, str]]]:
        """The marks before and after each inline element that has text on both sides and only text within."""
        found = []
        for parent in self.cores:
            shown = [child for child in parent.children if child in self.cores]
            for before, node, behind in zip(shown, shown[1:], shown[2:], strict=False):
                if (
                    before.kind == "text" == behind.kind
                    and node.kind == "element"
                    and node.children[0].kind == "text" == node.children[-1].kind
                ):
                    start, end = self.cores[node]
                    found.append(
                        (
                            node.name,
                            (
                                self._text[self.cores[before][1] : start],
                                self._text[end : self.cores[behind][0]],
                            ),
                        )
                    )
        return found

    def share(
        self, node: Node, span: Span, marks: dict[str, list[tuple[str, str]]], outcomes: dict[Node, Nodes]
    ) -> None:
        outcomes[node] = self._piece(*span)
        shown = [child for child in node.children if child in self.cores]
        if not shown:
            return
        spans = [self._widest(child, span, marks) for child in shown]
        for index, (left, right) in enumerate(itertools.pairwise(shown)):
            start, end = self.cores[left][1], self.cores[right][0]
            if node.has_value and "text" in (left.kind, right.kind):
                cut = start if left.kind == "text" else end
                is_bare = left.kind == right.kind
                spans[index], spans[index + 1] = (
                    (spans[index][0], start if is_bare else cut),
                    (end if is_bare else cut, spans[index + 1][1]),
                )
            else:
                cut = (
                    spans[index][1] if node.has_value else max(self._text.rfind("\n", start, end) + 1, start)
                )
                spans[index], spans[index + 1] = (spans[index][0], cut), (cut, spans[index + 1][1])
        if (
            not node.has_value and len(shown) > 1
        ):  # the last block ends as the one before it does, if there is room
            ending = self._text[self.cores[shown[-2]][1] : spans[-2][1]]
            blank = len(ending) - len(ending.rstrip("\n"))
            if shown[-1].name == shown[-2].name:
                line_end = len(self._text[: spans[-1][1]].rstrip("\n"))
                spans[-1] = spans[-1][0], min(spans[-1][1], line_end + blank)
        items: list[Node] = []
        position = span[0]
        for child, (start, end) in zip(shown, spans, strict=True):
            items += [*self._piece(position, start), Node("hole", origin=child, file=self._output.file)]
            self.share(child, (start, end), marks, outcomes)
            position = end
        outcomes[node] = (*items, *self._piece(position, span[1]))

    def _widest(self, child: Node, span: Span, marks: dict[str, list[tuple[str, str]]]) -> Span:
        """Where no sibling bounds it, a block takes whole lines, and an inline element its usual marks."""
        start, end = self.cores[child]
        if child.kind == "text":
            return start, end
        if not (child.parent or child).has_value:
            return (
                span[0] if child.parent is child.root else max(span[0], self._text.rfind("\n", 0, start) + 1)
            ), span[1]
        shown = [one for one in child.children if one in self.cores]
        start, end = self._widest(shown[0], span, marks)[0], self._widest(shown[-1], span, marks)[1]
        if child.name not in marks:
            common = common_start([self._text[span[0] : start][::-1], self._text[end : span[1]]]).strip()
            return start - len(common), end + len(common)
        before, behind = marks[child.name][0]
        if not self._text.startswith(
            behind, end
        ):  # it holds a value, as a link's does, and ends with the same mark
            return max(span[0], start - len(before)), max(end, self._text.find(behind[-1], end, span[1]) + 1)
        return max(span[0], start - len(before)), min(span[1], end + len(behind))

    def _piece(self, start: int, end: int) -> Nodes:
        line = self._text.count("\n", 0, start) + 1
        return (
            (Node("text", value=self._text[start:end], file=self._output.file, line=line),)
            if start < end
            else ()
        )
