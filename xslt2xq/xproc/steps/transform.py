"""p:xslt: a call of transform(), which compiles a known stylesheet into the query."""

from __future__ import annotations

from dataclasses import replace
from urllib.parse import urljoin

from xslt2xq.codegen.implicit import SOURCE_BASE
from xslt2xq.diagnostics import XsltError
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath import transform
from xslt2xq.xpath.names import FN
from xslt2xq.xproc import graph as g
from xslt2xq.xproc import media, stylesheets
from xslt2xq.xproc.lowering import documents
from xslt2xq.xproc.lowering.calls import STORED, Call, Results
from xslt2xq.xproc.lowering.code import DOCUMENT, name_of, nodes_in, rt, thunk
from xslt2xq.xproc.lowering.documents import Documents, settings_map
from xslt2xq.xproc.lowering.sources import checked_uri
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.outputs import output_value

_VERSIONS = ("1.0", "2.0", "3.0")
_TYPES = {"html": "text/html", "xhtml": "application/xhtml+xml"}


def xslt(call: Call) -> Results:
    version = "3.0" if b.is_empty(call.options["version"]) else call.text("version")
    if version is None:
        raise call.site_of("version").error(None, "the version of p:xslt must be known when compiling")
    try:
        if version not in _VERSIONS:
            raise call.site_of("version").error("XC0038", f"XSLT {version} is not available")
        sheet = _known_stylesheet(call)
    except XsltError as error:
        return _failed(call, error)
    uses = _Uses(sheet)
    source = call.place.keep(call.site, "source", _source(call, version))
    options = (
        _stylesheet(call, sheet) | _invocation(call, source, version) | _vendor_options(call, source, uses)
    )
    secondary = "secondary" in call.read and version != "1.0" and uses.writes_documents
    if uses.documents and "secondary" not in call.read:
        hint = 'connect the port "secondary" to a p:store'
        call.sheet.reporter.warn(call.site.warning("nothing reads this step's secondary results", hint))
    base: x.Expr = x.EMPTY
    if secondary or call.sheet.tracks_bases or uses.calls("current-output-uri"):
        base = _output_base(call, source)
    if secondary or uses.calls("current-output-uri"):
        options["base-output-uri"] = base
    run: x.Expr = b.fn("transform", b.mapping(options))
    key = options.get("base-output-uri", b.expr("output"))
    recorded = _record(call, sheet, source, options) if call.sheet.records_steps else {}
    call.announce()
    if not secondary:
        value = call.let(
            call.hint,
            rt("xslt", thunk(x.Lookup(run, key if isinstance(key, x.Literal) else x.Sequence((key,))))),
        )
        return {"result": _principal(call, sheet, value, base)} | recorded
    results = call.let(call.hint, rt("xslt", thunk(run)))
    others = rt("secondary", results, key, *_label(_shared_output(call, sheet, uses) if sheet else None))
    return recorded | {
        "result": _principal(call, sheet, b.get(results, key), base),
        "secondary": Documents(others, False, None, True, located=True),
    }


def _record(
    call: Call, sheet: ast.Stylesheet | None, source: Documents, options: dict[str, x.Expr]
) -> Results:
    """What `verify` needs to run this step again by itself."""
    known: dict[str, b.Operand] = {"step": f"{call.step.title}, {call.site.location}"}
    if sheet:
        module = sheet.site.scope.module
        # A rule set's file does not hold its stylesheet either.
        is_inline = isinstance(call.inputs["stylesheet"].origin, g.Inline) or module.source_map is not None
        known |= {"uri": module.uri, "markup": module.markup() if is_inline else x.EMPTY}
        known["static"] = b.mapping(_static_parameters(call))
    wanted = ("stylesheet-params", "initial-template", "initial-mode")
    given = b.mapping({name: options[name] for name in wanted if name in options})
    base = rt("base-of", documents.with_bases(call.sheet, source), x.EMPTY)
    is_special = not b.is_empty(call.options["global-context-item"]) or _Uses(sheet).calls("collection")
    record = rt("record", b.mapping(known), source.values, base, given, is_special)
    return {STORED: documents.NONE.moved(call.let("record", record))}


def _failed(call: Call, error: XsltError) -> Results:
    """For XProc a faulty stylesheet is a dynamic error, but unless it can be caught, it is best told now."""
    if error.code is None:
        raise error
    own = error.code[:3] in ("XD0", "XC0")
    code, message = error.code if own else "XC0093", error.diagnostic.message + f" ({error.code})" * (not own)
    if not call.sheet.catches:
        raise XsltError(replace(error.diagnostic, code=code, message=message))
    return dict.fromkeys(call.step.ports, documents.NONE.moved(rt("error", code, message)))


