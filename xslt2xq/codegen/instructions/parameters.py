"""How named parameters reach a template: by position, or from a map if it is chosen at run time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from enum import Enum, auto

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import template_situation
from xslt2xq.codegen import implicit, naming
from xslt2xq.codegen.expressions import values
from xslt2xq.codegen.frame import Frame, Translator
from xslt2xq.codegen.instructions import lone_defaults
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal

_WRONG_TYPE = "XTTE0590"
_ATOMIC_TYPES = {t.STRING: "string", t.INTEGER: "integer", t.DOUBLE: "double", t.BOOLEAN: "boolean"}
_SHORT_TEXT = 20
_Context = tuple[x.Let, ...]


class Passing(Enum):
    NEVER = auto()
    """No caller gives it, or it is a tunnel parameter, so it is a local variable."""
    PLAIN = auto()
    """Every caller passes a value; one that has none passes the default."""
    WRAPPED = auto()
    """The default needs an earlier parameter, so a caller passes the value inside an array, or nothing."""


def passing(param: ast.Variable, template: ast.Template, translator: Translator) -> Passing:
    if param not in translator.facts.flow.supplied:
        return Passing.NEVER
    if param not in translator.facts.flow.omitted or _has_short_default(param):
        return Passing.PLAIN
    if param.is_mandatory or template.context_item:
        return Passing.WRAPPED
    earlier = {one.name for one in template.params[: template.params.index(param)]}
    return Passing.PLAIN if earlier.isdisjoint(_mentions(param, translator)) else Passing.WRAPPED


def _mentions(param: ast.Variable, translator: Translator) -> Iterator[QName]:
    for node in traversal.walk(param):
        if isinstance(node, ast.XPath):
            found = translator.facts.program.scopes.references(node.tree)
            yield from (variable.name for variable in found.variables)
        elif isinstance(node, ast.CallTemplate):  # `_passed_default` writes these at the call
            selects = (one.content.select for one in translator.facts.sheet.named_templates[node.name].params)
            yield from (one.tree.name for one in selects if one and isinstance(one.tree, x.VarRef))


def _has_short_default(param: ast.Variable) -> bool:
    """Whether the default means the same at the call as in the template, and is cheap and cannot fail."""
    select, xpath1 = param.content.select, param.site.scope.semantics.xpath1
    if param.required or (param.type and not select):
        return False
    if param.content.body:
        only, *others = param.content.body
        text = only.value.constant if isinstance(only, ast.Text) and not only.unescaped else None
        return xpath1 and not others and text is not None and len(text) <= _SHORT_TEXT
    if not select or isinstance(tree := select.tree, x.Literal):
        return True
    step = isinstance(tree, x.Step) and tree.axis in ("attribute", "child") and not tree.predicates
    if step or tree is x.CONTEXT_ITEM or b.is_call_on_context(tree, "name", "local-name"):
        return xpath1
    return not isinstance(tree, x.VarRef) and tree in (x.EMPTY, b.TRUE, b.FALSE)


def _passed_default(param: ast.Variable, template: ast.Template, frame: Frame, context: _Context) -> x.Expr:
    """For a caller that has no value. A default that is not short has a function of its own."""
    if _has_short_default(param):
        return _default(param, frame)
    translator, flow = frame.translator, frame.facts.flow
    select = param.content.select
    # Where a rule is fired, the frame does not know which local variables might hide a global one.
    tree = select.tree if select and not template.match else None
    if isinstance(tree, x.VarRef) and tree.name not in frame.env.variables:
        return _default(param, frame)

    def declare(name: QName) -> q.Function:
        own = translator.frame(param.site, flow.focus[template], template_situation(flow, template))
        comment = naming.provenance(f'the default of param="{param.name.lexical}"', param.site, None)
        return q.Function(name, (), _default(param, own), None, comment, param.site.location)

    hint = f"default-{param.name.local}-of-{naming.template_hint(template)}"
    return frame.call(frame.builder.once((param, "default"), hint, declare), context=context)


def _key(name: QName) -> str:
    return name.eqname


def _default(param: ast.Variable, frame: Frame) -> x.Expr:
    if param.required:
        return frame.at(param.site).error(
            "XTDE0700", f"the required parameter ${param.name.lexical} has no value"
        )
    return values.typed_value(param, frame)


def given(params: Iterable[ast.Variable], frame: Frame) -> dict[QName, x.Expr]:
    return {param.name: values.typed_value(param, frame) for param in params if not param.tunnel}


def as_map(arguments: Mapping[QName, x.Expr]) -> x.Expr:
    return b.mapping({_key(name): value for name, value in arguments.items()})


def tunnel(params: Iterable[ast.Variable], frame: Frame) -> tuple[x.Let, ...]:
    """The new tunnel parameters, if the instruction adds any."""
    added = [param for param in params if param.tunnel]
    value: x.Expr = x.VarRef(implicit.TUNNEL)
    for param in added:
        value = b.on_map("put", value, _key(param.name), values.typed_value(param, frame))
    return (x.Let(implicit.TUNNEL, value),) if added else ()


def arguments(
    template: ast.Template, supplied: Mapping[QName, x.Expr] | None, frame: Frame, context: _Context = ()
) -> list[x.Expr]:
    """For a call of the template's function. Without `supplied`, the values are in `$params`."""
    found = []
    for param in template.params:
        way = passing(param, template, frame.translator)
        if way is Passing.NEVER:
            continue
        omitted = param in frame.facts.flow.omitted
        if supplied is None:
            value = b.get(implicit.PARAMS, _key(param.name))
            present: x.Expr = b.on_map("contains", implicit.PARAMS, _key(param.name)) if omitted else b.TRUE
        else:
            value, present = supplied.get(param.name, x.EMPTY), b.expr(param.name in supplied)
        if way is Passing.WRAPPED:
            found.append(b.if_(present, x.Array((value,))))
        elif present is b.TRUE or not omitted:
            found.append(value)
        else:
            found.append(b.if_(present, value, _passed_default(param, template, frame, context)))
    return found


