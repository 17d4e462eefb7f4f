"""Pictures of programs: the flow of a pipeline or a chain, or the calls within a stylesheet."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from xslt2xq import reading, xproc
from xslt2xq.analysis.program import Program
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.drawing.calls import draw_calls
from xslt2xq.drawing.dot import Picture
from xslt2xq.drawing.flows import draw_chain, draw_pipeline
from xslt2xq.options import Options
from xslt2xq.programs import is_rule_set, load_file
from xslt2xq.stack import with_deep_stack
from xslt2xq.xslt.loader import load_parsed
from xslt2xq.xslt.site import Reporter


def draw(paths: Sequence[Path], options: Options) -> str:
    """In Graphviz's DOT language. Several programs are a chain."""
    try:
        return with_deep_stack(lambda: _picture(paths, options).text())
    except RecursionError:
        raise XsltError(Diagnostic("the program is nested too deeply to draw", file=str(paths[0]))) from None


def _picture(paths: Sequence[Path], options: Options) -> Picture:
    path, reporter = paths[0], Reporter()
    if len(paths) > 1 or options.repeat:
        for one in paths:
            load_file(one, options, reporter)
        return draw_chain(paths, options.repeat)
    if is_rule_set(path):
        return draw_calls(Program(load_file(path, options, reporter), options, reporter))
    parsed = reading.read_xml(path, confine=options.folder, manner=options.manner)
    arguments = parsed, str(path), reading.file_uri(path), options, reporter
    if parsed.tree.getroot().tag in xproc.ROOTS:
        return draw_pipeline(xproc.read(*arguments).main)
    return draw_calls(Program(load_parsed(*arguments), options, reporter))
