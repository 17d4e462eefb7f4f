"""Lower the pipeline itself: where its inputs and options come from, and where its outputs go."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from xslt2xq.options import FILES, Options
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, QName, xs
from xslt2xq.xproc import graph as g
from xslt2xq.xproc import media
from xslt2xq.xproc.declarations import Pipeline
from xslt2xq.xproc.lowering import documents, serializing, sources
from xslt2xq.xproc.lowering.atomics import Atomics
from xslt2xq.xproc.lowering.calls import STORED, Results
from xslt2xq.xproc.lowering.code import (
    PRECEDENCE,
    Block,
    Sheet,
    give,
    is_constant,
    namespaces,
    rt,
    select,
    shared,
    template,
    thunk,
)
from xslt2xq.xproc.lowering.documents import Documents
from xslt2xq.xproc.lowering.places import Bound, Place
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Reporter, Site

PORT = "port:"
"""An output that is not the primary one is the secondary result of this name, followed by its own."""
_ENTRY = QName(LOCAL, "pipeline")


def lower(pipeline: Pipeline, options: Options, reporter: Reporter) -> ast.Stylesheet:
    """Base URIs are carried only if a first attempt finds that something asks for one."""
    loaded: dict[Hashable, ast.Stylesheet] = {}
    for tracks_bases in (False, True):
        sheet = Sheet(options, reporter, tracks_bases, loaded)
        stylesheet = _stylesheet(pipeline, sheet)
        if not sheet.misses_bases:
            break
    return stylesheet


def _stylesheet(pipeline: Pipeline, sheet: Sheet) -> ast.Stylesheet:
    main, site, place = pipeline.main, pipeline.main.site, Place(pipeline.scopes, Block(sheet), {})
    entry = sheet.fresh(_ENTRY.local)
    options = {name: _option(place, option) for name, option in main.options.items() if not option.static}
    inputs = {name: _input(place, main, port) for name, port in main.inputs.items()}
    output = _deliver(place, main, Atomics().body(place, main, inputs, options))
    code = place.block.giving(site, x.EMPTY)
    start = ast.Template(site, entry, None, (), None, PRECEDENCE, (), code)
    primary = main.inputs.get(g.primary_of(main.inputs) or "")
    ports = ast.Ports(
        entry,
        "absent" if not primary else "optional" if _is_optional(main, primary) else "required",
        tuple(name for name, port in main.inputs.items() if not port.primary),
        tuple(name for name, port in main.outputs.items() if not port.primary),
    )
    return ast.Stylesheet(
        site,
        3.0,
        (start, *sheet.templates),
        {entry: start},
        sheet.variables,
        {(function.name, len(function.params)): function for function in sheet.functions},
        {},
        {},
        {},
        sheet.modes,
        {None: {**output, "build-tree": False}, QName("", "file"): {"method": "text"}},
        {},
        {},
        (),
        ast.ContextItem(),
        (),
        ports=ports,
        embedded=sheet.embedded,
    )


def _parameter(place: Place, site: Site, name: QName, default: x.Expr) -> x.Expr:
    if name in place.sheet.variables:
        message = f"an input and an option are both named {name.lexical}, and so would be their variables"
        raise site.error(None, message, "rename one of them")
    place.sheet.variables[name] = ast.Variable(site, name, select(site, default), is_param=True)
    return x.VarRef(name)


def _option(place: Place, option: g.Binding) -> Bound:
    site, name = option.site, option.name
    if option.required:
        default: x.Expr = rt("error", "XS0018", f"the option {name.lexical} needs a value")
    else:
        default = place.default(option)
    item = option.type.item if option.type else None
    is_text = isinstance(default, x.Literal) and default.type == "string"
    stays_text = (
        (item is None and is_text)
        or (item is not None and not isinstance(item, QName))
        or item == xs("string")
    )
    is_simple = option.required or (is_constant(default) and (stays_text or not is_text))
    value = _parameter(place, site, name, default if is_simple else shared("unset"))
    if not stays_text:  # a command line gives only strings, which count as untyped
        value = rt("untyped", value)
    if not is_simple:  # the default sees the earlier options as they are once converted
        value = rt("given-or", value, thunk(default))
    found = place.block.let(site, name.local, place.option(option, value))
    if option.type or option.values or option.required:
        place.block.run(site, found)
    place.values[option] = Bound(found)
    return place.values[option]


def _is_optional(main: g.Declaration, port: g.Port) -> bool:
    return port.sequence or port.name in main.defaults


def _input(place: Place, main: g.Declaration, port: g.Port) -> Documents:
    site, sheet = main.site, place.sheet
    if port.primary and not _is_optional(main, port):
        return Documents(place.block.declare(site, port.name, x.CONTEXT_ITEM), located=True)
    if port.primary:
        given = Documents(rt("optional", thunk(b.fn("current"))), False, located=True)
    else:
        # A string lists the URIs of files.
        uri, inner = sheet.variable("uri"), place.inner()
        parameter = _parameter(place, site, QName("", port.name), x.EMPTY)
        only_xml = port.content_types[-1:] == ("*/*",) or media.accepts(port.content_types, media.XML)
        if only_xml:
            given = Documents(
                rt("input", parameter, b.function([uri], b.fn("doc", uri))), False, located=True
            )
        else:
            loaded = sources.load(inner, site, x.VarRef(uri), x.EMPTY, x.EMPTY, x.EMPTY).expr
            for statement in reversed(inner.block.body):
                assert isinstance(statement, ast.Variable) and statement.content.select
                loaded = b.let(statement.name, statement.content.select.tree, loaded)
            given = documents.unknown(rt("input", parameter, b.function([uri], loaded)))
    if port.name not in main.defaults:
        return given
    given, inner = place.keep(site, "given", given), place.inner()
    whole, (own, default) = documents.alike([given, sources.lower_source(inner, main.defaults[port.name])])
    test = ast.XPath(site, b.fn("exists", given.expr))
    choice = ast.Choose(site, ((test, (give(site, own),)),), (*inner.block.body, give(site, default)))
    return whole.moved(place.block.capture(site, port.name, [choice]))


def _deliver(place: Place, main: g.Declaration, results: Results) -> ast.Output:
    """Writes the end of the pipeline, and returns the settings of its principal result."""
    assert main.body
    site, options, block = main.site, place.sheet.options, place.block
    files = [results[STORED].expr] if STORED in results else []
    principal: x.Expr = x.EMPTY
    settings: ast.Output = {"method": "text"}
    for name, output in main.body.outputs.items():
        found, given = results[name], _settings(place, output)
        if output.port.primary:
            principal, settings = _principal(place, output.site, found, given)
        elif options.result in ("documents", FILES):
            found = place.keep(output.site, name, found)
            text, encoding = serializing.serialized(place, output.site, found, given)
            files.append(
                b.if_(
                    b.fn("exists", found.expr),
                    b.mapping({"href": PORT + name, "text": text, "encoding": encoding}),
                )
            )
        else:
            block.run(output.site, found.expr)
    block.add(give(site, principal))
    if files:
        href, text, encoding = (b.lookup(x.CONTEXT_ITEM, key) for key in ("href", "text", "encoding"))
        chosen = {"encoding": template(site, encoding)}
        # A warning that the files go nowhere is best shown at a p:store.
        at = next((one.site for one in g.stores(main)), site)
        write = ast.ResultDocument(
            at._replace(tag="xsl:result-document"),
            template(site, href),
            template(site, "file"),
            chosen,
            (),
            (ast.Text(site, template(site, text)),),
        )
        listed = (
            rt("numbered", b.sequence(files), g.RECORD) if place.sheet.records_steps else b.sequence(files)
        )
        block.add(ast.ForEach(site, ast.XPath(site, listed), (), (write,)))
    return settings


def _settings(place: Place, output: g.Output) -> x.Expr:
    if output.serialization is None:
        return x.EMPTY
    given = place.expression(output.serialization)
    if serializing.written_settings(output.site, given) is None:
        given = place.block.let(
            output.site, "serialization", rt("serialization", given, namespaces(output.site))
        )
        place.block.run(output.site, given)
    return given


def _principal(place: Place, site: Site, found: Documents, given: x.Expr) -> tuple[x.Expr, ast.Output]:
    options = place.sheet.options
    if (settings := serializing.static_settings(site, found, given)) is not None:
        return found.expr, settings
    written = serializing.written_settings(site, given) or {}
    if options.result == "tree" or options.repeat or (options.library and options.result != FILES):
        method = serializing.method_for(found)
        if options.library and options.result != FILES and method is None:
            message = "the result's type is known only at run time, so output() goes by this port alone"
            place.sheet.reporter.warn(site.warning(message))
        return found.values, {"method": method or "xml", "indent": False, **written}
    encoding = str(written.get("encoding", "UTF-8"))
    text, _ = serializing.serialized(
        place,
        site,
        replace(found.generalized(), expr=rt("encoded-as", found.general, encoding), boxed=True),
        given,
    )
    return rt("text", text), {"method": "text", "encoding": encoding}
