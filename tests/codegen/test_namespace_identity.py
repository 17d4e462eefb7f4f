"""The source's namespace nodes are indexed only if their identity or parent can show."""

from tests.codegen.cases import Case, apply, call, each, let, named, rule, table, value

SOURCE = '<d xmlns:p="urn:p"><e/></d>'
SORT = '<xsl:sort select="name()"/>'
P = "d/namespace::p"


def case(body, expected, declarations=""):
    return Case(body, expected, declarations, SOURCE)


@table(
    named=case(value("name(d/namespace::*[. = 'urn:p'])"), "p"),
    filtered_and_sorted=case(
        each("(//e)[1]", each("namespace::*[local-name(.) = 'a' or name(.) = 'p']", SORT + value("."))),
        "urn:p;;",
    ),
    counted=case(value("count(//*/namespace::*)"), "4"),
    of_a_repeated_element=case(let("v", "d/e, d, d") + value("count($v/namespace::p)"), "2"),
    copied=case(f'<o><xsl:copy-of select="{P}"/></o>', '<o xmlns:p="urn:p"/>'),
    in_a_loop=case(each(P, let("unused", ".") + value("concat(name(.), '=', .)")), "p=urn:p;"),
    copied_in_a_loop=case(
        f'<o><xsl:for-each select="{P}"><xsl:copy/></xsl:for-each></o>', '<o xmlns:p="urn:p"/>'
    ),
)
def test_nodes_that_are_only_read_need_no_index(case, basex_server):
    assert "namespace-index" not in case.query("2.0")
    case.check("2.0")
    case.check_on_basex(basex_server, "2.0")


@table(
    union=case(value(f"count({P} | {P})"), "1"),
    identity=case(value(f"{P} is {P}"), "true"),
    generated_id=case(value(f"generate-id({P}) = generate-id({P})"), "true"),
    variable=case(let("v", P) + value("name($v/..)"), "d"),
    variable_in_a_loop=case(each(P, let("v", ".") + value("name($v/..)")), "d;"),
    called_template=case(each(P, call("t")), "d;", named("t", value("name(..)"))),
    applied_rule=case(apply(P), "d", rule("namespace-node()", value("name(..)"))),
    inner_loop=case(each(P, each(".", value("count(. | current())"))), "1;;"),
    current_in_a_predicate=case(
        let("all", "//*") + each(P, value("count($all[name() = name(current()/..)])")), "1;"
    ),
    order_of_an_inner_loop=case(
        let("all", "//*")
        + each(
            P,
            each(
                "$all",
                """<xsl:sort select="name()" order="{concat(name(..), 'escending')}"/>""" + value("name()"),
            ),
        ),
        "e;d;;",
    ),
    function=case(
        value("name(f:first(d)/..)"),
        "d",
        '<xsl:function name="f:first"><xsl:param name="e"/>'
        '<xsl:sequence select="$e/namespace::p"/></xsl:function>',
    ),
)
def test_nodes_that_can_be_told_apart_are_indexed(case):
    assert "namespace-index" in case.query("3.0")
    case.check("3.0")
