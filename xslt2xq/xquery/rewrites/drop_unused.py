"""Drop the declarations that nothing reaches, and put the rest in the stylesheet's order.

declare variable $local:source := .;   local:apply($local:source)   ->   local:apply(.)
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.dependencies import Dependencies, closure, components, mentions, variable_key


def drop_unused(module: q.Module) -> q.Module:
    graph = Dependencies(module.variables, module.functions)
    body = module.body
    for variable in module.variables:
        key = variable_key(variable.name)
        if (
            body
            and variable.value is x.CONTEXT_ITEM
            and not any(key in used for used in graph.edges.values())
            and not any(key in mentions(part) for part in _with_other_focus(body))
        ):
            body = _substitute(body, x.VarRef(variable.name))
    mentioned = [name for name in mentions(body) if name in graph.edges] if body else []
    kept = closure(_interface(module) + mentioned, graph.edges)
    for variable in module.variables:
        key = variable_key(variable.name)
        if body and key in kept and key not in mentioned and _is_context(variable.value):
            # An engine may have a context item for this variable only if it meets it outside any function.
            body = b.let(QName("", "_"), variable.name, body)
    # Engines allow a reference to a later variable, but a reader expects to have met it.
    variables = {variable_key(variable.name): variable for variable in sorted(module.variables, key=_place)}
    order = components({key: graph.edges[key] for key in (*variables, *graph.edges)})
    # In a cycle through functions, a direct reference still points back, which an engine may need.
    direct = {
        key: [other for other in graph.edges[key] if other in variables]
        for group in order
        for key in group
        if key in kept and key in variables
    }
    return replace(
        module,
        variables=tuple(variables[key] for group in components(direct) for key in group),
        functions=tuple(
            sorted((function for function in module.functions if function.name in kept), key=_place)
        ),
        body=body,
    )


def drop_leftovers(module: q.Module) -> q.Module:
    """Those that only code which has since been dropped could reach. The rest keep their order."""
    graph = Dependencies(module.variables, module.functions)
    kept = closure(_interface(module), graph.edges) | graph.reached_from(module.body or x.EMPTY)
    return replace(
        module,
        variables=tuple(variable for variable in module.variables if variable_key(variable.name) in kept),
        functions=tuple(function for function in module.functions if function.name in kept),
    )


def _interface(module: q.Module) -> list[str]:
    parameters = (variable_key(variable.name) for variable in module.variables if variable.parameter)
    return [*(function.name for function in module.functions if function.public), *parameters]


def _is_context(value: x.Expr | None) -> bool:
    return (value.body if isinstance(value, q.Try) else value) is x.CONTEXT_ITEM


def _place(declaration: q.Function | q.Variable) -> tuple[int, str, int]:
    if isinstance(declaration, q.Function) and declaration.public:
        return 0, "", 0
    origin = declaration.origin
    return (1, origin.file, origin.line or 0) if origin else (2, "", 0)


def _with_other_focus(body: x.Expr) -> Iterator[x.Node]:
    for node in x.walk(body):
        match node:
            case x.Path(_, part) | x.Filter(_, part) | x.Binary("!", _, part) | x.InlineFunction(_, part):
                yield part


def _substitute(node: Any, reference: x.VarRef) -> Any:
    return (
        x.CONTEXT_ITEM
        if node == reference
        else x.map_children(node, lambda child: _substitute(child, reference))
    )
