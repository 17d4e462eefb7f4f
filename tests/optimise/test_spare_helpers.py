"""A helper goes only where no value that reaches it needs it."""

import pytest

from tests.codegen.cases import Case, apply, call, each, let, named, rule, value, variable
from tests.running import run, run_libxslt, run_on_basex

ODD = '<doc><a n="+1"/><a n="INF"/><a n=" 2 "/><a n="1e3"/><a/></doc>'
WITH_N = '<xsl:with-param name="n" select="{}"/>'
PARAM = '<xsl:param name="n"/>'
FUNCTION = """<func:function name="f:if"><xsl:param name="test"/><xsl:param name="a"/><xsl:param name="b"/>
    <xsl:choose><xsl:when test="$test"><func:result select="$a"/></xsl:when>
    <xsl:otherwise><func:result select="$b"/></xsl:otherwise></xsl:choose></func:function>"""

DEPTH = """<func:function name="f:depth"><xsl:param name="n"/><func:result><xsl:choose>
    <xsl:when test="$n/.."><xsl:value-of select="f:if(1, f:depth($n/..) + 1, 0)"/></xsl:when>
    <xsl:otherwise>0</xsl:otherwise></xsl:choose></func:result></func:function>"""


def either(one, other, test="doc"):
    """Content whose value the compiler cannot know, though it knows both."""
    return (
        f'<xsl:choose><xsl:when test="{test}">{one}</xsl:when>'
        f"<xsl:otherwise>{other}</xsl:otherwise></xsl:choose>"
    )


def v(content, use):
    return variable("v", content) + use


NEXT = value("$v + 1")
ELEMENT = '<xsl:element name="{}"/>'.format
COMMENT = f"<xsl:comment>{value('$v')}</xsl:comment>"
HTML = '<xsl:output method="html" indent="no"/>' + let("libxslt", "exsl:node-set(/)")

