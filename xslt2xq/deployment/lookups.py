"""Find the files that a program reads at run time, as far as its text and those files name them."""

from __future__ import annotations

import contextlib
import itertools
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urljoin, urlsplit

from xslt2xq import reading
from xslt2xq.catalog import local_path
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import Options
from xslt2xq.reading.files import check_confined
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import FN, QName
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import Site

_READERS = frozenset(
    """document doc doc-available json-doc unparsed-text unparsed-text-lines unparsed-text-available
    collection uri-collection""".split()
)
_MOST_SPELLINGS = 100
_LONGEST_REFERENCE = 255


@dataclass
class Lookups:
    files: dict[Path, None] = field(default_factory=dict)
    bases: set[str] = field(default_factory=set)
    """The base URIs of the program's code, which the query holds as literals."""
    warnings: list[Diagnostic] = field(default_factory=list)


def find_lookups(sheets: Sequence[ast.Stylesheet], named: Sequence[Path], options: Options) -> Lookups:
    """`named`: files and folders that the caller knows to be needed."""
    found, computed = Lookups(), []
    for sheet in sheets:
        found.bases.add(sheet.site.scope.base_uri)
        for unit in sheet.units():
            parts = list(traversal.walk(unit))
            found.bases.update(part.site.scope.base_uri for part in parts if isinstance(part, ast.XPath))
            readings = [(part.site, *reading) for part in parts for reading in _readings(part)]
            hidden = _local_names(unit, parts) if readings else frozenset()
            for site, function, uri in readings:
                references = _spellings(uri, sheet, hidden) if uri else []
                if uri != x.Literal(""):  # the query carries the module itself
                    _add_named(function, references, site, found)
                computed += [site] * (not references)
    found.files |= dict.fromkeys(file for path in named for file in _files_at(Path(os.path.abspath(path))))
    for path in found.files:
        check_confined(path, options.folder)
    _add_what_they_name(found, options, follow_references=bool(computed))
    message = "this URI is computed, so the package may lack its file"
    hint = (
        "it holds the files that the stylesheet names, and those that they name; add others with --resource"
    )
    found.warnings += [site.warning(message, hint) for site in computed if not named]
    return found


def _readings(part: ast.Located) -> Iterator[tuple[str, x.Expr | None]]:
    """Each function that reads beside the code, with its URI if that is in sight."""
    match part:
        case ast.SourceDocument(href=href):
            pieces = (x.Literal(one) if isinstance(one, str) else one.tree for one in href.parts)
            yield "doc", x.Call(QName(FN, "concat"), tuple(pieces))
        case ast.MergeSource(for_each_source=ast.XPath(tree=uris)):
            yield "doc", uris
    for node in x.walk(part.tree) if isinstance(part, ast.XPath) else ():
        if not (
            isinstance(node, x.Call | x.FunctionRef) and node.name.uri == FN and node.name.local in _READERS
        ):
            continue
        if isinstance(node, x.FunctionRef):
            yield node.name.local, None
        # With a second argument, document() reads beside that node.
        elif node.args and (node.name.local != "document" or all(map(_is_own_module, node.args[1:]))):
            yield node.name.local, node.args[0]


def _is_own_module(expr: x.Expr) -> bool:
    return any(isinstance(node, x.Call) and node.args == (x.Literal(""),) for node in x.walk(expr))


def _local_names(unit: ast.Located, parts: Sequence[ast.Located]) -> frozenset[QName]:
    """Those that may hide a global variable."""
    names = {part.name for part in parts if isinstance(part, ast.Variable) and part is not unit}
    for node in (node for part in parts if isinstance(part, ast.XPath) for node in x.walk(part.tree)):
        if isinstance(node, x.For | x.Let):
            names.add(node.name)
        elif isinstance(node, x.InlineFunction):
            names.update(parameter.name for parameter in node.parameters)
    return frozenset(names)


def _add_named(function: str, references: Sequence[str], site: Site, found: Lookups) -> None:
    for reference in references:
        path = _relative_file(reference, site.scope.base_uri)
        if path and (os.path.isfile(path) or (os.path.isdir(path) and function.endswith("collection"))):
            found.files |= dict.fromkeys(_files_at(path))
        elif reference and not function.endswith("available"):
            reason = "there is no such file" if path else "its URI is absolute"
            found.warnings.append(site.warning(f"{reference} is not in the package: {reason}"))


def _spellings(expr: x.Expr, sheet: ast.Stylesheet, within: frozenset[QName]) -> list[str]:
    """The strings that an expression gives while global parameters have their defaults; none if unknown."""

    def joined(parts: Sequence[x.Expr]) -> list[str]:
        choices = itertools.product(*(_spellings(part, sheet, within) for part in parts))
        return list(map("".join, itertools.islice(choices, _MOST_SPELLINGS)))

    def either(parts: Sequence[x.Expr]) -> list[str]:
        each = [_spellings(part, sheet, within) for part in parts]
        return list(itertools.chain(*each)) if all(each) else []

    match expr:
        case x.Literal(value):
            return [value]
        case x.VarRef(name) if name in sheet.variables and name not in within:
            select, body = sheet.variables[name].content.select, sheet.variables[name].content.body
            if select:
                return _spellings(select.tree, sheet, within | {name})
            texts = [
                item.value.constant if isinstance(item, ast.Text) else None for item in traversal.code(body)
            ]
            return [] if None in texts else ["".join(map(str, texts))]
        case x.Call(name, args) if name.uri == FN and name.local in ("concat", "string") and args:
            return joined(args)
        case x.Call(name, (reference,)) if name.uri == FN and name.local == "resolve-uri":
            return either([reference])
        case x.Binary("||", left, right):
            return joined([left, right])
        case x.If(_, then, otherwise):
            return either([then, otherwise])
        case x.Sequence(items):
            return either(items)
    return []


def _add_what_they_name(found: Lookups, options: Options, *, follow_references: bool) -> None:
    """A document's own DTD and entities; and where URIs are computed, the XML files that it lists."""
    pending, tried = list(found.files), set(found.files)
    for path in pending:
        try:
            parsed = reading.read_xml(path, confine=options.folder)
        except XsltError:
            continue
        found.files[path] = None
        own = (entity for url, entity in parsed.entities.items() if local_path(url) == entity.path)
        found.files |= dict.fromkeys(entity.path for entity in own)
        for listed in _listed(parsed.tree) if follow_references else ():
            if listed not in tried:
                tried.add(listed)
                pending.append(listed)


def _listed(tree: Any) -> Iterator[Path]:
    seen = set()
    for element in tree.iter("*"):
        for text in (*element.values(), (element.text or "").strip()):
            if "." in text and len(text) <= _LONGEST_REFERENCE and (key := (text, element.base)) not in seen:
                seen.add(key)
                if (path := _relative_file(*key)) and os.path.isfile(path):
                    yield path


def _relative_file(reference: str, base: str) -> Path | None:
    with contextlib.suppress(ValueError):
        if not urlsplit(reference).scheme and not reference.startswith("/"):
            return local_path(urljoin(base, reference))
    return None


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    below = (file for file in sorted(path.rglob("*")) if file.is_file())
    return [file for file in below if not any(p.startswith(".") for p in file.relative_to(path).parts)]
