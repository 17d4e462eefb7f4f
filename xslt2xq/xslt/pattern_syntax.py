"""Which expressions are patterns (XSLT 3.0, section 5.5.2)."""

from __future__ import annotations

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN

_AXES = frozenset({"child", "descendant", "attribute", "self", "descendant-or-self", "namespace"})
_FUNCTIONS = frozenset(f"{{{FN}}}{name}" for name in ("doc", "id", "element-with-id", "key", "root"))


def unfiltered(expr: x.Expr) -> x.Expr:
    while isinstance(expr, x.Filter):
        expr = expr.base
    return expr


def pattern_fault(expr: x.Expr) -> str | None:
    """Why the expression is not a pattern, or None if it is one."""
    return None if unfiltered(expr) is x.CONTEXT_ITEM else _fault(expr, first=True)


def _fault(expr: x.Expr, *, first: bool) -> str | None:
    match unfiltered(expr):
        case x.Step() as step:
            return None if step.axis in _AXES else f"it uses the {step.axis} axis outside a predicate"
        case x.Chain("|", operands):
            return next(filter(None, (_fault(operand, first=True) for operand in operands)), None)
        case x.Binary("intersect" | "except", left, right):
            return _fault(left, first=True) or _fault(right, first=True)
        case x.Sequence([inner]):
            return _fault(inner, first=True)
        case x.Path(left, right):
            return _fault(left, first=first) or _fault(right, first=False)
        case x.Symbol("/") if expr is x.ROOT:
            return None
        case x.VarRef() if first:
            return None
        case x.Call(name, args) if first and name in _FUNCTIONS:
            plain = all(isinstance(arg, x.Literal | x.VarRef) for arg in args)
            if name.local == "root" and args:
                return "root() takes no argument here"
            return None if plain else f"the arguments of {name.local}() must be literals or variables"
    return "outside its predicates, a pattern is a path or a union of paths"
