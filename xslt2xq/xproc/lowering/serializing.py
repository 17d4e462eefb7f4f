"""Turn documents into text, by their properties and by the settings of a port or of p:store."""

from __future__ import annotations

from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath import nodes as x
from xslt2xq.xproc import media
from xslt2xq.xproc.lowering.code import name_of, rt, text_of
from xslt2xq.xproc.lowering.documents import Documents, settings_map
from xslt2xq.xproc.lowering.places import Place
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, vocabulary
from xslt2xq.xslt.outputs import output_value
from xslt2xq.xslt.site import Site

_TRUTHS: dict[x.Expr, str] = {b.TRUE: "yes", b.FALSE: "no"}
_MARKUP = ("xml", "xhtml")


def written_settings(site: Site, given: x.Expr) -> ast.Output | None:
    """Those of a map of constants; None if it is not one, or is better left to fail when it is used."""
    if not isinstance(given, x.Map):
        return {} if b.is_empty(given) else None
    found = {}
    for entry in given.entries:
        name = name_of(entry.key) or text_of(entry.key)
        text = _TRUTHS.get(entry.value) or text_of(entry.value)
        if text is None or name not in (vocabulary.OUTPUT_PARAMETERS | {"version"}) - {"use-character-maps"}:
            return None
        try:
            found[str(name)] = output_value(site, name, text)
        except XsltError:
            return None
    return found


def method_for(found: Documents) -> str | None:
    """The one that all their possible types call for. A bare node without a label is written as XML."""
    if found.types is None:
        return None
    types = found.types if found.boxed else {found.label or media.XML}
    methods = {"xhtml" if "xhtml" in type else media.kind(type) for type in types} or {"xml"}
    return methods.pop() if len(methods) == 1 and "other" not in methods else None


def static_settings(site: Site, found: Documents, given: x.Expr) -> ast.Output | None:
    """All the settings, if they are known now. A document's own outrank the others."""
    written = written_settings(site, given)
    if written is None or found.boxed:
        return None
    settings: dict[str, ast.OutputValue] = {"method": method_for(found) or "xml", "indent": False}
    settings |= {**written, **found.output}
    return {"omit-xml-declaration": False, **settings} if settings["method"] in _MARKUP else settings


def serialized(place: Place, site: Site, found: Documents, given: x.Expr) -> tuple[x.Expr, x.Expr]:
    """The text of the documents, and the name of its encoding."""
    if (settings := static_settings(site, found, given)) is not None:
        return b.fn("serialize", found.expr, settings_map(settings)), b.expr(
            str(settings.get("encoding", "UTF-8"))
        )
    boxes, given = place.block.let(site, "documents", found.general), place.block.let(site, "settings", given)
    value, chosen = place.sheet.variable("value"), place.sheet.variable("settings")
    write = b.function([value, chosen], b.fn("serialize", value, chosen))
    return rt("serialized", boxes, given, write), rt("encoding", boxes, given)
