"""Convert the value of an option or a variable to its declared type (XProc 3.1, "Implicit casting")."""

from __future__ import annotations

import re

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName, xs
from xslt2xq.xproc.lowering.code import Sheet, name_of, namespaces, rt, text_of
from xslt2xq.xquery import build as b
from xslt2xq.xslt.site import Site

_ANY = x.FunctionTest("item")
_TRUTHS = {"true": b.TRUE, "1": b.TRUE, "false": b.FALSE, "0": b.FALSE}
_UNCAST = ("anyAtomicType", "untypedAtomic", "NOTATION", "error")


def converted(
    sheet: Sheet, site: Site, value: x.Expr, type: x.SequenceType | None, what: str, is_text: bool = False
) -> x.Expr:
    """With `is_text`, the value is one string that counts as untyped, as that of a value template does."""
    if type and (known := _folded(site, value, type, is_text)):
        return known
    if is_text:
        value = b.call(xs("untypedAtomic"), value)
    if type is None or type == (_ANY, "*"):
        return value
    item = type.item
    if item == xs("QName"):
        value = rt("names", value, namespaces(site))
    elif isinstance(item, QName) and item.local in _UNCAST:
        value = rt("atomized", value)
    elif isinstance(item, QName):
        cast = xs("double") if item.local == "numeric" else item
        value = rt("cast", value, x.FunctionRef(cast, 1), item.local)
    elif has_named_keys(type):
        if (literal := _with_named_keys(site, value)) and type.item.signature[1] == (_ANY, "*"):  # type: ignore[union-attr, index]
            return literal
        value = literal or rt("named-keys", value, namespaces(site))
    name = sheet.variable("value")
    return rt("typed", value, b.function([name], x.TypeOp("instance of", x.VarRef(name), type)), what)


def has_named_keys(type: x.SequenceType) -> bool:
    item = type.item
    if not isinstance(item, x.FunctionTest) or item.kind != "map" or not item.signature:
        return False
    return item.signature[0].item == xs("QName")


def _folded(site: Site, value: x.Expr, type: x.SequenceType, is_text: bool) -> x.Expr | None:
    """The result, if it is plain that the conversion succeeds."""
    target = type.item.local if isinstance(type.item, QName) else None
    text = text_of(value) if isinstance(value, x.Literal) and value.type == "string" else None
    if b.is_empty(value):
        return value if type.occurrence in ("?", "*") else None
    if target == "string" and (is_text or text is not None or b.is_call(value, "concat")):
        return value
    if target == "QName" and text is not None:
        return b.qname(name) if (name := site.scope.resolve(text)) else None
    if target == "boolean" and is_text and text is not None:
        return _TRUTHS.get(text.strip())
    if target == "integer" and is_text and text is not None and re.fullmatch(r"\s*-?[0-9]{1,18}\s*", text):
        return b.expr(int(text))
    is_integer = isinstance(value, x.Literal) and value.type == "integer"
    fits = {"boolean": value in (b.TRUE, b.FALSE), "integer": is_integer, "QName": bool(name_of(value))}
    return value if fits.get(target or "") else None


def _with_named_keys(site: Site, value: x.Expr) -> x.Map | None:
    if not isinstance(value := x.unparenthesized(value), x.Map):
        return None
    entries = []
    for entry in value.entries:
        text = text_of(entry.key)
        if (name := name_of(entry.key) or (site.scope.resolve(text) if text else None)) is None:
            return None
        entries.append(x.Entry(b.qname(name), entry.value))
    return x.Map(tuple(entries))


def among(value: x.Expr, allowed: x.Expr, what: str) -> x.Expr:
    listed = allowed.items if isinstance(allowed, x.Sequence) else (allowed,)
    if isinstance(value, x.Literal) and value in listed:
        return value
    return value if b.is_empty(value) else rt("among", value, allowed, what)
