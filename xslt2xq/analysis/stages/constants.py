"""What the stylesheet spells out of a value: a map's entries, a name, an atomic value or a tree."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from lxml import etree

from xslt2xq.analysis.evaluation.texts import Callers, TextFinder, Texts, Variables
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import MAP, XS, QName
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal

_LONGEST_TRAIL = 50
"""Of variables that hold one another's value; a longer one may be a circle."""


class Value(NamedTuple):
    """Code that gives a value, with the local variables that it sees."""

    content: ast.Content
    variables: Variables
    is_tree: bool = False
    """Whether a document node is put around what the body gives."""
    depth: int = 0

    @property
    def expr(self) -> x.Expr | None:
        return x.unparenthesized(self.content.select.tree) if self.content.select else None

    def part(self, expr: x.Expr) -> Value:
        site = (self.content.select or self.content).site
        return Value(ast.Content(site, ast.XPath(site, expr)), self.variables, False, self.depth)


class Entries(NamedTuple):
    values: Mapping[str, tuple[Value, ...]]
    """For each key, a string or a name: all that its value can be."""
    certain: frozenset[str] = frozenset()
    """The keys that are sure to be there."""
    open: bool = False
    """Whether there may be other keys and values."""


_UNKNOWN = Entries({}, open=True)


class Constants:
    def __init__(self, sheet: ast.Stylesheet, callers: Callers, finder: TextFinder) -> None:
        self._sheet, self._callers, self._finder = sheet, callers, finder

    def followed(self, value: Value) -> Value:
        """Through the variables that merely hold it."""
        while value.depth < _LONGEST_TRAIL:
            code = traversal.code(value.content.body)
            if isinstance(expr := value.expr, x.VarRef):
                variable = value.variables.get(expr.name, self._sheet.variables.get(expr.name))
                if variable is None or variable.is_param:
                    break
                variables = self._callers.places.get(variable, (variable, {}))[1]
                value = Value(variable.content, variables, variable.type is None, value.depth + 1)
            elif len(code) == 1 and isinstance(code[0], ast.Sequence) and not value.is_tree:
                value = value._replace(content=code[0].content)
            else:
                break
        return value

    def texts(self, value: Value) -> Texts:
        return self._finder.of_content(value.content, value.variables)

    def text(self, value: Value) -> str | None:
        found = self.texts(value)
        return found.known[0] if len(found.known) == 1 and not found.open else None

    def name(self, value: Value) -> QName | None:
        value = self.followed(value)
        match value.expr:
            case x.Call(_, [uri, lexical]) as call if b.is_call(call, "QName"):
                namespace = "" if b.is_empty(uri) else self.text(value.part(uri))
                if namespace is not None and (text := self.text(value.part(lexical))):
                    prefix, _, local = text.rpartition(":")
                    return QName(namespace, local, prefix)
            case x.Call(_, [lexical]) as call if b.is_call(call, "QName", XS):
                scope = value.content.site.scope
                return scope.resolve(self.text(value.part(lexical)) or "", scope.element_namespace)
        return None

    def atom(self, value: Value) -> str | int | bool | None:
        value = self.followed(value)
        match value.expr:
            case x.Literal(text, "integer"):
                return int(text)
            case x.Call() as call if call in (b.TRUE, b.FALSE):
                return call == b.TRUE
        return self.text(value) if value.expr else None

    def entries(self, value: Value) -> Entries:
        value = self.followed(value)
        match value.expr:
            case None if not value.is_tree:
                return self._written(value.content.body, value)
            case x.Map(entries):
                return _merged(self._entry(value.part(one.key), value.part(one.value)) for one in entries)
            case x.Sequence(items):
                return _merged(self.entries(value.part(item)) for item in items)
            case x.If(_, then, otherwise):
                return _either([self.entries(value.part(branch)) for branch in (then, otherwise)])
            case x.Call(_, [maps, *_]) as call if b.is_call(call, "merge", MAP):
                return self.entries(value.part(maps))
            case x.Call(_, [key, given]) as call if b.is_call(call, "entry", MAP):
                return self._entry(value.part(key), value.part(given))
            case x.Call(_, [start, key, given]) as call if b.is_call(call, "put", MAP):
                old, new = self.entries(value.part(start)), self._entry(value.part(key), value.part(given))
                return _merged([old, new])._replace(values={**old.values, **new.values})
        return _UNKNOWN

    def _entry(self, key: Value, value: Value) -> Entries:
        known = self.name(key) or self.text(key)
        return _UNKNOWN if known is None else Entries({known: (value,)}, frozenset({known}))

    def _written(self, body: ast.Body, around: Value) -> Entries:
        """The entries of all the maps that some instructions give."""
        found = []
        for node in traversal.code(body):
            match node:
                case ast.Variable():
                    around = around._replace(variables={**around.variables, node.name: node})
                case ast.Map():
                    found.append(self._written(node.body, around))
                case ast.MapEntry(key=key, content=content):
                    keyed = around._replace(content=ast.Content(key.site, key))
                    found.append(self._entry(keyed, around._replace(content=content)))
                case ast.Sequence(content=content):
                    found.append(self.entries(around._replace(content=content)))
                case ast.Choose(branches=branches, otherwise=otherwise):
                    bodies = (*(inner for _, inner in branches), otherwise)
                    found.append(_either([self._written(inner, around) for inner in bodies]))
                case _:
                    found.append(_UNKNOWN)
        return _merged(found)

    def markup(self, value: Value) -> str | None:
        """Of an element that is made of literal result elements and fixed text alone."""
        code = traversal.code(self.followed(value).content.body)
        if len(code) != 1 or not isinstance(code[0], ast.LiteralElement):
            return None
        try:
            return etree.tostring(_element(code[0], None), encoding="unicode")
        except ValueError:
            return None


def _element(node: ast.LiteralElement, parent: Any) -> Any:
    """Raises ValueError where anything is computed."""
    names = (node.name, *(name for name, _ in node.attributes if name.prefix != "xml"))
    bindings = {**node.namespaces, **{name.prefix: name.uri for name in names if name.uri}}
    nsmap: Any = {prefix or None: uri for prefix, uri in bindings.items()}
    if parent is not None and not node.name.uri and parent.nsmap.get(None):
        nsmap[None] = ""
    tag = str(node.name)
    made = etree.Element(tag, nsmap=nsmap) if parent is None else etree.SubElement(parent, tag, nsmap=nsmap)
    if node.attribute_sets or not node.inherit_namespaces:
        raise ValueError(node.name)
    for name, template in node.attributes:
        made.set(str(name), _fixed(template))
    for child in traversal.code(node.body):
        if isinstance(child, ast.LiteralElement):
            _element(child, made)
        elif not isinstance(child, ast.Text):
            raise ValueError(child.site.tag)
        elif len(made):
            made[-1].tail = (made[-1].tail or "") + _fixed(child.value)
        else:
            made.text = (made.text or "") + _fixed(child.value)
    return made


def _fixed(template: ast.ValueTemplate) -> str:
    if template.constant is None:
        raise ValueError(template.site.value)
    return template.constant


def _merged(parts: Iterable[Entries]) -> Entries:
    values: dict[str, tuple[Value, ...]] = {}
    certain, open = frozenset[str](), False
    for part in parts:
        for key, more in part.values.items():
            values[key] = values.get(key, ()) + more
        certain, open = certain | part.certain, open or part.open
    return Entries(values, certain, open)


def _either(choices: list[Entries]) -> Entries:
    return _merged(choices)._replace(certain=frozenset.intersection(*(one.certain for one in choices)))
