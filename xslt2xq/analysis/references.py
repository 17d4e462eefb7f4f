"""What an expression refers to, and how it depends on its focus."""

from __future__ import annotations

from typing import NamedTuple

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName


class References(NamedTuple):
    variables: tuple[x.VarRef, ...]
    """Those that the expression does not bind itself."""
    calls: tuple[x.Call | x.FunctionRef, ...]
    axes: frozenset[str]

    def calls_function(self, *names: str) -> bool:
        return any(call.name.local in names and call.name.uri == FN for call in self.calls)


class ReferenceCache:
    """The parser shares the tree of equal expressions, so most are looked at once."""

    def __init__(self) -> None:
        self._found: dict[int, tuple[x.Expr, References]] = {}

    def __call__(self, tree: x.Expr) -> References:
        if (known := self._found.get(id(tree))) is None:
            variables: list[x.VarRef] = []
            calls: list[x.Call | x.FunctionRef] = []
            axes: set[str] = set()
            _scan(tree, frozenset(), variables, calls, axes)
            known = self._found[id(tree)] = tree, References(tuple(variables), tuple(calls), frozenset(axes))
        return known[1]


def _scan(
    node: x.Node,
    bound: frozenset[QName],
    variables: list[x.VarRef],
    calls: list[x.Call | x.FunctionRef],
    axes: set[str],
) -> None:
    if type(node) is x.VarRef:
        if node.name not in bound:
            variables.append(node)
        return
    if type(node) is x.Call or type(node) is x.FunctionRef:
        calls.append(node)
    elif type(node) is x.Step:
        axes.add(node.axis)
    elif type(node) is x.InlineFunction:
        bound |= {parameter.name for parameter in node.parameters}
    for child in x.children(node):
        _scan(child, bound, variables, calls, axes)
        if type(child) is x.For or type(child) is x.Let:
            bound |= {child.name}


def arity(call: x.Call | x.FunctionRef) -> int:
    return len(call.args) if isinstance(call, x.Call) else call.arity


_FOCUSED = ("position", "last", "function-lookup")


def uses_position(node: x.Node) -> bool:
    """Whether the expression asks for the position or size of its own focus."""
    match node:
        case x.Call(name) | x.FunctionRef(name) if name.uri == FN and name.local in _FOCUSED:
            return True
        case x.Path(left, _) | x.Filter(left, _) | x.Binary("!", left, _):
            return uses_position(left)
        case x.Step() | x.InlineFunction():
            return False
    return any(map(uses_position, x.children(node)))
