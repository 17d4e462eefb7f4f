"""Test the children that an element can get against its content model."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cache

from xslt2xq.check import regex as r
from xslt2xq.check import summary as g
from xslt2xq.check.dtd import Element
from xslt2xq.check.findings import Finding, error, listed
from xslt2xq.check.validation.automata import Runner, Stuck, Trail
from xslt2xq.xpath.names import collapsed
from xslt2xq.xslt import ast

_Child = g.Element | g.Text | g.Remark
_LONGEST_MODEL, _LONGEST_EXAMPLE = 140, 12


class ContentCheck:
    """For all the elements that share a content model."""

    def __init__(self, declared: Element, space_is_text: bool) -> None:
        self._declared, self._space_is_text = declared, space_is_text
        self._names = frozenset(declared.children.symbols)
        self._moves = cache(r.derivatives)
        self._runner = Runner(self._step)

    def faults(
        self, maker: ast.Located, subject: str, content: g.Output, pieces: list[g.Leaf]
    ) -> Iterator[Finding]:
        strays = {(p.maker, _label(p)): p for p in pieces if isinstance(p, _Child) and self._is_stray(p)}
        if self._declared.mixed and not strays:
            return
        unfinished = []
        for state, trail in self._runner.run(content, self._declared.children).items():
            if isinstance(state, Stuck):
                stray = strays.pop((state.maker, state.name), None)
                yield self._misplaced(maker, subject, trail, None if stray else state.state)
            elif isinstance(state, r.Regex) and state.least:
                unfinished.append((len(_children(trail)), trail, state))
        for piece in strays.values():
            yield self._misplaced(maker, subject, (piece,), None)
        for _, trail, state in sorted(unfinished, key=lambda entry: entry[0])[:1]:
            lack = "may end too early" if _children(trail) else "may be empty"
            moves = self._moves(state)
            needed = [name for name, rest in moves.items() if rest.least < state.least] or moves
            message = f"{subject} {lack}: it needs {listed(needed)}"
            yield error("invalid-content", maker.site, message, self._hint(trail, ""))

    def _is_stray(self, piece: _Child) -> bool:
        """Whether it may stand nowhere in the element."""
        match piece:
            case g.Element():
                return piece.name not in self._names
            case g.Text():
                harmless = piece.blank and not (self._declared.empty or self._space_is_text)
                return not (harmless or self._declared.mixed)
        return self._declared.empty

    def _step(self, state: Hashable, piece: g.Leaf) -> Hashable | None:
        if isinstance(piece, g.Opaque):
            return None
        if isinstance(piece, _Child) and self._is_stray(piece):
            return Stuck(None, piece.maker, _label(piece))
        if isinstance(piece, g.Element) and isinstance(state, r.Regex):
            return self._moves(state).get(piece.name) or Stuck(state, piece.maker, piece.name)
        return state

    def _misplaced(self, maker: ast.Located, subject: str, trail: Trail, state: Hashable) -> Finding:
        piece = trail[-1]
        assert isinstance(piece, _Child)
        what = {g.Element: f"<{_label(piece)}>", g.Text: _label(piece)}.get(type(piece), f"a {_label(piece)}")
        if isinstance(piece, g.Text) and piece.built_in:
            what += " from a built-in rule"
        if isinstance(state, r.Regex):
            expected = listed(self._moves(state)) or "nothing more"
            message = f"{subject} may get {what} where it allows {expected}"
        else:
            message = f"{subject} may get {what}, which it does not allow"
        parent = f"{subject} is made at {maker.site.location}; " if subject.startswith("<") else ""
        return error("invalid-content", piece.maker.site, message, self._hint(trail, parent))

    def _hint(self, trail: Trail, parent: str) -> str:
        model, children = self._declared.model, _children(trail)
        if len(model) > _LONGEST_MODEL:
            model = model[:_LONGEST_MODEL].rpartition(" ")[0] + " ...)"
        if len(children) > _LONGEST_EXAMPLE:
            children[: -_LONGEST_EXAMPLE + 1] = ["..."]
        example = f"the children can be ({', '.join(children)})" if children else "it can get no children"
        causes = list(dict.fromkeys(piece.explain() for piece in trail if isinstance(piece, g.Cause)))
        return "; ".join((f"{parent}its content model is {model}", example, *causes[-2:]))


def _label(piece: g.Leaf) -> str:
    match piece:
        case g.Element():
            return piece.name
        case g.Text() if piece.blank:
            return "white space"
        case g.Text():
            return "text" if any(map(collapsed, piece.value.samples)) else "a carriage return"
        case g.Remark():
            return piece.kind
    return ""


def _children(trail: Trail) -> list[str]:
    return [label for piece in trail if (label := _label(piece))]
