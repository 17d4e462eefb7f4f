"""Translate one stylesheet, starting from its entry point."""

from __future__ import annotations

from xslt2xq.analysis.shape import BLANK
from xslt2xq.codegen import declarations
from xslt2xq.codegen.builder import Builder, Translated
from xslt2xq.codegen.expressions import lowering
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.frame import Translator
from xslt2xq.codegen.instructions import sequences
from xslt2xq.codegen.naming import Names
from xslt2xq.codegen.optimisations import Optimisations
from xslt2xq.codegen.output.delivery import result_shape
from xslt2xq.codegen.trees import tree_of
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Reporter


class _Translator(Translator):
    expression = staticmethod(lowering.lower)
    body = staticmethod(sequences.translate)

    def declare(self, unit: ast.Unit) -> QName:
        return declarations.declare(unit, self)


def translate(facts: Facts, names: Names, optimisations: Optimisations, reporter: Reporter) -> Translated:
    builder = Builder(names, names.fresh("input" if facts.sheet.space_rules else "source"))
    translator = _Translator(facts, builder, optimisations, reporter)
    declarations.refuse_circular_variables(translator)
    result = declarations.entry(translator)
    for variable in facts.sheet.variables.values():
        # Each parameter is part of the interface, even one that nothing uses.
        if variable.is_param and variable not in facts.flow.focus and not facts.embedded:
            builder.add(
                q.Variable(variable.name, x.EMPTY, None, variable.name, "Not used by this transformation.")
            )
    return builder.finish(
        facts, result if facts.program.returns_sequence and facts.delivers else _tree(result, facts)
    )


def _tree(result: x.Expr, facts: Facts) -> x.Expr:
    shape = result_shape(facts) if facts.program.semantics.recovers else BLANK
    given = facts.sheet.outputs.get(None, {}).get("item-separator", "#absent")
    separator = None if given == "#absent" else str(given)
    return tree_of(result, shape, settled=facts.shapes.has_strays, separator=separator)
