"""Hand an expression that is known only at run time to the engine, with what it may see."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping

from xslt2xq.analysis import types as t
from xslt2xq.analysis.evaluation.library import Key, library, linked_name
from xslt2xq.codegen import implicit
from xslt2xq.codegen.expressions import conversions, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.xpath import evaluation as e
from xslt2xq.xpath import functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import EXSL, FN, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_NAME = q.generated("name")
_XPATH1_OPERATORS = ("=", "!=", "<", "<=", ">", ">=", "+", "-", "*", "div", "mod")
_FOCUS = (implicit.NODE, implicit.POSITION, implicit.LAST)


def lower_evaluation(call: x.Call, frame: Frame) -> x.Expr:
    if call.name not in _HANDLERS:
        message = f"{call.name.lexical}() cannot be a function item, or be nested so deeply in its own text"
        frame.warn(f"{message}; reaching this call is an error", offset=call.offset)
        return frame.error("XTDE1425", message)
    return _HANDLERS[call.name](call, frame)


def _text(literal: x.Expr) -> str:
    assert isinstance(literal, x.Literal)
    return literal.value


def _evaluator(call: x.Call) -> QName:
    return next(name for name in e.EVALUATORS if name == _text(call.args[0]))


def _refused(call: x.Call, frame: Frame) -> x.Expr:
    code, text, reason = map(_text, call.args)
    return frame.error(code, f'cannot evaluate "{text}": {reason}')


def _mapped(call: x.Call, frame: Frame) -> x.Expr:
    return b.rt("dyn-map", frame.lower(call.args[0]))


def _focused(call: x.Call, frame: Frame) -> x.Expr:
    item, type = frame.builder.variable("item"), frame.type(call.args[0])
    inside = frame.moved(item, type)
    if type.optional:
        focus = inside.env.focus.counted(True, False)
        inside = inside._replace(env=inside.env._replace(focus=focus, current=focus))
    lets = (item, frame.lower(call.args[0])), (implicit.POSITION, b.expr(1)), (implicit.LAST, b.expr(1))
    return b.flwor((x.Let(*let) for let in lets), inside.lower(call.args[1]))


def _compile(call: x.Call, frame: Frame) -> x.Expr:
    _, text, namespaces, base, holders, partly_known = call.args
    what = (
        "an expression that is not one of the stylesheet's own"
        if partly_known == b.TRUE
        else "this expression"
    )
    if frame.facts.options.confine is not None:
        message = f"{what} is made at run time, and cannot be confined to a folder"
        if partly_known != b.TRUE:
            raise frame.site.error(None, message, offset=call.offset)
        frame.warn(f"{message}; meeting one is an error", offset=call.offset)
        return x.Literal(message)
    frame.warn(
        f"{what} is known only at run time, and is handed to the engine",
        frame.facts.dialect.evaluation_needs,
        call.offset,
    )
    context = _static_context(_evaluator(call), frame)
    if namespaces != x.EMPTY:
        context = b.rt("with-namespaces-of", context, frame.lower(namespaces))
    if base != x.EMPTY:
        context = b.on_map("put", context, "base", b.fn("string", frame.lower(base)))
    branches = []
    for holder in x.children(holders):
        # A global keeps its value throughout the run, so it is compiled once.
        value = _outermost(frame).lower(b.fn("string", b.fn("head", QName.from_clark(_text(holder)))))
        value = frame.builder.constant("text", value)  # out of reach of a local variable of the same name
        once = frame.builder.constant("compiled", b.rt("compiled", value, context))
        branches.append((b.fn("codepoint-equal", frame.lower(text), value), once))
    return b.first_match(branches, b.rt("compiled", frame.lower(text), context))


def _run(call: x.Call, frame: Frame) -> x.Expr:
    _, compiled, item, position, last, current, named, mapped = call.args
    if frame.facts.options.confine is not None:
        return b.error("XTDE3175", frame.lower(compiled), frame.site.location)
    evaluator = _evaluator(call)
    focus = [frame.lower(one) for one in (item, position, last, current)]
    if evaluator != e.INSTRUCTION and frame.env.current.optional:
        # The lack of a focus is an error only if the text uses it.
        focus[3] = x.VarRef(frame.node)
        if not frame.inner:
            focus[:3] = map(x.VarRef, (frame.node, implicit.POSITION, implicit.LAST))
    others = b.rt("no-variable", _NAME) if evaluator == e.INSTRUCTION else b.call(_globals(frame), _NAME)
    assert isinstance(named, x.Map)
    own = {QName.from_clark(_text(entry.key)): entry.value for entry in named.entries}
    variables = b.function([_NAME], _by_name(own, others, frame))
    if mapped != x.EMPTY:
        variables = b.rt("with-variables", frame.lower(mapped), variables)
    names = [_NAME, *(frame.builder.variable(one.local) for one in _FOCUS)]
    calls = b.function(names, b.call(_hosted(evaluator, frame), *names))
    return x.DynamicCall(frame.lower(compiled), (*focus, variables, calls))


def _outermost(frame: Frame) -> Frame:
    """At the same site, but without its local variables, and with any focus."""
    return frame.translator.frame(frame.site, t.ANY.counted(True, False))


def _switch(results: Mapping[str, x.Expr], otherwise: x.Expr) -> x.Expr:
    cases = tuple(q.Case(result, values=(x.Literal(key),)) for key, result in results.items())
    return q.Switch(x.VarRef(_NAME), cases, otherwise) if cases else otherwise


def _by_name(variables: Mapping[QName, x.Expr], otherwise: x.Expr, frame: Frame) -> x.Expr:
    """Only a variable that the text names is worked out."""
    return _switch(
        {f"Q{{{n.uri}}}{n.local}": _plain(value, frame) for n, value in variables.items()}, otherwise
    )


def _plain(expr: x.Expr, frame: Frame) -> x.Expr:
    """The value, with a result tree fragment as the document node that the engine takes it for."""
    type = frame.type(expr)
    if type.kinds & (t.FRAGMENT | t.TEXT_FRAGMENT) and type.only(t.NODE):
        return frame.lower(b.call(QName(EXSL, "node-set"), expr))
    return conversions.nodes(frame.lower(expr), type, required=False)


def _globals(frame: Frame) -> QName:
    def declare(name: QName) -> q.Function:
        variables = {
            own: x.VarRef(one.name) for own, one in frame.facts.sheet.at(frame.site).variables.items()
        }
        body = _by_name(variables, b.rt("no-variable", _NAME), _outermost(frame))
        return q.Function(name, (x.Parameter(_NAME),), body, comment="For expressions made at run time.")

    return frame.builder.once(("global by name", frame.site.scope.module.package), "global-variable", declare)


def _key(name: QName, arity: int) -> str:
    return f"{name.local if name.uri == FN else name.eqname}#{arity}"


def _context_key(evaluator: QName, frame: Frame) -> Hashable:
    scope = frame.site.scope
    return (
        evaluator == e.INSTRUCTION,
        scope.module.package,
        scope.base_uri,
        scope.version,
        scope.collation,
        *scope.namespaces.items(),
    )


def _operators(arguments: list[x.Expr], frame: Frame) -> dict[tuple[str, int], x.Expr]:
    if not frame.semantics.xpath1:
        return {}
    left, right = arguments[:2]
    return {("-", 1): x.Unary("-", left), **{(op, 2): x.Binary(op, left, right) for op in _XPATH1_OPERATORS}}


def _hosted(evaluator: QName, frame: Frame) -> QName:
    """A function from a name and a focus to the function item for them."""

    def declare(name: QName) -> q.Function:
        sheet = frame.facts.sheet.at(frame.site)
        hosted = library(evaluator, frame.site.scope, sheet).hosted
        names = [q.generated("argument", f"hosted {at}") for at in range(max(2, *(n for _, n in hosted)))]
        arguments: list[x.Expr] = [x.VarRef(one) for one in names]
        inside = _outermost(frame)
        for one in names:
            inside = inside.bind(one, t.ANY)
        calls = {
            (_key(*key), key[1]): b.call(linked_name(key, sheet), *arguments[: key[1]]) for key in hosted
        }
        operators = {(f"{op}#{n}", n): expr for (op, n), expr in _operators(arguments, frame).items()}
        items = {
            key: b.function(names[:arity], _plain(expr, inside))
            for (key, arity), expr in {**calls, **operators}.items()
        }
        parameters = tuple(map(x.Parameter, (_NAME, *_FOCUS)))
        return q.Function(
            name, parameters, _switch(items, x.EMPTY), comment="For expressions made at run time."
        )

    return frame.builder.once(("hosted", _context_key(evaluator, frame)), "function-by-name", declare)


def _static_context(evaluator: QName, frame: Frame) -> x.Expr:
    scope, sheet = frame.site.scope, frame.facts.sheet.at(frame.site)
    hosted, standard = library(evaluator, scope, sheet)
    # The value says whether the function may ask for the context position.
    own = {_key(*key): key in sheet.functions and sheet.functions[key].exslt for key in hosted}
    own |= {f"{op}#{arity}": False for op, arity in _operators([x.EMPTY, x.EMPTY], frame)}
    listed: dict[str, str] = defaultdict(lambda: " ")
    for name, arity in standard:
        listed["" if name.uri == FN else name.uri] += f"{name.local}#{arity} "
    context: dict[str, b.Operand] = {
        "namespaces": values.namespaces(frame),
        "elements": scope.element_namespace,
        "collation": scope.collation,
        "xpath1": frame.semantics.xpath1,
        "has-current": evaluator != e.INSTRUCTION,
        "forgives-syntax": evaluator in (e.DYN_EVALUATE, e.DYN_MAP),
        "hosted": b.mapping(own),
        "standard": b.mapping(listed),
        "take-focus": b.sequence(_key(*key) for key in standard if _takes_focus(key)),
        "take-uris": b.sequence(_key(*key) for key in hosted if _takes_uri(key)),
    }
    return frame.builder.constant("static-context", b.mapping(context))


def _takes_focus(key: Key) -> bool:
    signature = functions.SIGNATURES[key[0]]
    return (signature.context and key[1] == signature.required) or _key(*key) in ("position#0", "last#0")


def _takes_uri(key: Key) -> bool:
    return bool(key[1] and (signature := functions.signature(*key)) and signature.parameters[0] == "u")


_HANDLERS: dict[QName, Callable[[x.Call, Frame], x.Expr]] = {
    e.COMPILE: _compile,
    e.RUN: _run,
    e.FOCUSED: _focused,
    e.MAPPED: _mapped,
    e.REFUSED: _refused,
}
