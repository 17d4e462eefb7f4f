"""Give the source, the parameters and the global variables their place: in the prolog, or in a map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xslt2xq.codegen import implicit
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.indexes.occasions import occasions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import ERR, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.rewrites.carry_globals import carry_globals, circular_variables

SOURCE, GIVEN = q.generated("source"), q.generated("params", "given")
"""An embedded stage is a function of these: its source, and the map of its parameters."""


def place_globals(stage: Translated) -> Translated:
    return _embedded(stage) if stage.facts.embedded else _alone(stage)


def _alone(stage: Translated) -> Translated:
    variables = (q.Variable(stage.input, context_item(stage.facts)), *stage.variables)
    allowed = stage.facts.dialect.allows_circular_variables
    if allowed or not (circular := circular_variables(variables, stage.functions)):
        return replace(stage, variables=variables)
    carried = carry_globals(
        variables, stage.functions, stage.result, circular, implicit.ENVIRONMENT, stage.names.fresh
    )
    return replace(
        stage,
        variables=(*carried.variables, *map(optional_parameter, carried.parameters)),
        functions=tuple(carried.functions),
        result=carried.run(supplied(carried.parameters), {}),
    )


def _embedded(stage: Translated) -> Translated:
    """What depends on the source or on a parameter cannot be a global of the query."""
    variables = (q.Variable(stage.input, None), *stage.variables)
    seeds = {variable.name for variable in variables if variable.parameter or variable.value is None}
    seeds |= circular_variables(variables, stage.functions)
    carried = carry_globals(
        variables,
        stage.functions,
        stage.result,
        seeds,
        implicit.ENVIRONMENT,
        stage.names.fresh,
        many_sources=bool(stage.facts.options.library or stage.facts.options.repeat),
        occasions=occasions(stage),
    )
    return replace(
        stage,
        variables=tuple(carried.variables),
        functions=tuple(carried.functions),
        result=carried.run(x.VarRef(GIVEN), {stage.input: x.VarRef(SOURCE)}),
    )


def context_item(facts: Facts) -> x.Expr:
    if not facts.program.global_focus.optional:
        return x.CONTEXT_ITEM
    return q.Try(x.CONTEXT_ITEM, (q.Catch((x.NodeTest("element", ERR, "XPDY0002", "err"),), x.EMPTY),))


def optional_parameter(name: QName) -> q.Variable:
    return q.Variable(name, b.rt("unset"), None, name)


def supplied(names: Sequence[QName]) -> x.Expr:
    return b.rt("supplied", b.mapping({name.eqname: name for name in names})) if names else x.Map()