def function_arguments(function: ast.Function, supplied: list[x.Expr]) -> list[x.Expr]:
    """EXSLT lets a caller leave out the last arguments."""
    found = []
    for at, param in enumerate(function.params):
        wrapped = bool(param.content.select or param.content.body)
        if at < len(supplied):
            found.append(x.Array((supplied[at],)) if wrapped else supplied[at])
        else:
            found.append(x.EMPTY if wrapped else x.Literal(""))
    return found


def receive(
    unit: ast.Template | ast.Function, frame: Frame
) -> tuple[list[x.Parameter], list[x.Clause], Frame]:
    """The function's parameters, the clauses that finish binding them, and the frame of its body."""
    declared: list[x.Parameter] = []
    clauses: list[x.Clause] = []
    for at, param in enumerate(unit.params):
        if isinstance(unit, ast.Template):
            way = passing(param, unit, frame.translator)
        else:
            way = Passing.WRAPPED if param.content.select or param.content.body else Passing.PLAIN
        # A default sees the global of this name, which a parameter of the function would hide.
        hides = param.name in frame.facts.sheet.variables and any(
            param.name in _mentions(one, frame.translator)
            for one in unit.params[: at + 1]
            if isinstance(unit, ast.Function) or passing(one, unit, frame.translator) is not Passing.PLAIN
        )
        name = frame.builder.variable(f"given-{param.name.local}") if hides else param.name
        if (
            way is Passing.PLAIN
            and param.type
            and frame.facts.catches_errors
            and isinstance(unit, ast.Template)
        ):
            declared.append(x.Parameter(name))
            value = values.converted(x.VarRef(name), t.ANY, param.type, frame.at(param.site), _WRONG_TYPE)
            clauses.append(x.Let(param.name, value))
        elif way is Passing.PLAIN:
            declared.append(x.Parameter(name, param.type))
            clauses += [x.Let(param.name, x.VarRef(name))] * hides
        elif way is Passing.WRAPPED:
            declared.append(x.Parameter(name))
            value = values.converted(
                x.Lookup(x.VarRef(name), b.expr(1)), t.ANY, param.type, frame, _WRONG_TYPE
            )
            clauses.append(x.Let(param.name, x.If(b.fn("exists", name), value, _default(param, frame))))
        elif param.tunnel:
            value = values.converted(
                b.get(implicit.TUNNEL, _key(param.name)), t.ANY, param.type, frame, _WRONG_TYPE
            )
            present = b.on_map("contains", implicit.TUNNEL, _key(param.name))
            clauses.append(x.Let(param.name, x.If(present, value, _default(param, frame))))
        elif param.is_mandatory or param in frame.facts.program.scopes.used:
            clauses.append(
                x.Let(param.name, lone_defaults.guarded(_default(param, frame), param, unit, frame))
            )
        frame = frame.bind(param.name, frame.facts.flow.types.get(param, frame.facts.program.unknown))
    return declared, clauses, frame


def with_known_types(
    declared: list[x.Parameter], template: ast.Template, body: x.Expr, frame: Frame
) -> list[x.Parameter]:
    """Where an engine gains by them. It sorts the result of a path unless that starts from one node."""
    known: dict[QName, x.SequenceType] = {}
    for param in template.params:
        type = frame.facts.flow.types.get(param, t.ANY)
        if param.type or type.many or passing(param, template, frame.translator) is not Passing.PLAIN:
            continue
        if type.kinds in _ATOMIC_TYPES and not type.optional and frame.facts.dialect.prefers_known_types:
            known[param.name] = x.SequenceType(xs(_ATOMIC_TYPES[type.kinds]))
        elif type.kinds and type.only(t.TREE_NODE) and _starts_a_path(param.name, body):
            known[param.name] = x.SequenceType(x.NodeTest("element" if type.only(t.ELEMENT) else "node"), "?")
    return [x.Parameter(one.name, known[one.name]) if one.name in known else one for one in declared]


def _starts_a_path(name: QName, body: x.Expr) -> bool:
    return any(type(path.left) is x.VarRef and path.left.name == name for path in q.find(body, x.Path))


def missing(template: ast.Template, frame: Frame) -> x.Expr | None:
    """The error for a required parameter, which must not wait until the value is used."""
    branches = []
    for param in template.params:
        if not param.is_mandatory or param not in frame.facts.flow.omitted:
            continue
        if param.tunnel:
            absent = b.not_(b.on_map("contains", implicit.TUNNEL, _key(param.name)))
            failure = frame.at(param.site).error("XTDE0700", f"${param.name.lexical} has no value")
            branches.append(b.if_(absent, failure))
        else:
            branches.append(b.rt("evaluate", param.name))
    return b.sequence(branches) if branches else None
