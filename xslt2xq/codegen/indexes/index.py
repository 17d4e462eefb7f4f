"""Maps that are built once for a tree: keys, match sets, numbers, totals and accumulators.

The source's index is a global variable. A tree that a variable holds gets its index beside that variable.
Another tree may have one in `$trees`, from the instruction that went into it; if not, it is searched.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import NamedTuple

from xslt2xq.analysis import types as t
from xslt2xq.codegen import implicit
from xslt2xq.codegen.expressions import stripping
from xslt2xq.codegen.frame import Frame, Translator
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Site

INDEX_TREES = QName("#", "index-trees")
"""Stands for the indexes that the code in scope can use, which are known only when all code is made.

It takes the nodes, and the global variable that they come from, if they do.
"""

PLAIN_KEYS = QName("#", "plain-keys")
"""Stands for the builders of the keys that are used on unknown trees, and that need nothing else."""
SHELVED_ROOT = q.generated("root", "shelved")


class Index(NamedTuple):
    key: Hashable
    hint: str
    site: Site
    comment: str
    build: Callable[[Frame], x.Expr]
    """Its frame's current item is the root of the tree."""

    def builder(self, translator: Translator) -> QName:
        def declare(name: QName) -> q.Function:
            root = translator.builder.variable("root")
            kinds = t.DOCUMENT if translator.facts.program.semantics.rooted else t.TREE_NODE
            frame = translator.frame(self.site, t.EMPTY).moved(root, t.Type(kinds, origins=t.ANYWHERE))
            body = implicit.in_new_context(self.build(frame), x.VarRef(root))
            return q.Function(name, (x.Parameter(root),), body, None, self.comment, self.site.location)

        return translator.builder.once((self.key, "builder"), f"index-{self.hint}", declare)

    def of_source(self, translator: Translator) -> x.Expr:
        index = self._global(stripping.source(translator), self.hint, translator)
        translator.builder.uses.source_indexes[index.name] = None
        return index

    def _global(self, tree: x.Expr, hint: str, translator: Translator) -> x.VarRef:
        def declare(name: QName) -> q.Variable:
            return q.Variable(name, b.call(self.builder(translator), tree), origin=self.site.location)

        return x.VarRef(translator.builder.once((self.key, tree), hint, declare))

    def known(self, origins: frozenset[object], frame: Frame) -> x.Expr | None:
        """The index, if it is known now which tree is meant."""
        if origins <= t.SOURCE:
            return self.of_source(frame.translator)
        if len(origins) > 1 or not isinstance(variable := next(iter(origins)), ast.Variable):
            return None
        hint = f"{self.hint}-in-{variable.name.local}"
        if variable in frame.trees:
            loops, lets = frame.trees[variable]
            if frame.loops == loops:  # one search costs less than an index
                return None
            builder = self.builder(frame.translator)
            if builder not in lets:
                lets[builder] = x.Let(
                    frame.builder.variable(hint),
                    b.binary(b.fn("root", variable.name), "!", b.call(builder, x.CONTEXT_ITEM)),
                )
            return x.VarRef(lets[builder].name)
        if frame.facts.sheet.variables.get(variable.name) is not variable:
            return None
        return self._global(b.fn("root", frame.declare(variable)), hint, frame.translator)

    def use(
        self,
        node: x.Expr,
        origins: frozenset[object],
        frame: Frame,
        hit: Callable[[x.Expr], x.Expr],
        miss: Callable[[], x.Expr],
    ) -> x.Expr:
        """`hit` of the index of the node's tree, or else `miss`."""
        if found := self.known(origins, frame):
            return hit(found)
        index = frame.builder.variable("index")
        return b.let(
            index,
            b.call(self._finder(frame.translator), node),
            x.If(b.fn("exists", index), hit(x.VarRef(index)), miss()),
        )

    def _finder(self, translator: Translator) -> QName:
        def declare(name: QName) -> q.Function:
            builder, node = self.builder(translator), translator.builder.variable("node")
            translator.builder.uses.finders[name] = builder
            root = b.fn("root", node)
            if isinstance(self.key, ast.Key) and not translator.facts.program.scopes.needs.get(self.key):
                translator.builder.uses.plain_keys.add(builder)
            carried = x.Lookup(b.get(implicit.TREES, b.fn("generate-id", root)), x.Literal(builder.local))
            body = x.If(
                b.binary(root, "is", stripping.source(translator)), self.of_source(translator), carried
            )
            return q.Function(name, (x.Parameter(node),), body)

        return translator.builder.once((self.key, "finder"), f"find-{self.hint}", declare)


def entered_trees(select: ast.XPath, items: t.Type, nodes: QName, frame: Frame) -> list[x.Let]:
    """Index the trees of the selected nodes, if the instruction goes into other trees than it is in."""
    if (
        items.origins & t.SOURCE
        or not items.kinds & t.NODE
        or items.origins == frame.env.focus.origins != t.ELSEWHERE
    ):
        return []
    start = x.unparenthesized(select.tree)
    while isinstance(start, x.Path | x.Filter):
        start = x.unparenthesized(start.left if isinstance(start, x.Path) else start.base)
    if not isinstance(start, x.VarRef | x.Call) or b.is_call(start, "key") or b.is_call(start, "current"):
        return []
    frame.builder.uses.other_trees.add(frame.builder.caller)
    is_global = isinstance(start, x.VarRef) and start.name not in frame.env.variables
    holder = (
        [frame.declare(frame.facts.sheet.variables[start.name])]
        if isinstance(start, x.VarRef) and is_global
        else []
    )
    return [x.Let(implicit.TREES, b.call(INDEX_TREES, nodes, *holder))]
