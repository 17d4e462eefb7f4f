"""The namespace bindings of an element, and which of them its meaning can depend on."""

from __future__ import annotations

import re
from typing import Any

_INVENTED_PREFIX = re.compile(r"ns_?\d+(?:_\d+)?")
_PREFIX = re.compile(r"([^\W\d][\w.-]*):(?=[^\W\d]|\*)")
_UNPREFIXED_NAME = re.compile(r"[^\W\d][\w.-]*")
# The attributes of XML Schema, XSLT and WSDL in which a name without a prefix takes the default namespace.
_HOLDS_NAMES = re.compile(
    r"type|ref|refer|base|itemType|memberTypes|substitutionGroup|name|element|message|binding"
)
# As in exclude-result-prefixes, or in Office's mc:Ignorable and Requires.
_LISTS_PREFIXES = re.compile(r"prefix|Ignorable|Requires|MustUnderstand", re.IGNORECASE)


def is_declaration(attribute: str) -> bool:
    """To an HTML parser, a binding is an attribute like any other."""
    return attribute.startswith("xmlns:")


def describe_bindings(element: Any, *, html: bool, only_used: bool) -> str:
    bindings = _in_html(element) if html else {p or "": uri for p, uri in element.nsmap.items() if uri}
    if only_used and bindings:
        used = _used_prefixes(element, html)
        bindings = {prefix: uri for prefix, uri in bindings.items() if prefix in used}
    named = (("ns" if _INVENTED_PREFIX.fullmatch(p) else p, uri) for p, uri in bindings.items())
    return " ".join(sorted(f"xmlns{':' + prefix if prefix else ''}={uri}" for prefix, uri in named))


def _in_html(element: Any) -> dict[str, str]:
    return {
        name.removeprefix("xmlns:"): uri
        for holder in reversed([element, *element.iterancestors()])
        for name, uri in holder.attrib.items()
        if is_declaration(name)
    }


def _used_prefixes(element: Any, html: bool) -> set[str]:
    """In its names, and in whatever in its own attributes and text could be read as a QName."""
    attributes = {name: value for name, value in element.attrib.items() if not is_declaration(name)}
    content = " ".join([*attributes.values(), element.text or "", *(child.tail or "" for child in element)])
    used = set(_PREFIX.findall(content))
    for name, value in attributes.items():
        if _LISTS_PREFIXES.search(name):
            used.update(value.replace("#default", " ").split(), [""] * ("#default" in value))
    if html:
        # The parser has put the names of declarations in lower case.
        return {prefix.lower() for prefix in (*used, *_PREFIX.findall(" ".join([element.tag, *attributes])))}
    for position, name in enumerate(attributes, 1):
        if name.startswith("{"):
            used.add(element.xpath("substring-before(name(@*[$at]), ':')", at=position))
    names = [
        word
        for name, value in attributes.items()
        if _HOLDS_NAMES.fullmatch(name.rpartition("}")[2])
        for word in value.split()
    ]
    if any(map(_UNPREFIXED_NAME.fullmatch, [*names, (element.text or "").strip()])):
        used.add("")
    return used | {element.prefix or ""}
