"""XProc pipelines."""

from __future__ import annotations

from xslt2xq import reading
from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import Options
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Reporter

ROOTS = ("{http://www.w3.org/ns/xproc}declare-step",)


def load(parsed: reading.Parsed, name: str, uri: str, options: Options, reporter: Reporter) -> ast.Stylesheet:
    raise XsltError(Diagnostic("XProc pipelines are not supported", file=name))
