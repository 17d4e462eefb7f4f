"""Keys, numbers, totals and match sets come from indexes, which must answer as a search would."""

import pytest

from tests.codegen.cases import Case, apply, call, each, let, named, rule, table, value, variable

KEY = '<xsl:key name="k" match="a" use="@n"/>'
TREE = variable("t", '<doc><a n="1">T</a><a n="1">U</a></doc>')


def test_a_key_is_a_map_built_once():
    assert "declare variable $local:key-k" in Case(value("key('k', 1)"), "", KEY).query("1.0")


@table(
    number_as_a_string=Case(value("key('k', 4 div 2)"), "x", KEY),
    no_such_value=Case(value("count(key('k', '01') | key('k', doc/@none))"), "0", KEY),
    several_values_in_document_order=Case(each("key('k', //@n)", value(".")), "x;z;", KEY),
    fragment_as_the_value=Case(variable("v", "<i>1</i>") + value("key('k', $v)"), "z", KEY),
    boolean_values=Case(value("key('k', true())"), "x", '<xsl:key name="k" match="a" use="@n = 2"/>'),
    one_value_twice=Case(
        value("count(key('k', 'v'))"),
        "1",
        '<xsl:key name="k" match="doc" use="a"/>',
        "<doc><a>v</a><a>v</a></doc>",
    ),
    absent_is_not_the_empty_string=Case(value("count(key('k', ''))"), "1", KEY, '<doc><a/><a n=""/></doc>'),
    two_declarations=Case(
        each("key('k', //b | //a[2]/@n)", value(".")), "y;z;", KEY + '<xsl:key name="k" match="b" use="."/>'
    ),
    attributes_text_and_root=Case(
        value("count(key('k', 'all'))"),
        "7",
        """<xsl:key name="k" match="/|@*|text()" use="'all'"/>""",
        peer="saxon",
    ),
    computed_name=Case(value("key(substring('kk', count(*) + 1), 1)"), "z", KEY),
    in_a_pattern=Case(apply("doc/a/text()"), "x!", KEY + rule("key('k', '1')/text()", "!")),
    in_a_global_fragment=Case(each("exsl:node-set($t)", value("count(key('k', 1))")), "2;", KEY + TREE),
    in_a_predicate_on_a_fragment=Case(
        TREE + value("count(exsl:node-set($t)//a[key('k', 1) = 'U'])"), "2", KEY
    ),
    in_a_new_fragment_each_round=Case(
        each(
            "doc/*",
            variable("t", '<xsl:copy-of select="."/>') + each("exsl:node-set($t)", value("key('k', 1)")),
        ),
        ";;;;z;;",
        KEY,
    ),
    one_template_on_two_trees=Case(
        TREE + apply("doc") + apply("exsl:node-set($t)/doc"), "zT", KEY + rule("doc", value("key('k', 1)"))
    ),
    back_in_the_source=Case(
        TREE + let("s", "/") + each("exsl:node-set($t)//a", each("$s", value("key('k', 1)"))), "z;;z;;", KEY
    ),
    in_the_stylesheet=Case(
        each("document('')", value("key('s', 's')/@use")),
        "@name;",
        '<xsl:key name="s" match="xsl:key" use="@name"/>',
        peer=None,
    ),
)
def test_keys_of_xslt1(case):
    case.check("1.0")


