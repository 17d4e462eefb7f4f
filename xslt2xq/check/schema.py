"""The axis graph: the types of node that a valid input can hold, and how the axes lead between them.

A type is a small integer, and a set of types is a bit mask.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from xslt2xq.check import datatypes as d
from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check.bindings import UNBOUND, bindings_in_scope, is_open
from xslt2xq.check.name_classes import NameClass
from xslt2xq.check.regex import Regex
from xslt2xq.check.values import values_of
from xslt2xq.check.vocabulary import model
from xslt2xq.check.vocabulary.model import Attribute, Element, Vocabulary
from xslt2xq.check.widening import widened
from xslt2xq.xpath.names import XML, QName
from xslt2xq.xpath.nodes import NodeTest
from xslt2xq.xslt.ast import SpaceRule

# SPACE is the white space between the children of an element that may hold no text.
# The OTHER types are the nodes of any tree for which there is no schema.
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
_MOST_SPELLINGS = 300


class NodeType(NamedTuple):
    kind: str
    name: str = ""
    """As its declaration has it."""
    uris: frozenset[str] = frozenset()
    element: Element | None = None
    """The element itself, or the attribute's owner."""
    attribute: Attribute | None = None
    values: s.Strings | None = None
    """Of an attribute, of an element with a simple type, and of the text in one."""

    @property
    def names(self) -> NameClass | None:
        declared = self.attribute or self.element
        return declared.names if declared else None

    @property
    def is_wild(self) -> bool:
        """Whether it stands for nodes of many names."""
        return self.kind in ("element", "attribute") and not self.name

    @property
    def has_free_prefix(self) -> bool:
        """Only a DTD fixes the prefix of a name in a namespace."""
        return self.names is not None and not self.uris & {UNBOUND, XML}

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
    def __init__(
        self,
        vocabulary: Vocabulary | None,
        root: str | None,
        space_rules: Sequence[SpaceRule],
        plain: bool = False,
    ) -> None:
        """Without a vocabulary, the input is a tree like any other. `root` may be `{uri}name`."""
        self.made_plain = partial(Schema, vocabulary, root, space_rules, True)
        self.start, self._plain = ROOT if vocabulary else OTHER_ROOT, plain
        self.vocabulary = vocabulary = vocabulary or Vocabulary("", {})
        named = QName.from_clark(root) if root else None
        self.root = vocabulary.root(named.local if named and vocabulary.is_dtd else root)
        roots = vocabulary.roots(self.root) or vocabulary.by_name.get(self.root or "", [])
        namespace = named.uri if named and "}" in (root or "") else None
        self.bindings = bindings_in_scope(vocabulary, roots, namespace) if vocabulary.is_dtd else {}
        self.types = [NodeType(kind) for kind in _KINDS]
        self.attributes = {OTHER_ELEMENT: 1 << OTHER_ATTRIBUTE}
        self._elements = self._add_elements(roots)
        self._add_attributes({index for key in roots for index in self._elements.get(key, ())})
        self._texts = self._add_texts() if plain else {}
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
        spaced = (key for key, one in vocabulary.elements.items() if _may_preserve_space(one))
        preserved = model.below(vocabulary.elements, spaced)
        for key, indexes in self._elements.items():
            for index in indexes:
                stripped = key not in preserved and self._is_stripped(index, space_rules)
                self.content[index] = self._content(index, stripped, any(r.strip for r in space_rules))
        self.children = {index: mask_of(content.symbols) for index, content in self.content.items()}

    def of_kinds(self, kinds: Iterable[str]) -> int:
        return sum(self.kinds[kind] for kind in kinds)

    def _add_elements(self, roots: list[str]) -> dict[str, range]:
        """A small vocabulary gets a type for each way to settle an element's choices of attributes."""
        usual = {
            k: one for k, one in self.vocabulary.elements.items() if not (self._plain and one.incidental)
        }
        reached = model.below(usual, roots)
        small = sum(usual[key].count_spellings() for key in reached) <= _MOST_SPELLINGS
        found = {}
        for key, declared in usual.items():
            if key in reached:
                first = len(self.types)
                for one in declared.spellings() if small and declared.choices else [declared]:
                    values = values_of(one.value, self._plain) if one.value else None
                    self.types.append(NodeType("element", one.name, self._uris(one, one), one, None, values))
                found[key] = range(first, len(self.types))
        return found

    def _add_attributes(self, roots: set[int]) -> None:
        for index, (_, _, _, element, *_) in list(enumerate(self.types)):
            first = len(self.types)
            for one in (*element.attributes.values(), *element.wildcards) if element else ():
                # Even plain input may say at its root where its schema is, which any string can do.
                needless = self._plain and one.incidental and not (index in roots and one.type == d.STRING)
                if element and one.declared_prefix is None and not needless:
                    uris, values = self._uris(element, one), values_of(one.type, self._plain)
                    self.types.append(NodeType("attribute", one.name, uris, element, one, values))
            if element:
                self.attributes[index] = (1 << len(self.types)) - (1 << first)

    def _add_texts(self) -> dict[s.Strings, int]:
        """In plain input no comment splits a value, so one text node holds all of it."""
        values = (one.values for one in self.types if one.kind == "element" and one.values)
        found = dict.fromkeys(one for one in values if one not in (s.ANY, s.NO_TEXT))
        first = len(self.types)
        self.types += (NodeType("text", values=one) for one in found)
        return {one: first + at for at, one in enumerate(found)}

    def _uris(self, element: Element, named: Element | Attribute) -> frozenset[str]:
        if named.names is not None:
            return frozenset({named.names.single.uri} if named.names.single else ())
        prefix = named.name.rpartition(":")[0]
        if not prefix and isinstance(named, Attribute):
            return frozenset({UNBOUND})
        uris = self.bindings[element.name].get(prefix, frozenset())
        return frozenset({XML}) if prefix == "xml" else uris - {UNBOUND} if prefix else uris

    def _is_stripped(self, index: int, rules: Sequence[SpaceRule]) -> bool:
        for rule in rules:
            if self.passing(rule.test).may >> index & 1:
                return rule.strip and bool(self.passing(rule.test).surely >> index & 1)
        return False

    def _content(self, index: int, stripped: bool, stripping: bool) -> Regex[int]:
        element, values, remarks = self.types[index].element, self.types[index].values, (COMMENT, INSTRUCTION)
        assert element
        if element.value and values:
            if stripping and d.accepts(element.value, " ") is not False:
                values = s.either((values, s.NO_TEXT))
            text = self._texts.get(self.types[index].values or s.ANY)
            self.types[index] = self.types[index]._replace(values=values)
            gap = r.star(r.any_of(remarks))
            if text is None:
                return gap if element.value == d.NOTHING else r.star(r.any_of((TEXT, *remarks)))
            return r.sequence((gap, r.repeated(r.one(text), not values.may_be_empty, 1), gap))
        if element.mixed and model.is_free(element.children):
            named = (child for key in element.children.symbols for child in self._elements.get(key, ()))
            return r.star(r.any_of((TEXT, *named, *remarks)))
        between = (TEXT, *remarks) if element.mixed else remarks if stripped else (SPACE, *remarks)
        return self._interleave(element.children, () if element.empty else between)

    def _interleave(self, children: Regex[str], between: Iterable[int]) -> Regex[int]:
        gap = r.star(r.any_of(between))

        def filled(key: str) -> Regex[int]:
            return r.sequence((r.any_of([TEXT] if key == model.TEXT else self._elements.get(key, ())), gap))

        return r.sequence((gap, r.substitute(widened(children), filled)))

    def _passing(self, test: NodeTest) -> Passing:
        may = surely = (
            self.everything & ~(1 << VALUE) if test.kind == "node" else self.kinds.get(test.kind, 0)
        )
        if test.uri is not None or test.local is not None:
            kind, surely = may, 0
            nameless = kind & mask_of(self._by_local[""])
            may = mask_of(index for index in members(nameless) if self._admits(index, test))
            for index in self._by_local.get(test.local, ()) if test.local else members(kind & ~nameless):
                uris = self.types[index].uris
                if kind >> index & 1 and (test.uri in (None, *uris) or not uris or any(map(is_open, uris))):
                    may |= 1 << index
                    surely |= (test.uri is None or uris == {test.uri}) << index
        return Passing(may, 0 if test.annotation or test.content else surely)

    def _admits(self, index: int, test: NodeTest) -> bool:
        """Whether a node of a type without a name may pass."""
        names = self.types[index].names
        if names is None or test.uri is None:
            return True
        return QName(test.uri, test.local) in names if test.local else names.has_namespace(test.uri)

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
        if isinstance(content, r.Unordered):
            for at, part in enumerate(content.parts):
                others = (*content.parts[:at], *content.parts[at + 1 :])
                found |= self._mask(part) if any(self._mask(one) & mask for one in others) else 0
        for part in content.parts if axis == "following-sibling" else reversed(content.parts):
            found |= self._mask(part) if passed else self.siblings(part, mask, axis)
            passed = passed or (isinstance(content, r.Sequence) and bool(self._mask(part) & mask))
        return found


def _may_preserve_space(element: Element) -> bool:
    space = QName(XML, "space")
    declared = "xml:space" in element.attributes or space in element.attributes
    return declared or any(one.names and space in one.names for one in element.wildcards)


def _symbol_mask(content: Regex[int]) -> int:
    return mask_of(content.symbols)
