"""Verdicts on the parts of XML Schema. lxml confirms each on the stylesheet's real result."""

from __future__ import annotations

import sys

import pytest
from lxml import etree

from tests.check.cases import errors, write_sheet
from xslt2xq.check.checker import check_program
from xslt2xq.check.vocabulary.languages import read_schema
from xslt2xq.diagnostics import XsltError
from xslt2xq.options import Options

XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
COPY = """<xsl:template match="@* | node()">
<xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy></xsl:template>"""
OPTIONAL = 'minOccurs="0"'


def schema(inside: str, attributes: str = "") -> str:
    return f'<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" {attributes}>\n{inside}</xs:schema>'


def element(name: str, content: str = "", attributes: str = "") -> str:
    return f'<xs:element name="{name}" {attributes}><xs:complexType>{content}</xs:complexType></xs:element>'


def sequence(*parts: str) -> str:
    return f"<xs:sequence>{''.join(parts)}</xs:sequence>"


def simple(name: str, type: str, attributes: str = "") -> str:
    if not type.startswith("<"):
        return f'<xs:element name="{name}" type="xs:{type}" {attributes}/>'
    return f'<xs:element name="{name}" {attributes}><xs:simpleType>{type}</xs:simpleType></xs:element>'


def restricted(base: str, **facets: object) -> str:
    listed = "".join(f'<xs:{name} value="{value}"/>' for name, value in facets.items())
    return f'<xs:restriction base="xs:{base}">{listed}</xs:restriction>'


@pytest.fixture
def report(tmp_path):
    def run(rules: str, output: str | None, source: str | None = None, **options):
        paths = {}
        for side, text in (("input_schema", source), ("output_schema", output)):
            if text:
                paths[side] = tmp_path / side
                paths[side].write_text(text)
        return check_program(write_sheet(tmp_path, rules, XSI), Options(), **paths, **options)

    return run


LOCAL = element(
    "o", sequence(element("a", sequence(simple("v", "int"))), element("b", sequence(simple("v", "date"))))
)
COUNTED = element("o", sequence(element("a", "", 'minOccurs="2" maxOccurs="3"')))
ALL = element("o", f"<xs:all>{element('a')}{element('b', '', OPTIONAL)}</xs:all>")
GROUPED = (
    element("o", sequence('<xs:element ref="head"/>'))
    + '<xs:element name="head" type="xs:decimal" abstract="true"/>'
    + '<xs:element name="member" substitutionGroup="head"/>'
    + '<xs:element name="deeper" type="xs:int" substitutionGroup="member"/>'
)
DERIVED = (
    '<xs:element name="o" type="base" nillable="true"/>'
    f'<xs:complexType name="base">{sequence(element("a"))}<xs:attribute name="k"/></xs:complexType>'
    f'<xs:complexType name="more"><xs:complexContent><xs:extension base="base">{sequence(element("b"))}'
    "</xs:extension></xs:complexContent></xs:complexType>"
    '<xs:complexType name="less"><xs:complexContent><xs:restriction base="base">'
    f'{sequence(element("a"))}<xs:attribute name="k" use="prohibited"/>'
    "</xs:restriction></xs:complexContent></xs:complexType>"
).replace(element("a"), simple("a", "string"))
BLOCKED = DERIVED.replace('nillable="true"', 'block="extension"')
FIXED = element("o", sequence(simple("a", "int", 'fixed="1"')) + '<xs:attribute name="k" fixed="x"/>')


def wild(processing: str, namespace: str = "##any") -> str:
    given = f'namespace="{namespace}" processContents="{processing}"'
    return element("o", sequence(f"<xs:any {given}/>") + f"<xs:anyAttribute {given}/>") + simple("n", "int")


