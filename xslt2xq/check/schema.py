"""The axis graph: the types of node that a valid input can hold, and how the axes lead between them.

A type is a small integer, and a set of types is a bit mask.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from xslt2xq.check import regex as r
from xslt2xq.check.bindings import UNBOUND, bindings_in_scope, is_open
from xslt2xq.check.dtd import Attribute, Dtd, Element
from xslt2xq.check.regex import Regex
from xslt2xq.xpath.names import XML, QName
from xslt2xq.xpath.nodes import NodeTest
from xslt2xq.xslt.ast import SpaceRule

# SPACE is the white space between the children of an element that may hold no text.
# The OTHER types are the nodes of any tree for which there is no DTD.
ROOT, TEXT, SPACE, COMMENT, INSTRUCTION, NAMESPACE, VALUE = range(7)
OTHER_ROOT, OTHER_ELEMENT, OTHER_ATTRIBUTE, OTHER_TEXT, OTHER_COMMENT = range(7, 12)
OTHER_INSTRUCTION, OTHER_NAMESPACE = 12, 13
OTHER_TYPES = range(OTHER_ROOT, OTHER_NAMESPACE + 1)
_KINDS = (
    *("document-node", "text", "text", "comment", "processing-instruction", "namespace-node", "value"),
    *("document-node", "element", "attribute", "text", "comment", "processing-instruction", "namespace-node"),
)


def mask_of(types: Iterable[int]) -> int:
    found = 0
    for one in types:
        found |= 1 << one
    return found


def members(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


OTHER = mask_of(OTHER_TYPES)


class NodeType(NamedTuple):
    kind: str
    name: str = ""
    """With its prefix, as the DTD has it."""
    uris: frozenset[str] = frozenset()
    element: Element | None = None
    """The element itself, or the attribute's owner."""
    attribute: Attribute | None = None

    @property
    def local(self) -> str:
        return self.name.rpartition(":")[2]

    @property
    def prefix(self) -> str:
        return self.name.rpartition(":")[0]

    @property
    def label(self) -> str:
        if not self.name:
            return {"document-node": "/", "value": "a string or number"}.get(self.kind, f"{self.kind}()")
        return f"@{self.name}" if self.attribute else self.name


class Passing(NamedTuple):
    may: int
    surely: int


