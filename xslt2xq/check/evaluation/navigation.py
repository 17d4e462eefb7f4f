"""The nodes on an axis from one node, with their order and number where the schema tells them."""

from __future__ import annotations

from functools import cache

from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check.evaluation.items import Node
from xslt2xq.check.regex import Regex
from xslt2xq.check.schema import OTHER, OTHER_ATTRIBUTE, OTHER_ELEMENT, ROOT, SPACE, Schema, members
from xslt2xq.xpath.nodes import NodeTest

_MOST_ANCESTORS, _MOST_LINEAGES, _MOST_FACTS = 3, 1500, 4


class Navigator:
    def __init__(self, schema: Schema, watched: int, defaults: bool) -> None:
        """Patterns ask about the ancestors of the `watched` types. `defaults` says that defaults apply."""
        self.schema, self._watched, self._defaults = schema, watched, defaults
        self._depth = self._affordable_depth()
        self.step, self.content = cache(self._step), cache(self._content)
        self._avoiders = cache(self._find_avoiders)

    def _affordable_depth(self) -> int:
        """How many ancestors each node can remember before there are too many kinds of node."""
        lineages = dict.fromkeys(self.schema.children, 1)
        for depth in range(_MOST_ANCESTORS):
            longer: dict[int, int] = {}
            for parent, children in self.schema.children.items():
                for child in members(children):
                    longer[child] = longer.get(child, 0) + lineages.get(parent, 1)
            if sum(longer.values()) > _MOST_LINEAGES:
                return depth
            lineages = longer
        return _MOST_ANCESTORS

    def _below(self, parent: Node, type: int) -> Node:
        depth = 0 if OTHER >> type & 1 else self._depth or self._watched >> type & 1
        return Node(type, _lineage(parent, depth))

    def _content(self, type: int, has: frozenset[int], lacks: int) -> Regex[int]:
        found = self.schema.content.get(type, r.EMPTY)
        if lacks:
            found = r.without(found, lambda child: lacks >> child & 1)
        for wanted in sorted(has)[:_MOST_FACTS]:
            if not wanted & ~lacks & self.schema.attributes.get(type, 0):
                found = r.containing(found, set(members(wanted)).__contains__)
        return found

    def is_possible(self, node: Node) -> bool:
        lacking = node.lacks & self.schema.attributes.get(node.type, 0)
        if any(map(self._is_always_there, members(lacking))):
            return False
        return self.content(node.type, node.has, node.lacks) is not r.NEVER

    def _is_always_there(self, type: int) -> bool:
        declared = self.schema.types[type].attribute
        return bool(declared and (declared.required or (self._defaults and declared.default is not None)))

    def _step(self, node: Node, axis: str, test: NodeTest) -> Regex[Node]:
        schema = self.schema
        may = schema.passing(test).may
        match axis:
            case "self":
                found = r.one(node)
            case "child":
                content = self.content(node.type, node.has, node.lacks)
                found = r.substitute(
                    content, lambda c: r.one(self._below(node, c)) if may >> c & 1 else r.EMPTY
                )
            case "attribute":
                found = self._attributes(node, test)
            case "parent":
                found = self._parent(node)
            case "descendant-or-self":
                found = r.sequence((r.one(node), self.step(node, "descendant", test)))
            case "ancestor" | "ancestor-or-self" if node.parent or axis == "ancestor-or-self":
                first = node.parent if node.parent and axis == "ancestor" else node
                found = r.sequence((self.step(first, "ancestor", test), r.one(first)))
            case "following-sibling" | "preceding-sibling" if node.parent:
                parent = node.parent
                types = schema.siblings(schema.content[parent.type], 1 << node.type, axis)
                found = r.star(r.any_of(self._below(parent, type) for type in members(types & may)))
            case _:
                some = r.any_of(map(Node, members(schema.axis(axis, 1 << node.type) & may)))
                found = r.plus(some) if self._surely_finds(node, axis, test) else r.star(some)
        return r.substitute(found, lambda reached: self.tested(reached, test))

    def tested(self, node: Node, test: NodeTest) -> Regex[Node]:
        """The node if it passes, and nothing if it fails."""
        may, surely = self.schema.passing(test)
        if not may >> node.type & 1:
            return r.EMPTY
        if node.name:
            if test.uri not in (None, node.name.uri) or test.local not in (None, node.name.local):
                return r.EMPTY
            return r.optional(r.one(node)) if test.annotation else r.one(node)
        if surely >> node.type & 1:
            return r.one(node)
        named = self.schema.types[node.type].is_wild
        return r.optional(r.one(node._replace(name=test.name) if named else node))

    def _attributes(self, node: Node, test: NodeTest) -> Regex[Node]:
        if node.type == OTHER_ELEMENT:
            return (r.optional if test.name else r.star)(r.one(Node(OTHER_ATTRIBUTE)))
        parts = []
        selected = self.schema.attributes.get(node.type, 0) & ~node.lacks & self.schema.passing(test).may
        present = {wanted & ~node.lacks for wanted in node.has}
        for type in members(selected):
            values = frozenset(entry for entry in node.values if entry[0] == type)
            attribute = r.one(self._below(node, type)._replace(values=values))
            if self.schema.types[type].is_wild and not test.name:
                parts.append(r.star(attribute))
            else:
                there = 1 << type in present or self._is_always_there(type)
                parts.append(attribute if there else r.optional(attribute))
        found = r.unordered(parts)
        return r.nonempty(found) if any(not wanted & ~selected for wanted in present) else found

    def _parent(self, node: Node) -> Regex[Node]:
        if node.parent or node.type == ROOT:
            return r.one(node.parent) if node.parent else r.EMPTY
        found = r.any_of(map(Node, members(self.schema.axis("parent", 1 << node.type))))
        return r.optional(found) if OTHER >> node.type & 1 else found

    def _surely_finds(self, node: Node, axis: str, test: NodeTest) -> bool:
        wanted = self.schema.passing(test).surely
        if OTHER >> node.type & 1 or not wanted or axis not in ("ancestor", "descendant"):
            return False
        avoiders = self._avoiders(axis, wanted)
        if axis == "ancestor":
            return node.type != ROOT and not self.schema.axis("parent", 1 << node.type) & avoiders
        content = self.content(node.type, node.has, node.lacks)
        return content is not r.NEVER and not _can_keep_to(content, avoiders)

    def _find_avoiders(self, axis: str, wanted: int) -> int:
        """The types of node that need neither be wanted nor have a wanted node on the axis."""
        schema = self.schema
        found = (1 << ROOT if axis == "ancestor" else schema.everything) & ~wanted
        if axis == "ancestor":
            while more := schema.axis("child", found) & ~wanted & ~found:
                found |= more
            return found
        while forced := [
            t for t, c in schema.content.items() if found >> t & 1 and not _can_keep_to(c, found)
        ]:
            found &= ~sum(1 << type for type in forced)
        return found

    def string(self, node: Node) -> s.Strings:
        declared = self.schema.types[node.type]
        if declared.values:
            narrowed = dict(node.values).get(node.type)
            return declared.values if narrowed is None else s.Strings(narrowed)
        if declared.element:
            inside = self.schema.axis("descendant", 1 << node.type)
            if not inside & self.schema.kinds["text"] & ~(1 << SPACE):
                return s.either((s.NO_TEXT, s.BLANK)) if inside >> SPACE & 1 else s.NO_TEXT
        return s.BLANK if node.type == SPACE else s.ANY


def _lineage(node: Node | None, depth: int) -> Node | None:
    return Node(node.type, _lineage(node.parent, depth - 1)) if node and depth else None


def _can_keep_to(content: Regex[int], types: int) -> bool:
    if isinstance(content, r.Symbol):
        return bool(types >> content.value & 1)
    kept = (_can_keep_to(part, types) for part in content.parts)
    return not content.least or (any(kept) if isinstance(content, r.Choice) else all(kept))
