"""Content is repaired only where an attribute can repeat or come late, and in as few places as can be."""

import pytest

from tests.codegen.cases import Case, apply, call, let, named, rule, table, value, variable
from tests.codegen.test_construction import attribute
from tests.optimise.test_spare_helpers import FUNCTION

SOURCE = '<d xmlns:p="urn:p" p:a="1" id="2"><e p:a="3"/></d>'
ID = attribute("id", "i")
OWN = "d/@*[namespace-uri() = 'urn:p']"
DATA = '<xsl:template match="@p:*" xmlns:p="urn:p">{}</xsl:template>'
NAMED_BY_N = """<xsl:param name="n" select="'id'"/>""" + attribute("{$n}", 1)
NAMESAKE = """<xsl:attribute name="{name()}" namespace="{namespace-uri()}">copy</xsl:attribute>"""
RENAMED = DATA.format(attribute("data-{local-name()}", value(".")))


def case(content, expected, declarations=""):
    return Case(f"<o>{content}</o>", expected, declarations, SOURCE)


def repairs(one, version="1.0"):
    own = one.query(version, style="plain").partition("declare function rt:")[0]
    return own.count("rt:content(") + own.count("rt:attributes-once(")


@table(
    literal_start=case(attribute("data-{name(*)}", 1) + ID, '<o data-d="1" id="i"/>'),
    two_starts=case(attribute("a-{name(*)}", 1) + attribute("b-{name(*)}", 2), '<o a-d="1" b-d="2"/>'),
    start_in_a_variable=case(
        let("n", "concat('data-', name(*))") + attribute("{$n}", 1) + ID, '<o data-d="1" id="i"/>'
    ),
    given_to_a_template=case(call("t", n="'a'") + ID, '<o a="1" id="i"/>', named("t", NAMED_BY_N)),
    chosen_by_a_function=case(
        attribute("{f:if(d, 'xml:lang', 'lang')}", "en") + ID, '<o xml:lang="en" id="i"/>', FUNCTION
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
    one_caller_gives_it=case(
        call("t", n="'a'") + call("t", n="'id'") + ID, '<o a="1" id="i"/>', named("t", NAMED_BY_N)
    ),
    the_default_is_it=case(call("t") + ID, '<o id="i"/>', named("t", NAMED_BY_N)),
    a_function_may_choose_it=case(attribute("{f:if(d, 'id', 'k')}", 1) + ID, '<o id="i"/>', FUNCTION),
    a_function_passes_on_any=case(attribute("{f:if(d, name(d/@id), 'k')}", 1) + ID, '<o id="i"/>', FUNCTION),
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


BY_NAMESPACE = rule("@*[namespace-uri() = '']", ID) + rule("@*[namespace-uri() != '']", NAMESAKE)
COPIED = '<o xmlns:p="urn:p" p:a="copy" id="i"/>'


@pytest.mark.parametrize(
    "test",
    [
        "namespace-uri()",
        "namespace-uri(.) != ''",
        "not(namespace-uri() = '' or . = 0)",
        "(namespace-uri() != '') and (namespace-uri() != 'urn:q')",
    ],
)
def test_an_attribute_in_a_namespace_cannot_repeat_a_plain_name(test):
    one = case(call("t") + ID, COPIED, named("t", apply(f"d/@*[{test}]")) + BY_NAMESPACE)
    assert repairs(one) == 1 and "rt:attributes-once((local:t(" not in one.query("1.0", style="plain")
    one.check("1.0")


@pytest.mark.parametrize("test", ["namespace-uri() != '' or . = 2", "not(namespace-uri() = '' and . = 0)"])
def test_a_condition_that_lets_plain_attributes_pass_keeps_the_repair(test):
    case(apply(f"d/@*[{test}]") + ID, COPIED, BY_NAMESPACE).check("1.0")


def test_an_attribute_in_a_namespace_can_repeat_a_prefixed_name():
    later = '<xsl:attribute name="p:a" xmlns:p="urn:p">later</xsl:attribute>'
    case(apply(OWN) + later, '<o xmlns:p="urn:p" p:a="later"/>', BY_NAMESPACE).check("1.0")


def test_the_namesakes_of_one_element_s_attributes_are_distinct():
    body = (
        f'<xsl:for-each select="d"><o><xsl:for-each select="@*">{NAMESAKE}</xsl:for-each></o></xsl:for-each>'
    )
    one = Case(body, '<o xmlns:p="urn:p" p:a="copy" id="copy"/>', source=SOURCE)
    assert repairs(one) == 0
    one.check("1.0")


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


def populated(content):
    return f"<xsl:where-populated>{content}</xsl:where-populated>"


def tried(content, handler):
    return f"<xsl:try>{content}<xsl:catch>{handler}</xsl:catch></xsl:try>"


def iterated(content, completion=""):
    ending = f"<xsl:on-completion>{completion}</xsl:on-completion>" if completion else ""
    return f'<xsl:iterate select="1 to 2">{ending}{content}</xsl:iterate>'


FAILING = attribute("k", value("xs:integer(name(*))"))


@table(
    populated=case(ID + populated(attribute("k", "") + "<a/><b>x</b>"), '<o id="i"><b>x</b></o>'),
    on_empty=case(f"<xsl:on-empty>{ID}</xsl:on-empty>", '<o id="i"/>'),
    tried=case(ID + tried(FAILING, attribute("k", "none")), '<o id="i" k="none"/>'),
    iterated=case(ID + iterated("<a/>", "<b/>"), '<o id="i"><a/><a/><b/></o>'),
    listed=Case(
        '<xsl:for-each select="d"><o><xsl:sequence select="@k, @id, text()"/></o></xsl:for-each>',
        '<o k="1" id="2">x</o>',
        source='<d id="2" k="1">x</d>',
    ),
)
def test_later_instructions_show_what_they_write(case):
    assert repairs(case, "3.0") == 0
    case.check("3.0")


@table(
    populated=case(attribute("id", 1) + populated(ID), '<o id="i"/>'),
    caught=case(attribute("id", 1) + tried(FAILING, ID), '<o id="i"/>'),
    each_round=case(iterated(attribute("id", value("."))), '<o id="2"/>'),
    at_a_break=case(ID + iterated(f"<xsl:break>{attribute('id', 1)}</xsl:break>"), '<o id="1"/>'),
    on_completion=case(attribute("id", 1) + iterated("", ID), '<o id="i"/>'),
    listed_twice=Case(
        '<xsl:for-each select="d"><o><xsl:sequence select="@id, @*:id, @id"/></o></xsl:for-each>',
        '<o id="2"/>',
        source=SOURCE,
    ),
)
def test_later_instructions_can_repeat_an_attribute(case):
    case.check("3.0")


@table(
    one_local_name=case(
        attribute("lang", 1) + attribute("xml:lang", 2) + attribute("{'id'}", 3) + attribute("{name(*)}", 4),
        '<o lang="1" xml:lang="2" id="3" d="4"/>',
    ),
    late=case(attribute("{name(*)}", 1) + "<a/>" + ID + "<b/>", '<o d="1"><a/><b/></o>'),
    after_empty_text=case(value("none") + attribute("{name(*)}", 1) + "<a/>" + ID, '<o d="1"><a/></o>'),
)
def test_a_repair_keeps_what_is_in_order(case, basex_server):
    assert repairs(case) == 1
    case._replace(peer=None).check("1.0")
    case.check_on_basex(basex_server, "1.0")


def calling(body, expected, declared="node()*", before=ID):
    function = f'''<xsl:function name="f:f" as="{declared}"><xsl:param name="e"/>{body}</xsl:function>'''
    content = f'<o xsl:exclude-result-prefixes="#all">{before}<xsl:sequence select="f:f(d)"/></o>'
    return Case(content, expected, function, '<d id="2"><e/></d>')


AGAIN = '<xsl:for-each select="$e/*"><xsl:sequence select="f:f(.)"/></xsl:for-each>'
CHILD = '<a xsl:exclude-result-prefixes="#all"/>'


@table(
    element=calling(CHILD, '<o id="i"><a/></o>'),
    other_attribute=calling(attribute("k", 1), '<o id="i" k="1"/>', "item()"),
    recursive=calling(CHILD + AGAIN, '<o id="i"><a/><a/></o>'),
    atomized=calling(attribute("id", 1), '<o id="i">1</o>', "xs:string"),
)
def test_a_function_shows_what_it_writes(case):
    assert repairs(case, "3.0") == 0
    case.check("3.0")


@table(
    made=calling(attribute("id", 1), '<o id="1"/>'),
    selected=calling('<xsl:sequence select="$e/@*"/>', '<o id="2"/>'),
    copied=calling('<xsl:for-each select="$e/@*"><xsl:copy/></xsl:for-each>', '<o id="2"/>'),
    in_an_array=calling('<xsl:sequence select="[$e/@id]"/>', '<o id="2"/>', "item()"),
    in_each_call=calling(attribute("k", value("name($e)")) + AGAIN, '<o k="e"/>', before=""),
)
def test_a_function_can_repeat_an_attribute(case):
    case.check("3.0")