# The declarations, a result that is valid, and one that is not.
PARTS = [
    (LOCAL, "<o><a><v>1</v></a><b><v>2001-01-01</v></b></o>", "<o><a><v>1</v></a><b><v>1</v></b></o>"),
    (COUNTED, "<o><a/><a/><a/></o>", "<o><a/></o>"),
    (COUNTED, "<o><a/><a/></o>", "<o><a/><a/><a/><a/></o>"),
    (COUNTED, "<o><a><xsl:comment/></a><a/></o>", "<o><a><xsl:text> </xsl:text></a><a/></o>"),
    (ALL, "<o><b/><a/></o>", "<o><b/></o>"),
    (ALL, "<o><a/></o>", "<o><a/><b/><a/></o>"),
    (GROUPED, "<o><member>1.5</member></o>", "<o><head>1.5</head></o>"),
    (GROUPED, "<o><deeper>1</deeper></o>", "<o><deeper>1.5</deeper></o>"),
    (DERIVED, '<o xsi:type="more"><a/><b/></o>', "<o><a/><b/></o>"),
    (DERIVED, '<o xsi:type="base" k=""><a/></o>', '<o xsi:type="more"><a/></o>'),
    (DERIVED, '<o xsi:type="less"><a/></o>', '<o xsi:type="less" k=""><a/></o>'),
    (DERIVED, '<o xsi:nil="true"/>', '<o xsi:nil="true"><a/></o>'),
    (BLOCKED, '<o xsi:type="less"><a/></o>', '<o xsi:type="more"><a/><b/></o>'),
    (FIXED, '<o k="x"><a>1</a></o>', "<o><a>2</a></o>"),
    (FIXED, "<o><a/></o>", '<o k="y"><a/></o>'),
    (wild("skip"), '<o k=""><n>x</n></o>', "<o/>"),
    (wild("lax"), "<o><m><n>1</n></m></o>", "<o><m><n>x</n></m></o>"),
    (wild("strict"), "<o><n>1</n></o>", "<o><m/></o>"),
    (wild("skip", "##other"), '<o><m xmlns="urn:m"/></o>', "<o><m/></o>"),
    (wild("skip", "urn:m"), '<o xmlns:m="urn:m" m:k=""><m:m/></o>', '<o k=""><m xmlns="urn:m"/></o>'),
    (simple("o", restricted("string", pattern="[A-Z]{2}")), "<o>EU</o>", "<o>EUR</o>"),
    (simple("o", '<xs:list itemType="xs:int"/>'), "<o>1 2</o>", "<o>1 x</o>"),
    (simple("o", '<xs:union memberTypes="xs:int xs:date"/>'), "<o>2001-02-28</o>", "<o>2001-02-30</o>"),
    (simple("o", "QName"), '<o xmlns:q="urn:q">q:a</o>', "<o>q:a</o>"),
    (simple("o", "int"), "<o>1<xsl:comment/>2</o>", "<o>1<a/></o>"),
]


@pytest.mark.parametrize(("declarations", "good", "bad"), PARTS)
def test_literal_results(report, tmp_path, declarations, good, bad):
    judge = etree.XMLSchema(etree.fromstring(schema(declarations)))
    for body, verdict in ((good, "valid"), (bad, "invalid")):
        found = report(f'<xsl:template match="/">{body}</xsl:template>', schema(declarations))
        result = etree.XSLT(etree.parse(tmp_path / "sheet.xsl"))(etree.XML("<r/>"))
        assert judge.validate(etree.fromstring(bytes(result))) == (verdict == "valid")
        assert found.verdict == verdict, errors(found)


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        ("int", "decimal"),
        ("decimal", "double"),
        ("positiveInteger", "nonNegativeInteger"),
        (restricted("integer", minExclusive=0, maxInclusive=99), "byte"),
        (restricted("decimal", fractionDigits=2), restricted("decimal", fractionDigits=3)),
        (restricted("string", maxLength=3), restricted("string", maxLength=4)),
        (restricted("token", enumeration="a"), "NCName"),
        ("NCName", "NMTOKEN"),
        ("date", '<xs:union memberTypes="xs:int xs:date"/>'),
        ('<xs:list itemType="xs:int"/>', '<xs:list itemType="xs:decimal"/>'),
    ],
)
def test_a_value_goes_into_a_wider_type_and_not_back(report, narrow, wide):
    rule = '<xsl:template match="/"><o><xsl:value-of select="r"/></o></xsl:template>'
    found = report(rule, schema(simple("o", wide)), schema(simple("r", narrow)))
    assert (found.verdict, found.findings) == ("valid", ())
    assert report(rule, schema(simple("o", narrow)), schema(simple("r", wide))).verdict == "invalid"


