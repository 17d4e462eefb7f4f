"""Put the translated stylesheets together as one main or library module."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xslt2xq import dialects
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.copies import shares_nodes
from xslt2xq.codegen.expressions import sources
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.globals import GIVEN, SOURCE, context_item, optional_parameter, supplied
from xslt2xq.codegen.implicit import BASE_OUTPUT_URI, SOURCE_BASE
from xslt2xq.codegen.naming import Names
from xslt2xq.codegen.optimisations import Optimisations
from xslt2xq.codegen.output.delivery import Delivery
from xslt2xq.codegen.stages import file_of, stage_function
from xslt2xq.options import FILES, Options
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery import runtime

_EXPORTS = ("transform", "output", "documents")
_DOCUMENT = x.SequenceType(x.NodeTest("document-node"))


class Assembled(NamedTuple):
    module: q.Module
    encoding: str


def module_names(options: Options) -> Names:
    """A library's own functions, its exports and its helpers share one namespace."""
    if not options.library:
        return Names(())
    own = runtime.declarations(dialects.named(options.target).runtime or ".")
    return Names((*_EXPORTS, *runtime.declarations(), *own))


def assemble(
    stages: Sequence[Translated],
    called: Sequence[Translated],
    entries: Sequence[q.Function],
    optimisations: Optimisations,
) -> Assembled:
    """`stages` make the chain. transform() calls the others, through the functions in `entries`."""
    first, facts, delivery = stages[0], stages[0].facts, Delivery(stages[-1], optimisations)
    if facts.embedded:
        module = _embedded(stages, delivery)
    else:
        module = _main_module(first.variables, first.functions, first.result, facts, delivery)
    everything = (*stages, *called)
    chain = list(map(_file, stages))
    files = ", ".join([*chain, *dict.fromkeys(one for one in map(_file, called) if one not in chain)])
    module = replace(
        module,
        variables=(*module.variables, *(variable for stage in called for variable in stage.variables)),
        functions=(*module.functions, *(one for stage in called for one in stage.functions), *entries),
        library=facts.options.library,
        runtime=facts.dialect.runtime,
        helper_annotation=facts.dialect.helper_annotation,
        engine_options=_engine_options(facts, optimisations),
        comment=f"Compiled by xslt2xq from {files}, for the target {facts.options.target}",
        base_uri=sources.query_base_uri(stages[-1].facts)
        if any(s.needs_base_uri for s in everything)
        else None,
        decimal_formats={
            name: symbols for stage in everything for name, symbols in stage.decimal_formats.items()
        },
    )
    return Assembled(module, delivery.encoding)


def _engine_options(facts: Facts, optimisations: Optimisations) -> dict[str, str]:
    sharing = facts.dialect.node_sharing_option
    shared = [sharing] if sharing and shares_nodes(facts, optimisations) else []
    return {**facts.dialect.prolog_options, **dict(shared)}


def _file(stage: Translated) -> str:
    return file_of(stage.facts.sheet)


def _main_module(
    variables: Sequence[q.Variable],
    functions: Sequence[q.Function],
    result: x.Expr,
    first: Facts,
    delivery: Delivery,
) -> q.Module:
    body, options = delivery.main(result)
    context = None if first.program.global_focus.optional else _DOCUMENT
    return q.Module(tuple(variables), tuple(functions), body, options=options, context_type=context)


def _embedded(stages: Sequence[Translated], delivery: Delivery) -> q.Module:
    """Each stage is a function of its source and parameters."""
    first, options = stages[0].facts, stages[0].facts.options
    variables = [variable for stage in stages for variable in stage.variables]
    functions: list[q.Function] = []
    result: x.Expr = x.VarRef(SOURCE)
    for number, stage in enumerate(stages, 1):
        name = stage.names.fresh(f"stage-{number}" if len(stages) > 1 else "run")
        functions += [*stage.functions, stage_function(name, stage.result, _file(stage))]
        if rounds := options.repeat.get(number):
            result = b.rt(
                "repeat", result, b.function([SOURCE], b.call(name, SOURCE, GIVEN)), rounds, _file(stage)
            )
        else:
            result = b.call(name, result, GIVEN)
    declared = (variable for stage in stages for variable in stage.facts.sheet.variables.values())
    parameters = list(dict.fromkeys(variable.name for variable in declared if variable.is_param))
    if BASE_OUTPUT_URI in stages[-1].uses.parameters:
        parameters.append(BASE_OUTPUT_URI)
    if options.library:
        given: x.Expr = b.rt("checked-params", GIVEN, b.sequence(name.eqname for name in parameters))
        if SOURCE_BASE in stages[0].uses.parameters:
            given = b.on_map("put", given, SOURCE_BASE.eqname, b.rt("base-of-part", SOURCE))
        result = b.flwor([x.Let(GIVEN, given), x.Let(SOURCE, b.rt("as-document", SOURCE))], result)
        return q.Module(tuple(variables), (*_exports(result, delivery, options), *functions))
    variables += map(optional_parameter, parameters)
    result = b.flwor([x.Let(SOURCE, context_item(first)), x.Let(GIVEN, supplied(parameters))], result)
    return _main_module(variables, functions, result, first, delivery)


def _exports(result: x.Expr, delivery: Delivery, options: Options) -> list[q.Function]:
    bodies = {
        "transform": (delivery.tree(result), None),
        "output": (delivery.text(result), x.SequenceType(xs("string"))),
    }
    if options.result in ("documents", FILES):
        bodies["documents"] = delivery.documents(result), None
    source = x.Parameter(SOURCE, x.SequenceType(x.ANY_NODE, "?"))
    given = x.Parameter(GIVEN, x.SequenceType(x.FunctionTest("map")))
    functions = []
    for export, (body, type) in bodies.items():
        name = QName(LOCAL, export, "local")
        functions.append(q.Function(name, (source,), b.call(name, SOURCE, x.Map()), type, public=True))
        functions.append(q.Function(name, (source, given), body, type, public=True))
    return functions