class Schema:
    def __init__(self, dtd: Dtd | None, root: str | None, space_rules: Sequence[SpaceRule]) -> None:
        """Without a DTD, the input is a tree like any other. `root` may be `{uri}name`."""
        self.start = ROOT if dtd else OTHER_ROOT
        self.dtd = dtd = dtd or Dtd("", {})
        named = QName.from_clark(root) if root else None
        self.root = dtd.root(named.local if named else None)
        roots = [self.root] if self.root else list(dtd.elements)
        namespace = named.uri if named and "}" in (root or "") else None
        self.bindings = bindings_in_scope(dtd, roots, namespace)
        self.types = [NodeType(kind) for kind in _KINDS]
        self.attributes = {OTHER_ELEMENT: 1 << OTHER_ATTRIBUTE}
        self._elements = self._add_types()
        self.everything = (1 << len(self.types)) - 1
        self.passing, self.axis, self._mask = cache(self._passing), cache(self._axis), cache(_symbol_mask)
        self._by_local: dict[str, list[int]] = {}
        self.kinds: dict[str, int] = {}
        for index, one in enumerate(self.types):
            self._by_local.setdefault(one.local, []).append(index)
            self.kinds[one.kind] = self.kinds.get(one.kind, 0) | 1 << index
        other = r.star(r.any_of((OTHER_ELEMENT, OTHER_TEXT, OTHER_COMMENT, OTHER_INSTRUCTION)))
        self.content: dict[int, Regex[int]] = {OTHER_ROOT: other, OTHER_ELEMENT: other}
        self.content[ROOT] = self._interleave(r.any_of(roots), (COMMENT, INSTRUCTION))
        preserved = dtd.below(name for name, one in dtd.elements.items() if "xml:space" in one.attributes)
        for name, index in self._elements.items():
            stripped = name not in preserved and self._is_stripped(index, space_rules)
            self.content[index] = self._content(dtd.elements[name], stripped)
        self.children = {index: mask_of(content.symbols) for index, content in self.content.items()}

    def of_kinds(self, kinds: Iterable[str]) -> int:
        return sum(self.kinds[kind] for kind in kinds)

    def _add_types(self) -> dict[str, int]:
        elements = {}
        for name, element in self.dtd.elements.items():
            if name in self.bindings:
                elements[name] = len(self.types)
                self.types.append(NodeType("element", name, self._uris(element, name), element))
        for index, element in ((index, self.dtd.elements[name]) for name, index in elements.items()):
            first = len(self.types)
            for name, attribute in element.attributes.items():
                if attribute.declared_prefix is None:
                    uris = self._uris(element, name) if ":" in name else frozenset({UNBOUND})
                    self.types.append(NodeType("attribute", name, uris, element, attribute))
            self.attributes[index] = mask_of(range(first, len(self.types)))
        return elements

    def _uris(self, element: Element, name: str) -> frozenset[str]:
        prefix = name.rpartition(":")[0]
        uris = self.bindings[element.name].get(prefix, frozenset())
        return frozenset({XML}) if prefix == "xml" else uris - {UNBOUND} if prefix else uris

    def _is_stripped(self, index: int, rules: Sequence[SpaceRule]) -> bool:
        for rule in rules:
            if self.passing(rule.test).may >> index & 1:
                return rule.strip and bool(self.passing(rule.test).surely >> index & 1)
        return False

    def _content(self, element: Element, stripped: bool) -> Regex[int]:
        if element.mixed:
            named = (self._elements[name] for name in element.children.symbols if name in self._elements)
            return r.star(r.any_of((TEXT, *named, COMMENT, INSTRUCTION)))
        between = (
            () if element.empty else (COMMENT, INSTRUCTION) if stripped else (SPACE, COMMENT, INSTRUCTION)
        )
        return self._interleave(element.children, between)

    def _interleave(self, model: Regex[str], between: Iterable[int]) -> Regex[int]:
        gap, known = r.star(r.any_of(between)), self._elements
        filled = r.substitute(model, lambda n: r.sequence((r.one(known[n]), gap)) if n in known else r.NEVER)
        return r.sequence((gap, filled))

    def _passing(self, test: NodeTest) -> Passing:
        may = surely = (
            self.everything & ~(1 << VALUE) if test.kind == "node" else self.kinds.get(test.kind, 0)
        )
        if test.uri is not None or test.local is not None:
            kind, surely = may, 0
            may &= mask_of(self._by_local[""])
            for index in self._by_local.get(test.local, ()) if test.local else members(kind & ~may):
                uris = self.types[index].uris
                if kind >> index & 1 and (test.uri in (None, *uris) or not uris or any(map(is_open, uris))):
                    may |= 1 << index
                    surely |= (test.uri is None or uris == {test.uri}) << index
        return Passing(may, 0 if test.annotation or test.content else surely)

    def _axis(self, axis: str, mask: int) -> int:
        """The types on an axis from any of these."""
        found = 0
        match axis:
            case "self":
                return mask
            case "child" | "attribute":
                for index, reached in (self.children if axis == "child" else self.attributes).items():
                    found |= reached if mask >> index & 1 else 0
            case "namespace":
                found = bool(mask & self.kinds["element"] & ~OTHER) << NAMESPACE
                found |= (mask >> OTHER_ELEMENT & 1) << OTHER_NAMESPACE
            case "parent":
                found = mask_of(
                    i for i, own in self.children.items() if mask & (own | self.attributes.get(i, 0))
                )
                found |= self.kinds["element"] & ~OTHER if mask >> NAMESPACE & 1 else 0
                found |= (mask >> OTHER_NAMESPACE & 1) << OTHER_ELEMENT
            case "descendant" | "ancestor":
                while mask := self.axis("child" if axis == "descendant" else "parent", mask) & ~found:
                    found |= mask
            case "descendant-or-self" | "ancestor-or-self":
                return mask | self.axis(axis.removesuffix("-or-self"), mask)
            case "following-sibling" | "preceding-sibling":
                for parent in members(self.axis("parent", mask)):
                    found |= self.siblings(self.content[parent], mask, axis)
            case "following" | "preceding":
                beside = self.axis(f"{axis}-sibling", self.axis("ancestor-or-self", mask))
                owners = self.axis("parent", mask & self.of_kinds(("attribute", "namespace-node")))
                inside = self.axis("descendant", owners) if axis == "following" else 0
                return self.axis("descendant-or-self", beside) | inside
        return found

    def siblings(self, content: Regex[int], mask: int, axis: str) -> int:
        """The types that can come after, or before, one of these in the content."""
        if not self._mask(content) & mask:
            return 0
        if isinstance(content, r.Star):
            return self._mask(content)
        found, passed = 0, False
        for part in content.parts if axis == "following-sibling" else reversed(content.parts):
            found |= self._mask(part) if passed else self.siblings(part, mask, axis)
            passed = passed or (isinstance(content, r.Sequence) and bool(self._mask(part) & mask))
        return found


def _symbol_mask(content: Regex[int]) -> int:
    return mask_of(content.symbols)
