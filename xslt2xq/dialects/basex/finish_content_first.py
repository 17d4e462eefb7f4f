"""Finish an element's content before its constructor starts, where a default namespace may be bound inside.

element a { attribute k { 1 }, local:copy($node) }
->   element a { rt:opaque((attribute k { 1 }, local:copy($node))) }

Once a constructor has taken an attribute, BaseX 9 holds the default namespace to be "" until that
constructor ends, and refuses a namespace node for any other with XQDY0102.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery import runtime
from xslt2xq.xquery.dependencies import Dependencies, variable_key


def finish_content_first(module: q.Module) -> q.Module:
    def binds(node: x.Node) -> bool:
        if isinstance(node, q.Constructor):
            name = node.computed_name
            return node.kind == "namespace" and not (isinstance(name, x.Literal) and name.value)
        if isinstance(node, x.Call) and node.name.uri == RUNTIME:
            helper = node.name.local, len(node.args)
            makers = "copy-namespaces", "bindings-except", "namespaces"
            return any(runtime.calls(helper, maker, module.runtime) for maker in makers)
        return False

    declared = {variable_key(one.name): one for one in module.variables} | {
        f.name: f for f in module.functions
    }
    binding = [key for key, one in declared.items() if any(map(binds, x.walk(one)))]
    if not binding and not (module.body and any(map(binds, x.walk(module.body)))):
        return module
    reaching = Dependencies(module.variables, module.functions).reaching(binding)

    def may_bind(content: x.Expr) -> bool:
        return any(
            binds(node)
            or isinstance(node, x.DynamicCall)
            or (isinstance(node, x.Call) and node.name in reaching)
            or (
                isinstance(node, x.VarRef)
                and (variable_key(node.name) in reaching or _is_local(node, declared))
            )
            for node in x.walk(content)
        )

    def rewrite(node: Any) -> Any:
        node = x.map_children(node, rewrite)
        if (
            isinstance(node, q.DirectElement)
            and (parts := _after_attributes(node))
            and may_bind(b.sequence(parts))
        ):
            node = _computed(node)
        is_element = isinstance(node, q.Constructor) and node.kind == "element"
        if is_element and node.gets_attributes and may_bind(_later(node.content)):
            return replace(node, content=b.rt("opaque", node.content))
        return node

    return module.rewritten(rewrite)


def _is_local(reference: x.VarRef, declared: dict[str, Any]) -> bool:
    """The optimiser may put a local variable's value in its place."""
    return not q.is_generated(reference.name) and variable_key(reference.name) not in declared


def _later(content: x.Expr) -> x.Expr:
    """What runs after the constructor may have taken an attribute."""
    parts = list(content.items if isinstance(content, x.Sequence) else (content,))
    while parts and _is_no_attribute(parts[0]):
        del parts[0]
    return b.sequence(parts)


def _is_no_attribute(expr: x.Expr) -> bool:
    if isinstance(expr, q.Constructor):
        return expr.kind != "attribute"
    return isinstance(expr, q.DirectElement | q.Characters) or b.is_call(expr, "copy-namespaces", RUNTIME)


def _after_attributes(element: q.DirectElement) -> tuple[x.Expr, ...]:
    if element.attributes:
        return element.content
    return (_later(b.sequence(element.content)),) if element.gets_attributes else ()


def _computed(element: q.DirectElement) -> q.Constructor:
    """This dialect's direct constructors declare no namespace that they do not use."""

    def value(parts: tuple[x.Expr, ...]) -> x.Expr:
        pieces = [x.Literal(part.text) if isinstance(part, q.Characters) else part for part in parts]
        return b.fn("concat", *pieces) if len(pieces) > 1 else b.sequence(pieces)

    content: list[x.Expr] = [
        q.Constructor("attribute", value(one.parts), one.name) for one in element.attributes
    ]
    for part in element.content:
        if isinstance(part, q.Characters):
            content.append(b.text(part.text))
        else:
            # Values in braces of their own get no space between them, which an empty text node keeps so.
            follows_value = content and not isinstance(content[-1], q.Constructor | q.DirectElement)
            is_node = isinstance(part, q.Constructor | q.DirectElement)
            content += [b.text(""), part] if follows_value and not is_node else [part]
    return q.Constructor("element", b.sequence(content), element.name)
