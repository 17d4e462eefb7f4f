"""Where only a rare rule or parameter gives attributes, mend those, and not each element that they may reach.

<p>{ rt:content(local:apply-templates($node/node())) }</p>, in hundreds of places
->   <p>{ local:apply-templates($node/node()) }</p>, with rt:as-strays in the rule and rt:settled at the end
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import Flow
from xslt2xq.analysis.program import Program
from xslt2xq.analysis.shapes import Shapes
from xslt2xq.xpath import nodes as x
from xslt2xq.xslt import ast

_FEWEST_PLACES = 32
"""The result must be built and searched, which only many repairs are worth."""
_ONE_IN = 16
"""If more rules make attributes, that is the mode's ordinary work, and most results would be rebuilt."""
_FOR_SEQUENCES = frozenset({"item-separator", "build-tree", "parameter-document"})


def let_attributes_stray(program: Program, flow: Flow) -> Shapes | None:
    if not _makes_only_trees(program):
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


def _makes_only_trees(program: Program) -> bool:
    """Where output is held or written as a sequence, a stray attribute would count as an item."""
    scopes, settings = program.scopes, [*program.sheet.outputs.values()]
    if not program.semantics.fragments or program.returns_sequence or ast.Conditional in scopes.instructions:
        return False
    for nodes in scopes.inside.values() if ast.ResultDocument in scopes.instructions else ():
        for node in (one for one in nodes if isinstance(one, ast.ResultDocument)):
            settings += node.from_document, {name: one.constant or "" for name, one in node.options.items()}
    return all(
        _FOR_SEQUENCES.isdisjoint(one) and one.get("method") not in ("json", "adaptive") for one in settings
    )


def _copies_of_parameters(program: Program, flow: Flow) -> frozenset[ast.XPath]:
    """A global parameter can hold anything, though it is nearly always text."""
    inside = (node for unit in flow.focus for node in program.scopes.inside[unit])
    selects = (node.select for node in inside if type(node) is ast.CopyOf)
    types = {one: flow.types.get(one, t.EMPTY) for one in selects if type(one.tree) is x.VarRef}
    return frozenset(
        one for one, found in types.items() if found.origins == t.GLOBAL and found.kinds & t.FUNCTION
    )


def _rules_by_mode(flow: Flow) -> list[set[ast.Template]]:
    """Those that never see an attribute. The others are expected to make them."""
    found: dict[str, set[ast.Template]] = {}
    for template, fired in flow.fired.items():
        if fired and not flow.focus[template].kinds & (t.ATTRIBUTE | t.NAMESPACE):
            for mode, _ in fired:
                found.setdefault(mode, set()).add(template)
    return list(found.values())
