"""Lower function calls: the standard library, EXSLT, and the stylesheet's own functions."""

from __future__ import annotations

from collections.abc import Callable

from xslt2xq.analysis import types as t
from xslt2xq.codegen import hooks, implicit
from xslt2xq.codegen.expressions import (
    conversions,
    engine_numbers,
    introspection,
    originals,
    pictures,
    sources,
    transforms,
    values,
)
from xslt2xq.codegen.expressions.caveats import warn_of_differences, warn_of_namespace_identity
from xslt2xq.codegen.expressions.evaluation import lower_evaluation
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes import keys
from xslt2xq.codegen.indexes.accumulators import accumulator_value
from xslt2xq.codegen.instructions import parameters
from xslt2xq.xpath import evaluation, exslt, functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, EXSL, FN, XS, QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast

Arguments = tuple[x.Expr, ...]
_EXSLT_PREFIXES = {uri: prefix for prefix, uri in exslt.NAMESPACES.items()}


def lower_call(call: x.Call, frame: Frame) -> x.Expr:
    name, args = call.name, call.args
    if name.uri == functions.HELPERS:
        return values.located(b.rt(name.local, *map(frame.lower, args)), frame)
    declared = frame.facts.sheet.functions.get((name, len(args)))
    if x.PLACEHOLDER in args and (declared or _is_rewritten(name, len(args), frame)):
        return _closure(call, frame)
    if declared:
        return _own_call(declared, args, frame)
    if name in transforms.HANDLERS:
        return transforms.HANDLERS[name](call, frame)
    signature = functions.signature(name, len(args))
    if name.uri == evaluation.INTERNAL or (signature and name in evaluation.EVALUATORS):
        return lower_evaluation(call, frame)
    if signature is None:
        message = f"the function {name.lexical}() with {len(args)} argument(s) is not supported"
        frame.warn(f"{message}; reaching this call is an error", offset=call.offset)
        return frame.error("XTDE1425", message)
    warn_of_differences(call, frame)
    if signature.context and len(args) == signature.required and x.PLACEHOLDER not in args:
        implied = x.CONTEXT_ITEM if signature.parameters[len(args)] != "s" else b.fn("string", x.CONTEXT_ITEM)
        args = (*args, implied)
    handler = (
        _HANDLERS.get(name.local) if name.uri == FN else _node_set if name in functions.NODE_SET else None
    )
    if handler and x.PLACEHOLDER not in args and (found := handler(x.Call(name, args, call.offset), frame)):
        return values.located(found, frame)
    lowered = [_argument(arg, signature.parameter(at), at, name, frame) for at, arg in enumerate(args)]
    lowered = engine_numbers.call(name, args, lowered, frame)
    collation = frame.site.scope.collation
    if collation != CODEPOINT_COLLATION and signature.parameters[len(args) : len(args) + 1] == ("c",):
        lowered.append(x.Literal(collation))
    if name.uri in _EXSLT_PREFIXES:
        return b.rt(f"{_EXSLT_PREFIXES[name.uri]}-{name.local}", *lowered)
    if name.uri == EXSL:
        return _object_type(args[0], frame)
    if name == xs("QName") and x.PLACEHOLDER not in args:
        return cast_to_qname("cast as", lowered[0], x.SequenceType(name, "?"), frame)
    safe = frame.semantics.xpath1 and name.local in functions.XPATH1
    return x.Call(name, tuple(lowered), origin=None if safe else frame.site.location)


def lower_reference(reference: x.FunctionRef, frame: Frame) -> x.Expr:
    name, count = reference.name, reference.arity
    declared = frame.facts.sheet.functions.get((name, count))
    if declared and not declared.exslt:
        return x.FunctionRef(frame.declare(declared), count)
    if declared or _is_rewritten(name, count, frame):
        return _closure(x.Call(name, (x.PLACEHOLDER,) * count, reference.offset), frame)
    return reference


def _is_rewritten(name: QName, arity: int, frame: Frame) -> bool:
    """Whether the engine's own function of this name would not do."""
    signature = functions.signature(name, arity)
    if signature is None or not name.uri.startswith("http://www.w3.org/"):
        return signature is not None
    collated = "c" in signature.parameters[arity:] and frame.site.scope.collation != CODEPOINT_COLLATION
    focused = (signature.context and arity == signature.required) or name.local in ("position", "last")
    special = name in functions.XSLT_FUNCTIONS or name.local in _STATEFUL or "u" in signature.parameters
    return collated or focused or special or name in transforms.HANDLERS or name == xs("QName")


