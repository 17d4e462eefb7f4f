"""Templates, functions, attribute sets and global variables, each translated when first needed."""

from __future__ import annotations

from itertools import groupby
from typing import Any

from xslt2xq.analysis import types as t
from xslt2xq.analysis.attribute_sets import Part, Use
from xslt2xq.analysis.flow import template_focus, template_situation
from xslt2xq.codegen import hooks, implicit, naming
from xslt2xq.codegen.dispatch import modes
from xslt2xq.codegen.expressions import stripping, values
from xslt2xq.codegen.frame import Frame, Translator
from xslt2xq.codegen.instructions import parameters
from xslt2xq.codegen.instructions.repairs import used_set
from xslt2xq.codegen.instructions.strays import with_strays
from xslt2xq.codegen.output.serialization import base_output_uri
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import map_outcomes, outcomes
from xslt2xq.xquery.dependencies import cycles
from xslt2xq.xslt import ast, traversal

_CONTENT = q.generated("content")
_NODE_TYPES = {flag: x.SequenceType(x.NodeTest(kind)) for kind, flag in t.KINDS.items()}
_ANY_NODE = x.SequenceType(x.ANY_NODE)


def declare(unit: ast.Unit, translator: Translator) -> QName:
    if known := translator.builder.known(unit):
        return known
    match unit:
        case ast.Template():
            return translator.builder.once(
                unit, naming.template_hint(unit), lambda name: _template(name, unit, translator)
            )
        case ast.Variable():
            return translator.builder.once(
                unit, _kept(unit.name, translator), lambda name: _variable(name, unit, translator)
            )
        case ast.Function():
            return translator.builder.once(
                unit, _function_name(unit, translator), lambda name: _function(name, unit, translator)
            )
        case ast.AttributeSet():
            return translator.builder.once(
                unit, unit.name.local, lambda name: _attribute_set(name, unit, translator)
            )
    raise TypeError(f"{unit.site.tag} is not declared on its own")


def _kept(name: QName, translator: Translator) -> str | QName:
    """The user's own name where the query is all the stylesheet's, and otherwise a hint."""
    return name.local if translator.facts.embedded or name.uri in (LOCAL, RUNTIME) else name


def _function_name(function: ast.Function, translator: Translator) -> str | QName:
    # Implicit parameters change a function's arity, which could make overloads collide.
    overloaded = translator.facts.program.overloads[function.name] > 1
    return function.name.local if overloaded else _kept(function.name, translator)


def _frame(unit: ast.Unit, translator: Translator) -> Frame:
    return translator.frame(
        unit.site, translator.facts.flow.focus[unit], translator.facts.flow.situation[unit]
    )


def _node_type(focus: t.Type) -> dict[QName, x.SequenceType]:
    return (
        {implicit.NODE: _NODE_TYPES.get(focus.kinds, _ANY_NODE)} if focus.kinds and focus.one(t.NODE) else {}
    )


def _template(name: QName, template: ast.Template, translator: Translator) -> q.Function:
    offered = translator.facts.flow.focus[template]
    frame = translator.frame(
        template.site, template_focus(template, offered), template_situation(translator.facts.flow, template)
    )
    declared, clauses, inside = parameters.receive(template, frame)
    general = template.match and offered.names is None and offered.origins == t.SOURCE
    inside = inside._replace(is_general=bool(general))
    body = frame.optimisations.first(hooks.TEMPLATE_BODY, template, inside)
    if template in translator.facts.shapes.straying_rules:
        body = b.rt("as-strays", body) if body else inside.body(with_strays(template.body, inside))
    body = body or inside.body(template.body)
    if translator.facts.shapes.repairs_itself(template):
        body = b.rt("attributes-once", body)
    if check := parameters.missing(template, inside):
        body = b.sequence([check, body])
    body = b.flwor(clauses, values.for_type(body, template.type))
    type = template.type
    if type and frame.situation.final and ast.ResultDocument in translator.facts.program.scopes.instructions:
        convert = b.function([_CONTENT], values.converted(x.VarRef(_CONTENT), t.ANY, type, frame, "XTTE0505"))
        body, type = b.rt("typed-beside-carried", body, convert), None
    elif type and translator.facts.catches_errors:
        body, type = values.converted(body, t.ANY, type, frame, "XTTE0505"), None
    if (wanted := template.context_item) and wanted.use == "absent":
        body = b.flwor([x.Let(implicit.NODE, x.EMPTY), x.Let(implicit.RULE, x.Literal(""))], body)
    elif wanted:
        body = _with_context_item(wanted, x.VarRef(implicit.NODE), "XTTE0590", body, frame)
    what = [f'name="{template.name.lexical}"'] if template.name else []
    if template.match:
        what.append(f'match="{" ".join(template.match.site.value.split())}"')
        what += [f'mode="{" ".join(mode.lexical for mode in template.modes)}"'] * (
            template.modes != ("#unnamed",)
        )
    comment = naming.provenance(" ".join(what), template.site, template.comment)
    declared = parameters.with_known_types(declared, template, body, frame)
    return q.Function(name, tuple(declared), body, type, comment, template.site.location, _node_type(offered))


def _with_context_item(
    wanted: ast.ContextItem, item: x.Expr, code: str, body: x.Expr, frame: Frame
) -> x.Expr:
    item_type = wanted.type.item if wanted.type and wanted.type.item else x.FunctionTest("item")
    if wanted.use == "absent" or (wanted.use == "optional" and not wanted.type):
        return body
    fits = b.instance_of(item, item_type, "" if wanted.use == "required" else "?")
    return x.If(fits, body, frame.error(code, "the context item is missing or is not of the declared type"))


