"""Lower connections: pipes, inline documents, documents read from a URI, and `select`."""

from __future__ import annotations

import base64
import binascii
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import xs
from xslt2xq.xproc import graph as g
from xslt2xq.xproc import media
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.code import give, namespaces, rt, select, template, text_of, thunk
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xproc.lowering.places import Context, Place, is_string
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Site

_BAD_URI = re.compile(r"%(?![0-9a-fA-F]{2})|[{}]")


def lower_source(place: Place, source: g.Source) -> Documents:
    found = documents.joined([_connection(place, one) for one in source.connections])
    return _selected(place, source.select, found) if source.select else found


def read_anyway(place: Place, source: g.Source, found: Documents) -> None:
    """For a step that may not look at its documents: a file that cannot be read is still an error."""
    if any(isinstance(one, g.Load) for one in source.connections):
        place.block.run(source.site, found.expr)


def lower_context(place: Place, value: g.Value) -> Context:
    if value.context is None:
        return Context(None, value.collection)
    return Context(place.keep(value.site, "context", lower_source(place, value.context)), value.collection)


def _connection(place: Place, connection: g.Connection) -> Documents:
    if isinstance(connection, g.Pipe):
        return place.ports[connection.step, connection.port]
    site = connection.site
    context = Context(_connection(place, connection.context) if connection.context else None)

    def named_keys(expression: g.Expression | None) -> x.Expr:
        return (
            rt("named-keys", place.expression(expression, context), namespaces(site))
            if expression
            else x.EMPTY
        )

    properties = named_keys(connection.properties)
    if isinstance(connection, g.Inline):
        found = _with_properties(site, _inline(place, connection, context), properties)
    else:
        known = place.constant_text(connection.href)
        href = place.template(connection.href, context) if known is None else b.expr(known)
        type = b.expr(connection.content_type or x.EMPTY)
        found = load(place, site, href, type, named_keys(connection.parameters), properties)
    return replace(place.keep(site, "document", found), origin=connection)


def _with_properties(site: Site, found: Documents, properties: x.Expr) -> Documents:
    if b.is_empty(properties):
        return found
    boxes = rt("with-properties", found.general, properties, namespaces(site))
    return Documents(boxes, True, found.types, True, located=found.located)


def _selected(place: Place, expression: g.Expression, source: Documents) -> Documents:
    source = place.keep(expression.site, "source", source)
    name = place.sheet.variable("document")
    each = source if source.one else source.moved(x.VarRef(name), one=True)
    found = parts_of(
        place, place.expression(expression, Context(each)), each, _selects_elements(expression.tree)
    )
    if not source.one:
        found = found.moved(x.Flwor((x.For(name, source.expr),), found.expr))
    return place.keep(expression.site, "selected", found)


def parts_of(place: Place, items: x.Expr, source: Documents, are_elements: bool = False) -> Documents:
    """Each item as a document of its own."""
    if are_elements and not place.sheet.tracks_bases and not source.boxed and not source.output:
        return Documents(rt("wrapped", items), False)
    return Documents(
        rt("selected", items, source.general), False, documents.XML if are_elements else None, True
    )


def _selects_elements(expr: x.Expr) -> bool:
    match x.unparenthesized(expr):
        case x.Path(_, last) | x.Filter(last, _):
            return _selects_elements(last)
        case x.Chain("|", operands):
            return all(map(_selects_elements, operands))
        case x.Step(_, test):
            return test.kind == "element"
    return False


def _inline(place: Place, inline: g.Inline, context: Context) -> Documents:
    site, type, sheet = inline.site, inline.content_type, place.sheet
    kind, base = media.kind(type), site.scope.base_uri
    texts = [part for part in inline.content if isinstance(part, g.Template)]
    if fault := _inline_fault(inline, kind, has_markup=len(texts) < len(inline.content)):
        return documents.unknown(sheet.failure(site, *fault), one=True)
    if kind in ("xml", "html"):
        node = place.block.capture(site, "document", _content(place, inline.content, context), None)
        found = documents.made(sheet, node, type, base)
        return found if found.boxed or len(texts) < len(inline.content) else replace(found, label=type)
    parts = [part for text in texts for part in text.parts]
    if inline.encoded:
        value = _decoded(place, inline, "".join(part for part in parts if isinstance(part, str)))
    else:
        pieces = [part if isinstance(part, str) else _as_text(place, part, context) for part in parts]
        value = b.fn("concat", *pieces) if len(pieces) > 1 else b.expr(pieces[0] if pieces else "")
    if kind == "other":
        value = value if inline.encoded else rt("utf-8", value)
    else:
        value = rt("text", value) if kind == "text" else rt("parse-json", value, x.EMPTY)
    return documents.made(sheet, value, type, base)


