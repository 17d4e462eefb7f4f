"""Nodes come out as XSLT makes them, also where XQuery's constructors have other rules."""

from tests.codegen.cases import Case, apply, call, each, named, rule, table, value, variable
from tests.running import root_template, run


def attribute(name, text, more=""):
    return f'<xsl:attribute name="{name}" {more}>{text}</xsl:attribute>'


def copy_of(select, more=""):
    return f'<xsl:copy-of select="{select}" {more}/>'


SETS = f"""<xsl:attribute-set name="base">{attribute("k", "base")}</xsl:attribute-set>
    <xsl:attribute-set name="s" use-attribute-sets="base">
    {attribute("k", value("name(*)"))}</xsl:attribute-set>"""
NESTED = '<doc n="outer"><a n="inner"/></doc>'


@table(
    last_of_a_name_wins=Case(f'<o k="1">{attribute("k", 2)}{attribute("k", 3)}</o>', '<o k="3"/>'),
    set_overrides_the_set_it_uses=Case('<o xsl:use-attribute-sets="s"/>', '<o k="doc"/>', SETS),
    literal_overrides_a_set=Case('<o xsl:use-attribute-sets="s" k="own"/>', '<o k="own"/>', SETS),
    copied_over_a_literal=Case(f'<o n="0">{copy_of("doc/b/@*")}</o>', '<o n="10"/>'),
    copied_from_several_elements=Case(f"<o>{copy_of('//@n')}</o>", '<o n="1"/>'),
    copied_from_parent_and_self=Case(
        each("doc/a", f"<o>{copy_of('../@* | @*')}</o>"), '<o n="inner"/>;', source=NESTED
    ),
    made_in_a_loop=Case(
        f'<o><xsl:for-each select="doc/a">{attribute("k", value("."))}</xsl:for-each></o>', '<o k="z"/>'
    ),
    made_by_a_called_template=Case(f'<o k="1">{call("t")}</o>', '<o k="2"/>', named("t", attribute("k", 2))),
    made_by_a_rule=Case(f"<o>{apply('doc/a')}</o>", '<o k="2"/>', rule("a", attribute("k", 2))),
    after_a_child_is_ignored=Case(f"<o><i/>{attribute('k', 1)}</o>", "<o><i/></o>", peer=None),
    after_a_sibling_is_ignored=Case(
        each("doc/b", f"<o>{copy_of('../a | @*')}</o>"), '<o><a n="2">x</a><a n="1">z</a></o>;', peer=None
    ),
    after_empty_text=Case(f"<o>{value('none')}{attribute('k', 1)}</o>", '<o k="1"/>'),
    on_the_root_is_ignored=Case(attribute("k", 1) + "<o/>", "<o/>", peer=None),
    braces_and_white_space=Case(
        "<o k=\"{{{1 + 1}}}&#10;&quot;{'}'}\"/>", '<o k="{2}&#xA;&#34;}"/>', peer="saxon"
    ),
    first_node_in_a_value_template=Case('<o k="{doc/*}{//@n}"/>', '<o k="x2"/>'),
    computed_name=Case(f"<o>{attribute('{name(*)}', 1)}</o>", '<o doc="1"/>'),
)
def test_attributes(case):
    case.check("1.0")


URI = value("namespace-uri()")


def names_in(content):
    """The namespace of each element and attribute made, whatever prefixes were chosen."""
    return variable("t", content) + each("exsl:node-set($t)//* | exsl:node-set($t)//@*", URI)


