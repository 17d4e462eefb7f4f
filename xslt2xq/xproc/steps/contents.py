"""The steps that read, write or convert a document, or go through all of it."""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.xproc import graph as g
from xslt2xq.xproc import media
from xslt2xq.xproc.lowering import documents, serializing, sources
from xslt2xq.xproc.lowering.calls import STORED, Call, Results
from xslt2xq.xproc.lowering.code import namespaces, rt, text_of
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xquery import build as b


def load(call: Call) -> Results:
    given = (call.options[name] for name in ("href", "content-type", "parameters", "document-properties"))
    found = sources.load(call.place, site := call.site_of("href"), *given)
    call.announce()
    found = call.place.keep(site, call.hint, found)
    href = call.text("href")
    origin = g.Load(site, g.Template(site, (href,)), None) if href and found.types == documents.XML else None
    return {"result": replace(found, origin=origin)}


def store(call: Call) -> Results:
    source, site = call.kept(), call.site_of("href")
    href = call.place.block.let(site, "href", sources.checked_uri(call.place, site, call.options["href"]))
    text, encoding = serializing.serialized(call.place, call.site, source, call.options["serialization"])
    call.announce()
    stored = call.let("stored", rt("stored", href, text, encoding))
    uri = documents.NONE
    if "result-uri" in call.read:
        message = (
            "result-uri takes the file to lie beside the pipeline, since a query does not know where it goes"
        )
        call.sheet.reporter.warn(call.site.warning(message))
        absolute = call.place.block.let(site, "uri", b.fn("resolve-uri", href))
        uri = documents.made(call.sheet, rt("result", absolute))
    return {"result": source, "result-uri": uri, STORED: documents.NONE.moved(stored)}


def cast_content_type(call: Call) -> Results:
    source, type, sheet = call.source, call.options["content-type"], call.sheet
    known = text_of(type)
    kind = media.kind(known) if known and media.is_valid(known) else None
    text, value, settings = (sheet.variable(hint) for hint in ("text", "value", "settings"))
    # These calls stand here, where the target and --confine can mend them, and only if they can be needed.
    ways = {
        "parse": b.function([text], b.fn("parse-xml", text)) if kind in (None, "xml", "html") else None,
        "serialize": b.function([value, settings], b.fn("serialize", value, settings))
        if kind in (None, "text") and not source.are("text")
        else None,
        "to-json": b.function([value], b.fn("xml-to-json", value)) if kind in (None, "json") else None,
    }
    given = b.mapping({name: way for name, way in ways.items() if way})
    box = rt("cast-document", source.general, type, call.options["parameters"], given)
    return {
        "result": Documents(
            box, True, frozenset({known}) if kind and known else None, True, located=source.located
        )
    }


def add_xml_base(call: Call) -> Results:
    source = call.kept()
    call.sheet.ask_bases_of_nodes()
    based = documents.with_bases(call.sheet, source)
    return call.derived(rt("add-xml-base", based, call.options["all"], call.options["relative"]), source)


def namespace_delete(call: Call) -> Results:
    source = call.kept()
    uris = rt("bound-to", call.options["prefixes"], namespaces(call.site_of("prefixes")))
    return call.derived(rt("moved-names", source.values, uris, "", "all", "XC0109"), source)


def namespace_rename(call: Call) -> Results:
    source = call.kept()
    given = (call.options[name] for name in ("from", "to", "apply-to"))
    return call.derived(rt("namespace-rename", source.values, *given), source)


STEPS = {
    "add-xml-base": add_xml_base,
    "cast-content-type": cast_content_type,
    "load": load,
    "namespace-delete": namespace_delete,
    "namespace-rename": namespace_rename,
    "store": store,
}
