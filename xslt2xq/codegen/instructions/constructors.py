"""The instructions that make nodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace

from xslt2xq.analysis import types as t
from xslt2xq.analysis.made_names import constant_name, is_plain
from xslt2xq.codegen import hooks
from xslt2xq.codegen.copies import copied, copied_namespaces
from xslt2xq.codegen.expressions import conversions, engine_numbers, originals, values
from xslt2xq.codegen.frame import Frame, Translator
from xslt2xq.codegen.instructions import loops
from xslt2xq.codegen.instructions.computed_names import computed_name
from xslt2xq.codegen.instructions.namespaces import can_be_direct, must_inherit
from xslt2xq.codegen.instructions.repairs import Attributes, content_shape, element_content
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, FN, QName, is_ncname
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast


def text(node: ast.Text | ast.ValueOf, frame: Frame) -> x.Expr:
    if isinstance(node, ast.Text):
        value = values.template(node.value, frame)
    else:
        value = values.simple_content(node.content, frame, first_only=True)
    serialized = frame.facts.serialized and (frame.situation.final or frame.semantics.fragments)
    if node.unescaped and frame.escapable and serialized and _may_be_mapped(value, frame):
        frame.warn("a character map applies to this text too, though its escaping is disabled")
    plain = isinstance(value, x.Literal) and set(value.value).isdisjoint("<>&\r")
    if (
        node.unescaped
        and frame.escapable
        and serialized
        and not plain
        and not _writes_plain_text(frame.translator)
    ):
        if frame.facts.writes_cdata:
            message = (
                "in an element that cdata-section-elements names, unescaped text stays in the CDATA section"
            )
            frame.translator.reporter.warn(frame.facts.sheet.site.warning(message))
        if caveat := frame.facts.dialect.serializer.unescaped_caveat:
            frame.translator.reporter.warn(frame.facts.sheet.site.warning(caveat))
        value = b.rt("unescaped", value)
    if (
        frame.situation.observed
        and isinstance(value, x.Call)
        and b.is_call(value, "string")
        and not isinstance(value.args[0], x.Path)
    ):
        value = b.binary(value, "||", "")  # or an engine may make no node at all
    infallible = isinstance(value, x.Call) and (
        b.is_call(value, "concat") or (b.is_call(value, "string") and frame.semantics.xpath1)
    )
    value = value if infallible or _reads_nodes(value) else values.located(value, frame)
    return q.Constructor("text", value, merges=not frame.situation.observed)


def _reads_nodes(value: x.Expr) -> bool:
    return isinstance(value, x.Call) and b.is_call(value, "string") and isinstance(value.args[0], x.Path)


def _may_be_mapped(value: x.Expr, frame: Frame) -> bool:
    mapped = {character for one in frame.facts.sheet.character_maps.values() for character in one} - set(
        "<>&\r"
    )
    return not mapped.isdisjoint(value.value) if isinstance(value, x.Literal) else bool(mapped)


def _writes_plain_text(translator: Translator) -> bool:
    """The text method escapes nothing in the first place."""
    output = translator.facts.sheet.outputs.get(None, {})
    alone = ast.ResultDocument not in translator.facts.program.scopes.instructions
    return alone and output.get("method") == "text" and "use-character-maps" not in output


def literal_element(node: ast.LiteralElement, frame: Frame) -> x.Expr:
    return _direct(node, node.name, node.namespaces, node.attributes, frame)


def element(node: ast.Element, frame: Frame) -> x.Expr:
    if name := constant_name(node):
        return _direct(node, name, {}, (), frame)
    content = _computed_content(node, frame)
    made = q.Constructor("element", content, None, computed_name(node, frame), node.site.location)
    return _made(node, made, frame)


def _computed_content(node: ast.Element | ast.Copy, frame: Frame) -> x.Expr:
    """Text that stands alone needs no node of its own."""
    _, content = element_content(node, (), frame)
    return conversions.held_string(content) or content


def _direct(
    node: ast.LiteralElement | ast.Element,
    name: QName,
    namespaces: Mapping[str, str],
    attributes: Attributes,
    frame: Frame,
) -> x.Expr:
    kept, content = element_content(node, attributes, frame)
    shape = content_shape(node, frame)
    # A literal name would bring the bindings of a direct constructor around it, which can clash.
    scoped = frame.facts.dialect.scopes_direct_namespaces
    may_clash = scoped and isinstance(node, ast.Element) and shape.namespace_nodes
    if may_clash or not can_be_direct(node, frame):
        extra = {prefix: uri for prefix, uri in namespaces.items() if prefix != name.prefix}
        start = [
            q.Constructor("namespace", x.Literal(uri), None, x.Literal(prefix))
            for prefix, uri in extra.items()
        ]
        start += [q.Constructor("attribute", _attribute_value(key, value, frame), key) for key, value in kept]
        made = q.Constructor("element", b.sequence([*start, content]), name)
        if scoped and (extra or shape.binds_prefixes):
            made = replace(made, name=None, computed_name=b.qname(name))
        return _made(node, made, frame)
    leading = [q.Constructor("attribute", _attribute_value(key, value, frame), key) for key, value in kept]
    parts = list(content.items if isinstance(content, x.Sequence) else (content,))
    while (
        parts
        and isinstance(first := parts[0], q.Constructor)
        and first.kind == "attribute"
        and first.name
        and not first.name.uri
    ):
        leading.append(first)
        del parts[0]
    constructed = frame.optimisations.first(hooks.START_TAG, leading, frame) or []
    direct = [
        q.DirectAttribute(one.name, _inline(one.content)) for one in leading if one.name and not constructed
    ]
    # An attribute's prefix gives way to the element's, as namespace fixup has it.
    bindings = {**namespaces, name.prefix: name.uri} if name.prefix in namespaces else dict(namespaces)
    for at, attribute in enumerate(direct):
        prefix, uri = attribute.name.prefix, attribute.name.uri
        while uri and (not prefix or {name.prefix: name.uri, **bindings}.get(prefix, uri) != uri):
            prefix = f"{prefix or 'ns'}_0"
        direct[at] = q.DirectAttribute(QName(uri, attribute.name.local, prefix), attribute.parts)
    if bindings.keys() - {name.prefix, ""}:
        frame.builder.uses.spare_bindings.add(frame.builder.caller)
    inherits = must_inherit(name, bindings, frame)
    flags = inherits, shape.binds_prefixes, bool(shape.attributes or constructed)
    return q.DirectElement(
        name, tuple(bindings.items()), tuple(direct), _enclosed(constructed + parts), *flags
    )


def _made(node: ast.LiteralElement | ast.Element | ast.Copy, made: q.Constructor, frame: Frame) -> x.Expr:
    shape = content_shape(node, frame)
    made = replace(made, gets_attributes=bool(shape.attributes or getattr(node, "attributes", ())))
    if node.inherit_namespaces:
        return made
    if isinstance(node, ast.Element) and is_plain(node) and not shape.binds_prefixes:
        return made  # it has no binding to pass on
    if frame.facts.dialect.honours_no_inherit:
        frame.builder.uses.disinheriting.add(frame.builder.caller)
        return replace(made, bequeaths=False)
    if frame.situation.captured:
        frame.warn(
            'despite inherit-namespaces="no", the children inherit prefixes here, though no default namespace'
        )
    return replace(made, content=b.rt("without-default-namespace", made.content))


def _attribute_value(name: QName, template: ast.ValueTemplate, frame: Frame) -> x.Expr:
    return _as_link(name, values.template(template, frame), frame)


def _inline(value: x.Expr) -> tuple[x.Expr, ...]:
    """A string as the parts of a direct attribute, which turns nodes into strings by itself."""
    if isinstance(value, x.Literal):
        return (q.Characters(value.value),)
    if isinstance(value, x.Call) and b.is_call(value, "concat"):
        return tuple(
            piece
            for arg in value.args
            for piece in (_inline(arg) if not isinstance(arg, x.Literal) or arg.type == "string" else (arg,))
        )
    if (
        isinstance(value, x.Call)
        and b.is_call(value, "string")
        and isinstance(value.args[0], x.Path | x.VarRef)
    ):
        return (value.args[0],)
    return (value,)


def _enclosed(parts: list[x.Expr]) -> tuple[x.Expr, ...]:
    """Spread content over direct text, direct elements and braces. Adjacent values must share braces."""
    found: list[x.Expr] = []
    run: list[x.Expr] = []
    for part in (*parts, None):
        string = conversions.held_string(part) if part else None
        if part and not string and not q.is_direct_child(part):
            run.append(part)
            continue
        if run:
            found.append(b.sequence(run))
            run = []
        if isinstance(string, x.Literal) and ("\n" in string.value or not string.value):
            found.append(string)  # in braces, it lets the printer break the line, and parts two values
        elif isinstance(string, x.Literal) and found and isinstance(found[-1], q.Characters):
            found[-1] = q.Characters(found[-1].text + string.value)
        elif isinstance(string, x.Literal):
            found.append(q.Characters(string.value))
        elif part:
            found.append(string or part)
    return tuple(found)


def attribute(node: ast.Attribute, frame: Frame) -> x.Expr:
    name, value = constant_name(node), values.simple_content(node.content, frame)
    value = _as_link(name, value, frame)
    if name and name != "xmlns" and (name.prefix or not name.uri):
        return q.Constructor("attribute", value, name)
    computed = computed_name(node, frame)
    return q.Constructor(
        "attribute",
        value,
        None,
        b.rt("prefixed", computed) if node.namespace else computed,
        node.site.location,
    )


def _as_link(name: QName | None, value: x.Expr, frame: Frame) -> x.Expr:
    """In HTML, libxslt writes no spaces in a link."""
    program = frame.facts.program
    if name not in ("href", "src", "action") or (isinstance(value, x.Literal) and " " not in value.value):
        return value
    html = (
        program.sheet.outputs.get(None, {}).get("method") == "html" and frame.facts.options.result != "tree"
    )
    if not (html and frame.semantics.fragments and frame.semantics.libxslt):
        return value
    frame.translator.reporter.habit(frame.site, "in HTML, the spaces in a link are dropped or escaped")
    return b.rt("link", value)


def leaf(node: ast.Leaf, frame: Frame) -> x.Expr:
    value = values.simple_content(node.content, frame, spaced=True)
    name = values.template(node.name, frame) if node.name else None
    if node.kind == "namespace":
        return q.Constructor(node.kind, value, None, name, node.site.location)
    forbidden = "--" if node.kind == "comment" else "?>"
    if not isinstance(value, x.Literal) or forbidden in value.value + "-":
        value = b.rt("comment-text" if node.kind == "comment" else "instruction-text", value)
    if isinstance(name, x.Literal) and is_ncname(name.value) and name.value.lower() != "xml":
        return q.Constructor(node.kind, value, QName("", name.value))
    return q.Constructor(node.kind, value, None, name, node.site.location)


def document(node: ast.Document, frame: Frame) -> x.Expr:
    return values.document(node.body, frame)


def copy(node: ast.Copy, frame: Frame) -> x.Expr:
    if node.select:
        value, type = values.typed(node.select, frame)
        item = frame.builder.variable("item")
        value = values.located(b.fn("zero-or-one", value), frame) if type.many else value
        return b.flwor(loops.focused(item, value), _copy(node, frame.moved(item, type)))
    return (
        _copy(node, frame)
        if frame.env.focus.kinds
        else frame.error("XTTE0945", "xsl:copy needs a context item")
    )


def _copy(node: ast.Copy, frame: Frame) -> x.Expr:
    focus, item = frame.env.focus, frame.current()
    cases: list[tuple[str, x.Expr]] = []
    if focus.kinds & t.ELEMENT:
        inside = frame._replace(env=frame.env.moved(focus.restricted(t.ELEMENT)))
        namespaces = [copied_namespaces(inside)] * node.copy_namespaces
        content = b.sequence([*namespaces, _computed_content(node, inside)])
        made = q.Constructor("element", content, None, b.fn("node-name", item))
        cases.append(("element", _made(node, made, inside)))
    if focus.kinds & t.DOCUMENT:
        inside = frame._replace(env=frame.env.moved(focus.restricted(t.DOCUMENT)))
        cases.append(
            (
                "document-node",
                inside.body(node.body) if frame.semantics.fragments else values.document(node.body, inside),
            )
        )
    if cases and focus.only(t.ELEMENT | t.DOCUMENT):
        otherwise = cases.pop()[1]
    else:
        otherwise = copied(item, focus.restricted(~t.ELEMENT), frame)
    listed = tuple(q.Case(result, (x.SequenceType(x.NodeTest(kind)),)) for kind, result in cases)
    copy = q.Switch(item, listed, otherwise) if listed else otherwise
    if frame.situation.observed and focus.kinds & (t.ELEMENT | t.DOCUMENT) and not frame.semantics.fragments:
        return originals.derived(item, lambda _: copy, "based", frame)
    return copy


def _copied_bindings(select: x.Expr, frame: Frame) -> x.Expr | None:
    """Namespace nodes that only go into an element need no identity, and so no index of the source."""
    if frame.situation.observed or not frame.env.focus.one(t.ELEMENT):
        return None
    match select:
        case x.Step("namespace", x.NodeTest("namespace-node" | "node", None, None), ()):
            return b.rt("bindings-except", frame.focus(), "xml")
        case x.Step(
            "namespace",
            x.NodeTest("namespace-node" | "node", None, None),
            [x.Binary("ne" | "!=", x.Call(name, ()), x.Literal(prefix, "string"))],
        ) if name == QName(FN, "name") and frame.site.scope.collation == CODEPOINT_COLLATION:
            return b.rt("bindings-except", frame.focus(), prefix)
    return None


def copy_of(node: ast.CopyOf, frame: Frame) -> x.Expr:
    if bindings := _copied_bindings(node.select.tree, frame):
        return bindings
    value, type = values.typed(node.select, frame)
    if held := conversions.held_string(value):
        return b.text(held)
    if frame.semantics.fragments and not type.only(t.NODE):
        value = (
            b.rt("copy-of", conversions.spelled(value, type, frame))
            if type.kinds & t.NODE or type.many
            else b.text(conversions.string(value, type, frame))
        )
    value = engine_numbers.for_content(value, type, frame)
    if node.select in frame.facts.shapes.straying_copies:
        value = b.rt("as-strays", value)
    if not node.copy_namespaces:
        return _remembering(value, type, lambda items: b.rt("copy-without-namespaces", items), node, frame)
    return _remembering(value, type, lambda items: copied(items, type, frame), node, frame)


def _remembering(
    value: x.Expr, type: t.Type, make: Callable[[x.Expr], x.Expr], node: ast.CopyOf, frame: Frame
) -> x.Expr:
    if not frame.situation.observed or not type.kinds & t.NODE:
        return make(value)
    return originals.derived(value, make, "accumulated" if node.copy_accumulators else "based", frame)


def map_(node: ast.Map, frame: Frame) -> x.Expr:
    entries = frame.writing(observed=True).body(node.body)
    return values.located(b.rt("distinct-entries", entries), frame)


def map_entry(node: ast.MapEntry, frame: Frame) -> x.Expr:
    value = values.content_items(node.content, frame.writing(observed=True))
    return values.located(b.on_map("entry", values.expression(node.key, frame), value), frame)
