from tests.running import root_template, run
from xslt2xq.options import Options
from xslt2xq.programs import load_text
from xslt2xq.xslt import ast, traversal
from xslt2xq.xslt.site import Reporter

BODY = """
<xsl:variable name="a"><xsl:value-of select="1" separator="{2}"/></xsl:variable>
<xsl:choose><xsl:when test="3"/><xsl:when test="4">a</xsl:when><xsl:otherwise>b</xsl:otherwise></xsl:choose>
<xsl:if test="5">c</xsl:if>
"""


def test_listing_the_groups_finds_what_changing_them_does():
    sheet = load_text(root_template(BODY).replace('version="1.0"', 'version="3.0"'), Options(), Reporter())
    nodes = list(traversal.walk(sheet.templates[0]))
    assert {ast.Variable, ast.Content, ast.Choose} <= set(map(type, nodes))
    for node in nodes:
        changed = []
        traversal.map_groups(node, changed.append)
        assert traversal.groups(node) == changed


def test_a_prefix_that_only_the_dtd_binds_is_in_scope():
    doctype = '<!DOCTYPE xsl:stylesheet [<!ATTLIST b xmlns:p CDATA #FIXED "urn:p">]>'
    body = '<a><b><xsl:value-of select="count(p:none)"/></b></a>'
    assert '<b xmlns:p="urn:p">0</b>' in run(doctype + root_template(body))
