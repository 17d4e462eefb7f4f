"""An error at run time names its place in the stylesheet, and how it was reached."""

import pytest

from tests.cli.conftest import sheet, write, xslt2xq

# Each calls itself, so that no engine inlines it.
NESTED = """
<xsl:template match="/"><r><xsl:call-template name="outer"/></r></xsl:template>
<xsl:template name="outer"><xsl:param name="n" select="count(//b)"/>
  <o><xsl:if test="$n > 0"><xsl:call-template name="outer"><xsl:with-param name="n" select="$n - 1"/>
  </xsl:call-template></xsl:if><xsl:call-template name="inner"/></o></xsl:template>
<xsl:template name="inner"><xsl:if test="never"><xsl:call-template name="inner"/></xsl:if>
  <i><xsl:message>so far</xsl:message>
  <xsl:value-of select="1 idiv (count(//b) - 2)"/></i></xsl:template>
"""
LOOP = """
<xsl:template match="/"><xsl:message>before</xsl:message><xsl:call-template name="loop"/></xsl:template>
<xsl:template name="leaf"><xsl:param name="n"/><l><xsl:value-of select="$n"/></l></xsl:template>
<xsl:template name="loop"><xsl:param name="n" select="0"/>{}</xsl:template>
"""
AGAIN = '<xsl:call-template name="loop"><xsl:with-param name="n" select="$n + 1"/></xsl:call-template>'
LEAF = '<xsl:call-template name="leaf"><xsl:with-param name="n" select="$n"/></xsl:call-template>'
CALLERS = [
    "--> sheet.xsl:9",
    '= in template name="inner"',
    '= called from template name="outer", sheet.xsl:6',
]


def report(*words):
    return [line.strip() for line in xslt2xq("run", *words, status=1).stderr.splitlines()]


def test_an_error_names_its_template_and_each_caller_once(engine):
    lines = report(sheet("", NESTED, version="2.0"), "doc.xml", *engine)
    assert lines[0] == "so far" and lines[1].startswith("error[FOAR0001]")
    assert lines[2:] == [*CALLERS, '= called from template match="/", sheet.xsl:3']


def test_so_does_an_error_in_a_batch():
    write("other.xml", "<a/>")
    lines = report(sheet("", NESTED, version="2.0"), "doc.xml", "other.xml", "-j", 1, "-o", "out")
    assert lines[0] == "so far" and lines[2:5] == CALLERS


def test_an_error_names_its_variable(engine):
    variable = '\n<xsl:variable name="v" select="1 idiv (count(//b) - 2)"/>\n'
    lines = report(sheet('<xsl:value-of select="$v, $v"/>', variable, version="2.0"), "doc.xml", *engine)
    assert lines[1:3] == ["--> sheet.xsl:3", "= in variable $v"]


def test_an_error_beside_a_secondary_result_is_located(engine):
    failing = '<xsl:value-of select="1 idiv (count(//b) - 2)"/>'
    body = f'<xsl:result-document href="x"><a>\n{failing}</a></xsl:result-document>'
    lines = report(sheet(body, version="2.0"), "doc.xml", *engine)
    assert lines[0].startswith("error[FOAR0001]") and lines[1] == "--> sheet.xsl:4"


@pytest.mark.parametrize("body", [f"<a>{LEAF}{AGAIN}</a>", AGAIN], ids=["nested", "tail call"])
def test_runaway_recursion_names_the_template_and_keeps_the_messages(engine, body):
    lines = report(sheet("", LOOP.format(body)), "doc.xml", *engine)
    assert lines[0] == "before" and "recursion" in lines[1]
    assert lines[2:4] == ["--> sheet.xsl:5", '= in template name="loop"']


def test_runaway_recursion_through_a_mode_names_the_rule(engine):
    rules = '<xsl:template match="b">\n<c><xsl:apply-templates select=". | text()"/></c></xsl:template>'
    assert '= in template match="b"' in report(sheet("", rules), "doc.xml", *engine)
