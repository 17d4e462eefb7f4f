"""Everyday expressions that BaseX would rewrite into something else."""

import pytest

from tests.codegen.cases import Case, call, each, let, named, table, value

SOURCE = '<doc><b n="7" k=" x  y"/><b n="0"/><b n="0.1"/></doc>'
NINEFOLD = named("t", '<xsl:param name="p"/>' + value("$p * 9"))
THIRD = """<xsl:function name="f:third"><xsl:param name="p" as="xs:integer"/>
    <xsl:sequence select="$p div 3"/></xsl:function>"""


def on(select, body, expected, declarations=""):
    return Case(each(select, body), expected, declarations, SOURCE)


def each_list(body):
    return f'<xsl:for-each select="//ul">{body}</xsl:for-each>'


def check(case, server, version="2.0"):
    case.check(version)
    case.check_on_basex(server, version)


@table(
    percentage=on("doc", value("count(b) * 100 div 3"), "100;"),
    on_the_right=on("doc", value("9 * (count(b) div 3)"), "9;"),
    in_a_variable=on("doc", let("v", "count(b) div 3") + value("$v * 9"), "9;"),
    in_a_parameter=on("doc", call("t", p="count(b) div 3"), "9;", NINEFOLD),
    from_a_function=on("doc", value("f:third(count(b)) * 9"), "9;", THIRD),
    sum=on("doc/b[3]", value("number(@n) + 1 - 2"), "-0.8999999999999999;"),
    multiple=on("doc/b[3]", value("number(@n) * 3 - number(@n)"), "0.20000000000000004;"),
    reciprocal=on("doc/b[2]", value("number(@n) * (1 div number(@n))"), "NaN;"),
    from_zero=on("doc/b[2]", value("format-number(0 - number(@n), '0.00')"), "0.00;"),
    plus_zero=on("doc/b[2]", value("-number(@n) + 0"), "0;"),
)
def test_arithmetic_is_done_as_written(case, basex_server):
    check(case, basex_server)


@pytest.mark.parametrize("expression", ["count(*) + position() - 1", "@a + @b + @c", "@a * 2 + 1"])
def test_arithmetic_that_is_safe_stays_in_sight(expression):
    query = on("doc", f'<xsl:sequence select="{expression}"/>', "").query("2.0", target="basex")
    assert "opaque" not in query.split(" function rt:")[0]


@table(
    paths=on("doc", value("b/@n > 6 and b/@n < 3"), "true;"),
    predicates=on("/", value("count(doc[b/@n > 6][3 > b/@n])"), "1;"),
    equality=on("doc", let("v", "0") + value("b/@n > 6 and b/@n = $v"), "true;"),
    spans=on("doc", value("b/@n = (6 to 8) and b/@n = (0 to 2)"), "true;"),
    strings=on("doc", value("b/@n >= '7' and b/@n <= '1'"), "true;"),
)
def test_two_comparisons_may_hold_for_different_nodes(case, basex_server):
    check(case, basex_server)


@table(
    literal=on("doc/b[1]", value("tokenize(@k, ' ') => string-join('|')"), "|x||y;"),
    computed=on("doc/b[1]", value("count(tokenize(@k, substring(@k, 1, 1)))"), "4;"),
    quoted=on("doc/b[1]", value("for $s in (' ', '.') return count(tokenize(@k, $s, 'q'))"), "4 1;"),
)
def test_a_space_is_a_pattern_like_any_other(case, basex_server):
    check(case, basex_server, "3.0")


def test_so_it_is_for_exslt(basex_server):
    counts = value("count(str:split(doc))") + value("count(str:split(doc, ' '))")
    check(Case(counts, "22", source="<doc>a\nb c</doc>"), basex_server, "1.0")


def test_nothing_is_not_false(basex_server):
    check(on("doc/b", value("@k/(. = 'a') = false()"), "true;false;false;"), basex_server)


def test_distinct_values_come_in_the_order_of_the_document(basex_server):
    source = '<doc><a><b n="7"/></a><b n="2"/><a><b n="3"/></a></doc>'
    check(Case(value("distinct-values(//b/@n)"), "7 2 3", source=source), basex_server)


LISTS = "<doc><ul><li>1<ul><li>3</li></ul></li><li>2</li></ul></doc>"
ITEMS = each("li", value("text()"))


@table(
    two_loops=Case(each_list(ITEMS), "1;2;3;", source=LISTS),
    in_a_template=Case(each_list(call("t")), "1;2;3;", named("t", ITEMS), LISTS),
    under_a_condition=Case(each_list(f'<xsl:if test="not(@x)">{ITEMS}</xsl:if>'), "1;2;3;", source=LISTS),
    copies=Case(each_list('<xsl:copy-of select="li/text()"/>'), "123", source=LISTS),
    copied_elements=Case(
        each_list('<xsl:copy-of select="li"/>'),
        "<li>1<ul><li>3</li></ul></li><li>2</li><li>3</li>",
        source=LISTS,
    ),
    in_xpath=Case(value("for $list in //ul return $list/li/text()"), "123", source=LISTS),
)
def test_a_loop_over_nested_nodes_keeps_its_order(case, basex_server):
    check(case, basex_server)


def test_a_loop_over_siblings_stays_in_sight():
    loops = f'<xsl:for-each select="doc/ul">{ITEMS}</xsl:for-each>'
    assert "opaque" not in Case(loops, "").query("2.0", target="basex")


@table(
    no_limit=on("doc", let("v", "number(@max)") + value("count(b[not(position() > $v)])"), "3;"),
    no_start=on("doc", value("count(b[position() > number('')])"), "0;"),
    named_twice=Case(
        each("doc", value("count((b)[position() = current()/b/@n])")),
        "1;",
        source='<doc><b n="1"/><b n="01"/></doc>',
    ),
)
def test_a_position_is_compared_like_any_number(case, basex_server):
    check(case, basex_server)
