"""The elements, attributes and text that instructions write."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import OPEN, UNBOUND
from xslt2xq.check.evaluation.expressions import Evaluator
from xslt2xq.check.evaluation.items import Env
from xslt2xq.check.summary import Output
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, XML, QName, split_name
from xslt2xq.xslt import ast


def template_string(evaluator: Evaluator, template: ast.ValueTemplate, env: Env) -> s.Strings:
    return s.concatenate(
        s.constant(part)
        if isinstance(part, str)
        else selected_string(evaluator, part, env, part.site.scope.semantics.xpath1)
        for part in template.parts
    )


def selected_string(evaluator: Evaluator, select: ast.XPath, env: Env, first_only: bool) -> s.Strings:
    value = evaluator.select(select, env)
    return evaluator.first_string(value) if first_only or value.most <= 1 else s.ANY


def number_string(number: ast.Number, on_element: bool) -> s.Strings:
    """Digits, letters and full stops are all that the plain formats give."""
    format = number.options["format"].constant if "format" in number.options else "1"
    plain = number.options.keys() <= {"format"} and format and set(format) <= set("01aAiI.-_")
    chosen = number.value or number.count or number.start or number.select
    if on_element and plain and format == "1" and number.level != "multiple" and not chosen:
        return s.POSITION  # the node itself is counted
    return s.either((s.NO_TEXT, s.NUMERAL)) if plain else s.ANY


def text(maker: ast.Text | ast.ValueOf, value: s.Strings) -> Output:
    if maker.unescaped and any(set("<>&" + s.ANY_SHAPE) & set(sample) for sample in value.samples):
        return r.one(g.Opaque(maker, "text written with disable-output-escaping"))
    return g.text(maker, value)


def literal_element(
    evaluator: Evaluator, maker: ast.LiteralElement, env: Env, sets: Output, body: Output
) -> Output:
    namespaces = {**maker.namespaces, **{name.prefix: name.uri for name, _ in maker.attributes if name.uri}}
    namespaces[maker.name.prefix] = maker.name.uri
    bindings = tuple(g.Binding(*pair) for pair in namespaces.items() if pair[0] != "xml")
    attributes = (
        r.one(g.Attribute(value, name.lexical, name.uri, template_string(evaluator, value, env)))
        for name, value in maker.attributes
    )
    return r.one(
        g.Element(maker, maker.name.lexical, maker.name.uri, bindings, r.sequence((sets, *attributes, body)))
    )


def computed_element(
    evaluator: Evaluator, maker: ast.Element, env: Env, content: Output, graph: g.Graph
) -> Output:
    return r.any_of(
        name
        if isinstance(name, g.Opaque)
        else g.Element(
            maker, name.lexical, name.uri, (g.Binding(name.prefix, name.uri, name.uri != OPEN),), content
        )
        for name in _names(evaluator, maker, env, graph)
    )


def computed_attribute(
    evaluator: Evaluator, maker: ast.Attribute, env: Env, value: s.Strings, graph: g.Graph
) -> Output:
    def attribute(name: QName | g.Opaque) -> g.Piece:
        if isinstance(name, g.Opaque):
            return name
        if name.uri == XML:
            return g.Attribute(maker, f"xml:{name.local}", XML, value)
        if (
            (name.uri and not name.prefix and graph.prefixes_count)
            or name.prefix in ("xml", "xmlns")
            or name.lexical == "xmlns"
        ):
            return g.Opaque(maker, "an attribute whose prefix the processor chooses")
        return g.Attribute(maker, name.lexical, name.uri, value)

    return r.any_of(map(attribute, _names(evaluator, maker, env, graph)))


def _names(
    evaluator: Evaluator, maker: ast.Element | ast.Attribute, env: Env, graph: g.Graph
) -> Iterator[QName | g.Opaque]:
    template = _without_prefix(maker.name) if maker.namespace and not graph.prefixes_count else maker.name
    names, scope = template_string(evaluator, template, env), maker.site.scope
    given = template_string(evaluator, maker.namespace, env) if maker.namespace else None
    if names.shapes:
        yield g.Opaque(maker, "a name that is computed at run time")
    for name in sorted(names.constants):
        parts = split_name(name)
        default = scope.namespaces.get("", UNBOUND) if isinstance(maker, ast.Element) else UNBOUND
        if parts is None or parts[0] is not None:
            yield g.Opaque(maker, f'the name "{name}", which is not a valid one')
        elif given:
            for uri in (*sorted(given.constants), *([OPEN, UNBOUND] if given.shapes else ())):
                yield QName(uri, parts[2], parts[1] if uri else "")
        else:
            yield scope.resolve(name, default) or g.Opaque(
                maker, f"the name {name}, whose prefix is not declared"
            )


def _without_prefix(name: ast.ValueTemplate) -> ast.ValueTemplate:
    """Where the namespace is given, `{name()}` makes the same expanded name as `{local-name()}`."""
    match name.parts:
        case (ast.XPath(tree=x.Call(function, arguments)) as part,) if function == QName(FN, "name"):
            return replace(name, parts=(replace(part, tree=x.Call(QName(FN, "local-name"), arguments)),))
    return name
