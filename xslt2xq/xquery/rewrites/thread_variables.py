"""Give each function, as parameters, the implicit variables that it or its callees use; drop idle bindings.

let $last := count($rows) for $row at $position in $rows return local:row() with $node := $row
declare function local:row() { $node/id };

->   for $row in $rows return local:row($row)
     declare function local:row($node) { $node/id };
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.layout import LISTERS, MAPPERS
from xslt2xq.xpath.names import LOCAL, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

Names = frozenset[QName]
Constants = Mapping[QName, x.Expr]
_LEAVES = frozenset({x.Literal, x.Symbol, q.Characters})
_SPECIAL = frozenset({x.Call, x.Flwor, q.Invoke, x.FunctionRef, x.InlineFunction})


def thread_variables(module: q.Module, implicit: Sequence[QName]) -> q.Module:
    """The first of the implicit variables becomes a function's first parameter, and the others its last."""
    needs = _needs(module.functions, frozenset(implicit))
    threader = _Threader(
        {name: [one for one in implicit if one in found] for name, found in needs.items()},
        implicit,
        bool(module.library),
    )
    return replace(
        module,
        functions=tuple(map(threader.function, module.functions)),
        variables=tuple(map(threader.rewrite, module.variables)),
        body=module.body and threader.rewrite(module.body),
    )


def _needs(functions: Sequence[q.Function], implicit: Names) -> dict[QName, set[QName]]:
    needs: dict[QName, set[QName]] = {function.name: set() for function in functions}
    callers: dict[QName, set[tuple[QName, Names]]] = defaultdict(set)

    def scan(pending: list[Any], free: Names, owner: QName) -> None:
        for node in pending:
            kind = type(node)
            if kind is x.VarRef:
                if node.name in free:
                    needs[owner].add(node.name)
            elif kind is x.Flwor:
                inner, parts = free, []
                for clause in node.clauses:
                    parts.append(clause)
                    if not inner.isdisjoint(bound := q.bound_by(clause)):
                        scan(parts, inner, owner)
                        inner, parts = inner.difference(bound), []
                scan([*parts, node.result], inner, owner)
            elif kind is q.Invoke:
                callers[node.call.name].add((owner, free.difference([let.name for let in node.context])))
                pending += (*node.call.args, *node.context)
            elif kind is x.InlineFunction:
                scan([node.body], free - {name for name, _ in node.parameters}, owner)
            elif kind is not x.Literal:
                if (kind is x.Call or kind is x.FunctionRef) and node.name in needs:
                    callers[node.name].add((owner, free))
                pending += LISTERS[kind](node)

    for function in functions:
        scan([function.body], implicit - {name for name, _ in function.parameters}, function.name)
    pending = [name for name, found in needs.items() if found]
    while pending:
        callee = pending.pop()
        for caller, free in callers[callee]:
            if not (passed := needs[callee] & free) <= needs[caller]:
                needs[caller] |= passed
                pending.append(caller)
    return needs


