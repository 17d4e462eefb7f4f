"""What conditions and string functions ask of the evaluator that calls them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Protocol

from xslt2xq.check.evaluation.items import Env, Item, Node, Value
from xslt2xq.check.evaluation.navigation import Navigator
from xslt2xq.check.strings import Strings
from xslt2xq.xpath import nodes as x


class Evaluating(Protocol):
    navigator: Navigator

    def value(self, expr: x.Expr, env: Env) -> Value: ...

    def chosen(self, node: Node, steps: Iterable[x.Step], env: Env) -> Value: ...

    def string(self, item: Item) -> Strings: ...

    def first_string(self, value: Value) -> Strings: ...

    def integers(self, value: Value) -> set[int] | None: ...
