"""An attribute that travels as an element ends up where a repair on the spot would have put it."""

import pytest

from tests.codegen.cases import Case, apply, call, let, named, rule, table, value, variable
from tests.codegen.test_construction import attribute
from tests.running import execute, run

MANY = "".join(rule(f"e{n}", f"<p>{apply('node()')}</p>") for n in range(40))
MAKER = rule("k", attribute("k", value("@v")) + apply("node()"), 'name="k"')
BELOW = apply("d/node()")
FIRST, LATE, TWICE = '<d><k v="1"/>x</d>', '<d>x<k v="1"/></d>', '<d><k v="1"/><k v="2">x</k></d>'
DEEP = '<d><e1><e2><k v="1"/>x</e2><e3>y<k v="2"/></e3></e1></d>'
SETTLED = '<p><p k="1">x</p><p>y</p></p>'
FRAGMENT = variable("v", BELOW)
IN_M = 'mode="m"'
COPY = '<xsl:copy-of select="$v"/>'
TAKES_V = '<xsl:param name="v"/>'


def case(body, expected, source, declarations="", peer=None):
    """Both peers refuse a late attribute, where XSLT 1.0 also allows ignoring it."""
    return Case(body, expected, MANY + MAKER + declarations, source, peer)


def inside(body, expected, source, declarations="", peer=None):
    return case(f"<o>{body}</o>", expected, source, declarations, peer)


@table(
    first=inside(BELOW, '<o k="1">x</o>', FIRST, peer="usual"),
    late=inside(BELOW, "<o>x</o>", LATE),
    twice=inside(BELOW, '<o k="2">x</o>', TWICE, peer="usual"),
    deep=case(BELOW, SETTLED, DEEP),
    at_the_top=case(BELOW, "x", FIRST),
    over_a_literal=case(f'<o n="0" k="0">{BELOW}</o>', '<o n="0" k="1">x</o>', FIRST, peer="usual"),
    before_an_attribute=inside(BELOW + attribute("k", 3), '<o k="3"/>', '<d><k v="1"/></d>', peer="usual"),
    asked_for_by_name=inside(apply("d/k"), '<o k="2">x</o>', TWICE, peer="usual"),
    asked_for_over_a_literal=case(f'<o k="0">{apply("d/k")}</o>', '<o k="1"/>', FIRST, peer="usual"),
    before_an_attribute_over_a_literal=case(
        f'<o k="0">{BELOW}{attribute("z", 3)}</o>', '<o k="1" z="3"/>', '<d><k v="1"/></d>', peer="usual"
    ),
    from_a_rule_for_an_attribute=case(
        f'<xsl:for-each select="d"><o>{apply("@*|node()", attributes=IN_M)}</o></xsl:for-each>',
        '<o k="1" z="6"/>',
        '<d a="5" b="6"><k v="1"/></d>',
        rule("@a", apply("../node()"), IN_M) + rule("@b", attribute("z", 6), IN_M) + rule("*", "", IN_M),
        peer="usual",
    ),
    a_copy_counted=case(
        variable("v", "-" + BELOW) + variable("w", COPY) + value("count(exsl:node-set($w)/*)"), "0", FIRST
    ),
    called=inside(call("k"), '<o k="">x</o>', "<d>x</d>", peer="usual"),
    in_a_namespace=case(
        f'<o xmlns="urn:o">{BELOW}</o>',
        '<o xmlns="urn:o" xml:lang="nl"><p xmlns="">x</p></o>',
        "<d><n/><e1>x</e1></d>",
        rule("n", attribute("xml:lang", "nl")),
        peer="usual",
    ),
    in_an_attribute=inside(attribute("t", BELOW), '<o t="1x"/>', FIRST, peer="saxon"),
    at_the_top_of_a_fragment=inside(FRAGMENT + COPY, "<o>x</o>", FIRST),
    behind_text_in_a_fragment=inside(variable("v", "-" + BELOW) + COPY, "<o>-x</o>", FIRST),
    inside_a_fragment=case(FRAGMENT + COPY, SETTLED, DEEP),
    a_fragment_passed_on=inside(FRAGMENT + call("t", v="$v"), "<o>x</o>", FIRST, named("t", TAKES_V + COPY)),
    text_of_a_fragment=inside(FRAGMENT + value("$v"), "<o>x</o>", FIRST),
    children_counted=case(FRAGMENT + value("count(exsl:node-set($v)/*)"), "0", FIRST),
    descendants_counted=case(FRAGMENT + value("count(exsl:node-set($v)//*)"), "3", DEEP),
    looked_into=case(FRAGMENT + value("exsl:node-set($v)//@k"), "1", DEEP),
    looked_into_elsewhere=case(
        FRAGMENT + call("t", v="$v"), "1", DEEP, named("t", TAKES_V + value("exsl:node-set($v)//@k"))
    ),
    a_copy_looked_into=case(FRAGMENT + variable("w", COPY) + value("exsl:node-set($w)//@k"), "1", DEEP),
    behind_a_choice=case(FRAGMENT + let("w", "if (d) then $v else /") + value("$w//@k"), "1", DEEP),
)
def test_a_rare_rule_gives_its_attributes_to_the_element_around_it(case, basex_server):
    assert "rt:as-strays" in case.query("1.0")
    case.check("1.0")
    case.check_on_basex(basex_server, "1.0")


