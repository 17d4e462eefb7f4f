"""xsl:key and key(): a map from value to nodes, for each tree."""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen import implicit, naming
from xslt2xq.codegen.dispatch import matching
from xslt2xq.codegen.expressions import conversions, values
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import Index
from xslt2xq.patterns.parts import alternatives
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import CODEPOINT_COLLATION, QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import LIBXSLT_HINT

_DOCUMENT = x.SequenceType(x.NodeTest("document-node"))


def lower_key(call: x.Call, frame: Frame) -> x.Expr:
    wanted = frame.lower(call.args[0])
    if isinstance(wanted, x.Literal):
        key = frame.facts.sheet.at(frame.site).keys.get(
            frame.site.scope.resolve(wanted.value) or QName("", "")
        )
        if key is None:
            message = f"there is no key named {wanted.value}"
            if frame.site.scope.semantics.libxslt:
                frame.site.excuse(
                    frame.site.error("XTDE1260", message, offset=call.offset), "it finds nothing"
                )
                return x.EMPTY
            hint = LIBXSLT_HINT if frame.semantics.xpath1 else None
            frame.warn(f"{message}; reaching this call is an error", hint, call.offset)
            return frame.error("XTDE1260", message)
        return _search(key, call, frame)
    name = frame.builder.variable("name")
    wanted = conversions.string(wanted, frame.type(call.args[0]), frame)
    branches = [
        (b.binary(name, "eq", b.qname(key.name)), _search(key, call, frame))
        for key in frame.facts.sheet.at(frame.site).keys.values()
    ]
    unknown = b.error("XTDE1260", b.fn("concat", "there is no key named ", name), frame.site.location)
    if frame.site.scope.semantics.libxslt:
        frame.translator.reporter.habit(frame.site, "an unknown key finds nothing")
        unknown = x.EMPTY
    return b.let(name, values.resolved_name(wanted, "", "XTDE1260", frame), b.first_match(branches, unknown))


def _comparable(key: ast.Key, value: x.Expr, type: t.Type, frame: Frame) -> tuple[x.Expr, bool]:
    """The values as map keys that are the same just when XSLT finds them equal, and whether there is one."""
    as_strings = not key.composite and (key.site.scope.semantics.xpath1 or type.only(t.TEXTUAL))
    if as_strings:
        value = conversions.strings(value, type, frame)
    if key.collation != CODEPOINT_COLLATION:
        value = b.rt("collated", value, key.collation)
    if key.composite:
        return b.rt("composite-key", value), True
    return (value, not type.many and not type.optional) if as_strings else (b.rt("key-values", value), False)


def _search(key: ast.Key, call: x.Call, frame: Frame) -> x.Expr:
    sought, single = _comparable(key, frame.lower(call.args[1]), frame.type(call.args[1]), frame)
    top = call.args[2] if len(call.args) > 2 else x.CONTEXT_ITEM
    comment = naming.provenance(f'key="{key.name.lexical}"', key.site, None)
    if frame.facts.program.namespace_keys and any(
        "document-node" in frame.facts.program.condition(ast.XPath(part.site, tree)).kinds
        for part in key.parts
        for tree in alternatives(part.match.tree)
    ):
        raise key.site.error(None, "a key on document nodes beside one on namespace nodes is not supported")
    if key in frame.facts.program.namespace_keys:
        return _search_with_namespaces(key, sought, call, comment, frame)
    index = Index(
        key, f"key-{key.name.local}", key.site, comment, lambda inner: b.rt("index", *_entries(key, inner))
    )
    top_type = frame.type(top)
    known = index.known(top_type.origins, frame) if top_type.only(t.NODE) and not top_type.optional else None
    node = conversions.nodes(frame.lower(top), top_type)
    whole = len(call.args) == 2 or top_type.only(t.DOCUMENT)
    if known and (
        frame.facts.program.semantics.rooted or top_type.origins == t.SOURCE or top_type.only(t.DOCUMENT)
    ):
        found = b.get(known, sought) if single else b.rt("look-up", known, sought)
        return found if whole else b.rt("within", found, node)

    def declare(name: QName) -> q.Function:
        wanted, root = frame.builder.variable("values"), frame.builder.variable("root")
        inner = frame.translator.frame(key.site, t.EMPTY).moved(root, t.Type(t.DOCUMENT, origins=t.ANYWHERE))
        body = index.use(
            x.VarRef(root),
            t.ANYWHERE,
            inner,
            lambda found: b.rt("look-up", found, wanted),
            lambda: _scan(key, wanted, inner),
        )
        parameters = (
            x.Parameter(wanted),
            x.Parameter(root, None if frame.facts.program.semantics.rooted else _DOCUMENT),
        )
        return q.Function(
            name,
            parameters,
            implicit.in_new_context(body, x.VarRef(root), [implicit.TREES]),
            None,
            comment,
            key.site.location,
        )

    function = frame.builder.once(key, f"key-{key.name.local}", declare)
    if whole:
        return b.call(function, sought, b.fn("root", node))
    start = frame.builder.variable("top")
    return b.let(start, node, b.rt("within", b.call(function, sought, b.fn("root", start)), start))


