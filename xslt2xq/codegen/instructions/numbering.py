"""xsl:number. Counting backwards from each node is quadratic, so one pass numbers a whole tree."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from xslt2xq.analysis import types as t
from xslt2xq.codegen import hooks, naming
from xslt2xq.codegen.dispatch import matching
from xslt2xq.codegen.expressions import conversions, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import Index
from xslt2xq.codegen.instructions.number_formats import formatted, formatted_value
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast

_MOST_NAMES = 6
_MANY_NUMBERINGS = 8
_BEFORE = ("preceding", "ancestor-or-self")


def number(node: ast.Number, frame: Frame) -> x.Expr:
    if node.value:
        return b.text(formatted_value(node, node.value, frame))
    if node.select:
        value, type = values.typed(node.select, frame)
        item = frame.builder.variable("node")
        value = conversions.first(value, type) if frame.semantics.xpath1 else value
        checked = values.converted(value, type, x.SequenceType(x.ANY_NODE), frame, "XTTE1000")
        numbers = b.let(item, checked, _count(node, frame.moved(item, type.restricted(t.NODE))))
    elif frame.env.focus.one(t.NODE):
        numbers = _count(node, frame)
    else:
        item = frame.builder.variable("node")
        checked = x.TypeOp("treat as", frame.current(), x.SequenceType(x.ANY_NODE), node.site.location)
        numbers = b.let(item, checked, _count(node, frame.moved(item, frame.env.focus.restricted(t.NODE))))
    return b.text(formatted(node, numbers, node.level != "multiple", frame))


def _count(node: ast.Number, frame: Frame) -> x.Expr:
    """Section 12.3, for the current item."""
    return _for_each_name(node, frame) or _by_function(node, frame) or _counted(node, frame)


def _by_function(node: ast.Number, frame: Frame) -> x.Expr | None:
    """Counting through a whole tree takes a dozen lines, which would bury the template around them."""
    focus = frame.env.focus
    count = node.count or _own_name(node, focus)
    if node.level != "any" or not count or not _is_portable(focus):
        return None
    patterns = [pattern for pattern in (count, node.start) if pattern]
    if not all(matching.is_fixed(pattern, frame) for pattern in patterns):
        return None
    items = t.Type(focus.kinds, origins=focus.origins)

    def declare(name: QName) -> q.Function:
        body = _counted(replace(node, count=count), frame.translator.frame(node.site, items))
        comment = naming.provenance("xsl:number", node.site, None)
        return q.Function(name, (), body, None, comment, node.site.location)

    key = ast.Number, items, *((one.tree, one.site.scope.semantics) for one in patterns)
    hint = "-since-".join(naming.loop_hint(pattern.tree) for pattern in patterns)
    return frame.call(frame.builder.once(key, f"number-of-{hint}", declare))


def _is_portable(focus: t.Type) -> bool:
    """Whether a function can find its index. That of a local variable's tree is bound beside the variable."""
    return focus.portable.origins == focus.origins


