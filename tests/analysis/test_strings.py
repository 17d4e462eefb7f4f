"""A variable that holds only text is a string, unless something could tell that from a tree."""

from tests.codegen.cases import Case, apply, named, rule, table, value

EMPTY = f'<xsl:variable name="v">{value("none")}</xsl:variable>'
TEXT = f'<xsl:variable name="v">{apply("doc/a")}</xsl:variable>'
PASSED = '<xsl:call-template name="t"><xsl:with-param name="p" select="$v"/></xsl:call-template>'
TO_A_RULE = apply("doc", '<xsl:with-param name="p" select="$v"/>')
PARAMETER = '<xsl:param name="p"/>'
TRUTH = '<xsl:if test="$p">tree</xsl:if>'


@table(
    rules_that_write_text=Case(TEXT + value("concat($v, '!')"), "xz!"),
    passed_on=Case(TEXT + PASSED, "2", named("t", PARAMETER + value("string-length($p)"))),
    compared=Case(TEXT + value("$v = 'xz'"), "true"),
    as_a_number=Case(TEXT + value("$v + 1"), "22", rule("a", value("@n"))),
)
def test_text_that_is_read_as_text_makes_no_tree(case):
    for version in ("1.0", "2.0"):
        case.check(version)
        assert case.query(version).count("document {") == 1
        assert "rt:fragment" not in case.query(version)


@table(
    tested=Case(EMPTY + '<xsl:if test="$v">tree</xsl:if>', "tree"),
    tested_by_a_template=Case(EMPTY + PASSED, "tree", named("t", PARAMETER + TRUTH)),
    tested_by_a_rule=Case(EMPTY + TO_A_RULE, "tree", rule("doc", PARAMETER + TRUTH)),
    beside_a_boolean=Case(EMPTY + '<xsl:variable name="b" select="1 = 1"/>' + value("$v = $b"), "true"),
    with_a_comment=Case(TEXT + value("$v"), "--", rule("a", "-<xsl:comment>c</xsl:comment>")),
    with_an_element=Case(TEXT + '<xsl:copy-of select="$v"/>', "<i/><i/>", rule("a", "<i/>")),
)
def test_a_tree_stays_one_where_it_shows(case):
    case.check("1.0")


@table(
    items=Case(TEXT + '<o><xsl:sequence select="$v, $v"/></o>', "<o>xzxz</o>"),
    path=Case(TEXT + "{count($v/text())}", "1"),
    declared_type=Case(EMPTY + PASSED, "tree", named("t", '<xsl:param name="p" as="node()"/>' + TRUTH)),
)
def test_a_temporary_tree_stays_one_where_it_shows(case):
    case.check("3.0")
