"""What copying a node, or writing an item, puts into the result."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from xslt2xq.check import regex as r
from xslt2xq.check import strings as s
from xslt2xq.check import summary as g
from xslt2xq.check.bindings import OPEN, UNBOUND
from xslt2xq.check.evaluation.items import Atom, Fragment, Item, Node, Value, is_in_input
from xslt2xq.check.evaluation.navigation import Navigator
from xslt2xq.check.name_classes import named
from xslt2xq.check.schema import NodeType
from xslt2xq.check.summary import Output
from xslt2xq.check.vocabulary.model import local_label
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import XML
from xslt2xq.xslt import ast


class Copier:
    def __init__(self, navigator: Navigator, graph: g.Graph) -> None:
        self._navigator, self._schema, self._graph = navigator, navigator.schema, graph

    def items(self, maker: ast.Located, value: Value, namespaces: bool = True) -> Output:
        return r.substitute(value, lambda item: self.deep(maker, item, namespaces))

    def deep(self, maker: ast.Located, item: Item, namespaces: bool = True) -> Output:
        if isinstance(item, Fragment):
            if not namespaces:
                return r.one(g.Opaque(maker, 'a copy of a temporary tree with copy-namespaces="no"'))
            return item.content if item.loose else g.document(item.content)
        if isinstance(item, Atom) or item.type not in self._schema.content:
            return self.shallow(maker, item, lambda: r.EMPTY, namespaces)
        node = item._replace(parent=None)

        def inside() -> Output:
            axes = (self._navigator.step(node, axis, x.ANY_NODE) for axis in ("attribute", "child"))
            return self.items(maker, r.sequence(axes), namespaces)

        return self._graph.refer((maker, node), lambda: self.shallow(maker, node, inside, namespaces))

    def shallow(
        self, maker: ast.Located, item: Item, inside: Callable[[], Output], namespaces: bool
    ) -> Output:
        if isinstance(item, Fragment):
            return g.document(inside())
        if isinstance(item, Atom):
            return r.sequence((g.text(maker, self._graph.gap), g.text(maker, item.text)))
        declared = self._schema.types[item.type]
        uri = min(declared.uris) if len(declared.uris) == 1 else OPEN
        if declared.names is not None:
            return r.one(self._by_namespace(maker, item, inside, namespaces))
        match declared.kind:
            case "document-node":
                return g.document(inside())
            case "element" if declared.element:
                bindings = tuple(self._bindings(declared, namespaces))
                return r.one(g.Element(maker, declared.name, uri, bindings, inside()))
            case "attribute" if declared.attribute:
                return r.one(g.Attribute(maker, declared.name, uri, self._navigator.string(item)))
            case "attribute" if item.name and not item.name.uri:
                return r.one(g.Attribute(maker, item.name.local, UNBOUND, s.ANY))
            case "text":
                return self.text(maker, item)
            case "comment" | "processing-instruction":
                return r.one(g.Remark(maker, declared.kind.replace("-", " ")))
            case "namespace-node" if self._is_harmless(maker, item):
                return r.EMPTY
            case "namespace-node":
                return r.one(g.Opaque(maker, "a copy of a namespace node"))
        return r.one(g.Opaque(maker, "a copy of nodes for which there is no DTD or schema"))

    def _is_harmless(self, maker: ast.Located, namespace: Node) -> bool:
        """From XSLT 2.0 on a namespace node changes no name, so it matters only to a DTD."""
        if maker.site.scope.semantics.xpath1:
            return False
        uris = (uris for bindings in self._schema.bindings.values() for uris in bindings.values())
        only_xml = (
            is_in_input(namespace) and self._schema.vocabulary.is_dtd and all(u == {UNBOUND} for u in uris)
        )
        return only_xml or not self._graph.prefixes_count

    def _by_namespace(
        self, maker: ast.Located, node: Node, inside: Callable[[], Output], namespaces: bool
    ) -> g.Piece:
        """A node that a schema describes, which leaves prefixes and declarations to the document."""
        declared = self._schema.types[node.type]
        name = node.name or (declared.names and declared.names.single)
        fixed = name and name.uri in (UNBOUND, XML) and (declared.attribute or not namespaces)
        if self._graph.prefixes_count and not fixed:
            return g.Opaque(
                maker, "a copy with the input's own prefixes, which a DTD counts and a schema does not"
            )
        label, uri, names = (
            (local_label(named(name)), name.uri, None) if name else ("*", OPEN, declared.names)
        )
        if declared.attribute:
            return g.Attribute(maker, label, uri, self._navigator.string(node), names)
        bindings = (g.Binding("", UNBOUND),) if uri == UNBOUND else ()
        return g.Element(maker, label, uri, bindings, inside(), names, copied=namespaces)

    def text(self, maker: ast.Located, node: Node, built_in: bool = False) -> Output:
        written = g.text(maker, self._navigator.string(node), built_in)
        return r.nonempty(written) if self._schema.types[node.type].kind == "text" else written

    def _bindings(self, declared: NodeType, namespaces: bool) -> Iterator[g.Binding]:
        for prefix, uris in self._schema.bindings[declared.name].items():
            own = prefix == declared.prefix
            for uri in sorted(uris) if namespaces or own else ():
                if uri != UNBOUND or (own and not prefix):
                    yield g.Binding(prefix, uri, len(uris) == 1 and uri != OPEN)
