"""DTDs as Debian's trang converts them."""

from __future__ import annotations

import functools
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from lxml import etree

from xslt2xq import reading
from xslt2xq.check.vocabulary.languages import read_schema

LANGUAGES = ("xsd", "rng", "rnc")
_FOLDER = tempfile.TemporaryDirectory(prefix="trang-")
_PART = re.compile(
    r"""<!--.*?-->|<\?.*?\?>|<!(ELEMENT|ATTLIST|NOTATION|ENTITY)(?:"[^"]*"|'[^']*'|[^>"'])*>""", re.S
)


def declarations(dtd: Path) -> str:
    """With its modules read in, so that trang has nothing to look for."""
    holder = f'<!DOCTYPE _ [<!ENTITY % _ SYSTEM "{dtd.as_uri()}"> %_;]><_/>'
    text = etree.tostring(reading.parse_xml(holder, name=dtd.name, base_url=None).tree, encoding="unicode")
    return "\n".join(part[0] for part in _PART.finditer(text) if part[1] not in (None, "ENTITY"))


@functools.cache
def converted(text: str, language: str) -> Path:
    if not shutil.which("trang"):
        pytest.skip("install trang")
    folder = Path(tempfile.mkdtemp(dir=_FOLDER.name))
    (folder / "main.dtd").write_text(text)
    subprocess.run(["trang", "main.dtd", f"main.{language}"], cwd=folder, check=True, capture_output=True)
    return folder / f"main.{language}"


@functools.cache
def vocabulary(text: str, language: str):
    return read_schema(str(converted(text, language)))


def lacks_namespace(text: str) -> bool:
    """Where a DTD leaves the URI of a prefix p open, trang writes ##p, which is no URI."""
    return '="##' in converted(text, "rng").read_text()


def is_refuted(sheet: Path, inputs: list, source: str, result: str, language: str) -> bool:
    """Whether libxslt turns an input that one conversion accepts into a result that the other does not."""
    reader, language = (etree.XMLSchema, "xsd") if language == "xsd" else (etree.RelaxNG, "rng")
    before, after = (reader(file=str(converted(text, language))) for text in (source, result))
    transform, accepted = etree.XSLT(etree.parse(sheet)), list(filter(before.validate, inputs))
    assert accepted
    return not all(after.validate(etree.fromstring(bytes(transform(one)))) for one in accepted)
