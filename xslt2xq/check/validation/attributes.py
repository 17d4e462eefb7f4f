"""Test the attributes that an element can get against the DTD."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cache, partial

from xslt2xq.check import strings as s
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import OPEN
from xslt2xq.check.dtd import Attribute, Element
from xslt2xq.check.findings import Finding, error, listed
from xslt2xq.check.validation.automata import Runner
from xslt2xq.diagnostics import did_you_mean

_FORMS = {
    **dict.fromkeys(("id", "idref"), ("a name", s.is_name, False)),
    "idrefs": ("a list of names", s.is_name, True),
    "nmtoken": ("a name token", s.is_token, False),
    "nmtokens": ("a list of name tokens", s.is_token, True),
}


class AttributeCheck:
    def __init__(self) -> None:
        self._runner = cache(lambda name: Runner(partial(_follow, name)))

    def faults(self, element: g.Element, declared: Element, pieces: list[g.Leaf]) -> Iterator[Finding]:
        written = [piece for piece in pieces if isinstance(piece, g.Attribute)]
        doubtful = {piece.name for piece in written if attribute_fault(declared, piece.name, piece.value)}
        required = [
            n for n, one in declared.attributes.items() if one.required and one.declared_prefix is None
        ]
        for name in dict.fromkeys((*required, *sorted(doubtful))):
            for state in self._runner(name).run(element.content, (None, False)):
                last = state[0] if isinstance(state, tuple) else None
                if last and (fault := attribute_fault(declared, name, last.value)):
                    yield error("invalid-attribute", last.maker.site, *fault)
                elif not last and name in required:
                    late = any(piece.name == name for piece in written)
                    hint = "it is written only sometimes, or after a child, or is replaced" if late else None
                    message = f"<{element.name}> may lack its required attribute {name}"
                    yield error("invalid-attribute", element.maker.site, message, hint)


def _follow(name: str, state: Hashable, piece: g.Leaf) -> Hashable | None:
    """The state is the attribute that stands so far, and whether a child has ended the attributes."""
    assert isinstance(state, tuple)
    standing, ended = state
    if isinstance(piece, g.Opaque):
        return None
    if isinstance(piece, g.Attribute):
        if ended:
            return state
        if piece.name == name:
            return piece, False
        return (None, False) if standing and _replaces(piece, standing) else state
    return state if isinstance(piece, g.Cause) else (standing, True)


def _replaces(later: g.Attribute, earlier: g.Attribute) -> bool:
    """Two prefixes may stand for one namespace."""
    same_local = later.name.rpartition(":")[2] == earlier.name.rpartition(":")[2]
    return same_local and later.uri == earlier.uri != OPEN


def attribute_fault(declared: Element, name: str, value: s.Strings) -> tuple[str, str | None] | None:
    """The message and the hint, if the element may not have the attribute with each of these values."""
    attribute = declared.attributes.get(name)
    if attribute is None:
        message = f"<{declared.name}> may get the attribute {name}, which it does not allow"
        return message, did_you_mean(name, declared.attributes)
    wrong = [f'"{text}"' for text in sorted(value.constants) if not _allows(attribute, text)]
    if attribute.allowed or attribute.type != "cdata":
        shapes = [shape for shape in value.shapes if attribute.allowed or not _allows(attribute, shape)]
        wrong += ["a value that is known only at run time"] * bool(shapes)
    if not wrong:
        return None
    if attribute.allowed:
        wanted = listed(f'"{text}"' for text in attribute.allowed)
    else:
        wanted = _FORMS.get(attribute.type, ("the name of an entity that the result declares",))[0]
    return f"the attribute {name} of <{declared.name}> may be {listed(wrong)}", f"it must be {wanted}"


def _allows(attribute: Attribute, text: str) -> bool:
    if attribute.type.startswith("entit"):
        return False
    if attribute.allowed or attribute.type == "cdata":
        return text in attribute.allowed or not attribute.allowed
    _, fits, several = _FORMS[attribute.type]
    return all(map(fits, text.split(" ") if several else [text]))
