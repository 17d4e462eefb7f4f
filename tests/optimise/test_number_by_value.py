"""Numbers that are counted once for each value of a variable are those that counting on the spot gives."""

from tests.codegen.cases import Case, call, each, let, named, table

NOTES = '<d><n k="a">ab</n><n k="b">b<n k="a">ac</n></n><m k="a"/><n>a</n><n k="a" of="b">bc</n></d>'


def numbered(value, pattern, expected, source=NOTES, between="{}", peer="saxon"):
    number = between.format(f'<xsl:number level="any" count="{pattern}"/>')
    return Case(each("//n", let("v", value) + number), expected, source=source, peer=peer)


MANY = "<d>" + "".join(f'<n k="{at % 50}"/>' for at in range(100)) + "</d>"


@table(
    an_attribute=numbered("@k", "n[@k = $v]", "1;1;2;;3;"),
    a_string=numbered("substring(., 1, 1)", "n[starts-with(., $v)]", "1;1;2;3;2;"),
    several_names=numbered("string(@k)", "n[@k = $v] | m[@k = $v]", "1;1;2;;4;"),
    the_node_is_not_counted=numbered("@of", "n[@k = $v]", ";;;;1;"),
    the_focus_has_moved=numbered(
        "@k",
        "n[@k = $v]",
        "1;;;;;",
        between='<xsl:for-each select="(following::n)[1][@k]/self::n[not(@of)]">{}</xsl:for-each>',
    ),
    one_alternative_differs=numbered("string(@k)", "n[@k = $v] | n[@of]", "1;1;2;;3;"),
    below_another_step=numbered("@k", "n/n[$v = @k]", ";;1;;1;"),
    many_values=numbered("@k", "n[@k = $v]", "1;" * 50 + "2;" * 50, MANY),
    too_many_to_test=numbered("@k", "n[not(@k != $v)]", "1;" * 50 + "2;" * 50, MANY),
)
def test_the_numbers_stay(case, basex_server):
    assert "rt:numbers-by-text" in case.query("2.0")
    case.check("2.0")
    case.check_on_basex(basex_server, "2.0")


def test_a_variable_that_is_used_as_a_node_is_not_taken_for_its_text():
    case = numbered("@k", "n[. = $v/..]", "1;1;1;;1;")
    assert "rt:numbers-by-text" not in case.query("2.0")
    case.check("2.0")


def test_a_parameter_serves_where_a_step_is_compared_with_it():
    counted = named("t", '<xsl:param name="v"/><xsl:number level="any" count="n[@k = $v]"/>')
    case = Case(each("//n", call("t", v="@k") + call("t", v="'a'")), "11;11;22;2;33;", counted, NOTES)
    assert "rt:numbers-by-text" in case.query("2.0")
    case.check("2.0")


def test_a_node_that_is_never_numbered_raises_no_error():
    number = let("v", "string(k)") + '<xsl:number level="any" count="n[starts-with(., $v)]"/>'
    Case(each("d/n[1]", number), "1;", source="<d><n><k>a</k></n><n><k/><k/></n></d>").check("2.0")
