"""Random documents that are valid against a DTD, made from lxml's reading of it and not from ours."""

from __future__ import annotations

import itertools
import random
from xml.sax.saxutils import quoteattr

from lxml import etree

_TEXTS = ("word", "two words", "7", " ", "a\nb", "&amp;")
_VALUES = {"cdata": ("", "x", "3", "a b", "?!", "http://example.org/"), "nmtokens": ("a 1", "b")}
_GAPS = ("", "", "", " ", "\n", "<!--c-->", "<?p i?>")


class Documents:
    def __init__(self, dtd: etree.DTD, root: str, chance: random.Random, size: int = 60) -> None:
        """Past `size` elements, a document gets only what the DTD requires."""
        self._size, self._left = size, 0
        self._dtd, self._root, self._chance = dtd, root, chance
        self._elements = {element.name: element for element in dtd.iterelements()}
        self._ids = itertools.count()

    def make(self) -> etree._ElementTree:
        self._left = self._size
        document = etree.fromstring(self._gap() + self._element(self._root, 0)).getroottree()
        assert self._dtd.validate(document), self._dtd.error_log
        return document

    def _gap(self) -> str:
        return self._chance.choice(_GAPS)

    def _element(self, local: str, depth: int) -> str:
        element, self._left = self._elements[local], self._left - 1
        name, attributes = _lexical(element), "".join(map(self._attribute, element.iterattributes()))
        content = "" if element.type == "empty" else self._gap() + self._content(element.content, depth)
        return f"<{name}{attributes}>{content}</{name}>"

    def _attribute(self, attribute) -> str:
        name, chance = _lexical(attribute), self._chance
        wanted = attribute.default == "required" or name.startswith("xmlns") or chance.random() < 0.4
        if not wanted or attribute.type.startswith("idref"):
            return ""
        if attribute.default == "fixed":
            value = attribute.default_value
        elif name.startswith("xmlns") and not attribute.values():
            value = "urn:any"
        elif attribute.type == "id":
            value = f"id{next(self._ids)}"
        else:
            value = chance.choice(attribute.values() or _VALUES.get(attribute.type, ("en", "12", "a:b")))
        return f" {name}={quoteattr(value)}"

    def _content(self, particle, depth: int) -> str:
        least = particle.occur in ("once", "plus")
        most = 1 if particle.occur in ("once", "opt") else 3
        count = self._chance.randint(least, most) if depth < 4 and self._left > 0 else least
        return "".join(self._particle(particle, depth) for _ in range(count))

    def _particle(self, particle, depth: int) -> str:
        if particle.type == "pcdata":
            return self._chance.choice(("", *_TEXTS))
        if particle.type == "element":
            return self._element(particle.name, depth + 1) + self._gap()
        if particle.type == "seq":
            return self._content(particle.left, depth) + self._content(particle.right, depth)
        options = _options(particle)
        return self._content(self._chance.choice(options) if depth < 6 else options[0], depth)


def _options(choice) -> list:
    sides = (choice.left, choice.right)
    return [
        one
        for side in sides
        for one in (_options(side) if (side.type, side.occur) == ("or", "once") else [side])
    ]


def _lexical(declared) -> str:
    return f"{declared.prefix}:{declared.name}" if declared.prefix else declared.name


def invalidity(
    transform: etree.XSLT, document: etree._ElementTree, dtd: etree.DTD, root: str | None
) -> str | None:
    """Why libxslt's result is not valid; None if it is, or if the transformation fails and so has none."""
    try:
        text = bytes(transform(document))
    except etree.XSLTApplyError:
        return None
    try:
        result = etree.fromstring(text)
    except etree.XMLSyntaxError as error:
        return f"{error}: {text!r}"
    if root and etree.QName(result).localname != root:
        return f"the root is {result.tag}"
    dtd.validate(result)
    faults = [
        fault for fault in dtd.error_log if fault.type_name not in ("DTD_ID_REDEFINED", "DTD_UNKNOWN_ID")
    ]
    return f"{faults[0].message}: {text!r}" if faults else None
