"""Content is repaired only where an attribute can repeat or come late, and in as few places as can be."""

import pytest

from tests.codegen.cases import Case, apply, call, let, named, rule, table, value, variable
from tests.codegen.test_construction import attribute

SOURCE = '<d xmlns:p="urn:p" p:a="1" id="2"><e p:a="3"/></d>'
ID = attribute("id", "i")
OWN = "d/@*[namespace-uri() = 'urn:p']"
DATA = '<xsl:template match="@p:*" xmlns:p="urn:p">{}</xsl:template>'
RENAMED = DATA.format(attribute("data-{local-name()}", value(".")))


def case(content, expected, declarations=""):
    return Case(f"<o>{content}</o>", expected, declarations, SOURCE)


def repairs(one):
    own = one.query("1.0", style="plain").partition("declare function rt:")[0]
    return own.count("rt:content(") + own.count("rt:attributes-once(")


@table(
    literal_start=case(attribute("data-{name(*)}", 1) + ID, '<o data-d="1" id="i"/>'),
    two_starts=case(attribute("a-{name(*)}", 1) + attribute("b-{name(*)}", 2), '<o a-d="1" b-d="2"/>'),
    start_in_a_variable=case(
        let("n", "concat('data-', name(*))") + attribute("{$n}", 1) + ID, '<o data-d="1" id="i"/>'
    ),
    start_in_a_template=case(
        variable("n", call("t")) + attribute("{$n}", 1) + ID,
        '<o data-d="1" id="i"/>',
        named("t", "data-" + value("name(*)")),
    ),
)
def test_names_that_begin_differently_cannot_repeat(case):
    assert repairs(case) == 0
    case.check("1.0")


@table(
    start_of_a_known_name=case(attribute("i{name(*)}", 1) + ID, '<o id="i"/>'),
    one_start_begins_the_other=case(
        attribute("a{concat('-', name(*))}", 1) + attribute("a-{name(*)}", 2), '<o a-d="2"/>'
    ),
    start_of_a_prefix=case(
        attribute("x{'ml:lang'}", "en") + attribute("xml:lang", "nl"), '<o xml:lang="nl"/>'
    ),
    variable_with_a_namesake=case(
        f"""<xsl:if test="0">{let("n", "'data-a'")}</xsl:if>{let("n", "'id'")}{attribute("{$n}", 1)}{ID}""",
        '<o id="i"/>',
    ),
)
def test_names_that_may_be_equal_are_repaired(case):
    case.check("1.0")


@table(
    by_a_predicate=case(call("t") + ID, '<o data-a="1" id="i"/>', named("t", apply(OWN)) + RENAMED),
    by_a_name_test=case(
        call("t") + ID,
        '<o data-a="3" id="i"/>',
        named("t", apply("//@p:*", attributes='xmlns:p="urn:p"')) + RENAMED,
    ),
    through_a_variable_and_a_loop=case(
        call("t") + ID,
        '<o data-a="1" id="i"/>',
        named("t", let("v", OWN) + f'<xsl:for-each select="$v">{apply(".")}</xsl:for-each>') + RENAMED,
    ),
)
def test_attributes_of_one_namespace_meet_only_its_rules(case):
    assert repairs(case) == 1 and "rt:content" not in case.query("1.0")
    case.check("1.0")


def test_a_rule_with_a_condition_leaves_the_built_in_one_possible():
    conditional = '<xsl:template match="@p:*[. = 0]" xmlns:p="urn:p"/>'
    case(apply(OWN) + ID, "<o>1</o>", conditional)._replace(peer=None).check("1.0")


def test_a_template_of_attributes_is_repaired_once_for_all_its_callers():
    twice = named("t", attribute("k", 1) + attribute("k", 2))
    one = case(f"<a>{call('t')}</a><b>{call('t')}{ID}</b>", '<o><a k="2"/><b k="2" id="i"/></o>', twice)
    assert repairs(one) == 1
    one.check("1.0")


def test_a_template_that_can_write_a_child_leaves_the_repair_to_its_caller():
    body = attribute("k", 1) + '<xsl:if test="d">x</xsl:if>' + attribute("k", 2)
    case(call("t"), '<o k="1">x</o>', named("t", body))._replace(peer=None).check("1.0")


@pytest.mark.parametrize("late", ["k", "other"])
def test_a_late_attribute_is_an_error_from_xslt2_on(late):
    late_one = rule("e", attribute(late, 2))
    case(attribute("k", 1) + "<c/>" + apply("d/e"), "XQTY0024", late_one).check_failure("2.0")
