"""A shortcut through a walk of the source is taken where it is safe, and changes no result at its edges."""

import pytest

import xslt2xq
from tests.codegen.cases import Case, apply, call, let, named, rule, table, value, variable
from tests.running import run, run_libxslt, sheet

NESTED = '<doc>t<r id="1">a<r id="2">b</r></r><s><!--c--><r id="3">c</r><?p q?></s><r id="4"/></doc>'
NO_TEXT = rule("text()")
ID = value("@id")
SEARCH = Case(None, "3", NO_TEXT + rule("r[@id = 3]", ID), NESTED)


def test_a_silent_walk_becomes_a_path():
    assert "outermost(" in SEARCH.query("1.0")


@table(
    one_match=SEARCH,
    match_inside_a_match=Case(None, "134", NO_TEXT + rule("r", ID), NESTED),
    match_inside_a_failed_match=Case(None, "2", NO_TEXT + rule("r[@id = 2]", ID), NESTED),
    rule_goes_on_below=Case(None, "1234", NO_TEXT + rule("r", ID + "<xsl:apply-templates/>"), NESTED),
    empty_rule_hides_its_subtree=Case(None, "14", NO_TEXT + rule("r", ID) + rule("s"), NESTED),
    position_among_siblings=Case(None, "224", NO_TEXT + rule("r", value("position()")), NESTED),
    size_in_a_called_template=Case(
        None, "434", NO_TEXT + rule("r", call("t")) + named("t", value("last()")), NESTED
    ),
    position_in_a_default=Case(
        None, "224", NO_TEXT + rule("r", '<xsl:param name="p" select="position()"/>' + value("$p")), NESTED
    ),
    position_in_a_value_template=Case(
        None, '<i n="2"/><i n="2"/><i n="4"/>', NO_TEXT + rule("r", '<i n="{position()}"/>'), NESTED
    ),
    some_text_is_kept=Case(None, "t134", rule("r/text()") + rule("r", ID), NESTED),
    comments_are_heard=Case(None, "1!34", NO_TEXT + rule("r", ID) + rule("comment()", "!"), NESTED),
    one_instruction_is_heard=Case(
        None, "13?4", NO_TEXT + rule("r", ID) + rule("processing-instruction('p')", "?"), NESTED
    ),
    first_of_its_siblings=Case(None, "13", NO_TEXT + rule("r[1]", ID), NESTED),
    parent_above_the_start=Case(apply("doc/s"), "3", NO_TEXT + rule("doc/s/r", ID), NESTED),
    parameter_passes_through=Case(
        apply("doc", '<xsl:with-param name="p" select="7"/>'),
        "777",
        NO_TEXT + rule("r", '<xsl:param name="p"/>' + value("$p")),
        NESTED,
    ),
    local_variable_named_like_a_global_in_a_pattern=Case(
        apply("doc/r[1]"),
        "43",
        let("v", "3")
        + NO_TEXT
        + rule("doc/r", let("v", "4") + value("$v") + apply("following-sibling::s[1]"))
        + rule("s/r[@id = $v]", ID),
        NESTED,
        peer="saxon",
    ),
)
def test_a_path_finds_what_the_walk_would(case):
    case.check("1.0")


ROWS = '<doc><r id="1"/><s id="s"/><r id="2"/>t<r id="3"/></doc>'
FIRST, NEXT = apply("doc/r[1]"), apply("following-sibling::r[1]")
WALK = Case(FIRST, "123", rule("r", ID + NEXT), ROWS)


def test_a_walk_from_sibling_to_sibling_becomes_a_loop():
    assert "for $node in ($node, $node/following-sibling::r)" in WALK.query("1.0")


@table(
    plain=WALK,
    any_element=Case(FIRST, "1s23", rule("doc/*", ID + apply("following-sibling::*[1]")), ROWS),
    another_rule_ends_it=Case(FIRST, "1!", rule("r", ID + NEXT) + rule("r[@id = 2]", "!"), ROWS),
    predicate_ends_it=Case(FIRST, "1", rule("r[@id != 2]", ID + NEXT), ROWS),
    position_is_always_one=Case(FIRST, "111111", rule("r", value("concat(position(), last())") + NEXT), ROWS),
    output_after_the_step=Case(FIRST, "321", rule("r", NEXT + ID), ROWS),
    two_steps=Case(FIRST, "1233233", rule("r", ID + NEXT + NEXT), ROWS),
    variable_in_each_round=Case(FIRST, "123", rule("r", let("v", "@id") + value("$v") + NEXT), ROWS),
    started_from_every_row=Case(apply("doc/r"), "123233", rule("r", ID + NEXT), ROWS),
    started_from_another_name=Case(apply("doc/s"), "s23", rule("r|s", ID + NEXT), ROWS),
    step_into_another_mode=Case(
        FIRST, "1", rule("r", ID + apply("following-sibling::r[1]", "", 'mode="m"')), ROWS
    ),
    only_if_adjacent=Case(FIRST, "1", rule("r", ID + apply("following-sibling::*[1][self::r]")), ROWS),
)
def test_a_loop_over_siblings_is_what_the_walk_would_give(case):
    case.check("1.0")


