"""An optimisation stands back where it would change the result."""

from tests.codegen.cases import Case, apply, call, let, named, rule, table, value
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
