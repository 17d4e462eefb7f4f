"""Read XML Schema 1.0 into declarations.

An element has one declaration for each type that xsi:type can give it, and another for being nil.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from xslt2xq.check import datatypes as d
from xslt2xq.check import regex as r
from xslt2xq.check.name_classes import ALL_NAMES, NameClass, in_namespaces, named
from xslt2xq.check.regex import Regex
from xslt2xq.check.vocabulary import files, xsd_files
from xslt2xq.check.vocabulary.model import Attribute, Element, Vocabulary, below, local_label
from xslt2xq.xpath.names import XML, XS, QName

_XSI = f"{XS}-instance"
_ANY_TYPE = f"{{{XS}}}anyType"
_TRUE, _FALSE = d.enumeration(d.TOKEN, ("true", "1")), d.enumeration(d.TOKEN, ("false", "0"))
_Component = Any
"""Of the xmlschema library."""


def _attribute(
    name: QName, type: d.Datatype, required: bool = False, default: str | None = None
) -> Attribute:
    return Attribute(local_label(named(name)), type, required, default, named(name))


def _xsi(local: str, type: d.Datatype, required: bool = False) -> Attribute:
    return _attribute(QName(_XSI, local), type, required)


_HINTS = [
    _xsi(name, d.STRING)._replace(incidental=True) for name in ("schemaLocation", "noNamespaceSchemaLocation")
]
_ANY_SUBTYPE = d.Unknown("the name of a type that is derived from the element's")


def read_xsd(path: Path) -> Vocabulary:
    return _Reader(xsd_files.load(path), path).vocabulary()


class _Reader:
    def __init__(self, schema: _Component, path: Path) -> None:
        self._schema, self._path, maps = schema, path, schema.maps
        self._globals = {_name(n): one for n, one in maps.elements.items() if one.target_namespace != XS}
        self._global_attributes = {
            _name(name): one for name, one in maps.attributes.items() if one.schema.maps is maps
        }
        self._derived: dict[_Component, list[_Component]] = {}
        for type in maps.types.values():
            if type.is_complex() and type.target_namespace != XS:
                for base in _ancestors(type):
                    self._derived.setdefault(base, []).append(type)
        self._keys: dict[Hashable, Regex[str]] = {}
        self._pending: list[tuple[str, partial[Element]]] = []
        self._held: set[QName] = set()
        self._content, self._particle, self._type = (
            cache(self._content_of),
            cache(self._particle_of),
            cache(_datatype),
        )

    def vocabulary(self) -> Vocabulary:
        starts = {name: self._element(one) for name, one in self._globals.items() if not one.abstract}
        elements = {}
        for key, make in self._pending:  # the list grows meanwhile
            elements[key] = make()
        if not starts:
            raise files.refusal("this schema declares no global element", self._path)
        keys = r.choice(starts.values()).symbols
        return Vocabulary(self._path.name, elements, keys, self._usual_root(starts, elements), is_dtd=False)

    def _usual_root(self, starts: dict[QName, Regex[str]], elements: dict[str, Element]) -> str | None:
        """Of the global elements in the schema's own namespace, the one that holds all others."""
        own = [name for name in starts if name.uri == self._schema.target_namespace]
        free = [name for name in own if name not in self._held]
        within = below(elements, starts[free[0]].symbols) if len(free) == 1 else set()
        if not within or not all(within.intersection(starts[name].symbols) for name in own):
            return None
        alone = sum(name.local == free[0].local for name in starts) == 1
        return free[0].local if alone else f"{{{free[0].uri}}}{free[0].local}"

    def _declare(self, identity: Hashable, makers: Iterator[partial[Element]]) -> Regex[str]:
        if identity not in self._keys:
            made = [(f"{len(self._keys)}.{at}", make) for at, make in enumerate(makers)]
            self._pending += made
            self._keys[identity] = r.any_of(key for key, _ in made)
            if len(self._pending) > files.MOST_DECLARATIONS:
                raise files.too_many(self._path)
        return self._keys[identity]

    def _element(self, element: _Component) -> Regex[str]:
        """Local elements that say the same are one."""
        said = (element.nillable, element.fixed, element.default, element.block, bool(element.identities))
        return self._declare((element.name, element.type, said), self._variants(element))

    def _variants(self, element: _Component) -> Iterator[partial[Element]]:
        simple = element.type.is_simple()
        for type in (element.type, *(() if simple else self._derived.get(element.type, ()))):
            if not getattr(type, "abstract", False) and not _is_blocked(type, element):
                yield from (partial(self._variant, element, type, nil) for nil in {False, element.nillable})
        if element.type.name == _ANY_TYPE:
            yield partial(self._retyped, named(_name(element.name)))
        elif simple and element.type in self._derived:
            yield partial(self._extended, element)

    def _extended(self, element: _Component) -> Element:
        """With xsi:type, an element of a simple type can have the attributes of a type that extends it."""
        anything = Attribute("", d.STRING, names=ALL_NAMES)
        plain = self._variant(element, element.type, False)
        return replace(plain, attributes={}, wildcards=(anything,), incidental=True)

    def _variant(self, element: _Component, type: _Component, nil: bool) -> Element:
        names, content = named(_name(element.name)), self._content(type)
        extra = [*_HINTS, *[_xsi("nil", _TRUE if nil else _FALSE, nil)] * element.nillable]
        if type is not element.type:
            extra.append(_xsi("type", d.TypeName(_name(type.name)), True))
        elif type.name:
            own: list[d.Datatype] = [d.TypeName(_name(type.name)), *[_ANY_SUBTYPE] * type.is_simple()]
            extra.append(_xsi("type", d.union(own))._replace(incidental=True))
        doubt = "an identity constraint (xs:key, xs:keyref or xs:unique)" if element.identities else None
        if nil:
            content = replace(content, children=r.EMPTY, mixed=False, value=d.NOTHING)
        if element.fixed is not None and (nil or not content.value):
            doubt = doubt or "a fixed value, with mixed content or xsi:nil"
        elif content.value and not nil and (element.fixed, element.default) != (None, None):
            value = content.value if element.fixed is None else _fixed(content.value, element.fixed)
            content = replace(content, value=d.union((value, d.NOTHING)))
        attributes = {**content.attributes, **{one.key: one for one in extra}}
        return replace(content, name=local_label(names), names=names, attributes=attributes, doubt=doubt)

    def _content_of(self, type: _Component) -> Element:
        """What a type gives to any element."""
        if type.is_simple():
            return Element("", r.EMPTY, value=self._type(type))
        uses = {name: one for name, one in type.attributes.items() if name and one.use != "prohibited"}
        attributes = [self._use(_name(name), one) for name, one in uses.items()]
        wildcards: list[Attribute] = []
        if (wildcard := type.attributes.get(None)) is not None:
            names = _names(wildcard) - named(*map(_name, uses)) - in_namespaces([_XSI])
            attributes += self._admitted(names, wildcard.process_contents, wildcards)
        found = Element(
            "", r.EMPTY, attributes={one.key: one for one in attributes}, wildcards=tuple(wildcards)
        )
        if not hasattr(type.content, "model"):
            return replace(found, value=self._type(type.content))
        children = self._particle(type.content)
        if children is r.EMPTY and not type.mixed:
            return replace(found, value=d.NOTHING if _is_empty(type.content) else d.BLANK)
        return replace(found, children=children, mixed=type.mixed)

    def _admitted(self, names: NameClass, processing: str, wildcards: list[Attribute]) -> list[Attribute]:
        """The global attributes that a wildcard admits. What else it admits is added to `wildcards`."""
        known = {n: one for n, one in self._global_attributes.items() if n in names and processing != "skip"}
        if rest := names - named(*known):
            type = d.Unknown("declared in another schema") if processing == "strict" else d.STRING
            wildcards.append(Attribute("", type, names=rest, incidental=processing == "strict"))
        return [self._use(name, one)._replace(default=None) for name, one in known.items()]

    def _use(self, name: QName, attribute: _Component) -> Attribute:
        type, fixed = self._type(attribute.type), attribute.fixed
        if fixed is None:
            return _attribute(name, type, attribute.use == "required", attribute.default)
        return _attribute(name, _fixed(type, fixed), attribute.use == "required", fixed)

    def _particle_of(self, particle: _Component) -> Regex[str]:
        if particle.max_occurs == 0:
            return r.EMPTY
        if hasattr(particle, "model"):
            join = {"sequence": r.sequence, "choice": r.choice, "all": r.interleave}[particle.model]
            found = join([self._particle(one) for one in particle if one.max_occurs != 0])
        elif hasattr(particle, "process_contents"):
            found = self._wildcard(_names(particle), particle.process_contents)
        else:
            head = particle.ref if particle.ref is not None else particle
            members = [one for one in (head, *self._substitutes(head)) if not one.abstract]
            self._held.update(_name(one.name) for one in members if one.parent is None)
            found = r.choice(map(self._element, members))
        if found.size > files.LARGEST_MODEL:
            raise files.too_large(self._path)
        return r.counted(found, particle.min_occurs, particle.max_occurs)

    def _substitutes(self, head: _Component) -> list[_Component]:
        groups, found = self._schema.maps.substitution_groups, [head]
        for one in found if head.parent is None and "substitution" not in head.block else ():
            found += sorted(set(groups.get(one.name, ())) - set(found), key=lambda member: str(member.name))
        return [one for one in found[1:] if not _is_blocked(one.type, head)]

    def _wildcard(self, names: NameClass, processing: str) -> Regex[str]:
        if processing == "skip":
            return self._declare((names, "skip"), iter([partial(self._undeclared, names, "skip")]))
        known = [name for name in self._globals if name in names]
        declared = (self._element(self._globals[name]) for name in known if not self._globals[name].abstract)
        rest = names - named(*known)
        makers = [partial(self._retyped, rest)]
        if processing == "lax" or not known:
            makers.append(partial(self._undeclared, rest, processing))
        return r.choice((*declared, self._declare((rest, processing), iter(makers * bool(rest)))))

    def _undeclared(self, names: NameClass, processing: str) -> Element:
        skipped = processing == "skip"
        wildcards: list[Attribute] = []
        admitted = self._admitted(
            ALL_NAMES if skipped else ALL_NAMES - in_namespaces([_XSI]),
            "skip" if skipped else "lax",
            wildcards,
        )
        return Element(
            "",
            r.star(self._wildcard(ALL_NAMES, "skip" if skipped else "lax")),
            names,
            mixed=True,
            attributes={one.key: one for one in (*admitted, *(() if skipped else _HINTS))},
            wildcards=tuple(wildcards),
            doubt="to be declared in another schema" if processing == "strict" else None,
        )

    def _retyped(self, names: NameClass) -> Element:
        """With xsi:type or xsi:nil, an element that has no type of its own can hold anything."""
        return replace(self._undeclared(names, "skip"), name=local_label(names), incidental=True)


