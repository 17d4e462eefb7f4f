"""Load a program: a stylesheet as it is, a rule set or a pipeline as the stylesheet that it stands for."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from xslt2xq import reading
from xslt2xq.options import Options
from xslt2xq.xslt import ast
from xslt2xq.xslt.loader import load_parsed
from xslt2xq.xslt.site import Reporter


@dataclass(frozen=True)
class InlineRules:
    """A rule set that has no file. Its relative references start in the working directory."""

    text: str
    name: str = "<rules>"

    def __str__(self) -> str:
        return self.name


ProgramSource = Path | InlineRules


def is_rule_set(program: ProgramSource) -> bool:
    return isinstance(program, InlineRules) or program.suffix.lower() == reading.RULES_SUFFIX


def load_file(program: ProgramSource, options: Options, reporter: Reporter) -> ast.Stylesheet:
    name, uri = str(program), program_uri(program)
    if isinstance(program, InlineRules) or is_rule_set(program):
        from xslt2xq import rules  # on demand, since most programs are stylesheets

        return rules.load(_rules(program, options), name, uri, options, reporter)
    parsed = reading.read_xml(program, confine=options.folder, manner=options.manner)
    return _load_xml(parsed, name, uri, options, reporter)


def load_text(text: str | bytes, options: Options, reporter: Reporter) -> ast.Stylesheet:
    """Relative references start at `base_uri`, or else in the working directory."""
    name, uri = "<string>", options.base_url or reading.file_uri(Path("stylesheet.xsl"))
    parsed = reading.parse_xml(text, name=name, base_url=uri, confine=options.folder, manner=options.manner)
    return _load_xml(parsed, name, uri, options, reporter)


def rules_as_xslt(program: ProgramSource, options: Options, *, movable: bool = False) -> str:
    """A rule set's stylesheet. A `movable` one resolves relative URIs as the rules do, wherever it is put."""
    from xslt2xq import rules

    base = (options.base_url or program_uri(program)) if movable else None
    return rules.to_xslt(_rules(program, options), str(program), base)


def program_uri(program: ProgramSource) -> str:
    return reading.file_uri(
        Path("inline" + reading.RULES_SUFFIX) if isinstance(program, InlineRules) else program
    )


def _rules(program: ProgramSource, options: Options) -> bytes:
    if isinstance(program, InlineRules):
        return program.text.encode("utf-8", "surrogatepass")
    return reading.read_bytes(program, confine=options.folder)


def _load_xml(
    parsed: reading.Parsed, name: str, uri: str, options: Options, reporter: Reporter
) -> ast.Stylesheet:
    if "/xproc}" in str(tag := parsed.tree.getroot().tag):
        from xslt2xq import xproc  # on demand too

        if tag in xproc.ROOTS:
            return xproc.load(parsed, name, uri, options, reporter)
    return load_parsed(parsed, name, uri, options, reporter)