def _function(name: QName, function: ast.Function, translator: Translator) -> q.Function:
    frame = _frame(function, translator)
    declared, clauses, inside = parameters.receive(function, frame)
    body = values.for_type(inside.body(function.body), function.type)
    if translator.facts.catches_errors:
        body = values.converted(body, t.ANY, function.type, frame, "XTTE0780")
    if function.exslt:
        body = implicit.in_new_context(
            b.flwor(clauses, _unwrapped(body) or b.rt("function-result", body)),
            None,
            [implicit.TREES, implicit.ORIGINALS],
        )
    else:
        body = implicit.in_new_context(b.flwor(clauses, body), x.EMPTY, [implicit.ORIGINALS])
    comment = naming.provenance(f'function="{function.name.lexical}"', function.site, function.comment)
    return q.Function(name, tuple(declared), body, function.type, comment, function.site.location)


def _unwrapped(body: x.Expr) -> x.Expr | None:
    """The value of func:result itself, if the body is sure to be just that."""
    if not all(
        (isinstance(one, x.Array) and len(one.members) == 1) or b.is_empty(one) for one in outcomes(body)
    ):
        return None
    return map_outcomes(
        body, lambda result: result.members[0] if isinstance(result, x.Array) else x.Literal("")
    )


def _attribute_set(name: QName, attribute_set: ast.AttributeSet, translator: Translator) -> q.Function:
    frame = _frame(attribute_set, translator).writing(observed=False)
    parts: list[x.Expr] = []
    for is_use, run in groupby(translator.facts.shapes.attribute_sets.parts(attribute_set), _is_use):
        own: tuple[Any, ...] = tuple(run)
        parts += [used_set(use, frame) for use in own] if is_use else [frame.body(own)]
    comment = naming.provenance(f'attribute-set="{attribute_set.name.lexical}"', attribute_set.site, None)
    return q.Function(name, (), b.sequence(parts), None, comment, attribute_set.site.location)


def _is_use(part: Part) -> bool:
    return isinstance(part, Use)


def _variable(name: QName, variable: ast.Variable, translator: Translator) -> q.Variable:
    frame = _frame(variable, translator)
    if variable.is_param and variable.is_mandatory:
        value = frame.error("XTDE0050", f"the parameter ${variable.name.lexical} needs a value")
    else:
        value = values.bound_value(variable, translator.facts.program.global_type(variable.name), frame)
    value = implicit.in_new_context(
        value, _global_item(translator) if _needs_focus(value, variable) else x.EMPTY
    )
    parameter = variable.name if variable.is_param else None
    return q.Variable(
        name, value, variable.type if parameter else None, parameter, variable.comment, variable.site.location
    )


def _needs_focus(value: x.Expr, variable: ast.Variable) -> bool:
    """If it does not, it may not depend on the source at all, and a library works it out only once."""
    parts = traversal.walk(variable) if variable.content.body else ()
    passes_it_on = any(
        isinstance(part, ast.CallTemplate | ast.NextMatch) or getattr(part, "attribute_sets", None)
        for part in parts
    )
    return passes_it_on or any(
        type(node) is x.VarRef and node.name == implicit.NODE for node in x.walk(value)
    )


def refuse_circular_variables(translator: Translator) -> None:
    """Through templates and functions, a cycle may never be followed; only running can tell."""
    used = [
        unit for unit in translator.facts.flow.focus if isinstance(unit, ast.Variable) and not unit.is_param
    ]
    needs, among = translator.facts.program.scopes.needs, set(used)
    for cycle in cycles(
        {one: [o for o in needs[one] if isinstance(o, ast.Variable) and o in among] for one in used}
    ):
        names = " -> ".join(f"${one.name.lexical}" for one in (*cycle, cycle[0]))
        raise cycle[0].site.error("XTDE0640", f"these variables are defined in terms of each other: {names}")


def _global_item(translator: Translator) -> x.Expr:
    if translator.facts.program.global_item and translator.facts.program.global_focus.kinds:
        return x.VarRef(declare(translator.facts.program.global_item, translator))
    return stripping.source(translator) if translator.facts.program.global_focus.kinds else x.EMPTY


def entry(translator: Translator) -> x.Expr:
    """What the transformation gives, as a sequence."""
    program = translator.facts.program
    frame = translator.frame(translator.facts.sheet.site, program.global_focus)
    if template := program.initial_template:
        body = frame.call(declare(template, translator), *parameters.arguments(template, {}, frame))
    else:
        frame = translator.frame(
            translator.facts.sheet.site,
            t.SOURCE_DOCUMENT,
            translator.facts.flow.built_in.get(program.initial_mode),
        )
        body = modes.dispatch(program.rules(program.initial_mode), {}, frame)
    body = b.let(implicit.MODE, str(program.initial_mode), body)
    if translator.facts.calls("current-output-uri"):
        body = b.let(implicit.OUTPUT_URI, base_output_uri(frame), body)
    required = [
        b.rt("evaluate", declare(v, translator))
        for v in translator.facts.sheet.variables.values()
        if v.required
    ]
    body = _with_context_item(
        translator.facts.sheet.context_item,
        _global_item(translator),
        "XTDE3086",
        b.sequence([*required, body]),
        frame,
    )
    return implicit.in_new_context(body, _global_item(translator))