class _Threader:
    def __init__(self, needs: Mapping[QName, list[QName]], implicit: Sequence[QName], private: bool) -> None:
        self._needs, self._first = needs, implicit[0]
        self._implicit = {name: x.VarRef(name) for name in implicit}
        self._private = private
        """An engine may refuse a reference by name to a library's private function, even from within."""
        self._used: defaultdict[QName, int] = defaultdict(int)
        self._constants: Constants = {}
        """The variables in scope whose values take their place."""

    def function(self, function: q.Function) -> q.Function:
        extra = [x.Parameter(name, function.implicit_types.get(name)) for name in self._needs[function.name]]
        leading = extra[:1] if extra and extra[0].name == self._first else []
        parameters = (*leading, *function.parameters, *extra[len(leading) :])
        return replace(function, parameters=parameters, body=self.rewrite(function.body))

    def rewrite(self, node: Any) -> Any:
        kind = type(node)
        if kind is x.VarRef:
            if node.name in self._constants:
                return self._with({}, self._constants[node.name])
            self._used[node.name] += 1
            return node
        if kind not in _SPECIAL:
            return node if kind in _LEAVES else MAPPERS[kind](node, self.rewrite)
        if kind is x.Call and self._needs.get(node.name):
            return self._call(node, {})
        if kind is x.Flwor:
            return self._flwor(node)
        if kind is q.Invoke:
            return self._call(node.call, {let.name: let.value for let in node.context})
        if kind is x.FunctionRef and (
            self._needs.get(node.name) or (self._private and node.name in self._needs)
        ):
            return self._reference(node)
        if kind is x.InlineFunction:
            before = {name: self._used[name] for name, _ in node.parameters}
            body = self._with(_without(self._constants, before), node.body)
            self._used.update(before)
            return x.InlineFunction(node.parameters, body, node.type)
        return MAPPERS[kind](node, self.rewrite)

    def _with(self, constants: Constants, node: x.Node) -> Any:
        outer, self._constants = self._constants, constants
        rewritten = self.rewrite(node)
        self._constants = outer
        return rewritten

    def _call(self, call: x.Call, context: Constants) -> x.Expr:
        needs = self._needs[call.name]
        extra = [context.get(name) or self._implicit[name] for name in needs]
        leading = extra[:1] if needs and needs[0] == self._first else []
        args = (*leading, *call.args, *extra[len(leading) :])
        return x.Call(call.name, tuple([self.rewrite(arg) for arg in args]), origin=call.origin)

    def _reference(self, reference: x.FunctionRef) -> x.Expr:
        # Not a partial application, on which an engine may fail if the function is declared later.
        names = [q.generated("argument", f"reference {at}") for at in range(reference.arity)]
        return self.rewrite(b.function(names, b.call(reference.name, *names)))  # type: ignore[no-any-return]

    def _flwor(self, node: x.Flwor) -> x.Expr:
        # Forwards to learn the constants in scope at each clause, then backwards to learn what is used.
        scoped: list[tuple[x.Clause, tuple[QName, ...], Constants]] = []
        constants = self._constants
        for clause in node.clauses:
            if isinstance(clause, x.Let) and q.is_generated(clause.name) and _is_constant(clause.value):
                known = constants.get(clause.value.name) if isinstance(clause.value, x.VarRef) else None
                constants = {**constants, clause.name: known or clause.value}
                continue
            scoped.append((clause, bound := q.bound_by(clause), constants))
            constants = _without(constants, bound)
        outer, self._used = self._used, defaultdict(int)
        result = self._with(constants, node.result)
        kept: list[x.Clause] = []
        for clause, bound, visible in reversed(scoped):
            uses = [self._used.pop(name, 0) for name in bound]
            if isinstance(clause, (x.Let, q.Count)) and not uses[0] and q.is_generated(clause.name):
                continue
            if isinstance(clause, x.For) and clause.position and not uses[1]:
                clause = x.For(clause.name, clause.value)
            clause = self._with(visible, clause)
            following = kept[-1] if kept else None
            if isinstance(clause, x.Let) and uses[0] == 1 and q.is_generated(clause.name):
                if isinstance(following, x.For) and following.value == x.VarRef(clause.name):
                    kept[-1] = x.For(following.name, clause.value, following.position)
                    continue
                if following is None and (inlined := _inlined(clause, result)):
                    result = inlined
                    continue
            kept.append(clause)
        for name, count in self._used.items():
            outer[name] += count
        self._used = outer
        if len(kept) == 1 and isinstance(kept[0], x.For) and result == x.VarRef(kept[0].name):
            return kept[0].value
        return b.flwor(reversed(kept), result)


def _without(constants: Constants, hidden: Collection[QName]) -> Constants:
    if constants.keys().isdisjoint(hidden):
        return constants
    return {name: value for name, value in constants.items() if name not in hidden}


def _is_constant(value: x.Expr) -> bool:
    if isinstance(value, x.VarRef):
        return value.name.uri == LOCAL or q.is_unique(value.name)
    return (
        isinstance(value, x.Literal) or b.is_empty(value) or (isinstance(value, x.Map) and not value.entries)
    )


def _inlined(let: x.Let, result: x.Expr) -> x.Expr | None:
    """The result with the value in place of its one use, if that is a plain argument."""
    reference = x.VarRef(let.name)
    if isinstance(result, x.Call) and any(
        isinstance(arg, x.VarRef) and arg == reference for arg in result.args
    ):
        args = tuple(
            let.value if isinstance(arg, x.VarRef) and arg == reference else arg for arg in result.args
        )
        return x.Call(result.name, args, origin=result.origin)
    return let.value if isinstance(result, x.VarRef) and result == reference else None