@pytest.mark.parametrize(
    "declarations", [LOCAL, COUNTED, ALL, GROUPED, DERIVED, FIXED, wild("lax"), wild("skip")]
)
def test_a_copy_is_as_valid_as_its_original(report, declarations):
    found = report(COPY, schema(declarations), schema(declarations))
    assert found.verdict == "valid", errors(found)


@pytest.mark.parametrize(
    ("body", "type", "verdict"),
    [
        ('<xsl:value-of select="count(*)"/>', "int", "valid"),
        ('<xsl:value-of select="count(*)"/>', "positiveInteger", "invalid"),
        ("<xsl:number/>", "positiveInteger", "valid"),
        ('<xsl:number count="a"/>', "positiveInteger", "invalid"),
        ('<xsl:value-of select="current-date()"/>', "date", "valid"),
        ('<xsl:value-of select="current-date()"/>', "dateTime", "invalid"),
        ('<xsl:value-of select=". div 2"/>', "decimal", "invalid"),
    ],
)
def test_computed_values(tmp_path, body, type, verdict):
    (tmp_path / "out.xsd").write_text(schema(simple("o", type)))
    rules = f'<xsl:template match="r"><o>{body}</o></xsl:template>'
    sheet = write_sheet(tmp_path, rules, version="2.0")
    (tmp_path / "in.dtd").write_text("<!ELEMENT r (#PCDATA | a)*><!ELEMENT a EMPTY>")
    found = check_program(
        sheet, Options(), input_schema=tmp_path / "in.dtd", output_schema=tmp_path / "out.xsd"
    )
    assert found.verdict == verdict, errors(found)


def test_a_large_all_group_is_no_burden(report):
    parts = "".join(element(f"e{n}", "", OPTIONAL * (n % 2)) for n in range(30))
    many = schema(element("o", f"<xs:all>{parts}</xs:all>"))
    assert report(COPY, many, many).verdict == "valid"


@pytest.mark.parametrize(
    ("low", "high", "verdict"), [(0, 99, "valid"), (0, 10**6, "invalid"), (10**20, 10**30, "unknown")]
)
def test_bounds_are_counted_only_so_far(report, low, high, verdict):
    both = schema(element("o", sequence(element("a", "", f'minOccurs="{low}" maxOccurs="{high}"'))))
    found = report(COPY, both, both)
    assert found.verdict == verdict and all("200" in one for one in errors(found))


def test_an_element_and_its_nil_may_be_written_in_one_place(report):
    nil = '<xsl:attribute name="xsi:nil">true</xsl:attribute>'
    choice = f'<xsl:when test="*">1</xsl:when><xsl:otherwise>{nil}</xsl:otherwise>'
    rule = f'<xsl:template match="/"><o><xsl:choose>{choice}</xsl:choose></o></xsl:template>'
    assert report(rule, schema(simple("o", "int", 'nillable="true"'))).verdict == "valid"
    assert report(rule, schema(simple("o", "int"))).verdict == "invalid"


def test_reliance_on_plain_input_is_stated(report):
    rule = '<xsl:template match="/"><o><xsl:value-of select="r"/></o></xsl:template>'
    source, output = (
        schema(simple(n, restricted(t, enumeration="a"))) for n, t in (("r", "token"), ("o", "string"))
    )
    found = report(rule, output, source)
    assert found.verdict == "valid" and "if it is written plainly" in found.statement
    assert [one.kind for one in found.findings] == ["needs-plain-input"]


def test_one_name_from_a_wildcard_says_nothing_of_the_others(report):
    source = schema(element("r", sequence('<xs:any processContents="skip" minOccurs="0"/>')))
    loop = '<xsl:if test="not(x)"><xsl:for-each select="*"><a/></xsl:for-each></xsl:if>'
    rule = f'<xsl:template match="r"><o>{loop}</o></xsl:template>'
    assert report(rule, schema(element("o")), source).verdict == "invalid"


