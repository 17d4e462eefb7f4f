"""Choose readable, distinct names for the query's own functions and global variables."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable

from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import LOCAL, QName
from xslt2xq.xquery.nodes import generated
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Site

_LONGEST_WORD = 24


class Names:
    """Shared by all the stages of a query."""

    def __init__(self, reserved: Iterable[str] = ()) -> None:
        self._taken = set(reserved)
        self._counts: Counter[str] = Counter()
        self._variables = 0

    def variable(self, hint: str) -> QName:
        self._variables += 1
        return generated(hint, self._variables)

    def fresh(self, hint: str) -> QName:
        name = hint
        while name in self._taken:
            self._counts[hint] += 1
            name = f"{hint}-{self._counts[hint] + 1}"
        self._taken.add(name)
        return QName(LOCAL, name, "local")


def template_hint(template: ast.Template) -> str:
    if template.name or not template.match:
        return template.name.local if template.name else "template"
    words = list(dict.fromkeys(_matched(one) for one in alternatives(template.match.tree)))
    hint = "-or-".join(words) if len(words) < 3 else f"{words[0]}-etc"
    return in_mode(hint, template.modes[0])


def _matched(pattern: x.Expr) -> str:
    """What a pattern ends in, after its parent's name and before what its first predicate asks for."""
    parent, last = (pattern.left, pattern.right) if isinstance(pattern, x.Path) else (None, pattern)
    above = parent.right if isinstance(parent, x.Path) else parent
    words = [above.test.local if isinstance(above, x.Step) else None, subject(pattern) or "match"]
    return "-".join(filter(None, [*words, *map(_asked, getattr(last, "predicates", ())[:1])]))


def _asked(predicate: x.Expr) -> str | None:
    match x.unparenthesized(predicate):
        case x.Literal(value):
            word = "-".join(re.findall("[A-Za-z0-9]+", value))[:_LONGEST_WORD].rstrip("-")
            return "first" if word == "1" else word
        case x.Binary("=" | "eq", _, x.Literal() as wanted) | x.Chain(_, [wanted, *_]):
            return _asked(wanted)
        case x.Call(name, [inner]) if name.local == "not":
            return f"not-{word}" if (word := _asked(inner) or "") else None
        case x.Call(name, [*_, x.Literal() as wanted]):
            return _asked(wanted)
        case x.Call(name, ()):
            return name.local
        case x.Binary(_, left, _):
            return _asked(left)
    return subject(predicate)


def in_mode(hint: str, mode: QName) -> str:
    return hint if mode.startswith("#") else f"{hint}-{mode.local}"


def subject(expr: x.Expr) -> str | None:
    """A word for what a path ends in."""
    match x.unparenthesized(expr):
        case x.Step() as step:
            kind = "attribute" if step.axis == "attribute" else step.test.kind
            return step.test.local or (f"any-{kind}" if kind in ("element", "attribute", "node") else kind)
        case x.Path(_, last) | x.Filter(last, _):
            return subject(last)
        case x.Symbol("/"):
            return "root"
    return None


def loop_hint(expr: x.Expr) -> str:
    return (subject(expr) or "item").removeprefix("any-")


def provenance(what: str, site: Site, comment: str | None) -> str:
    """The comment above a declaration: the author's own, then where it came from."""
    where = f"{what}, {os.path.basename(site.scope.module.file)}:{site.line}"
    return f"{comment.strip()}\n{where}" if comment and comment.strip() else where
