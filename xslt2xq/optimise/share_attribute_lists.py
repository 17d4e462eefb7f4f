"""Where many elements start with the same attributes, which need a repair, one function makes them.

rt:attributes-once((local:id($node), local:style($node, "wide"))), and so on in other places
->   local:id-and-style-attributes($node, "wide")
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from xslt2xq.codegen import implicit
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.declared import changed, roots_of
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, RUNTIME, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xquery.places import Change, Place, place_of

_REPAIR = QName(RUNTIME, "attributes-once")
_FEWEST_USES, _MOST_PARAMETERS = 4, 2
_GAP = x.VarRef(q.generated("gap"))
_Uses = dict[Place, list[x.Expr]]
"""Each place, with what it has in the gaps."""


def share_attribute_lists(stage: Translated) -> Translated | None:
    roots = roots_of(stage)
    outlines: dict[tuple[x.Expr, tuple[str, ...]], _Uses] = defaultdict(dict)
    for place in _lists(roots):
        gaps: list[x.Expr] = []
        # Two names are equal whatever their prefixes.
        prefixes = tuple(one.name.prefix for one in q.find(place.node, q.Constructor) if one.name)
        outlines[_outline(place.node, place, gaps), prefixes][place] = gaps
    changes: dict[Place, Change] = {}
    functions = [
        function
        for (outline, _), uses in outlines.items()
        if len(uses) >= _FEWEST_USES and (function := _shared(outline, uses, stage, changes))
    ]
    if not functions:
        return None
    stage = changed(stage, roots, changes)
    return replace(stage, functions=(*stage.functions, *functions))


def _lists(roots: list[Place]) -> Iterator[Place]:
    for root in roots:
        for trail in root.trails(x.Call) if _REPAIR in q.inventory(root.node).mentions else ():
            call = trail[0]
            if call.name == _REPAIR and isinstance(call.args[0], x.Sequence) and _is_flat(call.args[0]):
                yield place_of(trail)


def _is_flat(content: x.Expr) -> bool:
    """Without variables of its own, and without a repair inside, which might be shared too."""
    binders = x.Flwor | x.Quantified | x.InlineFunction | q.Try
    return not any(
        isinstance(one, binders) or getattr(one, "name", None) == _REPAIR for one in x.walk(content)
    )


def _outline(node: Any, place: Place, gaps: list[x.Expr], *, is_argument: bool = False) -> Any:
    """With a gap for each local variable, and for each literal that a template is given."""
    is_local = type(node) is x.VarRef and node.name not in implicit.ALL and place.binder(node.name)
    if is_local or (is_argument and type(node) is x.Literal):
        gaps.append(node)
        return _GAP
    calls = type(node) is x.Call and node.name.uri == LOCAL
    return x.map_children(node, lambda child: _outline(child, place, gaps, is_argument=calls))


def _shared(
    outline: x.Expr, uses: _Uses, stage: Translated, changes: dict[Place, Change]
) -> q.Function | None:
    columns = list(zip(*uses.values(), strict=True))
    varying = [one for one in dict.fromkeys(columns) if len(set(one)) > 1 or type(one[0]) is x.VarRef]
    if len(varying) > _MOST_PARAMETERS:
        return None
    names = {
        one: stage.names.variable(one[0].name.local if type(one[0]) is x.VarRef else "value")
        for one in varying
    }
    fillings = (x.VarRef(names[one]) if one in names else one[0] for one in columns)

    def filled(node: Any) -> Any:
        return next(fillings) if node is _GAP else x.map_children(node, filled)

    name = stage.names.fresh(_hint(outline))
    for at, place in enumerate(uses):
        call = replace(b.call(name, *(one[at] for one in varying)), origin=place.node.origin)
        changes[place] = lambda _, call=call: call  # type: ignore[misc]
    comment = f"The attributes with which {len(uses)} elements start"
    return q.Function(name, tuple(map(x.Parameter, names.values())), filled(outline), None, comment)


def _hint(outline: x.Expr) -> str:
    words = "-and-".join(islice(dict.fromkeys(filter(None, _words(outline))), 2))
    return f"{words or 'common'}-attributes"


def _words(node: x.Node) -> Iterator[str]:
    """The names of the attributes and templates, in order."""
    if isinstance(node, x.Call | q.Constructor) and node.name and node.name.uri in ("", LOCAL):
        yield node.name.local.removesuffix("attributes").strip("-_.")
    else:
        yield from chain.from_iterable(map(_words, x.children(node)))
