"""Each fault is reported with its code, at its place. In the tables, ^ marks where the caret belongs."""

import pytest
from saxonche import PySaxonApiError

import xslt2xq
from tests.codegen.cases import named, rule, value
from tests.running import root_template, run, sheet


def failure(stylesheet):
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_string(stylesheet)
    return caught.value.diagnostic


def check(build, marked, code, words):
    found = failure(build(f"\n{marked.replace('^', '')}\n", version="3.0"))
    assert (found.code, found.line, found.column) == (code, 2, marked.index("^")), found
    assert words in f"{found.message} {found.hint}"


@pytest.mark.parametrize(
    ("marked", "code", "words"),
    [
        ('^<xsl:valueof select="."/>', "XTSE0010", "did you mean value-of?"),
        ("^<xsl:if/>", "XTSE0010", "test"),
        ('^<xsl:when test="a"/>', "XTSE0010", "xsl:when"),
        ("^<xsl:choose/>", "XTSE0010", "when"),
        ('<o/>^<xsl:param name="p"/>', "XTSE0010", "param"),
        ('<xsl:apply-templates selct="^a"/>', "XTSE0090", "did you mean select?"),
        ('<xsl:number level="^all"/>', "XTSE0020", "level"),
        ('<xsl:variable name="^1"/>', "XTSE0020", ""),
        ('<xsl:variable name="^q:v"/>', "XTSE0280", "q"),
        ('<o k="a^{b"/>', "XTSE0350", "{{"),
        ('<o k="a^}"/>', "XTSE0370", "}}"),
        ('<o k="a{1 + ^]}"/>', "XPST0003", "expected an expression"),
        ('<xsl:if test="a &lt; b ^c"/>', "XPST0003", "expected an operator"),
        ('<xsl:variable name="total"/><xsl:if test="1 + ^$totl"/>', "XPST0008", "total"),
        ('<o><xsl:variable name="v"/></o><xsl:if test="^$v"/>', "XPST0008", "$v"),
        ('<xsl:if test="a[^contians(b, c)]"/>', "XPST0017", "did you mean contains?"),
        ('<xsl:if test="^count()"/>', "XPST0017", "count"),
        ('<xsl:if test="a/^q:b"/>', "XPST0081", "xmlns:q"),
        ('^<xsl:variable name="v" select="1">2</xsl:variable>', "XTSE0620", "select"),
        ('^<xsl:value-of select="1">2</xsl:value-of>', "XTSE0870", "select"),
        ('^<xsl:for-each-group select="a"/>', "XTSE1080", "group-by"),
        ('^<xsl:analyze-string select="a" regex="b"/>', "XTSE1130", "matching-substring"),
        ('<xsl:iterate select="1">^<xsl:break/><o/></xsl:iterate>', "XTSE3120", "xsl:break"),
    ],
)
def test_fault_in_a_template(marked, code, words):
    check(root_template, marked, code, words)


REQUIRED = named("main", '<xsl:param name="size" required="yes"/>')


def calling(name, params=""):
    return rule("/", f'<xsl:call-template name="{name}">{params}</xsl:call-template>')


