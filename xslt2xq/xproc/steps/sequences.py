"""The steps that pass on, count, split or join whole documents."""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.xpath import nodes as x
from xslt2xq.xproc import media
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.calls import Call, Results
from xslt2xq.xproc.lowering.code import give, namespaces, rt, shared
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xproc.lowering.sources import parts_of, read_anyway
from xslt2xq.xquery import build as b


def identity(call: Call) -> Results:
    return {"result": call.source}


def sink(call: Call) -> Results:
    read_anyway(call.place, call.atomic.inputs["source"], call.source)
    return {}


def count(call: Call) -> Results:
    read_anyway(call.place, call.atomic.inputs["source"], call.source)
    total, limit = b.fn("count", call.source.expr), call.options["limit"]
    return call.made(rt("result", total if limit == b.expr(0) else rt("at-most", total, limit)))


def message(call: Call) -> Results:
    said = shared("message", shared("message-text", call.options["select"]))
    call.place.block.add(give(call.site, b.if_(call.options["test"], said)))
    return identity(call)


def error(call: Call) -> Results:
    site, type = call.site, call.atomic.declaration.type
    where: dict[str, b.Operand] = {
        "type": type.lexical if type else "",
        "href": site.scope.module.uri,
        "line": site.line,
    }
    where |= {"name": call.step.name} if call.step.name else {}
    return {
        "result": documents.NONE.moved(
            rt("raise", call.options["code"], call.source.values, b.mapping(where))
        )
    }


def _foci(source: Documents) -> x.Expr:
    """One item for each document, even for the null of JSON."""
    return rt("foci", source.expr) if source.boxed else source.expr


def split_sequence(call: Call) -> Results:
    source = call.kept()
    tests = call.for_each("test", _foci(source), "XC0150")
    parts = call.let(call.hint, rt("split", source.expr, tests, call.options["initial-only"]))
    return {
        port: source.moved(x.Lookup(parts, b.expr(at)), False) for at, port in enumerate(call.step.ports, 1)
    }


def filter_(call: Call) -> Results:
    source = call.kept()
    items = x.Lookup(call.for_each("select", source.values), b.expr(1))
    if source.boxed:  # of its properties, only the base URI is passed on
        source = source.moved(rt("document", source.values, media.XML, rt("base-of", source.expr, x.EMPTY)))
    return {"result": parts_of(call.place, items, replace(source, output={}))}


def _wrappers(call: Call, wrap: x.Expr, one: bool) -> Results:
    if not call.sheet.tracks_bases:
        return {"result": Documents(wrap, one)}
    return {"result": Documents(rt("based-by-wrapper", wrap), one, boxed=True)}


def _wrapper(call: Call) -> tuple[x.Expr, x.Expr]:
    given = call.options["attributes"]
    return call.options["wrapper"], given if b.is_empty(given) else rt("attributes", given)


def wrap_sequence(call: Call) -> Results:
    if b.is_empty(call.options["group-adjacent"]):
        return _wrappers(call, rt("wrap", call.source.values, *_wrapper(call)), True)
    values = call.let("source", call.source.values)
    return _wrappers(
        call, rt("wrap-groups", values, call.for_each("group-adjacent", values), *_wrapper(call)), False
    )


def pack(call: Call) -> Results:
    return _wrappers(
        call, rt("pack", call.source.values, call.inputs["alternate"].values, *_wrapper(call)), False
    )


def compare(call: Call) -> Results:
    source, other = call.kept(), call.kept("alternate")
    same: x.Expr = b.fn("deep-equal", source.values, other.values)
    if not (b.is_empty(call.options["method"]) and source.are("xml", "html") and other.are("xml", "html")):
        same = b.if_(rt("comparable", source.general, other.general, call.options["method"]), same)
    verdict = rt("compared", same, call.options["fail-if-not-equal"])
    return call.made(rt("result", verdict)) | {"differences": documents.NONE}


def set_properties(call: Call) -> Results:
    source, site = call.source, call.site_of("properties")
    boxes = rt(
        "set-properties", source.general, call.options["properties"], call.options["merge"], namespaces(site)
    )
    return {"result": Documents(boxes, True, source.types, True, located=source.located)}


def _json(call: Call, source: Documents, value: x.Expr) -> Results:
    found = documents.made(call.sheet, value, media.JSON)
    return {
        "result": found if source.one else found.moved(b.if_(b.fn("exists", source.expr), found.expr), False)
    }


def json_join(call: Call) -> Results:
    source, depth = call.kept(), call.let("depth", rt("depth", call.options["flatten-to-depth"]))
    call.place.block.run(call.site, depth)
    return _json(call, source, rt("json-join", source.general, depth))


def json_merge(call: Call) -> Results:
    source = call.kept()
    # A map gives its own keys, so the expression must not be evaluated for it.
    keys = call.for_each("key", _foci(source), skips_maps=True)
    return _json(call, source, rt("json-merge", source.general, keys, call.options["duplicates"]))


STEPS = {
    "compare": compare,
    "count": count,
    "error": error,
    "filter": filter_,
    "identity": identity,
    "json-join": json_join,
    "json-merge": json_merge,
    "message": message,
    "pack": pack,
    "set-properties": set_properties,
    "sink": sink,
    "split-sequence": split_sequence,
    "wrap-sequence": wrap_sequence,
}
