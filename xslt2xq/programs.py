"""Load a program: a stylesheet as it is, a rule set or a pipeline as the stylesheet that it stands for."""

from __future__ import annotations

from pathlib import Path

from xslt2xq import reading, rules, xproc
from xslt2xq.options import Options
from xslt2xq.xslt import ast
from xslt2xq.xslt.loader import load_parsed
from xslt2xq.xslt.site import Reporter


def load_file(path: Path, options: Options, reporter: Reporter) -> ast.Stylesheet:
    name, uri = str(path), reading.file_uri(path)
    if path.suffix == rules.SUFFIX:
        return rules.load(reading.read_bytes(path, confine=options.folder), name, uri, options, reporter)
    return _load_xml(reading.read_xml(path, confine=options.folder), name, uri, options, reporter)


def load_text(text: str | bytes, options: Options, reporter: Reporter) -> ast.Stylesheet:
    """Relative references start at `base_uri`, or else in the working directory."""
    name, uri = "<string>", options.base_url or reading.file_uri(Path("stylesheet.xsl"))
    parsed = reading.parse_xml(text, name=name, base_url=uri, confine=options.folder)
    return _load_xml(parsed, name, uri, options, reporter)


def _load_xml(
    parsed: reading.Parsed, name: str, uri: str, options: Options, reporter: Reporter
) -> ast.Stylesheet:
    load = xproc.load if parsed.tree.getroot().tag in xproc.ROOTS else load_parsed
    return load(parsed, name, uri, options, reporter)
