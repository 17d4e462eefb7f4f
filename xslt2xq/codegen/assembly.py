"""Put the translated stylesheets together as one main or library module."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from xslt2xq.analysis.flow import analyse_flow
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.shapes import Shapes
from xslt2xq.codegen import declarations, expressions, implicit, instructions, sources
from xslt2xq.codegen.dispatch.inlining import inline_templates
from xslt2xq.codegen.dispatch.parents import pass_parents
from xslt2xq.codegen.ending import Ending, result_shape
from xslt2xq.codegen.naming import Names
from xslt2xq.codegen.stage import Stage
from xslt2xq.codegen.tree_indexes import choose_tree_indexes
from xslt2xq.options import FILES, Options
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import ERR, LOCAL, QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery import runtime
from xslt2xq.xquery.rewrites.carry_globals import carry_globals, circular_variables
from xslt2xq.xslt.site import Reporter

_EXPORTS = ("transform", "output", "documents")
_SOURCE, _GIVEN = q.generated("source"), q.generated("params", "given")
_DOCUMENT = x.SequenceType(x.NodeTest("document-node"))


class Assembled(NamedTuple):
    module: q.Module
    encoding: str


def assemble(programs: Sequence[Program], options: Options, reporter: Reporter) -> Assembled:
    embedded = bool(options.library or options.repeat) or len(programs) > 1
    names = Names((*_EXPORTS, *runtime.declarations()) if options.library else ())
    stages, trees = [], []
    for program in programs:
        flow = analyse_flow(program, ranged=True)
        translators = expressions.lower, instructions.translate, declarations.declare
        stage = Stage(
            program,
            flow,
            Shapes(program, flow),
            options,
            reporter,
            names,
            embedded,
            program is programs[-1],
            *translators,
        )
        stages.append(stage)
        trees.append(_translate(stage))
    last = Ending(stages[-1])
    module = _embedded(stages, trees, last) if embedded else _alone(stages[0], trees[0], last)
    files = ", ".join(os.path.basename(program.sheet.site.scope.module.file) for program in programs)
    module = replace(
        module,
        library=options.library,
        runtime=stages[0].dialect.runtime,
        engine_options=dict(filter(None, [stages[0].dialect.node_sharing_option] * stages[0].shares_nodes)),
        comment=f"Compiled by xslt2xq from {files}",
        base_uri=sources.query_base_uri(stages[-1]) if any(stage.uses_base_uri for stage in stages) else None,
        decimal_formats={
            name: symbols for stage in stages for name, symbols in stage.decimal_formats.items()
        },
    )
    return Assembled(module, last.encoding)


def _translate(stage: Stage) -> x.Expr:
    """Make all of a stage's declarations, and give the expression for its result."""
    declarations.refuse_circular_variables(stage)
    result = declarations.entry(stage)
    for variable in stage.sheet.variables.values():
        # Each parameter is part of the interface, even one that nothing uses.
        if variable.is_param and variable not in stage.flow.focus and not stage.embedded:
            stage.add(
                q.Variable(variable.name, x.EMPTY, None, variable.name, "Not used by this transformation.")
            )
    for make in stage.pending:
        make()
    choose_tree_indexes(stage)
    inline_templates(stage)
    result = pass_parents(stage, result)
    if stage.program.returns_sequence and stage.last:
        return result
    if stage.program.semantics.recovers and result_shape(stage).attributes:
        result = b.rt("children", result)
    separator = stage.sheet.outputs.get(None, {}).get("item-separator", "#absent")
    return b.document(result if separator == "#absent" else b.rt("separated", result, str(separator)))


def _context_item(stage: Stage) -> x.Expr:
    if not stage.program.global_focus.optional:
        return x.CONTEXT_ITEM
    return q.Try(x.CONTEXT_ITEM, (q.Catch((x.NodeTest("element", ERR, "XPDY0002", "err"),), x.EMPTY),))


