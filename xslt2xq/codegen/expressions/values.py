"""The values that instructions take: expressions, value templates, simple content and typed variables."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from xslt2xq.analysis import types as t
from xslt2xq.analysis.shape import BLANK, Strays
from xslt2xq.codegen.expressions import conversions, engine_numbers, originals, sources
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.trees import tree_of
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME, QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import branches, map_branches
from xslt2xq.xslt import ast, traversal

_NO_TEXT = x.Literal("")
_PROMOTABLE = {"double": ("decimal", "float"), "float": ("decimal",), "string": ("anyURI",)}


def typed(xpath: ast.XPath, frame: Frame) -> tuple[x.Expr, t.Type]:
    frame = frame.at(xpath.site)
    return frame.lower(xpath.tree), frame.type(xpath.tree)


def expression(xpath: ast.XPath, frame: Frame) -> x.Expr:
    return frame.at(xpath.site).lower(xpath.tree)


def condition(xpath: ast.XPath, frame: Frame) -> x.Expr:
    test = expression(xpath, frame)
    if b.is_call(test, "fragment", RUNTIME) and isinstance(xpath.tree, x.VarRef):
        return b.TRUE  # even an empty fragment has a root
    return test.args[0] if isinstance(test, x.Call) and b.is_call(test, "boolean") else test


def items(xpath: ast.XPath, frame: Frame) -> tuple[x.Expr, t.Type]:
    """What a loop runs over."""
    value, type = typed(xpath, frame)
    return conversions.nodes(value, type, required=frame.semantics.fragments and not type.optional), type


def string(xpath: ast.XPath, frame: Frame, separator: x.Expr | None = None) -> x.Expr:
    """Section 5.7.2. XSLT 1.0 takes only the first item."""
    frame = frame.at(xpath.site)
    value, type = frame.lower(xpath.tree), frame.type(xpath.tree)
    if (frame.semantics.xpath1 and separator is None) or not (type.many or type.kinds & t.FUNCTION):
        return conversions.string(value, type, frame)
    return _joined(engine_numbers.for_text(value, type, frame), type, separator or x.Literal(" "))


def _joined(value: x.Expr, type: t.Type, separator: x.Expr) -> x.Expr:
    if separator == _NO_TEXT:
        return b.fn("string-join", value)
    return (
        b.rt("simple-content", value, separator)
        if type.kinds & t.TEXT
        else b.fn("string-join", value, separator)
    )


def _concatenation(parts: Iterable[x.Expr]) -> x.Expr:
    """Of strings."""
    kept: list[x.Expr] = []
    for part in parts:
        if kept and isinstance(part, x.Literal) and isinstance(kept[-1], x.Literal):
            kept[-1] = x.Literal(kept[-1].value + part.value)
        elif part != _NO_TEXT:
            kept.append(part)
    return b.fn("concat", *kept) if len(kept) > 1 else kept[0] if kept else _NO_TEXT


def template(node: ast.ValueTemplate, frame: Frame) -> x.Expr:
    return _concatenation(
        x.Literal(part) if isinstance(part, str) else string(part, frame) for part in node.parts
    )


def simple_content(
    content: ast.Content, frame: Frame, *, first_only: bool = False, spaced: bool = False
) -> x.Expr:
    """The one string that an attribute, comment or text node holds."""
    separator = template(content.separator, frame) if content.separator else None
    if content.select:
        return string(content.select, frame, separator if first_only else separator or x.Literal(" "))
    body = items_for_text(content.body, frame)
    if (
        spaced
        and not frame.semantics.xslt1_instructions
        and not frame.facts.program.writes_only_text(content.body)
    ):
        separator = x.Literal(" ")
    found = (
        text_of(body)
        if separator in (None, _NO_TEXT)
        else b.rt("simple-content", body, separator or _NO_TEXT)
    )
    return b.rt("escaped", found) if _may_hold_markers(content.body, frame) else found


def items_for_text(body: ast.Body, frame: Frame) -> x.Expr:
    """Where only their string values count."""
    items = frame._replace(escapable=False).writing(observed=False).body(body)
    return b.rt("strays-unpacked", items) if frame.facts.shapes.holds_strays(body, frame.env.focus) else items


def _may_hold_markers(body: ast.Body, frame: Frame) -> bool:
    """Whether text with its escaping disabled can come in from a template or a fragment."""
    return frame.facts.may_mark_unescaped and _takes_other_output(body)


def _takes_other_output(body: ast.Body) -> bool:
    sources = ast.CallTemplate | ast.ApplyTemplates | ast.NextMatch | ast.CopyOf
    return any(isinstance(node, sources) for instruction in body for node in traversal.walk(instruction))


def text_of(nodes: x.Expr) -> x.Expr:
    """The string values of some items run together, without making the nodes that are only text."""
    match nodes:
        case q.Constructor("text", content):
            return content
        case x.Sequence(parts):
            return _concatenation(map(text_of, parts))
        case _ if branches(nodes):
            return map_branches(nodes, text_of)
        case x.Flwor(clauses, result):
            return b.fn("string-join", x.Flwor(clauses, text_of(result)))
    return b.fn("string-join", nodes)


def for_type(items: x.Expr, declared: x.SequenceType | None) -> x.Expr:
    """Where text is about to be atomized, skip the node: an engine may drop one that is empty."""
    if declared is None or not isinstance(declared.item, QName):
        return items
    match items:
        case q.Constructor("text", content):
            return content if declared.item == xs("string") else b.call(xs("untypedAtomic"), content)
        case x.Sequence(parts):
            return x.Sequence(tuple(for_type(part, declared) for part in parts))
        case _ if isinstance(items, x.Flwor) or branches(items):
            return map_branches(items, lambda branch: for_type(branch, declared))
    return items


def content_items(content: ast.Content, frame: Frame) -> x.Expr:
    return expression(content.select, frame) if content.select else frame.body(content.body)


def document(body: ast.Body, frame: Frame, holder: ast.Variable | None = None) -> x.Expr:
    content, program = frame.writing(observed=False).body(body), frame.facts.program
    shape = frame.facts.shapes.of(body, frame.env.focus) if frame.semantics.recovers else BLANK
    if not frame.facts.shapes.has_strays or program.writes_only_text(body) or not _takes_other_output(body):
        return tree_of(content, shape)
    if holder is None or holder in program.strings.looked_into:
        return tree_of(content, shape, settled=True)
    only_text_shows = holder not in program.strings.counted_or_copied
    return tree_of(content, shape._replace(strays=Strays.NONE) if only_text_shows else shape)


def variable_value(variable: ast.Variable, frame: Frame) -> x.Expr:
    """Section 9.3, short of the conversion to the declared type."""
    content, program = variable.content, frame.facts.program
    if content.select or not content.body:
        return expression(content.select, frame) if content.select else x.EMPTY if variable.type else _NO_TEXT
    frame = frame.writing(observed=variable.type is not None, captured=True)
    frame = frame._replace(escapable=frame.semantics.fragments)
    kinds = program.variable_type(variable, frame.env).kinds
    if not variable.type and kinds in (t.STRING, t.UNTYPED):
        text = text_of(frame.body(content.body))
        return text if kinds == t.STRING else b.call(xs("untypedAtomic"), text)
    if not frame.semantics.fragments:
        value = (
            for_type(frame.body(content.body), variable.type)
            if variable.type
            else document(content.body, frame)
        )
        value = b.rt("escaped-tree", value) if _may_hold_markers(content.body, frame) else value
        return value if variable.type else _based_here(value, frame)
    if kinds == t.TEXT_FRAGMENT:
        return conversions.text_fragment(text_of(frame.body(content.body)))
    return _based_here(document(content.body, frame, variable), frame)


def _based_here(tree: x.Expr, frame: Frame) -> x.Expr:
    """A temporary tree has the base URI of its instruction, where the query has only one."""
    base = sources.base_uri(frame)
    if not frame.facts.calls("base-uri") or base == sources.query_base_uri(frame.facts):
        return tree
    return originals.derived(x.Literal(base), lambda _: tree, "based", frame)


def converted(
    value: x.Expr, type: t.Type, declared: x.SequenceType | None, frame: Frame, code: str | None = None
) -> x.Expr:
    """By the function conversion rules. `code` is XSLT's own for a failure, which xsl:catch can ask for."""
    if declared is None:
        return value
    if (
        not code
        or not frame.facts.catches_errors
        or (t.conforms(type, declared) and _is_surely(type, declared))
    ):
        return _converted(value, type, declared, frame)
    if isinstance(declared.item, QName):
        value = b.binary(b.fn("data", value), "!", _promoted(declared.item))
    elif not t.conforms(type, declared):
        return _converted(value, type, declared, frame)
    name = frame.builder.variable("value")
    failure = frame.error(code, "the value is not of the declared type")
    return b.let(
        name, value, x.If(x.TypeOp("instance of", x.VarRef(name), declared), x.VarRef(name), failure)
    )


