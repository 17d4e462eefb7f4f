"""Write a tree as text that can be parsed without reading anything else."""

from __future__ import annotations

import html
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

from lxml import etree

# As libxml2 writes the declarations of an internal subset: one attribute in each.
_IDENTITY_DECLARATION = re.compile(r"^<!ATTLIST (\S+) (\S+) (ID|IDREFS?) ", re.MULTILINE)
_ROOT_NAME = re.compile(r"(?:\s|<!--.*?-->|<\?.*?\?>)*+<([^\s/>]+)", re.DOTALL)


class Identity(NamedTuple):
    """An attribute that a DTD declares as ID, IDREF or IDREFS."""

    element: str
    attribute: str
    kind: str


def top_nodes(tree: Any) -> list[Any]:
    root = tree.getroot()
    return [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]


def markup(tree: Any) -> str:
    """The document with entities and defaults filled in, and without its DTD."""
    return "".join(etree.tostring(node, encoding="unicode", with_tail=False) for node in top_nodes(tree))


def escaped(text: str) -> str:
    """As the content of an element."""
    return html.escape(text, quote=False).replace("\r", "&#13;")


def quoted(text: str) -> str:
    """As the value of an attribute."""
    return '"' + escaped(text).replace('"', "&quot;").replace("\n", "&#10;").replace("\t", "&#9;") + '"'


def with_identities(markup: str, identities: Iterable[Identity]) -> str:
    """With as much of a DTD as id() and idref() need."""
    declarations = "".join("<!ATTLIST {} {} {} #IMPLIED>".format(*one) for one in dict.fromkeys(identities))
    root = _ROOT_NAME.match(markup) if declarations else None
    return f"<!DOCTYPE {root[1]} [{declarations}]>{markup}" if root else markup


def identity_attributes(tree: Any) -> list[Identity]:
    if not tree.docinfo.doctype:
        return []
    # lxml lists attributes only under declared elements, and internal subsets often declare none.
    found = _IDENTITY_DECLARATION.findall(etree.tostring(tree, encoding="unicode"))
    for element in tree.docinfo.externalDTD.iterelements() if tree.docinfo.externalDTD else ():
        found += [
            (_qualified(element), _qualified(attribute), attribute.type.upper())
            for attribute in element.iterattributes()
            if attribute.type in ("id", "idref", "idrefs")
        ]
    return [Identity(*declared) for declared in found]


def _qualified(declaration: Any) -> str:
    return f"{declaration.prefix}:{declaration.name}" if declaration.prefix else str(declaration.name)