def _search_with_namespaces(key: ast.Key, sought: x.Expr, call: x.Call, comment: str, frame: Frame) -> x.Expr:
    """Namespace nodes are made without a parent, so the index itself must keep them in order."""
    index = Index(
        key,
        f"key-{key.name.local}",
        key.site,
        comment,
        lambda inner: b.rt("ordered-index", *_entries(key, inner)),
    )
    top, root = frame.builder.variable("top"), frame.builder.variable("root")
    given = call.args[2] if len(call.args) > 2 else x.ROOT
    inside = frame.bind(top, frame.type(given))
    table = index.use(
        x.VarRef(root),
        t.ANYWHERE,
        frame,
        lambda one: one,
        lambda: b.call(index.builder(frame.translator), root),
    )
    found: x.Expr = b.rt("ordered-look-up", table, sought)
    if len(call.args) > 2:
        below = x.Step("ancestor-or-self", x.ANY_NODE, (b.binary(x.CONTEXT_ITEM, "is", top),))
        found = x.Filter(found, inside.within(frame.type(call)).lower(below))
    return b.flwor([x.Let(top, frame.lower(given)), x.Let(root, b.fn("root", top))], found)


def _entries(key: ast.Key, frame: Frame) -> tuple[x.Expr, x.Expr]:
    """The key's nodes in the tree, and the function that gives a node's values."""
    nodes, node, found = _nodes_and_values(key, frame)
    return nodes, b.function([node], found)


def _scan(key: ast.Key, wanted: QName, frame: Frame) -> x.Expr:
    nodes, node, found = _nodes_and_values(key, frame)
    same = (
        b.binary(found, "=", wanted)
        if key.site.scope.semantics.xpath1 and not key.composite
        else b.rt("share-a-key", found, wanted)
    )
    return b.flwor([x.For(node, nodes), q.Where(same)], node)


def _nodes_and_values(key: ast.Key, frame: Frame) -> tuple[x.Expr, QName, x.Expr]:
    node, found = frame.builder.variable("node"), []
    with_namespaces = key in frame.facts.program.namespace_keys
    items = t.Type(t.TREE_NODE & ~(t.DOCUMENT if with_namespaces else t.NAMESPACE), origins=t.ANYWHERE)
    inside = frame.moved(node, items)
    for part in key.parts:
        value, type = (
            values.typed(part.use.select, inside) if part.use.select else (inside.body(part.use.body), t.ANY)
        )
        value, _ = _comparable(key, value, type, inside.at(part.site))
        found.append(b.if_(matching.matches(part.match, inside), value) if len(key.parts) > 1 else value)
    if with_namespaces:
        own = b.sequence([x.CONTEXT_ITEM, *(x.Step(axis, x.ANY_NODE) for axis in ("namespace", "attribute"))])
        tree = frame.lower(
            x.Binary(
                "!",
                x.Filter(
                    x.DESCENDANT_OR_SELF, b.not_(b.instance_of(x.CONTEXT_ITEM, x.NodeTest("document-node")))
                ),
                own,
            )
        )
        wanted = b.any_of(matching.matches(part.match, inside) for part in key.parts)
        return b.flwor([x.For(node, tree), q.Where(wanted)], node), node, b.sequence(found)
    return b.union(matching.all_matches(part.match, frame) for part in key.parts), node, b.sequence(found)
