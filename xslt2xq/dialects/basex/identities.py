"""Let a caller say which attributes a DTD declares as IDs and references, since BaseX keeps no such types.

rt:id($ids, $node)   ->   rt:id($ids, $node, $rt:identities)
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

IDENTITIES = QName(RUNTIME, "identities", "rt")
"""An external string, such as "term/@name=ID ref/@to=IDREF"."""
SOURCE_URI = QName(RUNTIME, "source-uri", "rt")
"""The URI of a source that the caller has parsed from text."""


def with_identities(call: x.Call) -> x.Call:
    helper = "idref" if call.name.local == "idref" else "id"
    return replace(b.rt(helper, *call.args, IDENTITIES), origin=call.origin)


def declare_identities(module: q.Module) -> q.Module:
    parts: list[Any] = [*module.variables, *module.functions, module.body or x.EMPTY]
    used = {n.name for part in parts for n in x.walk(part) if type(n) is x.VarRef}
    variables = (
        q.Variable(name, b.expr(""), parameter=name) for name in (IDENTITIES, SOURCE_URI) if name in used
    )
    return replace(module, variables=(*variables, *module.variables))