def _counted(node: ast.Number, frame: Frame) -> x.Expr:
    focus, current = frame.env.focus, x.VarRef(frame.node)
    tree = t.Type(t.TREE_NODE, origins=focus.origins)
    count = node.count or _own_name(node, focus)
    if count:
        counted = matching.predicate(count, tree, frame)
    elif focus.only(t.ELEMENT):
        counted = b.binary(b.fn("node-name"), "eq", b.fn("node-name", current))
    else:
        counted = b.rt("same-name", x.CONTEXT_ITEM, current)
    patterns = [count, node.start] if node.level == "any" else [count]
    indexable = all(matching.is_fixed(pattern, frame) for pattern in patterns if pattern)

    def step(axis: str, pattern: ast.XPath | None) -> x.Step:
        """To the nodes that match, or without a pattern to the current node's namesakes."""
        test = _element_test(pattern, focus, frame)
        rest = matching.predicate(pattern, t.passing(tree, test), frame) if pattern else counted
        return x.Step(axis, test, () if rest == b.TRUE else (rest,))

    def nodes(pattern: ast.XPath | None, root: Frame) -> x.Expr:
        return matching.all_matches(pattern, root) if pattern else x.EMPTY

    def numbered(item: x.Expr, build: Callable[[Frame], x.Expr], slowly: x.Expr) -> x.Expr:
        if not indexable or (not count and node.level == "any" and node.start):
            return slowly
        if count:
            key = (
                node.level == "any",
                *((p.tree, p.site.scope.semantics.xpath1) if p else None for p in patterns),
            )
            comment = naming.provenance("xsl:number", node.site, None)
            index = Index(key, f"numbers-{naming.loop_hint(count.tree)}", node.site, comment, build)
        else:
            index = _by_name(node)
        if count and node.level != "any":
            return _looked_up(index, item, focus.origins, slowly, frame)
        # Such an index need not have the node.
        known = _looked_up(index, item, focus.origins, x.EMPTY, frame)
        return b.otherwise(frame.builder.variable("number"), known, slowly)

    if node.level == "any":

        def before(pattern: ast.XPath | None) -> x.Expr:
            found = b.union(b.path(current, step(axis, pattern)) for axis in _BEFORE)
            return found if indexable else _among_candidates(pattern, found, frame)

        slowly: x.Expr
        if node.start:
            slowly = b.rt("number-any", before(count), before(node.start))
        else:
            earlier, above = (b.fn("count", b.path(current, step(axis, count))) for axis in _BEFORE)
            total = b.binary(earlier, "+", above) if indexable else b.fn("count", before(count))
            slowly = b.filtered(total, b.binary(x.CONTEXT_ITEM, "gt", 0))
            if count and not indexable:
                return (
                    frame.optimisations.first(hooks.COUNTED_BY_VARIABLE, node, count, slowly, frame) or slowly
                )
        return numbered(
            current, lambda root: b.rt("running-numbers", nodes(count, root), nodes(node.start, root)), slowly
        )
    ancestors: x.Expr = b.path(
        current,
        x.Step(
            "ancestor-or-self", x.ANY_NODE, (counted,) if node.level == "multiple" else (counted, b.expr(1))
        ),
    )
    if node.start:
        starts = matching.predicate(node.start, tree, frame)
        # XSLT 1.0 counts only below the node where counting starts; later versions count that node too.
        ancestors = b.rt(
            "after" if frame.semantics.xslt1_instructions else "not-before",
            ancestors,
            b.path(current, x.Step("ancestor-or-self", x.ANY_NODE, (starts, b.expr(1)))),
        )
    elif not node.count and node.level == "single":
        ancestors = current
    item = frame.node if ancestors is current else frame.builder.variable("counted")
    slowly = b.binary(b.fn("count", b.path(item, step("preceding-sibling", count))), "+", 1)
    if (
        count
        and _is_a_name(count.tree)
        and frame.facts.numberings >= _MANY_NUMBERINGS
        and _is_portable(focus)
    ):
        one = _among_namesakes(item, slowly, node, frame)
    else:
        one = numbered(x.VarRef(item), lambda root: b.rt("sibling-numbers", nodes(count, root)), slowly)
    return one if ancestors is current else b.flwor([x.For(item, ancestors)], one)


def _is_a_name(pattern: x.Expr) -> bool:
    match pattern:
        case x.Step("child", x.NodeTest("element") as test, ()):
            return bool(test.name) and not test.annotation
    return False


def _looked_up(index: Index, item: x.Expr, origins: frozenset[object], miss: x.Expr, frame: Frame) -> x.Expr:
    return index.use(
        item, origins, frame, lambda found: b.get(found, b.fn("generate-id", item)), lambda: miss
    )


