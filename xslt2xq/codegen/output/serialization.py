"""xsl:output and xsl:result-document: declared options where they do, and `serialize` where they do not."""

from __future__ import annotations

from collections.abc import Mapping

from xslt2xq.analysis.shape import NOTHING_YET, Shape
from xslt2xq.codegen import implicit
from xslt2xq.codegen.expressions import sources, values
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.output.overrides import overridden
from xslt2xq.dialects.serializer import Format, Settings
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, outputs

_RESULT, _PARAMETERS = q.generated("result"), q.generated("parameters")
_METHOD = q.generated("method")
_RAW = ("json", "adaptive")
_MARKUP = {"indent": False, "omit-xml-declaration": False}
_HTML = {"indent": True, "include-content-type": True, "escape-uri-attributes": True}


def method_of(output: ast.Output, shape: Shape, facts: Facts) -> str | None:
    """The output method, unless it takes the result itself to tell."""
    if "method" in output:
        return str(output["method"])
    methods = {"xml" if m == "xhtml" and facts.program.semantics.recovers else m for m in shape.methods} - {
        NOTHING_YET
    }
    return None if len(methods) > 1 else next(iter(methods), "xml")


def parameters(output: ast.Output, method: str, facts: Facts) -> dict[str, ast.OutputValue]:
    """With XSLT's defaults spelled out, since those of XQuery engines differ."""
    defaults = {"xml": _MARKUP, "xhtml": _MARKUP | _HTML, "html": _HTML, "text": {}}.get(
        method, {"indent": False}
    )
    found: dict[str, ast.OutputValue] = {"method": method, **defaults, **output}
    found.pop("build-tree", None)
    if found.get("item-separator") == "#absent":
        del found["item-separator"]
    if method == "html" and "html-version" not in found and facts.program.semantics.recovers:
        found.setdefault("version", "4.0")
    if facts.program.semantics.recovers:
        _make_harmless(found, method)
    for name in ("doctype-system", "doctype-public"):
        if found.get(name) == "":
            del found[name]
    return found


def _make_harmless(found: dict[str, ast.OutputValue], method: str) -> None:
    """XSLT 1.0 ignores what later serializers reject."""
    if method == "html" and found.get("version") not in ("4.0", "4.01", "5.0", None):
        found["version"] = "5.0" if found["version"] == "5" else "4.0"
    elif method != "html" and found.get("version") not in ("1.0", "1.1"):
        found.pop("version", None)
    if found.get("omit-xml-declaration") or method != "xml":
        found.pop("standalone", None)


def as_options(found: Mapping[str, ast.OutputValue]) -> dict[str, str]:
    def text(value: ast.OutputValue) -> str:
        if isinstance(value, tuple):
            return " ".join(name.eqname for name in value)
        return ("yes" if value else "no") if isinstance(value, bool) else str(value)

    return {name: text(value) for name, value in found.items()}


def as_map(found: Mapping[str, ast.OutputValue]) -> x.Expr:
    def value(name: str, given: ast.OutputValue) -> b.Operand:
        if isinstance(given, tuple):
            return b.sequence(map(b.qname, given))
        if isinstance(given, Mapping):
            return b.mapping(given)
        if name == "standalone" and given == "omit":
            return x.EMPTY
        return x.Literal(str(given), "decimal") if name == "html-version" else given

    return b.mapping({name: value(name, given) for name, given in found.items()})


def format_of(output: ast.Output, method: str | None, result: x.Expr, facts: Facts) -> Format:
    """The parameters, chosen by the result's first element if need be."""
    if method:
        found = parameters(output, method, facts)
        return Format(as_map(found), (found,))
    recovers = facts.program.semantics.recovers
    xml, html, xhtml = (parameters(output, name, facts) for name in ("xml", "html", "xhtml"))
    if recovers and {"version", "html-version", "standalone"}.isdisjoint(output):
        own = {name: value for name, value in xml.items() if name in output}
        return Format(b.rt("xml-or-html", result, as_map(own)), (xml, html))
    methods = {"xml": xml, "html": html, "xhtml": xml if recovers else xhtml}
    table = b.mapping({name: as_map(found) for name, found in methods.items()})
    return Format(b.get(table, b.rt("default-method", result)), tuple(methods.values()))


