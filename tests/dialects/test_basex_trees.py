"""Parsing, comparing and namespaces on BaseX."""

import pytest
from lxml import etree

import xslt2xq
from tests.codegen.cases import IDENTITY, Case, apply, call, let, named, rule, table, value, variable
from tests.running import run_on_basex, run_saxon_xslt
from xslt2xq.engines.basex.client import Refusal

INCLUDE = "<a><include xmlns=&quot;http://www.w3.org/2001/XInclude&quot; href=&quot;none.xml&quot;/></a>"
PREFIXED = '<p:a xmlns="urn:d" xmlns:p="urn:p" k="1"><p:b>x</p:b></p:a>'


@table(
    no_xinclude=Case(value(f"parse-xml('{INCLUDE}')/a/*/local-name()"), "include"),
    text_beside_a_comment=Case(
        value("deep-equal(parse-xml('<a>x<!---->y</a>'), parse-xml('<a>xy</a>'))"), "false"
    ),
    equal_trees=Case(value("deep-equal(doc, parse-xml(serialize(doc))/*)"), "true"),
    loop_to_a_negative_number=Case(value("count(for $i in 1 to count(doc/none) - 1 return doc)"), "0"),
    function_item=Case(value("round#2(1.005e0, 2)"), "1"),
    no_default_namespace_inherited=Case(
        '<a xmlns="urn:d" xsl:inherit-namespaces="no"><xsl:element name="p:b" namespace="urn:p"/></a>',
        '<a xmlns="urn:d"><p:b xmlns:p="urn:p" xmlns=""/></a>',
        peer=None,
    ),
)
def test_trees(case, basex_server):
    case.check_on_basex(basex_server, "3.0")


@pytest.mark.parametrize("stripping", ["", '<xsl:strip-space elements="*"/>'])
def test_a_prefixed_child_under_a_default_namespace_is_copied(stripping, basex_server):
    case = Case(
        None,
        "",
        stripping + IDENTITY + rule("text()", "y", 'priority="1"'),
        PREFIXED.replace("><p:b", "> <p:b"),
    )
    found = run_on_basex(basex_server, case.stylesheet("1.0"), case.source)
    assert etree.fromstring(found)[0].nsmap == {None: "urn:d", "p": "urn:p"}


def test_an_end_that_basex_would_misplace_is_an_error(basex_server):
    Case(value("matches(doc/b, 'y$')"), "true").check_on_basex(basex_server, "3.0")
    with pytest.raises(Refusal, match="cannot match"):
        Case(value("matches(doc/b || '&#x2028;', 'y$')"), "").check_on_basex(basex_server, "3.0")


BOUND = '<d xmlns:p="urn:p"> <a k="1"><b/></a> <a k="1"/></d>'
COPY = '<o><a xmlns:p="urn:p" k="1"><b/></a></o>'
SELECTED = '<xsl:sequence select="//a[b]"/>'
TREE = variable("v", "<t><u/></t>")


def bound(body, expected, declarations=""):
    return Case(body, expected, declarations, BOUND)


@table(
    sequence=bound(f"<o>{SELECTED}</o>", COPY),
    deep_copy=bound(f"<o>{apply('//a[b]')}</o>", COPY, '<xsl:mode on-no-match="deep-copy"/>'),
    selecting_function=bound(
        '<o><xsl:copy-of select="f:first(//a)"/></o>',
        COPY,
        '<xsl:function name="f:first" as="element()"><xsl:param name="all"/>'
        '<xsl:sequence select="$all[1]"/></xsl:function>',
    ),
    stripped_in_the_walk=bound("<o>{count(d/node())}</o>", "<o>2</o>", '<xsl:strip-space elements="*"/>'),
)
def test_constructors_share_nodes_where_trees_are_only_written(case, basex_server):
    assert "db:copynode" in case.query("3.0", target="basex")
    case.check_on_basex(basex_server, "3.0")