def _promoted(target: QName) -> x.Expr:
    """The context item, cast or promoted if the function conversion rules would do so."""
    if target.local in ("anyAtomicType", "untypedAtomic"):
        return x.CONTEXT_ITEM
    castable = ("untypedAtomic", *_PROMOTABLE.get(target.local, ()))
    cast = x.TypeOp(
        "cast as", x.CONTEXT_ITEM, x.SequenceType(xs("double") if target.local == "numeric" else target)
    )
    return x.If(b.any_of(b.instance_of(x.CONTEXT_ITEM, xs(name)) for name in castable), cast, x.CONTEXT_ITEM)


def _converted(value: x.Expr, type: t.Type, declared: x.SequenceType, frame: Frame) -> x.Expr:
    """XQuery applies those rules only to the arguments of a function."""
    if t.conforms(type, declared):
        return (
            value
            if _is_surely(type, declared)
            else x.TypeOp("treat as", value, declared, frame.site.location)
        )
    hint = declared.item.local if isinstance(declared.item, QName) else "function"
    hint = {"?": "as-optional-{}", "*": "as-{}-list", "+": "as-{}-list"}.get(
        declared.occurrence, "as-{}"
    ).format(hint)
    parameter = x.Parameter(q.generated("value"), declared)
    name = frame.builder.once(
        declared, hint, lambda name: q.Function(name, (parameter,), x.VarRef(parameter.name))
    )
    return x.Call(name, (value,), origin=frame.site.location)


