"""Whether each text of one simple type is a text of another. In doubt, the answer is no."""

from __future__ import annotations

from decimal import Decimal, InvalidOperation
from functools import lru_cache

from xslt2xq.check import datatypes as d
from xslt2xq.check.datatypes import Datatype

_ENDLESS = Decimal("Infinity")
_SIZES = {"long": 64, "int": 32, "short": 16, "byte": 8}
_RANGES: dict[str, tuple[Decimal | int, Decimal | int]] = {
    "nonPositiveInteger": (-_ENDLESS, 0),
    "negativeInteger": (-_ENDLESS, -1),
    "nonNegativeInteger": (0, _ENDLESS),
    "positiveInteger": (1, _ENDLESS),
    **{name: (-(2 ** (bits - 1)), 2 ** (bits - 1) - 1) for name, bits in _SIZES.items()},
    **{f"unsigned{name.title()}": (0, 2**bits - 1) for name, bits in _SIZES.items()},
}
_CEILINGS = ("maxLength", "totalDigits", "fractionDigits")


@lru_cache(maxsize=100_000)
def includes(wide: Datatype, narrow: Datatype) -> bool:
    if any(part.name in ("ENTITY", "NOTATION") for part in d.parts(wide) if isinstance(part, d.Builtin)):
        # The result does not carry the declarations that such a value names.
        return isinstance(wide, d.Union) and any(includes(member, narrow) for member in wide.members)
    if isinstance(wide, d.Builtin) and wide.name in d.ANY_TEXT:
        return True
    if wide == narrow:
        return not any(isinstance(part, d.Unknown) for part in d.parts(wide))
    if isinstance(narrow, d.Union):
        return all(includes(wide, member) for member in narrow.members)
    if _is_listed_within(wide, narrow):
        return True
    if isinstance(narrow, d.Restriction | d.Except) and _keeps_texts(narrow) and includes(wide, narrow.base):
        return True
    match wide:
        case d.Union(members):
            return any(includes(member, narrow) for member in members)
        case d.Builtin():
            return _includes_builtin(wide, narrow)
        case d.Restriction(base):
            return includes(base, narrow) and all(_implied(wide, facet, narrow) for facet, _ in wide.facets)
        case d.ListOf(items) if wide.item and isinstance(narrow, d.ListOf):
            spaced_alike = narrow.verbatim or not wide.verbatim
            long_enough = narrow.items.least >= items.least
            return spaced_alike and long_enough and all(includes(wide.item, i) for i in narrow.items.symbols)
    return False


def _keeps_texts(type: d.Restriction | d.Except) -> bool:
    """To collapse white space is the one restriction that admits more texts."""
    return isinstance(type, d.Except) or d.white_space(type) == d.white_space(type.base)


def _is_listed_within(wide: Datatype, narrow: Datatype) -> bool:
    """For an enumeration, whose values stand for all their spellings."""
    base, steps = d.foundation(narrow)
    values = next(filter(None, (step.given("enumeration") for step in steps)), None)
    if not values or not isinstance(base, d.Builtin):
        return False
    if "string" in d.lineage(base.name):
        alike = d.white_space(narrow) == "preserve" or d.white_space(wide) == "collapse"
    else:
        other, limits = d.foundation(wide)
        by_value = not any(step.given("pattern") for step in limits)
        integers = isinstance(other, d.Builtin) and _is_integer(base) and "decimal" in d.lineage(other.name)
        alike = by_value and (other == base or (integers and _signs_agree(other, base)))
    return alike and all(d.accepts(wide, value) for value in values)


def _is_integer(type: Datatype) -> bool:
    return isinstance(type, d.Builtin) and "integer" in d.lineage(type.name)


def _signs_agree(wide: Datatype, narrow: d.Builtin) -> bool:
    """An unsigned type takes no plus sign."""
    unsigned = isinstance(wide, d.Builtin) and wide.name.startswith("unsigned")
    return narrow.name.startswith("unsigned") or not unsigned


def _includes_builtin(wide: d.Builtin, narrow: Datatype) -> bool:
    base = d.foundation(narrow)[0]
    if not isinstance(base, d.Builtin) or (wide.verbatim and not base.verbatim):
        return False
    if wide.name in _RANGES:
        (low, high), (least, most) = _range(wide), _range(narrow)
        return _is_integer(base) and _signs_agree(wide, base) and low <= least and most <= high
    if wide.name in ("float", "double"):
        return base.name in ("float", "double") or "decimal" in d.lineage(base.name)
    name = {"ID": "NCName", "IDREF": "NCName"}.get(wide.name, wide.name)
    if base.verbatim and base.name in ("ID", "IDREF", "ENTITY"):
        base = d.Builtin("Name")  # in a DTD, they may hold a colon
    return ("Name" if wide.verbatim and name == "NCName" else name) in d.lineage(base.name)


def _range(type: Datatype) -> tuple[Decimal, Decimal]:
    """Of a decimal type. For any but an integer, an exclusive bound counts as inclusive."""
    base, steps = d.foundation(type)
    low, high = map(Decimal, _RANGES.get(getattr(base, "name", ""), (-_ENDLESS, _ENDLESS)))
    for step in steps:
        for facet, text in step.facets:
            if facet.endswith("clusive") and (value := _number(text)) is not None:
                step_in = facet.endswith("Exclusive") and _is_integer(base)
                if facet.startswith("min"):
                    low = max(low, value + step_in)
                else:
                    high = min(high, value - step_in)
    return low, high


def _number(text: str) -> Decimal | None:
    try:
        found = Decimal(text)
    except InvalidOperation:
        return None
    return found if found.is_finite() and abs(found.adjusted()) < 25 else None


def _implied(wide: d.Restriction, facet: str, narrow: Datatype) -> bool:
    """Whether the narrow type keeps to a facet of the wide one."""
    (base, steps), other, wanted = d.foundation(narrow), d.foundation(wide)[0], wide.given(facet)
    if not isinstance(base, d.Builtin) or not isinstance(other, d.Builtin):
        return False
    if facet == "whiteSpace":
        return wanted == [d.white_space(narrow)] or isinstance(wide.base, d.Builtin)
    decimals = "decimal" in d.lineage(base.name) and "decimal" in d.lineage(other.name)
    texts = "string" in d.lineage(base.name) and "string" in d.lineage(other.name)
    if d.white_space(narrow) != d.white_space(wide) and not base.verbatim:
        return False
    if not (decimals or texts or base == other):
        return False
    if any(step.given(facet) and set(step.given(facet)) <= set(wanted) for step in steps):
        return True
    if facet in ("pattern", "enumeration") or (limit := _number(wanted[0])) is None:
        return False
    own = [
        value
        for step in steps
        for text in step.given(facet) + (step.given("length") if facet.endswith("Length") else [])
        if (value := _number(text)) is not None
    ]
    if facet in _CEILINGS:
        return any(value <= limit for value in own) or (facet == "fractionDigits" and _is_integer(base))
    if facet == "minLength":
        return any(value >= limit for value in own) or limit <= (d.accepts(narrow, "") is False)
    low, high = _range(narrow)
    kept = {
        "minInclusive": low >= limit,
        "minExclusive": low > limit,
        "maxInclusive": high <= limit,
        "maxExclusive": high < limit,
    }
    return decimals and kept.get(facet, False)
