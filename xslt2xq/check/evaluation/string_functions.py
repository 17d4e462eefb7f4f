"""The string functions whose results can be known well enough to name a node or fill an attribute."""

from __future__ import annotations

from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check.bindings import is_open
from xslt2xq.check.evaluation.evaluating import Evaluating
from xslt2xq.check.evaluation.items import Env, Item, as_node
from xslt2xq.check.schema import Schema
from xslt2xq.xpath import nodes as x

_NAMELESS = ("document-node", "text", "comment")


def string_function(evaluator: Evaluating, call: x.Call, env: Env) -> s.Strings | None:
    def text(expr: x.Expr) -> s.Strings:
        return evaluator.first_string(evaluator.value(expr, env))

    function, (first, *rest) = call.name.local, call.args or (x.CONTEXT_ITEM,)
    match function:
        case "string":
            return text(first)
        case "concat":
            return s.concatenate(map(text, call.args))
        case "normalize-space":
            return s.normalize_space(text(first))
        case "upper-case" | "lower-case":
            return s.changed(text(first), str.upper if function == "upper-case" else str.lower)
        case "translate":
            old, new = map(text, rest)
            if old.shapes or new.shapes:
                return s.ANY
            return s.either(s.translate(text(first), a, b) for a in old.constants for b in new.constants)
        case "name" | "local-name" | "namespace-uri" | "generate-id":
            nodes = r.head(evaluator.value(first, env))
            names = [_name(evaluator.navigator.schema, function, item) for item in nodes.symbols]
            return s.either(names if nodes.least and names else [*names, s.NO_TEXT])
    return None


def _name(schema: Schema, function: str, item: Item) -> s.Strings:
    node = as_node(item)
    if node is None or function == "generate-id":
        return s.NCNAME if node else s.ANY
    declared = schema.types[node.type]
    if declared.kind in _NAMELESS:
        return s.NO_TEXT
    if function == "namespace-uri":
        uris = {node.name.uri} if node.name else declared.uris
        return s.constant(*uris) if uris and not any(map(is_open, uris)) else s.ANY
    if declared.name and function == "name" and declared.has_free_prefix:
        return s.either((s.constant(declared.local), s.NAME))
    if declared.name:
        return s.constant(declared.name if function == "name" else declared.local)
    if node.name and (function == "local-name" or not node.name.uri):
        return s.constant(node.name.local)
    if declared.kind == "namespace-node":
        return s.either((s.NCNAME, s.NO_TEXT))
    return s.NAME if function == "name" else s.NCNAME