def _name(clark: str) -> QName:
    name = QName.from_clark(clark)
    return QName(XML, name.local) if name.uri == xsd_files.XML_STAND_IN else name


def _ancestors(type: _Component) -> Iterator[_Component]:
    seen = {type}
    while (type := type.base_type) is not None and type not in seen and type.name != _ANY_TYPE:
        seen.add(type)
        yield type


def _is_blocked(type: _Component, element: _Component) -> bool:
    """Whether the element, or its type, bars a step of the derivation."""
    barred = f"{element.block} {getattr(element.type, 'block', '') or ''}".split()
    for step in (type, *_ancestors(type)):
        if step is element.type:
            return False
        if (step.derivation or "restriction") in barred:
            return True
    return False


def _is_empty(group: _Component) -> bool:
    """Section 3.4.2: a model that is written without any particle allows not even white space."""
    return group.max_occurs == 0 or all(hasattr(one, "model") and _is_empty(one) for one in group)


def _names(wildcard: _Component) -> NameClass:
    if wildcard.not_namespace:
        return ALL_NAMES - in_namespaces(wildcard.not_namespace)
    if "##other" in wildcard.namespace:
        return ALL_NAMES - in_namespaces(("", wildcard.target_namespace))
    return ALL_NAMES if "##any" in wildcard.namespace else in_namespaces(wildcard.namespace)


