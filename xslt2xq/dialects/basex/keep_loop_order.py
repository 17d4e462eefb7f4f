"""Keep BaseX from turning a loop into a path, whose nodes it sorts.

for $list in //ul return $list/li   ->   for $list in rt:opaque(//ul) return $list/li

The order differs only if one node of the loop lies within another.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.dialects.basex.inlining import inlinable_functions
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME, XS, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_LEVEL_AXES = frozenset({"child", "attribute", "self", "parent", "following-sibling", "preceding-sibling"})
_KEEP_ORDER = frozenset({"data", "tail", "subsequence", "remove", "one-or-more"})


def keep_loop_order(module: q.Module) -> q.Module:
    functions = inlinable_functions(module)
    verdicts: dict[tuple[QName, int], bool] = {}

    def may_be_a_path(expr: x.Expr, single: set[QName]) -> bool:
        """Or start with a loop over one, once functions are inlined and conditions decided."""
        match expr:
            case x.Path() | x.Step() | x.Chain("|" | "union" | "except" | "intersect"):
                return True
            case x.VarRef(name):
                return name not in single
            case x.Flwor(clauses, result):
                # A variable that is tested can become a loop too.
                kinds = (x.For, x.Let) if isinstance(result, x.If) else (x.For,)
                values = [one.value for one in clauses if isinstance(one, kinds)]
                return any(may_be_a_path(one, single) for one in (*values, result))
            case x.Call(name, args) if function := functions.get(key := (name, len(args))):
                if key not in verdicts:
                    verdicts[key] = False  # functions that call each other
                    verdicts[key] = may_be_a_path(function.body, _single_items(function))
                return verdicts[key]
            case x.Call(name, args) if name.uri == RUNTIME and name.local != "opaque":
                return any(may_be_a_path(one, single) for one in args)  # such as what copies each node
        return any(may_be_a_path(one, single) for one in _alternatives(expr))

    def in_declaration(code: Any) -> Any:
        single = _single_items(code)

        def hidden(items: x.Expr, body: x.Expr) -> x.Expr:
            return (
                b.rt("opaque", items) if _may_nest(items, single) and may_be_a_path(body, single) else items
            )

        def rewrite(node: Any) -> Any:
            match node := x.map_children(node, rewrite):
                case x.Binary("!", left, right):
                    return replace(node, left=hidden(left, right))
                case x.Flwor(clauses, result):
                    mended = (
                        replace(one, value=hidden(one.value, x.Flwor(clauses[at + 1 :], result)))
                        if isinstance(one, x.For)
                        else one
                        for at, one in enumerate(clauses)
                    )
                    return replace(node, clauses=tuple(mended))
            return node

        return rewrite(code)

    return module.rewritten(in_declaration)


def _single_items(code: x.Node) -> set[QName]:
    """The variables that hold one item, wherever in this code they are bound."""
    parameters = code.parameters if isinstance(code, q.Function) else ()
    typed = {one.name for one in parameters if one.type and one.type.occurrence in ("", "?")}
    others = {let.name for let in q.find(code, x.Let)} | {one.name for one in parameters} - typed
    return ({loop.name for loop in q.find(code, x.For)} | typed) - others | {q.generated("node")}


def _alternatives(expr: x.Expr) -> list[x.Expr]:
    """The parts that may be all that is left of it."""
    match expr:
        case x.If(_, then, otherwise):
            return [then, otherwise]
        case q.Switch(_, cases, default):
            return [*(case.result for case in cases), default]
        case x.Sequence(items) if not any(isinstance(one, q.Constructor | q.DirectElement) for one in items):
            return list(items)
        case x.Filter(inner) | x.Binary("!", inner) | x.TypeOp("treat as", inner) | q.Commented(_, inner):
            return [inner]
        case x.Call(name, [items, *_]) if name.uri == FN and name.local in _KEEP_ORDER:
            return [items]
    return []


def _may_nest(items: x.Expr, single: set[QName]) -> bool:
    """Whether the engine may know them to be in document order, with one inside another."""
    match items:
        case x.Step(axis):
            return axis not in _LEVEL_AXES
        case x.Path(left, right) | x.Binary("!", left, right):
            return _may_nest(left, single) or _may_nest(right, single)
        case x.Chain(_, operands):
            return not all(isinstance(one, x.Step) and one.axis == "child" for one in operands)
        case x.VarRef(name):
            return name not in single
        case x.Flwor():
            return True
        case x.Call(name) if name.uri not in (FN, XS):
            return not b.is_call(items, "opaque", RUNTIME)
    return any(_may_nest(one, single) for one in _alternatives(items))
