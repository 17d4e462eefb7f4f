"""The ports that a step declares, or that a compound step has by its content."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from xslt2xq.xproc import graph as g
from xslt2xq.xproc import media
from xslt2xq.xproc.elements import Element


def declared_ports(elements: list[Element]) -> dict[str, g.Port]:
    """All the p:input, or all the p:output, of one step."""
    ports: dict[str, g.Port] = {}
    for element in elements:
        element.validate()
        name, primary = element.ncname("port") or "", element.flag("primary", len(elements) == 1)
        if name in ports:
            raise element.at("port").error("XS0011", f"there are two ports named {name}")
        if primary and g.primary_of(ports):
            code = "XS0030" if element.kind == "input" else "XS0014"
            raise element.site.error(code, f"only one {element.site.tag} can be primary")
        ports[name] = g.Port(name, primary, element.flag("sequence"), _content_types(element))
    return ports


def _content_types(element: Element) -> tuple[str, ...]:
    try:
        return media.expand((element.get("content-types") or "any").split())
    except KeyError as error:
        hint = f"the shortcuts are {', '.join(media.SHORTCUTS)}"
        raise element.at("content-types").error("XS0111", f"{error} is not a content type", hint) from None


def united(branches: Iterable[tuple[Element, Mapping[str, g.Port]]]) -> dict[str, g.Port]:
    """The outputs of a step that runs one of several subpipelines."""
    found: dict[str, g.Port] = {}
    primaries = set()
    for element, ports in branches:
        primaries.add(g.primary_of(ports))
        if len(primaries) > 1:
            raise element.site.error("XS0102", "all the alternatives must have the same primary output")
        found |= {name: g.Port(name, port.primary, True) for name, port in ports.items()}
    return found