def _is_surely(type: t.Type, declared: x.SequenceType) -> bool:
    target = t.declared(declared)
    if (type.optional and not target.optional) or (type.many and not target.many):
        return False
    if isinstance(declared.item, x.NodeTest):
        return declared.item == x.NodeTest(declared.item.kind) and type.only(target.kinds)
    return isinstance(declared.item, QName) or declared.item == x.FunctionTest("item") or not type.kinds


def typed_value(variable: ast.Variable, frame: Frame, code: str = "XTTE0570") -> x.Expr:
    """The value to pass or to bind, converted to the declared type."""
    frame, select = frame.at(variable.site), variable.content.select
    value = variable_value(variable, frame)
    if variable.type is None:
        return value
    type = frame.at(select.site).type(select.tree) if select else t.ANY if variable.content.body else t.EMPTY
    return converted(value, type, variable.type, frame, code)


def bound_value(variable: ast.Variable, type: t.Type, frame: Frame) -> x.Expr:
    value = typed_value(variable, frame)
    return (
        conversions.held_string(value) or b.fn("string", value) if type.origins == t.HELD_AS_STRING else value
    )


def located(expr: x.Expr, frame: Frame) -> x.Expr:
    """So that an error here names this instruction's line."""
    if isinstance(expr, x.Call | x.Binary | q.Constructor) and expr.origin is None:
        return replace(expr, origin=frame.site.location)
    return expr


def namespaces(frame: Frame) -> x.Expr:
    """The bindings in scope, for resolving names that are computed."""
    bindings = sorted((prefix, uri) for prefix, uri in frame.site.scope.namespaces.items() if prefix)
    return frame.builder.constant("namespaces", b.mapping(dict(bindings)))


def resolved_name(name: x.Expr, default: str, code: str, frame: Frame) -> x.Expr:
    return located(b.rt("name", name, namespaces(frame), default, code), frame)