def _closure(call: x.Call, frame: Frame) -> x.Expr:
    """A function item that keeps the focus and the fixed arguments of the place where it is made."""
    lets, free, args = [], [], []
    if call.name.uri == FN and call.name.local in _ABSENT_IN_DYNAMIC_CALLS:
        failure = frame.error(
            _ABSENT_IN_DYNAMIC_CALLS[call.name.local], f"{call.name.local}() cannot be called dynamically"
        )
        return b.function([frame.builder.variable("argument") for _ in call.args], failure)
    for arg in call.args:
        name = frame.builder.variable("argument")
        if arg is x.PLACEHOLDER:
            free.append(name)
        else:
            lets.append(x.Let(name, frame.lower(arg)))
        args.append(x.VarRef(name))
    inside = frame
    if frame.inner:
        node = frame.builder.variable("focus")
        lets += [
            x.Let(node, x.CONTEXT_ITEM),
            x.Let(implicit.POSITION, b.fn("position")),
            x.Let(implicit.LAST, b.fn("last")),
        ]
        inside = frame.moved(node, frame.env.focus)
    for reference in args:
        inside = inside.bind(reference.name, t.ANY)
    body = inside.lower(x.Call(call.name, tuple(args), call.offset))
    if declared := frame.facts.sheet.functions.get((call.name, len(args))):
        types = [
            param.type for param, arg in zip(declared.params, call.args, strict=False) if arg is x.PLACEHOLDER
        ]
        return b.flwor(lets, x.InlineFunction(tuple(map(x.Parameter, free, types)), body, declared.type))
    return b.flwor(lets, b.function(free, body))


def _own_call(function: ast.Function, args: Arguments, frame: Frame) -> x.Expr:
    name = frame.declare(function)
    if function.exslt:
        given = [frame.lower(arg) for arg in args]
        node = x.CONTEXT_ITEM if frame.inner else x.VarRef(frame.node)
        focus = [x.Let(implicit.NODE, node)]
        if frame.inner:
            focus += [x.Let(implicit.POSITION, b.fn("position")), x.Let(implicit.LAST, b.fn("last"))]
        arguments = parameters.function_arguments(function, given)
        return frame._replace(node=implicit.NODE).call(name, *arguments, context=tuple(focus))
    lowered = []
    for arg, param in zip(args, function.params, strict=True):
        value = frame.lower(arg)
        if (
            frame.semantics.xpath1
            and param.type
            and param.type.occurrence in ("", "?")
            and arg is not x.PLACEHOLDER
        ):
            kind = {xs("string"): "s", xs("double"): "d"}.get(param.type.item, "x")  # type: ignore[arg-type]
            value = _argument(arg, kind, 1, function.name, frame)
        lowered.append(value)
    return x.Call(name, tuple(lowered), origin=frame.site.location)


def _argument(arg: x.Expr, kind: str, at: int, function: QName, frame: Frame) -> x.Expr:
    value = frame.lower(arg)
    if arg is x.PLACEHOLDER:
        return value
    if kind == "u":
        return sources.uri_argument(value, frame)
    if not frame.semantics.xpath1 and function.uri not in _EXSLT_PREFIXES:
        return value
    type = frame.type(arg)
    if kind == "s" or (function.local == "concat" and function.uri == FN):
        lenient = function.uri == FN and function.local in functions.XPATH1 and (at == 0 or kind != "s")
        return (conversions.optional_string if lenient else conversions.string)(value, type, frame)
    if kind == "d" or (kind == "n" and (function.local in functions.XPATH1 or not type.only(t.NUMBER))):
        return conversions.number(value, type, frame)
    if kind == "b":
        return conversions.boolean(value, type)
    if function.local == "replace" and function.uri in _EXSLT_PREFIXES:
        value = conversions.spelled(value, type, frame)
    if kind[0] == "N":
        value = conversions.nodes(value, type)
    return value if kind.endswith("*") else conversions.first(value, type)


def is_qname(item: object) -> bool:
    return isinstance(item, QName) and (item.uri, item.local) == (XS, "QName")


