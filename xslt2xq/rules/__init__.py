"""Rule sets."""

from __future__ import annotations

from xslt2xq.diagnostics import Diagnostic, XsltError
from xslt2xq.options import Options
from xslt2xq.xslt import ast
from xslt2xq.xslt.site import Reporter

SUFFIX = ".rules"


def load(data: bytes, name: str, uri: str, options: Options, reporter: Reporter) -> ast.Stylesheet:
    raise XsltError(Diagnostic("rule sets are not supported", file=name))


def to_xslt(data: bytes, name: str, base_uri: str | None = None) -> str:
    raise XsltError(Diagnostic("rule sets are not supported", file=name))