class _Uses:
    """What a stylesheet asks of its caller. One that is made at run time may ask anything."""

    def __init__(self, sheet: ast.Stylesheet | None) -> None:
        parts = [part for unit in sheet.units() for part in traversal.walk(unit)] if sheet else []
        trees = (node for unit in (sheet.units() if sheet else ()) for node in nodes_in(unit))
        self._calls = [node for node in trees if isinstance(node, x.Call) and node.name.uri == FN]
        self.documents = [part for part in parts if isinstance(part, ast.ResultDocument)]
        self.writes_documents = sheet is None or bool(self.documents)

    def calls(self, name: str) -> bool:
        return any(call.name.local == name for call in self._calls)

    @property
    def reads_bases(self) -> bool:
        references = (call.args for call in self._calls if call.name.local == "document")
        return self.calls("base-uri") or any(not isinstance(args[-1], x.Literal) for args in references)


def _known_stylesheet(call: Call) -> ast.Stylesheet | None:
    origin, sheet = call.inputs["stylesheet"].origin, call.sheet
    options = replace(sheet.options, static_params=_static_parameters(call))
    key = call.step, origin, tuple(options.static_params.items())
    if isinstance(origin, g.Load) and (href := call.place.constant_text(origin.href)) is not None:
        if (key, href) not in sheet.loaded:
            sheet.loaded[key, href] = stylesheets.from_file(origin.site, href, options, sheet.reporter)
        return sheet.loaded[key, href]
    if not isinstance(origin, g.Inline):
        return None
    roots = [part for part in origin.content if isinstance(part, g.Markup)]
    if held := next(
        (one for root in roots for one in traversal.walk(root) if isinstance(one, g.Expression)), None
    ):
        message = "the pipeline evaluates these braces, so the stylesheet is known only at run time"
        sheet.reporter.warn(
            held.site.warning(message, 'for XSLT\'s own, give p:with-input expand-text="false"')
        )
    if held or len(roots) != 1:
        return None
    if key not in sheet.loaded:
        sheet.loaded[key] = stylesheets.from_inline(
            roots[0], origin.site.scope.base_uri, options, sheet.reporter
        )
    return sheet.loaded[key]


def _static_parameters(call: Call) -> dict[str, str | int | bool]:
    given, found = call.options["static-parameters"], dict[str, str | int | bool]()
    for entry in given.entries if isinstance(given, x.Map) else ():
        match name_of(entry.key), entry.value:
            case str(name), x.Literal(text, "string" | "integer" as type):
                found[name] = int(text) if type == "integer" else text
            case str(name), b.TRUE | b.FALSE:
                found[name] = entry.value == b.TRUE
    if not b.is_empty(given) and (not isinstance(given, x.Map) or len(found) < len(given.entries)):
        message = (
            "static-parameters must be a map of literal strings, integers and booleans, or of static options"
        )
        raise call.site_of("static-parameters").error(None, message)
    return found


def _stylesheet(call: Call, sheet: ast.Stylesheet | None) -> dict[str, x.Expr]:
    if sheet is None:
        given, statics = call.kept("stylesheet"), call.options["static-parameters"]
        base = rt("base-of", documents.with_bases(call.sheet, given), call.site.scope.base_uri)
        found = {"stylesheet-node": given.values, "stylesheet-base-uri": base}
        return found | ({} if b.is_empty(statics) else {"static-params": statics})
    known = (location for location, other in call.sheet.embedded.items() if other is sheet)
    location = next(known, None) or f"step-{len(call.sheet.embedded) + 1}/{_stem(call, sheet)}"
    call.sheet.embedded[location] = sheet
    return {"stylesheet-location": b.expr(location)}


def _stem(call: Call, sheet: ast.Stylesheet) -> str:
    """The stage's function is named after it."""
    module = sheet.site.scope.module
    return call.hint if module.file == call.site.scope.module.file else module.uri.rpartition("/")[2]


def _source(call: Call, version: str) -> Documents:
    source, title = call.source, call.step.title
    if version == "1.0":
        source = source if source.one else source.moved(rt("one", source.expr, "XC0039", title), True)
        return documents.accepted(source, media.expand(["xml", "html"]), "XC0039", title)
    if version == "2.0":
        return documents.accepted(source, media.expand(["text", "xml", "html"]), "XC0094", title)
    return source