def _by_name(node: ast.Number) -> Index:
    """It serves every name. Among siblings, it holds only the elements that have many."""
    among_siblings, comment = node.level != "any", naming.provenance("xsl:number", node.site, None)

    def build(root: Frame) -> x.Expr:
        return b.rt("namesake-numbers", root.node, among_siblings)

    return Index(("namesakes", among_siblings), "numbers-by-name", node.site, comment, build)


def _among_namesakes(item: QName, slowly: x.Expr, node: ast.Number, frame: Frame) -> x.Expr:
    index, origins = _by_name(node), frame.env.focus.origins

    def declare(name: QName) -> q.Function:
        element, inside = q.generated("element"), frame.translator.frame(node.site, t.EMPTY)
        body = _looked_up(index, x.VarRef(element), origins, x.EMPTY, inside)
        return q.Function(name, (x.Parameter(element),), body, None, "xsl:number, among many siblings")

    known = b.call(frame.builder.once((index.key, origins), "known-number", declare), item)
    return b.otherwise(frame.builder.variable("number"), known, slowly)


def _among_candidates(pattern: ast.XPath | None, slowly: x.Expr, frame: Frame) -> x.Expr:
    """The matches up to the current node. A variable in the pattern leaves only its names to be indexed."""
    tests = matching.element_tests(pattern, frame) if pattern else []
    # A namespace node is made outside its tree.
    if (
        not pattern
        or not tests
        or not all(test.name for test in tests)
        or frame.env.focus.kinds & t.NAMESPACE
    ):
        return slowly
    names, origins = frozenset(filter(None, (test.name for test in tests))), frame.env.focus.origins
    matching_ones = matching.predicate(pattern, t.Type(t.ELEMENT, names=names, origins=origins), frame)
    named = ast.XPath(pattern.site, b.union(x.Step("child", test) for test in tests))
    so_far = b.not_(b.binary(x.CONTEXT_ITEM, ">>", frame.node))
    index = Index(
        ("candidates", names),
        f"all-{naming.loop_hint(pattern.tree)}",
        pattern.site,
        naming.provenance("xsl:number", pattern.site, None),
        lambda root: matching.all_matches(named, root),
    )
    return index.use(
        x.VarRef(frame.node),
        origins,
        frame,
        lambda candidates: x.Filter(x.Filter(candidates, so_far), matching_ones),
        lambda: slowly,
    )


def _for_each_name(node: ast.Number, frame: Frame) -> x.Expr | None:
    """Namesakes since a start have an index only if their name is known, so a few names are told apart."""
    focus = frame.env.focus
    names = sorted(focus.names or ()) if focus.kinds == t.ELEMENT else []
    if node.count or not node.start or node.level != "any" or not 1 < len(names) <= _MOST_NAMES:
        return None
    branches = [
        (
            b.instance_of(frame.node, x.NodeTest("element", name.uri, name.local, name.prefix)),
            _count(node, frame.moved(frame.node, focus._replace(names=frozenset({name})))),
        )
        for name in names
    ]
    return b.first_match(branches[:-1], branches[-1][1])


def _element_test(count: ast.XPath | None, focus: t.Type, frame: Frame) -> x.NodeTest:
    """A test that all the counted nodes pass, which an engine makes much faster than a predicate."""
    if count is None:
        return x.NodeTest("element") if focus.only(t.ELEMENT) else x.ANY_NODE
    tests = matching.element_tests(count, frame)
    return tests[0] if len(tests) == 1 else x.NodeTest("element") if tests else x.ANY_NODE


def _own_name(node: ast.Number, focus: t.Type) -> ast.XPath | None:
    """The default count pattern, if the node's name is known now."""
    if focus.kinds != t.ELEMENT or focus.names is None or len(focus.names) != 1:
        return None
    name: QName = next(iter(focus.names))
    return ast.XPath(node.site, x.Step("child", x.NodeTest("element", name.uri, name.local, name.prefix)))
