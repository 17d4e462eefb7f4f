"""Random schemas as XML Schema or RELAX NG, and documents for them that owe nothing to our readers."""

from __future__ import annotations

import random
from typing import NamedTuple

XSI = "http://www.w3.org/2001/XMLSchema-instance"
FOREIGN = "urn:foreign"
# The built-in type, its facets, and some of its values.
TYPES = {
    "string": ("string", {}, ("", "two words", " 7", "?!")),
    "short-string": ("string", {"maxLength": "3"}, ("", "abc", " ")),
    "filled": ("string", {"minLength": "1"}, (" ", "a long one")),
    "token": ("NMTOKEN", {}, ("a:b", "12", "u")),
    "name": ("NCName", {}, ("u", "name")),
    "uvw": ("token", {"pattern": "[uvw]"}, ("u", "v", "w")),
    "uv": ("token", {"enumeration": "u v"}, ("u", "v")),
    "uvw-listed": ("token", {"enumeration": "u v w"}, ("u", "v", "w")),
    "integer": ("integer", {}, ("-3", "0", "5000000000")),
    "int": ("int", {}, ("-3", "0", "70000")),
    "digit": ("integer", {"minInclusive": "0", "maxExclusive": "10"}, ("0", "9")),
    "positive": ("positiveInteger", {}, ("1", "70000")),
    "decimal": ("decimal", {}, ("-1.5", "2")),
    "boolean": ("boolean", {}, ("true", "0")),
    "date": ("date", {}, ("2001-02-03", "2001-02-03Z")),
}
_BOUNDS = ((1, 1), (1, 1), (0, 1), (0, 1), (0, None), (1, None), (2, 3), (0, 2), (2, None))


class Particle(NamedTuple):
    kind: str  # "element", "any", "sequence", "choice" or "all"
    parts: tuple
    low: int = 1
    high: int | None = 1


class Declaration(NamedTuple):
    name: str
    attributes: tuple = ()  # of (name, type, required)
    content: Particle | str | None = None  # a string names a simple type
    mixed: bool = False
    any_attribute: bool = False
    nillable: bool = False  # in XML Schema alone
    extension: str | None = None  # in XML Schema alone: the type of an attribute that a derived type adds
    one_attribute: bool = False  # in RELAX NG alone: it has just one of its attributes


class Designs:
    """Each decision is drawn from the seed and its own place, so that one can be changed alone."""

    def __init__(self, seed: int, language: str, changed: str | None = None) -> None:
        self._seed, self._xsd, self._changed = seed, language == "xsd", changed
        self.places: list[str] = []

    def _pick(self, place: str, options):
        self.places.append(place)
        first = random.Random(f"{self._seed} {place}").choice(options)
        others = [one for one in options if one != first]
        return random.Random(place).choice(others) if place == self._changed else first

    def element(self, name: str = "r", place: str = "", depth: int = 2) -> Declaration:
        def pick(what, options):
            return self._pick(f"{place}/{what}", options)

        uses = ((key, pick(f"@{key}", (None, False, True))) for key in "kn")
        attributes = tuple((key, pick(f"@{key}:", list(TYPES)), use) for key, use in uses if use is not None)
        kind = pick("kind", ("model",) * depth + ("value", "value", "empty")) if place else "model"
        content = pick("type", list(TYPES)) if kind == "value" else None
        content = self._model(place, depth) if kind == "model" else content
        rare = (False,) * 5 + (True,)
        extensible = self._xsd and getattr(content, "kind", None) != "all"
        return Declaration(
            name,
            attributes,
            content,
            mixed=kind == "model" and pick("mixed", rare),
            any_attribute=pick("@*", rare),
            nillable=self._xsd and bool(place) and pick("nil", rare),
            extension=pick("extension", (None,) * 8 + ("int", "uv")) if extensible else None,
            one_attribute=not self._xsd and len(attributes) == 2 and pick("either", (False, True)),
        )

    def _model(self, place: str, depth: int) -> Particle:
        kind = self._pick(f"{place}/group", ("sequence", "sequence", "choice", "all"))
        parts = []
        names = ("ab", "ba", "cd", "a", "b") if place else ("ab", "ba", "abc", "bda")
        for name in self._pick(f"{place}/names", names):
            own = f"{place}/{name}"
            bounds = self._pick(f"{own}*", _BOUNDS[:4] if kind == "all" and self._xsd else _BOUNDS)
            twins = 1 if self._xsd else self._pick(f"{own}|", (1, 1, 1, 2))
            options = tuple(self.element(name, own + "'" * at, depth - 1) for at in range(twins))
            parts.append(Particle("element", options, *bounds))
        if kind != "all" and self._pick(f"{place}/any", (False, False, False, True)):
            parts.append(Particle("any", (), 0, 2))
        bounds = (1, 1) if kind == "all" else self._pick(f"{place}/times", ((1, 1), (1, 1), (0, 1), (1, 2)))
        return Particle(kind, tuple(parts), *bounds)