def test_an_identity_constraint_is_not_taken_for_granted(report):
    unique = '<xs:unique name="u"><xs:selector xpath="a"/><xs:field xpath="."/></xs:unique></xs:element>'
    output = (
        element("o", sequence(simple("a", "int", 'maxOccurs="2"'))).removesuffix("</xs:element>") + unique
    )
    found = report('<xsl:template match="/"><o><a>1</a><a>1</a></o></xsl:template>', schema(output))
    assert found.verdict == "unknown" and "identity constraint" in errors(found)[0]


def test_a_local_element_in_the_wrong_namespace_is_told_so(report):
    output = schema(element("o", sequence(element("a"))), 'targetNamespace="urn:o"')
    found = report('<xsl:template match="/"><o xmlns="urn:o"><a/></o></xsl:template>', output)
    assert "it is in urn:o, but must be in none" in errors(found)[0]


def test_a_selection_is_judged_by_its_context(report):
    source = schema(
        element("r", sequence(element("a", sequence(element("v", sequence(element("w"))))), element("v")))
    )
    rule = '<xsl:template match="r"><xsl:copy-of select="a/v/w"/><xsl:copy-of select="v/w"/></xsl:template>'
    (found,) = report(rule, None, source).findings
    assert found.diagnostic.message.startswith('"v/w" never selects anything')


def test_imports_come_through_the_catalog(report, tmp_path, monkeypatch):
    (tmp_path / "part.xsd").write_text(schema(simple("n", "int"), 'targetNamespace="urn:part"'))
    imported = '<xs:import namespace="urn:part" schemaLocation="http://schemas.invalid/part.xsd"/>'
    output = schema(imported + element("o", sequence('<xs:element ref="p:n"/>')), 'xmlns:p="urn:part"')
    rule = '<xsl:template match="/"><o><n xmlns="urn:part">1</n></o></xsl:template>'
    with pytest.raises(XsltError, match="the network is never used"):
        report(rule, output)
    entry = '<uri name="http://schemas.invalid/part.xsd" uri="part.xsd"/>'
    (tmp_path / "catalog").write_text(
        f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entry}</catalog>'
    )
    monkeypatch.setenv("XML_CATALOG_FILES", str(tmp_path / "catalog"))
    assert report(rule, output).verdict == "valid"


@pytest.mark.parametrize(("location", "verdict"), [("own.xsd", "invalid"), ("absent.xsd", "valid")])
def test_the_schema_for_xml_lang_is_the_imported_one_or_else_the_standard(
    report, tmp_path, location, verdict
):
    xml = "http://www.w3.org/XML/1998/namespace"
    (tmp_path / "own.xsd").write_text(
        schema('<xs:attribute name="lang" fixed="fr"/>', f'targetNamespace="{xml}"')
    )
    output = f'<xs:import namespace="{xml}" schemaLocation="{location}"/>' + element(
        "o", '<xs:attribute ref="xml:lang"/>'
    )
    assert (
        report('<xsl:template match="/"><o xml:lang="en"/></xsl:template>', schema(output)).verdict == verdict
    )


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ('<xs:element name="o" type="absent"/>', "not a valid XML Schema: unknown type 'absent'"),
        ('<xs:include schemaLocation="absent.xsd"/>', "absent.xsd: no such file"),
        (element("o", '<xs:assert test="@a"/>'), "xs:assert is from XML Schema 1.1"),
        ("<xs:element>", "not well-formed"),
    ],
)
def test_a_faulty_schema_is_refused_at_its_line(tmp_path, inside, expected):
    (tmp_path / "bad.xsd").write_text(schema(inside))
    with pytest.raises(XsltError, match=expected) as caught:
        read_schema(str(tmp_path / "bad.xsd"))
    assert caught.value.line == 2


def test_the_extra_is_named_when_it_is_missing(report, monkeypatch):
    monkeypatch.setitem(sys.modules, "xmlschema", None)
    with pytest.raises(XsltError, match=r"pip install 'xslt2xq\[schemas\]'"):
        report("", schema(element("o")))
