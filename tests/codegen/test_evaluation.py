"""Text that is evaluated as XPath gives the same value whether it is compiled in or left to the engine."""

from xml.sax.saxutils import escape, quoteattr

import pytest
from saxonche import PySaxonApiError

import xslt2xq
from tests.codegen.cases import call, each, let, named, value, variable
from tests.running import root_template, run, run_libxslt, run_on_basex
from xslt2xq.engines.basex.client import Refusal

PREFIXES = {
    "dyn": "http://exslt.org/dynamic",
    "six": "http://icl.com/saxon",
    "exsl": "http://exslt.org/common",
    "str": "http://exslt.org/strings",
    "func": "http://exslt.org/functions",
    "file": "http://expath.org/ns/file",
    "map": "http://www.w3.org/2005/xpath-functions/map",
    "f": "urn:f",
}
ITEMS = '<a n="2">x</a><b n="10">y</b><a n="1">z</a><f:c xmlns:f="urn:f">w</f:c>'
DECLARATIONS_1 = (
    let("global", "7")
    + variable("tree", "<p>1</p><p>2</p>")
    + variable("words", "some text")
    + '<xsl:key name="k" match="a" use="@n"/>'
    + '<func:function name="f:place"><xsl:param name="p"/>'
    + '<func:result select="concat($p, name(), position())"/></func:function>'
)
DECLARATIONS_3 = (
    '<xsl:variable name="global" select="7"/>'
    '<xsl:function name="f:twice" visibility="public"><xsl:param name="n"/>'
    '<xsl:sequence select="2 * $n"/></xsl:function>'
    '<xsl:function name="f:private"><xsl:sequence select="1"/></xsl:function>'
    '<xsl:decimal-format decimal-separator="," grouping-separator="."/>'
)
XPATH_1 = {
    "@n + 1": "11",
    "1 div 0": "Infinity",
    "-'3' * 2 mod 4": "-2",
    "1000000 * 1000": "1000000000",
    "'2' = 2.0": "true",
    "'10' > '9'": "true",
    "3 > 2 > 1": "false",
    "../a = true()": "true",
    "concat(../a, 1, true(), .)": "x1truey",
    "substring(12345, '2', @n)": "2345",
    "sum(../*/@n)": "13",
    "concat(position(), '/', last(), name())": "2/3b",
    "../*[position() = last() - 1]": "z",
    "../*[@n < current()/@n][2]": "z",
    "preceding-sibling::*[1] | /doc/f:*": "x",
    "count(//a/text() | /)": "3",
    "$local * $global": "21",
    "$words": "some text",
    "string-length($words)": "9",
    "exsl:node-set($tree)/p[2]": "2",
    "key('k', 1)": "z",
    "str:tokenize('p q')[2]": "q",
    "f:place('at ')": "at b2",
    "format-number(@n, '0.0')": "10.0",
    "count(div | mod) * 2": "0",
    "concat('&amp; <', \"'\")": "&amp; <'",
    "": "",
}
XPATH_3 = {
    "@n + $p": "15",
    "position(), last(), name()": "1 1 b",
    "1 div 4, 1e0 div 0": "0.25 INF",
    "for $a in 1 to 2, $item in (10, 20) return $a * $item": "10 20 20 40",
    "let $p := $p + 1 return if ($p gt 5) then 'big' else 'small'": "big",
    "every $n in ../*/@n satisfies $n > 0": "true",
    "../a ! string() => string-join('-') => upper-case()": "X-Z",
    "map { 'k': [1, 2] }?k?2, array { 3, 4 }(1), [5] ! ?1": "2 3 5",
    "map:size(map {})": "0",
    "function($n as xs:integer) as item()* { $n + $p }(1)": "6",
    "for-each(1 to 2, f:twice#1), f:twice(?)(4), concat('a', ?, 'c')('b')": "2 4 8 abc",
    ". instance of element(b), @n castable as xs:integer?, '2' cast as xs:integer * 2": "true true 4",
    "(/) instance of document-node(element(doc)), abs#1 instance of function(*)": "true true",
    "1 (: it's (: nested :) :) + 1, '(: kept :)'": "2 (: kept :)",
    "string(//Q{urn:f}c), string(//*:c)": "w w",
    "namespace-uri-from-QName(xs:QName('f:x'))": "urn:f",
    "format-number(1.5, '0,00')": "1,50",
    "string-to-codepoints('&\r\n''')": "38 13 10 39",
}
NOT_XPATH = [
    "<a/>",
    "element a { 1 }",
    "text { 1 }",
    "for $a in 1 where $a return $a",
    "try { 1 } catch * { 2 }",
    "typeswitch (1) default return 2",
    "declare variable $a := 1; $a",
    "(# f:pragma #) { 1 }",
    "``[text]``",
    "1) }, function() { (2",
    "file:current-dir()",
    "Q{http://expath.org/ns/file}current-dir#0",
    "'.' => file:exists()",
    "Q{java:java.lang.Math}abs(-1)",
    "function-lookup(xs:QName('file:current-dir'), 0)",
    "transform(map {})",
    "current()",
    "system-property('xsl:version')",
    "f:private()",
    "$global",
    "",
]