def _invocation(call: Call, source: Documents, version: str) -> dict[str, x.Expr]:
    found, params = {}, call.options["parameters"]
    if not b.is_empty(params):
        plain = isinstance(params, x.Map) and all(isinstance(one.value, x.Literal) for one in params.entries)
        is_fit = version == "3.0" or (plain and version == "2.0")
        found["stylesheet-params"] = (
            params if is_fit else call.let("parameters", rt("older-parameters", params, version))
        )
        call.place.block.run(call.site, x.EMPTY if is_fit else found["stylesheet-params"])
    name, mode, item = (call.options[key] for key in ("template-name", "initial-mode", "global-context-item"))
    if version != "1.0" and not b.is_empty(name):
        found["initial-template"] = name
    if version != "1.0" and not b.is_empty(mode) and not name_of(name):
        found["initial-mode"] = mode if b.is_empty(name) else b.if_(b.fn("empty", name), mode)
    has_item = version == "3.0" and not b.is_empty(item)
    if source.one and source.are("xml", "html", "text") and not has_item:
        return found | {"source-node": x.TypeOp("treat as", source.values, DOCUMENT)}
    selection = source.values if version == "3.0" else b.fn("head", source.values)
    alone = rt("alone", selection)
    found["global-context-item"] = b.fn("head", b.sequence([item, alone])) if has_item else alone
    return found if name_of(name) else found | {"initial-match-selection": selection}


def _vendor_options(call: Call, source: Documents, uses: _Uses) -> dict[str, x.Expr]:
    entries = []
    if uses.calls("collection") and (wanted := call.options["populate-default-collection"]) != b.FALSE:
        entries.append(x.Entry(b.qname(transform.COLLECTION), b.if_(wanted, source.values)))
    if uses.reads_bases and not (source.located and not source.boxed):
        call.sheet.ask_bases_of_nodes()
        base = rt("base-of", documents.with_bases(call.sheet, source), x.EMPTY)
        entries.append(x.Entry(b.qname(SOURCE_BASE), base))
    return {"vendor-options": x.Map(tuple(entries))} if entries else {}


def _output_base(call: Call, source: Documents) -> x.Expr:
    given, site = call.options["output-base-uri"], call.site_of("output-base-uri")
    origin = call.inputs["stylesheet"].origin
    fallback = (origin or call.atomic).site.scope.base_uri
    based = documents.with_bases(call.sheet, source)
    if isinstance(origin, g.Load):
        fallback = urljoin(fallback, call.place.constant_text(origin.href) or "")
    elif not source.one and (origin is None or origin.properties):
        based = b.sequence([based, documents.with_bases(call.sheet, call.inputs["stylesheet"])])
    default = rt("base-of", based, fallback)
    if b.is_empty(given):
        return call.let("base", default)
    chosen = b.sequence([b.fn("resolve-uri", checked_uri(call.place, site, given)), default])
    return call.place.block.let(site, "base", b.fn("string", b.fn("head", chosen)))


def _own_output(sheet: ast.Stylesheet, given: ast.Output) -> ast.Output:
    """With those of XSLT's defaults that differ from XProc's."""
    found = {name: value for name, value in given.items() if name != "build-tree"}
    if found.get("method") == "html" and sheet.site.scope.semantics.recovers and "html-version" not in found:
        found.setdefault("version", "4.0")
    return {"indent": True, **found} if found.get("method") in _TYPES else found


def _label(output: ast.Output | None) -> tuple[x.Expr, x.Expr]:
    type = _TYPES.get(str(output.get("method"))) if output else None
    return b.expr(type or x.EMPTY), settings_map(output)


def _shared_output(call: Call, sheet: ast.Stylesheet, uses: _Uses) -> ast.Output | None:
    """The settings of the secondary results, which can be kept only if all have the same."""
    found = []
    for node in uses.documents:
        texts = {name: value.constant for name, value in node.options.items()}
        name = node.site.scope.resolve(node.format.constant or "") if node.format else None
        own = {key: output_value(node.site, key, text) for key, text in texts.items() if text is not None}
        is_known = len(own) == len(texts) and not node.character_maps and (name or not node.format)
        found.append(_own_output(sheet, {**sheet.outputs.get(name, {}), **own}) if is_known else None)
    if None in found or any(one != found[0] for one in found):
        message = "these secondary results differ in their output settings, and lose them"
        call.sheet.reporter.warn(call.site.warning(message, "give p:store a serialization"))
        return None
    return found[0]


def _principal(call: Call, sheet: ast.Stylesheet | None, value: x.Expr, base: x.Expr) -> Documents:
    output = _own_output(sheet, sheet.outputs.get(None, {})) if sheet else {}
    one = bool(sheet and sheet.builds_tree)
    if sheet is None or not sheet.builds_tree or call.sheet.tracks_bases:
        return documents.unknown(rt("results", value, base, *_label(output)), one)
    label = _TYPES.get(str(output.get("method")))
    types = frozenset({label}) if label else documents.XML_OR_TEXT
    return Documents(value, one, types, label=label, output=output)
