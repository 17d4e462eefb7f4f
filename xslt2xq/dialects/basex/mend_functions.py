"""Call the standard functions in which BaseX 9 departs from the specification so that it does not show.

xml-to-json($data)   ->   xml-to-json($data, map { "indent": false() })
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.dialects.basex.serialization import mend_serialize, mend_serialize_function
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_FLAGS_AT = {"matches": 2, "tokenize": 2, "analyze-string": 2, "replace": 3}
_UNINDENTED = b.mapping({"indent": False})


def mend_functions(module: q.Module) -> q.Module:
    return module.rewritten(_rewrite)


def _rewrite(node: Any) -> Any:
    node = x.map_children(node, _rewrite)
    if mended := mend_serialize_function(node):
        return mended
    if not isinstance(node, x.Call) or node.name.uri not in (FN, RUNTIME) or x.PLACEHOLDER in node.args:
        return node
    name, args = node.name.local, node.args
    if (
        name in _FLAGS_AT
        and len(args) > 1
        and not (isinstance(args[1], x.Literal) and "-]" not in args[1].value)
    ):
        # The flags are evaluated twice, which is harmless.
        regex = b.rt("engine-regex", args[1], args[_FLAGS_AT[name]] if len(args) > _FLAGS_AT[name] else "")
        return replace(node, args=(args[0], regex, *args[2:]))
    if b.is_call(node, "serialize"):
        return mend_serialize(node)
    if b.is_call(node, "xml-to-json"):
        options = b.on_map("merge", b.sequence([args[1], _UNINDENTED])) if len(args) > 1 else _UNINDENTED
        return replace(node, args=(args[0], options))
    return node