def _fixed(type: d.Datatype, value: str) -> d.Datatype:
    return _restricted(type, (("enumeration", value),), None)


def _restricted(base: d.Datatype, facets: tuple[tuple[str, str], ...], label: str | None) -> d.Datatype:
    found = d.Restriction(base, facets, label)
    if found.given("enumeration") and d.Builtin("QName") in d.parts(base):
        return d.Unknown(f"one of the qualified names {', '.join(found.given('enumeration'))}")
    return found if facets else base


def _datatype(type: _Component, depth: int = 0) -> d.Datatype:
    if depth > files.DEEPEST:
        raise RecursionError
    if type.is_complex():
        return _datatype(type.content, depth + 1) if not hasattr(type.content, "model") else d.STRING
    if type.name and type.name.startswith(f"{{{XS}}}"):
        return d.builtin(type.local_name) or d.STRING
    if type.elem.tag == f"{{{XS}}}union":
        return d.union(_datatype(member, depth + 1) for member in type.member_types)
    if type.elem.tag == f"{{{XS}}}list":
        return d.ListOf(r.star(r.one(_datatype(type.item_type, depth + 1))))
    step = type.elem if type.elem.tag == f"{{{XS}}}restriction" else type.elem.find(f"{{{XS}}}restriction")
    facets = tuple(
        (one.tag.rpartition("}")[2], one.get("value")) for one in step if one.get("value") is not None
    )
    return _restricted(_datatype(type.base_type, depth + 1), facets, type.local_name)
