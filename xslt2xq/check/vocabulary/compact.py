"""Turn RELAX NG's compact syntax into its XML syntax."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, Tree
from lark.exceptions import UnexpectedToken
from lxml import etree

from xslt2xq import resources
from xslt2xq.check.findings import listed
from xslt2xq.check.vocabulary.compact_tokens import Lexer, fault
from xslt2xq.xpath.names import XML, XS, QName

RELAX_NG = "http://relaxng.org/ns/structure/1.0"
XS_DATATYPES = f"{XS}-datatypes"
DEFAULT_VALUE = "{http://relaxng.org/ns/compatibility/annotations/1.0}defaultValue"

_TAGS = {
    "zero_or_more": "zeroOrMore",
    "one_or_more": "oneOrMore",
    "not_allowed": "notAllowed",
    "start_rule": "start",
    "parent_ref": "parentRef",
    "external": "externalRef",
    "class_name": "name",
}
_COMBINE = {"|=": "choice", "&=": "interleave"}
_WANTED = {"IDENTIFIER": "a name", "PREFIXED": "a name", "NAMESPACE_NAME": "a name", "LITERAL": "a string"}

_Node = Any
"""A tree, a token, or None for what is left out."""


@cache
def _parser() -> tuple[Lark, dict[str, str]]:
    """The parser, and the terminal for each keyword and symbol."""
    grammar = (resources.folder("grammars") / "rnc.lark").read_text(encoding="utf-8")
    parser = Lark(grammar, parser="lalr", lexer="basic", propagate_positions=True)
    return parser, {terminal.pattern.value: terminal.name for terminal in parser.terminals}


def to_xml(data: bytes, path: Path) -> etree._Element:
    return _Translator(path).schema(Lexer(data, path, _parser()[1]))


class _Translator:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._namespaces: dict[str, str | None] = {"xml": XML, "": None}
        """None is the namespace that is inherited."""
        self._libraries = {"xsd": XS_DATATYPES}
        self._defaults: dict[int, tuple[str, str]] = {}

    def schema(self, lexer: Lexer) -> etree._Element:
        self._defaults = lexer.defaults
        parser, terminals = _parser()
        session: Any = parser.parse_interactive("")
        last = None
        try:
            for last in lexer.tokens():
                session.feed_token(last)
            *declarations, body = session.feed_eof(last).children
        except UnexpectedToken as error:
            words = {name: f'"{text}"' for text, name in terminals.items()} | _WANTED
            wanted = listed(sorted(words.get(name, "the end") for name in session.accepts()))
            found = "the end" if error.token.type == "$END" else f'"{error.token}"'
            mixed = 'to mix "," "|" and "&", use parentheses' if error.token in (",", "|", "&") else None
            raise fault(f"expected {wanted}, not {found}", self._path, error.token.line, mixed) from None
        for declaration in declarations:
            self._declare(declaration)
        holder = etree.Element("holder")
        try:
            self._add(holder, Tree("grammar", [body]) if body.data == "components" else body)
        except ValueError:
            raise fault("a literal holds a character that XML does not allow", self._path, None) from None
        return holder[0]

    def _declare(self, declaration: _Node) -> None:
        name, value = declaration.children
        uri = _text(value) if isinstance(value, Tree) else None
        if declaration.data == "datatypes":
            self._libraries[_text(name)] = uri or ""
        elif name is not None:
            self._namespaces[_text(name)] = uri
        if declaration.data == "default_namespace":
            self._namespaces[""] = uri

    def _add(self, parent: etree._Element, node: _Node) -> None:
        kind, children = str(node.data), node.children
        made = etree.SubElement(parent, f"{{{RELAX_NG}}}{_TAGS.get(kind, kind)}")
        line = getattr(node.meta, "line", 1)
        made.sourceline = min(line, 65535)  # type: ignore[assignment]
        match kind, children:
            case "grammar" | "div", [components]:
                children = components.children
            case "define" | "start_rule", [name, assignment, pattern]:
                children = [pattern]
                _set(
                    made,
                    name=str(name) if kind == "define" else None,
                    combine=_COMBINE.get(_text(assignment)),
                )
            case "ref" | "parent_ref", [name]:
                children = []
                _set(made, name=str(name))
            case "include" | "external", [href, inherit, *overrides]:
                children = overrides[0].children if any(overrides) else []
                _set(
                    made, href=_text(href), ns=self._uri(_text(inherit.children[1]) if inherit else "", line)
                )
            case "value", [datatype, literal]:
                children, made.text = [], _text(literal)
                self._type(made, _text(datatype) if datatype else "token", line)
            case "data", [datatype, parameters, *excluded]:
                children = [Tree("except", excluded)] if excluded else []
                self._type(made, _text(datatype), line)
                pairs = parameters.children if parameters else []
                for name, value in zip(pairs[::2], pairs[1::2], strict=True):
                    etree.SubElement(made, f"{{{RELAX_NG}}}param", name=_text(name)).text = _text(value)
            case "class_name", [name]:
                prefix, _, made.text = _text(name).rpartition(":")
                owner = next(made.iterancestors(f"{{{RELAX_NG}}}attribute", f"{{{RELAX_NG}}}element"))
                children, unqualified = [], not prefix and str(owner.tag).endswith("attribute")
                _set(made, ns="" if unqualified else self._uri(prefix, line))
            case "wildcard" | "wildcard_except", [first, *excluded]:
                children, prefix = [Tree("except", excluded)] if excluded else [], _text(first)[:-2]
                made.tag = f"{{{RELAX_NG}}}{'nsName' if prefix else 'anyName'}"
                _set(made, ns=self._uri(prefix, line) if prefix else None)
            case "attribute", _ if default := self._defaults.get(node.meta.start_pos):
                made.set(QName(self._uri(default[0], line) or "", "defaultValue"), default[1])
        for child in children:
            self._add(made, child)

    def _uri(self, prefix: str, line: int) -> str | None:
        if prefix not in self._namespaces:
            raise fault(f"the prefix {prefix} is not declared", self._path, line)
        return self._namespaces[prefix]

    def _type(self, made: etree._Element, name: str, line: int) -> None:
        prefix, _, local = name.rpartition(":")
        if prefix and prefix not in self._libraries:
            raise fault(f"no datatypes are declared for the prefix {prefix}", self._path, line)
        _set(made, type=local, datatypeLibrary=self._libraries.get(prefix, ""))


def _set(element: etree._Element, **attributes: str | None) -> None:
    element.attrib.update({name: value for name, value in attributes.items() if value is not None})


def _text(node: _Node) -> str:
    return "".join(map(_text, node.children)) if isinstance(node, Tree) else str(node)
