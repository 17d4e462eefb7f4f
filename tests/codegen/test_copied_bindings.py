"""Copying an element's namespace nodes into another element needs no index of the source."""

import pytest

import xslt2xq
from tests.running import run, run_on_basex, sheet

SOURCE = '<r k="1"><a xmlns="urn:d" xmlns:p="urn:p" xmlns:q="urn:q" j="2"/></r>'
RENAMING = """<xsl:template match="/"><r k="1"><xsl:apply-templates select="*/*"/></r></xsl:template>
<xsl:template match="*"><xsl:element name="n:b" namespace="urn:n">
  <xsl:copy-of select="{}"/><xsl:copy-of select="@*"/></xsl:element></xsl:template>"""


@pytest.mark.parametrize(("select", "kept"), [("namespace::*", True), ("namespace::*[name() ne 'p']", False)])
def test_the_bindings_are_copied(basex_server, select, kept):
    stylesheet = sheet(RENAMING.format(select), "3.0")
    for result in (run(stylesheet, SOURCE), run_on_basex(basex_server, stylesheet, SOURCE)):
        assert all(part in result for part in ('xmlns="urn:d"', 'xmlns:q="urn:q"', 'j="2"'))
        assert ('xmlns:p="urn:p"' in result) == kept
    query = xslt2xq.compile_string(stylesheet).text
    assert "namespace-index" not in query
    assert "attributes-once" not in query
