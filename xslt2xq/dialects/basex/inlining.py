"""Which functions BaseX may put in the place of their calls, where its rewrites then reach into them."""

from __future__ import annotations

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import nodes as q


def inlinable_functions(module: q.Module) -> dict[tuple[QName, int], q.Function]:
    """By name and arity. It never inlines a function that calls itself."""
    return {
        (function.name, len(function.parameters)): function
        for function in module.functions
        if not any(
            call.name == function.name and len(call.args) == len(function.parameters)
            for call in q.find(function, x.Call)
        )
    }
