"""Between simple types and what is known of strings: what a type gives, and what it can be given."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from xslt2xq.check import datatypes as d
from xslt2xq.check import strings as s
from xslt2xq.check.datatypes import Datatype
from xslt2xq.check.findings import listed
from xslt2xq.check.subtypes import includes
from xslt2xq.xpath.names import QName, collapsed, is_ncname

_RUN_TIME = "a value that is known only at run time"
_SHAPES = {"NCName": s.NCNAME, "QName": s.NAME, "Name": s.NAME, "NMTOKEN": s.TOKEN, "decimal": s.NUMERAL}
_FORMS = {"Name": "a name", "NCName": "a name without a colon", "NMTOKEN": "a name token"}


class Prefixes(NamedTuple):
    """What gives meaning to a qualified name in an element's values."""

    bound: Mapping[str, str]
    of_input: bool = False


@lru_cache(maxsize=10_000)
def values_of(type: Datatype, plain: bool) -> s.Strings:
    """A plain value has no spare white space and no plus sign, and its prefix means the same everywhere."""
    if isinstance(type, d.Union):
        return s.either(values_of(member, plain) for member in type.members)
    found = _spellings(type) if plain or d.white_space(type) == "preserve" else s.ANY
    untold = type in (d.STRING, d.TOKEN) or (_holds_prefixes(type) and not plain)
    return found if untold or not found.shapes else found._replace(types=frozenset({type}))


def _spellings(type: Datatype) -> s.Strings:
    base, steps = d.foundation(type)
    match base:
        case d.Builtin("boolean"):
            return s.constant(*(t for t in ("true", "false", "1", "0") if d.accepts(type, t) is not False))
        case d.Builtin(name):
            kinds = list(d.lineage(name))
            values = next(filter(None, (step.given("enumeration") for step in steps)), None)
            if values and ("string" in kinds or name == "anyURI"):
                return s.constant(*(map(collapsed, values) if d.white_space(type) == "collapse" else values))
            if base.verbatim and "Name" in kinds:
                return s.NAME
            return next((_SHAPES[kind] for kind in kinds if kind in _SHAPES), s.ANY)
        case d.ListOf(items):
            word = s.either(_spellings(item) for item in items.symbols).blurred
            some = s.concatenate((word, s.repeat(s.concatenate((s.constant(" "), word)))))
            return some if items.least else s.either((some, s.NO_TEXT))
        case d.TypeName(name):
            return s.NAME if name.uri else s.constant(name.local)
    return s.ANY


def _holds_prefixes(type: Datatype) -> bool:
    return any(
        part == d.Builtin("QName") or (isinstance(part, d.TypeName) and part.name.uri)
        for part in d.parts(type)
    )


def misfits(type: Datatype, value: s.Strings, prefixes: Prefixes) -> list[str]:
    """Those of the strings that the type may not accept, in words."""
    wrong = [f'"{text}"' for text in sorted(value.constants) if not _takes(type, text, prefixes)]
    typed = value.types and all(includes(type, one) for one in value.types)
    if typed and (prefixes.of_input or not _holds_prefixes(type)):
        return wrong
    return wrong + [_RUN_TIME] * (not all(_takes_shape(type, shape) for shape in value.shapes))


def _takes(type: Datatype, text: str, prefixes: Prefixes) -> bool:
    prefix, _, local = collapsed(text).rpartition(":")
    if isinstance(type, d.Union):
        return any(_takes(member, text, prefixes) for member in type.members)
    if isinstance(type, d.TypeName):
        return prefix in prefixes.bound and QName(prefixes.bound[prefix], local) == type.name
    if type == d.Builtin("QName") and prefix:
        return prefix in prefixes.bound and is_ncname(local)
    return bool(d.accepts(type, text))


def _takes_shape(type: Datatype, shape: str) -> bool:
    match type:
        case d.Builtin(name) if name in d.ANY_TEXT:
            return True
        case d.Builtin("anyURI"):
            return shape != s.ANY_SHAPE and ":" not in shape
        case d.Builtin("NMTOKEN" | "Name" | "NCName" | "ID" | "IDREF" | "QName"):
            return bool(d.accepts(type, shape))
        case d.Restriction(base, facets):
            filled = shape != s.ANY_SHAPE and bool(collapsed(shape))
            harmless = [("minLength", "0"), *[("minLength", "1")] * filled]
            return _takes_shape(base, shape) and all(f in harmless or f[0] == "whiteSpace" for f in facets)
        case d.ListOf(items) if type.item:
            words = d.words(type, shape)
            long_enough = not items.least or bool(words and shape != s.ANY_SHAPE)
            return long_enough and all(_takes_shape(type.item, word) for word in words)
        case d.Union(members):
            return any(_takes_shape(member, shape) for member in members)
    return False


def described(type: Datatype) -> str:
    """To follow "it must be"."""
    match type:
        case d.Builtin("ENTITY" | "NOTATION" as name):
            return f"the name of {'an entity' if name == 'ENTITY' else 'a notation'} that the result declares"
        case d.Builtin("ID" | "IDREF", verbatim):
            return _FORMS["Name" if verbatim else "NCName"]
        case d.Builtin(name):
            return _FORMS.get(name, f"an xs:{name}")
        case d.Restriction() if values := type.given("enumeration"):
            return listed(f'"{value}"' if value else "empty" for value in values)
        case d.Restriction(base, facets, label):
            limits = listed((f"{facet} {value}" for facet, value in facets), "and")
            return f"{f'of the type {label}: ' if label else ''}{described(base)} with {limits}"
        case d.ListOf(items):
            return f"a list, each item {listed(map(described, items.symbols))}"
        case d.Union(members):
            return listed(map(described, members))
        case d.Except(base, excluded):
            return f"{described(base)}, but not {described(excluded)}"
        case d.TypeName(name):
            return f"the type name {name}"
        case d.Unknown(what):
            return what
