"""Verdicts on single constructs."""

from __future__ import annotations

import pytest

from tests.check.cases import check, errors, write_sheet
from xslt2xq.check import summary

INPUT = """<!ELEMENT r (a+, b?)><!ATTLIST r size (s | m) "s" xmlns:q CDATA #IMPLIED>
<!ELEMENT a (#PCDATA)><!ATTLIST a k (u | v | w) #REQUIRED><!ELEMENT b EMPTY>"""
LEAVES = "<!ELEMENT x EMPTY><!ELEMENT y EMPTY><!ELEMENT a ANY><!ATTLIST a k CDATA #IMPLIED>"
NAMESPACES = 'xmlns:xs="http://www.w3.org/2001/XMLSchema" exclude-result-prefixes="xs"'
K = '<xsl:attribute name="k">{}</xsl:attribute>'.format


@pytest.fixture
def report(tmp_path):
    def run(body: str, model: str = "(x+)", attributes: str = "", top: str = "", version: str = "1.0"):
        (tmp_path / "in.dtd").write_text(INPUT)
        (tmp_path / "out.dtd").write_text(f"<!ELEMENT o {model}><!ATTLIST o {attributes}>{LEAVES}")
        rule = f'<xsl:template match="r"><o>{body}</o></xsl:template>'
        sheet = write_sheet(tmp_path, top + rule, NAMESPACES, version)
        return check(sheet, str(tmp_path / "in.dtd"), str(tmp_path / "out.dtd"))

    return run


@pytest.mark.parametrize(
    ("body", "model", "verdict"),
    [
        ('<xsl:for-each select="*"><x/><y/></xsl:for-each>', "(x, y)+", "valid"),
        ('<xsl:for-each select="*"><x/></xsl:for-each>', "(x, x?)", "invalid"),
        ('<xsl:for-each select="a[1] | b"><x/></xsl:for-each>', "(x+)", "valid"),
        (
            '<xsl:for-each select="a"><xsl:if test="position() = 1"><y/></xsl:if><x/></xsl:for-each>',
            "(y, x+)",
            "valid",
        ),
        ('<xsl:if test="b"><x/></xsl:if><xsl:if test="not(b)"><y/></xsl:if>', "(x | y)", "valid"),
        (
            '<xsl:if test="not(b)"><xsl:message terminate="yes"/></xsl:if>'
            '<xsl:for-each select="b"><x/></xsl:for-each>',
            "(x)",
            "valid",
        ),
        ("<xsl:for-each select=\"document('d.xml')/*/*\"><x/></xsl:for-each>", "(x*)", "valid"),
        ("<xsl:comment/>", "EMPTY", "invalid"),
        ("<xsl:comment/><xsl:text> </xsl:text><x/>", "(x)", "valid"),
        ("<xsl:text>&#13;&#10;</xsl:text><x/>", "(x)", "invalid"),
        ('<xsl:copy-of select="a"/>', "(a+)", "invalid"),
        ('<xsl:for-each select="a"><xsl:element name="{name()}"/></xsl:for-each>', "(a+)", "valid"),
        ('<x xmlns="urn:other"/>', "(x)", "invalid"),
    ],
)
def test_children(report, body, model, verdict):
    found = report(body, model)
    assert found.verdict == verdict, errors(found)


@pytest.mark.parametrize(
    ("body", "declaration", "verdict"),
    [
        ('<xsl:copy-of select="a/@k"/>', "k (u | v | w) #REQUIRED", "valid"),
        ('<xsl:copy-of select="a/@k"/>', "k (u | v) #REQUIRED", "invalid"),
        ("<xsl:copy-of select=\"a/@k[. != 'w']\"/>", "k (u | v) #IMPLIED", "valid"),
        (K("bad") + K("u"), "k (u | v) #REQUIRED", "valid"),
        ("<x/>" + K("u"), "k (u | v) #REQUIRED", "invalid"),
        (K('n<xsl:value-of select="count(a)"/>'), "k ID #REQUIRED", "valid"),
        (K('<xsl:value-of select="count(a)"/>'), "k ID #REQUIRED", "invalid"),
        (
            K('<xsl:for-each select="a"><xsl:value-of select="@k"/></xsl:for-each>'),
            "k NMTOKEN #REQUIRED",
            "valid",
        ),
        (K("<xsl:value-of select=\"translate(a/@k, 'uvw', 'UVV')\"/>"), "k (U | V) #REQUIRED", "valid"),
        (K("picture"), "k ENTITY #REQUIRED", "invalid"),
        ("", "xmlns CDATA #REQUIRED", "invalid"),
    ],
)
def test_attributes(report, body, declaration, verdict):
    found = report(body, "(x*)", declaration)
    assert found.verdict == verdict, errors(found)


@pytest.mark.parametrize(
    ("body", "top", "named"),
    [
        ('<xsl:value-of select="a" disable-output-escaping="yes"/>', "", "disable-output-escaping"),
        ('<xsl:text disable-output-escaping="yes">]]&gt;</xsl:text>', "", "disable-output-escaping"),
        ('<xsl:element name="{a}"/>', "", "a name that is computed"),
        ("<xsl:copy-of select=\"document('d.xml')/*\"/>", "", "no DTD"),
        ('<xsl:copy-of select="$given"/>', '<xsl:param name="given"/>', "no DTD"),
        ('<xsl:copy-of select="namespace::*"/>', "", "namespace node"),
        ("", '<xsl:output method="text"/>', "the output method text"),
    ],
)
def test_what_cannot_be_analysed_is_named_and_never_valid(report, body, top, named):
    found = report(body, "ANY", top=top)
    assert found.verdict != "valid" and any("cannot analyse" in e and named in e for e in errors(found))


