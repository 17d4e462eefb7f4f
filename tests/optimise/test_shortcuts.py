"""Each shortcut through dispatch is taken where it is safe, and changes no result at its edges."""

import re

import pytest

import xslt2xq
from tests.codegen.cases import IDENTITY, Case, apply, call, let, named, rule, table, value, variable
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


MIXED = '<doc k="1"><!--c--><a n="2">x<?p q?></a><b><c m="3">y</c></b></doc>'
COPY = "<xsl:copy>{}</xsl:copy>"


def test_a_subtree_that_only_the_identity_rule_sees_is_copied_whole():
    assert "apply-templates" not in Case(apply("doc"), "", IDENTITY).query("1.0")


def test_the_identity_rule_looks_for_a_change_before_it_copies():
    assert "else $node" in Case(None, "", IDENTITY + rule("c")).query("1.0")


@table(
    nothing_else=Case(None, MIXED, IDENTITY, MIXED),
    deep_element=Case(None, MIXED.replace('<b><c m="3">y</c></b>', "<b/>"), IDENTITY + rule("c"), MIXED),
    deep_attribute=Case(None, MIXED.replace(' m="3"', ""), IDENTITY + rule("@m"), MIXED),
    own_attribute=Case(None, MIXED.replace(' k="1"', ""), IDENTITY + rule("@k"), MIXED),
    comment=Case(None, MIXED.replace("<!--c-->", ""), IDENTITY + rule("comment()"), MIXED),
    instruction=Case(
        None, MIXED.replace("<?p q?>", ""), IDENTITY + rule("processing-instruction('p')"), MIXED
    ),
    some_text=Case(None, MIXED.replace(">y<", ">Y<"), IDENTITY + rule("c/text()", "Y"), MIXED),
    any_element_with_a_predicate=Case(
        None, MIXED.replace('<c m="3">y</c>', "!"), IDENTITY + rule("*[@m]", "!"), MIXED
    ),
    attributes_not_selected=Case(
        None,
        "<doc><!--c--><a>x<?p q?></a><b><c>y</c></b></doc>",
        rule("@*|node()", COPY.format(apply("node()"))),
        MIXED,
    ),
    attributes_not_matched=Case(
        None, "<doc>1<a>2x</a><b><c>3y</c></b></doc>", rule("*", COPY.format(apply("@*|node()"))), MIXED
    ),
    only_text_selected=Case(
        None, "<doc>ac</doc>", rule("*", COPY.format(apply("text()"))), "<doc>a<b>b</b>c</doc>"
    ),
    children_sorted=Case(
        None,
        "<doc><a>a<!--c-->b</a></doc>",
        rule("node()", COPY.format(apply("node()", "<xsl:sort select=\"translate(., 'cb', 'bc')\"/>"))),
        "<doc><a>b<!--c-->a</a></doc>",
    ),
    children_twice=Case(
        None, "<doc>tt</doc>", rule("node()", COPY.format(apply("node()") * 2)), "<doc>t</doc>"
    ),
    goes_on_in_another_mode=Case(
        None, "<doc>xy</doc>", rule("@*|node()", COPY.format(apply("node()", "", 'mode="m"'))), MIXED
    ),
    unused_namespaces_stay=Case(
        None,
        '<doc xmlns:p="urn:p"><a xmlns="urn:d"><b xmlns=""/></a></doc>',
        IDENTITY + rule("c"),
        '<doc xmlns:p="urn:p"><a xmlns="urn:d"><b xmlns=""/></a></doc>',
    ),
    stripped_space_stays_out=Case(
        None, "<doc><a/></doc>", '<xsl:strip-space elements="*"/>' + IDENTITY, "<doc> <a> </a> </doc>"
    ),
)
def test_a_whole_copy_is_what_the_rules_would_make(case):
    case.check("1.0")


IN_MODE = IDENTITY.replace('node()"', 'node()" mode="m"')
SHALLOW = '<xsl:mode name="m" on-no-match="shallow-copy"/>'