def cast_to_qname(op: str, value: x.Expr, target: x.SequenceType, frame: Frame) -> x.Expr:
    """The prefixes are the stylesheet's, not the query's."""
    scope = frame.site.scope
    if (
        isinstance(value, x.Literal)
        and "{" not in value.value
        and (name := scope.resolve(value.value, scope.element_namespace))
    ):
        return b.qname(name) if op == "cast as" else b.TRUE
    helper = "cast-to-qname" if op == "cast as" else "castable-to-qname"
    operand = value if target.occurrence or op != "cast as" else b.fn("exactly-one", value)
    return values.located(b.rt(helper, operand, values.namespaces(frame), scope.element_namespace), frame)


def _converting(convert: Callable[[x.Expr, t.Type, Frame], x.Expr]) -> Handler:
    def handler(call: x.Call, frame: Frame) -> x.Expr | None:
        return (
            convert(frame.lower(call.args[0]), frame.type(call.args[0]), frame)
            if frame.semantics.xpath1
            else None
        )

    return handler


def _position(call: x.Call, frame: Frame) -> x.Expr | None:
    if frame.inner:
        return None
    if not frame.env.focus.kinds:
        return frame.current()
    value = x.VarRef(implicit.POSITION if call.name.local == "position" else implicit.LAST)
    return b.binary(frame.current(), "!", value) if frame.env.focus.optional else value


def _current(call: x.Call, frame: Frame) -> x.Expr:
    return frame.current()


def _not(call: x.Call, frame: Frame) -> x.Expr:
    return b.not_(frame.lower(call.args[0]))


def _sum(call: x.Call, frame: Frame) -> x.Expr | None:
    type = frame.type(call.args[0])
    if not frame.semantics.xpath1 or len(call.args) > 1 or not type.kinds & t.NODE:
        return None
    return frame.optimisations.first(hooks.SUM, call.args[0], frame) or b.fn(
        "sum", conversions.numbers(frame.lower(call.args[0]), type, frame), x.Literal("0e0", "double")
    )


def _format_number(call: x.Call, frame: Frame) -> x.Expr:
    lowered = [_argument(arg, kind, 1, call.name, frame) for arg, kind in zip(call.args, "nss", strict=False)]
    return pictures.format_number(lowered, call.offset, frame)


def _node_set(call: x.Call, frame: Frame) -> x.Expr:
    value, type = frame.lower(call.args[0]), frame.type(call.args[0])
    value = conversions.nodes(value, type, required=False)
    if frame.facts.captures_unescaped and type.kinds & (t.FRAGMENT | t.TEXT_FRAGMENT):
        value = b.rt("escaped-tree", value)
    return value if type.only(t.NODE) else b.rt("node-set", conversions.spelled(value, type, frame))


def _object_type(arg: x.Expr, frame: Frame) -> x.Expr:
    type = frame.type(arg)
    if type.kinds and type.only(t.FRAGMENT | t.TEXT_FRAGMENT):
        return x.Literal("RTF")
    if type.kinds & t.FRAGMENT and type.kinds & t.DOCUMENT:
        frame.warn("exsl:object-type() cannot tell a fragment from a document node here, and goes by its URI")
    return b.rt("object-type", frame.lower(arg), bool(type.kinds & t.FRAGMENT))


def _group(call: x.Call, frame: Frame) -> x.Expr:
    return b.rt(call.name.local, implicit.GROUP)


def _merge_group(call: x.Call, frame: Frame) -> x.Expr:
    if frame.merge_sources is None:
        code = "XTDE3480" if call.name.local == "current-merge-group" else "XTDE3510"
        return frame.error(code, f"{call.name.local}() is only for xsl:merge-action")
    if call.name.local == "current-merge-key":
        return b.lookup(implicit.MERGE, "key")
    known = b.sequence(name for name in frame.merge_sources if name)
    return b.rt(
        "current-merge-group", implicit.MERGE, frame.lower(call.args[0]) if call.args else x.EMPTY, known
    )


def _regex_group(call: x.Call, frame: Frame) -> x.Expr:
    return b.rt("regex-group", implicit.MATCH, _argument(call.args[0], "i", 0, call.name, frame))


def _output_uri(call: x.Call, frame: Frame) -> x.Expr:
    """Empty where the result goes into a variable (section 25.3)."""
    if not frame.situation.final:
        return x.EMPTY
    if ast.ResultDocument in frame.facts.program.scopes.instructions:
        frame.warn(
            "current-output-uri() takes the results to lie beside the stylesheet",
            f"if they do not, give the query the parameter {implicit.BASE_OUTPUT_URI.eqname}",
        )
    return x.VarRef(implicit.OUTPUT_URI)


