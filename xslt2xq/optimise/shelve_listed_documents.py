"""Shelve the documents that another one lists, such as a file for each language.

document(key("language", $code)/@href)   ->   local:listed($uri)($uri), or else document($uri)

Which of them will be asked for is not known, and only a global variable waits until it is used. So all the
URIs that the expression could give are dealt out to a few variables, and a look-up fills just one.
"""

from __future__ import annotations

from xslt2xq.analysis import types as t
from xslt2xq.codegen import implicit
from xslt2xq.codegen.dispatch import matching
from xslt2xq.codegen.expressions import sources, stripping
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import SHELVED_ROOT
from xslt2xq.optimise.shelve_documents import indexed, prepared, quietly, remembered
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q
from xslt2xq.xslt import ast

_SHELVES = 16
_URI, _NUMBER = q.generated("uri"), q.generated("shelf")


def shelve_listed_documents(call: x.Call, usual: x.Expr, frame: Frame) -> x.Expr | None:
    if call.name.local != "document" or len(call.args) > 1:
        return None
    if not (stripping.strips(frame.facts) or frame.facts.sheet.keys):
        return None
    steps: list[x.Expr] = []
    start = x.unparenthesized(call.args[0])
    while isinstance(start, x.Path) and isinstance(start.right, x.Step):
        steps.insert(0, x.Step(start.right.axis, start.right.test))
        start = x.unparenthesized(start.left)
    if not steps or any(getattr(step, "axis", "") == "namespace" for step in steps):
        return None
    lists, key = _lists(start, frame)
    if not lists:
        return None
    shelves, numbers = _shelves(lists, key, tuple(steps), frame)
    uris, documents = frame.builder.variable("uris"), frame.builder.variable("document")
    one_uri = b.if_(b.binary(b.fn("count", uris), "eq", 1), b.get(b.call(shelves, uris), uris))
    found = x.If(
        b.fn("exists", documents),
        remembered(x.VarRef(documents), x.VarRef(uris), frame),
        sources.load(x.VarRef(uris), frame),
    )
    # A node of the list knows its URI already, which spares resolving it.
    reference = frame.builder.variable("reference")
    is_node = b.instance_of(reference, x.ANY_NODE)
    known = b.if_(is_node, b.get(numbers, b.fn("generate-id", reference)))
    inside = frame.bind(reference, frame.type(call.args[0]))
    resolved = b.if_(
        b.fn("exists", uris), uris, sources.document_uris(x.Call(call.name, (x.VarRef(reference),)), inside)
    )
    lets = [x.Let(reference, frame.lower(call.args[0])), x.Let(uris, known), x.Let(uris, resolved)]
    return b.flwor([*lets, x.Let(documents, one_uri)], found)


def _lists(start: x.Expr, frame: Frame) -> tuple[tuple[ast.XPath, ...], ast.Key | None]:
    """The calls that read the documents which the path may start in, and the key that it starts with."""
    sheet, key = frame.facts.sheet, None
    if isinstance(start, x.VarRef) and start.name not in frame.env.variables:
        variables = [sheet.variables[start.name]]
    elif isinstance(start, x.Call) and b.is_call(start, "key") and isinstance(start.args[0], x.Literal):
        key = sheet.keys.get(frame.site.scope.resolve(start.args[0].value) or QName("", ""))
        plain = key and not frame.facts.program.scopes.needs.get(key)
        elsewhere = frame.type(start).origins - t.SOURCE
        variables = [
            one for one in sheet.variables.values() if plain and elsewhere and one in frame.facts.flow.focus
        ]
    else:
        variables = []
    selects = (one.content.select for one in variables)
    return tuple(select for select in selects if select and _reads_a_named_file(select.tree)), key


def _reads_a_named_file(expr: x.Expr) -> bool:
    match expr:
        case x.Call(_, [x.Literal(uri, "string")]) if b.is_call(expr, "document") or b.is_call(expr, "doc"):
            return bool(uri)
    return False


def _shelves(
    lists: tuple[ast.XPath, ...], key: ast.Key | None, steps: tuple[x.Expr, ...], frame: Frame
) -> tuple[QName, QName]:
    """The function from a URI to its shelf, and the variable that deals the URIs out.

    A shelf is a map that holds documents by their URI, and their indexes.
    """
    builder, identity = frame.builder, ("listed", lists, key, steps)
    top = frame.translator.frame(frame.site, t.EMPTY)

    def references(select: ast.XPath) -> x.Expr:
        here = frame.translator.frame(select.site, t.EMPTY)
        assert isinstance(select.tree, x.Call)
        root = builder.variable("list")
        inside = here.moved(root, t.Type(t.DOCUMENT, origins=t.ELSEWHERE))
        starts = (
            b.union(matching.all_matches(part.match, inside) for part in key.parts) if key else x.VarRef(root)
        )
        read = b.rt(
            "local-documents", sources.confined(sources.document_uris(select.tree, here), here.translator)
        )
        return b.flwor([x.For(root, read)], b.path(starts, *steps))

    def dealt(name: QName) -> q.Variable:
        value = b.rt("dealt", b.sequence(map(references, lists)), sources.base_uri(top), _SHELVES)
        return q.Variable(name, implicit.in_new_context(b.on_map("merge", quietly(value)), x.EMPTY))

    def fill(name: QName) -> q.Function:
        documents = q.generated("document")
        entries = b.sequence([b.on_map("entry", _URI, documents), indexed(x.VarRef(documents), top)])
        own = b.get(numbers, _NUMBER)
        each = b.flwor([x.For(_URI, own), x.For(documents, quietly(prepared(x.VarRef(_URI), top)))], entries)
        return q.Function(name, (x.Parameter(_NUMBER),), b.on_map("merge", each))

    def shelf(number: int) -> x.Expr:
        value = b.call(builder.once((identity, "fill"), "fill-shelf", fill), number)
        return x.VarRef(
            builder.once((identity, number), f"listed-{number}", lambda name: q.Variable(name, value))
        )

    def choose(name: QName) -> q.Function:
        cases = tuple(q.Case(shelf(number), values=(b.expr(number),)) for number in range(1, _SHELVES + 1))
        body = q.Switch(b.filtered(b.binary(_URI, "!", b.get(numbers, x.CONTEXT_ITEM)), 1), cases, x.Map())
        return q.Function(name, (x.Parameter(_URI),), body, comment="The documents that another one lists")

    numbers = builder.once((identity, "numbers"), "shelf-numbers", dealt)
    if known := builder.known(identity):
        return known, numbers
    function = builder.once(identity, "listed", choose)
    builder.uses.shelves.append(b.call(function, b.fn("document-uri", SHELVED_ROOT)))
    return function, numbers
