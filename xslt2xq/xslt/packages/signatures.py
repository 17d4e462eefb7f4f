"""Whether an overriding component can stand in for its original (section 3.5.3.3)."""

from __future__ import annotations

from collections.abc import Iterator

from xslt2xq.xpath import nodes as x
from xslt2xq.xslt import ast
from xslt2xq.xslt.elements import BOOLEANS, Element
from xslt2xq.xslt.packages.components import Component, Symbol

_ITEM = x.SequenceType(x.FunctionTest("item"))
_ITEMS = _ITEM._replace(occurrence="*")


def declaration(sheet: ast.Stylesheet, symbol: Symbol) -> ast.Unit | None:
    if symbol.arity is not None:
        return sheet.functions.get((symbol.name, symbol.arity))
    if symbol.kind == "template":
        return sheet.named_templates.get(symbol.name)
    if symbol.kind == "variable":
        return sheet.variables.get(symbol.name)
    return sheet.attribute_sets.get(symbol.name) if symbol.kind == "attribute-set" else None


def check_signature(component: Component, new: ast.Unit | None, old: ast.Unit | None) -> None:
    original = component.original
    assert original
    assert component.element
    assert original.element
    for difference in (*_in_attributes(component.element, original.element), *_in_signatures(new, old)):
        message = f"{component.symbol} cannot override its original: {difference}"
        raise component.site.error("XTSE3070", message, f"the original is at {original.site.location}")


def _in_attributes(new: Element, old: Element) -> Iterator[str]:
    def each_time(element: Element) -> object:
        return BOOLEANS.get(element.token("new-each-time") or "yes")

    if old.xsl == "attribute-set" and old.flag("streamable") and not new.flag("streamable"):
        yield "it is not streamable"
    if each_time(new) != each_time(old):
        yield "new-each-time differs"
    if (old.token("streamability") or "unclassified") not in ("unclassified", new.token("streamability")):
        yield "streamability differs"


def _in_signatures(new: ast.Unit | None, old: ast.Unit | None) -> Iterator[str]:
    if not _identical(getattr(new, "type", None), getattr(old, "type", None)):
        yield "the declared types differ"
    if isinstance(new, ast.Function) and isinstance(old, ast.Function):
        for mine, theirs in zip(new.params, old.params, strict=True):
            if not _identical(mine.type, theirs.type):
                yield f"the type of ${mine.name.lexical} differs"
    elif isinstance(new, ast.Template) and isinstance(old, ast.Template):
        yield from _in_templates(new, old)


def _in_templates(new: ast.Template, old: ast.Template) -> Iterator[str]:
    added = {param.name: param for param in new.params}
    for theirs in old.params:
        mine, name = added.pop(theirs.name, None), f"${theirs.name.lexical}"
        if mine is None:
            yield from [f"it lacks the parameter {name}"] * (not theirs.tunnel)
        elif mine.tunnel != theirs.tunnel:
            yield f"only one of them has {name} as a tunnel parameter"
        elif not _identical(mine.type, theirs.type):
            yield f"the type of {name} differs"
        elif mine.required != theirs.required and not mine.tunnel:
            yield f"only one of them requires {name}"
    yield from (
        f"it requires the new parameter ${one.name.lexical}" for one in added.values() if one.required
    )
    (type, use), (old_type, old_use) = (one.context_item or ast.ContextItem() for one in (new, old))
    if use != old_use or not _identical(type or _ITEM, old_type or _ITEM):
        yield "their xsl:context-item differs"


def _identical(one: x.SequenceType | None, other: x.SequenceType | None) -> bool:
    return _plain(one or _ITEMS) == _plain(other or _ITEMS)


def _plain(type: object) -> object:
    """Without what only spells a type."""
    if isinstance(type, x.NodeTest):
        return type.kind, type.uri, type.local, type.annotation, _plain(type.content)
    return tuple(map(_plain, type)) if isinstance(type, tuple) else type
