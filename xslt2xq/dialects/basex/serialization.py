"""BaseX writes plain XML and text well. For all else, runtime/basex/serializer*.xq is linked in."""

from __future__ import annotations

import codecs
import re
from dataclasses import replace

from xslt2xq.dialects.serializer import Format, Serializer, Settings, Value
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_METHODS = ("xml", "html", "xhtml", "text", "json", "adaptive")
_CHANGE_CHARACTERS = ("use-character-maps", "normalization-form", "undeclare-prefixes")
_PLAIN = frozenset({"method", "indent", "omit-xml-declaration", "encoding", "version", "media-type"})
# From version 11 on, it pads characters with NUL in the other encodings.
_WRITTEN_WELL = re.compile(r"utf-8|utf-16(-[bl]e)?|ascii|iso8859-\d+|cp125\d|koi8-[ru]")
_ITEMS, _PARAMETERS = q.generated("serialized"), q.generated("serialization")


class BaseXSerializer(Serializer):
    unescaped_caveat = None

    def can_declare(self, settings: Settings) -> bool:
        if _changes_characters(settings) or not _is_written_well(str(settings.get("encoding", "UTF-8"))):
            return False
        # From version 11 on, a doctype lacks the root's prefix. Before, CDATA cannot stop for a reference.
        return settings["method"] == "text" or (
            settings["method"] == "xml"
            and "doctype-system" not in settings
            and (_is_unicode(settings) or "cdata-section-elements" not in settings)
        )

    def text(self, items: x.VarRef, format: Format, marked: bool) -> x.Expr:
        if isinstance(format.parameters, x.Map) and all(map(_is_plain, format.possible)):
            text = super().text(items, format, False)
            return b.rt("escaped", text) if marked else text
        return _own_serializer(items, format, marked)

    def written(self, text: x.Expr, encoding: str) -> tuple[x.Expr, dict[str, Value]]:
        if _is_written_well(encoding):
            return super().written(text, encoding)
        return b.rt("bytes", text, encoding), {"method": "basex"}


def mend_serialize(call: x.Call) -> x.Expr:
    """A call of fn:serialize, which stays with the engine if it plainly asks for XML in UTF-8."""
    items, given = call.args[0], b.sequence(call.args[1:])
    written = b.mapping({}) if b.is_empty(given) else given
    possible = _possible(written)
    if isinstance(written, x.Map) and all(map(_is_plain, possible)):
        # Version 9 indents by default.
        added = () if "indent" in possible[0] else b.mapping({"indent": False}).entries
        return replace(call, args=(items, x.Map(written.entries + added)))
    parameters = replace(b.rt("serialize-parameters", given), origin=call.origin)
    return b.let(_ITEMS, items, _own_serializer(x.VarRef(_ITEMS), Format(parameters, possible), False))


def mend_serialize_function(node: object) -> x.Expr | None:
    """fn:serialize as a function item: named, or partly applied."""
    if isinstance(node, x.FunctionRef) and node.name == QName(FN, "serialize"):
        node = x.Call(node.name, (x.PLACEHOLDER,) * node.arity)
    if not (isinstance(node, x.Call) and b.is_call(node, "serialize") and node.is_partial):
        return None
    named = list(zip((q.generated("to-serialize"), q.generated("serialize-with")), node.args, strict=False))
    call = replace(node, args=tuple(x.VarRef(name) if arg == x.PLACEHOLDER else arg for name, arg in named))
    return b.function((name for name, arg in named if arg == x.PLACEHOLDER), mend_serialize(call))


def _possible(parameters: x.Expr) -> tuple[Settings, ...]:
    known: dict[str, Value | None] = dict.fromkeys(
        (*_CHANGE_CHARACTERS, "method", "json-node-output-method", "encoding", "byte-order-mark")
    )
    if isinstance(parameters, x.Map):
        named = {e.key.value: _constant(e.value) for e in parameters.entries if isinstance(e.key, x.Literal)}
        known = named if len(named) == len(parameters.entries) else known
    method = known.get("method", "xml")
    return tuple(known | {"method": name} for name in _METHODS if name == method or method not in _METHODS)


