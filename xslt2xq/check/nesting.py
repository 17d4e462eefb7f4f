"""Write a path that serves as a test as one step: `a/b/c` is true just when `a[b[c]]` is."""

from __future__ import annotations

from xslt2xq.xpath import nodes as x


def nested(test: x.Expr) -> x.Expr:
    """Any other expression stays as it is."""
    return _as_step(test, ()) or test


def _as_step(path: x.Expr, rest: tuple[x.Expr, ...]) -> x.Step | None:
    match path:
        case x.Step(axis, test, predicates):
            return x.Step(axis, test, predicates + rest)
        case x.Path(left, x.Step() as last) if step := _as_step(last, rest):
            return step if left == x.CONTEXT_ITEM else _as_step(left, (step,))
    return None