@table(
    numbers_of_different_types=Case(
        "{key('k', 1e0)}{key('k', 2.0)}", "zx", '<xsl:key name="k" match="a" use="xs:integer(@n)"/>'
    ),
    string_is_not_a_number=Case(
        "{count(key('k', '1'))}", "0", '<xsl:key name="k" match="a" use="xs:integer(@n)"/>', peer=None
    ),
    nan_finds_nothing=Case(
        "{count(key('k', number('q')))}", "0", '<xsl:key name="k" match="a" use="number(.)"/>'
    ),
    within_a_subtree=Case("{key('k', ('1', '2'), doc/a[2])}", "z", KEY),
    in_a_copy=Case("{copy-of(/) ! (key('k', '1') is current()/key('k', '1'))}", "false", KEY),
    in_a_snapshot=Case("{snapshot(doc/a[1]) ! count(key('k', '1'))}", "0", KEY),
    in_a_tree_put_into_a_sequence=Case("{insert-before(/, 1, $t) ! key('k', '1')}", "T U z", KEY + TREE),
    in_either_of_two_trees=Case("{($t, /) ! key('k', '1')}", "T U z", KEY + TREE),
    in_a_hidden_variable=Case(
        TREE
        + let("old", "$t")
        + variable("t", '<a n="1">V</a>')
        + "{key('k', '1', $old), key('k', '1', $t)}",
        "T U V",
        KEY,
    ),
    in_a_tree_hidden_by_for=Case(TREE + "{for $t in (/) return key('k', '1', $t)}", "z", KEY),
    use_names_a_global_that_a_local_hides=Case(
        let("v", "'l'") + TREE + "{$v, key('k', 'g1', $t)}",
        "l T U",
        let("v", "'g'") + '<xsl:key name="k" match="a" use="$v || @n"/>',
    ),
    composite=Case(
        "{key('k', ('1', 'z'))}", "z", '<xsl:key name="k" match="a" use="@n, ." composite="yes"/>'
    ),
    collation=Case(
        "{key('k', 'X')/@n}",
        "2",
        '<xsl:key name="k" match="a" use="." collation="http://www.w3.org/2013/collation/UCA?strength=primary"/>',
    ),
)
def test_keys_of_later_versions(case):
    case.check("3.0")


BOOK = '<doc><c k="1"><p k="2"/><n/><p><p k="3"/></p></c><c><n/><p/></c></doc>'


def numbered(select, attributes, expected, **rest):
    return Case(each(select, f"<xsl:number {attributes}/>"), expected, source=BOOK, **rest)


@pytest.mark.parametrize(
    ("attributes", "helper"), [("", "rt:sibling-numbers"), ('level="any"', "rt:running-numbers")]
)
def test_one_pass_numbers_the_whole_tree(attributes, helper):
    assert helper in numbered("//p", attributes, "").query("1.0")


@table(
    single=numbered("//p", "", "1;2;1;1;"),
    name_not_known=numbered("//c/*", "", "1;1;2;1;1;"),
    nearest_ancestor=numbered("//p", 'count="c"', "1;1;1;2;"),
    union=numbered("//p", 'count="p|n"', "1;3;1;2;"),
    nothing_to_count=numbered("//n", 'count="p"', ";;"),
    multiple=numbered("//p", 'level="multiple" count="c|p" format="A.1"', "A.1;A.2;A.2.1;B.1;"),
    multiple_from=numbered("//p", 'level="multiple" count="*" from="c"', "1;3;3.1;2;"),
    any=numbered("//p", 'level="any"', "1;2;3;4;"),
    any_from=numbered("//p", 'level="any" from="c"', "1;2;3;1;"),
    any_from_an_earlier_sibling=numbered("//p", 'level="any" from="n"', "1;1;2;1;"),
    any_on_a_node_not_counted=numbered("//n", 'level="any" count="p"', "1;3;"),
    any_on_an_attribute=numbered("//p/@k", 'level="any" count="p"', "1;3;"),
    any_skips_earlier_attributes=numbered("//p", 'level="any" count="p|@k"', "1;2;3;4;", peer="saxon"),
    any_counts_only_its_own_attribute=numbered("//@k", 'level="any" count="@k"', "1;1;1;", peer="saxon"),
    any_does_not_start_at_an_attribute=numbered("//p", 'level="any" from="@k"', "1;2;3;4;", peer="saxon"),
    positional_count=numbered("//p", 'level="any" count="p[1]"', "1;1;2;3;"),
    attributes_have_no_siblings=Case(
        each("doc/@* | doc/*", '<xsl:number count="@*|a"/>'),
        "1;1;1;",
        source='<doc k="" l=""><a/></doc>',
        peer="saxon",
    ),
    local_variable_in_count=Case(
        each("doc/*", let("v", "name()") + '<xsl:number count="*[name() = $v]"/>'), "1;1;2;"
    ),
    two_instructions_differ_in_from=Case(
        each("//p", '<xsl:number level="any"/><xsl:number level="any" from="c"/>'),
        "11;22;33;41;",
        source=BOOK,
    ),
    source_and_fragment=Case(
        TREE + apply("doc/a") + apply("exsl:node-set($t)//a"), "1212", rule("a", '<xsl:number level="any"/>')
    ),
)
def test_numbers_of_xslt1(case):
    case.check("1.0")


