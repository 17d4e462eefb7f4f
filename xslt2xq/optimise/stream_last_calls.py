"""Keep a call that makes nodes from being a tail call, whose result an engine may build and then copy.

declare function local:para($node) { local:block($node) };   ->   ... { local:block($node), rt:nothing() };

Any other call writes straight into its parent. Recursion keeps its tail calls, since it needs no stack then.
"""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.codegen.builder import Translated
from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import branches, last_calls
from xslt2xq.xquery.dependencies import closure, cycles

_NODE = ""


def stream_last_calls(stage: Translated) -> Translated | None:
    if not stage.facts.dialect.copies_tail_calls:
        return None
    last = {function.name: list(last_calls(function.body)) for function in stage.functions}
    edges = {name: [callee for callee, _ in found if callee in last] for name, found in last.items()}
    recursive = {name for group in cycles(edges) for name in group}
    builders = _builders(stage.functions)

    def streamed(function: q.Function) -> q.Function:
        copies = any(callee in builders and not behind for callee, behind in last[function.name])
        if not copies or function.name in recursive:
            return function
        return replace(function, body=b.sequence([function.body, b.rt("nothing")]))

    return replace(stage, functions=tuple(map(streamed, stage.functions)))


def _builders(functions: tuple[q.Function, ...]) -> set[str]:
    """The functions whose result can be a node that they, or those that they call, have made."""
    users: dict[str, list[str]] = {_NODE: [], **{function.name: [] for function in functions}}
    for function in functions:
        pending = [function.body]
        while pending:
            match node := pending.pop():
                case q.DirectElement() | q.Constructor():
                    users[_NODE].append(function.name)
                case x.Call(name) | q.Invoke(x.Call(name)) if name in users:
                    users[name].append(function.name)
                case x.Sequence(items):
                    pending += items
                case _:
                    pending += [node.result] if isinstance(node, x.Flwor) else branches(node)
    return closure([_NODE], users)
