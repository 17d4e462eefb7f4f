"""Static types: which kinds of item a value can hold, how many, and from which trees."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from xslt2xq.records import filled
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName

DOCUMENT, ELEMENT, ATTRIBUTE, TEXT, COMMENT, INSTRUCTION, NAMESPACE = (1 << bit for bit in range(7))
STRING, UNTYPED, BOOLEAN, INTEGER, DOUBLE, OTHER_NUMBER, OTHER_ATOMIC, FUNCTION = (
    1 << bit for bit in range(7, 15)
)
FRAGMENT, TEXT_FRAGMENT = 1 << 15, 1 << 16
"""Result tree fragments of XSLT 1.0. One that holds only text is a text node, which is cheaper to make."""

CHILD = ELEMENT | TEXT | COMMENT | INSTRUCTION
TREE_NODE = CHILD | DOCUMENT | ATTRIBUTE | NAMESPACE
NODE = TREE_NODE | FRAGMENT | TEXT_FRAGMENT
NUMBER = INTEGER | DOUBLE | OTHER_NUMBER
ATOMIC = STRING | UNTYPED | BOOLEAN | NUMBER | OTHER_ATOMIC
VALUE = ATOMIC | FUNCTION
ITEM = TREE_NODE | VALUE
TEXTUAL = NODE | STRING | UNTYPED
"""What compares as a string."""

KINDS = {
    "document-node": DOCUMENT,
    "element": ELEMENT,
    "attribute": ATTRIBUTE,
    "text": TEXT,
    "comment": COMMENT,
    "processing-instruction": INSTRUCTION,
    "namespace-node": NAMESPACE,
    "value": VALUE,
}
SOURCE, ELSEWHERE = frozenset[object]({"source"}), frozenset[object]({"elsewhere"})
ANYWHERE = SOURCE | ELSEWHERE
GLOBAL = SOURCE | {"global"}
"""Any tree that a global variable holds, and so none that the running template has made or loaded."""
HELD_AS_STRING = frozenset[object]({"string"})
"""In place of a tree: the variable holds just the string of its text fragment."""
_NAMED = ELEMENT | ATTRIBUTE
_MOST_NAMES = 16

_ATOMIC_KINDS = {
    **dict.fromkeys(
        "string normalizedString token language NMTOKEN Name NCName ID IDREF ENTITY".split(), STRING
    ),
    **dict.fromkeys("integer long int short byte nonPositiveInteger negativeInteger".split(), INTEGER),
    **dict.fromkeys("nonNegativeInteger positiveInteger unsignedLong unsignedInt".split(), INTEGER),
    **dict.fromkeys(("unsignedShort", "unsignedByte"), INTEGER),
    "untypedAtomic": UNTYPED,
    "boolean": BOOLEAN,
    "double": DOUBLE,
    "float": OTHER_NUMBER,
    "decimal": OTHER_NUMBER | INTEGER,
    "numeric": NUMBER,
    "anyAtomicType": ATOMIC,
}


class Type(NamedTuple):
    kinds: int
    optional: bool = False
    many: bool = False
    names: frozenset[QName] | None = None
    """All the names that its elements and attributes can have, if known."""
    origins: frozenset[object] = frozenset()
    """Its nodes' trees: the source, elsewhere, or the one tree that a variable holds."""

    def only(self, kinds: int) -> bool:
        return not self.kinds & ~kinds

    def one(self, kinds: int) -> bool:
        """Exactly one item, of these kinds."""
        return not (self.optional or self.many or self.kinds & ~kinds)

    @property
    def item(self) -> Type:
        if self.optional or self.many:
            return filled(Type, (self.kinds, False, False, self.names, self.origins))
        return self

    def counted(self, optional: bool, many: bool) -> Type:
        if optional == self.optional and many == self.many:
            return self
        return filled(Type, (self.kinds, optional, many, self.names, self.origins))

    def restricted(self, kinds: int) -> Type:
        if not self.kinds & ~kinds:
            return self
        return Type(self.kinds & kinds, True, self.many, self.names, self.origins)

    @property
    def portable(self) -> Type:
        """As seen from another template, where a local variable's name means nothing."""
        if self.origins <= ANYWHERE:
            return self
        return self.among(self.origins & SOURCE | ELSEWHERE)

    def among(self, origins: frozenset[object]) -> Type:
        return filled(Type, (self.kinds, self.optional, self.many, self.names, origins))

    def join(self, other: Type) -> Type:
        if self == other:
            return self
        if self is NOTHING:
            return other
        kinds, optional, many, names, origins = other
        if not self.kinds & _NAMED or not kinds & _NAMED:
            names = self.names if self.kinds & _NAMED else names
        elif self.names is None or names is None or len(names := self.names | names) > _MOST_NAMES:
            names = None
        joined = (
            self.kinds | kinds,
            self.optional or optional,
            self.many or many,
            names,
            self.origins | origins,
        )
        return self if joined == self else filled(Type, joined)