@pytest.mark.parametrize("pairs", [2, 20])
@pytest.mark.parametrize("tree", ["doc", "exsl:node-set($copy)/doc"])
def test_many_instructions_that_count_one_name_each_share_an_index(tree, pairs, basex_server):
    numbers = '<xsl:number count="a"/>-<xsl:number count="b"/>,' * 4
    body = variable("copy", '<xsl:copy-of select="doc"/>') + each(
        f"{tree}/*[position() > last() - 2]", numbers
    )
    case = Case(body, f"{f'{pairs}-,' * 4};{f'-{pairs},' * 4};", source=f"<doc>{'<a/><b/>' * pairs}</doc>")
    assert tree != "doc" or "rt:sibling-numbers" not in case.query("1.0")
    case.check("1.0")
    case.check_on_basex(basex_server, "1.0")


def with_variable(select, attributes, expected, **rest):
    number = let("v", "'2'") + f'<xsl:number level="any" {attributes}/>'
    return Case(each(select, number), expected, source=BOOK, **rest)


@table(
    name=with_variable("//p", 'count="p[@k >= $v]"', "1;1;2;2;"),
    union=with_variable("//p", 'count="p[@k = $v] | c[@k != $v]"', "2;2;2;2;"),
    path=with_variable("//p", 'count="c/p[not(@k = $v)] | n"', "0;2;2;4;"),
    on_an_attribute=with_variable("//p/@k", 'count="p[starts-with(@k, $v)] | c"', "2;2;"),
    since_a_start=with_variable("//p", 'count="p" from="*[@k = $v]/none | n[$v]"', "1;1;2;1;"),
    other_tree=Case(
        TREE + each("exsl:node-set($t)//a", let("v", "1") + '<xsl:number level="any" count="a[$v = 1]"/>'),
        "1;2;",
    ),
)
def test_a_variable_in_a_pattern_leaves_its_names_to_be_indexed(case, basex_server):
    assert "index-all-" in case.query("1.0")
    case.check("1.0")
    case.check_on_basex(basex_server, "1.0")


@table(
    start_is_counted=numbered("//p", 'level="any" count="c|p" from="c"', "2;3;4;2;"),
    selected_node=Case('<xsl:number select="doc/a[2]"/>', "2"),
    elements_without_a_parent=Case(
        variable("v", "<a/><a/>", 'as="element()*"') + each("$v", '<xsl:number/><xsl:number level="any"/>'),
        "11;11;",
    ),
    in_a_copy=Case(each("copy-of(doc)/a", "<xsl:number/>"), "1;2;"),
    start_at=numbered("//c", 'start-at="0"', "0;1;"),
)
def test_numbers_of_later_versions(case):
    case.check("3.0")


LEDGER = (
    '<doc><r v="1"><m>1</m><m>2</m></r><s v="9"/><r><r v="5"/><r v="6"/></r><r v="3"><m>x</m></r><r/></doc>'
)


def totals(expression, expected, select="doc/r"):
    return Case(each(select, value(expression)), expected, source=LEDGER)


def test_a_sum_over_earlier_siblings_is_a_running_total():
    assert "rt:running-totals" in totals("sum(preceding-sibling::r/@v)", "").query("1.0")


@table(
    attributes=totals("sum(preceding-sibling::r/@v)", "0;1;1;4;"),
    several_amounts_and_nan=totals("sum(preceding-sibling::r/m)", "0;3;3;NaN;"),
    nested_rows=totals("sum(preceding-sibling::r/@v)", "0;1;0;5;1;4;", "//r"),
    the_siblings_themselves=totals("sum(preceding-sibling::m)", "0;1;0;", "//m"),
    from_another_name=totals("sum(preceding-sibling::r/@v)", "1;", "doc/s"),
    in_a_predicate=totals("count(r[sum(preceding-sibling::r/@v) = 1])", "2;", "doc"),
    with_a_predicate=totals("sum(preceding-sibling::r[1]/@v)", "0;1;0;3;"),
    two_sums=totals("sum(preceding-sibling::r/@v) + sum(preceding-sibling::r/r/@v)", "0;1;12;15;"),
    in_a_fragment=Case(TREE + each("exsl:node-set($t)//a", value("sum(preceding-sibling::a/@n)")), "0;1;"),
    passed_to_a_template=Case(
        TREE + each("doc/a", call("t")) + each("exsl:node-set($t)//a", call("t")),
        "0;2;0;1;",
        named("t", value("sum(preceding-sibling::a/@n)")),
    ),
)
def test_running_totals(case):
    case.check("1.0")


