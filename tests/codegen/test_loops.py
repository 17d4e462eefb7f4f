"""Grouping, regular expressions, iteration, merging, and the instructions that steer a sequence."""

import pytest

from tests.codegen.cases import Case, apply, call, each, let, named, rule, table, value, variable


def groups(select, how, body="{current-group()}"):
    return f'<xsl:for-each-group select="{select}" {how}>{body};</xsl:for-each-group>'


@table(
    by=Case(groups("doc/*", 'group-by="name()"', "{current-grouping-key()}={current-group()}"), "a=x z;b=y;"),
    by_several_keys=Case(groups("1 to 3", 'group-by="., . + 1, ."'), "1;1 2;2 3;3;"),
    by_no_key=Case(groups("1 to 3", 'group-by=".[. ne 2]"'), "1;3;"),
    by_position=Case(groups("5 to 9", 'group-by="(position() - 1) idiv 2"'), "5 6;7 8;9;"),
    by_equal_numbers=Case(
        groups("1, 1e0, '1', 1.0, number('x'), number('y')", 'group-by="."'), "1 1 1;1;NaN NaN;"
    ),
    adjacent=Case(groups("1, 3, 2, 5", 'group-adjacent=". mod 2"'), "1 3;2;5;"),
    starting_with=Case(groups("doc/*", 'group-starting-with="b"'), "x;y z;"),
    ending_with=Case(groups("doc/*", 'group-ending-with="b"'), "x y;z;"),
    composite=Case(groups("1 to 7", 'group-by=". mod 2, . mod 3" composite="yes"'), "1 7;2;3;4;5;6;"),
    sorted_by_size=Case(
        groups(
            "doc/*", 'group-by="name()"', '<xsl:sort select="count(current-group())"/>{position(), last(), .}'
        ),
        "1 2 y;2 2 x;",
    ),
    nested=Case(
        groups(
            "1 to 4", 'group-by=". mod 2"', groups("current-group()", 'group-by="."') + "{current-group()}"
        ),
        "1;3;1 3;2;4;2 4;",
    ),
    seen_by_a_called_template=Case(
        groups("//a", 'group-by="1"', call("t")), "x z;", named("t", "{current-group()}")
    ),
    with_a_collation=Case(
        groups(
            "'a', 'b', 'A'", 'group-by="." collation="http://www.w3.org/2013/collation/UCA?strength=primary"'
        ),
        "a A;b;",
    ),
)
def test_grouping(case):
    case.check("3.0")


def analysed(select, regex, matching, other="{.}", flags=""):
    return f"""<xsl:analyze-string select="{select}" regex="{regex}" flags="{flags}">
        <xsl:matching-substring>{matching}</xsl:matching-substring>
        <xsl:non-matching-substring>{other}</xsl:non-matching-substring></xsl:analyze-string>"""


@table(
    groups=Case(
        analysed("'a1b'", r"(x)?(\d)", "[{regex-group(1)}|{regex-group(2)}|{regex-group(3)}]"), "a[|1|]b"
    ),
    nested_groups=Case(
        analysed("'ab'", "((a)b)", "{regex-group(0), regex-group(1), regex-group(2)}"), "ab ab a"
    ),
    position=Case(analysed("'a1b'", r"\d", "{position()}/{last()}", "{position()}"), "12/33"),
    flags=Case(analysed("'aA'", "a", "!", flags="i"), "!!"),
    nested=Case(
        analysed("'ab'", "(.)b", analysed(".", "(b)", "{regex-group(1)}", "-") + "{regex-group(1)}"), "-ba"
    ),
    no_input=Case(analysed("()", "a", "!") + ".", "."),
)
def test_analysing_strings(case):
    case.check("3.0")


def iterate(select, body, completion=""):
    return f"""<xsl:iterate select="{select}"><xsl:param name="sum" select="0"/>
        <xsl:on-completion>{completion}</xsl:on-completion>{body}</xsl:iterate>"""


ADD = '<xsl:next-iteration><xsl:with-param name="sum" select="$sum + ."/></xsl:next-iteration>'


def attempt(body, handlers):
    return f"<xsl:try>{body}{handlers}</xsl:try>"


ACCUMULATOR = """<xsl:mode use-accumulators="n"/><xsl:accumulator name="n" initial-value="0">
    <xsl:accumulator-rule match="a|b" select="$value + @n"/>
    <xsl:accumulator-rule match="b" phase="end" select="-$value"/></xsl:accumulator>"""


