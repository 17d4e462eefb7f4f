"""The steps for text documents."""

from __future__ import annotations

from urllib.parse import urljoin

from xslt2xq.xpath import nodes as x
from xslt2xq.xproc import media
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.calls import Call, Results
from xslt2xq.xproc.lowering.code import give, rt, select, template, text_of
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast
from xslt2xq.xslt.properties import is_collation


def _rewritten(call: Call, source: Documents, text: x.Expr) -> Results:
    """An empty text has no text node to show its type."""
    if not source.boxed and not source.label:
        source = Documents(source.expr, True, source.types, label=media.TEXT, output=source.output)
    return call.derived(rt("text", text), source)


def text_count(call: Call) -> Results:
    return call.made(rt("result", b.fn("count", rt("lines", call.source.values))))


def text_head(call: Call) -> Results:
    source = call.kept()
    return _rewritten(
        call, source, rt("unlines", rt("head", rt("lines", source.values), call.options["count"]))
    )


def text_tail(call: Call) -> Results:
    source = call.kept()
    last = b.fn("reverse", rt("head", b.fn("reverse", rt("lines", source.values)), call.options["count"]))
    return _rewritten(call, source, rt("unlines", last))


def text_join(call: Call) -> Results:
    prefix, separator, suffix, type = (
        call.options[name] for name in ("prefix", "separator", "suffix", "override-content-type")
    )
    texts = b.binary(call.source.values, "!", b.fn("string", x.CONTEXT_ITEM))
    node = rt("text", b.fn("concat", prefix, b.fn("string-join", texts, b.fn("string", separator)), suffix))
    known = media.TEXT if b.is_empty(type) else text_of(type)
    if known and media.is_valid(known) and media.kind(known) == "text":
        return call.made(node, known)
    return {"result": documents.unknown(rt("document", node, rt("text-type", type), x.EMPTY), one=True)}


def text_replace(call: Call) -> Results:
    source = call.kept()
    # An engine may refuse the whole query for a constant that is no regular expression.
    pattern, replacement, flags = (call.sheet.variable(name) for name in ("pattern", "replacement", "flags"))
    text = b.fn("replace", b.fn("string", source.values), pattern, replacement, flags)
    given = (call.options[name.local] for name in (pattern, replacement, flags))
    return _rewritten(call, source, rt("replaced", b.function([pattern, replacement, flags], text), *given))


def _is_collation(uri: str, base: str) -> bool:
    try:
        return is_collation(urljoin(base, uri))
    except ValueError:
        return False


def text_sort(call: Call) -> Results:
    source, site = call.kept(), call.site
    lines = call.let("lines", rt("lines", source.values))
    keys = call.for_each("sort-key", lines, "XC0098")
    given = {name: call.options[name] for name in ("order", "collation", "lang", "case-order")}
    chosen = {name: template(site, value) for name, value in given.items() if not b.is_empty(value)}
    if "collation" in chosen:
        chosen = {name: chosen[name] for name in ("order", "collation")}
    if (uri := text_of(given["collation"])) and not _is_collation(uri, site.scope.base_uri):
        failure = call.sheet.failure(call.site_of("collation"), "XD0030", f"the collation {uri} is not known")
        return _rewritten(call, source, failure)
    sort = ast.Sort(site, select(site, x.Lookup(x.CONTEXT_ITEM, b.expr(2))), chosen)
    pairs = ast.XPath(site, rt("keyed-lines", lines, keys))
    loop = ast.ForEach(site, pairs, (sort,), (give(site, x.Lookup(x.CONTEXT_ITEM, b.expr(1))),))
    return _rewritten(call, source, rt("unlines", call.place.block.capture(site, "sorted", [loop])))


def urlencode(call: Call) -> Results:
    return call.made(rt("text", rt("urlencode", call.options["parameters"])), media.TEXT)


def urldecode(call: Call) -> Results:
    return call.made(rt("urldecode", call.options["value"]), media.JSON)


STEPS = {
    "text-count": text_count,
    "text-head": text_head,
    "text-join": text_join,
    "text-replace": text_replace,
    "text-sort": text_sort,
    "text-tail": text_tail,
    "www-form-urldecode": urldecode,
    "www-form-urlencode": urlencode,
}
