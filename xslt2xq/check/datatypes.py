"""Simple types, and which texts they accept. libxml2 judges XML Schema's built-in types and facets."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from lxml import etree

from xslt2xq.check import regex as r
from xslt2xq.xpath.names import XS, QName, collapsed, is_ncname

_BASES = """\
anySimpleType: string boolean decimal float double duration dateTime time date gYearMonth gYear gMonthDay
anySimpleType: gDay gMonth hexBinary base64Binary anyURI QName NOTATION
string: normalizedString
normalizedString: token
token: NMTOKEN
NMTOKEN: Name
Name: NCName
NCName: ID IDREF ENTITY language
decimal: integer
integer: nonPositiveInteger negativeInteger long int short byte nonNegativeInteger positiveInteger
integer: unsignedLong unsignedInt unsignedShort unsignedByte"""
BASES = {name: line.split(":")[0] for line in _BASES.splitlines() for name in line.split()[1:]}
"""For each atomic built-in type, one whose texts include its own."""
LISTS = {"NMTOKENS": "NMTOKEN", "IDREFS": "IDREF", "ENTITIES": "ENTITY"}
ANY_TEXT = ("anySimpleType", "string", "normalizedString", "token")
_NEED_DECLARATIONS = ("ENTITY", "NOTATION")


@dataclass(frozen=True)
class Builtin:
    name: str
    verbatim: bool = False
    """As in a DTD: no white space surrounds a value."""


@dataclass(frozen=True)
class Restriction:
    base: Datatype
    facets: tuple[tuple[str, str], ...]
    label: str | None = field(default=None, compare=False)

    def given(self, facet: str) -> list[str]:
        return [value for name, value in self.facets if name == facet]


@dataclass(frozen=True)
class ListOf:
    items: r.Regex[Datatype]

    @property
    def item(self) -> Datatype | None:
        """The one type, if the list is any number of them, or any number but none."""
        some = r.any_of(self.items.symbols[:1])
        return some.symbols[0] if some.most and self.items in (r.star(some), r.plus(some)) else None

    @property
    def verbatim(self) -> bool:
        return isinstance(self.item, Builtin) and self.item.verbatim


@dataclass(frozen=True)
class Union:
    members: tuple[Datatype, ...]


@dataclass(frozen=True)
class Except:
    base: Datatype
    excluded: Datatype


@dataclass(frozen=True)
class TypeName:
    """The value of xsi:type that selects this type. It is judged as an expanded name."""

    name: QName


@dataclass(frozen=True)
class Unknown:
    what: str


Datatype = Builtin | Restriction | ListOf | Union | Except | TypeName | Unknown

STRING, TOKEN = Builtin("string"), Builtin("token")


def builtin(name: str, verbatim: bool = False) -> Datatype | None:
    if name in LISTS:
        return ListOf(r.plus(r.one(Builtin(LISTS[name], verbatim))))
    return STRING if name == "anySimpleType" else Builtin(name, verbatim) if name in BASES else None


def enumeration(base: Datatype, values: Iterable[str]) -> Restriction:
    return Restriction(base, tuple(("enumeration", value) for value in dict.fromkeys(values)))


NOTHING = enumeration(STRING, [""])
BLANK = enumeration(TOKEN, [""])


def union(members: Iterable[Datatype]) -> Datatype:
    """Enumerations of one type become one."""
    flat = [each for one in members for each in (one.members if isinstance(one, Union) else (one,))]
    listed: dict[Datatype, list[str]] = {}
    rest: list[Datatype] = []
    for one in flat:
        if isinstance(one, Restriction) and one.facets and len(one.given("enumeration")) == len(one.facets):
            listed.setdefault(one.base, []).extend(one.given("enumeration"))
        else:
            rest.append(one)
    found = tuple(dict.fromkeys((*rest, *(enumeration(*entry) for entry in listed.items()))))
    return STRING if STRING in found else found[0] if len(found) == 1 else Union(found)


def lineage(name: str) -> Iterator[str]:
    yield name
    if name in BASES:
        yield from lineage(BASES[name])


def foundation(type: Datatype) -> tuple[Datatype, list[Restriction]]:
    """What a type restricts in the end, and the steps from the type down to there."""
    steps = []
    while isinstance(type, Restriction):
        steps.append(type)
        type = type.base
    return type, steps


def parts(type: Datatype) -> Iterator[Datatype]:
    """The type, and all that it is made from."""
    yield type
    match type:
        case Restriction(base):
            yield from parts(base)
        case Except(base, excluded):
            yield from (*parts(base), *parts(excluded))
        case Union(members):
            yield from (part for member in members for part in parts(member))
        case ListOf(items):
            yield from (part for item in items.symbols for part in parts(item))


def white_space(type: Datatype) -> str:
    """What is done to a text before it is judged: "preserve", "replace" or "collapse"."""
    match type:
        case Builtin(name, verbatim):
            return "preserve" if verbatim or name == "string" else _NORMALIZED.get(name, "collapse")
        case Restriction(base):
            return next(iter(type.given("whiteSpace")), white_space(base))
        case ListOf():
            return "preserve" if type.verbatim else "collapse"
        case Union(members):
            return "collapse" if all(white_space(one) == "collapse" for one in members) else "preserve"
    return "collapse" if isinstance(type, TypeName) else "preserve"


_NORMALIZED = {"normalizedString": "replace"}


def is_name(text: str) -> bool:
    return is_ncname(text.replace(":", "_"))


def is_token(text: str) -> bool:
    return bool(text) and is_name("_" + text)


def words(type: ListOf, text: str) -> list[str]:
    return text.split(" ") if type.verbatim else [word for word in collapsed(text).split(" ") if word]


@lru_cache(maxsize=100_000)
def accepts(type: Datatype, text: str) -> bool | None:
    """None where that cannot be told."""
    match type:
        case Builtin(name) if name in ANY_TEXT:
            return True
        case Builtin(name, True) if name not in _NEED_DECLARATIONS:
            return is_token(text) if name == "NMTOKEN" else is_name(text)
        case Restriction(Builtin("string" | "token") as base, facets) if type == enumeration(
            base, type.given("enumeration")
        ):
            normal = collapsed if base == TOKEN else str
            return not facets or any(normal(text) == normal(value) for _, value in facets)
        case Union(members):
            answers = [accepts(member, text) for member in members]
            return True if True in answers else None if None in answers else False
        case Except(base, excluded):
            kept, dropped = accepts(base, text), accepts(excluded, text)
            return False if kept is False or dropped else None if None in (kept, dropped) else True
        case ListOf():
            return _accepts_list(type, text)
        case TypeName(name):
            return text == name
    return _judged(type, text)


def _accepts_list(type: ListOf, text: str) -> bool | None:
    rest, doubted = type.items, False
    for word in words(type, text):
        answers = [(accepts(item, word), after) for item, after in r.derivatives(rest).items()]
        doubted = doubted or any(answer is None for answer, _ in answers)
        rest = r.choice(after for answer, after in answers if answer)
    return True if not rest.least else None if doubted else False


def _judged(type: Datatype, text: str) -> bool | None:
    validator = _validator(type)
    if validator is None or (":" in text and Builtin("QName") in parts(type)):
        return None
    holder = etree.Element("v")
    try:
        holder.text = text
        return bool(validator.validate(holder))
    except (ValueError, etree.XMLSchemaValidateError):
        return None


@lru_cache(maxsize=1000)
def _validator(type: Datatype) -> etree.XMLSchema | None:
    schema = etree.Element(f"{{{XS}}}schema", nsmap={"xs": XS})
    try:
        _define(etree.SubElement(schema, f"{{{XS}}}element", name="v"), type)
        return etree.XMLSchema(schema)
    except (ValueError, etree.XMLSchemaParseError):
        return None


def _define(parent: etree._Element, type: Datatype) -> None:
    """Raises ValueError for what XML Schema cannot say."""

    def add(holder: etree._Element, tag: str, **attributes: str) -> etree._Element:
        return etree.SubElement(holder, f"{{{XS}}}{tag}", attributes)

    definition = add(parent, "simpleType")
    match type:
        case Builtin(name) if name not in _NEED_DECLARATIONS:
            add(definition, "restriction", base=f"xs:{name}")
        case Restriction(base, facets):
            _define(step := add(definition, "restriction"), base)
            for facet, value in facets:
                add(step, facet, value=value)
        case Union(members):
            holder = add(definition, "union")
            for member in members:
                _define(holder, member)
        case ListOf(items) if type.item and items.least:
            _define(definition := add(definition, "restriction"), ListOf(r.star(r.one(type.item))))
            add(definition, "minLength", value="1")
        case ListOf() if type.item:
            _define(add(definition, "list"), type.item)
        case _:
            raise ValueError(type)