def writer(possible: tuple[Settings, ...], facts: Facts, marked: bool) -> x.Expr:
    """A function from a result and its parameters to its text."""
    text = facts.dialect.serializer.text(x.VarRef(_RESULT), Format(x.VarRef(_PARAMETERS), possible), marked)
    return b.function([_RESULT, _PARAMETERS], text)


def base_output_uri(frame: Frame) -> x.Expr:
    return b.call(
        xs("anyURI"), frame.builder.parameter(implicit.BASE_OUTPUT_URI, keeps_name=not frame.facts.embedded)
    )


def result_document(node: ast.ResultDocument, frame: Frame) -> x.Expr:
    """A secondary result travels, serialized, in a processing instruction of the principal one."""
    situation = frame.situation
    if not situation.final and not frame.facts.program.semantics.recovers:
        return frame.error(
            "XTDE1480", "xsl:result-document cannot run while a variable or function is evaluated"
        )
    if not frame.facts.delivers:
        raise node.site.error(None, f"only the last stylesheet of a chain can use {node.site.tag}")
    principal = node.href is None or node.href.constant == ""
    if situation.captured and frame.facts.program.semantics.recovers:
        frame.warn("inside a variable, this document is written only if the variable is copied to the result")
    if not principal and frame.facts.options.result in ("output", "tree"):
        frame.warn(
            "this query does not return secondary results",
            "compile with --result documents, or use xslt2xq run",
        )
    encoding = node.options.get("encoding")
    if principal and frame.facts.options.result == "output" and encoding and encoding.constant is None:
        frame.warn(
            "a query cannot compute the encoding of its own output, which stays that of xsl:output",
            "use xslt2xq run",
        )
    inside = frame._replace(
        situation=situation._replace(observed=False, captured=False, final=True), escapable=True
    )
    if principal and frame.facts.options.result == "tree":
        return b.sequence([b.rt("claim-principal"), values.document(node.body, inside)])
    name, content, chosen = frame.builder.variable("format"), frame.builder.variable("content"), []
    declared = frame.facts.sheet.at(node.site).outputs
    formats: dict[QName | None, ast.Output] = {None: declared.get(None, {})}
    if node.format:
        wanted = node.site.scope.resolve(node.format.constant or "")
        formats = {
            key: output
            for key, output in declared.items()
            if key and (node.format.constant is None or key == wanted)
        }
    as_tree, separator = True, "#absent"
    for key, output in formats.items():
        merged, computed = _overridden(output, node, frame)
        method = method_of(merged, frame.facts.shapes.of(node.body, frame.env.focus), frame.facts)
        # Where a computed method turns out to want a tree, the serializer makes one.
        raw = method in _RAW or ("method" in computed and not frame.facts.program.semantics.recovers)
        raw = raw or "parameter-document" in computed
        as_tree = as_tree and bool(merged.get("build-tree", not raw))
        separator = str(merged.get("item-separator", separator))
        test = (
            b.binary(name, "eq", b.qname(key))
            if key and node.format and node.format.constant is None
            else b.TRUE
        )
        chosen.append((test, merged, method, computed))
    body = (
        inside.writing(observed=True).body(node.body) if not as_tree else values.document(node.body, inside)
    )
    if as_tree and (separator != "#absent" or "item-separator" in node.options):
        given = node.options.get("item-separator")
        body = b.document(
            b.rt("separated", inside.body(node.body), values.template(given, frame) if given else separator)
        )
    found = [
        _with_computed(merged, method, computed, content, frame) for _, merged, method, computed in chosen
    ]
    branches = [(test, one.parameters) for (test, *_), one in zip(chosen, found, strict=True)]
    options = b.first_match(branches, frame.error("XTDE1460", "there is no xsl:output of this name"))
    possible = tuple(settings for one in found for settings in one.possible) or ({"method": "xml"},)
    # Text anywhere in the stylesheet may end up here, and not all of it is translated yet.
    write = writer(possible, frame.facts, frame.facts.may_mark_unescaped)
    href = values.template(node.href, frame) if node.href else x.Literal("")
    if frame.facts.calls("current-output-uri"):
        base = b.filtered(b.sequence([base_output_uri(frame), sources.query_base_uri(frame.facts)]), 1)
        body = b.let(implicit.OUTPUT_URI, b.call(xs("anyURI"), b.rt("resolve", href, base)), body)
    lets = [x.Let(content, body)]
    if node.format:
        lets.append(
            x.Let(name, values.resolved_name(values.template(node.format, frame), "", "XTDE1460", frame))
        )
    if node.site.tag.endswith("result-document"):
        call = b.rt("result-document", href, content, options, write)
    else:
        call = b.rt("exsl-document", href, content, options, write, not situation.captured)
    return b.flwor(lets, values.located(call, frame))


