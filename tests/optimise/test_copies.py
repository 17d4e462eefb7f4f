"""What no rule changes is copied whole, which nothing can tell."""

import re

import pytest
from lxml import etree

from tests.codegen.cases import IDENTITY, Case, apply, call, named, rule, table, value, variable
from tests.running import run_on_basex, sheet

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


SPACED = "<d><a> </a><b> </b><r><a> </a></r></d>"


@pytest.mark.parametrize("stripped", ["a", "a w x y z"])
def test_a_leaf_that_loses_its_whitespace_is_not_copied_whole(stripped):
    rules = f'<xsl:strip-space elements="{stripped}"/>' + IDENTITY + rule("c") + rule("@m")
    Case(None, "<d><a/><b> </b><r><a/></r></d>", rules, SPACED).check("1.0")


def test_nodes_that_a_repair_has_built_are_serialized_where_they_stand(basex_server):
    raw = '<xsl:text disable-output-escaping="yes">&lt;br></xsl:text>'
    case = Case(f'<xsl:copy-of select="//a[1]/@n"/>x{raw}<o/>y', "x<br><o/>y", peer=None)
    assert "document {" not in case.query("1.0")
    case.check("1.0")
    case.check_on_basex(basex_server, "1.0")


ATTRIBUTES = '<xsl:copy-of select="@*"/>'
LEAVES = '<d k="1"><a>x</a><a n="2">y<!--c-->z</a><a><b m="3">u</b>v<c/></a><a/></d>'


def passing_on(content, expected, others="", match="*"):
    return Case(None, expected, rule(match, COPY.format(content)) + others, LEAVES)


@pytest.mark.parametrize("version", ["1.0", "3.0"])
@table(
    attributes_copied=passing_on(ATTRIBUTES + apply("node()"), LEAVES.replace("<!--c-->", "")),
    rules_do_not_see_copied_attributes=passing_on(
        ATTRIBUTES + apply("node()"), LEAVES.replace("<c/>", ""), rule("c") + rule("@m|@k"), "node()"
    ),
    children_copied=passing_on(
        apply("@*") + '<xsl:copy-of select="node()"/>',
        '<d><a>x</a><a n="2">y<!--c-->z</a><a><b m="3">u</b>v<c/></a><a/></d>',
        rule("@*") + rule("text()") + rule("c"),
    ),
    value=passing_on(value("."), "<a>x</a><a>yz</a><a>uv</a><a/>", match="a"),
    attributes_and_value=passing_on(
        ATTRIBUTES + value("."), '<a>x</a><a n="2">yz</a><a>uv</a><a/>', rule("text()"), "a"
    ),
    text_copied=passing_on('<xsl:copy-of select="text()"/>', "<a>x</a><a>yz</a><a>v</a><a/>", match="a"),
)
def test_content_that_is_copied_or_read_is_passed_on_too(case, version, basex_server):
    assert "skip_unchanged_subtrees" in case.without_each_optimisation(version)
    case.check(version)
    case.check_on_basex(basex_server, version)


def test_a_value_that_is_not_escaped_is_no_copy():
    raw = '<xsl:value-of select="." disable-output-escaping="yes"/>'
    Case(None, "<a><b/></a>", rule("a", COPY.format(raw)), "<a>&lt;b/></a>").check("1.0")


def test_a_mode_that_copies_attributes_and_goes_on_is_left_out():
    case = Case(apply("d"), LEAVES, rule("node()|@*", COPY.format(ATTRIBUTES + apply("node()"))), LEAVES)
    assert "apply-templates" not in case.query("1.0")
    case.check("1.0")


BUILT_IN = '<xsl:mode on-no-match="shallow-copy"/>'


@table(
    element=Case(None, MIXED.replace('<b><c m="3">y</c></b>', "<b/>"), rule("c"), MIXED),
    attribute=Case(None, MIXED.replace(' m="3"', ""), rule("@m"), MIXED),
    comment=Case(None, MIXED.replace("<!--c-->", ""), rule("comment()"), MIXED),
    failed_predicate=Case(None, MIXED.replace("<?p q?>", ""), rule("a[@z]|processing-instruction()"), MIXED),
    after_next_match=Case(
        None, "<doc>[<a>[<a/>]</a>]</doc>", rule("a", "[<xsl:next-match/>]"), "<doc><a><a/></a></doc>"
    ),
    stripped=Case(None, "<d><a/><b> </b><r><a/></r></d>", '<xsl:strip-space elements="a"/>', SPACED),
    namespaces=Case(None, '<d xmlns:p="urn:p"><a/></d>', rule("c"), '<d xmlns:p="urn:p"><a/><c/></d>'),
    below_a_rule_that_keeps_attributes=Case(
        None,
        '<d><a m="1"><b/></a></d>',
        rule("a", COPY.format(ATTRIBUTES + apply("node()"))) + rule("@m"),
        '<d m="0"><a m="1"><b m="2"/></a></d>',
    ),
)
def test_the_built_in_copy_skips_only_what_no_rule_changes(case, basex_server):
    case = case._replace(declarations=BUILT_IN + case.declarations)
    assert "skip_shallow_copies" in case.without_each_optimisation("3.0")
    case.check("3.0")
    case.check_on_basex(basex_server, "3.0")


def test_a_rule_of_several_modes_minds_the_changes_of_each():
    current = apply("@*|node()", "", 'mode="#current"')
    rules = rule("@*|node()", COPY.format(current), 'mode="p q"')
    rules += rule("c", "", 'mode="p"') + rule("@m", "", 'mode="q"')
    body = apply("doc/b", "", 'mode="p"') + apply("doc/b", "", 'mode="q"')
    case = Case(body, "<b/><b><c>y</c></b>", rules, MIXED)
    assert "skip_unchanged_subtrees" in case.without_each_optimisation("2.0")
    case.check("2.0")


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("content", [apply("@*|node()"), ATTRIBUTES + apply("node()")])
def test_an_identity_rule_may_match_the_root_too(content, version):
    rules = rule("/|@*|node()", COPY.format(content)) + rule("c") + rule("comment()")
    case = Case(None, "<d><a k='1'/></d>".replace("'", '"'), rules, "<!--c--><d><a k='1'/><c/></d>")
    assert "skip_unchanged_subtrees" in case.without_each_optimisation(version)
    assert "rt:children" not in case.query(version)
    case.check(version)


@pytest.mark.parametrize("others", [rule("comment()"), rule("c") + rule("@m")])
def test_a_child_with_a_prefix_inherits_the_default_namespace_that_it_had_undeclared(others):
    start = '<s:a xmlns="urn:d" xmlns:s="urn:s">'
    Case(None, f"{start}<s:b/></s:a>", IDENTITY + others, f'{start}<s:b xmlns=""/></s:a>').check("2.0")


def test_such_a_child_inherits_on_basex_where_the_rule_copies_attributes(basex_server):
    start = '<s:a xmlns="urn:d" xmlns:s="urn:s">'
    identity = rule("*", COPY.format(ATTRIBUTES + apply("node()")))
    found = run_on_basex(basex_server, sheet(identity, "2.0"), f'{start}<s:b xmlns=""/></s:a>')
    assert etree.fromstring(found)[0].nsmap[None] == "urn:d"
