"""Put what is tried into a function of its own, if it has a loop.

try { [for $a in $b return f($a, g($c))] }   ->   try { function() { [for $a in $b return f($a, g($c))] }() }

Saxon lifts `g($c)` out of the loop, and no error of that loop is caught any more.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import ERR, RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q


def keep_loops_in_try(module: q.Module) -> q.Module:
    return module.rewritten(lambda one: _kept(one) if _has_try(one) else one)


def _has_try(declaration: Any) -> bool:
    return isinstance(declaration, q.Function) and bool(q.find(declaration, q.Try))


def _kept(node: Any, in_catch: bool = False) -> Any:
    """Only where there is no focus, which a function would lose."""
    match node:
        case x.Path() | x.Filter() | x.Step() | x.Binary("!"):
            return node
        case q.Try(body) if _is_worth_it(node) and not (in_catch and _reads_error(body)):
            node = replace(node, body=x.DynamicCall(b.function([], body), ()))
    return x.map_children(node, lambda child: _kept(child, in_catch or isinstance(node, q.Catch)))


def _is_worth_it(attempt: q.Try) -> bool:
    """The test of a pattern runs on every node, and is left as it is."""
    return not b.is_call(attempt.catches[0].result, "no-match", RUNTIME) and any(
        isinstance(node, x.For | x.Filter)
        or (isinstance(node, x.Step) and node.predicates)
        or (isinstance(node, x.Path) and not isinstance(node.right, x.Step))
        or (isinstance(node, x.Binary) and node.op == "!")
        for node in x.walk(attempt.body)
    )


def _reads_error(body: x.Expr) -> bool:
    """Saxon does not pass the variables of a catch clause into a function."""
    return any(isinstance(node, x.VarRef) and node.name.uri == ERR for node in x.walk(body))
