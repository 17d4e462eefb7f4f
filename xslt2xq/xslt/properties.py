"""What the processor says about itself: system properties, and what is available."""

from __future__ import annotations

from collections.abc import Collection

from xslt2xq.xpath import functions
from xslt2xq.xpath.builder import SCHEMA_TYPES
from xslt2xq.xpath.names import FN, UCA_COLLATION, XS, XSL, QName
from xslt2xq.xslt import vocabulary

VERSION = "1.0.0"
_COLLATIONS = (f"{FN}/collation/codepoint", f"{FN}/collation/html-ascii-case-insensitive")
_ERROR_CODES = {
    "system-property": "XTDE1390",
    "function-available": "XTDE1400",
    "type-available": "XTDE1428",
    "element-available": "XTDE1440",
}


def is_collation(uri: str) -> bool:
    return uri in _COLLATIONS or uri.partition("?")[0] in (UCA_COLLATION, "http://saxon.sf.net/collation")


def name_error(function: str) -> str:
    """The error when one of these functions is given something that is not a name."""
    return _ERROR_CODES[function]


def default_namespace(function: str, default: str, element_default: str) -> str:
    return {"function-available": FN, "element-available": default, "type-available": element_default}.get(
        function, ""
    )


def system_properties(xslt1: bool) -> dict[QName, str]:
    values = {
        "version": "1.0" if xslt1 else "3.0",
        "vendor": "xslt2xq",
        "vendor-url": "urn:xslt2xq",
        "product-name": "xslt2xq",
        "product-version": VERSION,
        "is-schema-aware": "no",
        "supports-serialization": "yes",
        "supports-backwards-compatibility": "yes",
        "supports-namespace-axis": "yes",
        "supports-streaming": "no",
        "supports-dynamic-evaluation": "yes",
        "supports-higher-order-functions": "yes",
        "xpath-version": "3.1",
        "xsd-version": "1.1",
    }
    return {QName(XSL, name, "xsl"): value for name, value in values.items()}


def available_elements(xslt1: bool) -> list[str]:
    """XSLT 1.0 counts only instructions."""
    return [
        name
        for name, spec in vocabulary.ELEMENTS.items()
        if (spec.instruction or not xslt1) and QName.from_clark(name).local not in vocabulary.UNSUPPORTED
    ]


def available_types() -> list[str]:
    return [f"{{{XS}}}{name}" for name in sorted(SCHEMA_TYPES)]


def function_available(name: QName, arity: int | None, declared: Collection[tuple[QName, int]]) -> bool:
    if functions.signature(name, arity):
        return name != QName(FN, "load-xquery-module")  # only the engine knows
    return any(name == other and arity in (None, count) for other, count in declared)
