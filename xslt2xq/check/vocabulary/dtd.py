"""Read a DTD into content models and attribute declarations."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq import reading
from xslt2xq.check import datatypes as d
from xslt2xq.check import regex as r
from xslt2xq.check.regex import Regex
from xslt2xq.check.vocabulary.model import Attribute, Element, Vocabulary, below
from xslt2xq.diagnostics import Diagnostic, XsltError

# Comments, instructions and quoted text are matched too, so that nothing inside them is taken for a model.
_DECLARATION = re.compile(r"""<!--.*?-->|<\?.*?\?>|"[^"]*"|'[^']*'|<!ELEMENT (\S+) ([^>]*)>""", re.S)
_TOKEN = re.compile(r"[()|,?*+]|[^ \t\r\n()|,?*+]+")
_OCCURRENCES = {"?": r.optional, "*": r.star, "+": r.plus}


def read_dtd(path: Path) -> Vocabulary:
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
        elements[name] = Element(
            name,
            children,
            mixed=mixed,
            empty=model == "EMPTY",
            attributes=dict(sorted(attributes.items())),
            model=shown,
        )
    return Vocabulary(path.name, elements, tuple(elements), _usual_root(elements))


def _usual_root(elements: dict[str, Element]) -> str | None:
    held = {name for one in elements.values() if one.model != "ANY" for name in one.children.symbols}
    free = [name for name in elements if name not in held]
    return free[0] if len(free) == 1 and below(elements, free) == set(elements) else None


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


def _lexical(declared: Any) -> str:
    return f"{declared.prefix}:{declared.name}" if declared.prefix else str(declared.name)


def _attribute(declared: Any) -> Attribute:
    default = declared.default_value and declared.default_value.replace("&#38;", "&")
    allowed = (default,) if declared.default == "fixed" else tuple(declared.values())
    type = d.enumeration(d.STRING, allowed) if allowed else d.builtin(declared.type.upper(), verbatim=True)
    return Attribute(_lexical(declared), type or d.STRING, declared.default == "required", default)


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
