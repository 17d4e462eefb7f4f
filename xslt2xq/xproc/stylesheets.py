"""Load the stylesheet of a p:xslt while compiling, from its file or from the pipeline itself."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any

from lxml import etree

from xslt2xq import reading, rules
from xslt2xq.analysis.scopes import resolve
from xslt2xq.diagnostics import XsltError
from xslt2xq.options import Options
from xslt2xq.xproc import graph as g
from xslt2xq.xproc.scopes import linked_path, read_linked
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.loader import load_parsed
from xslt2xq.xslt.site import Reporter, Site


@dataclass(frozen=True)
class _Inline(reading.Parsed):
    """A tree that is built from a part of the pipeline, and keeps that part's lines."""

    known_places: dict[Any, reading.Place] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        return self.text

    def places(self) -> dict[Any, reading.Place]:
        return dict(self.known_places)


def from_file(site: Site, href: str, options: Options, reporter: Reporter) -> ast.Stylesheet:
    if (path := linked_path(site, href, "XD0011")).suffix.lower() == reading.RULES_SUFFIX:
        try:
            data = reading.read_bytes(path, confine=options.folder)
        except XsltError as error:
            raise site.error("XD0011", error.diagnostic.message, error.diagnostic.hint) from None
        return _sound(rules.load(data, str(path), reading.file_uri(path), options, reporter), reporter)
    return _sound(load_parsed(*read_linked(site, href, "XD0011", "XD0049"), options, reporter), reporter)


def from_inline(root: g.Markup, base_uri: str, options: Options, reporter: Reporter) -> ast.Stylesheet:
    """The markup must hold no expression."""
    module, places = root.site.scope.module, dict[Any, reading.Place]()
    tree = _element(root, None, places).getroottree()
    parsed = _Inline(tree, [], b"", base_uri, {}, known_places=places, text=module.lines())
    return _sound(load_parsed(parsed, module.file, base_uri, options, reporter), reporter)


def _sound(sheet: ast.Stylesheet, reporter: Reporter) -> ast.Stylesheet:
    """transform() would put off an undeclared name until it runs. Resolving changes a stylesheet."""
    resolve(traversal.copied(sheet), reporter)
    return sheet


def _element(markup: g.Markup, parent: Any, places: dict[Any, reading.Place]) -> Any:
    bindings: Any = {prefix or None: uri for prefix, uri in markup.namespaces.items()}
    for name in (markup.name, *(name for name, _ in markup.attributes if name.prefix not in ("", "xml"))):
        bindings |= {name.prefix or None: name.uri} if name.uri or parent is not None else {}
    values = {str(name): value.constant or "" for name, value in markup.attributes}
    tag = str(markup.name)
    make = etree.Element if parent is None else functools.partial(etree.SubElement, parent)
    try:
        made = make(tag, values, bindings)
    except ValueError as error:  # lxml asks more of a namespace's URI here than when it parses
        raise markup.site.error("XC0093", f"this cannot stand in a stylesheet: {error}") from None
    places[made] = markup.place
    for child in markup.children:
        if isinstance(child, g.Markup):
            _element(child, made, places)
        elif isinstance(child, g.Leaf):
            made.append(
                etree.ProcessingInstruction(child.target, child.text)
                if child.target
                else etree.Comment(child.text)
            )
        elif len(made):
            made[-1].tail = child.constant
        else:
            made.text = child.constant
    return made
