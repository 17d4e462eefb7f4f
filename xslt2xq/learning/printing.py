"""From a program to the text of a stylesheet. Only this module knows the syntax of XSLT."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from xslt2xq.learning.examples import Names
from xslt2xq.learning.expressions import XSLT_2, Doubt, Expr, Key, Need, Variable, quoted
from xslt2xq.learning.instructions import (
    Apply,
    Body,
    Choose,
    Copy,
    CopyOf,
    ForEach,
    Instruction,
    Make,
    Numbering,
    Place,
    Program,
    Sort,
    Template,
    Text,
    ValueOf,
    expressions_of,
    walk,
)
from xslt2xq.learning.nodes import Node

_XSL = "http://www.w3.org/1999/XSL/Transform"
_WIDTH = 100
_ESCAPES = {"&": "&amp;", "<": "&lt;", "\n": "&#10;", "\t": "&#9;", "\r": "&#13;"}


@dataclass(frozen=True)
class Layout:
    is_text: bool
    indents: bool = False
    strips: bool = False
    mixed: tuple[str, ...] = ()
    """Elements whose whitespace is content."""


@dataclass(frozen=True)
class Printed:
    text: str
    version: str
    doubts: tuple[tuple[int, Doubt], ...]
    """Each with its line."""


@dataclass
class _Tag:
    name: str
    attributes: dict[str, str] = field(default_factory=dict)
    children: list[_Tag] = field(default_factory=list)
    text: str = ""
    doubts: Sequence[Doubt] = ()


def print_stylesheet(program: Program, names: Names, layout: Layout) -> Printed:
    return _Printer(program, names, layout).stylesheet()


def _xsl(name: str, children: Sequence[_Tag] = (), /, **attributes: str) -> _Tag:
    return _Tag(
        f"xsl:{name}", {key.replace("_", "-"): value for key, value in attributes.items()}, list(children)
    )


def _needs(body: Body) -> list[Need]:
    return [need for one in walk(body) for expression in expressions_of(one) for need in expression.needs]


class _Printer:
    def __init__(self, program: Program, names: Names, layout: Layout) -> None:
        self._program = program
        self._names = names
        self._layout = layout
        self._instructions = [one for template in program.templates for one in walk(template.body)]
        uris = [
            one.like.uri for one in self._instructions if isinstance(one, Make) and one.like.kind == "element"
        ]
        self._default = next((uri for uri in uris if uri in names.unprefixed), "") if all(uris) else ""
        self._shown = {one.like.uri for one in self._instructions if isinstance(one, Make)} - {self._default}

    def stylesheet(self) -> Printed:
        templates = self._program.templates
        needs = [need for template in templates for need in (*template.match.needs, *_needs(template.body))]
        groups = any(isinstance(one, ForEach) and one.grouping for one in self._instructions)
        version = "2.0" if groups or XSLT_2 in needs else "1.0"
        children = list(self._settings())
        children += [_xsl("key", **key._asdict()) for key in dict.fromkeys(needs) if isinstance(key, Key)]
        if self._program.copies:
            identity = _xsl("copy", [_xsl("apply-templates", select="@*|node()")])
            children.append(_xsl("template", [identity], match="@*|node()"))
        children += map(self._template, templates)
        root = _xsl("stylesheet", children, version=version)
        root.attributes |= self._namespaces(root)
        lines = list(_lines(root, 0))
        doubts: dict[Doubt, int] = {}
        for number, (_, noted) in enumerate(lines, 1):
            for one in noted:
                doubts.setdefault(one, number)
        text = "".join(f"{line}\n" for line, _ in lines)
        return Printed(text, version, tuple((number, one) for one, number in doubts.items()))

    def _settings(self) -> Iterator[_Tag]:
        layout = self._layout
        indent = {"indent": "yes"} if layout.indents else {}
        yield _xsl("output", method="text" if layout.is_text else "xml", **indent)
        if layout.strips:
            yield _xsl("strip-space", elements="*")
            if layout.mixed:
                yield _xsl("preserve-space", elements=" ".join(layout.mixed))

    def _namespaces(self, root: _Tag) -> dict[str, str]:
        text = "\n".join(line for line, _ in _lines(root, 0))
        used = {
            uri: p
            for uri, p in self._names.prefixes.items()
            if p != "xml" and re.search(rf"(?<![\w.-]){re.escape(p)}:[\w{{]", text)
        }
        bindings = {"xmlns:xsl": _XSL} | {f"xmlns:{prefix}": uri for uri, prefix in used.items()}
        if self._default:
            bindings["xmlns"] = self._default
        hidden = [prefix for uri, prefix in used.items() if uri not in self._shown and uri != self._default]
        if hidden and not self._layout.is_text:
            bindings["exclude-result-prefixes"] = " ".join(hidden)
        return bindings

    def _template(self, template: Template) -> _Tag:
        tag = _xsl("template", self._scoped(template.body, 0), match=template.match.text)
        if template.priority is not None and (template.priority > 0 or self._program.copies):
            tag.attributes["priority"] = f"{template.priority:g}"
        tag.doubts = template.match.doubts
        return tag

    def _scoped(self, body: Body, level: int) -> list[_Tag]:
        variables = [
            need for need in dict.fromkeys(_needs(body)) if isinstance(need, Variable) and need.level == level
        ]
        return [
            *(_xsl("variable", name=one.name, select=one.select) for one in variables),
            *self._body(body, level),
        ]

    def _body(self, body: Body, level: int) -> list[_Tag]:
        tags: list[_Tag] = []
        for is_text, group in itertools.groupby(body, lambda one: isinstance(one, Text | ValueOf)):
            run = tuple(group)
            joined = f"concat({', '.join(map(_argument, run))})" if is_text else ""
            if is_text and len(run) > 2 and len(joined) < _WIDTH:
                tags.append(_xsl("value-of", select=joined))
                tags[-1].doubts = _doubts(run)
                continue
            for instruction in run:
                tag = self._instruction(instruction, level)
                tag.doubts = [*tag.doubts, *_own_doubts(instruction)]
                if (
                    tags
                    and [one.attributes for one in (tags[-1], tag)] == [{"select": "@*"}, {}]
                    and tag.name == tags[-1].name
                ):
                    tags[-1].attributes["select"] = "@*|node()"
                else:
                    tags.append(tag)
        return tags

    def _instruction(self, instruction: Instruction, level: int) -> _Tag:
        match instruction:
            case Text(text):
                return _Tag("xsl:text", text=text)
            case ValueOf(select):
                return _xsl("value-of", select=select.text)
            case Numbering(count, "any" | "multiple" as how):
                return _xsl("number", count=count, level=how)
            case Place(position, format):
                return _xsl("number", value=position.text, format=format)
            case CopyOf(select):
                return _xsl("copy-of", select=select.text)
            case Apply(select, sorts):
                chosen = {} if select.text == "node()" else {"select": select.text}
                return _xsl("apply-templates", [_sort(sort) for sort in sorts], **chosen)
            case Copy(body):
                return _xsl("copy", self._body(body, level))
            case Make():
                return self._make(instruction, level)
            case Choose([(test, body)], ()):
                return _xsl("if", self._body(body, level), test=test.text)
            case Choose(branches, otherwise):
                whens = [_xsl("when", self._body(body, level), test=test.text) for test, body in branches]
                return _xsl(
                    "choose", whens + [_xsl("otherwise", self._body(otherwise, level))] * bool(otherwise)
                )
            case ForEach(select, body, sorts, grouping):
                children = [*map(_sort, sorts), *self._scoped(body, level + 1)]
                if grouping:
                    return _xsl(
                        "for-each-group",
                        children,
                        select=select.text,
                        **{grouping.attribute: grouping.key.text},
                    )
                return _xsl("for-each", children, select=select.text)
        raise AssertionError(instruction)

    def _name(self, like: Node) -> str:
        return like.local if like.kind == "element" and like.uri == self._default else like.name

    def _make(self, make: Make, level: int) -> _Tag:
        like = make.like
        if like.kind == "comment":
            return _xsl("comment", self._body(make.body, level))
        if like.kind == "element" and not make.name:
            tag, rest = _Tag(self._name(like)), []
            for one in make.body:
                if (
                    isinstance(one, Make)
                    and one.like.kind == "attribute"
                    and not one.name
                    and _is_flat(one.body)
                ):
                    tag.attributes[one.like.name] = _template_text(one.body)
                    tag.doubts = [*tag.doubts, *_doubts(one.body)]
                else:
                    rest.append(one)
            tag.children = self._body(tuple(rest), level)
            return tag
        kind = "processing-instruction" if like.kind == "instruction" else like.kind
        name = self._name(like)
        if not make.name:
            return _xsl(kind, self._body(make.body, level), name=name)
        prefix = name.removesuffix(like.local)
        if _is_flat(make.name):
            return _xsl(kind, self._body(make.body, level), name=prefix + _template_text(make.name))
        variable = _xsl("variable", self._body(make.name, level), name=f"name{like.order}")
        return _Tag(
            "",
            children=[
                variable,
                _xsl(kind, self._body(make.body, level), name=f"{prefix}{{$name{like.order}}}"),
            ],
        )


def _sort(sort: Sort) -> _Tag:
    options = {"data_type": "number"} if sort.numeric else {}
    return _xsl(
        "sort", select=sort.select.text, **options, **({"order": "descending"} if sort.descending else {})
    )


def _is_flat(body: Body) -> bool:
    return all(isinstance(one, Text | ValueOf) for one in body)


def _argument(instruction: Instruction) -> str:
    return quoted(instruction.text) if isinstance(instruction, Text) else expressions_of(instruction)[0].text


def _template_text(body: Body) -> str:
    return "".join(
        re.sub("[{}]", r"\g<0>\g<0>", one.text) if isinstance(one, Text) else f"{{{_argument(one)}}}"
        for one in body
    )


def _own_doubts(instruction: Instruction) -> Sequence[Doubt]:
    expressions: list[Expr[object]] = expressions_of(instruction)
    return (
        instruction.doubts
        if isinstance(instruction, Text)
        else [one for e in expressions for one in e.doubts]
    )


def _doubts(body: Body) -> list[Doubt]:
    return [one for instruction in body for one in _own_doubts(instruction)]


def _escaped(text: str) -> str:
    return re.sub("[&<\n\t\r]", lambda found: _ESCAPES[found[0]], text).replace("]]>", "]]&gt;")


def _lines(tag: _Tag, depth: int) -> Iterator[tuple[str, Sequence[Doubt]]]:
    if not tag.name:
        for child in tag.children:
            yield from _lines(child, depth)
        return
    indent = "  " * depth
    attributes = "".join(
        f' {name}="{_escaped(value).replace(chr(34), "&quot;")}"' for name, value in tag.attributes.items()
    )
    start, end = f"{indent}<{tag.name}{attributes}>", f"</{tag.name}>"
    if not tag.children:
        yield (start + _escaped(tag.text) + end if tag.text else f"{start[:-1]}/>"), tag.doubts
        return
    only = tag.children[0]
    if len(tag.children) == 1 and not only.children and tag.name != "xsl:template":
        inner = _escaped(only.text) if only.text.strip(" \t\r\n") else next(_lines(only, 0))[0]
        if len(start + inner + end) <= _WIDTH:
            yield start + inner + end, [*tag.doubts, *only.doubts]
            return
    yield start, tag.doubts
    for child in tag.children:
        if depth == 0 and child.name == "xsl:template":
            yield "", ()
        yield from _lines(child, depth + 1)
    yield indent + end, ()
