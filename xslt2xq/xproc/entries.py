"""The stylesheets of a pipeline's p:xslt steps, each with the options that start it as its step does."""

from __future__ import annotations

from dataclasses import replace

from xslt2xq.options import Options
from xslt2xq.xpath import nodes as x
from xslt2xq.xproc.lowering.code import name_of, nodes_in, text_of
from xslt2xq.xquery import build as b
from xslt2xq.xslt import ast, traversal


def called_stylesheets(pipeline: ast.Stylesheet, options: Options) -> list[tuple[ast.Stylesheet, Options]]:
    """Copies, to be resolved. One whose entry point is known only at run time is left out."""
    found: dict[tuple[ast.Stylesheet, str | None, str | None], None] = {}
    for node in (node for unit in pipeline.units() for node in nodes_in(unit)):
        if not (
            isinstance(node, x.Call) and b.is_call(node, "transform") and isinstance(node.args[0], x.Map)
        ):
            continue
        given = {text_of(entry.key): entry.value for entry in node.args[0].entries}
        sheet = pipeline.embedded.get(text_of(given.get("stylesheet-location", x.EMPTY)) or "")
        starts = {key: name_of(given[key]) for key in ("initial-template", "initial-mode") if key in given}
        if sheet and None not in starts.values():
            found[sheet, starts.get("initial-template"), starts.get("initial-mode")] = None
    return [
        (traversal.copied(sheet), replace(options, initial_template=template, initial_mode=mode))
        for sheet, template, mode in found
    ]