@table(
    default_does_not_reach_paths=Case(f'<o xmlns="urn:d">{value("doc/b")}</o>', '<o xmlns="urn:d">y</o>'),
    default_does_not_reach_copies=Case(
        f'<o xmlns="urn:d">{copy_of("doc/b")}</o>',
        '<o xmlns="urn:d"><b xmlns="" n="10">y</b></o>',
        peer="saxon",
    ),
    default_does_not_reach_callees=Case(
        names_in(f'<o xmlns="urn:d">{call("t")}</o>'), "urn:d;;", named("t", "<i/>")
    ),
    default_applies_to_computed_elements_only=Case(
        names_in(f'<xsl:element name="{{name(*)}}" xmlns="urn:d">{attribute("k", 1)}</xsl:element>'),
        "urn:d;;",
    ),
    attribute_needs_a_prefix=Case(
        names_in(f"""<o>{attribute("k", 1, 'namespace="urn:k"')}</o>"""), ";urn:k;"
    ),
    prefix_taken_by_the_element=Case(
        names_in(f"""<p:o xmlns:p="urn:p">{attribute("p:k", 1, 'namespace="urn:k"')}</p:o>"""), "urn:p;urn:k;"
    ),
    prefixes_that_xquery_knows=Case(
        f'<fn:o xmlns:fn="urn:1"><local:i xmlns:local="urn:2"><rt:i xmlns:rt="urn:3">{call("t")}'
        f"{value('1 div 2')}</rt:i></local:i></fn:o>",
        '<fn:o xmlns:fn="urn:1"><local:i xmlns:local="urn:2"><rt:i xmlns:rt="urn:3">'
        "t0.5</rt:i></local:i></fn:o>",
        named("t", "t"),
    ),
    unused_is_copied=Case('<o xmlns:p="urn:p"/>', '<o xmlns:p="urn:p"/>'),
    excluded=Case('<o xmlns:p="urn:p" xsl:exclude-result-prefixes="p"/>', "<o/>", peer="saxon"),
    excluded_but_needed=Case(
        '<p:o xmlns:p="urn:p" xsl:exclude-result-prefixes="p"/>', '<p:o xmlns:p="urn:p"/>'
    ),
    copy_keeps_them=Case(
        None, '<d xmlns:p="urn:p"/>', rule("*", "<xsl:copy/>"), '<d xmlns:p="urn:p" k="1"><e/></d>'
    ),
    alias=Case(
        names_in('<p:o xmlns:p="urn:p" p:k="1"/>'),
        "urn:q;urn:q;",
        '<xsl:namespace-alias xmlns:p="urn:p" xmlns:q="urn:q" stylesheet-prefix="p" result-prefix="q"/>',
        peer=None,
    ),
)
def test_namespaces(case):
    case.check("1.0")


@table(
    values_gain_no_spaces=Case(f"<o>{value('1')}{value('2')}{copy_of('3')}{copy_of('4')}</o>", "<o>1234</o>"),
    white_space_only_text=Case("<o><xsl:text> </xsl:text><i/> </o>", "<o> <i/></o>"),
    preserved_in_the_stylesheet=Case(
        '<o xml:space="preserve"> <i/></o>', '<o xml:space="preserve"> <i/></o>'
    ),
    markup_of_xquery=Case(
        "<o>{$a} (: &amp; :) &lt;&#13;</o>", "<o>{$a} (: &amp; :) &lt;&#xD;</o>", peer="saxon"
    ),
    line_ends_of_unicode=Case(value("string-length('&#x85;&#x2028;&#13;&#10;')"), "4"),
    comment_with_hyphens=Case("<xsl:comment>a--b-</xsl:comment>", "<!--a- -b- -->", peer="saxon"),
    instruction_with_its_end=Case(
        '<xsl:processing-instruction name="p">a?>b</xsl:processing-instruction>', "<?p a? >b?>", peer="saxon"
    ),
    copy_of_the_root=Case("<xsl:copy><o/></xsl:copy>", "<o/>"),
    stripping=Case(
        each("//*", value("count(text())")),
        "0;1;1;0;",
        '<xsl:strip-space elements="*"/><xsl:preserve-space elements="a"/>',
        '<doc> <a> </a><b xml:space="preserve"> <c xml:space="default"> </c></b></doc>',
        peer="saxon",
    ),
    fallback=Case(
        '<o xsl:version="9.0"><xsl:novel><xsl:fallback>old</xsl:fallback></xsl:novel></o>', "<o>old</o>"
    ),
)
def test_text_and_other_nodes(case):
    case.check("1.0")