def stylesheet(body, declarations="", version="1.0"):
    attributes = " ".join(f'xmlns:{prefix}="{uri}"' for prefix, uri in PREFIXES.items())
    if version == "1.0":
        attributes += f' extension-element-prefixes="func" exclude-result-prefixes="{" ".join(PREFIXES)}"'
    return root_template(body, declarations, version, attributes)


def source(texts=()):
    listed = "".join(f"<e text={quoteattr(text)}/>" for text in texts)
    return f"<doc>{ITEMS}</doc>".replace("w</f:c>", f"w{listed}</f:c>")


def operands(texts, known):
    """For each text: the code that declares $text."""
    if known:
        return [
            variable("text", f"<xsl:text>{escape(text, {chr(13): '&#13;'})}</xsl:text>") for text in texts
        ]
    return [let("text", f"(//e)[{at}]/@text") for at in range(1, len(texts) + 1)]


def lines(parts):
    return "".join(f'<xsl:if test="1">{part}<xsl:text>&#10;</xsl:text></xsl:if>' for part in parts)


def warnings(text, **options):
    return [warning.message for warning in xslt2xq.compile_string(text, **options).warnings]


@pytest.fixture(params=["saxon", "basex"])
def transform(request):
    if request.param == "saxon":
        return run
    server = request.getfixturevalue("basex_server")
    return lambda text, document: run_on_basex(server, text, document)


@pytest.mark.parametrize("known", [True, False], ids=["compiled in", "from the source"])
def test_dyn_evaluate_is_xpath_1_in_the_context_of_the_call(transform, known):
    shown = lines(text + value("dyn:evaluate($text)") for text in operands(XPATH_1, known))
    second = f'{let("local", "3")}<xsl:if test="self::b">{shown}</xsl:if>'
    body = f'<xsl:for-each select="doc/*[@n]">{second}</xsl:for-each>'
    text, expected = stylesheet(body, DECLARATIONS_1), list(map(escape, XPATH_1.values()))
    assert run_libxslt(text, source(XPATH_1)).splitlines()[: len(expected)] == expected, "the peer differs"
    assert transform(text, source(XPATH_1)).splitlines() == expected
    assert bool(warnings(text)) != known


@pytest.mark.parametrize("known", [True, False], ids=["compiled in", "from the source"])
def test_xsl_evaluate_is_xpath_3(transform, known):
    param = '<xsl:with-param name="p" select="5"/>'
    instruction = f'<xsl:evaluate xpath="$text" context-item="doc/b">{param}</xsl:evaluate>'
    text = stylesheet(lines(one + instruction for one in operands(XPATH_3, known)), DECLARATIONS_3, "3.0")
    assert transform(text, source(XPATH_3)).splitlines() == list(XPATH_3.values())
    assert bool(warnings(text)) != known


