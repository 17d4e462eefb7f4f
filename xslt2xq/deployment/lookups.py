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
        for xpath in (n for unit in sheet.units() for n in traversal.walk(unit) if isinstance(n, ast.XPath)):
            found.bases.add(xpath.site.scope.base_uri)
            for call in filter(_reads_beside_code, x.walk(xpath.tree)):
                assert isinstance(call, x.Call)
                if not _add_named(call, xpath.site, sheet, found):
                    computed.append(xpath.site)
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


def _reads_beside_code(node: x.Node) -> bool:
    """With a second argument, document() reads beside that node."""
    return (
        isinstance(node, x.Call)
        and node.name.uri == FN
        and node.name.local in _READERS
        and len(node.args) in ((1,) if node.name.local == "document" else (1, 2))
    )


def _add_named(call: x.Call, site: Site, sheet: ast.Stylesheet, found: Lookups) -> bool:
    """Whether the call can read no file but these."""
    references = _spellings(call.args[0], sheet, frozenset())
    for reference in references:
        if reference == "" and isinstance(call.args[0], x.Literal):
            continue  # the query carries the module itself
        path = _relative_file(reference, site.scope.base_uri)
        if path and (path.is_file() or (path.is_dir() and call.name.local.endswith("collection"))):
            found.files |= dict.fromkeys(_files_at(path))
        elif isinstance(call.args[0], x.Literal) and not call.name.local.endswith("available"):
            reason = "there is no such file" if path else "its URI is absolute"
            found.warnings.append(site.warning(f"{reference} is not in the package: {reason}"))
    return bool(references)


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
