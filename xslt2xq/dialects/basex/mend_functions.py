"""Call the standard functions in which BaseX departs from the specification so that it does not show.

xml-to-json($data)   ->   rt:xml-to-json($data, map {})
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.dialects.basex.collations import mend_collations
from xslt2xq.dialects.basex.date_time_stamps import mend_date_time_stamps
from xslt2xq.dialects.basex.regexes import FLAGS_AT, engine_regex
from xslt2xq.dialects.basex.replace_functions import replace_function
from xslt2xq.dialects.basex.serialization import mend_serialize, mend_serialize_function
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q


def mend_functions(module: q.Module) -> q.Module:
    return module.rewritten(_rewrite)


def _rewrite(node: Any) -> Any:
    if isinstance(node, x.FunctionRef) and node.name.uri == FN and node.arity:
        names = [q.generated("argument", f"mended {at}") for at in range(node.arity)]
        if (call := _rewrite(plain := b.call(node.name, *names))) != plain:
            return b.function(names, call)
    node = mend_date_time_stamps(x.map_children(node, _rewrite))
    if replaced := (isinstance(node, x.Call) and replace_function(node)) or mend_collations(node):
        return replaced
    if mended := mend_serialize_function(node):
        return mended
    if not isinstance(node, x.Call) or node.name.uri not in (FN, RUNTIME) or node.is_partial:
        return node
    name, args = node.name.local, node.args
    if name in FLAGS_AT and len(args) > 1:
        flags = args[FLAGS_AT[name]] if len(args) > FLAGS_AT[name] else b.expr("")
        regex = engine_regex(args[1], flags)
        may_end = not isinstance(args[1], x.Literal) or "$" in args[1].value
        text = b.rt("checked-end", args[0], regex, flags) if may_end else args[0]
        if b.is_call(node, "tokenize") and _may_split_at_spaces(text, regex):
            if isinstance(regex, x.Literal):
                return replace(node, args=(text, b.expr("[ ]")))
            return replace(b.rt("engine-tokenize", text, regex, flags), origin=node.origin)
        return replace(node, args=(text, regex, *args[2:]))
    if b.is_call(node, "serialize"):
        return mend_serialize(node)
    if b.is_call(node, "xml-to-json"):
        return replace(b.rt(name, args[0], args[1] if len(args) > 1 else x.Map()), origin=node.origin)
    return node


def _may_split_at_spaces(text: x.Expr, regex: x.Expr) -> bool:
    """Given a single space for a pattern, it normalizes the text first, from version 11 on."""
    if isinstance(regex, x.Literal):
        return regex.value == " " and not b.is_call(text, "normalize-space")
    return True