def test_a_call_at_the_end_of_the_rule_stays_a_tail_call():
    countdown = rule(
        "r",
        '<xsl:param name="n" select="20000"/>'
        f'<xsl:if test="$n = 20000">{attribute("k", 1)}</xsl:if>'
        f"""<xsl:if test="$n > 0">.{apply(".", '<xsl:with-param name="n" select="$n - 1"/>')}</xsl:if>""",
    )
    deep = inside(BELOW, "", "", countdown)
    assert run(deep.stylesheet("1.0"), "<d><r/></d>") == f'<o k="1">{"." * 20000}</o>'


@pytest.mark.parametrize("setting", ['method="adaptive"', 'build-tree="no"', 'item-separator="|"'])
def test_no_attribute_strays_into_a_sequence(setting):
    assert "stray" not in inside(BELOW, "", FIRST, f"<xsl:output {setting}/>").query("1.0")
    document = f'<xsl:result-document href="a.xml" {setting}>{BELOW}</xsl:result-document>'
    assert "stray" not in inside(document, "", FIRST).query("1.0", result="documents")


def test_the_other_rules_need_no_repair():
    query = inside(BELOW, "", DEEP).query("1.0", style="plain")
    assert "rt:content" not in query.partition("declare function rt:")[0]


def test_a_mode_whose_work_is_attributes_keeps_its_repairs():
    makers = "".join(rule(f"a{n}", attribute("k", n)) for n in range(8))
    assert "rt:settled" not in inside(BELOW, "", DEEP, makers).query("1.0")


def test_a_secondary_result_is_settled_and_is_no_child():
    document = f'<exsl:document href="a.xml" omit-xml-declaration="yes"><o>{BELOW}</o></exsl:document>'
    one = inside(document + BELOW, "", FIRST)
    stylesheet = one.stylesheet("1.0").replace("exclude-result", "extension-element")
    assert run(stylesheet, FIRST, result="documents").count('<o k=""1"">x</o>') == 2


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("'-'", "<a>-</a><b>x-</b>"),
        ("attribute n { 1 }", '<a n="1"/><b>x</b>'),
        ("namespace z { 'urn:z' }", '<a xmlns:z="urn:z"/><b>x</b>'),
    ],
)
def test_a_parameter_that_is_copied_in_many_places_may_be_an_attribute(given, expected):
    one = Case(f"<a>{COPY}</a><b>x{COPY}</b>" * 16, "", TAKES_V)
    query = one.query("1.0").replace('$v external := ""', f"$v external := {given}")
    assert "rt:as-strays" in query
    assert execute(query).decode() == expected * 16