def _facets(type: str) -> list[tuple[str, str]]:
    return [(facet, one) for facet, value in TYPES[type][1].items() for one in value.split()]


class Xsd:
    def __init__(self, root: Declaration, namespace: str = "") -> None:
        self._types: list[str] = []
        self.names: dict[Declaration, str] = {}
        top = self._element(root, "")
        for name, (base, *_) in TYPES.items():
            facets = "".join(f'<xs:{facet} value="{value}"/>' for facet, value in _facets(name))
            step = f'<xs:restriction base="xs:{base}">{facets}</xs:restriction>'
            top += f'<xs:simpleType name="{name}">{step}</xs:simpleType>'
        target = f'targetNamespace="{namespace}" xmlns="{namespace}"' * bool(namespace)
        head = f'xmlns:xs="http://www.w3.org/2001/XMLSchema" elementFormDefault="qualified" {target}'
        self.text = "\n".join((f"<xs:schema {head}>", top, *self._types, "</xs:schema>"))

    def _element(self, one: Declaration, bounds: str) -> str:
        nillable = ' nillable="true"' * one.nillable
        return f'<xs:element name="{one.name}" type="{self._type(one)}"{bounds}{nillable}/>'

    def _type(self, one: Declaration) -> str:
        if one in self.names:
            return self.names[one]
        name = self.names[one] = f"T{len(self.names)}"
        inside = "".join(
            f'<xs:attribute name="{key}" type="{type}" use="{"required" if required else "optional"}"/>'
            for key, type, required in one.attributes
        )
        inside += f'<xs:anyAttribute namespace="{FOREIGN}" processContents="skip"/>' * one.any_attribute
        holder = "simpleContent" if isinstance(one.content, str) else "complexContent"
        derived = f'<xs:{holder}><xs:extension base="{{}}">{{}}</xs:extension></xs:{holder}>'.format
        if isinstance(one.content, str):
            inside = derived(one.content, inside)
        elif one.content:
            inside = self._particle(one.content) + inside
        mixed = str(one.mixed).lower()
        definition = f'<xs:complexType name="{{}}" mixed="{mixed}">{{}}</xs:complexType>'.format
        self._types.append(definition(name, inside))
        if one.extension:
            added = f'<xs:attribute name="e" type="{one.extension}" use="required"/>'
            self._types.append(definition(f"{name}x", derived(name, added)))
        return name

    def _particle(self, one: Particle) -> str:
        bounds = f' minOccurs="{one.low}" maxOccurs="{one.high or "unbounded"}"'
        if one.kind == "element":
            return self._element(one.parts[0], bounds)
        if one.kind == "any":
            return f'<xs:any namespace="{FOREIGN}" processContents="skip"{bounds}/>'
        return f"<xs:{one.kind}{bounds}>{''.join(map(self._particle, one.parts))}</xs:{one.kind}>"


