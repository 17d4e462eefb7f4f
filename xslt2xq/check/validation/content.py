"""Test the children that an element can get against its content model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from functools import partial

from xslt2xq.check import regex as r
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import is_open
from xslt2xq.check.findings import Finding, error, listed
from xslt2xq.check.validation import models
from xslt2xq.check.validation.automata import Runner, Stuck, Trail
from xslt2xq.check.validation.fitting import Fitting
from xslt2xq.check.values import described
from xslt2xq.check.vocabulary.model import TEXT, Element, is_free
from xslt2xq.xpath.names import collapsed
from xslt2xq.xslt import ast

_Child = g.Element | g.Text | g.Remark
_LONGEST_MODEL, _LONGEST_EXAMPLE = 140, 12


class ContentCheck:
    """For all the elements that share a content model. It demands that each child be valid in turn."""

    def __init__(self, declared: Element, space_is_text: bool, fitting: Fitting) -> None:
        self._declared, self._space_is_text, self._fitting = declared, space_is_text, fitting
        self._keys, self._moves = frozenset(declared.children.symbols), fitting.moves
        self._takes_text = declared.mixed or declared.value is not None
        self._is_free = is_free(declared.children) and TEXT not in self._keys
        self._runners = [
            (track, Runner(partial(self._step, frozenset(track.symbols)), fitting.budget))
            for track in models.tracks(declared.children, fitting.elements)
        ]

    def faults(
        self, maker: ast.Located, subject: str, content: g.Output, pieces: list[g.Leaf]
    ) -> Iterator[Finding]:
        strays = {(p.maker, _label(p)): p for p in pieces if isinstance(p, _Child) and self._is_stray(p)}
        for piece in pieces:
            if isinstance(piece, g.Element) and (len(keys := self._own(piece)) == 1 or self._is_free):
                self._fitting.outcomes(piece, keys)
        if self._is_free and not strays:
            return
        unfinished = []
        for track, runner in self._runners:
            for state, trail in runner.run(content, track).items():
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
            needed = [key for key, rest in moves.items() if rest.least < state.least] or moves
            message = f"{subject} {lack}: it needs {self._listed(needed) or 'what no content can give'}"
            yield error("invalid-content", maker.site, message, self._hint(trail, ""))

    def _own(self, piece: g.Element) -> frozenset[str]:
        return self._fitting.matcher.keys(piece) & self._keys

    def _listed(self, keys: Iterable[str]) -> str:
        elements = self._fitting.elements
        return listed(
            models.label(k, elements) for k in keys if k not in elements or not elements[k].incidental
        )

    def _counts_as_text(self, piece: g.Text) -> bool:
        if self._declared.empty or self._space_is_text:
            return True
        if self._fitting.matcher.vocabulary.is_dtd:
            return not piece.blank
        return any(map(collapsed, piece.value.samples))

    def _is_stray(self, piece: _Child) -> bool:
        """Whether it may stand nowhere in the element."""
        match piece:
            case g.Element():
                return not self._own(piece)
            case g.Text():
                return self._counts_as_text(piece) and not self._takes_text and TEXT not in self._keys
        return self._declared.empty

    def _step(self, track: frozenset[str], state: Hashable, piece: g.Leaf) -> Iterable[Hashable]:
        assert isinstance(state, r.Regex)
        if isinstance(piece, g.Opaque):
            return ()
        if isinstance(piece, _Child) and self._is_stray(piece):
            return [Stuck(None, piece.maker, _label(piece))]
        if isinstance(piece, g.Text) and TEXT in track and self._counts_as_text(piece):
            return [self._moves(state).get(TEXT) or Stuck(state, piece.maker, _label(piece))]
        if not isinstance(piece, g.Element) or not (own := self._own(piece) & track):
            return [state]
        moves = self._moves(state)
        if not (possible := frozenset(key for key in own if key in moves)):
            return [Stuck(state, piece.maker, piece.name)]
        outcomes = sorted(map(sorted, self._fitting.outcomes(piece, possible)))
        return [r.choice(moves[key] for key in keys) for keys in outcomes]

    def _misplaced(self, maker: ast.Located, subject: str, trail: Trail, state: Hashable) -> Finding:
        piece = trail[-1]
        assert isinstance(piece, _Child)
        what = {g.Element: f"<{_label(piece)}>", g.Text: _label(piece)}.get(type(piece), f"a {_label(piece)}")
        if isinstance(piece, g.Text) and piece.built_in:
            what += " from a built-in rule"
        if isinstance(state, r.Regex):
            expected = self._listed(self._moves(state)) or "nothing more"
            message = f"{subject} may get {what} where it allows {expected}"
        else:
            message = f"{subject} may get {what}, which it does not allow"
        parent = f"{subject} is made at {maker.site.location}; " if subject.startswith("<") else ""
        if isinstance(piece, g.Element) and state is None:
            parent = self._namesake(piece) + parent
        return error("invalid-content", piece.maker.site, message, self._hint(trail, parent))

    def _namesake(self, piece: g.Element) -> str:
        """For an element that is wrong only in its namespace."""
        for key in self._declared.children.symbols:
            declared = self._fitting.elements.get(key)
            name = declared and declared.names and declared.names.single
            if name and name.local == piece.name.rpartition(":")[2]:
                own = "a namespace that is known only at run time" if is_open(piece.uri) else piece.uri
                return f"it is in {own or 'no namespace'}, but must be in {name.uri or 'none'}; "
        return ""

    def _hint(self, trail: Trail, parent: str) -> str:
        declared, children = self._declared, _children(trail)
        if declared.value:
            return f"{parent}it holds only text, which must be {described(declared.value)}"
        model = declared.model or models.shown(declared.children, self._fitting.elements)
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
