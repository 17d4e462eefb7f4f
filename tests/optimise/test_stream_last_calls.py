import pytest

from tests.codegen.cases import Case, call, named, value

TYPED = '<xsl:template name="outer" as="{}"><xsl:call-template name="inner"/></xsl:template>'


@pytest.mark.parametrize(
    ("declared", "made", "expected"),
    [("item()*", value("count(//a)"), "2"), ("element()", "<i/>", "<i/>"), ("xs:integer", value("7"), "7")],
)
def test_a_last_call_streams_text_and_typed_results(declared, made, expected):
    case = Case(call("outer"), expected, TYPED.format(declared) + named("inner", made))
    assert declared == "xs:integer" or "rt:nothing" in case.query("2.0")
    case.check("2.0")


def test_the_declared_type_is_still_checked():
    Case(
        call("outer"), "XTTE0505|XPTY0004", TYPED.format("element()") + named("inner", "<i/><i/>")
    ).check_failure("2.0")
