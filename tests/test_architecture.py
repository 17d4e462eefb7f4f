"""What the import contract cannot say."""

import re

import pytest

ENGINE_FREE = (
    "analysis",
    "codegen",
    "optimise",
    "patterns",
    "reading",
    "xpath",
    "xquery",
    "xslt",
    "compiler.py",
)
# Saxon is an XSLT processor too, and stylesheets name it: in its URIs, and as the one whose habits to follow.
AS_A_PROCESSOR = re.compile(
    r"""http://[\w./]*saxon[\w./]*|"saxon"|SAXON6|saxon:\w+|--like saxon|Saxon's XSLT"""
)
ENGINE = re.compile(r"basex|saxon|\bdb:|\.target\s*(==|!=|in\b|not\b)", re.IGNORECASE)


def mentions(text):
    return [line.strip() for line in AS_A_PROCESSOR.sub("", text).splitlines() if ENGINE.search(line)]


def test_only_dialects_name_an_engine(repository):
    package = repository / "xslt2xq"
    files = [path for path in package.rglob("*.py") if path.relative_to(package).parts[0] in ENGINE_FREE]
    assert len(files) > 50
    assert {str(path): found for path in files if (found := mentions(path.read_text("utf-8")))} == {}


@pytest.mark.parametrize("line", ['if options.target != "standard":', "# BaseX needs this", "db:copynode"])
def test_naming_an_engine_is_noticed(line):
    assert mentions(line) == [line]
