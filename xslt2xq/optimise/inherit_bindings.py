"""Declare a namespace that no name uses just once, where each element that repeats it is sure to inherit it.

<html xmlns:fo="...">{ local:row() }</html>, <tr xmlns:fo="..."/>   ->   <html xmlns:fo="...">..., <tr/>
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from xslt2xq.analysis.outer_rule import outer_rule
from xslt2xq.codegen.builder import Translated
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.branches import outcomes
from xslt2xq.xquery.dependencies import mentions

_Bindings = frozenset[tuple[str, str]]
_NONE = _Bindings()
_REPAIRS = (
    "content attributes-once carried-last children as-strays content-with-strays without-strays".split()
)
_WORTH_A_TEST = 8


def inherit_bindings(stage: Translated) -> Translated | None:
    facts = stage.facts
    if not facts.dialect.scopes_direct_namespaces or stage.uses.disinheriting:
        return None
    if not stage.uses.spare_bindings:
        return None
    usual = _dropped(stage, _inherited(stage, _NONE))
    return _below_the_outer_rule(stage, usual) or usual


def _below_the_outer_rule(stage: Translated, usual: Translated) -> Translated | None:
    """With another root element, nothing declares the bindings, so the whole result inherits them.

    An element of xsl:element then has one more than it would, as section 16.1 of XSLT 1.0 allows.
    """
    found = outer_rule(stage.facts.program) if stage.facts.program.semantics.fragments else None
    if not found or not isinstance(result := stage.result, q.Constructor) or result.kind != "document":
        return None
    template, step = found
    names = [name for name, (one, _) in stage.uses.rules.items() if one is template]
    function = next((one for one in stage.functions if one.name in names), None)
    match function and outcomes(function.body):
        case [q.DirectElement() as outer] if function and not outer.rebinds:
            used = outer.name, *(one.name for one in outer.attributes)
            bindings = _inside(_NONE, dict(outer.namespaces), used)
        case _:
            return None
    changed = _dropped(stage, _inherited(stage, bindings, function.name))
    if _declarations(usual) - _declarations(changed) < _WORTH_A_TEST:
        return None
    around = q.DirectElement(QName("", "result"), tuple(sorted(bindings)), (), (result.content,))
    others = x.Filter(b.union(x.Step("child", x.NodeTest(kind)) for kind in ("element", "text")), b.expr(2))
    is_alone = b.all_of([b.path(stage.input, step), b.not_(b.path(stage.input, others))])
    content = x.If(is_alone, result.content, x.Path(around, x.CHILDREN))
    return replace(changed, result=replace(result, content=content))


def _declarations(stage: Translated) -> int:
    return sum(
        len(one.namespaces) for function in stage.functions for one in q.find(function, q.DirectElement)
    )


def _dropped(stage: Translated, inherited: Mapping[QName, _Bindings]) -> Translated:
    def rewritten(function: q.Function) -> q.Function:
        spare = function.name in stage.uses.spare_bindings
        return (
            replace(function, body=_without(function.body, inherited.get(function.name, _NONE)))
            if spare
            else function
        )

    return replace(stage, functions=tuple(map(rewritten, stage.functions)))


def _inherited(
    stage: Translated, at_the_top: _Bindings, outermost: QName | None = None
) -> dict[QName, _Bindings]:
    """For each function: the bindings that all the elements have into which its result can go."""
    functions = {function.name: function for function in stage.functions}
    found: dict[QName, _Bindings] = {}
    pending: dict[QName, None] = {}

    def offer(name: Any, around: _Bindings) -> None:
        if name in functions and found.get(name) != (common := around & found.get(name, around)):
            found[name], pending[name] = common, None

    def elsewhere(node: x.Node) -> Any:
        for name in mentions(node):
            offer(name, _NONE)
        return node

    def visit(node: Any, around: _Bindings) -> Any:
        call = node.callee if isinstance(node, q.Invoke) else node
        if isinstance(call, x.Call) and call.name in functions:
            offer(call.name, around)
            for part in (*call.args, *getattr(node, "context", ())):
                elsewhere(part)
            return node
        return _map_content(node, around, visit, elsewhere)

    for variable in stage.variables:
        elsewhere(variable)
    offer(outermost, _NONE)
    visit(stage.result, at_the_top)
    while pending:
        name, _ = pending.popitem()
        if found[name] or any(one.namespaces for one in q.find(functions[name], q.DirectElement)):
            visit(functions[name].body, found[name])
        else:  # as for most, it has no binding to pass on
            elsewhere(functions[name])
    return found


def _without(node: Any, around: _Bindings) -> Any:
    if isinstance(node, q.DirectElement) and not _holds_only_content(node):
        return node  # a constructor inside it goes into another tree, and so needs the binding from here
    changed = _map_content(node, around, _without, lambda other: other)
    if not isinstance(changed, q.DirectElement) or changed.rebinds or around.isdisjoint(changed.namespaces):
        return changed
    return replace(changed, namespaces=tuple(one for one in changed.namespaces if one not in around))


def _holds_only_content(element: q.DirectElement) -> bool:
    others: list[x.Node] = []

    def other(node: Any) -> Any:
        others.append(node)
        return node

    def content(node: Any, around: _Bindings) -> Any:
        return _map_content(node, around, content, other)

    content(element, _NONE)
    return not any(isinstance(inner, q.DirectElement) for one in others for inner in x.walk(one))


def _inside(around: _Bindings, declared: Mapping[str, str], names: Iterable[QName]) -> _Bindings:
    """The prefix of a name may come from the prolog, and then a direct child does not get it."""
    used = {name.prefix: name.uri for name in names}
    kept = ((prefix, uri) for prefix, uri in around if ({**declared} | used).get(prefix, uri) == uri)
    return _Bindings((*kept, *(one for one in declared.items() if one[0] and one[0] not in used)))


def _map_content(
    node: Any, around: _Bindings, content: Callable[[Any, _Bindings], Any], other: Callable[[Any], Any]
) -> Any:
    """Change the parts that go into the same element as the node or into the node, and the other parts."""
    parts: tuple[x.Node, ...] = ()
    match node:
        case q.DirectElement(name, namespaces, attributes, parts):
            sure = _NONE if node.rebinds else around
            around = _inside(sure, dict(namespaces), (name, *(one.name for one in attributes)))
        case q.Constructor("element", inner, QName() as name):
            parts, around = (inner,), _inside(around, {}, [name])
        case q.Constructor("document", inner):
            parts = (inner,)
        case x.Sequence(parts):
            pass
        case x.If(_, then, otherwise):
            parts = (then, otherwise)
        case q.Switch(_, cases, default):
            parts = (*cases, default)
        case x.Flwor(_, inner) | q.Commented(_, inner) | q.Case(inner):
            parts = (inner,)
        case x.Call(name, args) if name.uri == RUNTIME and name.local in _REPAIRS:
            parts = args
        case _:
            return other(node)
    places = set(map(id, parts))
    return x.map_children(node, lambda child: content(child, around) if id(child) in places else other(child))
