"""Work out a global variable only when it is read, if it can fail or write a message.

declare variable $label := f:label($menu);   ->   declare %basex:lazy variable $label := f:label($menu);

The others stay eager, since BaseX optimises with their values, and finds the database's indexes through them.
"""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, RUNTIME, QName, is_ncname
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_HARMLESS_NODES = (x.Literal, x.Symbol, x.Step, x.Path, x.Sequence, x.Map, x.Entry, q.Characters)
_HARMLESS_CALLS = frozenset(
    {QName(FN, name) for name in ("true", "false", "count", "exists", "empty", "root")}
    | {QName(RUNTIME, name) for name in ("unset", "fragment", "common-namespaces")}
)


def defer_variables(module: q.Module) -> q.Module:
    eager: set[QName] = set()
    waiting = [variable for variable in module.variables if variable.value]
    while ready := {variable.name for variable in waiting if _is_harmless(variable, eager)}:
        eager |= ready
        waiting = [variable for variable in waiting if variable.name not in eager]
    if waiting:
        eager |= _read_in_try(module)
    variables = (v if v.name in eager or not v.value else _deferred(v) for v in module.variables)
    return replace(module, variables=tuple(variables))


def _read_in_try(module: q.Module) -> set[QName]:
    """xsl:try must not catch a global's error, and from version 11 on BaseX would catch a lazy one's."""
    tries = (
        node
        for part in (*module.variables, *module.functions, module.body or x.EMPTY)
        for node in x.walk(part)
        if isinstance(node, q.Try) and not _guards_a_message_or_pattern(node)
    )
    return {inner.name for node in tries for inner in x.walk(node.body) if isinstance(inner, x.VarRef)}


def _guards_a_message_or_pattern(node: q.Try) -> bool:
    handler = node.catches[0].result
    return (
        b.is_call(handler, "no-match", RUNTIME)
        or b.is_call(node.body, "message-text", RUNTIME)
        or (isinstance(node.body, q.Constructor) and node.body.kind == "document" and b.is_empty(handler))
    )


def _is_harmless(variable: q.Variable, eager: set[QName]) -> bool:
    assert variable.value
    if _may_fail_its_type(variable):
        return False
    # Without a context item, the source's own variable is one that catches the error.
    value = variable.value.body if isinstance(variable.value, q.Try) else variable.value
    return all(
        isinstance(node, _HARMLESS_NODES)
        or (isinstance(node, x.VarRef) and node.name in eager)
        or (isinstance(node, x.Call) and (node.name in _HARMLESS_CALLS or _is_a_name(node)))
        or (isinstance(node, q.Constructor) and node.kind == "text")
        for node in x.walk(value)
    )


def _is_a_name(call: x.Call) -> bool:
    """As in the tables that look rules up by name."""
    match call:
        case x.Call(_, [x.Literal(uri), x.Literal(name)]) if b.is_call(call, "QName"):
            return is_ncname(name) or (bool(uri) and all(map(is_ncname, name.split(":", 1))))
    return False


def _may_fail_its_type(variable: q.Variable) -> bool:
    """Any other default has been converted already."""
    return variable.type is not None and variable.type.occurrence in ("", "+") and variable.value == x.EMPTY


def _deferred(variable: q.Variable) -> q.Variable:
    # A constant is checked against the type at once, even in a lazy variable.
    value = b.rt("opaque", x.EMPTY) if _may_fail_its_type(variable) else variable.value
    return replace(variable, value=value, annotation="basex:lazy")
