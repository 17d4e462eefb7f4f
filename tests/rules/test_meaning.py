"""What each rule does: as a query for each engine, and as XSLT."""

# ruff: noqa: E501

import pytest

from tests.rules.running import by_query, by_xslt, compiled, stylesheet, tree
from tests.running import run_on_basex

XSL = "http://www.w3.org/1999/XSL/Transform"
UNTOUCHED = (
    '<?p a?><!--b--><html xmlns:u="urn:u" u:k="&#10;"> <br/>\n<u:b xmlns="urn:d"><!--c--><?q?><c xmlns=""/></u:b>'
    "&lt;&#13;</html><!--z-->"
)

# The rules, a source and the result.
CASES = {
    "no rules": ("# nothing\n\n", UNTOUCHED, UNTOUCHED),
    "what no rule touches": (
        "delete x\nrename y to x\nrepeat\nrewrite <html/> to <x/>\nend\nunwrap x",
        UNTOUCHED,
        UNTOUCHED,
    ),
    "delete each kind": (
        "delete comment() | processing-instruction(p) | b/text() | @*[. = 1]",
        '<a k="1" j="2"><!--c--><?p?><?q?><b>x<c>y</c></b></a>',
        '<a j="2"><?q?><b><c>y</c></b></a>',
    ),
    "a rule sees its whole input": ("delete b[1]", "<a><b>1</b><b>2</b></a>", "<a><b>2</b></a>"),
    "text joins between rules": (
        'delete b\nreplace "xy" with "z" in a',
        "<a>x<b/>y</a>",
        "<a>z</a>",
    ),
    "rename keeps bindings": (
        "rename b to c",
        '<a><b xmlns:u="urn:u" k="u:v"><b/></b></a>',
        '<a><c xmlns:u="urn:u" k="u:v"><c/></c></a>',
    ),
    "rename out of a namespace": (
        'namespace n = "urn:n"\nrename n:b to c',
        '<a xmlns="urn:n"><b><d/></b></a>',
        '<a xmlns="urn:n"><c xmlns=""><d xmlns="urn:n"/></c></a>',
    ),
    "rename into a prefix that is taken": (
        'namespace n = "urn:n"\nrename b to n:c\nrename @k to n:k',
        '<a k="1"><b xmlns:n="urn:other"/></a>',
        '<a xmlns:n="urn:n" n:k="1"><n:c/></a>',
    ),
    "rename displaces an attribute": (
        "rename a/@k to @j",
        '<r><a k="1" j="2"/><a j="2" k="1"/><a j="2"/><b k="1" j="2"/></r>',
        '<r><a j="1"/><a j="1"/><a j="2"/><b k="1" j="2"/></r>',
    ),
    "rename displaces under any selector": (
        "rename @k[. = 1] | b | processing-instruction() to j",
        '<r><a k="1" j="2"/><b k="0" j="2"/><?p x?></r>',
        '<r><a j="1"/><j k="0" j="2"/><?j x?></r>',
    ),
    "rename to a computed name": (
        "rename * | @* to {lower-case(name())}",
        '<A K="1"><B/></A>',
        '<a k="1"><b/></a>',
    ),
    "a default namespace": (
        'namespace = "urn:n"\nrename b | @k to c\ninsert <e/> into c\nrewrite <d/> to <f/>',
        '<a xmlns="urn:n" k="1"><b/><d/></a>',
        '<a xmlns="urn:n" c="1"><c><e/></c><f/></a>',
    ),
    "unwrap": (
        "unwrap a/node()",
        '<a>x<b k="1" xmlns:u="urn:u">y<c/></b><!--z--></a>',
        '<a>xy<c xmlns:u="urn:u"/><!--z--></a>',
    ),
    "wrap nested nodes and text": (
        "wrap b | a/b | c/text() in <w><h>{name()}</h></w>",
        "<a><b><b/></b><c>x</c></a>",
        "<a><w><h>b</h><b><w><h>b</h><b/></w></b></w><c><w><h/>x</w></c></a>",
    ),
    "wrap the document": ("wrap / in <all/>", "<!--c--><a/>", "<all><!--c--><a/></all>"),
    "set": (
        """set @k = "{@k}+{{{count(*)}}} & <{"x", 'y'}> ""q"" # no comment" on a\nset @xml:lang = '' on b""",
        '<a k="1"><b/></a>',
        '<a k="1+{1} &amp; &lt;x y> &quot;q&quot; # no comment"><b xml:lang=""/></a>',
    ),
    "text nodes are separate values": (
        'set @k = "{text()}" on a\ninsert <c j="{text()}"/> into a',
        "<a>x<b/>y</a>",
        '<a k="x y">x<b/>y<c j="x y"/></a>',
    ),
    "insert in order": (
        "\n".join(
            f"insert <{name}{n}/> {place} b"
            for n in (1, 2)
            for name, place in zip("pqrs", ("before", "first into", "into", "after"), strict=True)
        ),
        "<a><b>x</b></a>",
        "<a><p1/><p2/><b><q2/><q1/>x<r1/><r2/></b><s2/><s1/></a>",
    ),
    "what is inserted is not matched": ("insert <b/> after b", "<a><b/></a>", "<a><b/><b/></a>"),
    "insert other content": (
        'insert <!-- c --> <?p d?> "{name()}!" {1, 2} before b\ninsert <?q?> first into /',
        "<a><b/></a>",
        "<?q?><a><!-- c --><?p d?>b!1 2<b/></a>",
    ),
    "insert an attribute": ("insert {../@k} into b", '<a k="1"><b>x</b></a>', '<a k="1"><b k="1">x</b></a>'),
    "content as in XQuery": (
        "insert <c>{@k, b} {1}{2, 3}{(4, b)[1]}{(5, b)[1]}</c> into a",
        '<a k="1"><b>x</b></a>',
        '<a k="1"><b>x</b><c k="1"><b>x</b>12 345</c></a>',
    ),
    "references and layout in tags": (
        'insert <c k="a\n&#10;&lt;{{}}" xml:space="preserve">\n <d>&#32;</d> <e> #{{x}} <![CDATA[<{]]></e>{}\n</c> into a',
        "<a/>",
        '<a><c k="a &#10;&lt;{}" xml:space="preserve"><d> </d><e> #{x} &lt;{</e></c></a>',
    ),
    "a tag gets only its own bindings": (
        'namespace n = "urn:n"\nnamespace m = "urn:m"\n'
        'insert <c xmlns:m="urn:m" xmlns:o="urn:o">{xs:integer("1"), count(o:x)}</c><d xmlns="urn:d"><e/></d> into a',
        "<a/>",
        '<a><c xmlns:m="urn:m" xmlns:o="urn:o">1 0</c><d xmlns="urn:d"><e/></d></a>',
    ),
    "tags of XSLT are data": (
        f'namespace xsl = "{XSL}"\ninsert <xsl:if test="{{{{1}}}}"><b xsl:version="1"/></xsl:if> into xsl:template',
        f'<xsl:template xmlns:xsl="{XSL}"/>',
        f'<xsl:template xmlns:xsl="{XSL}"><xsl:if test="{{1}}"><b xsl:version="1"/></xsl:if></xsl:template>',
    ),
    "any prefix may be bound": (
        'namespace xsl = "urn:n"\nnamespace xs = "urn:s"\ninsert <xsl:if xs:k="1"/> into a',
        "<a/>",
        '<a><xsl:if xmlns:xsl="urn:n" xmlns:xs="urn:s" xs:k="1"/></a>',
    ),
    "replace in each kind": (
        'replace "x(\\d{2})" with "\\$$1" in @* | b | comment() | processing-instruction()',
        '<a xmlns:u="urn:u" u:k="x12">x12<b>x123<c>x12</c></b><!--x12--><?p x12?></a>',
        '<a xmlns:u="urn:u" u:k="$12">x12<b>$123<c>x12</c></b><!--$12--><?p $12?></a>',
    ),
    "replace with braces": (
        'replace "x{{2}}" with "{{{@k}}}" in b\nreplace \'"\' with "" in text()',
        '<a><b k="$1\\">xx<b k="2">xx</b></b><c>"</c></a>',
        '<a><b k="$1\\">{$1\\}<b k="2">{2}</b></b><c/></a>',
    ),
    "no word is reserved": (
        'namespace end = "urn:e"\nrename to to in\nwrap in in <to/>\nset @on = "1" on on\ndelete delete | end\n'
        'insert <first/> into into\nrename first/to | where to to\nreplace "x" with "y" in with\n'
        "rewrite <repeat>{$to}</repeat> where to or $to = 1 to 3 to <end:where>{$to}</end:where>",
        "<r><to/><on/><delete/><end/><into/><where/><with>x</with><repeat>2</repeat></r>",
        '<r><to><in/></to><on on="1"/><into><first/></into><to/><with>y</with>'
        '<end:where xmlns:end="urn:e">2</end:where></r>',
    ),
    "lines and comments": (
        "\ufeff# it's a comment\r\n\trename b # to x\r\n\r\n  # more\r\n  to c\r\ndelete (d # (\r\n | e[@k = '#'])#f\r"
        'set @k = "{for-each(1, string#1) (: } :)}" on c',
        '<a><b/><d/><e k="#"/><f/></a>',
        '<a><c k="1"/><f/></a>',
    ),
    "children before their parent": (
        "rewrite <p><n>{$a}</n><n>{$b}</n></p> to <n>{$a + $b}</n>",
        "<p><p><n>1</n><n>2</n></p><p><n>3</n><n>4</n></p></p>",
        "<n>10</n>",
    ),
    "once in a round": ("rewrite <a>{$x*}</a> to <a><a/>{$x}</a>", "<a><a/></a>", "<a><a/><a><a/></a></a>"),
    "all children count, but no whitespace": (
        "rewrite <b>\n {$_}\n</b> to <hit/>",
        '<a><b k="1"> <c/> </b><b>x</b><b><!--c--></b><b> </b><b><c/><!--c--></b></a>',
        "<a><hit/><hit/><hit/><b> </b><b><c/><!--c--></b></a>",
    ),
    "fixed parts of a term": (
        'rewrite <b k="1" j="{$_}">x<!--c--><c/></b> to {}',
        '<a><b k="1" j="">x<!--c--><c k="2"> </c></b><b k="1">x<!--c--><c/></b><b k="1" j="">x <!--c--><c/></b></a>',
        '<a><b k="1">x<!--c--><c/></b><b k="1" j="">x <!--c--><c/></b></a>',
    ),
    "an attribute's value": (
        'rewrite <b k="{$v}"><c k="{$v}">{$v}</c></b> where $v > 9 to {$v}',
        '<a><b k="10"><c k="10">10</c></b><b k="11"><c k="11">11</c></b><b k="12"><c k="13">12</c></b></a>',
        '<a>1011<b k="12"><c k="13">12</c></b></a>',
    ),
    "shortest run first": (
        "rewrite <a>{$p*}<s/>{$q*}<s/>{$r*}</a> to <a><p>{$p}</p><q>{$q}</q><r>{$r}</r></a>",
        "<a>1<s/>2<s/>3<s/>4</a>",
        "<a><p>1</p><q>2</q><r>3<s/>4</r></a>",
    ),
    "where goes back into inner terms": (
        "rewrite <a>{$_*}<b>{$_*}{$x}{$_*}</b>{$_*}{$x}</a> where $x != 1 to {$x}",
        "<r><a><b><n>1</n></b><b><n>3</n><n>2</n></b><n>2</n></a><a><b><n>1</n></b><n>1</n></a></r>",
        "<r><n>2</n><a><b><n>1</n></b><n>1</n></a></r>",
    ),
    "a run twice": (
        "rewrite <b>{$x*}{$x*}</b> to <half>{$x}</half>",
        "<a><b><c/><d/><c/><d/></b><b><c/><d/></b><b><c/><c/><c/></b><b/></a>",
        "<a><half><c/><d/></half><b><c/><d/></b><b><c/><c/><c/></b><half/></a>",
    ),
    "where is tried only on matches, up to the first": (
        "rewrite <b>{$_*}<n>{$x}</n>{$_*}</b> where xs:integer($x) = 1 to <hit/>\n"
        "rewrite <c><n>{$x}</n></c> where xs:integer($x) = 1 to <hit/>",
        "<a><b><m>x</m><n>1</n><n>x</n></b><c><m>x</m></c></a>",
        "<a><hit/><c><m>x</m></c></a>",
    ),
    "variables may have any name": (
        "rewrite <a>{$children}<count>{$current*}</count>{$count}</a> to <a>{$count, $current, $children}</a>",
        "<a><x/><count><y/></count><z/></a>",
        "<a><z/><y/><x/></a>",
    ),
    "the context has its new children and its ancestors": (
        'rewrite <b>{$x*}</b> where ancestor::a to <c k="{../@k}" n="{count(c)}" i="{count(preceding::b)}">{$x}</c>',
        '<a k="1"><b k="2"><b/></b><d k="3"><b/></d></a>',
        '<a k="1"><c k="1" n="1" i="0"><c k="2" n="0" i="0"/></c><d k="3"><c k="3" n="0" i="1"/></d></a>',
    ),
    "a variable as the whole term": (
        'rewrite {$x} where $x/self::text() or not($x/node()) to "[{$x}]"',
        "<a><b>x</b> <c/></a>",
        "<a><b>[x]</b> []</a>",
    ),
    "terms in namespaces": (
        'namespace n = "urn:n"\nrewrite <n:b n:k="{$v}"><c xmlns="urn:c"/></n:b> to <d>{$v}</d>',
        '<a><b xmlns="urn:n" xmlns:m="urn:n" m:k="1"><c xmlns="urn:c"/></b><b/></a>',
        "<a><d>1</d><b/></a>",
    ),
    "sort by exchanges": (
        "repeat\n rewrite <l>{$p*}{$a}{$b}{$q*}</l> where number($a) > number($b) to <l>{$p, $b, $a, $q}</l>\nend",
        "<l> <n>10</n> <n>9</n> <n>2</n> <n>3</n> </l>",
        "<l><n>2</n><n>3</n><n>9</n><n>10</n></l>",
    ),
    "counted and nested rounds": (
        'repeat 2\n repeat 3\n  set @n = "{@n + 1}" on a\n end\n insert <b/> into a\nend\nrepeat 0\n delete b\nend',
        '<a n="0"/>',
        '<a n="6"><b/><b/></a>',
    ),
    "a comment is a change": ("repeat\ndelete comment()[1]\nend", "<a><!--1--><!--2--><!--3--></a>", "<a/>"),
    "a rule that fires need not change": (
        'repeat\nset @k = "1" on a\nrewrite <b/> to <b/>\nend\nrepeat\nend',
        "<a><b/></a>",
        '<a k="1"><b/></a>',
    ),
}
each_case = pytest.mark.parametrize(("rules", "source", "expected"), CASES.values(), ids=CASES)


@each_case
def test_the_query(rules, source, expected):
    assert by_query(rules, source) == tree(expected)


@each_case
def test_the_stylesheet_on_saxon(rules, source, expected):
    assert by_xslt(rules, source) == tree(expected)


@each_case
def test_the_query_on_basex(basex_server, rules, source, expected):
    assert tree(run_on_basex(basex_server, stylesheet(rules), source)) == tree(expected)


def test_the_position_is_one_and_draws_a_warning():
    rules = 'set @n = "{position()}/{last()}" on b'
    assert by_query(rules, "<a><b/><b/></a>") == tree('<a><b n="1/1"/><b n="1/1"/></a>')
    assert [(w.line, w.column) for w in compiled(rules).warnings] == [(1, 11), (1, 24)]
