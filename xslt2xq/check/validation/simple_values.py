"""Test a value against its simple type, and follow the text of an element that has one."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from xslt2xq.check import datatypes as d
from xslt2xq.check import strings as s
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import is_open
from xslt2xq.check.findings import Finding, error, listed
from xslt2xq.check.validation.automata import Budget, Runner
from xslt2xq.check.values import Prefixes, described, misfits
from xslt2xq.xpath.names import XML

_FEW_PIECES, _MOST_JOINED = 5, 5


class Written(NamedTuple):
    """The text of an element so far."""

    text: s.Strings = s.NO_TEXT
    pieces: int = 0
    indented: bool = False
    """Whether a comment may bring white space, as it does where no text stands beside it."""

    @property
    def value(self) -> s.Strings:
        return s.either((self.text, s.BLANK)) if self.indented and not self.pieces else self.text


class Writing:
    def __init__(self, pieces: list[g.Leaf], indents: bool) -> None:
        few = sum(isinstance(piece, g.Text) for piece in pieces) <= _FEW_PIECES
        self._most, self._indents = _MOST_JOINED if few else 1, indents

    def after(self, written: Written, piece: g.Leaf) -> Written:
        if isinstance(piece, g.Remark):
            return written._replace(indented=self._indents)
        if not isinstance(piece, g.Text):
            return written
        text = s.concatenate((written.text, piece.value))
        # Only so can a loop not make new states for ever.
        return (
            Written(text, written.pieces + 1)
            if written.pieces < self._most
            else Written(text.blurred, self._most)
        )


def text_faults(element: g.Element, type: d.Datatype, writing: Writing) -> Iterator[Finding]:
    def step(state: Hashable, piece: g.Leaf) -> Iterable[Hashable]:
        assert isinstance(state, Written)
        return () if isinstance(piece, g.Opaque) else [writing.after(state, piece)]

    subject, prefixes = f"the text of <{element.name}>", prefixes_of(element)
    by_maker: dict[Hashable, tuple[g.Text | g.Element, list[s.Strings]]] = {}
    for state, trail in Runner(step, Budget()).run(element.content, Written()).items():
        if isinstance(state, Written) and misfits(type, state.value, prefixes):
            last = next((piece for piece in reversed(trail) if isinstance(piece, g.Text)), element)
            by_maker.setdefault(last.maker, (last, []))[1].append(state.value)
    for last, values in by_maker.values():
        if fault := value_fault("invalid-content", subject, type, s.either(values), prefixes):
            yield error(fault[0], last.maker.site, *fault[1:])


def prefixes_of(element: g.Element) -> Prefixes:
    bound = {prefix: uri for prefix, uri, certain in element.bindings if certain and not is_open(uri)}
    return Prefixes({"xml": XML, **bound}, element.copied)


def value_fault(
    kind: str, subject: str, type: d.Datatype, value: s.Strings, prefixes: Prefixes
) -> tuple[str, str, str | None] | None:
    """The kind, the message and the hint, if the type may not accept each of these values."""
    wrong = misfits(type, value, prefixes)
    if not wrong:
        return None
    if unknown := next((part for part in d.parts(type) if isinstance(part, d.Unknown)), None):
        return "unanalysed", f"cannot analyse {subject}, which must be {unknown.what}", None
    return kind, f"{subject} may be {listed(wrong)}", f"it must be {described(type)}"
