"""BaseX before 11 takes a choice that equals one of its branches for the condition of that branch."""

from tests.codegen.cases import Case, each, named, table, value, variable


def choice(first, other):
    when = f'<xsl:when test="@n = 2">{first}</xsl:when>'
    return f"<xsl:choose>{when}<xsl:otherwise>{other}</xsl:otherwise></xsl:choose>"


def compared(content, test):
    return each("doc/*", variable("v", content) + value(test))


AGAIN = '<xsl:if test="@n = 1">t</xsl:if>'
CALLED = '<xsl:call-template name="t"/>'


@table(
    in_two_branches=Case(compared(choice("t", AGAIN), "$v = 't'"), "true;false;true;"),
    unequal=Case(compared(choice("t", AGAIN), "'t' != $v"), "false;true;false;"),
    beside_a_value=Case(compared(choice("z", value(".")), "$v = 'z'"), "true;false;true;"),
    empty=Case(
        compared(f'<xsl:if test="@n > 1">{value("@none | self::b")}</xsl:if>', "$v = ''"), "true;false;true;"
    ),
    as_a_string=Case(compared(choice("t", AGAIN), "string($v) = 't'"), "true;false;true;"),
    from_a_template=Case(compared(CALLED, "$v = 't'"), "true;false;true;", named("t", choice("t", AGAIN))),
    with_a_call=Case(compared(choice(value("name()"), "b"), "string($v) = name()"), "true;true;false;"),
)
def test_a_choice_is_compared_by_its_value(case, basex_server):
    case.check("1.0")
    case.check_on_basex(basex_server, "1.0")


def test_so_is_a_group_of_a_match(basex_server):
    body = """<xsl:analyze-string select="doc" regex="(y)?[xz]">
        <xsl:matching-substring>{regex-group(1) = ''};</xsl:matching-substring></xsl:analyze-string>"""
    Case(body, "true;false;").check_on_basex(basex_server, "3.0")
