"""Read what is written with tags and braces: content to make, and terms to match."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from lark import Token, Tree

from xslt2xq.rules import nodes as r
from xslt2xq.rules.scope import Scope, start
from xslt2xq.rules.source import SYNTAX
from xslt2xq.xpath.names import QName, is_ncname

MAX_TERM = 200
"""How many children and attributes a term may have in all."""

_SPACE = " \t\n"
_VARIABLE = re.compile(r" *\$ *([^ *]+) *(\*?) *")
_Part = Token | Tree[Any]


class _Tag(NamedTuple):
    name: QName
    start: int
    scope: Scope
    declarations: dict[str, str]
    attributes: dict[QName, list[Token]]
    children: list[_Part | r.Text]


def read_value(tree: Tree[Any], scope: Scope) -> r.Value:
    return _value(tree.scan_values(lambda _: True), scope)


def read_content(tree: Tree[Any], scope: Scope) -> r.Content:
    return tuple(item for part in tree.children for item in _items(part, scope))


def read_element(tree: Tree[Any], outer: Scope) -> r.Element:
    tag = _tag(tree, outer)
    attributes = {name: _value(tokens, tag.scope) for name, tokens in tag.attributes.items()}
    content = tuple(item for child in tag.children for item in _items(child, tag.scope))
    return r.Element(tag.name, tag.start, tag.declarations, attributes, content)


def read_term(part: _Part, scope: Scope) -> r.Term | r.Variable:
    if isinstance(part, Token):
        return _variable(part, scope, "a run stands only among the children of an element")
    term = _term(part, scope)
    if sum(len(inner.children) + len(inner.attributes) for inner in r.subterms(term)) > MAX_TERM:
        message = f"this term is past the limit of {MAX_TERM} children and attributes"
        raise scope.source.error(_tag(part, scope).start, None, message)
    return term


def _value(tokens: Iterable[Token], scope: Scope) -> r.Value:
    parts: list[str | r.Expression] = []
    for kind, run in itertools.groupby(tokens, lambda token: token.type):
        if kind == "TEXT":
            parts.append("".join(run))
        else:
            parts += (scope.expression(token, "value") for token in run if token.strip(" "))
    return tuple(parts)


def _items(part: _Part | r.Text, scope: Scope) -> r.Content:
    if isinstance(part, r.Text):
        return (part,)
    if isinstance(part, Token):
        if part.type != "ENCLOSED":
            return (_leaf(part, scope),)
        return (scope.expression(part, "value"),) if part.strip(" ") else ()
    if part.data == "element":
        return (read_element(part, scope),)
    return r.as_text(read_value(part, scope))


def _leaf(token: Token, scope: Scope) -> r.Comment | r.Instruction:
    if token.type == "COMMENT":
        if "--" in token + "-":
            raise scope.source.error(start(token), SYNTAX, "a comment cannot hold --", "put a space between")
        return r.Comment(str(token))
    target, *text = re.split(f"[{_SPACE}]+", token, maxsplit=1)
    if not is_ncname(target) or target.lower() == "xml":
        message = f"{target!r:.40} cannot name a processing instruction"
        raise scope.source.error(start(token), SYNTAX, message, "write <?NAME text?>, with any name but xml")
    return r.Instruction(target, "".join(text))


def _tag(tree: Tree[Any], outer: Scope) -> _Tag:
    name, *parts = tree.children
    written = [part.children for part in parts if isinstance(part, Tree) and part.data == "attribute"]
    children = [
        part for part in parts[len(written) :] if not (isinstance(part, Token) and part.type == "NAME")
    ]
    declarations: dict[str, str] = {}
    others: list[tuple[Token, list[Token]]] = []
    pair: Any
    for pair in written:
        key, tokens = pair[0], pair[1].children
        if key != "xmlns" and not key.startswith("xmlns:"):
            others.append((key, tokens))
            continue
        if key[6:] in declarations or any(token.type != "TEXT" for token in tokens):
            hint = "declare it once, without braces"
            raise outer.source.error(start(key), "XQST0022", f"{key} must have one fixed value", hint)
        declarations[key[6:]] = "".join(tokens)
        outer.check_binding(start(key), key[6:], declarations[key[6:]])
    scope = replace(outer, namespaces={**outer.namespaces, **declarations})
    attributes: dict[QName, list[Token]] = {}
    for key, tokens in others:
        if attributes.setdefault(scope.name(key, is_attribute=True), tokens) is not tokens:
            raise scope.source.error(start(key), "XQST0040", f"the tag has {key} twice", "delete one")
    assert isinstance(name, Token)
    return _Tag(
        scope.name(name), start(name) - 1, scope, declarations, attributes, [*_joined(children, scope)]
    )


def _joined(children: list[_Part], scope: Scope) -> Iterator[_Part | r.Text]:
    """Whitespace alone is layout, unless a reference or a CDATA section spells it, as in XQuery."""
    for is_text, run in itertools.groupby(
        children, lambda part: isinstance(part, Token) and part.type == "TEXT"
    ):
        if not is_text:
            yield from run
            continue
        tokens = [part for part in run if isinstance(part, Token)]
        if scope.source.text[start(tokens[0]) : tokens[-1].end_pos].strip(_SPACE) and any(tokens):
            yield r.Text("".join(tokens))


def _term(tree: Tree[Any], outer: Scope) -> r.Term:
    tag = _tag(tree, outer)
    attributes = {name: _attribute_term(tokens, tag.scope) for name, tokens in tag.attributes.items()}
    children: list[r.Term | r.Variable | r.Text | r.Comment | r.Instruction] = []
    for child in tag.children:
        if isinstance(child, Tree):
            children.append(_term(child, tag.scope))
        elif isinstance(child, Token):
            children.append(
                _variable(child, tag.scope) if child.type == "ENCLOSED" else _leaf(child, tag.scope)
            )
        elif child.text.strip(_SPACE + "\r"):
            children.append(child)
    return r.Term(tag.name, attributes, tuple(children))


def _attribute_term(tokens: list[Token], scope: Scope) -> str | r.Variable:
    if all(token.type == "TEXT" for token in tokens):
        return "".join(tokens)
    if len(tokens) > 1:
        message = "in a term, an attribute's value is fixed text or one variable"
        raise scope.source.error(start(tokens[0]), SYNTAX, message, "bind all of it, and test it after where")
    return _variable(tokens[0], scope, "an attribute has one value")


def _variable(token: Token, scope: Scope, why_no_run: str | None = None) -> r.Variable:
    found = _VARIABLE.fullmatch(token)
    if not found or not is_ncname(found[1]):
        hint = "write {$x} for a child, {$x*} for a run or {$_} for any child, and put tests after where"
        raise scope.source.error(start(token), SYNTAX, "in a term, braces hold one variable", hint)
    if found[2] and why_no_run:
        raise scope.source.error(start(token), SYNTAX, why_no_run, "leave out the *")
    return r.Variable(found[1], is_run=bool(found[2]))
