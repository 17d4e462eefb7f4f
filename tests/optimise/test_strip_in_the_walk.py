"""Whitespace that xsl:strip-space removes is never seen, though the source may still hold it."""

from tests.codegen.cases import IDENTITY, Case, apply, each, rule, table, value

SOURCE = '<d> <a> <i>1</i> </a> <p> <i>2</i> </p> <a xml:space="preserve"> <i> </i> </a> <a> </a> </d>'
STRIP = '<xsl:strip-space elements="d a"/>'
ALL = '<xsl:strip-space elements="*"/>'
COPIED = '<d><a><i>1</i></a><p> <i>2</i> </p><a xml:space="preserve"> <i> </i> </a><a/></d>'


def case(body, expected, declarations=STRIP):
    return Case(body, expected, declarations, SOURCE, peer="saxon")


CASES = table(
    identity=case(None, COPIED, STRIP + IDENTITY),
    built_in_rules=case(f"[{apply('d')}]", "[1 2    ]"),
    positions=case(each("d/node()", value("concat(position(), name(), last())")), "1a4;2p4;3a4;4a4;"),
    any_element=case(each("//*", value("count(text())")), "0;0;1;0;1;2;1;0;", ALL),
    siblings=case(value("name(d/p/preceding-sibling::node()[1])"), "a"),
    descendants=case(value("count(//text())"), "7"),
    pattern=case(
        apply("d/*[position() lt 3]"),
        "first first ",
        ALL + rule("text()") + rule("*/node()[1][self::i or self::text()]", "first "),
    ),
    string_value_with_whitespace=case(f"[{value('d/a[1]')}]", "[1]"),
    string_value_without=case(f"[{value('d/p/i')}]", "[2]"),
    copy=case('<xsl:copy-of select="d/a[1]"/>', "<a><i>1</i></a>"),
    another_tree=case(
        '<xsl:variable name="t"><a><xsl:text> </xsl:text></a></xsl:variable>'
        + each("$t/a | d/a[1]", value("count(node())")),
        "1;1;",
    ),
)


@CASES
def test_on_saxon(case):
    assert "strip_in_the_walk" in case.without_each_optimisation("2.0")
    case.check("2.0")


@CASES
def test_on_basex(case, basex_server):
    case.check_on_basex(basex_server, "2.0")


def test_a_stylesheet_that_reads_any_element_whole_gets_a_stripped_copy():
    whole = case(each("d/*", value("string-length()")), "1;3;3;0;")
    assert "keeps-space" not in whole.query("2.0")
    whole.check("2.0")
