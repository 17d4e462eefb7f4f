"""From a file or a text to the stylesheet's AST."""

from __future__ import annotations

from pathlib import Path

from xslt2xq import reading
from xslt2xq.options import Options
from xslt2xq.xslt import ast
from xslt2xq.xslt.declarations import parse_stylesheet
from xslt2xq.xslt.modules import load_modules
from xslt2xq.xslt.site import Reporter


def load_file(path: Path, options: Options, reporter: Reporter) -> ast.Stylesheet:
    parsed = reading.read_xml(path, confine=options.folder)
    return _load(parsed, str(path), reading.file_uri(path), options, reporter)


def load_text(text: str | bytes, options: Options, reporter: Reporter) -> ast.Stylesheet:
    """Relative references start at `base_uri`, or else in the working directory."""
    name, uri = "<string>", options.base_url or reading.file_uri(Path("stylesheet.xsl"))
    parsed = reading.parse_xml(text, name=name, base_url=uri, confine=options.folder)
    return _load(parsed, name, uri, options, reporter)


def _load(
    parsed: reading.Parsed, name: str, uri: str, options: Options, reporter: Reporter
) -> ast.Stylesheet:
    modules = load_modules(parsed, name, uri, options, reporter)
    if options.like == "libxslt" and not modules.root.scope.semantics.recovers:
        reporter.warn(modules.root.warning("--like libxslt applies only to the parts that are XSLT 1.0"))
    return parse_stylesheet(modules, reporter)
