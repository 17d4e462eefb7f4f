"""Text that spells out a recursive tree, as a formula or JSON does.

Each kind of node writes an opening, its children with a separator between them, and a closing. These are
fixed marks and fields in turn. The output is parsed along the tree, which settles each where it is first met.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from xslt2xq.learning import ranking
from xslt2xq.learning.budget import Budget
from xslt2xq.learning.examples import Example
from xslt2xq.learning.expressions import Expr
from xslt2xq.learning.instructions import Apply, Body, Choose, ForEach, Program, Template, Text, ValueOf
from xslt2xq.learning.nodes import Node, Nodes, by_test
from xslt2xq.learning.predicates import NOT_LAST
from xslt2xq.learning.sources import Sources

_LONGEST_MARK = 40
_MOST_STEPS = 30_000
_MOST_NODES = 2_000
_NO_FIELD, _END = "", "\0"
_WORD = re.compile(r"[^\W_]+")

_Part = Literal["opening", "separator", "closing"]


class _Kind(NamedTuple):
    test: str
    is_leaf: bool


class _Slot(NamedTuple):
    """Even numbers are marks, and odd ones the fields between them."""

    kind: _Kind
    part: _Part
    number: int


class _Task(NamedTuple):
    """What is left to parse, as a linked list. Without a node, it is the end of an example."""

    node: Node | None
    part: _Part
    number: int
    rest: _Task | None


_Settled = dict[_Slot, str]
_State = tuple[int, _Task | None, _Settled]


def nested_program(examples: Sequence[Example], sources: Sources, budget: Budget) -> Program | None:
    nodes = [node for one in examples for node in one.source.walk() if node.kind in ("document", "element")]
    if len(nodes) > _MOST_NODES or any(node.elements and node.has_value for node in nodes):
        return None
    # A leaf is a field if it never comes twice, and its parent is sure to have it.
    fields: dict[str, list[str]] = {}
    for node in nodes:
        own = [test for test, same in node.fields.items() if len(same) == 1 and not same[0].attributes]
        fields[node.test] = [test for test in fields.get(node.test, own) if test in own]
    holders = frozenset(node.test for node in nodes if _children(node, fields))
    is_ragged = any(node.test in holders and not _children(node, fields) for node in nodes)
    for leaves_apart in (False, True)[: 1 + is_ragged]:
        parser = _Parser(fields, holders, leaves_apart, sources)
        if settled := parser.parse(examples, budget):
            program = parser.program(settled)
            return replace(program, cost=program.cost + ranking.GAP * _may_be_rote(settled, nodes))
    return None


def _may_be_rote(settled: _Settled, nodes: Sequence[Node]) -> bool:
    """Whether a node that occurs once is written as fixed words, and not by its text."""
    lone = {test for test, same in by_test(nodes).items() if len(same) == 1 and not same[0].elements}
    return any(
        slot.kind.test in lone and slot.number % 2 == 0 and _WORD.search(value)
        for slot, value in settled.items()
    )


def _children(node: Node, fields: dict[str, list[str]]) -> Nodes:
    return tuple(child for child in node.elements if child.test not in fields[node.test])


@dataclass(frozen=True)
class _Parser:
    fields: dict[str, list[str]]
    holders: frozenset[str]
    """The names of the nodes that can have children."""
    leaves_apart: bool
    """Whether one of those that has none gets a rule of its own."""
    sources: Sources

    def parse(self, examples: Sequence[Example], budget: Budget) -> _Settled | None:
        text = "".join(one.output.value + _END for one in examples)
        start = None
        for one in reversed(examples):
            start = _Task(one.source, "opening", 0, _Task(None, "closing", 0, start))
        pending: list[Iterator[_State]] = [iter([(0, start, {})])]
        for _ in range(_MOST_STEPS):
            if not pending:
                break
            if (state := next(pending[-1], None)) is None:
                pending.pop()
            elif state[1] is None:
                return state[2]
            else:
                budget.spend(2)
                pending.append(self._steps(text, state[0], state[1], state[2]))
        return None

    def _steps(self, text: str, at: int, task: _Task, settled: _Settled) -> Iterator[_State]:
        node, part, number, rest = task
        if node is None:
            yield from [(at + 1, rest, settled)] * (text[at] == _END)
            return
        is_leaf = node.test not in self.holders or (self.leaves_apart and not _children(node, self.fields))
        slot, is_field = _Slot(_Kind(node.test, is_leaf), part, number), number % 2 == 1
        if slot in settled:
            options = [settled[slot]]
        elif is_field:
            used = {settled[slot._replace(number=earlier)] for earlier in range(1, number, 2)}
            fields = [*self.fields[node.test], *["."] * (not node.elements and bool(node.value))]
            options = [*(field for field in fields if field not in used), _NO_FIELD]
        else:
            options = self._marks(text, at)
        for option in options:
            known = settled if slot in settled else {**settled, slot: option}
            if not is_field or option != _NO_FIELD:
                if text.startswith(written := _value(node, option) if is_field else option, at):
                    yield at + len(written), task._replace(number=number + 1), known
            elif part == "opening" and not is_leaf:
                yield at, self._inside(node, rest), known
            elif slot in settled or part == "separator" or _is_balanced(slot.kind, known):
                yield at, rest, known

    def _inside(self, node: Node, rest: _Task | None) -> _Task:
        task = _Task(node, "closing", 0, rest)
        for count, child in enumerate(reversed(_children(node, self.fields))):
            task = _Task(child, "opening", 0, _Task(node, "separator", 0, task) if count else task)
        return task

    def _marks(self, text: str, at: int) -> list[str]:
        """Shortest first. A mark holds no word of the input, and does not end inside a word."""
        ahead = text[at : at + _LONGEST_MARK].partition(_END)[0]
        inside: set[int] = set()
        for word in _WORD.finditer(ahead):
            if word[0].lower() in self.sources.words:
                ahead = ahead[: word.start()]
                break
            inside.update(range(word.start() + 1, word.end()))
        return [ahead[:length] for length in range(len(ahead) + 1) if length not in inside]

    def program(self, settled: _Settled) -> Program:
        templates, cost = [], 0.0
        for kind in dict.fromkeys(slot.kind for slot in settled):
            fields = [f"self::{test}" for test in self.fields[kind.test] if not test.startswith("@")]
            children = _select(f"*[not({' or '.join(fields)})]" if fields else "*")
            opening, closing = _body(settled, kind, "opening"), _body(settled, kind, "closing")
            separator = _body(settled, kind, "separator", "../")
            inside: Body = () if kind.is_leaf else (Apply(children),)
            if separator == closing == (Text("\n"),):
                inside, closing = (ForEach(children, (Apply(_select(".")), *separator)),), ()
            elif separator:
                inside = (ForEach(children, (Apply(_select(".")), Choose(((NOT_LAST, separator),)))),)
            if opening or closing or separator or fields or kind.is_leaf:
                is_exception = kind.is_leaf and kind.test in self.holders
                match = _select(f"{kind.test}[not({children.text})]" if is_exception else kind.test)
                templates.append(Template(match, (*opening, *inside, *closing)))
                cost += ranking.TEMPLATE + 0.8 * len((*opening, *separator, *closing))
        return Program(tuple(templates), cost)


def _is_balanced(kind: _Kind, settled: _Settled) -> bool:
    """A bracket after the last child could be its own or its parent's: it goes to the one that opens it."""
    marks = "".join(
        value for slot, value in settled.items() if slot.kind == kind and slot.part != "separator"
    )
    return all(marks.count(left) == marks.count(right) for left, right in ("()", "[]", "{}"))


def _body(settled: _Settled, kind: _Kind, part: _Part, path: str = "") -> Body:
    slots = itertools.takewhile(settled.__contains__, (_Slot(kind, part, n) for n in itertools.count()))
    return tuple(
        ValueOf(_select(path + settled[slot])) if slot.number % 2 else Text(settled[slot])
        for slot in slots
        if settled[slot]
    )


def _value(node: Node, field: str) -> str:
    return node.value if field == "." else node.named[field][0].value


def _select(text: str) -> Expr[Any]:
    """Only for printing: the finished stylesheet is tried on a processor."""
    return Expr(text, 1.0, lambda _: None)
