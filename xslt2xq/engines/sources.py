"""Turn a source into text that an engine can parse without reading anything else."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from lxml import etree

from xslt2xq.engines.interface import Source
from xslt2xq.reading import Parsed, file_uri, parse_xml, read_xml

# As libxml2 writes the declarations of an internal subset: one attribute in each.
_IDENTITY_DECLARATION = re.compile(r"^<!ATTLIST (\S+) (\S+) (ID|IDREFS?) ", re.MULTILINE)


def base_uri(source: Source) -> str:
    return file_uri(source.path or Path("-"))


def read_source(source: Source, confine: Path | None) -> Parsed:
    if source.data is None and source.path:
        return read_xml(source.path, confine=confine)
    return parse_xml(source.data or b"", name=source.name, base_url=base_uri(source), confine=confine)


def markup(parsed: Parsed) -> str:
    """The document with entities and defaults filled in, and without its DTD."""
    root = parsed.tree.getroot()
    nodes = [*reversed(list(root.itersiblings(preceding=True))), root, *root.itersiblings()]
    return "".join(etree.tostring(node, encoding="unicode", with_tail=False) for node in nodes)


def standalone_text(parsed: Parsed) -> str:
    """The markup, and of the DTD what id() and idref() need."""
    text = markup(parsed)
    declarations = "".join(
        f"<!ATTLIST {element} {attribute} {kind} #IMPLIED>"
        for element, attribute, kind in _identity_attributes(parsed.tree)
    )
    return f"<!DOCTYPE document [{declarations}]>{text}" if declarations else text


def identities(parsed: Parsed) -> str:
    """The same declarations as a query for BaseX takes them."""
    return " ".join("{}/@{}={}".format(*declared) for declared in _identity_attributes(parsed.tree))


def _identity_attributes(tree: Any) -> list[tuple[str, str, str]]:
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
    return found


def _qualified(declaration: Any) -> str:
    return f"{declaration.prefix}:{declaration.name}" if declaration.prefix else str(declaration.name)
