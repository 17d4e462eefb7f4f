"""An optimisation stands back where it would change the result."""

from tests.codegen.cases import IDENTITY, Case, apply, call, each, let, named, rule, table, value, variable
from tests.running import execute

P = 'xmlns:p="urn:outer"'
REBOUND = '<d xmlns:p="urn:other" p:a="1"/>'
ROW = f'<r {P} type="p:x"/>'
OTHER = '<xsl:namespace name="p">urn:other</xsl:namespace>'
COPYING = rule("*", f"<xsl:copy>{apply('@*|node()')}</xsl:copy>")


def element(content):
    return f'<o {P}><xsl:element name="e">{content}</xsl:element></o>'


def rebound(content):
    return f'<o {P}><e xmlns:p="urn:other">{content}</e></o>'


@table(
    copied_binding=Case(
        element('<xsl:copy-of select="*/namespace::p"/>' + call("t")), rebound(ROW), named("t", ROW), REBOUND
    ),
    new_binding=Case(element(OTHER + call("t")), rebound(ROW), named("t", ROW)),
    binding_from_a_template=Case(
        element(call("u") + call("t")), rebound(ROW), named("t", ROW) + named("u", OTHER)
    ),
)
def test_a_prefix_that_is_bound_anew_is_declared_again_below(case):
    case.check("2.0")


@table(
    copied=Case('<xsl:copy-of select="*/@*"/>', ""),
    made=Case('<xsl:attribute name="p:a" namespace="urn:other">1</xsl:attribute>', ""),
)
def test_an_attribute_does_not_take_over_a_prefix_of_its_element(case):
    whole = Case(f"<o {P}>{call('t')}</o>", "", named("t", f'<r {P} type="p:x">{case.body}</r>'))
    result = execute(whole.query("2.0"), REBOUND).decode()
    assert '="urn:other"' in result
    assert 'xmlns:p="urn:other"' not in result


def test_one_attribute_can_give_two_of_one_name():
    twice = "".join(f'<xsl:attribute name="k">{n}</xsl:attribute>' for n in (1, 2))
    Case(None, '<d k="2">x</d>', COPYING + rule("@*", twice), '<d a="1">x</d>').check("1.0")


def test_a_rule_for_attributes_can_write_a_document():
    writing = rule("@*", '<xsl:result-document href="{name()}.xml"><r/></xsl:result-document><xsl:copy/>')
    query = Case(None, "", COPYING + writing).query("2.0")
    assert '<d a="1" b="2">x</d>' in execute(query, '<d a="1" b="2">x</d>').decode()


def test_a_failed_conversion_of_a_parameter_is_caught():
    body = f'<xsl:try version="1.0">{value("$p") * 3}<xsl:catch>caught</xsl:catch></xsl:try>'
    Case(body, "caught", '<xsl:param name="p" select="map {}"/>').check("3.0")


def test_a_later_parameter_does_not_hide_the_global_in_a_default_of_a_called_template():
    params = f'<xsl:param name="x">{call("inner")}</xsl:param><xsl:param name="g"/>'
    outer = named("outer", params + value("concat($x, $g)") + call("inner", p="1"))
    inner = named("inner", '<xsl:param name="p" select="$g"/>' + value("$p"))
    Case(call("outer", g="'L'"), "GL1", let("g", "'G'") + outer + inner).check("1.0")


RENAMING = IDENTITY + rule("@m", '<xsl:attribute name="n">2</xsl:attribute>')
POSITION = value("position()")
OWN_SET = (
    f'<xsl:attribute-set name="s"><xsl:attribute name="at">{POSITION}</xsl:attribute></xsl:attribute-set>'
)


def positioned(body, expected, declarations=""):
    return Case(
        None, f'<d n="2">{expected}</d>', RENAMING + rule("a", body) + declarations, '<d n="1" m="1"><a/></d>'
    )


@table(
    directly=positioned(POSITION, "3"),
    in_a_called_template=positioned(call("t"), "3", named("t", POSITION)),
    in_an_attribute_set=positioned('<i xsl:use-attribute-sets="s"/>', '<i at="3"/>', OWN_SET),
    in_the_next_rule=positioned("<xsl:next-match/>", "3", rule("d/a", POSITION, 'priority="-0.1"')),
    in_a_selection=positioned(each("1 to position()", ""), ";;;"),
    in_a_sort_option=positioned(
        each("1, 2", """<xsl:sort order="{if (last() = 3) then 'descending' else ''}"/>""" + value(".")),
        "2;1;",
    ),
)
def test_children_are_counted_after_the_attributes(case):
    case.check("2.0")


def test_a_position_in_a_loop_or_function_is_not_that_of_the_rule():
    function = f'<xsl:function name="f:one">{each("7", POSITION)}</xsl:function>'
    case = positioned(each("5, 6", POSITION) + value("f:one()"), "1;2;1;", function)
    assert "repair_attributes_alone" in case.without_each_optimisation("2.0")
    case.check("2.0")


def disinheriting(name, attribute):
    made = f'<xsl:element name="{name}" inherit-namespaces="no">{attribute}<i/></xsl:element>'
    tree = variable("v", f'<xsl:for-each select="d/@*">{made}</xsl:for-each>')
    return Case(tree + value("count(in-scope-prefixes($v/*/i))"), "1", source=REBOUND)


@table(
    plain=disinheriting("{local-name()}", """<xsl:attribute name="{substring-after(name(), ':')}"/>"""),
    plain_by_concatenation=disinheriting("x-{lower-case(local-name())}", ""),
)
def test_an_element_without_bindings_has_none_to_keep_from_its_children(case):
    assert "no-inherit" not in case.query("2.0")
    case.check("2.0")


def test_an_attribute_can_give_an_element_a_binding_to_keep():
    disinheriting("e", "<xsl:copy/>").check("2.0")