@table(
    copy_is_a_new_node=Case(
        variable("v", apply("doc/b", "", 'mode="m"'), 'as="element()"') + "{$v is doc/b} {count($v/..)}",
        "false 0",
        IN_MODE,
    ),
    built_in_copy_is_a_new_node=Case(
        "{f:copy(doc/b) is doc/b}",
        "false",
        SHALLOW
        + f"""<xsl:function name="f:copy"><xsl:param name="n"/>
        {apply("$n", "", 'mode="m"')}</xsl:function>""",
    ),
    document_gives_its_children_to_a_typed_template=Case(
        call("t"), "<doc/>", IN_MODE + named("t", apply("/", "", 'mode="m"'), 'as="element()"'), "<doc/>"
    ),
    document_gives_its_children_to_a_separator=Case(
        f"""<xsl:value-of separator="-">{apply("$t", "", 'mode="m"')}</xsl:value-of>""",
        "1-2",
        IN_MODE + variable("t", "<a>1</a><b>2</b>"),
    ),
    document_gives_its_children_to_where_populated=Case(
        f"""<xsl:where-populated>{apply("$t", "", 'mode="m"')}</xsl:where-populated>""",
        "<b>2</b>",
        IN_MODE + variable("t", "<a/><b>2</b>"),
    ),
    namespaces_dropped=Case(
        None,
        "<doc><a/></doc>",
        IDENTITY.replace("<xsl:copy>", '<xsl:copy copy-namespaces="no">'),
        '<doc xmlns:p="urn:p"><a/></doc>',
    ),
    reached_by_next_match=Case(
        None,
        "<doc>[<a>[<a/>]</a>]</doc>",
        IDENTITY + rule("a", "[<xsl:next-match/>]"),
        "<doc><a><a/></a></doc>",
    ),
    namespace_wildcard=Case(
        None,
        '<doc xmlns:f="urn:f"><a/></doc>',
        IDENTITY + rule("f:*|@f:*"),
        '<doc xmlns:f="urn:f"><a f:n="1"><f:b/></a></doc>',
    ),
)
def test_a_whole_copy_cannot_be_told_from_a_made_one(case):
    case.check("3.0")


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


SOLE = Case(apply("doc/a"), "1/2x2/2z", rule("a", value("concat(position(), '/', last(), .)")) + rule("b"))


def test_the_one_possible_rule_is_called_directly():
    assert "apply-templates" not in SOLE.query("1.0")


@table(
    position_and_size=SOLE,
    nothing_selected=Case(apply("doc/c[1]") + apply("doc/@c") + ".", ".", rule("c|@c", "!")),
    sorted=Case(apply("doc/a", '<xsl:sort select="@n"/>'), "1z2x", rule("a", value("concat(position(), .)"))),
    argument_has_the_focus_of_the_caller=Case(
        apply("doc/a", '<xsl:with-param name="p" select="concat(position(), name(*))"/>'),
        "1doc1doc",
        rule("a", '<xsl:param name="p"/>' + value("$p")),
    ),
    default_has_the_focus_of_the_callee=Case(
        apply("doc/a") + apply("doc/a", '<xsl:with-param name="p" select="0"/>'),
        "xz00",
        rule("a", '<xsl:param name="p" select="."/>' + value("$p")),
    ),
    wildcard_of_higher_priority=Case(apply("doc/a"), "**", rule("a", "a") + rule("*", "*", 'priority="1"')),
    element_and_attribute_of_one_name=Case(
        apply("doc/@n | doc/n"), "1e", rule("n", "e"), '<doc n="1"><n/></doc>'
    ),
    one_of_several_instructions=Case(
        apply("doc/processing-instruction()"),
        "!",
        rule("processing-instruction('q')", "!"),
        "<doc><?p?><?q?></doc>",
    ),
)
def test_a_direct_call_is_what_dispatch_would_do(case):
    case.check("1.0")


def test_a_small_rule_is_inlined_with_its_origin():
    query = Case(None, "", rule("text()", "<t/>")).query("1.0")
    assert query.count("declare function") == 1
    assert 'match="text()"' in query


@table(
    position=Case(None, "1/32/33/3", rule("a|b", value("concat(position(), '/', last())"))),
    local_hides_a_global=Case(
        None, "lgl", let("v", "'g'") + rule("a", let("v", "'l'") + value("$v")) + rule("b", value("$v"))
    ),
    locals_named_like_generated_ones=Case(
        None,
        "2x1y1z1",
        rule("a[@n = 2]", "2" + apply("text()"))
        + rule("text()", let("node", "1") + let("nodes", ".") + value("concat($nodes, $node)")),
    ),
    also_called_by_name=Case(
        apply("doc/*") + call("t"), "[x]y[z][xyz]", rule("a", "[" + value(".") + "]", 'name="t"')
    ),
    arguments_are_not_passed_on=Case(
        apply("doc", '<xsl:with-param name="p" select="1"/>'),
        "000",
        rule("*", "<xsl:apply-templates/>")
        + rule("text()", '<xsl:param name="p" select="0"/>' + value("$p")),
    ),
)
def test_an_inlined_rule_keeps_its_meaning(case):
    case.check("1.0")


MANY = "".join(rule(f"e{n}", f"[{n}]") for n in range(40))


def test_a_large_mode_looks_its_rules_up_by_name():
    assert "map:get($local:cases, node-name(" in Case(None, "", MANY).query("1.0")


@pytest.mark.parametrize("dispatch", ["reverse-pattern", "match-node-set"])
@table(
    every_name=Case(
        None,
        "".join(f"[{n}]" for n in range(40)),
        MANY,
        "<doc>" + "".join(f"<e{n}/>" for n in range(40)) + "</doc>",
    ),
    unknown_name=Case(None, "t[1]", MANY, "<doc><e40>t<e1/></e40></doc>"),
    same_local_name_in_a_namespace=Case(
        None, "f[1]t", MANY + rule("f:e1", "f"), '<doc xmlns:g="urn:f"><g:e1/><e1/><g:e2>t</g:e2></doc>'
    ),
    attribute_and_instruction_of_a_listed_name=Case(
        apply("doc/@* | doc/node()"), "v[1]", MANY, '<doc e1="v"><?e1 x?><e1/></doc>'
    ),
    wildcard_with_a_predicate=Case(
        None, "*[1]*", MANY + rule("*[@k]", "*"), '<doc><e1 k=""/><e1/><z k=""/></doc>'
    ),
)
def test_a_lookup_by_name_finds_the_best_rule(case, dispatch):
    case.check("1.0", dispatch=dispatch)