def _constant(value: x.Expr) -> Value | None:
    if b.is_call(value, "true") or b.is_call(value, "false"):
        return b.is_call(value, "true")
    return value.value if isinstance(value, x.Literal) and value.type == "string" else None


def _is_plain(settings: Settings) -> bool:
    """Whether fn:serialize gets it right. It garbles other encodings, and loses carriage returns in text."""
    return (
        settings["method"] == "xml"
        and _PLAIN.issuperset(settings)
        and str(settings.get("encoding", "UTF-8")).upper() == "UTF-8"
        and all(isinstance(settings.get(name, False), bool) for name in ("indent", "omit-xml-declaration"))
    )


def _is_unicode(settings: Settings) -> bool:
    """Whether the encoding surely has every character."""
    return str(settings.get("encoding", "UTF-8")).upper().startswith("UTF")


def _is_written_well(encoding: str) -> bool:
    return bool(_WRITTEN_WELL.fullmatch(codecs.lookup(encoding).name))


def _changes_characters(settings: Settings) -> bool:
    return any(settings.get(name, False) not in (False, "none") for name in _CHANGE_CHARACTERS)


def _own_serializer(items: x.VarRef, format: Format, marked: bool) -> x.Expr:
    """Only what the possible settings need is called, and so linked."""
    merged: dict[str, dict[str, Value | None]] = {}
    for settings in format.possible:
        method = "html" if settings["method"] == "xhtml" else str(settings["method"])
        known = merged.setdefault(method, {})
        for name, value in settings.items():
            known[name] = value if known.get(name, value) == value else None
    named = format.parameters.name if isinstance(format.parameters, x.VarRef) else _PARAMETERS
    *branches, (_, last) = (
        (
            b.binary(b.lookup(named, "method"), "=", b.sequence(_named(method, format))),
            _steps(items, named, method, settings, marked),
        )
        for method, settings in merged.items()
    )
    text = b.first_match(branches, last)
    if any(settings.get("byte-order-mark", False) is not False for settings in format.possible):
        text = b.rt("with-byte-order-mark", text, named)
    return b.let(named, format.parameters, text) if named is _PARAMETERS else text


def _named(method: str, format: Format) -> list[str]:
    wanted = ("html", "xhtml") if method == "html" else (method,)
    return [name for name in wanted if any(settings["method"] == name for settings in format.possible)]


def _steps(items: x.VarRef, parameters: QName, method: str, settings: Settings, marked: bool) -> x.Expr:
    if method == "json":
        text = b.rt(
            "serialize-json", items, parameters, _for_nodes(settings.get("json-node-output-method", "xml"))
        )
    elif method == "adaptive":
        text = b.rt("serialize-adaptive", items, parameters, _reference(_writer("xml", settings)))
    else:
        text = b.rt(_writer(method, settings), items, parameters)
    if marked:
        text = b.rt("escaped", text)
    if _is_unicode(settings):
        return text
    if method in ("text", "json"):
        return b.rt(f"encoded-{method}", text, parameters)
    # The adaptive method never fails, so its nodes are not checked.
    return b.rt("encoded-markup", text, x.EMPTY if method == "adaptive" else items, parameters)


def _writer(method: str, settings: Settings) -> str:
    if method in ("html", "xhtml"):
        return "serialize-html"
    return f"serialize-mapped-{method}" if _changes_characters(settings) else f"serialize-{method}"


def _for_nodes(method: Value | None) -> x.Expr:
    known = method in ("xml", "html", "xhtml", "text")
    return _reference(_writer(str(method), {}) if known else "serialize-node")


def _reference(name: str) -> x.Expr:
    return x.FunctionRef(QName(RUNTIME, name, "rt"), 2)