@pytest.mark.parametrize("known", [True, False], ids=["compiled in", "from the source"])
def test_the_text_reaches_neither_xquery_nor_the_engines_modules(transform, known):
    attempt = (
        '<xsl:try><xsl:evaluate xpath="$text" context-item="."/>'
        '<xsl:catch select="local-name-from-QName($Q{http://www.w3.org/2005/xqt-errors}code)"/></xsl:try>'
    )
    text = stylesheet(lines(one + attempt for one in operands(NOT_XPATH, known)), DECLARATIONS_3, "3.0")
    expected = ["XPST0008" if one == "$global" else "XTDE3160" for one in NOT_XPATH]
    assert transform(text, source(NOT_XPATH)).splitlines() == expected


@pytest.mark.parametrize("text", ["1 +", "<a/>"])
def test_for_exslt_what_is_no_expression_selects_nothing(transform, text):
    body = "".join(
        f'<xsl:if test="1">{one}{value("count(dyn:evaluate($text))")}</xsl:if>'
        for known in (True, False)
        for one in operands([text], known)
    )
    assert transform(stylesheet(body), source([text])) == "00"


@pytest.mark.parametrize(
    ("function", "text", "reason"),
    [
        ("dyn:evaluate", "$missing", "not declared"),
        ("dyn:evaluate", "file:current-dir()", "not available"),
        ("dyn:evaluate", "namespace::*", "namespace axis"),
        ("six:evaluate", "1 +", "ends too soon"),
    ],
)
def test_other_faults_are_errors(transform, function, text, reason):
    with pytest.raises((PySaxonApiError, Refusal), match=reason):
        transform(stylesheet(value(f"{function}(//@text)")), source([text]))


@pytest.mark.parametrize("known", [True, False], ids=["compiled in", "from the source"])
def test_dyn_map_gives_nodes_or_wraps_values(transform, known):
    texts = ["@n * position()", ". = 'x'", "name()", "..", "current()/doc/b"]
    listed = (
        f'<xsl:for-each select="dyn:map(doc/a, $text)">{value("concat(name(), 0, text())")};</xsl:for-each>'
    )
    assert transform(
        stylesheet(lines(one + listed for one in operands(texts, known))), source(texts)
    ).split() == [
        "exsl:number02;exsl:number02;",
        "exsl:boolean0true;exsl:boolean0;",
        "exsl:string0a;exsl:string0a;",
        "doc0;",
        "b0y;",
    ]


def test_operands_of_xsl_evaluate_that_are_computed(transform):
    texts = ["$p + $q", "string(/*:doc/g:c)", "resolve-uri('b'), static-base-uri()", "'a' eq 'A'", "."]
    blind = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive"
    attributes = [
        "with-params=\"map { xs:QName('p'): 1, xs:QName('q'): 2 }\"",
        'context-item="." namespace-context="$names/*"',
        'base-uri="http://example.org/{name(*)}/a"',
        f'default-collation="{blind}"',
        'context-item="doc/b/@n" as="xs:double"',
    ]
    body = lines(
        f'{one}<xsl:evaluate xpath="$text" {more}><xsl:with-param name="p" select="9"/></xsl:evaluate>'
        for one, more in zip(operands(texts, False), attributes, strict=True)
    )
    text = stylesheet(body, variable("names", '<g:n xmlns:g="urn:f"/>'), "3.0")
    assert transform(text, source(texts)).splitlines() == [
        "3",
        "w",
        "http://example.org/doc/b http://example.org/doc/a",
        "true",
        "10",
    ]


@pytest.mark.parametrize("known", [True, False], ids=["compiled in", "from the source"])
def test_without_a_context_item_there_is_no_focus(transform, known):
    text = stylesheet(operands(["name()"], known)[0] + '<xsl:evaluate xpath="$text"/>', version="3.0")
    with pytest.raises((PySaxonApiError, Refusal), match="XPDY0002"):
        transform(text, source(["name()"]))


def test_the_strings_that_callers_pass_are_compiled_in(transform):
    show = named("show", f'<xsl:param name="path" select="\'0\'"/>{value("six:evaluate($path)")};')
    body = "".join(call("show", path=f"concat('count(//a) + ', '{n}')") for n in range(20)) + call("show")
    assert transform(stylesheet(body, show), source()) == "".join(f"{n + 2};" for n in range(20)) + "0;"
    assert not warnings(stylesheet(body, show))