@table(
    iterate=Case(iterate("1 to 3", "{$sum}," + ADD, "={$sum}"), "0,1,3,=6"),
    iterate_over_nothing=Case(iterate("()", ADD, "={$sum}"), "=0"),
    break_skips_completion=Case(
        iterate("1 to 3", '{.}<xsl:if test=". = 2"><xsl:break>!</xsl:break></xsl:if>', "="), "12!"
    ),
    parameter_is_kept_if_not_set=Case(
        iterate("1 to 3", f'<xsl:if test=". = 2">{ADD}</xsl:if>', "{$sum}"), "2"
    ),
    output_that_looks_like_a_jump=Case(
        iterate("1 to 2", """<xsl:sequence select="'break'"/>"""), "break break"
    ),
    nested_iterations=Case(iterate("1 to 2", iterate("5 to 6", ADD, "{$sum},") + ADD, "{$sum}"), "11,11,3"),
    iterate_in_constant_stack=Case(iterate("1 to 50000", ADD, "{$sum}"), "1250025000"),
    try_takes_back_output=Case(
        attempt("<o>{1 idiv count(none)}</o>", "<xsl:catch>{local-name-from-QName($err:code)}</xsl:catch>"),
        "FOAR0001",
    ),
    catch_by_name=Case(
        attempt(
            "{error(QName('urn:f', 'e'), 'why')}",
            '<xsl:catch errors="err:*">no</xsl:catch><xsl:catch errors="f:e">{$err:description}</xsl:catch>',
        ),
        "why",
    ),
    unused_variable_does_not_fail=Case(
        let("v", "1 idiv count(none)") + '<xsl:if test="none">{$v}</xsl:if>.', "."
    ),
    merge=Case(
        """<xsl:merge>
        <xsl:merge-source name="p" select="1, 3"><xsl:merge-key select="."/></xsl:merge-source>
        <xsl:merge-source name="q" select="2, 3"><xsl:merge-key select="."/></xsl:merge-source>
        <xsl:merge-action>{current-merge-key()}:{count(current-merge-group())}{current-merge-group('q')};"""
        "</xsl:merge-action></xsl:merge>",
        "1:1;2:12;3:23;",
    ),
    fork=Case('<xsl:fork><xsl:sequence select="1"/><xsl:sequence select="2"/></xsl:fork>', "1 2"),
    where_populated=Case("<xsl:where-populated><o>{none}</o><p>t</p></xsl:where-populated>", "<p>t</p>"),
    on_empty=Case(
        "<o>{none}<xsl:on-empty>e</xsl:on-empty></o><p>t<xsl:on-empty>e</xsl:on-empty></p>",
        "<o>e</o><p>t</p>",
    ),
    on_non_empty=Case(
        "".join(f"<o><xsl:on-non-empty>h</xsl:on-non-empty>{{doc/{name}}}</o>" for name in "bc"),
        "<o>hy</o><o/>",
    ),
    accumulator=Case(
        apply("doc/*"),
        "2 2;12 -12;-11 -11;",
        ACCUMULATOR + rule("*", "{accumulator-before('n'), accumulator-after('n')};"),
    ),
    accumulator_of_a_temporary_tree=Case(
        variable("t", '<a n="7"/>') + each("$t", "{accumulator-after('n')}"), "7;", ACCUMULATOR
    ),
    written_for_streaming=Case(
        None, "xz", '<xsl:mode streamable="yes" on-no-match="shallow-skip"/>' + rule("a", "{.}"), peer=None
    ),
)
def test_steering(case):
    case.check("3.0")


def analyzed(text, regex, flags=""):
    groups = value("regex-group(0), regex-group(1), regex-group(2), regex-group(3)")
    parts = f"<xsl:matching-substring>[{groups}]</xsl:matching-substring>"
    parts += f"<xsl:non-matching-substring>{value('., position()')}</xsl:non-matching-substring>"
    attributes = f"""select="'{text}'" regex="{regex}" flags="{flags}\""""
    return f"<xsl:analyze-string {attributes}>{parts}</xsl:analyze-string>"


@table(
    earlier_round=Case(analyzed("-ba-a", "(?:(a)|(b))+"), "- 1[ba a b ]- 3[a a  ]"),
    brackets_that_are_no_groups=Case(analyzed("(x(x", r"(\(|[(x])+"), "[(x(x x  ]"),
    spaces_in_the_regex=Case(analyzed("ba", "( (a) | (b) ) +", "x"), "[ba a a b]"),
    no_text=Case(analyzed("", "(a)+"), ""),
    text_with_the_markers=Case(analyzed("&#xFDD5;a", "(a)+"), "\ufdd5 1[a a  ]"),
)
def test_a_repeated_group_keeps_its_last_capture(case):
    case.check("3.0")


@pytest.mark.parametrize(
    "grouping", ['group-by="@n"', 'group-adjacent="@n"', 'group-by="@n" composite="yes"']
)
def test_a_key_from_a_node_stays_untyped(grouping):
    body = value("current-grouping-key() + 1")
    Case(f'<xsl:for-each-group select="doc/*" {grouping}>{body};</xsl:for-each-group>', "3;11;2;").check(
        "3.0"
    )