def _overridden(
    output: ast.Output, node: ast.ResultDocument, frame: Frame
) -> tuple[ast.Output, dict[str, x.Expr]]:
    merged, computed = dict(output), {}
    for name, option in node.options.items():
        if option.constant is None:
            computed[name] = values.template(option, frame)
            continue
        value, old = outputs.output_value(option.site, name, option.constant), merged.get(name)
        merged[name] = old + value if isinstance(old, tuple) and isinstance(value, tuple) else value
    if node.character_maps:
        old, added = (
            merged.get("use-character-maps"),
            outputs.use_character_maps(
                node.site, node.character_maps, frame.facts.sheet.at(node.site).character_maps
            ),
        )
        merged["use-character-maps"] = {**old, **added} if isinstance(old, Mapping) else added
    for name, value in node.from_document.items():
        old = merged.get(name)
        merged[name] = old + value if isinstance(old, tuple) and isinstance(value, tuple) else value
        if not isinstance(value, tuple):
            computed.pop(name, None)
    return merged, computed


def _with_computed(
    output: ast.Output, method: str | None, computed: dict[str, x.Expr], content: QName, frame: Frame
) -> Format:
    if href := computed.pop("parameter-document", None):
        others = {name: value for name, value in computed.items() if name != "method"}
        return overridden(
            _with_computed(output, method, computed, content, frame),
            lambda name: _with_computed({**output, "method": name}, name, others, content, frame),
            b.rt("parameter-document", sources.uri_argument(href, frame)),
        )
    recovers = frame.facts.program.semantics.recovers
    fixed, possible = format_of(output, method, x.VarRef(content), frame.facts)
    if "method" in computed:
        names = [name for name in outputs.METHODS if not (recovers and name in _RAW)]
        methods = {name: parameters({**output, "method": name}, name, frame.facts) for name in names}
        table = {name: as_map(found) for name, found in methods.items()} | ({"": fixed} if recovers else {})
        method_given = computed.pop("method")
        chosen = _by_method(b.mapping(table), method_given, b.mapping(computed), content, frame)
        possible = tuple(methods.values())
    else:
        chosen = _amended(fixed, b.mapping(computed), frame) if computed else fixed
    return Format(chosen, tuple({**settings, **dict.fromkeys(computed)} for settings in possible))


def _amended(fixed: x.Expr, computed: x.Expr, frame: Frame) -> x.Expr:
    helper = "lenient-output-parameters" if frame.facts.program.semantics.recovers else "output-parameters"
    return b.rt(helper, fixed, computed, values.namespaces(frame), frame.site.scope.namespaces.get("", ""))


def _by_method(table: x.Expr, method: x.Expr, computed: x.Expr, content: QName, frame: Frame) -> x.Expr:
    """The table of defaults is long, so the instructions that have the same one share a function."""
    body = _amended(b.rt("by-method", table, _METHOD), x.VarRef(_PARAMETERS), frame)
    if x.VarRef(content) in x.walk(table):
        return b.flwor([x.Let(_METHOD, method), x.Let(_PARAMETERS, computed)], body)
    parameters = x.Parameter(_METHOD), x.Parameter(_PARAMETERS)
    name = frame.builder.once(body, "output-parameters", lambda name: q.Function(name, parameters, body))
    return x.Call(name, (method, computed), origin=frame.site.location)