NOTHING = Type(0)
"""Of an expression that never gives a value."""
EMPTY = Type(0, True)
ANY = Type(ITEM, True, True, None, ANYWHERE)
SOURCE_DOCUMENT = Type(DOCUMENT, origins=SOURCE)


def join_all(types: Iterable[Type]) -> Type:
    found = NOTHING
    for one in types:
        found = found.join(one)
    return found


def kinds_named(names: Iterable[str]) -> int:
    return sum(map(KINDS.__getitem__, names))


def passing(nodes: Type, test: x.NodeTest) -> Type:
    """Those of the nodes that may pass a node test."""
    kinds = nodes.kinds & KINDS.get(test.kind, TREE_NODE)
    names = nodes.names
    if kinds & (ELEMENT | ATTRIBUTE) and (test.uri is not None or test.local is not None):
        if names is not None:
            names = frozenset(name for name in names if name_passes(name, test))
            kinds = kinds if names else 0
        elif name := test.name:
            names = frozenset({name})
    return Type(kinds, True, nodes.many, names, nodes.origins)


def name_passes(name: QName, test: x.NodeTest) -> bool:
    return test.uri in (None, name.uri) and test.local in (None, name.local)


def declared(type: x.SequenceType, origins: frozenset[object] = ANYWHERE) -> Type:
    optional, many = type.occurrence in ("?", "*"), type.occurrence in ("*", "+")
    match type.item:
        case None:
            return EMPTY
        case QName(local=local):
            return Type(_ATOMIC_KINDS.get(local, OTHER_ATOMIC), optional, many)
        case x.NodeTest() as test:
            return passing(ANY._replace(origins=origins), test).counted(optional, many)
        case x.FunctionTest(kind):
            return (
                Type(ITEM, optional, many, None, origins)
                if kind == "item"
                else Type(FUNCTION, optional, many)
            )


def converted(value: Type, type: x.SequenceType | None) -> Type:
    """The type of a value after the function conversion rules."""
    if type is None:
        return value
    target = declared(type, value.origins)
    counts = target.optional and (value.optional or bool(value.kinds & FUNCTION)), target.many
    if isinstance(type.item, x.NodeTest) and value.kinds & TREE_NODE == value.kinds:
        return passing(value, type.item).counted(*counts)
    return value.counted(*counts) if type.item == x.FunctionTest("item") else target.counted(*counts)


def conforms(value: Type, type: x.SequenceType) -> bool:
    """Whether the function conversion rules would change nothing, so that checking the type is enough."""
    if not isinstance(type.item, QName):
        return not (
            isinstance(type.item, x.FunctionTest) and type.item.kind == "function" and type.item.signature
        )
    exact = {"string": STRING, "boolean": BOOLEAN, "double": DOUBLE, "anyAtomicType": ATOMIC}
    return value.only(exact.get(type.item.local, INTEGER if type.item.local in ("integer", "decimal") else 0))
