"""The type of an EXSLT function, which declares none."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from xslt2xq.analysis import types as t
from xslt2xq.analysis.inference import Env
from xslt2xq.xslt import ast, traversal

_Typer = Callable[[ast.Variable, Env], t.Type]


def result_of(function: ast.Function, env: Env, unknown: t.Type, typer: _Typer) -> t.Type:
    for param in function.params:
        env = env.bind(param.name, unknown)
    # Without a func:result, the value is the empty string.
    return t.join_all([t.Type(t.STRING), *_results(function.body, env, unknown, typer)])


def _results(body: ast.Body, env: Env, unknown: t.Type, typer: _Typer) -> Iterator[t.Type]:
    for node in body:
        match node:
            case ast.Variable():
                env = env.bind(node.name, typer(node, env))
            case ast.FunctionResult(value=value):
                yield typer(value, env).portable
            case ast.Choose(branches=branches, otherwise=otherwise):
                for inner in (*(inner for _, inner in branches), otherwise):
                    yield from _results(inner, env, unknown, typer)
            case _ if any(isinstance(inner, ast.FunctionResult) for inner in traversal.walk(node)):
                yield unknown
