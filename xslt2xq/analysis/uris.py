"""Which namespaces a node can be in, by its name test and by predicates on namespace-uri()."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from typing import NamedTuple

from xslt2xq.xpath import nodes as x
from xslt2xq.xquery import build as b


class Uris(NamedTuple):
    """The listed URIs, or all but those."""

    listed: frozenset[str]
    inverted: bool = False

    def has(self, uri: str) -> bool:
        return (uri in self.listed) != self.inverted

    def __invert__(self) -> Uris:
        return Uris(self.listed, not self.inverted)

    def __and__(self, other: Uris) -> Uris:
        if self.inverted and other.inverted:
            return Uris(self.listed | other.listed, True)
        return Uris(frozenset(uri for uri in self.listed | other.listed if self.has(uri) and other.has(uri)))


NONE = Uris(frozenset())
ALL = ~NONE


class Passing(NamedTuple):
    """The namespaces whose nodes all pass a test, and those of which some may."""

    surely: Uris
    possibly: Uris

    def __invert__(self) -> Passing:
        return Passing(~self.possibly, ~self.surely)

    def __and__(self, other: Passing) -> Passing:
        return Passing(self.surely & other.surely, self.possibly & other.possibly)


def passing(uri: str | None, predicates: Iterable[x.Expr]) -> Passing:
    """Of a name test's URI, if it has one, and predicates. Strings must compare by their code points."""
    named = ALL if uri is None else Uris(frozenset({uri}))
    return functools.reduce(Passing.__and__, map(_of, predicates), Passing(named, named))


def _of(test: x.Expr) -> Passing:
    match x.unparenthesized(test):
        case x.Chain("and", operands):
            return passing(None, operands)
        case x.Chain("or", operands):
            return ~passing(None, map(b.not_, operands))
        case x.Call(_, [operand]) as call if b.is_call(call, "not"):
            return ~_of(operand)
        case x.Binary("=" | "!=" as op, own, x.Literal(uri, "string")) if b.is_call_on_context(
            own, "namespace-uri"
        ):
            return passing(uri, ()) if op == "=" else ~passing(uri, ())
        case own if b.is_call_on_context(own, "namespace-uri"):
            return ~passing("", ())
    return Passing(NONE, ALL)
