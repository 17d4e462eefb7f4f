"""Input documents, and the functions that take or give a URI."""

from __future__ import annotations

import os
import posixpath
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urljoin, urlsplit

from xslt2xq.analysis import types as t
from xslt2xq.codegen import hooks
from xslt2xq.codegen.expressions import conversions, originals
from xslt2xq.codegen.expressions.stripping import source, stripped_look_ups, strips
from xslt2xq.codegen.facts import Facts
from xslt2xq.codegen.frame import Frame, Translator
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q


class _Question(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    type: x.SequenceType
    comment: str


_URIS = x.SequenceType(xs("string"), "*")
_URIS_BESIDE = _Question(
    "uris-beside", ("references", "base"), _URIS, "For document() with a second argument"
)
_URIS_IN = _Question("uris-in", ("references",), _URIS, "For document(), where a node is its own base")
_LOCATION = _Question(
    "location-of", ("root",), x.SequenceType(xs("anyURI"), "?"), "The file whose DTD has a tree's entities"
)


def query_base_uri(facts: Facts) -> str:
    return _moved(facts.sheet.site.scope.base_uri, facts)


def base_uri(frame: Frame) -> str:
    return _moved(frame.site.scope.base_uri, frame.facts)


def _moved(own: str, facts: Facts) -> str:
    """Where a module is at run time: as far from `base_uri` as it is from the principal module."""
    principal, moved = facts.sheet.site.scope.module.uri, facts.options.base_url
    if moved is None or own == principal or urlsplit(own)[:2] != urlsplit(principal)[:2]:
        return moved if moved and own == principal else own
    relative = posixpath.relpath(urlsplit(own).path, posixpath.dirname(urlsplit(principal).path))
    return urljoin(moved, relative + "/" * own.endswith("/"))


def _has_own_base(facts: Facts) -> bool:
    """Whether the query declares a base URI where it reads a file. If not, it has a variable for that."""
    asks = facts.calls("base-uri", "document-uri", "parse-xml")
    return asks or facts.dialect.stores_documents or facts.options.base_uri is not None


def _resolved(uri: x.Expr, frame: Frame) -> x.Expr:
    """Left relative where the query's own base will do, since a database looks such a URI up in itself."""
    base = base_uri(frame)
    if (
        frame.facts.options.confine is None
        and _has_own_base(frame.facts)
        and frame.facts.last
        and (frame.facts.dialect.keeps_escaped_base_uri or "%" not in base)
        and urljoin(base, "x") == urljoin(query_base_uri(frame.facts), "x")
    ):
        frame.builder.declare_base_uri()
        return uri
    return b.rt("resolve", uri, base)


def confined(uri: x.Expr, translator: Translator) -> x.Expr:
    if translator.facts.options.confine is None:
        return uri
    folder = Path(os.path.realpath(translator.facts.options.confine)).as_uri().rstrip("/") + "/"
    return b.rt("confined", uri, folder)


def _findable(uris: x.Expr, translator: Translator) -> x.Expr:
    """The URIs of documents, with those that are missing looked for on the search path."""
    uris, folders = confined(uris, translator), translator.facts.options.manner.search_path
    if not folders:
        return uris
    places = confined(b.sequence(folder.as_uri().rstrip("/") + "/" for folder in folders), translator)
    return b.rt("on-search-path", uris, places)


def uri_argument(uri: x.Expr, frame: Frame) -> x.Expr:
    return confined(_resolved(uri, frame), frame.translator)


def _twin(nodes: x.Expr, translator: Translator) -> x.Expr:
    """From the stripped source to the original, which has the URI and the IDs, or back."""
    if not strips(translator.facts):
        return nodes
    return b.rt("twin", nodes, _twins(translator))


def _twins(translator: Translator) -> x.Expr:
    return translator.builder.constant("twins", b.rt("twins", translator.builder.input, source(translator)))


def _based(nodes: x.Expr, type: t.Type, frame: Frame, *, with_text: bool = False) -> x.Expr:
    """In place of each node, one that has the base URI which XSLT gives it."""
    twins = _twins(frame.translator) if strips(frame.facts) else x.Map()
    return originals.asked("rebased", _twin(nodes, frame.translator), type, frame, twins, b.expr(with_text))


def _loaded(documents: x.Expr, constant: bool, frame: Frame) -> x.Expr:
    rules = frame.facts.sheet.at(frame.site).space_rules
    if not any(rule.strip for rule in rules):
        return documents
    if frame.facts.calls("id", "idref", "element-with-id", "generate-id"):
        message = "another document that xsl:strip-space changes is a copy, without the IDs of its DTD"
        hint = "unless its URI is a literal, it is also a new copy each time it is read"
        frame.translator.reporter.warn(frame.facts.sheet.site.warning(message, hint))
    copies = originals.derived(
        documents, lambda items: stripped_look_ups(items, frame.translator, frame.site), "stripped", frame
    )
    return frame.builder.constant("document", copies, key=(documents, rules)) if constant else copies


def _own_module(frame: Frame) -> x.Expr:
    """The stylesheet as data. The query carries it, and does not need the file."""
    module = frame.site.scope.module

    def declare(name: QName) -> q.Variable:
        value = stripped_look_ups(b.rt("own-module", module.markup()), frame.translator, frame.site)
        return q.Variable(name, value, comment=f"document('') in {os.path.basename(module.file)}")

    return x.VarRef(frame.builder.once(("module", module.uri), "stylesheet", declare))


def load(uris: x.Expr, frame: Frame, constant: bool = False) -> x.Expr:
    """The documents at some resolved URIs. XSLT 1.0 goes on without one that cannot be read."""
    uris, place = _findable(uris, frame.translator), frame.site.location
    if frame.semantics.xslt1_instructions:
        found = b.rt("readable-documents", uris, f"{os.path.basename(place.file)}:{place.line}")
    else:
        found = replace(b.rt("documents-at", uris), origin=place)
    return _loaded(found, constant, frame)


def _document(call: x.Call, frame: Frame) -> x.Expr:
    scope = frame.site.scope
    if (
        len(call.args) == 1
        and frame.lower(call.args[0]) == x.Literal("")
        and scope.base_uri == scope.module.uri
    ):
        return _own_module(frame)
    uris = document_uris(x.Call(QName(FN, "document"), call.args), frame)
    usual = load(uris, frame, constant=isinstance(call.args[0], x.Literal) and len(call.args) == 1)
    return _optimised(call, usual, frame)


def _optimised(call: x.Call, usual: x.Expr, frame: Frame) -> x.Expr:
    sheet = frame.facts.sheet
    if sheet.at(frame.site).space_rules != sheet.space_rules:  # a shelf is stripped as the source is
        return usual
    return frame.optimisations.first(hooks.LOADED_DOCUMENTS, call, usual, frame) or usual


def document_uris(call: x.Call, frame: Frame) -> x.Expr:
    """Those that a call of document() or doc() names."""
    references, type = frame.lower(call.args[0]), frame.type(call.args[0])
    if call.name.local == "doc":
        return _resolved(conversions.first(references, type) if frame.semantics.xpath1 else references, frame)
    if not type.only(t.TEXTUAL) and frame.semantics.xpath1 and not type.kinds & t.NODE:
        references = conversions.string(references, type, frame)
    if type.one(t.TEXT_FRAGMENT | t.FRAGMENT):
        references, type = conversions.string(references, type, frame), t.Type(t.STRING)
    if len(call.args) == 2:
        references = references if type.only(t.STRING) else b.fn("data", references)
        type = frame.type(call.args[1])
        given = references, conversions.first(frame.lower(call.args[1]), type)

        def beside(references: x.Expr, node: x.Expr, module: x.Expr) -> x.Expr:
            return b.rt("uris", references, b.rt("base-of", _based(node, type, frame), module))

        return _by_original(_URIS_BESIDE, beside, given, type, frame)
    if isinstance(references, x.Literal) and references.value:
        return _resolved(references, frame)
    if _has_own_base(frame.facts):
        frame.builder.declare_base_uri()
    if not type.kinds & t.NODE:
        return b.rt("uris", references, base_uri(frame))

    def in_nodes(references: x.Expr, module: x.Expr) -> x.Expr:
        return b.rt("uris", _based(references, type, frame, with_text=True), module)

    return _by_original(_URIS_IN, in_nodes, (references,), type, frame)


def _by_original(
    question: _Question, answer: Callable[..., x.Expr], given: tuple[x.Expr, ...], nodes: t.Type, frame: Frame
) -> x.Expr:
    """Finding the original of a stripped node takes many lines, so that is written once, in a function."""
    given = (*given, x.Literal(base_uri(frame)))
    if not strips(frame.facts):
        return answer(*given)

    def declare(name: QName) -> q.Function:
        parameters = [q.generated(hint) for hint in (*question.parameters, "module")]
        body = answer(*map(x.VarRef, parameters))
        return q.Function(name, tuple(map(x.Parameter, parameters)), body, question.type, question.comment)

    reach = nodes.origins <= t.SOURCE, nodes.origins <= t.GLOBAL
    return b.call(frame.builder.once((question, reach), question.name, declare), *given)


def _doc(call: x.Call, frame: Frame) -> x.Expr:
    if call.name.local == "doc" and call.args[0] == x.Literal(""):
        return _document(call, frame)
    if not call.args and frame.facts.options.confine is not None:
        return frame.error("FODC0002", "the default collection lies outside the only folder that may be read")
    uris = (
        [_findable(document_uris(x.Call(QName(FN, "doc"), call.args), frame), frame.translator)]
        if call.args
        else []
    )
    found = x.Call(call.name, tuple(uris), origin=frame.site.location)
    usual = _loaded(found, all(isinstance(arg, x.Literal) for arg in call.args), frame)
    return _optimised(call, usual, frame)


def _id(call: x.Call, frame: Frame) -> x.Expr:
    ids, node = (frame.lower(arg) for arg in call.args)
    if frame.semantics.xpath1:
        ids = conversions.strings(ids, frame.type(call.args[0]), frame)
    if not strips(frame.facts) or not frame.type(call.args[1]).origins & t.SOURCE:
        return x.Call(call.name, (ids, node))
    return _twin(x.Call(call.name, (ids, _twin(b.fn("root", node), frame.translator))), frame.translator)


def _uri_of_node(call: x.Call, frame: Frame) -> x.Expr:
    frame.builder.declare_base_uri()
    node = frame.lower(call.args[0])
    node = conversions.first(node, frame.type(call.args[0])) if frame.semantics.xpath1 else node
    type = frame.type(call.args[0])
    if call.name.local == "base-uri":
        return x.Call(call.name, (_based(node, type, frame),))
    if strips(frame.facts) or any(one.space_rules for one in frame.facts.sheet.packages):
        node = x.Filter(node, x.Step("self", x.NodeTest("document-node")))
        node = originals.asked("original-root", node, type, frame, x.Literal("stripped"))
    return x.Call(call.name, (_twin(node, frame.translator),))


def _static_base_uri(call: x.Call, frame: Frame) -> x.Expr:
    return b.call(xs("anyURI"), base_uri(frame))


def _resolve_uri(call: x.Call, frame: Frame) -> x.Expr | None:
    return (
        None
        if len(call.args) > 1
        else frame.lower(x.Call(call.name, (*call.args, x.Literal(base_uri(frame)))))
    )


def _unparsed_entity(call: x.Call, frame: Frame) -> x.Expr:
    if frame.facts.options.confine is not None:
        message = f"{call.name.local}() reads DTDs, and cannot be confined to a folder"
        frame.warn(f"{message}; reaching this call is an error", offset=call.offset)
        return frame.error("FODC0002", message)
    name = conversions.string(frame.lower(call.args[0]), frame.type(call.args[0]), frame)
    root: x.Expr = b.fn("root", frame.lower(call.args[1]))
    if not frame.semantics.rooted:
        code = "XTDE1370" if call.name.local == "unparsed-entity-uri" else "XTDE1380"
        failure = frame.error(code, f"{call.name.local}() needs a tree whose root is a document node")
        root = x.If(x.TypeOp("instance of", root, x.SequenceType(x.NodeTest("document-node"))), root, failure)
    type, kinds = frame.type(call.args[1]), b.sequence(("stripped", "accumulated", "based"))

    def location(root: x.Expr, module: x.Expr) -> x.Expr:
        original = originals.asked("original-root", root, type, frame, kinds)
        return b.rt("document-location", _twin(original, frame.translator), module)

    return b.rt(call.name.local, name, _by_original(_LOCATION, location, (root,), type, frame))


def _stream_available(call: x.Call, frame: Frame) -> x.Expr:
    return b.fn("doc-available", uri_argument(frame.lower(call.args[0]), frame))


def _unconfinable(call: x.Call, frame: Frame) -> x.Expr | None:
    """Parsing can read external entities, and the environment is no file in the folder."""
    if frame.facts.options.confine is None:
        return None
    if call.name.local == "parse-xml":
        return b.fn("parse-xml", b.rt("without-doctype", frame.lower(call.args[0])))
    return x.EMPTY


HANDLERS: dict[str, Callable[[x.Call, Frame], x.Expr | None]] = {
    "document": _document,
    "doc": _doc,
    "collection": _doc,
    "id": _id,
    "idref": _id,
    "element-with-id": _id,
    "base-uri": _uri_of_node,
    "document-uri": _uri_of_node,
    "static-base-uri": _static_base_uri,
    "resolve-uri": _resolve_uri,
    "unparsed-entity-uri": _unparsed_entity,
    "unparsed-entity-public-id": _unparsed_entity,
    "stream-available": _stream_available,
    "parse-xml": _unconfinable,
    "environment-variable": _unconfinable,
    "available-environment-variables": _unconfinable,
}
