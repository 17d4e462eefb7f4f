"""Where a query can differ from the stylesheet, compiling says so, and only there."""

import pytest

import xslt2xq
from tests.codegen.cases import Case, each, value

UNESCAPED = '<xsl:text disable-output-escaping="yes">&lt;</xsl:text>'


def warnings(body, declarations="", **options):
    stylesheet = Case(body, "", declarations).stylesheet("3.0")
    return [warning.message for warning in xslt2xq.compile_string(stylesheet, **options).warnings]


@pytest.mark.parametrize(
    ("differs", "harmless", "words"),
    [
        ("*/namespace::*/path()", "*/path()", "namespace node"),
        ("stream-available('a.xml')", "doc-available('a.xml')", "well-formed"),
        ("document-uri(document(''))", "document-uri(document('a.xml'))", "document('')"),
        ("generate-id(parse-xml('<a/>')/*/namespace::*)", "generate-id(*/namespace::*)", "new node"),
    ],
)
def test_a_call_that_can_differ_is_named(differs, harmless, words):
    [message] = warnings(value(differs))
    assert words in message
    assert warnings(value(harmless)) == []


def test_the_place_of_a_caught_error_is_not_known():
    caught = '<xsl:try select="1 idiv count(a)"><xsl:catch select="{}"/></xsl:try>'
    [message] = warnings(caught.format("$err:line-number"))
    assert "$err:line-number" in message
    assert warnings(caught.format("$err:code")) == []


def test_unescaped_text_cannot_leave_a_cdata_section():
    [message, _] = warnings(UNESCAPED, '<xsl:output cdata-section-elements="a"/>')
    assert "CDATA" in message
    assert len(warnings(UNESCAPED)) == 1


@pytest.mark.parametrize(
    "body",
    [
        value("idref('a')"),
        each("//*", '<xsl:sort collation="http://www.w3.org/2013/collation/UCA?caseFirst=upper"/>'),
    ],
    ids=["references", "collation"],
)
def test_what_differs_only_on_basex_is_named_only_for_it(body):
    assert warnings(body) == []
    [message] = warnings(body, target="basex")
    assert "BaseX" in message


def test_an_unread_variable_that_would_end_the_run_is_named():
    variable = '<xsl:variable name="v"><xsl:message terminate="yes"/></xsl:variable>'
    [warning] = xslt2xq.compile_string(Case(variable, "").stylesheet("1.0")).warnings
    assert "nothing reads this variable" in warning.message
    assert not xslt2xq.compile_string(Case(variable + value("$v"), "").stylesheet("1.0")).warnings


def test_xsl_try_is_named_once_for_basex():
    body = '<xsl:try select="1 idiv count(a)"><xsl:catch/></xsl:try>' * 2
    assert warnings(body) == []
    [message] = warnings(body, target="basex")
    assert "xsl:try" in message