SPARED = {
    "digits": ("to-number", Case(v(either(4, 5), NEXT), "5")),
    "a count": ("to-number", Case(v(value("count(//a)"), NEXT), "3")),
    "nothing": ("to-number", Case(v(either("", 5), NEXT), "NaN")),
    "spaces": ("to-number", Case(v(either(" 4\n", "4 4"), NEXT), "5")),
    "an exponent": ("to-number", Case(v(either("1e3", 5), NEXT), "1001")),
    "a word": ("to-number", Case(v(either("Figure", 5), NEXT), "NaN")),
    "infinity as text": ("to-number", Case(v(value("count(*) div 0"), NEXT), "NaN")),
    "a template's text": ("to-number", Case(v(call("t"), NEXT), "5", named("t", either(4, 5)))),
    "a rule's text": ("to-number", Case(v(apply("doc/a"), NEXT), "45", rule("a", "4"))),
    "a number or a string": (
        "number",
        Case(
            call("t", n=1) + call("t", n="'2'") + call("t", n="true()"),
            "232",
            named("t", PARAM + value("$n + 1")),
        ),
    ),
    "a small sum": ("to-string", Case(v(either(99998, -5), NEXT), "99999")),
    "a difference of nothing": ("to-string", Case(v(either(0, 5), value("$v - $v")), "0")),
    "a name": ("name", Case(v(either("p", "div"), ELEMENT("{$v}")), "<p/>")),
    "a numbered name": ("name", Case(ELEMENT("h{count(//a)}"), "<h2/>")),
    "a function's choice": (
        "name",
        Case(ELEMENT("{f:if(doc, 'p', 'q')}") + value("f:if(doc, //@n, 1)"), "<p/>2", FUNCTION),
    ),
    "a function's text": ("equal", Case(value("f:if(doc, 'p', //@n) = 'p'"), "true", FUNCTION)),
    "a function that calls itself": ("to-number", Case(value("f:depth(doc/b) + 1"), "3", FUNCTION + DEPTH)),
    "a function's name in any namespace": (
        "name-in",
        Case("<xsl:element name=\"{f:if(doc, 'p', 'q')}\" namespace=\"{doc/@ns}\"/>", "<p/>", FUNCTION),
    ),
    "a comment": ("comment-text", Case(v(either("a-b", "c"), COMMENT), "<!--a-b-->")),
    "a link": ("link", Case(v(either("x", "y"), '<a href="#{$v}"/>'), '<a href="#x"></a>', HTML)),
    "a fragment": ("fragment", Case(v(either("x", "y"), value("boolean($v)")), "true")),
}
KEPT = {
    "a plus sign": ("to-number", Case(v(either("+1", 5), NEXT), "NaN")),
    "INF": ("to-number", Case(v(either("-INF", 5), NEXT), "NaN")),
    "INF in parts": ("to-number", Case(v(either("IN", 1) + either("F", 1), NEXT), "NaN")),
    "INF from a loop": (
        "to-number",
        Case(v(f'<xsl:for-each select="//a">{either("IN", "F", "@n = 2")}</xsl:for-each>', NEXT), "NaN"),
    ),
    "a part with a sign": ("to-number", Case(v(either("1+2", 5), value("substring($v, 2) + 1")), "NaN")),
    "the source": ("to-number", Case(each("//a", v(value("@n"), NEXT)), "NaN;NaN;3;1001;NaN;", source=ODD)),
    "a later round": (
        "to-number",
        Case(
            call("t", n="'1'"),
            "2NaN",
            named("t", PARAM + value("$n + 1") + either(call("t", n="concat('+', $n)"), "", "$n = '1'")),
        ),
    ),
    "another rule's parameter": (
        "to-number",
        Case(
            apply("doc/b", WITH_N.format("'1'")) + apply("doc/b", WITH_N.format("'+1'")),
            "2NaN",
            rule("b|c", PARAM + value("$n + 1")) + rule("b[@x]"),
        ),
    ),
    "a hidden global": (
        "to-number",
        Case(v(either("+1", 2), NEXT) + call("t"), "NaN2", let("v", "'1'") + named("t", NEXT)),
    ),
    "a global parameter": ("number", Case(NEXT, "2", '<xsl:param name="v" select="1"/>')),
    "a million": ("to-string", Case(v(either(999999, 5), NEXT), "1000000")),
    "minus zero": ("to-string", Case(v(either("-0", 5), value("number($v)")), "0")),
    "a product of zero": ("to-string", Case(v(either(0, 5), value("$v * (1 - 2)")), "0")),
    "a growing number": (
        "to-string",
        Case(
            call("t", n="'1'"),
            "1048576",
            named("t", PARAM + either(value("$n"), call("t", n="string($n + $n)"), "string-length($n) > 6")),
        ),
    ),
    "a prefix": ("name", Case(v(either("xml:p", "div"), ELEMENT("{$v}")), "<xml:p/>", peer=None)),
    "a boolean": ("equal", Case(value("f:if(doc, true(), 'q') = 'p'"), "true", FUNCTION)),
    "two hyphens": ("comment-text", Case(v(either("a-", "c"), COMMENT), "<!--a- -->", peer="saxon")),
    "a link with a space": (
        "link",
        Case(v(either("x y", "y"), '<a href="{$v}"/>'), '<a href="x%20y"></a>', HTML),
    ),
    "an empty fragment": ("fragment", Case(v(either("", "y"), value("boolean($v)")), "true")),
}


def calls(case, helper):
    return f"rt:{helper}(" in case.query("1.0")


@pytest.mark.parametrize(("helper", "case"), SPARED.values(), ids=list(SPARED))
def test_a_helper_with_nothing_to_do_goes(helper, case):
    assert f"rt:{helper}(" in case.without_each_optimisation("1.0")["spare_helpers"]
    assert not calls(case, helper)
    case.check("1.0")


@pytest.mark.parametrize(("helper", "case"), KEPT.values(), ids=list(KEPT))
def test_a_helper_that_one_value_needs_stays(helper, case):
    assert calls(case, helper)
    case.check("1.0")


def test_basex_reads_and_writes_those_numbers_alike(basex_server):
    for helper, case in SPARED.values():
        if helper in ("number", "to-number", "to-string"):
            assert run_on_basex(basex_server, case.stylesheet("1.0"), case.source) == case.expected


def test_a_long_chain_of_variables_is_followed_to_its_start():
    chain = "".join(variable(f"v{n + 1}", value(f"$v{n}")) for n in range(400))
    stylesheet = Case(variable("v0", either("+1", 1)) + chain + value("$v400 + 1"), "").stylesheet("1.0")
    assert run(stylesheet) == run_libxslt(stylesheet).strip() == "NaN"
