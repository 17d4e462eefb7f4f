"""Read RELAX NG, in either syntax, into declarations."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from lxml import etree

from xslt2xq import reading
from xslt2xq.check import datatypes as d
from xslt2xq.check import regex as r
from xslt2xq.check.name_classes import ALL_NAMES, NameClass, in_namespaces, named
from xslt2xq.check.vocabulary import compact, files
from xslt2xq.check.vocabulary import forms as f
from xslt2xq.check.vocabulary.compact import RELAX_NG
from xslt2xq.check.vocabulary.forms import Form, Forms
from xslt2xq.check.vocabulary.model import TEXT, Attribute, Element, Vocabulary, is_free, local_label
from xslt2xq.diagnostics import XsltError, did_you_mean
from xslt2xq.xpath.names import XML, QName, split_name

_START = "#start"
_LIBRARIES = (compact.XS_DATATYPES, "http://relaxng.org/ns/compatibility/datatypes/1.0")
_FACETS = ("length", "minLength", "maxLength", "pattern", "totalDigits", "fractionDigits")
_FACETS_OF_ORDER = ("minInclusive", "minExclusive", "maxInclusive", "maxExclusive")


@dataclass(eq=False)
class _Grammar:
    parent: _Grammar | None
    definitions: dict[str, list[_Node]] = field(default_factory=dict)
    forms: dict[str, Forms | None] = field(default_factory=dict)
    """None while a definition is being read."""


class _Node(NamedTuple):
    """An element of the schema, with what it inherits."""

    element: etree._Element
    files: tuple[Path, ...]
    """Its own comes last, after those that refer to it."""
    grammar: _Grammar | None = None
    ns: str = ""
    library: str = ""

    @property
    def tag(self) -> str:
        return str(self.element.tag).rpartition("}")[2]

    def at(self, element: etree._Element) -> _Node:
        ns, library = element.get("ns", self.ns), element.get("datatypeLibrary", self.library)
        return self._replace(element=element, ns=ns, library=library)

    def children(self) -> list[_Node]:
        return [self.at(child) for child in self.element.iterchildren(f"{{{RELAX_NG}}}*")]

    def required(self, attribute: str) -> str:
        if (value := self.element.get(attribute)) is None:
            raise self.fault(f"<{self.tag}> needs the attribute {attribute}")
        return value.strip()

    def fault(self, message: str, hint: str | None = None) -> XsltError:
        return files.refusal(message, self.files[-1], self.element.sourceline, hint)  # type: ignore[arg-type]


def read_relaxng(path: Path) -> Vocabulary:
    return _Reader().vocabulary(path)


class _Reader:
    def __init__(self) -> None:
        self._files = files.Files()
        self._patterns: list[tuple[NameClass, _Node, list[_Node]]] = []
        """Each element pattern. In forms, its number stands for it."""
        self._has_rules = False

    def vocabulary(self, path: Path) -> Vocabulary:
        top = self._open(path, (), "")
        start = self._forms(top)
        if any(form.attributes or form.value.most or form.children.most > 1 for form in start):
            raise top.fault("the schema must start with one element")
        elements: dict[str, Element] = {}
        keys = {TEXT: r.one(TEXT)}
        for number, (names, node, content) in enumerate(self._patterns):  # the list grows meanwhile
            made = {f"{number}.{at}": one for at, one in enumerate(self._declarations(names, node, content))}
            elements |= made
            keys[str(number)] = r.any_of(made)
            if len(elements) > files.MOST_DECLARATIONS:
                raise files.too_many(path)
        elements = {
            k: replace(e, children=r.substitute(e.children, keys.__getitem__)) for k, e in elements.items()
        }
        starts = r.substitute(r.choice(form.children for form in start), keys.__getitem__).symbols
        roots = {elements[key].names: elements[key].name for key in starts}
        if not starts:
            raise top.fault("this schema allows no document")
        usual = next(iter(roots.values())) if len(roots) == 1 else None
        unchecked = f"ID and IDREF constraints{' and Schematron rules' * self._has_rules}"
        return Vocabulary(path.name, elements, starts, usual or None, False, unchecked)

    def _open(self, path: Path, before: tuple[Path, ...], ns: str) -> _Node:
        data = self._files.read(path)
        is_xml = "".join(reading.decoded_lines(data[:4096])).lstrip("\ufeff \t").startswith("<")
        root = files.parse(data, path) if is_xml else compact.to_xml(data, path)
        self._has_rules = self._has_rules or b"schematron" in data
        node = _Node(root, (*before, path), ns=ns).at(root)
        if not str(root.tag).startswith(f"{{{RELAX_NG}}}"):
            raise node.fault("this is not a RELAX NG schema")
        return node

    def _referred(self, node: _Node) -> _Node:
        own = node.files[-1]
        base = node.element.base or reading.file_uri(own)
        path = files.resolve(node.required("href"), base, own, node.element.sourceline)  # type: ignore[arg-type]
        if any(os.path.samefile(path, other) for other in node.files):
            raise node.fault(f"{path.name} refers to itself")
        return self._open(path, node.files, node.ns)._replace(grammar=node.grammar)

    def _definitions(self, holder: _Node) -> Iterator[tuple[str, _Node]]:
        for node in holder.children():
            if node.tag in ("start", "define"):
                yield _START if node.tag == "start" else node.required("name"), node
            elif node.tag == "div":
                yield from self._definitions(node)
            elif node.tag == "include":
                if (included := self._referred(node)).tag != "grammar":
                    raise node.fault("what is included must be a grammar")
                theirs, own = list(self._definitions(included)), list(self._definitions(node))
                overridden = {name for name, _ in own}
                if missing := overridden - {name for name, _ in theirs}:
                    raise node.fault(f"the included grammar has no {min(missing).lstrip('#')} to override")
                yield from (*(entry for entry in theirs if entry[0] not in overridden), *own)
            else:
                raise node.fault(f"<{node.tag}> cannot stand in a grammar")

    def _defined(self, grammar: _Grammar | None, name: str, user: _Node) -> Forms:
        if grammar is None or name not in grammar.definitions:
            hint = did_you_mean(name, grammar.definitions if grammar else ())
            raise user.fault("the grammar has no start" if name == _START else f"{name} is not defined", hint)
        if name not in grammar.forms:
            grammar.forms[name], nodes = None, grammar.definitions[name]
            ways = [node.element.get("combine", "").strip() for node in nodes]
            if ways.count("") > 1 or set(ways) - {""} not in (set(), {"choice"}, {"interleave"}):
                raise nodes[-1].fault(f"the definitions of {name.lstrip('#')} do not agree on how to combine")
            parts = [self._group(node, node.children()) for node in nodes]
            grammar.forms[name] = f.either(parts) if "choice" in ways else f.joined(parts, r.interleave)
        if (found := grammar.forms[name]) is None:
            raise user.fault(f"{name.lstrip('#')} refers to itself with no element between")
        return found

    def _group(self, holder: _Node, nodes: list[_Node]) -> Forms:
        return f.joined(self._each(holder, nodes), r.sequence)

    def _each(self, holder: _Node, nodes: list[_Node]) -> list[Forms]:
        if not nodes:
            raise holder.fault(f"<{holder.tag}> needs a pattern")
        return [self._forms(node) for node in nodes]

    def _forms(self, node: _Node) -> Forms:
        try:
            found = self._pattern(node, node.children())
        except f.Forbidden as fault:
            raise node.fault(str(fault)) from None
        if any(
            len(one.attributes) + one.children.size + one.value.size > files.LARGEST_MODEL for one in found
        ):
            raise files.too_large(node.files[-1], node.element.sourceline)  # type: ignore[arg-type]
        return found

    def _pattern(self, node: _Node, inside: list[_Node]) -> Forms:
        match node.tag:
            case "element":
                self._patterns.append((self._own_names(node, inside), node, inside))
                return [Form(children=r.one(str(len(self._patterns) - 1)))]
            case "attribute":
                return self._attribute(node, inside)
            case "group":
                return self._group(node, inside)
            case "interleave":
                return f.joined(self._each(node, inside), r.interleave)
            case "mixed":
                return f.joined([self._group(node, inside), [f.ANY_TEXT]], r.interleave)
            case "choice":
                return f.either(self._each(node, inside))
            case "optional":
                return f.either([[Form()], self._group(node, inside)])
            case "zeroOrMore":
                return f.repeated(f.either([[Form()], self._group(node, inside)]))
            case "oneOrMore":
                return f.repeated(self._group(node, inside))
            case "ref":
                return self._defined(node.grammar, node.required("name"), node)
            case "parentRef":
                return self._defined(node.grammar and node.grammar.parent, node.required("name"), node)
            case "externalRef":
                return self._forms(self._referred(node))
            case "grammar":
                grammar = _Grammar(node.grammar)
                for name, definition in self._definitions(node._replace(grammar=grammar)):
                    grammar.definitions.setdefault(name, []).append(definition)
                return self._defined(grammar, _START, node)
            case "empty":
                return [Form()]
            case "text":
                return [f.ANY_TEXT]
            case "notAllowed":
                return []
            case "list":
                words = _values(self._group(node, inside), "a list")
                return [Form(value=r.one(_bounded(d.ListOf(words))))]
            case "value" | "data":
                return [Form(value=r.one(_bounded(self._datatype(node, inside))))]
        raise node.fault(f"<{node.tag}> is not a pattern of RELAX NG")

    def _own_names(self, node: _Node, inside: list[_Node]) -> NameClass:
        """Takes the name class out of `inside`, if it stands there."""
        if node.element.get("name") is not None:
            ns = node.ns if node.tag == "element" else node.element.get("ns", "")
            return named(_name(node, node.required("name"), ns))
        if not inside:
            raise node.fault(f"<{node.tag}> needs a name")
        return _names(inside.pop(0))

    def _attribute(self, node: _Node, inside: list[_Node]) -> Forms:
        names = self._own_names(node, inside)
        forms = self._group(node, inside) if inside else [f.ANY_TEXT]
        if any(form.attributes or set(form.children.symbols) - {TEXT} for form in forms):
            raise node.fault("an attribute can hold neither an element nor an attribute")
        types = [f.simple_type(form) or (d.STRING if form.children.most else d.BLANK) for form in forms]
        default = node.element.get(compact.DEFAULT_VALUE)
        options = (Attribute(local_label(one), d.union(types), True, default, one) for one in names.pieces())
        return f.either([Form((((one,),),))] for one in options) if types else []

    def _datatype(self, node: _Node, inside: list[_Node]) -> d.Datatype:
        typed = node.tag == "data" or node.element.get("type") is not None
        name, library = (node.required("type"), node.library) if typed else ("token", "")
        found = (
            d.builtin(name)
            if library in _LIBRARIES or (not library and name in ("string", "token"))
            else None
        )
        if found is None and (not library or library in _LIBRARIES):
            raise node.fault(f"there is no datatype {name} in {library or 'the built-in library'}")
        if found is None:
            return d.Unknown(f"of the type {name} from {library}")
        if node.tag == "value":
            text = str(node.element.xpath("string()"))
            return (
                d.Unknown(f"the qualified name {text}") if name == "QName" else d.enumeration(found, [text])
            )
        for child in inside:
            if child.tag == "except":
                excluded = _values(f.either(self._each(child, child.children())), "an exception")
                found = d.Except(found, d.union(excluded.symbols))
            elif child.tag == "param" and child.required("name") in (*_FACETS, *_FACETS_OF_ORDER):
                found = d.Restriction(
                    found, ((child.required("name"), str(child.element.xpath("string()"))),)
                )
            else:
                raise child.fault(f"the datatype {name} cannot take {child.element.get('name', child.tag)}")
        if inside and d.accepts(found, "0") is None:
            return d.Unknown(f"of a type that restricts {name} in a way that cannot be followed")
        return found

    def _declarations(self, names: NameClass, node: _Node, content: list[_Node]) -> list[Element]:
        try:
            forms = f.either([self._group(node, content)])
            return [_declaration(one, form) for one in names.pieces() for form in forms]
        except f.Forbidden as fault:
            raise node.fault(str(fault)) from None


def _declaration(names: NameClass, form: Form) -> Element:
    attributes = f.merged_attributes(form)
    own, wild = [one for one in attributes if one.key], [one for one in attributes if not one.key]
    taken = named(*(name for one in own if one.names and (name := one.names.single)))
    for at, one in enumerate(own):
        others = [other.type for other in wild if other.names and one.names and other.names & one.names]
        own[at] = one._replace(type=d.union((one.type, *others))) if others else one
    children, mixed = _without_free_text(form.children)
    return Element(
        local_label(names),
        children,
        names,
        mixed=mixed,
        value=f.simple_type(form),
        attributes={one.key: one for one in own},
        wildcards=tuple(one._replace(names=(one.names or ALL_NAMES) - taken, required=False) for one in wild),
        choices=tuple(choice for choice in form.attributes if len(choice) > 1),
        doubt="a wildcard that needs at least one attribute" if any(one.required for one in wild) else None,
    )


def _without_free_text(children: r.Regex[str]) -> tuple[r.Regex[str], bool]:
    """The model of the elements alone, and True, if text may stand anywhere."""
    parts = children.parts if isinstance(children, r.Interleave) else (children,)
    if any(TEXT in part.symbols and is_free(part) for part in parts):
        return r.substitute(children, lambda key: r.EMPTY if key == TEXT else r.one(key)), True
    return children, False


def _values(forms: Forms, holder: str) -> r.Regex[d.Datatype]:
    if any(form.attributes or form.children.most for form in forms):
        raise f.Forbidden(f"RELAX NG allows only values and data in {holder}")
    return r.choice(form.value for form in forms)


def _bounded(type: d.Datatype) -> d.Datatype:
    """Definitions share their parts, so a small schema can spell out a huge type."""
    if sum(1 for _, _ in zip(d.parts(type), range(files.DEEPEST + 1), strict=False)) > files.DEEPEST:
        raise f.Forbidden(f"a datatype has more parts than the limit of {files.DEEPEST}")
    return type


def _names(node: _Node) -> NameClass:
    found = NameClass()
    if node.tag == "name":
        return named(_name(node, str(node.element.xpath("string()")).strip(), node.ns))
    if node.tag not in ("anyName", "nsName", "choice", "except"):
        raise node.fault(f"<{node.tag}> is not a name class of RELAX NG")
    for child in node.children():
        found |= _names(child)
    if node.tag in ("choice", "except"):
        return found
    return (ALL_NAMES if node.tag == "anyName" else in_namespaces([node.ns])) - found


def _name(node: _Node, text: str, ns: str) -> QName:
    parts = split_name(text)
    if parts is None or parts[0] is not None:
        raise node.fault(f'"{text}" is not a name')
    uri = {**node.element.nsmap, "xml": XML}.get(parts[1]) if parts[1] else ns
    if uri is None:
        raise node.fault(f"the prefix {parts[1]} is not declared")
    return QName(uri, parts[2])
