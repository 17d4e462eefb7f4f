"""Read, strip and index a look-up document once, in a global variable: its *shelf*.

document(concat($folder, "labels.xml"))   ->   if (exists($local:shelf)) then $local:shelf else document(...)

Any look-up in another tree can fill a shelf, so filling one is silent, and reads only local documents. Where
it fails, the usual code says why.
"""

from __future__ import annotations

from collections.abc import Callable

from xslt2xq.analysis import types as t
from xslt2xq.codegen import implicit
from xslt2xq.codegen.expressions import originals, sources, stripping
from xslt2xq.codegen.frame import Frame
from xslt2xq.codegen.indexes.index import PLAIN_KEYS
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_STRINGS = (x.SequenceType(xs("string")), x.SequenceType(xs("string"), "?"))
_NEVER_FAIL = frozenset(
    {"concat", "string", "normalize-space", "translate", "substring-before", "substring-after"}
)


def shelve_documents(call: x.Call, usual: x.Expr, frame: Frame) -> x.Expr | None:
    strips = stripping.strips(frame.facts)
    if call.name.local == "collection" or len(call.args) > 1 or not (strips or frame.facts.sheet.keys):
        return None
    if _mentions_a_local(call, frame) or not _is_fixed(call.args[0], frame, frozenset()):
        return None
    top = frame.translator.frame(frame.site, t.EMPTY)

    def shelf(name: QName) -> q.Variable:
        value = quietly(prepared(_uris(call, top), top))
        return q.Variable(name, implicit.in_new_context(value, x.EMPTY), origin=frame.site.location)

    key = call.name, call.args, sources.base_uri(frame), frame.semantics
    is_new = not frame.builder.known(("shelf", key))
    documents = frame.builder.once(("shelf", key), "shelf", shelf)
    frame.builder.uses.shelved.add(frame.builder.caller)
    if is_new and frame.facts.sheet.keys:
        type = frame.type(call.args[0])
        _index(documents, top, several=type.only(t.NODE) and type.many)
    if not strips and isinstance(call.args[0], x.Literal):
        return usual  # the engine keeps the document itself
    found = remembered(x.VarRef(documents), sources.document_uris(call, frame), frame)
    return x.If(b.fn("exists", documents), found, usual)


def _index(documents: QName, frame: Frame, *, several: bool) -> None:
    def declared(hint: str, value: Callable[[], x.Expr]) -> QName:
        return frame.builder.once(
            (documents, hint), hint, lambda name: q.Variable(name, value(), origin=frame.site.location)
        )

    def of_one() -> x.Expr:
        frame.builder.uses.other_trees.add(frame.builder.caller)
        return b.rt("indexes", root, b.call(PLAIN_KEYS))

    if several:
        indexes = declared("shelf-indexes", lambda: indexed(x.VarRef(documents), frame))
        frame.builder.uses.shelves.append(x.VarRef(indexes))
    else:
        root = declared("shelf-root", lambda: b.fn("root", b.fn("head", documents)))
        frame.builder.uses.single_shelves.append((root, declared("shelf-indexes", of_one)))


def _uris(call: x.Call, frame: Frame) -> x.Expr:
    """A parameter is taken to be a string: that it might be a node would tie the shelf to the source."""
    type = frame.type(call.args[0])
    if not type.kinds & t.NODE or type.only(t.NODE):
        return sources.document_uris(call, frame)
    name = frame.builder.variable("uri")
    uris = sources.document_uris(x.Call(call.name, (x.VarRef(name),)), frame.bind(name, t.Type(t.STRING)))
    is_text = b.any_of(b.instance_of(name, xs(kind)) for kind in ("string", "untypedAtomic"))
    return b.let(name, frame.lower(call.args[0]), b.if_(is_text, uris))


def prepared(uris: x.Expr, frame: Frame) -> x.Expr:
    return stripping.stripped_look_ups(
        b.rt("local-documents", sources.confined(uris, frame.translator)), frame.translator
    )


def indexed(documents: x.Expr, frame: Frame) -> x.Expr:
    frame.builder.uses.other_trees.add(frame.builder.caller)
    return b.rt("index-trees", x.Map(), documents, b.call(PLAIN_KEYS))


def remembered(documents: x.Expr, uris: x.Expr, frame: Frame) -> x.Expr:
    if not stripping.strips(frame.facts):
        return documents
    # One that still has its URI is no copy.
    unchanged = b.all_of(
        [
            b.binary(b.fn("count", documents), "eq", 1),
            b.fn("exists", b.binary(documents, "!", b.fn("document-uri", x.CONTEXT_ITEM))),
        ]
    )
    original = x.If(unchanged, documents, b.rt("documents-at", uris))
    return originals.derived(original, lambda _: documents, "stripped", frame)


def quietly(value: x.Expr) -> x.Expr:
    return x.Lookup(
        q.Try(x.Array((value,)), (q.Catch((x.NodeTest("element"),), x.Array((x.EMPTY,))),)), b.expr(1)
    )


def _mentions_a_local(call: x.Call, frame: Frame) -> bool:
    return any(isinstance(node, x.VarRef) and node.name in frame.env.variables for node in x.walk(call))


def _is_fixed(expr: x.Expr, frame: Frame, within: frozenset[QName], *, focus: bool = False) -> bool:
    """Whether it has one value for a whole transformation, from globals that cannot fail."""
    match x.unparenthesized(expr):
        case x.Literal():
            return True
        case x.VarRef(name) if name not in within:
            variable = frame.facts.sheet.variables[name]
            select = variable.content.select
            if variable.content.body or variable.is_mandatory or variable.type not in (None, *_STRINGS):
                return False
            if variable.type and select and not isinstance(select.tree, x.Literal):
                return False
            has_source = not frame.facts.program.global_focus.optional and frame.semantics.xpath1
            return not select or _is_fixed(select.tree, frame, within | {name}, focus=has_source)
        case x.Call(name, args) if name.uri == FN and name.local in _NEVER_FAIL and args:
            return all(_is_fixed(arg, frame, within, focus=focus) for arg in args)
        case x.Binary("||", left, right):
            return _is_fixed(left, frame, within, focus=focus) and _is_fixed(
                right, frame, within, focus=focus
            )
        case x.Path(left, x.Step(predicates=())):
            return (
                focus
                and _is_fixed(left, frame, within, focus=focus)
                and not isinstance(left, x.VarRef | x.Call)
            )
        case x.Symbol("/") | x.Step(predicates=()):
            return focus
    return False
