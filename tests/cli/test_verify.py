import os
from pathlib import Path

import pytest

from tests.cli.conftest import sheet, write, xslt2xq

VENDOR = """<xsl:value-of select="system-property('xsl:vendor')"/>"""


def test_agreement(engine):
    body = '<html><p id="{generate-id(a)}"><xsl:copy-of select="//b"/><br title="{$p}"/></p></html>'
    stylesheet = sheet(body, '<xsl:param name="p"/>')
    assert (
        xslt2xq("verify", stylesheet, "doc.xml", "--stringparam", "p", "é'\"", *engine).stdout
        == "doc.xml: agree\n"
    )


def test_each_document_gets_a_verdict_and_a_difference_has_both_values():
    stylesheet = sheet(f'<r><x/><x><xsl:if test="c">{VENDOR}</xsl:if></x></r>')
    done = xslt2xq("verify", stylesheet, "doc.xml", write("c.xml", "<c/>"), write("bad.xml", "<"), status=1)
    lines = done.stdout.splitlines()
    assert lines[:3] == [
        "doc.xml: agree",
        "c.xml: differ at /r[1]/x[2]/text()[1]",
        "  libxslt: the text 'libxslt'",
    ]
    assert "xslt2xq" in lines[3] and lines[4] == "bad.xml: failed" and "1 of 3" in done.stderr


def test_a_later_version_is_checked_against_saxon():
    stylesheet = sheet(
        '<r><xsl:value-of select="reverse(//b)"/></r>', '<xsl:output indent="yes"/>', version="2.0"
    )
    assert xslt2xq("verify", stylesheet, "doc.xml").stdout == "doc.xml: agree\n"


@pytest.mark.parametrize("reference", ["libxslt", "saxon"])
def test_a_chain_with_a_repeated_stage(reference):
    sheet('<n><xsl:value-of select="sum(//b) * 100"/></n>', name="start.xsl")
    sheet('<n><xsl:value-of select="ceiling(n div 2)"/></n>', name="halve.xsl")
    words = "start.xsl", "halve.xsl", "doc.xml", "--repeat", "2"
    assert xslt2xq("run", *words).stdout.strip() == "<n>1</n>"
    assert xslt2xq("verify", *words, "--reference", reference).stdout == "doc.xml: agree\n"


@pytest.mark.parametrize(("version", "element"), [("1.0", "exsl:document"), ("2.0", "xsl:result-document")])
def test_secondary_results_are_compared_and_not_kept(version, element):
    body = f'<{element} href="a.xml"><a/></{element}><{element} href="b.xml"><b>{VENDOR}</b></{element}>'
    done = xslt2xq("verify", sheet(body, version=version), "doc.xml", status=1)
    assert done.stdout.startswith("doc.xml: differ at /b[1]/text()[1] in b.xml")
    assert sorted(os.listdir()) == ["doc.xml", "sheet.xsl"]


def test_a_stylesheet_in_a_pipe_is_refused():
    text = Path(sheet("<r/>")).read_text()
    assert "regular file" in xslt2xq("verify", "/dev/stdin", "doc.xml", stdin=text, status=2).stderr


def test_a_source_that_only_saxon_can_read_is_an_ordinary_failure():
    source = write("new.xml", '<?xml version="1.1"?><a>&#1;</a>')
    assert "not well-formed" in xslt2xq("verify", sheet("<r/>"), source, status=1).stderr
