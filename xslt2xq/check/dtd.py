"""Read a DTD into content models and attribute declarations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq import catalog, reading
from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check.regex import Regex
from xslt2xq.diagnostics import Diagnostic, XsltError, did_you_mean

# Comments, instructions and quoted text are matched too, so that nothing inside them is taken for a model.
_DECLARATION = re.compile(r"""<!--.*?-->|<\?.*?\?>|"[^"]*"|'[^']*'|<!ELEMENT (\S+) ([^>]*)>""", re.S)
_TOKEN = re.compile(r"[()|,?*+]|[^ \t\r\n()|,?*+]+")
_OCCURRENCES = {"?": r.optional, "*": r.star, "+": r.plus}
_NAMES = s.shaped("a", "a a")
_VALUES = {
    **dict.fromkeys(("id", "idref", "entity"), s.NAME),
    **dict.fromkeys(("idrefs", "entities"), _NAMES),
    "nmtoken": s.TOKEN,
    "nmtokens": s.shaped("1", "1 1"),
}


class Attribute(NamedTuple):
    name: str
    type: str
    required: bool
    default: str | None
    allowed: tuple[str, ...]
    """The enumeration or the fixed value; empty if there is neither."""

    @property
    def values(self) -> s.Strings:
        return s.constant(*self.allowed) if self.allowed else _VALUES.get(self.type, s.ANY)

    @property
    def declared_prefix(self) -> str | None:
        """The prefix that it binds, if it is a namespace declaration."""
        first, _, prefix = self.name.partition(":")
        return prefix if first == "xmlns" else None


class Element(NamedTuple):
    name: str
    model: str
    children: Regex[str]
    """Of elements alone."""
    mixed: bool
    attributes: Mapping[str, Attribute]

    @property
    def empty(self) -> bool:
        return self.model == "EMPTY"


@dataclass(frozen=True)
class Dtd:
    name: str
    elements: Mapping[str, Element]

    def root(self, chosen: str | None) -> str | None:
        """The chosen root, or else the one element that holds all others and that none holds."""
        if chosen is not None and chosen not in self.elements:
            message = f"{self.name} declares no element {chosen}"
            raise XsltError(Diagnostic(message, hint=did_you_mean(chosen, self.elements)))
        named = {
            name for one in self.elements.values() if one.model != "ANY" for name in one.children.symbols
        }
        unnamed = [name for name in self.elements if name not in named]
        return chosen or (
            unnamed[0] if len(unnamed) == 1 and self.below(unnamed) == set(self.elements) else None
        )

    def below(self, names: Iterable[str]) -> set[str]:
        """These elements, and all that can occur within them."""
        found: set[str] = set()
        pending = list(names)
        while pending:
            if (name := pending.pop()) not in found and name in self.elements:
                found.add(name)
                pending += self.elements[name].children.symbols
        return found


def read_dtd(reference: str) -> Dtd:
    """From a path, or a URI or public identifier that a catalog lists."""
    path = _locate(reference)
    parsed = _parse_as_subset(path)
    text = etree.tostring(parsed.tree, encoding="unicode")
    models = {name: model for name, model in _DECLARATION.findall(text) if name}
    if not models:
        raise XsltError(Diagnostic("this DTD declares no element", file=str(path)))
    docinfo: Any = parsed.tree.docinfo
    elements = {}
    for declared in docinfo.internalDTD.iterelements():
        name = _lexical(declared)
        model = models[name]
        attributes = {_lexical(one): _attribute(one) for one in declared.iterattributes()}
        children = r.star(r.any_of(models)) if model == "ANY" else _parse_model(model)
        mixed = model == "ANY" or "#PCDATA" in model
        shown = model.replace(" , ", ", ")
        elements[name] = Element(name, shown, children, mixed, dict(sorted(attributes.items())))
    return Dtd(path.name, elements)


def _parse_as_subset(path: Path) -> reading.Parsed:
    """lxml's content models drop prefixes, but it writes an internal subset out in full."""
    holder = f'<!DOCTYPE _ [<!ENTITY % _dtd SYSTEM "{reading.file_uri(path)}"> %_dtd;]><_/>'
    try:
        parsed = reading.parse_xml(holder, name=str(path), base_url=None)
    except XsltError as fault:
        if fault.diagnostic.excerpt != holder:
            raise
        # A declaration that the DTD leaves open is noticed only in the holder, which the user never wrote.
        raise XsltError(replace(fault.diagnostic, line=None, excerpt=None, column=None)) from None
    if parsed.warnings:
        raise XsltError(Diagnostic(parsed.warnings[0].message, file=str(path)))
    return parsed


def _locate(reference: str) -> Path:
    if Path(reference).is_file():
        return Path(reference)
    if listed := catalog.look_up(reference, reference):
        return listed
    path = catalog.local_path(reference)
    if path is None or reference.startswith(("-//", "+//")):
        message = f"no XML catalog lists {reference}, and the network is never used"
        raise XsltError(Diagnostic(message, hint="give the DTD's path, or set XML_CATALOG_FILES"))
    reading.read_bytes(path)
    return path


def _lexical(declared: Any) -> str:
    return f"{declared.prefix}:{declared.name}" if declared.prefix else str(declared.name)


def _attribute(declared: Any) -> Attribute:
    default = declared.default_value and declared.default_value.replace("&#38;", "&")
    allowed = (default,) if declared.default == "fixed" else tuple(declared.values())
    return Attribute(_lexical(declared), declared.type, declared.default == "required", default, allowed)


def _parse_model(model: str) -> Regex[str]:
    tokens = _TOKEN.findall(model)[::-1]

    def particle() -> Regex[str]:
        token = tokens.pop()
        found = r.EMPTY if token == "#PCDATA" else r.one(token)
        if token == "(":
            parts, separator = [particle()], ","
            while (token := tokens.pop()) != ")":
                separator = token
                parts.append(particle())
            found = r.sequence(parts) if separator == "," else r.choice(parts)
        return _OCCURRENCES[tokens.pop()](found) if tokens and tokens[-1] in _OCCURRENCES else found

    return r.EMPTY if model == "EMPTY" else particle()
