"""Load an XML Schema with xmlschema, which gets each file from here and never from the network."""

from __future__ import annotations

import io
import warnings
from pathlib import Path
from typing import Any
from urllib.request import OpenerDirector

from lxml import etree

from xslt2xq import catalog, reading
from xslt2xq.check.vocabulary import files
from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath.names import XML, XS

XML_STAND_IN = "urn:xslt2xq:xml"
_REFERENCES = tuple(f"{{{XS}}}{name}" for name in ("import", "include", "redefine"))
_OF_VERSION_1_1 = tuple(
    f"{{{XS}}}{name}"
    for name in ("assert", "assertion", "alternative", "openContent", "defaultOpenContent", "override")
)


class _Opener(OpenerDirector):
    """It has no handlers, so it can open nothing but what it reads itself."""

    def __init__(self, bundled: Any) -> None:
        super().__init__()
        self._files, self._bundled = files.Files(), bundled
        self.roots: dict[str, etree._Element] = {}

    def open(self, fullurl: Any, data: Any = None, timeout: float | None = None) -> io.BytesIO:
        path = files.locate(fullurl)
        root = self.roots[fullurl] = files.parse(self._files.read(path), path)
        if root.tag != f"{{{XS}}}schema":
            raise files.refusal("this is not an XML Schema", path)
        etree.strip_elements(root, f"{{{XS}}}annotation", with_tail=False)
        for node in root.iter(*_OF_VERSION_1_1):
            message = f"xs:{etree.QName(node).localname} is from XML Schema 1.1, and only 1.0 is read"
            raise files.refusal(message, path, _line(node))
        for node in root.iterchildren(*_REFERENCES):
            if location := self._location(node, path):
                node.set("schemaLocation", location)
            else:
                node.attrib.pop("schemaLocation", "")
        return io.BytesIO(_with_stand_in(root))

    def _location(self, node: etree._Element, path: Path) -> str | None:
        """A catalog may list an import by its namespace, and the library has a few standard schemas."""
        href, namespace = node.get("schemaLocation"), node.get("namespace")
        listed = catalog.look_up(namespace) if namespace else None
        try:
            found = files.resolve(href, node.base or "", path, _line(node)) if href else listed
        except XsltError:
            if not listed and namespace not in self._bundled:
                raise
            found = listed
        return reading.file_uri(found) if found else self._bundled[XML] if namespace == XML else None


def _with_stand_in(root: etree._Element) -> bytes:
    """The library would put its own schema for xml:lang and the like in place of the one that is imported."""
    naming = [(one, "namespace") for one in root.iterchildren(f"{{{XS}}}import")] + [
        (root, "targetNamespace")
    ]
    naming = [(one, attribute) for one, attribute in naming if one.get(attribute) == XML]
    for one, attribute in naming:
        one.set(attribute, XML_STAND_IN)
    for one in root.iter(f"{{{XS}}}*") if naming else ():
        for attribute in ("ref", "type", "base"):
            if (name := one.get(attribute, "").strip()).startswith("xml:"):
                one.set(attribute, f"stand-in-for-{name}")
    declaration = f' xmlns:stand-in-for-xml="{XML_STAND_IN}" '.encode()
    return etree.tostring(root).replace(b" ", declaration, 1)  # a root in a namespace has a space in its tag


def _line(node: Any) -> int | None:
    return None if node is None else int(node.sourceline or 1)


def load(path: Path) -> Any:
    try:
        import xmlschema
        from xmlschema.locations import FALLBACK_LOCATIONS
    except ImportError:
        hint = "pip install 'xslt2xq[schemas]'"
        raise files.refusal("reading an XML Schema needs the package xmlschema", path, hint=hint) from None
    opener = _Opener(FALLBACK_LOCATIONS)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            schema = xmlschema.XMLSchema10(
                reading.file_uri(path), validation="lax", allow="local", opener=opener
            )
        # A model that is not deterministic is no obstacle here.
        faults = [one for one in schema.maps.all_errors if not isinstance(one, xmlschema.XMLSchemaModelError)]
    except (XsltError, RecursionError):
        raise
    except Exception as fault:  # in lax mode, the library trips over what it has found wrong
        raise _refusal(fault, path, opener) from None
    if faults:
        raise _refusal(faults[0], path, opener)
    return schema


def _refusal(fault: Exception, path: Path, opener: _Opener) -> XsltError:
    source, line = getattr(fault, "source", None), None
    if source is not None and source.url in opener.roots:
        own = catalog.local_path(source.url)
        path = own if own and own != path.absolute() else path
        pairs = zip(source.root.iter(), opener.roots[source.url].iter("*"), strict=False)
        line = _line(next((ours for theirs, ours in pairs if theirs is getattr(fault, "elem", None)), None))
    reason = getattr(fault, "message", None) or str(fault) or type(fault).__name__
    first, *rest = (part.strip() for part in reason.strip().splitlines() or [""])
    reason = next((part.removeprefix("Reason: ") for part in rest if part.startswith("Reason: ")), first)
    return files.refusal(f"not a valid XML Schema: {reason.replace(f'{{{XS}}}', 'xs:'):.300}", path, line)
