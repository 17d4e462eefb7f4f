import io
import tomllib

import pytest

import xslt2xq
from tests.running import run

SHEET = '<a xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>'


@pytest.mark.parametrize(
    "options",
    [
        {"result": "files"},
        {"dispatch": "fast"},
        {"library": True},
        {"library": " "},
        {"library": "http://www.w3.org/2005/xpath-functions"},
        {"static_params": {"a": 1.5}},
        {"static_params": ["a"]},
        {"repeat": {"1": 2}},
        {"initial_mode": 1},
        {"confine": True},
    ],
    ids=str,
)
def test_a_wrong_option_value_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        xslt2xq.compile_string(SHEET, **options)


def test_an_unknown_option_is_named():
    with pytest.raises(TypeError, match="no option named dispach"):
        xslt2xq.compile_string(SHEET, dispach=None)


def test_none_is_the_default():
    query = xslt2xq.compile_string(SHEET, static_params=None, repeat=None, result=None)
    assert query == xslt2xq.compile_string(SHEET)


def test_a_base_uri_may_be_a_path(tmp_path):
    sheet = SHEET.replace("/>", ' b="{doc(@b)}"/>')
    assert tmp_path.as_uri() in xslt2xq.compile_string(sheet, base_uri=tmp_path).text


def test_text_and_paths_are_not_mistaken_for_each_other(tmp_path):
    for text in (io.StringIO(SHEET), SHEET.encode()):
        with pytest.raises(TypeError, match="use compile_string"):
            xslt2xq.compile_file(text)
    with pytest.raises(TypeError, match="use compile_file"):
        xslt2xq.compile_string(tmp_path / "a.xsl")


def test_a_stylesheet_is_told_the_projects_version(repository):
    version = tomllib.loads((repository / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert f'b="{version}"' in run(SHEET.replace("/>", """ b="{system-property('xsl:product-version')}"/>"""))
