"""What overrides an attribute of a set is worked out by the compiler."""

from tests.codegen.cases import Case, table, value
from tests.codegen.test_construction import attribute
from tests.codegen.test_repairs import repairs


def attribute_set(name, body, uses=""):
    used = f'use-attribute-sets="{uses}"' if uses else ""
    return f'<xsl:attribute-set name="{name}" {used}>{body}</xsl:attribute-set>'


BASE = attribute_set("s", attribute("a", "s") + attribute("b", "s"))
IF = '<xsl:if test="{}">{}</xsl:if>'.format


def case(start, content, expected, declarations=""):
    """The values of a, b and xml:lang, since the order of attributes is the processor's to choose."""
    made = f'<xsl:variable name="v"><o {start}>{content}</o></xsl:variable>'
    shown = value("concat(@a, '|', @b, '|', @xml:lang, '|', count(@*))")
    return Case(
        f'{made}<xsl:for-each select="exsl:node-set($v)/o">{shown}</xsl:for-each>',
        expected,
        BASE + declarations,
    )


@table(
    by_a_literal=case('xsl:use-attribute-sets="s" a="1"', "", "1|s||2"),
    by_an_instruction=case('xsl:use-attribute-sets="s"', attribute("b", 1), "s|1||2"),
    by_a_later_set=case(
        'xsl:use-attribute-sets="s t"', "", "t|s||2", attribute_set("t", attribute("a", "t"))
    ),
    by_the_set_that_uses_it=case(
        'xsl:use-attribute-sets="t"', "", "t|s||2", attribute_set("t", attribute("a", "t"), "s")
    ),
    by_itself=case('xsl:use-attribute-sets="s s"', "", "s|s||2"),
    by_a_later_declaration=case(
        'xsl:use-attribute-sets="s"', "", "2|s||2", attribute_set("s", attribute("a", 2))
    )._replace(peer="saxon"),
    in_a_namespace=case(
        'xsl:use-attribute-sets="t" xml:lang="nl"',
        "",
        "||nl|1",
        attribute_set("t", attribute("xml:lang", "en")),
    ),
)
def test_an_override_that_is_certain_needs_no_repair(case, basex_server):
    assert repairs(case) == 0
    case.check("1.0")
    case.check_on_basex(basex_server, "1.0")


@table(
    taken=case('xsl:use-attribute-sets="s"', IF("doc", attribute("a", 1)), "1|s||2"),
    not_taken=case('xsl:use-attribute-sets="s"', IF("none", attribute("a", 1)), "s|s||2"),
    too_late=case('xsl:use-attribute-sets="s"', IF("doc", "x") + attribute("a", 1), "s|s||2")._replace(
        peer=None
    ),
    computed=case(
        'xsl:use-attribute-sets="s t"', "", "t|s||2", attribute_set("t", attribute("{name(*/*)}", "t"))
    ),
)
def test_an_override_that_may_not_happen_is_left_to_the_query(case):
    case.check("1.0")


def test_an_attribute_that_is_overridden_still_sends_its_message():
    stopping = attribute("a", '<xsl:message terminate="yes">stop</xsl:message>')
    twice = attribute_set("t", stopping + attribute("a", 2))
    case('xsl:use-attribute-sets="t"', "", "XTMM9000", twice).check_failure("1.0")
