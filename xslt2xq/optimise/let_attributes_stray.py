"""Where only a rare rule or parameter gives attributes, mend those, and not each element that they may reach.

<p>{ rt:content(local:apply-templates($node/node())) }</p>, in hundreds of places
->   <p>{ local:apply-templates($node/node()) }</p>, with rt:as-strays in the rule and rt:settled at the end
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.shapes import Shapes
from xslt2xq.xslt import ast

_FEWEST_PLACES = 32
"""The result must be built and searched, which only many repairs are worth."""
_ONE_IN = 16
"""If more rules make attributes, that is the mode's ordinary work, and most results would be rebuilt."""


def let_attributes_stray(program: Program, flow: Flow) -> Shapes | None:
    # Later versions can hold output as a sequence, where an attribute must be one.
    if not program.semantics.fragments or ast.Conditional in program.scopes.instructions:
        return None
    copies = _copies_of_parameters(program, flow)
    copies = copies if len(copies) >= _FEWEST_PLACES else frozenset()
    modes = [rules for rules in _rules_by_mode(flow) if len(rules) >= _FEWEST_PLACES]
    while modes or copies:
        shapes = Shapes(program, flow, frozenset[ast.Template]().union(*modes), copies)
        fit = [rules for rules in modes if len(rules & shapes.straying_rules) * _ONE_IN <= len(rules)]
        if fit == modes:
            return shapes
        modes = fit
    return None


def _copies_of_parameters(program: Program, flow: Flow) -> frozenset[ast.XPath]:
    """A global parameter can hold anything, though it is nearly always text."""
    inside = (node for unit in flow.focus for node in program.scopes.inside[unit])
    types = {node.select: flow.types.get(node.select, t.EMPTY) for node in inside if type(node) is ast.CopyOf}
    return frozenset(
        one for one, type in types.items() if type.origins == t.GLOBAL and type.kinds & t.FUNCTION
    )


def _rules_by_mode(flow: Flow) -> list[set[ast.Template]]:
    """Those that never see an attribute. The others are expected to make them."""
    found: dict[str, set[ast.Template]] = {}
    for template, fired in flow.fired.items():
        if fired and not flow.focus[template].kinds & (t.ATTRIBUTE | t.NAMESPACE):
            for mode, _ in fired:
                found.setdefault(mode, set()).add(template)
    return list(found.values())
