"""transform(): a call of a stage where the stylesheet is known, and else of the engine."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from xslt2xq.analysis import types as t
from xslt2xq.analysis.stages.entries import Entry
from xslt2xq.analysis.stages.plans import DELIVERIES, STYLESHEET_OPTIONS, Choice, Plan, plan_number
from xslt2xq.codegen.expressions import sources, stripping, values
from xslt2xq.codegen.facts import Stage
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath import transform
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xquery import build as b

_DOCUMENT = x.SequenceType(x.NodeTest("document-node"))
_OF_THE_BASE = {QName(FN, name) for name in ("base-uri", "document", "transform")}
_OF_THE_ORIGINAL = {QName(FN, name) for name in ("document-uri", "id", "idref", "unparsed-entity-uri")}
_SETTLED = frozenset({*STYLESHEET_OPTIONS, "stylesheet-base-uri", "package-version", "static-params"})
"""Where there is one stage, these have no more to say at run time."""


def _planned(call: x.Call, frame: Frame) -> x.Expr:
    plan, written = frame.facts.program.scopes.plans[plan_number(call)], _written(call.args[1])
    if plan.open and not plan.choices:
        return _by_engine(x.Call(transform.TRANSFORM, call.args[1:], call.offset), frame)
    entry = _refined(plan.entry, written, frame)
    options, argument = frame.builder.variable("options"), call.args[1]
    if plan.is_settled and written is not None:
        needs_options = not entry.is_plain or entry.serialization_params or entry.vendor_options
        if not needs_options and not plan.may_have("base-output-uri", "post-process"):
            stage = _stage(plan.choices[0], entry._replace(delivery=plan.deliveries[0]), call, frame)
            result = _run(stage, *_operands(entry, written, frame), frame)
            if call.name != transform.RESULTS:
                return result
            return (
                _result_map(stage, result, x.Map(), frame) if stage.several else b.mapping({"output": result})
            )
        kept = (x.Entry(x.Literal(key), value) for key, value in written.items() if key not in _SETTLED)
        argument = x.Map(tuple(kept))

    def run(choice: Choice, delivery: str) -> x.Expr:
        stage = _stage(choice, entry._replace(delivery=delivery), call, frame)
        result = _run(stage, b.rt("stage-source", options), b.rt("stage-params", options), frame)
        return (
            _result_map(stage, result, x.VarRef(options), frame) if call.name == transform.RESULTS else result
        )

    def delivered(choice: Choice) -> x.Expr:
        valid = [one for one in plan.deliveries if one in DELIVERIES]
        if len(plan.deliveries) == len(valid) == 1:
            return run(choice, valid[0])
        asked = b.fn("string", b.lookup(options, "delivery-format"))
        return b.first_match(
            [(b.binary(asked, "eq", one), run(choice, one)) for one in valid],
            frame.error("FOXT0002", "delivery-format must be document, serialized or raw"),
        )

    if plan.is_settled:
        body = delivered(plan.choices[0])
    else:
        branches = [(_selects(one, plan, options, frame), delivered(one)) for one in plan.choices]
        body = b.first_match(branches, _otherwise(plan, options, call, frame))
    return b.let(options, values.located(b.rt("checked-options", frame.lower(argument)), frame), body)


def _written(options: x.Expr) -> dict[str, x.Expr] | None:
    """The entries of a literal map."""
    if not isinstance(literal := x.unparenthesized(options), x.Map):
        return None
    found = {one.key.value: one.value for one in literal.entries if isinstance(one.key, x.Literal)}
    return found if len(found) == len(literal.entries) else None


def _refined(entry: Entry, written: Mapping[str, x.Expr] | None, frame: Frame) -> Entry:
    """With what the static types say: a stage that is sure of a source document is the fastest."""
    if written is None or not (given := written.get("global-context-item") or written.get("source-node")):
        return entry
    type = frame.type(given)
    if not type.only(t.DOCUMENT) or type.many or {"global-context-item", "source-node"} <= written.keys():
        return entry
    alone = "source-node" in written and "initial-match-selection" not in written
    return entry._replace(global_item="source", selection="source" if alone else entry.selection)


def _operands(entry: Entry, written: Mapping[str, x.Expr], frame: Frame) -> tuple[x.Expr, x.Expr]:
    given = written.get("global-context-item") or written.get("source-node") or x.EMPTY
    source = frame.lower(given)
    if not entry.template and frame.type(given).optional:
        source = x.TypeOp("treat as", source, _DOCUMENT, frame.site.location)
    if "stylesheet-params" not in written:
        return source, x.Map()
    params = frame.lower(written["stylesheet-params"])
    return source, params if isinstance(params, x.Map) else b.on_map("merge", params)


def _stage(choice: Choice, entry: Entry, call: x.Call, frame: Frame) -> Stage:
    entry = entry._replace(serialization_params=entry.serialization_params and entry.delivery == "serialized")
    stage = frame.facts.stages(
        choice.source, entry, lambda uri: _moved(uri, frame) if frame.facts.options.base_uri else None
    )
    if fault := stage.fault:
        if fault.code is None and not choice.guessed:
            raise fault
        where = f"{fault.file}:{fault.line}: " if fault.line else ""
        message = f"transform() fails if it runs this stylesheet: {where}{fault.diagnostic.message}"
        frame.warn(message, fault.diagnostic.hint, call.offset)
    return stage


def _moved(uri: str, frame: Frame) -> str:
    """Where a file is at run time."""
    return sources.base_uri(frame.at(frame.site._replace(scope=frame.site.scope.based_at(uri))))


def _run(stage: Stage, source: x.Expr, params: x.Expr, frame: Frame) -> x.Expr:
    """A source that is a copy has lost its base URI, which the stage is told if it may ask."""
    if stripping.strips(frame.facts) and not _OF_THE_ORIGINAL.isdisjoint(stage.calls):
        frame.warn("a document that xsl:strip-space changes reaches transform() without its URI and its DTD")
    if _OF_THE_BASE.isdisjoint(stage.calls) or b.is_empty(source):
        return x.Call(stage.name, (source, params), origin=frame.site.location)
    name = frame.builder.variable("source")
    base = frame.bind(name, t.Type(t.DOCUMENT, True, origins=t.ANYWHERE)).lower(b.fn("base-uri", name))
    told = b.rt("with-source-base", params, name, base)
    return b.let(name, source, x.Call(stage.name, (x.VarRef(name), told), origin=frame.site.location))


def _result_map(stage: Stage, result: x.Expr, options: x.Expr, frame: Frame) -> x.Expr:
    return b.rt(
        "result-map", result if stage.several else b.mapping({"": result}), options, sources.base_uri(frame)
    )


def _selects(choice: Choice, plan: Plan, options: QName, frame: Frame) -> x.Expr:
    tests: list[x.Expr] = []
    for option, value in choice.test:
        asked = b.lookup(options, option)
        if option == "stylesheet-location":
            # The query may run elsewhere than it was compiled, and then so do the URIs that it resolves.
            known = dict.fromkeys([choice.source.value, _moved(choice.source.value, frame)])
            tests.append(b.rt("is-located-at", asked, sources.base_uri(frame), b.sequence(known)))
        elif option == "package-version":
            tests.append(b.binary(b.fn("string", b.filtered(b.sequence([asked, "*"]), 1)), "eq", value))
        else:
            tests.append(b.binary(b.fn("string", asked), "eq", value))
    if plan.given.open:
        tests.append(b.rt("has-static-params", options, b.mapping(dict(choice.source.static_params))))
    return b.all_of(tests)


def _otherwise(plan: Plan, options: QName, call: x.Call, frame: Frame) -> x.Expr:
    if not plan.open:
        return frame.error("FOXT0002", "the options of the transformation name no stylesheet")
    what = "a stylesheet that this one does not name"
    if refusal := _refusal(frame):
        frame.warn(f"{what} {refusal}; meeting one is an error", offset=call.offset)
        return frame.error("FOXT0001", f"{what} {refusal}")
    return _handed_over(what, x.VarRef(options), call, frame)


def _refusal(frame: Frame) -> str | None:
    if frame.facts.options.confine is not None:
        return "cannot be confined to a folder"
    return None if frame.facts.dialect.runs_stylesheets else "needs an XSLT processor, which the target lacks"


def _handed_over(what: str, options: x.Expr, call: x.Call, frame: Frame) -> x.Expr:
    frame.warn(f"{what} is handed to the engine", "the engine needs fn:transform() for it", call.offset)
    return values.located(b.rt("engine-transform", options, sources.base_uri(frame)), frame)


def _by_engine(call: x.Call, frame: Frame) -> x.Expr:
    what = "a stylesheet that transform() is given only at run time"
    if refusal := _refusal(frame):
        hint = "give it as a literal, with constant static-params, and it is compiled in"
        raise frame.site.error(None, f"{what} {refusal}", hint, call.offset)
    return _handed_over(what, frame.lower(call.args[0]), call, frame)


def _load_module(call: x.Call, frame: Frame) -> x.Expr:
    if frame.facts.options.confine is not None:
        raise frame.site.error(
            None, "load-xquery-module() cannot be confined to a folder", offset=call.offset
        )
    frame.warn("load-xquery-module() is handed to the engine", "not every engine has it", call.offset)
    uri, *options = map(frame.lower, call.args)
    given = options[0] if options else x.Map()
    return values.located(b.rt("engine-module", uri, given, sources.base_uri(frame)), frame)


def _stripped(call: x.Call, frame: Frame) -> x.Expr:
    items = frame.lower(call.args[0])
    if not stripping.strips(frame.facts):
        return items
    root = frame.builder.variable("root")
    strip = b.function([root], stripping.stripped(x.VarRef(root), frame.translator))
    return b.rt("in-stripped-trees", items, frame.builder.input, stripping.source(frame.translator), strip)


def default_collection(frame: Frame) -> x.Expr | None:
    """The one that the stylesheet's caller gives it, if any."""
    if not frame.facts.called or transform.COLLECTION not in frame.facts.called.vendor_options:
        return None
    return frame.builder.parameter(transform.COLLECTION, keeps_name=False)


HANDLERS: dict[QName, Callable[[x.Call, Frame], x.Expr]] = {
    transform.TRANSFORM: _by_engine,
    QName(FN, "load-xquery-module"): _load_module,
    **dict.fromkeys((transform.RESULTS, transform.PRINCIPAL, transform.PRINCIPAL_TREE), _planned),
    transform.STRIPPED: _stripped,
}
