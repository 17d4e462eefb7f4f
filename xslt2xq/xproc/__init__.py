"""XProc pipelines: read into a graph, which is then lowered to a stylesheet."""

from __future__ import annotations

from xslt2xq import reading
from xslt2xq.options import Options
from xslt2xq.xproc.declarations import Pipeline, read_pipeline
from xslt2xq.xproc.elements import P, root_element
from xslt2xq.xproc.lowering.pipeline import lower
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Reporter

ROOTS = (P + "declare-step", P + "library", P + "pipeline")
"""Only the first can run; the others are told why not."""


def read(parsed: reading.Parsed, name: str, uri: str, options: Options, reporter: Reporter) -> Pipeline:
    return read_pipeline(root_element(parsed, name, uri, options, reporter), options, reporter)


def load(parsed: reading.Parsed, name: str, uri: str, options: Options, reporter: Reporter) -> ast.Stylesheet:
    pipeline = read(parsed, name, uri, options, reporter)
    if options.initial_template or options.initial_mode:
        raise pipeline.main.site.error(None, "a pipeline has no initial template or mode")
    return lower(pipeline, options, reporter)