class Rng:
    def __init__(self, root: Declaration, namespace: str = "") -> None:
        self.names: dict[Declaration, str] = {}
        library = "http://www.w3.org/2001/XMLSchema-datatypes"
        head = f'xmlns="http://relaxng.org/ns/structure/1.0" datatypeLibrary="{library}"'
        anything = '<attribute><anyName/></attribute><text/><element><anyName/><ref name="any"/></element>'
        self.text = (
            f'<grammar {head} ns="{namespace}"><start>{self._element(root)}</start>\n'
            f'<define name="any"><zeroOrMore><choice>{anything}</choice></zeroOrMore></define></grammar>'
        )

    def _element(self, one: Declaration) -> str:
        attributes = [
            self._times(
                f'<attribute name="{key}">{self._data(type)}</attribute>', required or one.one_attribute, 1
            )
            for key, type, required in one.attributes
        ]
        inside = f"<choice>{''.join(attributes)}</choice>" if one.one_attribute else "".join(attributes)
        inside += self._times(f'<attribute><nsName ns="{FOREIGN}"/></attribute>', 0, None) * one.any_attribute
        if isinstance(one.content, str):
            return f'<element name="{one.name}">{inside}{self._data(one.content)}</element>'
        content = self._particle(one.content) if one.content else "<empty/>"
        inside += f"<mixed>{content}</mixed>" if one.mixed else content
        return f'\n<element name="{one.name}">{inside}</element>'

    def _data(self, type: str) -> str:
        if "enumeration" in TYPES[type][1]:
            return f"<choice>{''.join(f'<value>{value}</value>' for _, value in _facets(type))}</choice>"
        facets = "".join(f'<param name="{facet}">{value}</param>' for facet, value in _facets(type))
        return f'<data type="{TYPES[type][0]}">{facets}</data>'

    def _particle(self, one: Particle) -> str:
        tag = {"element": "choice", "sequence": "group", "all": "interleave"}.get(one.kind, one.kind)
        inside = "".join(map(self._element if one.kind == "element" else self._particle, one.parts))
        wild = f'<element><nsName ns="{FOREIGN}"/><ref name="any"/></element>'
        return self._times(wild if tag == "any" else f"<{tag}>{inside}</{tag}>", one.low, one.high)

    def _times(self, pattern: str, low: int, high: int | None) -> str:
        rest = (
            f"<zeroOrMore>{pattern}</zeroOrMore>"
            if high is None
            else f"<optional>{pattern}</optional>" * (high - low)
        )
        return f"<group>{pattern * low}{rest}</group>"


class Instances:
    def __init__(self, schema: Xsd | Rng, chance: random.Random, plain: bool) -> None:
        self._names, self._chance, self._plain = schema.names, chance, plain

    def document(self, root: Declaration, namespace: str = "") -> str:
        default = f' xmlns="{namespace}"' * bool(namespace)
        return self._element(root, f'{default} xmlns:f="{FOREIGN}" xmlns:xsi="{XSI}"')

    def _oddly(self) -> bool:
        return not self._plain and self._chance.random() < 0.3

    def _value(self, type: str, gap: str = "") -> str:
        value = self._chance.choice(TYPES[type][2])
        value = f" {value} " if TYPES[type][0] != "string" and self._oddly() else value
        return value[:1] + gap + value[1:] if self._oddly() else value

    def _element(self, one: Declaration, tag: str = "") -> str:
        chance = self._chance
        given = [entry for entry in one.attributes if entry[2] or chance.random() < 0.5]
        for key, type, _ in [chance.choice(one.attributes)] if one.one_attribute else given:
            tag += f' {key}="{self._value(type)}"'
        tag += chance.choice(("", ' f:k="?"', ' f:k="" f:n="1"')) * one.any_attribute
        if one.extension and chance.random() < 0.5:
            tag += f' xsi:type="{self._names[one]}x" e="{self._value(one.extension)}"'
        elif self._names and self._oddly():
            tag += chance.choice((f' xsi:type="{self._names[one]}"', ' xsi:schemaLocation="urn:x x.xsd"'))
        if one.nillable and chance.random() < 0.4:
            return f'<{one.name}{tag} xsi:nil="true"/>'
        if isinstance(one.content, str):
            return f"<{one.name}{tag}>{self._value(one.content, '<!--c-->')}</{one.name}>"
        gaps = ("", "", "<!--c-->", *[" "] * bool(one.content), *["text"] * one.mixed)
        children = ["", *(self._children(one.content) if one.content else ())]
        return f"<{one.name}{tag}>{''.join(child + chance.choice(gaps) for child in children)}</{one.name}>"

    def _children(self, one: Particle) -> list[str]:
        found, chance = [], self._chance
        for _ in range(chance.randint(one.low, one.high or one.low + 2)):
            if one.kind == "element":
                found.append(self._element(chance.choice(one.parts)))
            elif one.kind == "any":
                found.append(
                    chance.choice(("<f:a/>", '<f:b k="?">text</f:b>', '<f:a><a k="?"/><b>?</b></f:a>'))
                )
            else:
                parts = [chance.choice(one.parts)] if one.kind == "choice" else one.parts
                found += (child for part in parts for child in self._children(part))
        return chance.sample(found, len(found)) if one.kind == "all" else found
