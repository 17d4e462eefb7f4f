"""A pipeline pays only for what it uses, and its query shows its steps."""

import re

import xslt2xq
from tests.xproc.pipelines import declared, pipeline, show, xslt

LINE = (
    '<p:delete name="tidy" match="note"/>\n'
    '<p:add-attribute match="item" attribute-name="a" attribute-value="b"/>\n'
    '<p:rename match="item" new-name="entry"/>\n' + xslt('<xsl:template match="entry"><e/></xsl:template>')
)


def query(steps, prologue="", **options):
    compiled = xslt2xq.compile_string(pipeline(steps, prologue), **options)
    assert compiled.warnings == ()
    return compiled.text


def test_a_line_of_xml_steps_has_no_wrappers():
    assert "properties" not in query(LINE)
    assert "properties" in query(LINE + show("p:document-properties(.)?*"))


def test_each_step_shows_with_its_line():
    comments = re.findall(r"\(: (p:.*), <string>:(\d+) :\)", query(LINE))
    assert comments == [
        ('p:delete "tidy"', "2"),
        ("p:add-attribute", "3"),
        ("p:rename", "4"),
        ("p:xslt", "5"),
    ]


def test_a_constant_that_reaches_a_pattern_or_a_stylesheet_is_compiled_in(tmp_path):
    (tmp_path / "a.xsl").write_text('<r xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>')
    body = '<p:delete match="{$what}"/><p:xslt><p:with-input port="stylesheet" href="{$sheet}.xsl"/></p:xslt>'
    step = declared("drop", body, '<p:option name="what"/><p:option name="sheet"/>')
    steps = '<p:variable name="v" select="\'note\'"/><my:drop what="{$v} | item" sheet="a"/>'
    text = query(steps, step, base_uri=(tmp_path / "main.xpl").as_uri())
    assert "transform(" not in text
    assert "<r/>" in text


def test_a_step_that_is_never_called_leaves_no_trace():
    assert "unseen" not in query("<p:identity/>", declared("unused", '<p:delete match="unseen"/>'))