def test_a_parameters_default_is_compiled_in_and_another_value_is_not():
    text = stylesheet(value("doc/*[dyn:evaluate($test)]"), '<xsl:param name="test">@n = 10</xsl:param>')
    assert run(text, source()) == "y"
    assert run(text, source(), {"test": "position() = 3"}) == "z"


def test_globals_that_evaluate_text_may_name_each_other(transform):
    declarations = let("one", "dyn:evaluate((//@text)[1])") + let("two", "dyn:evaluate((//@text)[2])")
    assert transform(stylesheet(value("$one"), declarations), source(["$two + 1", "count(//a)"])) == "3"


def test_in_a_pattern_and_a_key(transform):
    declarations = (
        f'<xsl:template match="*[dyn:evaluate((//@text)[1])]">[{value(".")}]</xsl:template>'
        '<xsl:key name="k" match="a" use="dyn:evaluate((//@text)[2])"/>'
    )
    body = '<xsl:apply-templates select="doc/*"/>' + value("key('k', 2)")
    assert transform(stylesheet(body, declarations), source(["@n = 10", "@n + 1"])) == "x[y]zwz"


def test_an_evaluation_that_never_runs_costs_nothing():
    unused = let("global", "1") + named("unused", value("dyn:evaluate(.)"))
    query = xslt2xq.compile_string(stylesheet(value("function-available('dyn:evaluate')"), unused)).text
    assert "$global" not in query
    assert "rt:compiled" not in query


def test_the_processor_says_that_it_evaluates(transform):
    asked = "system-property('xsl:supports-dynamic-evaluation'), "
    asked += "element-available('xsl:evaluate'), function-available('dyn:map')"
    assert transform(stylesheet(value(asked), version="3.0"), source()) == "yes true true"


def test_confinement_refuses_what_is_not_known(tmp_path):
    assert run(stylesheet(value("dyn:evaluate('1 + 1')")), confine=tmp_path) == "2"
    with pytest.raises(xslt2xq.XsltError, match="cannot be confined"):
        run(stylesheet(value("dyn:evaluate(.)")), confine=tmp_path)
    text = stylesheet(value("dyn:evaluate($p)"), '<xsl:param name="p">1 + 1</xsl:param>')
    assert run(text, confine=tmp_path) == "2"
    with pytest.raises(PySaxonApiError, match="cannot be confined"):
        run(text, params={"p": "2 + 2"}, confine=tmp_path)


def test_a_local_variable_is_not_taken_for_the_global_that_it_hides(transform):
    show = named("show", '<xsl:param name="p" select="$p"/>' + value("dyn:evaluate($p)"))
    text = stylesheet(call("show") + call("show", p="//@text"), '<xsl:param name="p">1</xsl:param>' + show)
    assert transform(text, source(["1 + 1"])) == "12"


def test_a_computed_global_is_compiled_once(transform):
    text = stylesheet(each("doc/a", value("dyn:evaluate($path)")), let("path", "//@text"))
    assert transform(text, source(["@n * 2"])) == "4;2;"
    assert "declare variable $local:compiled" in xslt2xq.compile_string(text).text


def test_a_constructor_may_use_a_later_global_that_evaluates_text(transform):
    declarations = variable("one", f"<p>{value('$f:two')}</p>") + let("f:two", "dyn:evaluate(//@text)")
    assert transform(stylesheet(value("$one"), declarations), source(["1 + 1"])) == "2"


def test_the_expressions_in_a_table_of_the_stylesheet_are_compiled_in():
    table = variable("table", '<row path="count(//a)"/><row path="name(/*)"/><row path="1 +"/>')
    body = '<xsl:variable name="top" select="/"/>' + each(
        "$table/row[position() != 3]", '<xsl:evaluate xpath="@path" context-item="$top"/>'
    )
    # A confined query hands nothing to the engine.
    assert run(root_template(body, table, "3.0"), "<d><a/></d>", confine=".") == "1;d;"
