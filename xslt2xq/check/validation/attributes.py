"""Test the attributes that an element can get against its declaration."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from functools import cache, partial

from xslt2xq.check import datatypes as d
from xslt2xq.check import strings as s
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import OPEN, is_open
from xslt2xq.check.findings import Finding, error, listed
from xslt2xq.check.validation.automata import Budget, Runner
from xslt2xq.check.validation.matching import Matcher, names_of
from xslt2xq.check.validation.simple_values import prefixes_of, value_fault
from xslt2xq.check.values import Prefixes, misfits
from xslt2xq.check.vocabulary.model import Alternatives, Attribute, Element
from xslt2xq.diagnostics import did_you_mean

Fault = tuple[str, str, str | None]
"""The kind of finding, its message and its hint."""
Standing = frozenset[tuple[str, frozenset[d.Datatype]]]
"""The keys of the attributes that an element has so far, each with the types that accept its value."""

_INVALID = "invalid-attribute"
_MOST_CASES = 32


class AttributeCheck:
    def __init__(self, matcher: Matcher) -> None:
        self.key, self._is_dtd = matcher.attribute_key, matcher.vocabulary.is_dtd
        self._runner = cache(lambda key: Runner(partial(self._follow, key)))

    def faults(self, element: g.Element, declared: Element, pieces: list[g.Leaf]) -> Iterator[Finding]:
        written = [piece for piece in pieces if isinstance(piece, g.Attribute)]
        faulty = {piece: fault for piece in written if (fault := self.fault(element, declared, piece))}
        for piece, (kind, message, hint) in faulty.items():
            if not self.key(piece):
                yield error(kind, piece.maker.site, message, hint)
        required = [
            k for k, one in declared.attributes.items() if one.required and one.declared_prefix is None
        ]
        for key in dict.fromkeys((*required, *sorted(filter(None, map(self.key, faulty))))):
            for state in self._runner(key).run(element.content, (None, False)):
                last = state[0] if isinstance(state, tuple) else None
                if last in faulty:
                    yield error(faulty[last][0], last.maker.site, *faulty[last][1:])
                elif not last and key in required:
                    late = any(self.key(piece) == key for piece in written)
                    hint = "it is written only sometimes, or after a child, or is replaced" if late else None
                    message = (
                        f"<{element.name}> may lack its required attribute {_label(declared.attributes[key])}"
                    )
                    yield error(_INVALID, element.maker.site, message, hint)
        for choice in declared.choices:
            if not _keys(choice) & set(map(self.key, faulty)):
                yield from self._choice_faults(element, choice)

    def fault(self, element: g.Element, declared: Element, piece: g.Attribute) -> Fault | None:
        """Why the element may not have the attribute with each of its values, whatever else it has."""
        prefixes, key = prefixes_of(element), self.key(piece)
        if self._is_dtd or key in declared.attributes:
            return attribute_fault(declared, key, piece.value, prefixes, f"{piece.name} of <{element.name}>")
        names = left = names_of(piece)
        tied = {key for choice in declared.choices for key in _keys(choice)}
        for one in (*(() if key else declared.attributes.values()), *declared.wildcards):
            if one.names and one.names & names and not one.incidental and one.key not in tied:
                left -= one.names
                subject = f"the attribute {piece.name if key else _label(one)} of <{element.name}>"
                if fault := value_fault(_INVALID, subject, one.type, piece.value, prefixes):
                    return fault
        if not left:
            return None
        what = f"the attribute {piece.name}" if key else "an attribute whose name is known only at run time"
        return (
            _INVALID,
            f"<{element.name}> may get {what}, which it does not allow",
            _nearest(declared, piece),
        )

    def _follow(self, key: str, state: Hashable, piece: g.Leaf) -> Iterable[Hashable]:
        """The state is the attribute that stands so far, and whether a child has ended the attributes."""
        assert isinstance(state, tuple)
        standing, ended = state
        if isinstance(piece, g.Opaque):
            return ()
        if not isinstance(piece, g.Attribute):
            return [state if isinstance(piece, g.Cause) else (standing, True)]
        if not ended and self.key(piece) == key:
            return [(piece, False)]
        return [(None, False) if not ended and standing and _replaces(piece, standing) else state]

    def noted(
        self, element: g.Element, types: dict[str, set[d.Datatype]], standing: Standing, piece: g.Attribute
    ) -> list[Standing]:
        """What stands after the attribute, for each of its values. Only the keys in `types` are followed."""
        key, prefixes = self.key(piece), prefixes_of(element)
        if key not in types:
            return [standing]
        others = frozenset(entry for entry in standing if entry[0] != key)
        return [
            others | {(key, frozenset(type for type in types[key] if not misfits(type, value, prefixes)))}
            for value in cases(piece.value)
        ]

    def _choice_faults(self, element: g.Element, choice: Alternatives) -> Iterator[Finding]:
        types = types_in([choice])

        def step(state: Hashable, piece: g.Leaf) -> Iterable[Hashable]:
            assert isinstance(state, tuple)
            if isinstance(piece, g.Attribute) and not state[1]:
                return [(after, False) for after in self.noted(element, types, state[0], piece)]
            return (
                ()
                if isinstance(piece, g.Opaque)
                else [(state[0], state[1] or not isinstance(piece, g.Cause))]
            )

        labels = {one.key: _label(one) for option in choice for one in option}
        for state in Runner(step, Budget()).run(element.content, (frozenset(), False)):
            if isinstance(state, tuple) and not satisfies(choice, state[0]):
                given = listed(sorted(labels[key] for key, _ in state[0]), "and")
                what = (
                    f"get {given} in a way that it does not allow"
                    if given
                    else "lack an attribute that it needs"
                )
                options = (" with ".join(_label(one) + "?" * (not one.required) for one in o) for o in choice)
                hint = f"it takes {listed(option or 'none of them' for option in options)}"
                yield error(_INVALID, element.maker.site, f"<{element.name}> may {what}", hint)


def cases(value: s.Strings) -> list[s.Strings]:
    """A few constants one by one, since each may call for another alternative."""
    if not 0 < len(value.constants) <= _MOST_CASES:
        return [value]
    rest = [value._replace(constants=frozenset())] if value.shapes else []
    return [*map(s.constant, sorted(value.constants)), *rest]


def types_in(choices: Iterable[Alternatives]) -> dict[str, set[d.Datatype]]:
    found: dict[str, set[d.Datatype]] = {}
    for one in (one for choice in choices for option in choice for one in option):
        found.setdefault(one.key, set()).add(one.type)
    return found


def satisfies(choice: Alternatives, standing: Standing) -> bool:
    keys = _keys(choice)
    given = {key: types for key, types in standing if key in keys}
    return any(
        given.keys() <= {one.key for one in option}
        and all(one.type in given[one.key] if one.key in given else not one.required for one in option)
        for option in choice
    )


def _keys(choice: Alternatives) -> set[str]:
    return {one.key for option in choice for one in option}


def _label(attribute: Attribute) -> str:
    return attribute.name if ":" in attribute.name else attribute.key or "*"


def _nearest(declared: Element, piece: g.Attribute) -> str | None:
    local = piece.name.rpartition(":")[2]
    for one in declared.attributes.values():
        if one.name == local and one.names and one.names.single and not is_open(piece.uri):
            return f"its {local} is in {one.names.single.uri or 'no namespace'}"
    return did_you_mean(piece.name, (one.name for one in declared.attributes.values() if not one.incidental))


def _replaces(later: g.Attribute, earlier: g.Attribute) -> bool:
    """Two prefixes may stand for one namespace."""
    same_local = later.name.rpartition(":")[2] == earlier.name.rpartition(":")[2]
    return same_local and later.uri == earlier.uri != OPEN


def attribute_fault(
    declared: Element, key: str, value: s.Strings, prefixes: Prefixes, label: str
) -> Fault | None:
    attribute = declared.attributes.get(key)
    if attribute is None:
        message = f"<{declared.name}> may get the attribute {key}, which it does not allow"
        return _INVALID, message, did_you_mean(key, declared.attributes)
    return value_fault(_INVALID, f"the attribute {label}", attribute.type, value, prefixes)