@pytest.mark.parametrize(
    ("declarations", "code", "words"),
    [
        ("<xsl:template/>", "XTSE0500", "match"),
        (rule("a", "", 'priority="high"'), "XTSE0530", "priority"),
        (rule("a", "", 'mode="#all m"'), "XTSE0550", "#all"),
        (rule("a + b"), "XTSE0340", "pattern"),
        (rule("a/.."), "XTSE0340", "pattern"),
        ("<data/>", "XTSE0130", "namespace"),
        ('<xsl:if test="a"/>', "XTSE0010", "inside an xsl:template"),
        ('<xsl:variable name="v"/>' * 2, "XTSE0630", "v"),
        (named("t", "") * 2, "XTSE0660", "t"),
        (named("t", '<xsl:param name="p"/>' * 2), "XTSE0580", "p"),
        (REQUIRED + calling("mian"), "XTSE0650", "did you mean main?"),
        (REQUIRED + calling("main"), "XTSE0690", "size"),
        (named("t", "") + calling("t", '<xsl:with-param name="p"/>'), "XTSE0680", "p"),
        (rule("/", '<o xsl:use-attribute-sets="s"/>'), "XTSE0710", "s"),
        ('<xsl:attribute-set name="s" use-attribute-sets="s"/>', "XTSE0720", "s"),
        ('<xsl:function name="f"/>', "XTSE0740", "prefix"),
        ('<xsl:function name="Q{u}f"/>' * 2, "XTSE0770", "f"),
        ('<xsl:key name="k" match="a"/>', "XTSE1205", "use"),
        ('<xsl:output method="xml"/><xsl:output method="text"/>', "XTSE1560", "method"),
        ('<xsl:output use-character-maps="m"/>', "XTSE1590", "m"),
        ('<xsl:mode on-no-match="fail"/><xsl:mode on-no-match="deep-copy"/>', "XTSE0545", "on-no-match"),
    ],
)
def test_fault_in_a_declaration(declarations, code, words):
    found = failure(sheet(f"\n{declarations}\n", "3.0"))
    assert (found.code, found.line) == (code, 2), found
    assert words in f"{found.message} {found.hint}"


@pytest.mark.parametrize(
    ("stylesheet", "name"),
    [
        (sheet("<xsl:import-schema/>", "2.0"), "schema awareness"),
        (root_template('<xsl:copy validation="strict"/>', version="2.0"), "schema awareness"),
        (root_template('<o xsl:type="xs:string"/>', version="2.0"), "schema awareness"),
    ],
    ids=range(3),
)
def test_what_is_not_supported_is_refused_by_name(stylesheet, name):
    message = failure(stylesheet).message
    assert name in message
    assert "not supported" in message


def test_an_error_shows_the_line_of_the_attribute_with_a_caret(tmp_path):
    path = tmp_path / "faulty.xsl"
    path.write_text(
        root_template('\n    <xsl:value-of select="a == b"\n      disable-output-escaping="no"/>')
    )
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_file(path)
    assert (caught.value.code, caught.value.file, caught.value.line) == ("XPST0003", str(path), 2)
    assert str(caught.value).splitlines() == [
        "error[XPST0003]: expected an expression, but found '='",
        f" --> {path}:2",
        '2 | <xsl:value-of select="a == b"',
        "  |                          ^",
        "  = hint: equality is a single =",
    ]


def test_a_fault_is_reported_even_where_nothing_reaches_it():
    assert failure(sheet(named("unused", value("$v")), "2.0")).code == "XPST0008"


@pytest.mark.parametrize("use", [value("e:f()"), "<e:f/>"])
def test_an_unknown_extension_is_a_warning_and_harmless_until_it_is_reached(use):
    attributes = 'xmlns:e="urn:e" extension-element-prefixes="e"'
    stylesheet = root_template(f'<xsl:if test="none">{use}</xsl:if>fine', attributes=attributes)
    (warning,) = xslt2xq.compile_string(stylesheet).warnings
    assert "e:f" in warning.message
    assert run(stylesheet) == "fine"


@pytest.mark.parametrize(
    ("body", "code"),
    [('<xsl:result-document format="none"/>', "XTDE1460"), ('<xsl:fallback colour="red"/>', "XTSE0090")],
)
def test_a_fault_in_code_that_makes_nothing_is_found(body, code):
    with pytest.raises(xslt2xq.XsltError, match=code):
        xslt2xq.compile_string(root_template(body, version="2.0"), result="tree")


def test_only_a_document_has_unparsed_entities():
    body = """<xsl:variable name="e" as="element()"><e/></xsl:variable>
        <xsl:value-of select="unparsed-entity-uri('n', $e)"/>"""
    with pytest.raises(PySaxonApiError, match="root is a document node"):
        run(root_template(body, version="3.0"))
