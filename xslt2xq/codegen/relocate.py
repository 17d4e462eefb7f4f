"""Name the stylesheet's folder once, and find its modules from there.

rt:uris($href, "file:///book/common/l10n.xsl")   ->   rt:uris($href, $local:folder || "common/l10n.xsl")
"""

from __future__ import annotations

import posixpath
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from xslt2xq.codegen.builder import Translated
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.names import QName, xs
from xslt2xq.xquery import build as b
from xslt2xq.xquery import nodes as q

_LOCAL_FILE = "file:///"
_COMMENT = "The files that the stylesheet reads are found from here."


def relocate(module: q.Module, stages: Sequence[Translated]) -> q.Module:
    facts, names, own = stages[0].facts, stages[0].names, module.base_uri or ""
    if facts.options.base_uri is not None:
        return module
    # An engine may respell its base URI, which these would show.
    shows = any(stage.facts.calls("static-base-uri", "resolve-uri", "base-uri") for stage in stages)
    if own and (shows or ("%" in own and not facts.dialect.keeps_escaped_base_uri)):
        own = ""
    scopes = (unit.site.scope for stage in stages for unit in (stage.facts.sheet, *stage.facts.sheet.units()))
    folders = _folders({uri for scope in scopes for uri in (scope.base_uri, scope.module.uri)})
    declared: dict[str, q.Variable] = {}

    def variable(folder: str) -> QName:
        if folder not in declared:
            name = names.fresh("stylesheet-folder")
            if own.startswith(folder):
                up = "../" * own.removeprefix(folder).count("/") or "./"
                value = b.fn("string", b.fn("resolve-uri", up, b.fn("static-base-uri")))
                declared[folder] = q.Variable(name, value)
            else:
                declared[folder] = q.Variable(
                    name, x.Literal(folder), x.SequenceType(xs("string")), name, _COMMENT
                )
        return declared[folder].name

    def rewrite(node: Any) -> Any:
        if type(node) is not x.Literal:
            return x.map_children(node, rewrite)
        folder = folders.get(node.value)
        return b.binary(variable(folder), "||", node.value.removeprefix(folder)) if folder else node

    def names_a_file(declaration: x.Node) -> bool:
        return not folders.keys().isdisjoint([literal.value for literal in q.find(declaration, x.Literal)])

    module = module.rewritten(lambda one: rewrite(one) if names_a_file(one) else one)
    return replace(module, variables=(*declared.values(), *module.variables))


def _folders(uris: Iterable[str]) -> dict[str, str]:
    """For each local file, the folder that it shares with the others below the same top-level folder."""
    groups: dict[str, list[str]] = defaultdict(list)
    for uri in uris:
        if uri.startswith(_LOCAL_FILE):
            groups[uri.removeprefix(_LOCAL_FILE).partition("/")[0]].append(uri)
    found: dict[str, str] = {}
    for group in groups.values():
        found |= dict.fromkeys(group, posixpath.commonprefix(group).rpartition("/")[0] + "/")
    return found