def test_what_is_never_reached_is_left_out():
    unreached = (
        rule("a", "never", 'mode="m"') + named("t", "never") + rule("b", "never") + variable("v", "never")
    )
    assert "never" not in Case(apply("doc/a"), "", rule("a", "!") + unreached).query("1.0")


REACH, HIT = apply("$d/doc/b", "", 'mode="m"'), let("d", "/") + rule("b", "hit", 'mode="m"')


@table(
    global_variable=Case("{$v}", "hit", HIT + variable("v", REACH)),
    default_of_a_parameter=Case(
        call("t"), "hit", HIT + named("t", f'<xsl:param name="p">{REACH}</xsl:param>{{$p}}')
    ),
    attribute_set=Case(
        '<o xsl:use-attribute-sets="s"/>',
        '<o k="hit"/>',
        HIT
        + f'<xsl:attribute-set name="s"><xsl:attribute name="k">{REACH}</xsl:attribute></xsl:attribute-set>',
    ),
    key=Case("{count(key('k', 'hit'))}", "2", HIT + f'<xsl:key name="k" match="a">{REACH}</xsl:key>'),
    function_in_a_pattern=Case(
        apply("doc/a"),
        "!!",
        HIT + rule("a[f:f() = 'hit']", "!") + f'<xsl:function name="f:f">{REACH}</xsl:function>',
    ),
    function_looked_up=Case(
        "{function-lookup(QName('urn:f', substring(name(*), 1, 1)), 0)()}",
        "hit",
        HIT + f'<xsl:function name="f:d" visibility="public">{REACH}</xsl:function>',
    ),
    next_iteration=Case(
        f"""<xsl:iterate select="1, 2"><xsl:param name="p"/>{value("$p")}<xsl:next-iteration>
        <xsl:with-param name="p">{REACH}</xsl:with-param></xsl:next-iteration></xsl:iterate>""",
        "hit",
        HIT,
    ),
    break_=Case(f'<xsl:iterate select="1, 2"><xsl:break>{REACH}</xsl:break></xsl:iterate>', "hit", HIT),
    catch=Case(f"<xsl:try>{{error()}}<xsl:catch>{REACH}</xsl:catch></xsl:try>", "hit", HIT),
    text_below_a_temporary_root=Case(
        variable("t", "t") + apply("$t", "", 'mode="m"'), "hit", rule("text()", "hit", 'mode="m"')
    ),
    current_mode_in_a_named_template=Case(
        apply("doc", "", 'mode="m"'),
        "hit",
        HIT + rule("doc", call("t"), 'mode="m"') + named("t", apply("b", "", 'mode="#current"')),
    ),
)
def test_a_rule_is_kept_however_it_is_reached(case):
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


def test_stored_nodes_keep_their_place_beside_new_ones_on_basex(basex_server):
    source = "<!--first--><a><!--inner-->text<b/></a><!--last-->"
    case = Case(None, source, '<xsl:output omit-xml-declaration="yes"/>' + IDENTITY, source)
    case.check_on_basex(basex_server, "1.0")


RECORDS = '<d><r><a k="2">1</a></r><r><a/><!--c--></r><r><a><?p q?></a></r><r k="4"><a/><c/></r><r/></d>'
OTHER_NAMES = rule("e|f|g|h|@e|@f|@g|@h")


@pytest.mark.parametrize("others", ["", OTHER_NAMES], ids=["few_names", "many_names"])
@table(
    child=Case(None, RECORDS.replace("<c/>", ""), rule("c") + rule("@m"), RECORDS),
    attributes=Case(None, re.sub(' k="."', "", RECORDS), rule("@k") + rule("m"), RECORDS),
    comment=Case(None, RECORDS.replace("<!--c-->", ""), rule("comment()") + rule("m"), RECORDS),
    instruction=Case(
        None, RECORDS.replace("<a><?p q?></a>", "<a/>"), rule("processing-instruction('p')"), RECORDS
    ),
    namesake_in_a_namespace=Case(
        None, '<d><c xmlns="urn:c"/></d>', rule("c") + rule("@m"), '<d><c xmlns="urn:c"/><c/></d>'
    ),
    grandchild=Case(None, "<d><r><s/></r></d>", rule("c") + rule("@m"), "<d><r><s><c/></s></r></d>"),
)
def test_a_record_is_copied_whole_only_if_nothing_in_it_changes(case, others):
    case = case._replace(declarations=IDENTITY + case.declarations + others)
    assert "$node/*/*" in case.query("1.0")
    case.check("1.0")
