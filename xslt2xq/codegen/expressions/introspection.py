"""system-property() and its kin: constants where the argument is one, and small tables otherwise."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from xslt2xq.codegen.expressions import conversions, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import XSL, QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import properties

_MOST_ARGUMENTS = 10


def _name(call: x.Call, frame: Frame) -> QName | x.Expr:
    """The name that is asked about, or the expression for it in Clark's form."""
    function, scope = call.name.local, frame.site.scope
    default = properties.default_namespace(function, scope.namespaces.get("", ""), scope.element_namespace)
    text = frame.lower(call.args[0])
    if isinstance(text, x.Literal) and (name := scope.resolve(text.value, default)):
        return name
    text = conversions.string(text, frame.type(call.args[0]), frame) if frame.semantics.xpath1 else text
    return b.rt("clark", values.resolved_name(text, default, properties.name_error(function), frame))


def _among(name: QName | x.Expr, names: Iterable[str], hint: str, frame: Frame) -> x.Expr:
    if isinstance(name, QName):
        return b.expr(name in names)
    return b.binary(name, "=", frame.builder.constant(hint, b.sequence(map(str, sorted(names)))))


def _system_property(call: x.Call, frame: Frame) -> x.Expr:
    name, known = _name(call, frame), properties.system_properties(frame.semantics.xslt1_instructions)
    if frame.semantics.xslt1_instructions and name == QName(XSL, "version"):
        return x.Literal("1e0", "double")
    if isinstance(name, QName):
        return x.Literal(known.get(name, ""))
    table = frame.builder.constant(
        "system-properties", b.mapping({str(key): value for key, value in known.items()})
    )
    return b.fn("string", b.get(table, name))


def _available_properties(call: x.Call, frame: Frame) -> x.Expr:
    return b.sequence(map(b.qname, properties.system_properties(frame.semantics.xslt1_instructions)))


def _element_available(call: x.Call, frame: Frame) -> x.Expr:
    return _among(
        _name(call, frame),
        properties.available_elements(frame.semantics.xslt1_instructions),
        "available-elements",
        frame,
    )


def _type_available(call: x.Call, frame: Frame) -> x.Expr:
    return _among(_name(call, frame), properties.available_types(), "available-types", frame)


def _function_available(call: x.Call, frame: Frame) -> x.Expr:
    name, declared = _name(call, frame), frame.facts.sheet.at(frame.site).functions
    arity = frame.lower(call.args[1]) if len(call.args) > 1 else None
    if isinstance(name, QName) and (
        arity is None or (isinstance(arity, x.Literal) and arity.value.isdigit())
    ):
        return b.expr(properties.function_available(name, int(arity.value) if arity else None, declared))
    candidates = (
        [name]
        if isinstance(name, QName)
        else [*map(QName.from_clark, functions.SIGNATURES), *(n for n, _ in declared)]
    )
    if arity is None:
        available = {str(one) for one in candidates if properties.function_available(one, None, declared)}
        return _among(name, available, "available-functions", frame)
    counts = {*range(_MOST_ARGUMENTS + 1), *(count for _, count in declared)}
    pairs = {
        f"{one}#{n}" for one in candidates for n in counts if properties.function_available(one, n, declared)
    }
    asked = b.fn("concat", str(name) if isinstance(name, QName) else name, "#", arity)
    return _among(asked, pairs, "available-arities", frame)


HANDLERS: dict[str, Callable[[x.Call, Frame], x.Expr | None]] = {
    "system-property": _system_property,
    "available-system-properties": _available_properties,
    "element-available": _element_available,
    "type-available": _type_available,
    "function-available": _function_available,
}