@table(
    adjacent_values=Case('<o><xsl:sequence select="1, 2"/><xsl:sequence select="3"/>t</o>', "<o>1 2 3t</o>"),
    empty_text_parts_values=Case(
        f'<o><xsl:sequence select="1"/>{value("()")}<xsl:sequence select="2"/></o>', "<o>12</o>"
    ),
    values_across_templates=Case(
        f"<o>{call('t') * 2}</o>", "<o>1 1</o>", named("t", '<xsl:sequence select="1"/>')
    ),
    separator=Case('<xsl:value-of select="doc/*" separator="-"/>', "x-y-z"),
    adjacent_text_takes_no_separator=Case('<xsl:value-of select="//text()" separator="-"/>', "xyz"),
    attribute_from_select=Case(
        '<o j="{1 to 2}"><xsl:attribute name="k" select="//a"/></o>', '<o j="1 2" k="x z"/>'
    ),
    attribute_from_content=Case(
        f"""<o>{attribute("k", '<xsl:sequence select="1, 2"/>')}</o>""", '<o k="12"/>'
    ),
    document=Case(
        variable("v", "<xsl:document><i/></xsl:document>", 'as="node()"')
        + value("$v instance of document-node()"),
        "true",
    ),
    namespace=Case('<o><xsl:namespace name="p" select="\'urn:p\'"/></o>', '<o xmlns:p="urn:p"/>'),
    copy_without_namespaces=Case(
        copy_of("*", 'copy-namespaces="no"'), "<d><e/></d>", source='<d xmlns:p="urn:p"><e/></d>'
    ),
    sequence_keeps_identity_and_copy_does_not=Case(
        variable("v", '<xsl:sequence select="doc"/>' + copy_of("doc"), 'as="node()*"')
        + value("for $n in $v return $n is doc"),
        "true false",
    ),
    attributes_of_parent_and_self=Case(
        each("doc/a", f"<o>{copy_of('@* | ../@*')}</o>"), '<o n="inner"/>;', source=NESTED
    ),
)
def test_sequences_as_content(case):
    case.check("2.0")


LOWER_TO_UPPER = "translate(name(), 'abp', 'ABq')"
PREFIXED = '<doc xmlns:p="urn:source"><a/><p:b p:a="1"/></doc>'


def renamed(name, attributes="", select="doc/*", instruction="element"):
    return (
        f'<xsl:for-each select="{select}"><xsl:{instruction} name="{{{name}}}" {attributes}/></xsl:for-each>'
    )


@table(
    local_name=Case(renamed("local-name()"), "<a/><b/>", source=PREFIXED),
    default_namespace=Case(
        renamed("local-name(.)", 'xmlns="urn:d"'), '<a xmlns="urn:d"/><b xmlns="urn:d"/>', source=PREFIXED
    ),
    given_namespace=Case(
        renamed("local-name()", 'namespace="urn:n"'), '<a xmlns="urn:n"/><b xmlns="urn:n"/>', source=PREFIXED
    ),
    prefix_is_the_stylesheets=Case(
        renamed("name()", 'xmlns:p="urn:own"'), '<a/><p:b xmlns:p="urn:own"/>', source=PREFIXED
    ),
    changed_case=Case(
        renamed(LOWER_TO_UPPER, 'xmlns:q="urn:q"'), '<A/><q:B xmlns:q="urn:q"/>', source=PREFIXED
    ),
    attribute=Case(
        f"<r>{renamed('local-name()', '', '//@*', 'attribute')}</r>", '<r a=""/>', source=PREFIXED
    ),
)
def test_a_name_made_from_a_name_needs_no_check(case):
    assert "rt:name" not in case.query("1.0")
    case.check("1.0")


@table(
    letter_to_digit=Case(renamed("translate(name(), 'a', '1')"), "XTDE0820"),
    letter_removed=Case(renamed("translate(name(), 'a', '')"), "XTDE0820"),
    node_without_a_name=Case(renamed("local-name()", select="//text()"), "XTDE0820"),
    undeclared_prefix=Case(renamed("name()"), "XTDE0830", source=PREFIXED),
)
def test_a_name_made_from_a_name_can_still_be_wrong(case):
    case.check_failure("2.0")


def test_html_does_not_declare_an_inherited_prefix_again():
    inner = '<xsl:element name="div"><xsl:element name="a"><span/></xsl:element></xsl:element>'
    declarations = '<xsl:output method="html" indent="no"/>' + named("t", inner)
    stylesheet = root_template(f"<html>{call('t')}</html>", declarations, attributes='xmlns:fo="urn:fo"')
    assert run(stylesheet) == '<html xmlns:fo="urn:fo"><div><a><span></span></a></div></html>'
