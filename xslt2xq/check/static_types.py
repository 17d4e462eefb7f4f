"""The compiler's own idea of an expression's type, for the expressions that the check does not follow."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.analysis.inference import Env, infer
from xslt2xq.analysis.program import Program
from xslt2xq.xpath import nodes as x


class StaticTypes:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._found: dict[tuple[int, bool], tuple[x.Expr, t.Type]] = {}

    def __call__(self, expr: x.Expr, xpath1: bool) -> t.Type:
        """Whatever the focus and the variables may be."""
        key, program = (id(expr), xpath1), self._program
        if key not in self._found:
            variables = {found.name: program.unknown for found in program.scopes.references(expr).variables}
            self._found[key] = expr, infer(expr, Env(program, variables, t.ANY, t.ANY).versioned(xpath1))
        return self._found[key][1]
