"""Elements that start alike share one function, and each keeps its own values."""

from tests.codegen.cases import Case, call, each, let, named, table, value
from tests.codegen.test_construction import attribute

STYLE = named("style", '<xsl:param name="v"/>' + attribute("{name()}", value("$v")))
START = attribute("a", 0)


def elements(*arguments):
    return "".join(f"<o>{START}{call('style', v=one)}</o>" for one in arguments)


@table(
    literals=Case(each("doc/a[1]", elements(1, 2, 3, 4)), '<o a="1"/><o a="2"/><o a="3"/><o a="4"/>;', STYLE),
    variables=Case(
        each("doc/b", let("n", "@n") + let("m", "7") + elements("$n", "$m", "$n", "'x'")),
        '<o a="0" b="10"/><o a="0" b="7"/><o a="0" b="10"/><o a="0" b="x"/>;',
        STYLE,
    ),
    the_focus=Case(
        each("doc/*", elements(*["position()"] * 4)),
        '<o a="1"/>' * 4 + ";" + '<o a="0" b="2"/>' * 4 + ";" + '<o a="3"/>' * 4 + ";",
        STYLE,
    ),
    a_global_that_one_place_hides=Case(
        each("doc/a[1]", elements(*["$n"] * 4) + let("n", "2") + elements("$n")),
        '<o a="1"/>' * 4 + '<o a="2"/>;',
        STYLE + let("n", "1"),
    ),
)
def test_each_element_keeps_its_own_values(case):
    assert "a-and-style-attributes" in case.query("1.0")
    case.check("1.0")


def test_each_element_keeps_its_own_prefix():
    made = '<xsl:attribute name="{0}:k" namespace="urn:k">1</xsl:attribute>'.format
    body = "".join(f"<o>{made(prefix) * 2}</o>" for prefix in "ppppq")
    Case(body, "".join(f'<o xmlns:{prefix}="urn:k" {prefix}:k="1"/>' for prefix in "ppppq")).check("1.0")