def _copy(call: x.Call, frame: Frame) -> x.Expr:
    helper = "snapshot" if call.name.local == "snapshot" else "copy"
    return originals.derived(
        frame.lower(call.args[0]), lambda items: b.rt(helper, items), "accumulated", frame
    )


def _function_name(call: x.Call, frame: Frame) -> x.Expr | None:
    if isinstance(reference := x.unparenthesized(call.args[0]), x.FunctionRef):
        return b.qname(reference.name)
    if frame.facts.sheet.functions and (
        frame.facts.embedded or frame.facts.sheet.packages or max(frame.facts.program.overloads.values()) > 1
    ):
        frame.warn(
            "function-name() can give another name, or none, for a function of the stylesheet",
            offset=call.offset,
        )
    return None


def _generate_id(call: x.Call, frame: Frame) -> None:
    warn_of_namespace_identity(call.args, frame)


def _default_collation(call: x.Call, frame: Frame) -> x.Expr:
    return x.Literal(frame.site.scope.collation)


def _collection(call: x.Call, frame: Frame) -> x.Expr | None:
    given = None if call.args else transforms.default_collection(frame)
    return given or sources.HANDLERS["collection"](call, frame)


def _function_lookup(call: x.Call, frame: Frame) -> x.Expr:
    """The engine knows neither XSLT's functions nor the focus, and must not hand out its own extensions."""
    if frame.facts.options.confine is not None:
        raise frame.site.error(None, "function-lookup() cannot be confined to a folder", offset=call.offset)
    name, arity = frame.builder.variable("name"), frame.builder.variable("arity")
    own = frame.facts.sheet.at(frame.site).functions
    known = list(own)
    for text, signature in functions.SIGNATURES.items():
        candidate = QName.from_clark(text)
        if (
            candidate.uri == FN
            and candidate.local != "function-lookup"
            and candidate not in transforms.HANDLERS
        ):
            counts = range(signature.required, len(signature.parameters) + 1)
            known += [(candidate, count) for count in counts if _is_rewritten(candidate, count, frame)]
    first = call.args[0]
    if isinstance(first, x.Call) and first.name.local == "QName" and isinstance(first.args[-1], x.Literal):
        known = [entry for entry in known if entry[0].local == first.args[-1].value.rpartition(":")[2]]
    branches = [
        (
            b.all_of([b.binary(name, "eq", b.qname(function)), b.binary(arity, "eq", count)]),
            lower_reference(
                x.FunctionRef(own[function, count].name if (function, count) in own else function, count),
                frame,
            ),
        )
        for function, count in known
    ]
    lets = [x.Let(name, frame.lower(first)), x.Let(arity, frame.lower(call.args[1]))]
    return b.flwor(lets, b.first_match(branches, b.rt("standard-function", name, arity)))


Handler = Callable[[x.Call, Frame], x.Expr | None]
_ABSENT_IN_DYNAMIC_CALLS = {
    "current": "XTDE1360",
    "current-group": "XTDE1061",
    "current-grouping-key": "XTDE1071",
    "current-merge-group": "XTDE3480",
    "current-merge-key": "XTDE3510",
}
_STATEFUL = frozenset(
    {"format-number", "default-collation", "static-base-uri", "function-lookup", "resolve-uri"}
)
_HANDLERS: dict[str, Handler] = {
    "string": _converting(conversions.string),
    "number": _converting(conversions.double),
    "position": _position,
    "last": _position,
    "current": _current,
    "not": _not,
    "sum": _sum,
    "format-number": _format_number,
    "key": keys.lower_key,
    "current-group": _group,
    "current-grouping-key": _group,
    "current-merge-group": _merge_group,
    "current-merge-key": _merge_group,
    "regex-group": _regex_group,
    "current-output-uri": _output_uri,
    "copy-of": _copy,
    "snapshot": _copy,
    "accumulator-before": accumulator_value,
    "accumulator-after": accumulator_value,
    "function-name": _function_name,
    "generate-id": _generate_id,
    "default-collation": _default_collation,
    "function-lookup": _function_lookup,
    **introspection.HANDLERS,
    **sources.HANDLERS,
    "collection": _collection,
}
