"""Parse the declarations that shape output: xsl:output, character maps and decimal formats."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, TypeVar

from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath.names import QName
from xslt2xq.xslt import ast, vocabulary
from xslt2xq.xslt.elements import BOOLEANS, DECIMAL, SPACE, Element, invalid_value, resolve_name
from xslt2xq.xslt.parameter_documents import read_parameter_document
from xslt2xq.xslt.site import Site

if TYPE_CHECKING:
    from xslt2xq.xslt.modules import Declaration

V = TypeVar("V")
METHODS = ("xml", "html", "xhtml", "text", "json", "adaptive")
_NAME_LISTS = ("cdata-section-elements", "suppress-indentation")
_PUBLIC_ID = re.compile(r"[-a-zA-Z0-9 \r\n'()+,./:=?;!*#@$_%]*")
_VERBATIM = ("doctype-system", "doctype-public", "item-separator", "media-type")


def merge_attributes(
    declarations: Iterable[Declaration], read: Callable[[Element], Mapping[str, V]], conflict: str | None
) -> dict[str, V]:
    """Each attribute's value of highest precedence. Without a `conflict` code, the last of equals wins."""
    values: dict[str, V] = {}
    ranks: dict[str, int] = {}
    clashes: dict[str, Element] = {}
    for element, precedence, _ in declarations:
        for name, value in read(element).items():
            if ranks.get(name) != precedence.own:
                clashes.pop(name, None)
            elif values[name] != value:
                clashes[name] = element
            values[name], ranks[name] = value, precedence.own
    if conflict and clashes:
        name, element = next(iter(clashes.items()))
        raise element.at(name).error(conflict, f"another {element.site.tag} gives {name} a different value")
    return values


def output_value(site: Site, name: str, text: str) -> ast.OutputValue:
    value = text if name in _VERBATIM else text.strip(SPACE)
    if name in _NAME_LISTS:
        return tuple(resolve_name(site, word, site.scope.namespaces.get("", "")) for word in value.split())
    if name in vocabulary.BOOLEAN_OUTPUT or (name == "standalone" and value != "omit"):
        if value not in BOOLEANS:
            raise invalid_value(site, BOOLEANS)
        return BOOLEANS[value]
    if name in ("method", "json-node-output-method") and value not in METHODS:
        if ":" in value and site.scope.resolve(value):
            raise site.error(None, f"the vendor's output method {value} is not supported")
        raise site.error("XTSE1570", f"the output method must be one of {', '.join(METHODS)}")
    if name == "encoding" and not _is_encoding(value):
        raise site.error("SESU0007", f"the output encoding {value!r} is not known")
    if name == "html-version" and not DECIMAL.fullmatch(value):
        raise site.error("XTSE0020", "html-version must be a number")
    if name == "doctype-public" and not _PUBLIC_ID.fullmatch(value):
        raise site.error("XTSE0020", "doctype-public holds a character that a public identifier cannot")
    return value


def _is_encoding(name: str) -> bool:
    try:
        return codecs.lookup(name) is not None
    except (LookupError, ValueError):
        return False


def parse_output(
    declarations: list[Declaration], character_maps: Mapping[QName, Mapping[str, str]], recovers: bool
) -> ast.Output:
    def read(element: Element) -> dict[str, ast.OutputValue]:
        wanted = (vocabulary.OUTPUT_PARAMETERS | {"version"}) - {*_NAME_LISTS, "use-character-maps"}
        values = {}
        for name, text in element.attributes.items():
            try:
                if name in wanted and name != "parameter-document":
                    values[name] = output_value(element.at(name), name, text)
            except XsltError as error:
                if error.code != "XTSE1570":
                    raise
                element.site.excuse(error)
        return values | {name: value for name, value in documents[element].items() if name in wanted}

    elements = [declaration.element for declaration in declarations]
    documents = {element: read_parameter_document(element, output_value) for element in elements}
    output = merge_attributes(declarations, read, None if recovers else "XTSE1560")
    for name in _NAME_LISTS:
        listed = [one for e in elements for one in e.qnames(name, e.scope.namespaces.get("", ""))]
        for document in documents.values():
            listed += more if isinstance(more := document.get(name), tuple) else ()
        if names := tuple(dict.fromkeys(listed)):
            output[name] = names
    mapping: dict[str, str] = {}
    for element in elements:
        mapping |= use_character_maps(element.site, element.qnames("use-character-maps"), character_maps)
        if isinstance(own := documents[element].get("use-character-maps"), Mapping):
            mapping = dict(own)
    return output | {"use-character-maps": mapping} if mapping else output


def use_character_maps(
    site: Site, names: Iterable[QName], maps: Mapping[QName, Mapping[str, str]]
) -> dict[str, str]:
    mapping: dict[str, str] = {}
    for name in names:
        if name not in maps:
            raise site.error("XTSE1590", f"there is no character map named {name.lexical}")
        mapping |= maps[name]
    return mapping


def parse_character_maps(elements: Mapping[QName, Element]) -> dict[QName, Mapping[str, str]]:
    maps: dict[QName, Mapping[str, str]] = {}

    def resolve(name: QName, users: tuple[QName, ...]) -> None:
        element = elements[name]
        if name in users:
            raise element.site.error("XTSE1600", f"the character map {name.lexical} uses itself")
        used = element.qnames("use-character-maps")
        for other in used:
            if other in elements and other not in maps:
                resolve(other, (*users, name))
        mapping = use_character_maps(element.site, used, maps)
        for child in element.named("output-character"):
            child.validate()
            mapping[_character(child, "character")] = child.attributes["string"]
        maps[name] = mapping

    for name in elements:
        resolve(name, ())
    return maps


def parse_decimal_format(declarations: list[Declaration]) -> dict[str, str]:
    def read(element: Element) -> dict[str, str]:
        return {
            name: value if name in ("infinity", "NaN") else _character(element, name)
            for name, value in element.attributes.items()
            if name in vocabulary.DECIMAL_FORMAT
        }

    last = declarations[-1].element
    try:
        given = merge_attributes(declarations, read, "XTSE1290")
    except XsltError as error:
        if error.code != "XTSE1290":
            raise
        named = "name" in last.attributes
        last.site.excuse(error, f"the {'first' if named else 'last'} one counts")
        top = [one for one in declarations if one.precedence == declarations[-1].precedence]
        given = merge_attributes(top[:1] if named else top, read, None)
    if fault := decimal_format_fault(given):
        last.site.excuse(last.site.error(*fault), "pictures are read as libxslt reads them")
    return given


def decimal_format_fault(given: Mapping[str, str]) -> tuple[str, str] | None:
    symbols = {**vocabulary.DECIMAL_FORMAT, **given}
    zero = symbols.pop("zero-digit")
    if unicodedata.decimal(zero, None) != 0:
        return "XTSE1295", "zero-digit must be a digit whose value is zero"
    used = [value for name, value in symbols.items() if name not in ("infinity", "NaN", "minus-sign")]
    used += (chr(ord(zero) + digit) for digit in range(10))
    if len(set(used)) < len(used):
        return "XTSE1300", "one character has two roles in this decimal format"
    return None


def _character(element: Element, attribute: str) -> str:
    if len(element.attributes[attribute]) != 1:
        raise element.at(attribute).error("XTSE0020", f"{attribute} must be a single character")
    return element.attributes[attribute]