def _inline_fault(inline: g.Inline, kind: str, has_markup: bool) -> tuple[str, str] | None:
    type = inline.content_type
    if not media.is_valid(type):
        return "XD0079", f"{type!r} is not a content type"
    if _BAD_URI.search(inline.site.scope.base_uri):
        return "XD0064", f"{inline.site.scope.base_uri!r} is not a valid base URI"
    if inline.encoded and kind in ("xml", "html"):
        return "XD0054", f"an inline document of the type {type} cannot be encoded"
    if media.charset(type) and not inline.encoded:
        return "XD0055", "only an encoded inline document has a character set"
    if has_markup and kind not in ("xml", "html"):
        return "XD0056" if inline.encoded else "XD0063", f"a document of the type {type} cannot hold markup"
    return None


def _decoded(place: Place, inline: g.Inline, text: str) -> x.Expr:
    charset = media.charset(inline.content_type) or "utf-8"
    try:
        data = base64.b64decode("".join(text.split()), validate=True)
        if media.kind(inline.content_type) == "other":
            return b.call(xs("base64Binary"), "".join(text.split()))
        decoded = data.decode(charset).removeprefix("\ufeff")
    except LookupError:
        return place.sheet.failure(inline.site, "XD0039", f"the character set {charset} is not known")
    except (binascii.Error, ValueError):
        return place.sheet.failure(inline.site, "XD0040", f"this is not {charset} text in base64")
    if re.search("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", decoded):
        return place.sheet.failure(
            inline.site, "XD0040", "this text holds a character that XML does not allow"
        )
    return b.expr(decoded)


def _as_text(place: Place, part: g.Expression, context: Context) -> x.Expr:
    value = place.expression(part, context, "XD0065", "XD0050")
    return value if is_string(value) else rt("as-text", value)


def _content(place: Place, content: Iterable[g.Content], context: Context) -> Iterator[ast.Instruction]:
    for item in content:
        site = item.site
        if isinstance(item, g.Markup):
            values = tuple(
                (name, template(site, place.template(text, context))) for name, text in item.attributes
            )
            body = tuple(_content(place, item.children, context))
            yield ast.LiteralElement(site, item.name, item.namespaces, values, body)
        elif isinstance(item, g.Leaf):
            kind, name = (
                ("processing-instruction", template(site, item.target)) if item.target else ("comment", None)
            )
            yield ast.Leaf(site, kind, name, select(site, item.text))
        else:
            for part in item.parts:
                value = (
                    b.expr(part)
                    if isinstance(part, str)
                    else place.expression(part, context, "XD0065", "XD0050")
                )
                yield (
                    ast.Text(site, template(site, value))
                    if is_string(value)
                    else give(site, rt("content", value))
                )


def checked_uri(place: Place, site: Site, href: x.Expr) -> x.Expr:
    text = text_of(href)
    if bad := next(filter(_BAD_URI.search, (site.scope.base_uri, text or "")), None):
        return place.sheet.failure(site, "XD0064", f"{bad!r} is not a valid URI")
    return rt("uri", href) if text is None else href


def read_text(uri: b.Operand, charset: b.Operand) -> x.Expr:
    return b.if_(b.fn("exists", charset), b.fn("unparsed-text", uri, charset), b.fn("unparsed-text", uri))


def load(
    place: Place, site: Site, href: x.Expr, type: x.Expr, parameters: x.Expr, properties: x.Expr
) -> Documents:
    """The calls that read are written here, and not in a helper, so that --confine sees them."""
    ending = (
        text_of(href.args[-1]) if isinstance(href, x.Call) and b.is_call(href, "concat") else text_of(href)
    )
    known = text_of(type)
    if b.is_empty(type) and b.is_empty(properties) and ending and (ending == text_of(href) or "." in ending):
        known = media.of_file(ending)
    uri = place.block.let(site, "href", checked_uri(place, site, href))
    parse = thunk(b.fn("doc", uri))
    if known == media.XML and b.is_empty(parameters):
        node = rt("read-xml", uri, parse, thunk(b.fn("unparsed-text-available", uri, "iso-8859-1")))
        return _with_properties(site, Documents(node, located=True), properties)
    charset = place.sheet.variable("charset")
    if known is None:
        properties = place.block.let(site, "properties", properties)
        type = rt("type-to-load", uri, type, properties, b.mapping(media.BY_SUFFIX))
    absolute = b.fn("resolve-uri", b.fn("iri-to-uri", uri))
    box = rt(
        "loaded", absolute, known or type, parameters, parse, b.function([charset], read_text(uri, charset))
    )
    found = Documents(
        box, True, frozenset({known}) if known and media.is_valid(known) else None, True, located=True
    )
    return replace(
        found, expr=place.block.let(site, "document", _with_properties(site, found, properties).expr)
    )
