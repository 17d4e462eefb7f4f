"""p:xinclude. An XPointer that holds XPath is compiled in, and so must stand in an inline document."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from xslt2xq.xpath import nodes as x
from xslt2xq.xproc import expressions
from xslt2xq.xproc import graph as g
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.calls import Call, Results
from xslt2xq.xproc.lowering.code import rt
from xslt2xq.xproc.lowering.sources import read_text
from xslt2xq.xquery import build as b
from xslt2xq.xslt import traversal
from xslt2xq.xslt.site import Site

_INCLUDE = "{http://www.w3.org/2001/XInclude}include"


def xinclude(call: Call) -> Results:
    source, sheet = call.kept(), call.sheet
    uri, charset = sheet.variable("uri"), sheet.variable("charset")
    parts = traversal.walk(source.origin) if source.origin else ()
    includes = (part for part in parts if isinstance(part, g.Markup) and part.name == _INCLUDE)
    pointers = {
        text.constant: text.site for one in includes for name, text in one.attributes if name == "xpointer"
    }
    settings = {
        "xml": b.function([uri], b.fn("doc", uri)),
        "text": b.function([uri, charset], read_text(uri, charset)),
        "pointers": b.mapping(
            {text: _compiled(call, site, text) for text, site in pointers.items() if text and "(" in text}
        ),
        "base": call.options["fixup-xml-base"],
        "lang": call.options["fixup-xml-lang"],
    }
    if settings["base"] != b.TRUE:
        sheet.unmarked_inclusion = call.site
    return call.derived(rt("xinclude", documents.with_bases(sheet, source), b.mapping(settings)), source)


def _compiled(call: Call, site: Site, pointer: str) -> x.Expr:
    """A function of the document, and of the function that follows the path of an element() part."""
    root, follow, found = (call.sheet.variable(hint) for hint in ("root", "follow", "found"))
    namespaces: dict[str, str] = {}
    attempts = []
    for scheme, data in _parts(pointer):
        if scheme == "xmlns":
            prefix, _, uri = data.partition("=")
            namespaces = namespaces | {prefix.strip(): uri.strip()}
        elif scheme == "element":
            attempts.append(b.get(follow, data))
        elif scheme in ("xpath", "xpointer"):
            inner = site._replace(scope=replace(site.scope, namespaces=namespaces))
            attempts.append(b.binary(root, "!", expressions.parse(inner, data, None, "XC0029").tree))
    result: x.Expr = x.EMPTY
    for attempt in reversed(attempts):
        result = b.let(found, attempt, b.if_(b.fn("exists", found), found, result))
    return b.function([root, follow], result)


def _parts(pointer: str) -> Iterator[tuple[str, str]]:
    """Each scheme with its data, in which a circumflex escapes the next character."""
    scheme, text, depth, characters = "", "", 0, iter(pointer)
    for character in characters:
        depth += {"(": 1, ")": -1}.get(character, 0)
        if character == "(" and depth == 1:
            scheme, text = text.strip(), ""
        elif character == ")" and depth == 0:
            yield scheme, text
            text = ""
        else:
            text += next(characters, "") if character == "^" else character
