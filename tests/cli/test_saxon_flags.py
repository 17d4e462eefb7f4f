"""A line that was written for Saxon works."""

import os

import pytest

from tests.cli.conftest import files_in, sheet, write

TEXT = '<xsl:output method="text"/>'
XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
ENTRIES = """<xsl:template name="xsl:initial-template">initial</xsl:template>
<xsl:template name="go">named</xsl:template><xsl:template match="/" mode="m">mode</xsl:template>"""


def test_source_stylesheet_output_and_parameters(command):
    top = f"""<xsl:param name="n" as="xs:integer" {XS}/><xsl:param name="t"/><xsl:param name="d"/>
    <xsl:param name="e"/><xsl:param name="s" static="yes" select="0"/>"""
    sheet('<xsl:value-of select="$n + sum(//b), $t, name($d/*), $e, $s + 1"/>', TEXT + top, version="3.0")
    given = "n=4", "t=a=b 'c'", "+d=doc.xml", "?e=1 to 2", "s=8"
    command("run", "-s:doc.xml", "-xsl:sheet.xsl", "-o:out/a.txt", *given)
    assert files_in("out") == {"a.txt": "7 a=b 'c' a 1 2 9"}
    assert command("verify", "-s:doc.xml", "-xsl:sheet.xsl", *given).stdout == "doc.xml: agree\n"


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["-xsl:sheet.xsl", "-it"], "initial"),
        (["sheet.xsl"], "initial"),
        (["-it:go", "sheet.xsl"], "named"),
        (["-xsl:sheet.xsl", "-im:m", "doc.xml"], "mode"),
    ],
)
def test_where_it_starts(command, words, expected):
    sheet("root", TEXT + ENTRIES, version="3.0")
    assert command("run", *words).stdout == expected


def test_xi(command):
    write("a.xml", '<a><include xmlns="http://www.w3.org/2001/XInclude" href="doc.xml"/></a>')
    assert command("run", "-xi", "-s:a.xml", "-xsl:" + sheet("", TEXT)).stdout == "12"


def test_a_file_with_an_equals_sign_is_a_source(command):
    assert command("run", sheet("", TEXT), write("a=b.xml", "<a>file</a>")).stdout == "file"


def test_compile_takes_them_too(command):
    command("compile", "-xsl:" + sheet("<r/>"), "-o:out.xq")
    assert sorted(os.listdir()) == ["doc.xml", "out.xq", "sheet.xsl"]


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        (["sheet.xsl", "doc.xml", "-strip:all"], "xsl:strip-space"),
        (["sheet.xsl", "doc.xml", "!indent=yes"], "xsl:output"),
        (["sheet.xsl", "doc.xml", "-o:"], "the path is empty"),
        (["-s:doc.xml"], "no xml-stylesheet"),
        (["doc.xml"], "no xml-stylesheet"),
        ([], "PROGRAM is needed"),
    ],
)
def test_the_rest_gets_advice(command, words, advice):
    sheet("<r/>")
    assert advice in command("run", *words, status=2).stderr


def test_a_parameter_may_be_static_in_one_stage_and_not_in_the_next(command):
    body = '<r p="{$p}"><xsl:copy-of select="r"/></r>'
    first = sheet(body, '<xsl:param name="p" static="yes" select="0"/>', version="3.0")
    second = sheet(body, '<xsl:param name="p"/>', name="second.xsl")
    assert command("run", first, second, "doc.xml", "p=1").stdout.strip() == '<r p="1"><r p="1"/></r>'
