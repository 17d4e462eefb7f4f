"""Tell the schema languages apart by content, and hand a file to its reader."""

from __future__ import annotations

import re
from pathlib import Path

from xslt2xq.check.vocabulary import compact, files
from xslt2xq.check.vocabulary.dtd import read_dtd
from xslt2xq.check.vocabulary.model import Vocabulary
from xslt2xq.check.vocabulary.relaxng import read_relaxng
from xslt2xq.check.vocabulary.xsd import read_xsd
from xslt2xq.diagnostics import XsltError
from xslt2xq.reading import decoded_lines, read_bytes
from xslt2xq.stack import with_deep_stack
from xslt2xq.xpath.names import XS

DTD, XSD, RNG, RNC = "a DTD", "an XML Schema", "a RELAX NG schema", "a RELAX NG schema in compact syntax"
_PROLOG = re.compile(r"(?:[\s\ufeff]+|<\?.*?\?>|<!--.*?-->)*+", re.S)
_SCHEMATRON = ("http://purl.oclc.org/dsdl/schematron", "http://www.ascc.net/xml/schematron")


def language_of(path: Path) -> str | None:
    """None for a document in any other vocabulary."""
    data = files.Files().read(path)
    text = "\n".join(decoded_lines(data))
    rest = text[prolog.end() :] if (prolog := _PROLOG.match(text)) else text
    if not rest.startswith(("<", "%")):
        return RNC if rest else DTD
    if rest.startswith(("<!", "%")) and not rest.startswith("<!DOCTYPE"):
        return DTD
    tag = str(files.parse(data, path).tag)
    return XSD if tag == f"{{{XS}}}schema" else RNG if tag.startswith(f"{{{compact.RELAX_NG}}}") else None


def other_than_dtd(reference: str) -> str | None:
    """The language of a schema that was given as a DTD."""
    path = files.locate(reference)
    language = language_of(path)
    if language == RNC:
        try:
            with_deep_stack(lambda: compact.to_xml(read_bytes(path), path))
        except XsltError:
            return None
    return None if language == DTD else language


def read_schema(reference: str) -> Vocabulary:
    """From a path, or a URI or public identifier that a catalog lists."""
    path = files.locate(reference)
    language = language_of(path)
    if language is None:
        tag = str(files.parse(read_bytes(path), path).tag)
        rules = tag.partition("}")[0][1:] in _SCHEMATRON
        hint = "Schematron's rules cannot be checked without running" if rules else f"its root is {tag}"
        raise files.refusal("this is not a DTD, an XML Schema or a RELAX NG schema", path, hint=hint)
    readers = {DTD: read_dtd, XSD: read_xsd}
    try:
        return with_deep_stack(lambda: readers.get(language, read_relaxng)(path))
    except RecursionError:
        raise files.too_deep(path) from None
