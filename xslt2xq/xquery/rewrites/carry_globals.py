"""Turn global variables into entries of a map that is passed from function to function.

declare variable $title := $source/doc/title;    ->   declare function local:title($globals) { ... };
... $title ...                                        ... local:title($globals) ...

A library needs this for what depends on the source or a parameter, and some engines for a circular variable.
The map is filled in order of dependency. A value that is missing from it, because it failed or is part of a
cycle, is worked out where it is used, so an error shows only if XSLT would have met it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.dependencies import Dependencies, closure, components, cycles, variable_key

_VALUE = q.generated("value", "of a global")
_NAMES = q.generated("names", "in the source")


@dataclass(frozen=True)
class Carried:
    variables: list[q.Variable]
    """Those that stay global."""
    functions: list[q.Function]
    parameters: list[QName]
    """Those that must now come in the map."""
    run: Callable[[x.Expr, Mapping[QName, x.Expr]], x.Expr]
    """The body, given the map of parameters and the values of the variables that had none."""


def circular_variables(variables: Sequence[q.Variable], functions: Sequence[q.Function]) -> set[QName]:
    circular = {key for group in cycles(Dependencies(variables, functions).edges) for key in group}
    return {variable.name for variable in variables if variable_key(variable.name) in circular}


def carry_globals(
    variables: Sequence[q.Variable],
    functions: Sequence[q.Function],
    body: x.Expr,
    seeds: Iterable[QName],
    environment: QName,
    fresh: Callable[[str], QName],
    *,
    many_sources: bool = False,
    occasions: Mapping[QName, Sequence[str]] | None = None,
) -> Carried:
    """A variable among `occasions` goes into the map only if the source has an element of such a name."""
    graph = Dependencies(variables, functions)
    affected = graph.reaching(map(variable_key, seeds))
    by_key = {variable_key(variable.name): variable for variable in variables}
    moved = [
        by_key[key] for group in components(graph.edges) for key in group if key in affected and key in by_key
    ]
    getters = {v.name: v.name if v.name.uri == LOCAL else fresh(v.name.local) for v in moved if v.value}
    keys = {
        v.name: f"${v.parameter.eqname}" if v.parameter else getters.get(v.name, v.name).local for v in moved
    }

    def rewrite(node: Any, hidden: frozenset[QName] = frozenset()) -> Any:
        if isinstance(node, x.VarRef) and node.name in keys and node.name not in hidden:
            return b.call(getters[node.name]) if node.name in getters else b.get(environment, keys[node.name])
        if isinstance(node, x.InlineFunction | q.Function):
            hidden |= {name for name, _ in node.parameters}

        def child(inner: Any) -> Any:
            nonlocal hidden
            changed = rewrite(inner, hidden)
            if isinstance(inner, x.For | x.Let) and inner.name in keys:
                hidden |= {inner.name}
            return changed

        return x.map_children(node, child)

    def getter(variable: q.Variable) -> q.Function:
        key = keys[variable.name]
        # One look-up for most, and by map:get, which an engine need not treat as a call of any function.
        known = b.any_of([b.fn("exists", _VALUE), b.on_map("contains", environment, key)])
        chosen = x.If(known, x.VarRef(_VALUE), rewrite(variable.value))
        value = b.let(_VALUE, b.on_map("get", environment, key), chosen)
        return q.Function(getters[variable.name], (), value, variable.type, variable.comment, variable.origin)

    # A constant default costs nothing to work out again.
    costly = [v for v in moved if v.value and not isinstance(_core(v.value), x.Literal)]
    # What does not depend on the source is worked out once for all sources, with the parameters' defaults.
    from_source = graph.reaching(variable_key(v.name) for v in moved if not v.value)
    lasting = [v for v in costly if variable_key(v.name) not in from_source] if many_sources else []
    defaults = fresh("defaults") if lasting else None

    def definition(name: QName) -> x.Expr:
        pair = x.Array((x.Literal(keys[name]), b.function([environment], b.call(getters[name]))))
        wanted = (occasions or {}).get(name)
        return x.Filter(pair, b.binary(_NAMES, "=", b.sequence(wanted))) if wanted else pair

    def definitions(chosen: Iterable[q.Variable]) -> x.Expr:
        return b.sequence(definition(variable.name) for variable in chosen)

    def dependants() -> x.Expr:
        """For each parameter: the lasting values that do not hold when it is given."""
        found: dict[str, list[str]] = {}
        for variable in lasting:
            for key in closure([variable_key(variable.name)], graph.edges):
                if key in by_key and by_key[key].parameter:
                    found.setdefault(keys[by_key[key].name], []).append(keys[variable.name])
        return b.mapping({key: b.sequence(found[key]) for key in sorted(found)})

    def run(parameters: x.Expr, given: Mapping[QName, x.Expr]) -> x.Expr:
        start: x.Expr = b.mapping({keys[name]: value for name, value in given.items()})
        if defaults:
            start = b.rt("with-defaults", start, parameters, defaults)
        rest = definitions(v for v in costly if not lasting or variable_key(v.name) in from_source)
        if occasions:
            elements = b.path(b.sequence(given.values()), x.Step("descendant", x.NodeTest("element")))
            rest = b.let(_NAMES, b.fn("distinct-values", b.binary(elements, "!", b.fn("local-name"))), rest)
        return b.let(environment, b.rt("globals", start, parameters, rest), rewrite(body))

    shared = [q.Variable(defaults, b.rt("defaults", definitions(lasting), dependants()))] if defaults else []
    return Carried(
        [*(variable for variable in variables if variable.name not in keys), *shared],
        [
            *(getter(v) for v in moved if v.value),
            *(rewrite(f) if f.name in affected else f for f in functions),
        ],
        [variable.parameter for variable in moved if variable.parameter],
        run,
    )


def _core(value: x.Expr) -> x.Expr:
    return (
        _core(value.result)
        if isinstance(value, x.Flwor) and all(isinstance(c, x.Let) for c in value.clauses)
        else value
    )
