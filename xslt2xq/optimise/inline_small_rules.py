"""Put the small templates that run most often into their mode's function, which saves a call for each node.

case text() return local:text()   ->   case text() return (: match="text()", a.xsl:9 :) text { ... }
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import Any

from xslt2xq.codegen.builder import Translated
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast, traversal

_MOST_NODES = 100
"""The most that one template may add to a mode's function."""
_MOST_CALLS = 25
"""In a larger mode, no one rule runs often enough to be worth the harder reading."""


def inline_small_rules(stage: Translated) -> Translated:
    functions = {function.name: function for function in stage.functions}
    bodies: dict[QName, x.Expr] = {}
    callers: dict[QName, list[QName | None]] = {}
    hosts = {name for name in stage.uses.modes if _calls(functions[name], functions) <= _MOST_CALLS}
    # Several names can share one case, and so one call.
    written = Counter(call.name for host in hosts for call in q.find(functions[host], x.Call))
    for name, (template, places) in stage.uses.rules.items():
        function, calls = functions[name], written[name] + sum(one not in hosts for one in places)
        if (
            not function.parameters
            and not function.type
            and not template.name
            and _pays(template, calls, function)
        ):
            bodies[function.name] = q.Commented(function.comment or "", function.body)
            callers[function.name] = places
    # A template that must stay a function for some caller is not shown a second time.
    while kept := [
        name for name in bodies if any(one not in hosts and one not in bodies for one in callers[name])
    ]:
        for name in kept:
            del bodies[name]

    def rewrite(node: Any, within: frozenset[QName] = frozenset()) -> Any:
        call = node.callee if isinstance(node, q.Invoke) else node
        if not isinstance(call, x.Call):
            return x.map_children(node, lambda child: rewrite(child, within))
        if call.name not in bodies or call.name in within:
            return node
        body = bodies[call.name]
        # A template's own variables could hide the globals of one that it calls.
        bound = (inner.name for inner in x.walk(body) if isinstance(inner, x.Let | x.For))
        if all(map(q.is_generated, bound)):
            body = rewrite(body, within | {call.name})
        return b.flwor(node.context if isinstance(node, q.Invoke) else (), body)

    return replace(
        stage, functions=tuple(rewrite(one) if one.name in hosts else one for one in stage.functions)
    )


def _calls(function: q.Function, functions: dict[QName, q.Function]) -> int:
    return len({call.name for call in q.find(function, x.Call) if call.name in functions})


def _pays(template: ast.Template, calls: int, function: q.Function) -> bool:
    """Most nodes are leaves, or fall to the rule that takes any name."""
    if template.match is None or template.match.tree is x.ROOT:
        return False
    steps = [step for step in x.walk(template.match.tree) if isinstance(step, x.Step)]
    if any(step.predicates for step in steps):
        return False
    if (q.inventory(function).size - 1) * calls >= _MOST_NODES:
        return False
    general = calls == 1 and not any(step.test.local for step in steps)
    return general or not any(
        isinstance(n, ast.ApplyTemplates | ast.NextMatch) for n in traversal.walk(template)
    )