def matching(pattern, expected, declarations="", **rest):
    rules = rule("*|@*", "", 'priority="-9"') + rule(pattern, value("@id | self::node()[not(self::*)]"))
    source = '<doc id="d"><r id="1" k="2"/><s id="s"><r id="2"/></s><r id="3" k="x"/><r id="4" k="3"/></doc>'
    return Case(apply("//* | //@k"), expected, declarations + rules, source, **rest)


@pytest.mark.parametrize(
    ("pattern", "dispatch", "is_set"),
    [
        ("r[position() mod 2 = 0]", "auto", True),
        ("r[position() mod 2 = 0]", "reverse-pattern", False),
        ("s/r", "auto", False),
        ("s/r", "match-node-set", True),
    ],
)
def test_a_match_set_is_used_where_asked_for_or_where_walking_back_is_quadratic(pattern, dispatch, is_set):
    assert ("rt:node-ids" in matching(pattern, "").query("1.0", dispatch=dispatch)) == is_set


DISPATCHES = pytest.mark.parametrize("dispatch", ["reverse-pattern", "match-node-set"])


@DISPATCHES
@table(
    even=matching("r[position() mod 2 = 0]", "3"),
    last=matching("r[last()]", "24"),
    filter_then_position=matching("r[@k > 0][2]", "4"),
    position_then_filter=matching("r[2][@k > 0]", ""),
    two_positions=matching("r[position() > 1][1]", "3", peer="saxon"),
    computed_position=matching("r[number(@k)]", "4"),
    position_of_the_parent=matching("*[2]/r", "2"),
    absolute=matching("/doc/r", "134"),
    descendant=matching("doc//r[1]", "12"),
    attribute=matching("r[3]/@k", "3"),
    fragment=Case(
        TREE + apply("doc/a") + apply("exsl:node-set($t)//a"), "x!T!", rule("a[position() mod 2 = 0]", "!")
    ),
)
def test_patterns_of_xslt1(case, dispatch):
    case.check("1.0", dispatch=dispatch)


@DISPATCHES
@table(
    error_is_no_match=matching("r[xs:integer(@k) > 0]", "14"),
    error_beside_position_is_no_match=matching("r[position() = @k]", "4"),
    variable_position=matching("r[$n]", "3", '<xsl:param name="n" select="2"/>'),
    current_is_the_matched_node=matching("*[r[1] is current()]/r", "12"),
    variable=matching("$v/r", "2", let("v", "//s")),
    except_=matching("r except r[@k]", "2"),
    intersect=matching("r intersect *[@k]", "134"),
    parenthesized_position=matching("doc/(r|s)[2]", "s"),
    descendant_position=matching("doc/descendant::r[2]", "2"),
    without_a_parent=Case(
        variable("v", "<a>1</a><a>2</a>", 'as="element()*"') + apply("$v"),
        "!!",
        rule("a[position() mod 2 = 1]", "!") + rule("//a", "rooted", 'priority="1"'),
    ),
)
def test_patterns_of_later_versions(case, dispatch):
    case.check("3.0", dispatch=dispatch)


@pytest.mark.parametrize(
    ("last", "expected"), [('k="x" j="y"', "1"), ('k="0" j="y"', "2"), ('k="x" j="x"', "1")], ids=str
)
def test_a_value_that_first_repeats_late_finds_each_node_once(last, expected):
    source = "<doc>" + "".join(f'<r k="{n}"/>' for n in range(300)) + f"<r {last}/></doc>"
    key = '<xsl:key name="k" match="r" use="@*"/>'
    Case(value("count(key('k', doc/r[last()]/@k))"), expected, key, source).check("1.0")


@pytest.mark.parametrize("pattern", ["a|b", "c/*"])
def test_namesakes_are_counted_from_each_start(pattern):
    numbered = rule(pattern, value("name()") + '<xsl:number level="any" from="c"/>')
    Case(None, "a1b1a2b1a1", numbered, "<d><c><a/><b/><?a?><a/></c><c><b/><a/></c></d>").check("1.0")
