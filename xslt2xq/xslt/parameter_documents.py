"""Read the parameter-document of an xsl:output or xsl:result-document (Serialization 3.1, section 3.1)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any
from urllib.parse import urljoin

from xslt2xq import reading
from xslt2xq.reading.files import check_confined
from xslt2xq.xpath.names import OUTPUT, QName
from xslt2xq.xslt import ast, vocabulary
from xslt2xq.xslt.elements import Element
from xslt2xq.xslt.site import Site

_PARAMETERS = (vocabulary.OUTPUT_PARAMETERS | {"version"}) - {"parameter-document", "build-tree"}


def read_parameter_document(
    output: Element, parse: Callable[[Site, str, str], ast.OutputValue]
) -> dict[str, ast.OutputValue]:
    if (href := output.token("parameter-document")) is None:
        return {}
    site, module = output.at("parameter-document"), output.scope.module
    uri = urljoin(site.scope.base_uri, href)
    if path := reading.locate(uri, module.options.manner):
        check_confined(path, module.options.folder)
    if path is None or not reading.is_file(path):
        module.reporter.warn(site.warning(f"{href} is not a local file; it is ignored"))
        return {}
    root: Any = reading.read_xml(path, confine=module.options.folder).tree.getroot()
    if root.tag != f"{{{OUTPUT}}}serialization-parameters":
        raise site.error("SEPM0017", f"the root of {href} must be output:serialization-parameters")
    found: dict[str, ast.OutputValue] = {}
    for node in root.iterchildren("*"):
        name = QName.from_clark(node.tag)
        if name.uri not in ("", OUTPUT):
            continue  # a vendor's parameter
        if name.local in found:
            raise site.error("SEPM0019", f"{href} gives {name.local} twice")
        if not name.uri or name.local not in _PARAMETERS:
            raise site.error("SEPM0017", f"in {href}, {name.local} is not a serialization parameter")
        if name.local == "use-character-maps":
            found[name.local] = _character_map(node, site)
        elif (value := node.get("value")) is None:
            raise site.error("SEPM0017", f"in {href}, {name.local} needs a value attribute")
        else:
            scope = replace(site.scope, namespaces={prefix or "": uri for prefix, uri in node.nsmap.items()})
            inside = site._replace(scope=scope, attribute=name.local, value=value)
            found[name.local] = parse(inside, name.local, value)
    return found


def _character_map(node: Any, site: Site) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for entry in node.iterchildren("*"):
        character, string = entry.get("character", ""), entry.get("map-string")
        if entry.tag != f"{{{OUTPUT}}}character-map" or len(character) != 1 or string is None:
            raise site.error(
                "SEPM0017", f"in {site.value}, a character-map needs a character and a map-string"
            )
        if character in mapping:
            raise site.error("SEPM0018", f"{site.value} maps {character!r} twice")
        mapping[character] = string
    return mapping
