"""DocBook 5's own schemas, from Debian's docbook5-xml."""

from __future__ import annotations

import pytest

from tests.check.cases import write_sheet
from xslt2xq import catalog
from xslt2xq.check.checker import check_file, read_schemas
from xslt2xq.options import Options

NAMESPACES = 'xmlns="http://docbook.org/ns/docbook" xmlns:d="http://docbook.org/ns/docbook"'
RULES = """<xsl:template match="/"><article version="5.0"><title>Notes</title><para/>
<xsl:for-each select="d:book/d:{}"><para><{}/></para></xsl:for-each></article></xsl:template>"""


@pytest.mark.parametrize("file", ["rng/docbook.rng", "xsd/docbook.xsd"])
def test_a_mistyped_name_is_caught_on_either_side(tmp_path, file):
    uri = f"http://docbook.org/xml/5.0/{file}"
    if not catalog.look_up(uri):
        pytest.skip("install docbook5-xml")
    schemas = read_schemas(uri, None, uri, None)

    def check(selected, written):
        report = check_file(
            write_sheet(tmp_path, RULES.format(selected, written), NAMESPACES), Options(), schemas
        )
        return report.verdict, [one.diagnostic.hint for one in report.findings]

    assert check("chapter", "emphasis") == ("valid", [])
    assert check("chaptre", "emphasis")[1] == ["did you mean d:chapter?"]
    verdict, hints = check("chapter", "emphasys")
    assert verdict == "invalid" and "did you mean emphasis?" in hints