@pytest.mark.parametrize(
    ("body", "verdict"),
    [
        (
            '<xsl:for-each-group select="a" group-by="@k">'
            '<xsl:for-each select="current-group()"><x/></xsl:for-each></xsl:for-each-group>',
            "valid",
        ),
        ('<xsl:for-each-group select="*" group-by="@missing"><x/></xsl:for-each-group>', "invalid"),
        ('<xsl:variable name="v" as="element()"><x/></xsl:variable><xsl:sequence select="$v"/>', "valid"),
        ('<xsl:variable name="v" as="xs:string"><x/></xsl:variable><xsl:sequence select="$v"/>', "invalid"),
        ("<xsl:try><x/><xsl:catch><y/></xsl:catch></xsl:try>", "invalid"),
        ('<xsl:iterate select="a"><x/></xsl:iterate>', "valid"),
        ('<x/><xsl:sequence select="1 to 3"/>', "invalid"),
        (
            '<xsl:variable name="v"><x/></xsl:variable><xsl:copy-of select="$v" copy-namespaces="no"/>',
            "unknown",
        ),
        ("<xsl:where-populated><x/></xsl:where-populated>", "unknown"),
    ],
)
def test_later_versions(report, body, verdict):
    found = report(body, version="3.0")
    assert found.verdict == verdict, errors(found)


@pytest.mark.parametrize(
    ("second", "uri", "verdict"),
    [
        ("p:l", "urn:1", "valid"),
        ("p:l", "urn:2", "invalid"),  # its prefix is renamed
        ("q:k", "urn:2", "valid"),
        ("q:k", "urn:1", "invalid"),  # it replaces the first
    ],
)
def test_attributes_that_share_a_prefix_or_a_name(report, second, uri, verdict):
    body = f'<xsl:attribute name="p:k" namespace="urn:1"/><xsl:attribute name="{second}" namespace="{uri}"/>'
    optional = " ".join(f"{name} CDATA #IMPLIED" for name in ("xmlns:p", "xmlns:q", second))
    found = report(body, "EMPTY", f"p:k CDATA #REQUIRED {optional}")
    assert found.verdict == verdict, errors(found)


def test_a_copy_agrees_with_its_own_attributes_on_a_prefix(tmp_path):
    dtd = tmp_path / "both.dtd"
    dtd.write_text("<!ELEMENT r (r?)><!ATTLIST r xmlns:p (urn:1 | urn:2) #IMPLIED p:k CDATA #IMPLIED>")
    sheet = write_sheet(tmp_path, '<xsl:template match="/"><xsl:copy-of select="r"/></xsl:template>')
    assert not any("two namespaces" in one for one in errors(check(sheet, str(dtd), str(dtd))))


@pytest.mark.parametrize(
    ("predicate", "version", "verdict"),
    [
        ("not(self::*[. > 1]/b)", "1.0", "valid"),
        ("not(self::*[. > 1]/b)", "2.0", "invalid"),
        ("not(self::*[. = 'one']/b)", "2.0", "valid"),
    ],
)
def test_a_pattern_that_raises_an_error_does_not_match(report, predicate, version, verdict):
    rule = f'<xsl:template match="a[{predicate}]"><x/></xsl:template>'
    assert report('<xsl:apply-templates select="a"/>', top=rule, version=version).verdict == verdict


def test_a_loop_that_breaks_may_write_less(report):
    loop = '<xsl:iterate select="a[1], a[1]"><x/><xsl:break/></xsl:iterate>'
    assert report(loop, "(x, x)", version="3.0").verdict == "invalid"


def test_reliance_on_attribute_defaults_is_stated(report):
    found = report(K('<xsl:value-of select="@size"/>'), "EMPTY", "k (s | m) #REQUIRED")
    assert found.verdict == "valid" and "if it is parsed with its DTD" in found.statement
    assert [one.kind for one in found.findings] == ["needs-defaults"]


def test_the_result_is_one_element(tmp_path):
    rule = '<xsl:template match="order"><invoices/></xsl:template>'
    found = errors(check(write_sheet(tmp_path, rule), "orders.dtd", "invoices.dtd"))
    assert any("the result may be empty" in one for one in found)
    assert any("may get <invoices> where it allows nothing more" in one for one in found)


def test_running_out_of_budget_is_not_a_verdict(report, monkeypatch):
    monkeypatch.setattr(summary, "MOST_STEPS", 3)
    assert report('<xsl:for-each select="*"><x/></xsl:for-each>').verdict == "unknown"


@pytest.mark.parametrize(("model", "verdict"), [("(x)", "valid"), ("(y)", "invalid")])
def test_a_fragment_survives_node_set(report, model, verdict):
    fragment = '<xsl:variable name="v"><x/></xsl:variable>'
    copy = '<xsl:copy-of xmlns:e="http://exslt.org/common" select="e:node-set($v)"/>'
    assert report(fragment + copy, model).verdict == verdict
