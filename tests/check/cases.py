"""Stylesheets with their DTDs, and how the tests check and run them."""

from __future__ import annotations

import functools
import os
import random
from pathlib import Path

import pytest
from lxml import etree

from tests.check import conversions
from tests.check.documents import Documents
from xslt2xq import catalog
from xslt2xq.check.checker import Schemas, check_file
from xslt2xq.check.findings import Report
from xslt2xq.check.vocabulary.languages import read_schema
from xslt2xq.check.vocabulary.model import Vocabulary
from xslt2xq.options import Options

CORPUS = Path(__file__).parent / "corpus"
PUBLIC = {
    "strict": "-//W3C//DTD XHTML 1.0 Strict//EN",
    "transitional": "-//W3C//DTD XHTML 1.0 Transitional//EN",
    "svg": "-//W3C//DTD SVG 1.1//EN",
    "docbook": "-//OASIS//DTD DocBook XML V4.5//EN",
}


def dtd_path(name: str) -> Path:
    if name not in PUBLIC:
        return CORPUS / name
    return catalog.look_up(None, PUBLIC[name]) or pytest.skip(
        f"no catalog lists {PUBLIC[name]}: install w3c-sgml-lib and docbook-xml"
    )


@functools.cache
def dtd(name: str) -> Vocabulary:
    return read_schema(str(dtd_path(name)))


@functools.cache
def validator(name: str) -> etree.DTD:
    return etree.DTD(str(dtd_path(name)))


def declared_dtds(sheet: Path) -> tuple[str, str]:
    """From the `check` instruction at the top of a stylesheet in the corpus."""
    instruction = etree.parse(sheet).getroot().getprevious()
    return instruction.get("input"), instruction.get("output")


def check(
    sheet: Path, source: str | None = None, result: str | None = None, root: str | None = None
) -> Report:
    report = check_file(sheet, Options(), Schemas(source and dtd(source), root, result and dtd(result)))
    if os.environ.get("XSLT2XQ_CHECK_CONVERTED") and (source or result):
        for language in conversions.LANGUAGES:
            compare_converted(sheet, source, result, root, report, language)
    return report


def compare_converted(sheet, source, result, root, report, language):
    """With the DTDs converted the verdict is the same, or else lxml shows that the meaning has changed."""
    if root and "}" in root:
        return  # a namespace can be added only to a DTD
    texts = [name and conversions.declarations(dtd_path(name)) for name in (source, result)]
    ours, theirs = (text and conversions.vocabulary(text, language) for text in texts)
    converted = check_file(sheet, Options(), Schemas(ours, root, theirs))
    if not result:
        assert [one.kind for one in converted.findings] == [one.kind for one in report.findings]
    outcome = "same"
    if converted.verdict != report.verdict and conversions.lacks_namespace(texts[1]):
        outcome = "no schema that lxml can load"
    elif converted.verdict != report.verdict:
        documents = Documents(validator(source), root or dtd(source).root(None) or "r", random.Random(1))
        inputs = [documents.make() for _ in range(100)]
        refuted = conversions.is_refuted(sheet, inputs, *texts, language)
        assert converted.verdict == ("invalid" if refuted else "valid"), errors(converted)
        outcome = f"{report.verdict} -> {converted.verdict}"
    print(f"\nconverted to {language}: {outcome}")
    return outcome


def errors(report: Report) -> list[str]:
    return [str(one.diagnostic) for one in report.findings if one.diagnostic.severity == "error"]


def write_sheet(
    folder: Path, top: str, attributes: str = "", version: str = "1.0", name: str = "sheet.xsl"
) -> Path:
    """The declarations start on line 2."""
    namespace = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
    path = folder / name
    path.write_text(
        f'<xsl:stylesheet version="{version}" {namespace} {attributes}>\n{top}\n</xsl:stylesheet>'
    )
    return path