def _main_module(
    variables: Sequence[q.Variable],
    functions: Sequence[q.Function],
    result: x.Expr,
    first: Stage,
    ending: Ending,
) -> q.Module:
    body, options = ending.main(result)
    context = None if first.program.global_focus.optional else _DOCUMENT
    return q.Module(tuple(variables), tuple(functions), body, options=options, context_type=context)


def _alone(stage: Stage, result: x.Expr, ending: Ending) -> q.Module:
    variables = [q.Variable(stage.input, _context_item(stage)), *stage.variables]
    functions = stage.functions
    if not stage.dialect.allows_circular_variables and (circular := circular_variables(variables, functions)):
        carried = carry_globals(
            variables, functions, result, circular, implicit.ENVIRONMENT, stage.names.fresh
        )
        variables = [*carried.variables, *map(_optional_parameter, carried.parameters)]
        result = carried.run(_supplied(carried.parameters), {})
        functions = carried.functions
    return _main_module(variables, functions, result, stage, ending)


def _optional_parameter(name: QName) -> q.Variable:
    return q.Variable(name, b.rt("unset"), None, name)


def _supplied(names: Sequence[QName]) -> x.Expr:
    return b.rt("supplied", b.mapping({name.eqname: name for name in names})) if names else x.Map()


def _embedded(stages: list[Stage], trees: list[x.Expr], ending: Ending) -> q.Module:
    """Each stage is a function of its source and parameters, so its globals cannot be the query's."""
    options = stages[0].options
    variables: list[q.Variable] = []
    functions: list[q.Function] = []
    parameters: dict[QName, None] = {}
    result: x.Expr = x.VarRef(_SOURCE)
    for number, (stage, tree) in enumerate(zip(stages, trees, strict=True), 1):
        own = [q.Variable(stage.input, None), *stage.variables]
        seeds = {variable.name for variable in own if variable.parameter or variable.value is None}
        seeds |= circular_variables(own, stage.functions)
        carried = carry_globals(own, stage.functions, tree, seeds, implicit.ENVIRONMENT, stage.names.fresh)
        file = os.path.basename(stage.sheet.site.scope.module.file)
        name = stage.names.fresh(f"stage-{number}" if len(stages) > 1 else "run")
        body = carried.run(x.VarRef(_GIVEN), {stage.input: x.VarRef(_SOURCE)})
        functions += [
            *carried.functions,
            q.Function(name, (x.Parameter(_SOURCE), x.Parameter(_GIVEN)), body, comment=file),
        ]
        variables += carried.variables
        parameters |= {
            variable.name: None for variable in stage.sheet.variables.values() if variable.is_param
        }
        if rounds := options.repeat.get(number):
            result = b.rt(
                "repeat", result, b.function([_SOURCE], b.call(name, _SOURCE, _GIVEN)), rounds, file
            )
        else:
            result = b.call(name, result, _GIVEN)
    if options.library:
        return q.Module(tuple(variables), (*_exports(result, ending, options), *functions))
    variables += map(_optional_parameter, parameters)
    result = b.flwor(
        [x.Let(_SOURCE, _context_item(stages[0])), x.Let(_GIVEN, _supplied(list(parameters)))], result
    )
    return _main_module(variables, functions, result, stages[0], ending)


def _exports(result: x.Expr, ending: Ending, options: Options) -> list[q.Function]:
    result = b.let(_SOURCE, b.rt("as-document", _SOURCE), result)
    bodies = {
        "transform": (ending.tree(result), None),
        "output": (ending.text(result), x.SequenceType(xs("string"))),
    }
    if options.result in ("documents", FILES):
        bodies["documents"] = ending.documents(result), None
    source = x.Parameter(_SOURCE, x.SequenceType(x.ANY_NODE, "?"))
    given = x.Parameter(_GIVEN, x.SequenceType(x.FunctionTest("map")))
    functions = []
    for export, (body, type) in bodies.items():
        name = QName(LOCAL, export, "local")
        functions.append(q.Function(name, (source,), b.call(name, _SOURCE, x.Map()), type, public=True))
        functions.append(q.Function(name, (source, given), body, type, public=True))
    return functions
