"""Where the values that reach a helper give it nothing to do, XQuery's own function will serve.

let $level := if ($node/title) then "1" else "2" return rt:to-number($level)   ->   ... number($level)
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from xslt2xq.analysis import estimates as e
from xslt2xq.analysis import types as t
from xslt2xq.analysis.estimates import Estimate
from xslt2xq.analysis.value_flow import ValueFlow
from xslt2xq.codegen import implicit
from xslt2xq.codegen.builder import Translated
from xslt2xq.codegen.declared import changed, roots_of
from xslt2xq.codegen.expressions.conversions import held_string
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import RUNTIME, XML, QName, is_ncname
from xslt2xq.xquery import build as b
from xslt2xq.xquery.places import Change, Place


class _Site:
    """A call of a helper."""

    def __init__(self, place: Place, flow: ValueFlow) -> None:
        self.place, self._flow = place, flow

    def argument(self, at: int = 0) -> Estimate:
        return self._flow.estimate(self.place.at(self.place.node.args[at]))

    def is_name(self, at: int) -> bool:
        """Whether the argument is a name without a prefix."""
        value, place = self.argument(at), self.place.at(self.place.node.args[at])
        if value.texts:
            return value.only(t.STRING) and not value.optional and all(map(is_ncname, value.texts))
        start = place.node.args[0] if b.is_call(place.node, "concat") else None
        return isinstance(start, x.Literal) and is_ncname(start.value) and value.lacks(e.NOT_IN_NAMES)

    @property
    def around(self) -> x.Node:
        assert self.place.parent
        return self.place.parent.node  # type: ignore[no-any-return]


def spare_helpers(stage: Translated) -> Translated | None:
    # Later versions have few of these helpers, and can tell a text node that is empty from none.
    if not stage.facts.program.semantics.fragments:
        return None
    roots = roots_of(stage)
    flow = ValueFlow(roots, implicit.PARAMS, (implicit.POSITION, implicit.LAST))
    places = ((place, rule) for name, rule in _RULES.items() for place in flow.calls(QName(RUNTIME, name)))
    changes = {place: change for place, rule in places if (change := rule(_Site(place, flow)))}
    return changed(stage, roots, changes) if changes else None


def _operand(call: x.Call) -> x.Expr:
    return call.args[0]


def _of_first(function: str, value: Estimate) -> Change:
    def change(call: x.Call) -> x.Expr:
        operand = held_string(call.args[0]) or call.args[0]
        return b.fn(function, b.filtered(operand, 1) if value.many else operand)

    return change


def _number(site: _Site) -> Change | None:
    value = site.argument()
    # What makes these ones differ is the whole of a text, so a few texts are judged one by one.
    alike = value.texts and not any(text.strip().startswith("+") or "INF" in text for text in value.texts)
    return _of_first("number", value) if alike or value.lacks(e.ODD_NUMERAL) else None


def _string(site: _Site) -> Change | None:
    value = site.argument()
    if value.only(t.STRING) and not value.optional and not value.many:
        return _operand
    return _of_first("string", value) if value != e.NEVER and value.is_written_alike else None


def _comparison(op: str) -> Callable[[_Site], Change | None]:
    def rule(site: _Site) -> Change | None:
        if not site.argument(0).only(t.TEXTUAL) or not site.argument(1).only(t.TEXTUAL):
            return None
        return lambda call: x.Binary(op, _without_tree(call.args[0]), _without_tree(call.args[1]))

    return rule


def _without_tree(value: x.Expr) -> x.Expr:
    return value.args[0] if isinstance(value, x.Call) and b.is_call(value, "fragment", RUNTIME) else value


def _copy_of(site: _Site) -> Change | None:
    value = site.argument()
    if value.only(t.NODE):
        return _operand
    return (lambda call: b.text(call.args[0])) if value.only(t.STRING) and not value.many else None


def _fragment(site: _Site) -> Change | None:
    if b.is_call(site.around, "string"):
        return _operand
    return (lambda call: b.text(call.args[0])) if site.argument().lacks(e.BLANK) else None


def _name(site: _Site) -> Change | None:
    return (lambda call: b.fn("QName", call.args[2], call.args[0])) if site.is_name(0) else None


def _name_in(site: _Site) -> Change | None:
    uris = site.argument(0).texts
    # As for a constant name, an element in XML's own namespace is left to the engine.
    is_element = site.place.node.args[2] == x.Literal("XTDE0820")
    if not (is_element or (uris and XML not in uris)) or not site.is_name(1):
        return None
    return lambda call: replace(b.fn("QName", *call.args[:2]), origin=call.origin)


def _look_up(site: _Site) -> Change | None:
    values = site.argument(1)
    if not values.only(t.STRING) or values.many:
        return None
    if not values.optional:
        return lambda call: b.get(*call.args)
    each = isinstance(site.place.node.args[0], x.VarRef)
    return (lambda call: b.binary(call.args[1], "!", b.get(call.args[0], x.CONTEXT_ITEM))) if each else None


def _comment_text(site: _Site) -> Change | None:
    value = site.argument()
    fit = value.texts and not any("--" in text + "-" for text in value.texts)
    return _operand if fit or value.lacks(e.HYPHEN) else None


_RULES: dict[str, Callable[[_Site], Change | None]] = {
    "number": _number,
    "to-number": _number,
    "string": _string,
    "to-string": _string,
    "equal": _comparison("="),
    "unequal": _comparison("!="),
    "copy-of": _copy_of,
    "fragment": _fragment,
    "name": _name,
    "name-in": _name_in,
    "look-up": _look_up,
    "comment-text": _comment_text,
    "link": lambda site: _operand if site.argument().lacks(e.SPACE) else None,
    "node-set": lambda site: _operand if site.argument().only(t.NODE) else None,
    "libxslt-spelled": lambda site: _operand if site.argument().only(~t.NUMBER) else None,
}