@table(
    on_non_empty_sees_later_rounds=Case(
        FIRST,
        "[[[3",
        rule("r", f'<xsl:on-non-empty>[</xsl:on-non-empty><xsl:if test="@id = 3">{ID}</xsl:if>{NEXT}'),
        ROWS,
    ),
    next_match_in_each_round=Case(FIRST, "123", rule("*", ID) + rule("r", "<xsl:next-match/>" + NEXT), ROWS),
    values_keep_their_spaces=Case(FIRST, "1 2 3", rule("r", '<xsl:sequence select="+@id"/>' + NEXT), ROWS),
)
def test_a_loop_over_siblings_keeps_later_features(case):
    case.check("3.0")


@pytest.mark.parametrize("select", ["node()", "* | text()", "text() | comment() | *"])
def test_sorting_spares_a_leaf_but_not_two_pieces_of_text(select):
    stylesheet = sheet(
        f'<xsl:template match="*"><xsl:copy><xsl:apply-templates select="{select}">'
        '<xsl:sort select="." order="descending"/></xsl:apply-templates></xsl:copy></xsl:template>'
        '<xsl:template match="text() | comment()">'
        "<xsl:value-of select=\"concat(., position(), '/', last(), ' ')\"/></xsl:template>"
    )
    source = "<d><a>x</a><b>p<!--z-->q</b><c/><e><!--k--></e></d>"
    assert "$leaf" in xslt2xq.compile_string(stylesheet).text
    assert run(stylesheet, source) == run_libxslt(stylesheet, source).strip()


MIXED = "<doc>1<b>2<!--c-->3</b>4<?p q?><a/><!--d-->5</doc>"


def by_name(select, sort='select="name()"', text="."):
    children = apply(select, f"<xsl:sort {sort}/>")
    others = rule("text()", value(text)) + rule("comment()|processing-instruction()", value("."))
    return rule("*", f"({value('name()')}{children})") + others


def test_text_that_sorts_first_is_not_sorted():
    assert "in $node/*\n" in Case(None, "", by_name("*|text()")).query("1.0")


@table(
    text_first=Case(None, "(doc145(a)(b23))", by_name("*|text()"), MIXED),
    comments_among_text=Case(None, "(doc14d5(a)(b2c3))", by_name("*|text()|comment()"), MIXED),
    instructions_have_names=Case(None, "(doc14d5(a)(b2c3)q)", by_name("node()"), MIXED),
    one_name=Case(None, "(doc145(b23))", by_name("b|text()"), MIXED),
    descending=Case(
        None, "(doc(b23)(a)145)", by_name("*|text()", 'select="name()" order="descending"'), MIXED
    ),
    size_is_seen=Case(None, "(doc555(a)(b22))", by_name("*|text()", text="last()"), MIXED),
    other_key=Case(None, "(doc(a)1(b23)45)", by_name("*|text()", 'select="."'), MIXED),
)
def test_leaves_keep_their_place_in_a_sort(case):
    case.check("1.0")


WALKER = rule("r", "[<xsl:apply-templates/>]")


def test_a_mode_that_only_sees_children_takes_their_parent():
    assert "apply-to-children($node)" in Case(None, "", WALKER).query("1.0")
    assert "apply-to-children" not in Case(None, "", WALKER + rule("s", apply("*"))).query("1.0")


@table(
    built_in_rules=Case(None, "t[a[b]][c][]", WALKER, NESTED),
    positions=Case(None, "1[1[1]][1][]", WALKER + rule("text()", value("position()")), NESTED),
    in_a_global=Case(value("$v"), "t[a[b]][c][]", WALKER + variable("v", "<xsl:apply-templates/>"), NESTED),
    in_a_loop=Case(
        '<xsl:for-each select="//r"><xsl:apply-templates/></xsl:for-each>', "a[b]bc", WALKER, NESTED
    ),
    on_an_attribute=Case(
        '<xsl:for-each select="//@*">-<xsl:apply-templates/></xsl:for-each>', "----", WALKER, NESTED, "saxon"
    ),
)
def test_the_children_are_those_of_the_parent(case):
    case.check("1.0")
