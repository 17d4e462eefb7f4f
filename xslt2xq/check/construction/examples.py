"""Small valid inputs that show how a selection can come out empty."""

from __future__ import annotations

from xslt2xq.check import regex as r
from xslt2xq.check.datatypes import Datatype, accepts
from xslt2xq.check.evaluation.items import Node
from xslt2xq.check.evaluation.navigation import Navigator
from xslt2xq.check.schema import Schema
from xslt2xq.check.values import values_of
from xslt2xq.check.vocabulary.model import Attribute

_DEEPEST, _LONGEST = 3, 120


def empty_instance(navigator: Navigator, node: Node) -> str | None:
    """The shortest element of which all that is known of the node is true."""
    declared = navigator.schema.types[node.type]
    if declared.kind != "element" or not declared.element:
        return None
    content = navigator.content(node.type, node.has, node.lacks)
    text = _markup(navigator.schema, node.type, r.shortest(content), _DEEPEST)
    return text if len(text) <= _LONGEST else None


def _markup(schema: Schema, type: int, children: tuple[int, ...], depth: int) -> str:
    element = schema.types[type].element
    if element is None or not element.name or not depth:
        return "..."
    required = (attribute for attribute in element.attributes.values() if attribute.required)
    tag = element.name + "".join(f' {attribute.name}="{_sample(attribute)}"' for attribute in required)
    inside = "".join(
        _markup(schema, child, r.shortest(schema.content.get(child, r.EMPTY)), depth - 1)
        for child in children
    )
    inside = _value(element.value, "") if element.value else inside
    return f"<{tag}>{inside}</{element.name}>" if inside else f"<{tag}/>"


def _sample(attribute: Attribute) -> str:
    return attribute.allowed[0] if attribute.allowed else _value(attribute.type, "x")


def _value(type: Datatype, first: str) -> str:
    tried = (first, *sorted(values_of(type, True).constants), "x", "1")
    return next((text for text in tried if accepts(type, text)), "...")
