"""From a parsed module to the stylesheet's AST."""

from __future__ import annotations

from typing import Any

from xslt2xq import reading
from xslt2xq.options import Options
from xslt2xq.xslt import ast
from xslt2xq.xslt.modules import Principal
from xslt2xq.xslt.packages.linking import link
from xslt2xq.xslt.packages.loading import PackageLoader
from xslt2xq.xslt.site import Reporter, SourceMap


def load_parsed(
    parsed: reading.Parsed,
    name: str,
    uri: str,
    options: Options,
    reporter: Reporter,
    source_map: SourceMap | None = None,
    *,
    root: Any = None,
    hidden: frozenset[str] = frozenset(),
) -> ast.Stylesheet:
    """`root` and `hidden` are for a stylesheet inside another document."""
    top = PackageLoader(options, reporter).load(Principal(parsed, name, uri, source_map, root, hidden))
    if options.like == "libxslt" and not top.sheet.site.scope.semantics.recovers:
        reporter.warn(top.sheet.site.warning("--like libxslt applies only to the parts that are XSLT 1.0"))
    return link(top)
