"""Lower tags, strings and braces to the instructions that build the same nodes as XQuery would."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from xslt2xq.analysis.references import uses_position
from xslt2xq.rules import nodes as r
from xslt2xq.rules.markup import Body, Code, Origin, Tag, literal, xsl
from xslt2xq.rules.reads import gives_atoms, gives_nodes
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import XML, XSL, QName

_READ_BY_XSLT = (QName(XML, "space"), QName(XML, "base"))
CONTENT_HINT = "a copied attribute must come first in its element; for its value alone, write string(@name)"


def alone(expression: r.Expression) -> list[str | r.Expression]:
    """With the matched node as its whole focus."""
    return [". ! (", expression, ")"] if uses_position(expression.tree) else [expression]


def fixed(text: str) -> str:
    """As a value template."""
    return text.replace("{", "{{").replace("}", "}}")


def may_give_attributes(content: r.Content) -> bool:
    return any(
        isinstance(node, x.Step) and node.axis == "attribute"
        for item in content
        if isinstance(item, r.Expression) and item.role == "value" and not gives_atoms(item.tree)
        for node in x.walk(item.tree)
    )


@dataclass(frozen=True)
class Writer:
    namespaces: Mapping[str, str]
    """Those of the rule set, which an element gets only if it uses them."""
    atoms: Collection[str] = ()
    nodes: Collection[str] = ()
    """The variables that hold only atomic values, and only nodes."""

    def value(self, value: r.Value) -> Code:
        code: list[str | r.Expression] = []
        for part in value:
            code += [fixed(part)] if isinstance(part, str) else ["{", *self._atomized(part), "}"]
        return code

    def content(self, content: r.Content) -> Body:
        return [tag for item in content for tag in self._item(item)]

    def element(self, element: r.Element, *last: Tag) -> Tag:
        name, is_literal = element.name, element.name.uri != XSL
        attributes: dict[str, Code] = {
            f"xmlns:{prefix}".rstrip(":"): uri for prefix, uri in element.declarations.items()
        }
        excluded = {XSL, *self.namespaces.values()}
        body = [
            xsl("namespace", name=prefix, select=literal(uri))
            for prefix, uri in element.declarations.items()
            if uri and prefix != name.prefix and (uri in excluded or not is_literal)
        ]
        for key, value in element.attributes.items():
            if is_literal and key.uri != XSL and key not in _READ_BY_XSLT:
                attributes[key.lexical] = self.value(value)
            else:
                body.append(self.attribute(key, value))
        body += [*self.content(element.content), *last]
        origin = Origin(element.start, CONTENT_HINT)
        if not is_literal:
            return Tag("element", {"name": name.lexical, **attributes}, body, origin=origin)
        match element.content:
            case [r.Text(text) as only] if len(body) == 1 and text.strip(" \t\r\n"):
                return Tag(name.lexical, attributes, [only], is_literal, origin)
        return Tag(name.lexical, attributes, body, is_literal, origin)

    def attribute(self, name: QName, value: r.Value) -> Tag:
        match value:
            case [str(text)]:
                return xsl("attribute", name=name.lexical, select=literal(text))
            case [r.Expression() as only]:
                return xsl("attribute", name=name.lexical, select=self._atomized(only))
        return xsl("attribute", *self.text(value), name=name.lexical)

    def text(self, value: r.Value) -> Body:
        return self.content(r.as_text(value))

    def _item(self, item: r.Element | r.Expression | r.Text | r.Comment | r.Instruction) -> Body:
        match item:
            case r.Element():
                return [self.element(item)]
            case r.Text():
                return [xsl("text", item)]
            case r.Comment(text):
                return [xsl("comment", select=literal(text))]
            case r.Instruction(target, text):
                return [xsl("processing-instruction", name=target, select=literal(text))]
        if item.role == "text" or gives_atoms(item.tree, self.atoms):
            return [xsl("value-of", select=self._atomized(item))]
        copy = xsl("copy-of", select=alone(item))
        # Empty text keeps a space from coming between these values and the next ones.
        return [copy] if gives_nodes(item.tree, self.nodes) else [copy, xsl("value-of", select="''")]

    def _atomized(self, expression: r.Expression) -> list[str | r.Expression]:
        """XQuery puts a space between text nodes, where XSLT would join them."""
        tree = expression.tree
        last = tree.right if isinstance(tree, x.Path) else tree
        no_text = isinstance(last, x.Step) and last.test.kind in ("element", "attribute")
        if no_text or isinstance(tree, x.VarRef | x.Symbol) or gives_atoms(tree, self.atoms):
            return alone(expression)
        return ["data((", *alone(expression), "))"]
