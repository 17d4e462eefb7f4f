"""The tree of a rule set. Each `start` is an offset in its text."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName

ANONYMOUS = "_"


@dataclass(frozen=True)
class Expression:
    text: str
    """As long as what was written, with spaces for its comments and line ends."""
    start: int
    tree: x.Expr
    role: Literal["selector", "condition", "value", "text"]
    """Braces in a string among content give text, even if they select nodes."""


Value = tuple[str | Expression, ...]
"""A string with braces in it."""


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Comment:
    text: str


@dataclass(frozen=True)
class Instruction:
    target: str
    text: str


@dataclass(frozen=True)
class Element:
    name: QName
    start: int
    declarations: Mapping[str, str]
    attributes: Mapping[QName, Value]
    content: Content


Content = tuple[Element | Expression | Text | Comment | Instruction, ...]


@dataclass(frozen=True)
class Variable:
    name: str
    is_run: bool = False


@dataclass(frozen=True)
class Term:
    name: QName
    attributes: Mapping[QName, str | Variable]
    children: tuple[Term | Variable | Text | Comment | Instruction, ...]


@dataclass(frozen=True, eq=False)
class Rule:
    start: int
    text: str
    comment: str
    """What its author wrote above it."""


@dataclass(frozen=True, eq=False)
class Edit(Rule):
    selector: Expression


@dataclass(frozen=True, eq=False)
class Delete(Edit):
    pass


@dataclass(frozen=True, eq=False)
class Rename(Edit):
    name: QName | Value
    attribute_name: QName | Value
    """The same, without the default namespace."""


@dataclass(frozen=True, eq=False)
class Unwrap(Edit):
    pass


@dataclass(frozen=True, eq=False)
class Wrap(Edit):
    wrapper: Element


@dataclass(frozen=True, eq=False)
class Set(Edit):
    name: QName
    value: Value


@dataclass(frozen=True, eq=False)
class Insert(Edit):
    content: Content
    place: str

    @property
    def inside(self) -> bool:
        return self.place.endswith("into")


@dataclass(frozen=True, eq=False)
class Replace(Edit):
    regex: str
    replacement: Value


@dataclass(frozen=True, eq=False)
class Rewrite(Rule):
    term: Term | Variable
    condition: Expression | None
    result: Content


@dataclass(frozen=True, eq=False)
class Repeat(Rule):
    rounds: int | None
    rules: tuple[Rule, ...]


@dataclass(frozen=True)
class RuleSet:
    namespaces: Mapping[str, str]
    """The default namespace has the empty prefix."""
    xslt_prefix: str
    """One that the rules never bind to anything else."""
    rules: tuple[Rule, ...]


def as_text(value: Value) -> Content:
    return tuple(Text(part) if isinstance(part, str) else replace(part, role="text") for part in value)


def expressions(content: Content | Value) -> Iterator[Expression]:
    for item in content:
        if isinstance(item, Expression):
            yield item
        elif isinstance(item, Element):
            for value in item.attributes.values():
                yield from expressions(value)
            yield from expressions(item.content)


def subterms(term: Term | Variable) -> Iterator[Term]:
    """The term and those within it."""
    if isinstance(term, Term):
        yield term
        for child in term.children:
            if isinstance(child, Term):
                yield from subterms(child)


def child_variables(term: Term | Variable) -> list[Variable]:
    """Each use of a variable that stands for nodes."""
    if isinstance(term, Variable):
        return [term]
    return [child for inner in subterms(term) for child in inner.children if isinstance(child, Variable)]


def attribute_variables(term: Term | Variable) -> list[Variable]:
    return [v for inner in subterms(term) for v in inner.attributes.values() if isinstance(v, Variable)]