@table(
    variable=bound(TREE + '<o><xsl:copy-of select="$v/t"/></o>{name($v//u/../..)}', "<o><t><u/></t></o>"),
    typed_template=bound(f"<o>{call('t')}</o>", COPY, named("t", SELECTED, 'as="element()"')),
    array=bound('<o><xsl:sequence select="[//a[b]]"/></o>', COPY),
    comment=bound(
        variable("v", "<xsl:comment>c</xsl:comment>", 'as="comment()"')
        + '<o><xsl:sequence select="$v"/></o>{count($v/..)}',
        "<o><!--c--></o>0",
    ),
    tried=bound('<o><xsl:try select="//a[b]"><xsl:catch/></xsl:try></o>', COPY),
    caught=bound('<o><xsl:try select="error()"><xsl:catch select="//a[b]"/></xsl:try></o>', COPY),
    on_empty=bound('<o><xsl:on-empty select="//a[b]"/></o>', COPY),
    broken_off=bound('<o><xsl:iterate select="//a"><xsl:break select="."/></xsl:iterate></o>', COPY),
    completed=bound(
        '<o><xsl:iterate select="1"><xsl:on-completion select="$a"/></xsl:iterate></o>',
        COPY,
        let("a", "//a[b]"),
    ),
    parsed=bound(
        let("v", "parse-xml('&lt;t/>')") + '<o><xsl:copy-of select="$v"/></o>{name($v/t/..)}', "<o><t/></o>"
    ),
    stripped_copy=bound("<o>[{d}]</o>", "<o>[]</o>", '<xsl:strip-space elements="*"/>'),
)
def test_constructors_copy_nodes_that_can_be_looked_at_again(case, basex_server):
    assert "db:copynode" not in case.query("3.0", target="basex")
    case.check_on_basex(basex_server, "3.0")


def test_a_key_lists_each_node_once_and_in_order(basex_server):
    key = '<xsl:key name="k" match="a" use="@k, @k"/>'
    bound("{key('k', '1') ! count(*)}", "1 0", key).check_on_basex(basex_server, "3.0")


@table(
    element=bound('<xsl:if test="d/a/descendant-or-self::*[b]">yes</xsl:if>', "yes"),
    node=bound('<xsl:if test="d/a/descendant-or-self::node()[b]">yes</xsl:if>', "yes"),
    attribute=bound('<xsl:if test="d/a/descendant-or-self::node()[@k]">yes</xsl:if>', "yes"),
    path=bound('<xsl:if test="d/descendant-or-self::*[a/b][true()]">yes</xsl:if>', "yes"),
)
def test_a_test_on_a_subtree_takes_in_its_top(case, basex_server):
    case.check_on_basex(basex_server, "3.0")


@pytest.mark.parametrize("stripping", ["", '<xsl:strip-space elements="*"/>'], ids=["stored", "stripped"])
@pytest.mark.parametrize(
    "source",
    [
        '<d xmlns="urn:d" xmlns:p="urn:p" k=">"> <w><p:a k="1"><b m="2"/></p:a><b/><xml:c/></w></d>',
        '<p:d xmlns:p="urn:p" xmlns:u="urn:u"> <w><p:a m="1"/><b k="2"/></w></p:d>',
        '<d xmlns:p="urn:p"><w><a xmlns:p="urn:other" m="1"/><b xmlns:p="urn:other"/><b/></w></d>',
        '<d xmlns="urn:d" xmlns:p="urn:p"><w><p:a xmlns="" m="1"/><p:a/></w></d>',
        '<d><w><a xmlns:p="urn:p" m="1"/><b/></w></d>',
    ],
    ids=["default", "prefixed", "bound_anew", "undeclared", "only_below"],
)
def test_copies_have_their_bindings_without_their_ancestors(source, stripping, basex_server):
    rules = rule("/*", f"<o>{apply('*/*')}</o>") + IDENTITY + rule("@m") + rule("none")
    stylesheet = Case(None, "", stripping + rules).stylesheet("1.0")
    assert "rt:common-namespaces" in xslt2xq.compile_string(stylesheet, target="basex").text
    found, expected = run_on_basex(basex_server, stylesheet, source), run_saxon_xslt(stylesheet, source)
    assert _described(found) == _described(expected)


def _described(markup):
    elements = etree.fromstring(markup).iter()
    return [(one.tag, one.keys(), {key: uri for key, uri in one.nsmap.items() if uri}) for one in elements]
