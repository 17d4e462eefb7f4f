import xslt2xq
from tests.cli.conftest import sheet, write

BRANCH = """<xsl:if test="c"><xsl:value-of select="system-property('xsl:vendor') = 'xslt2xq'"/></xsl:if>"""


def test_verify_gives_a_verdict_for_each_source():
    stylesheet = sheet(f'<r n="{{$n * 2}}">{BRANCH}</r>', '<xsl:param name="n"/>')
    found = xslt2xq.verify_file(stylesheet, ["doc.xml", b"<c/>", write("bad.xml", "<")], {"n": 1.5})
    same, different, failed = found
    assert not found and found.reference == "libxslt"
    assert same.agrees and str(same) == "doc.xml: agree"
    assert "/r[1]/text()[1]" in different.difference and failed.error.file.endswith("bad.xml")


def test_a_value_that_libxslt_cannot_take_goes_to_saxon():
    stylesheet = sheet('<xsl:value-of select="count($p)"/>', '<xsl:param name="p"/>')
    found = xslt2xq.verify_file(stylesheet, "doc.xml", {"p": [1, 2]})
    assert found and found.reference == "saxon"


def test_check_gives_findings():
    write("in.dtd", "<!ELEMENT a (b*)><!ELEMENT b (#PCDATA)>")
    report = xslt2xq.check_file(sheet('<xsl:value-of select="a/c"/>'), input_schema="in.dtd", root="a")
    assert [finding.diagnostic.line for finding in report.findings] == [3]
    assert xslt2xq.check_file(sheet('<xsl:value-of select="$no"/>', version="2.0")).count("error") == 1
