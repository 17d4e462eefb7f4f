"""With the target "basex", functions and operators give one result on every version."""

import contextlib
from xml.sax.saxutils import quoteattr

import pytest

import xslt2xq
from tests.running import root_template
from xslt2xq.engines.basex.client import Refusal, Session

SOURCE = (
    '<!--first--><r one="1" n="70"><?a x?><link rid="s1" width="w"/><a xml:id="s1"> <b id="s2"><c/></b></a>'
    "<w>Äb</w><w>zu</w><w>ab</w><w>Ab</w><v>p10</v><v>p9</v><v>p09</v></r>"
)
TEXT = '<xsl:output method="text"/>'
STRIP = '<xsl:strip-space elements="*"/>'
UCA = "http://www.w3.org/2013/collation/UCA?"
SMALL, DIGITS = "(r/@one div r/@n)", "0.014285714285714285"


@pytest.fixture(scope="module")
def session(basex_server):
    with Session(basex_server) as session:
        with contextlib.suppress(Refusal):  # the option is gone from version 10 on
            session.command("SET CHOP false")
        session.command(f"CREATE DB functions {SOURCE}")
        yield session
        session.command("DROP DB functions")


def compiled(body, declarations="", version="3.0"):
    output = "" if "xsl:output" in declarations else TEXT
    return xslt2xq.compile_string(root_template(body, output + declarations, version), target="basex")


def result(session, *stylesheet):
    return session.query(compiled(*stylesheet).text).data.decode()


def value(select):
    return f"<xsl:value-of select={quoteattr(select)}/>"


def computed(text):
    """The same string, which neither the compiler nor the engine knows beforehand."""
    return f"concat('{text}', /r/@none)"


EXPRESSIONS = {
    "small double": (SMALL, DIGITS),
    "in a sequence": (f"1, {SMALL}, 2e0", f"1 {DIGITS} 2"),
    "string functions": (
        f"string({SMALL}), concat('', {SMALL}), string-join({SMALL})",
        " ".join([DIGITS] * 3),
    ),
    "casts": (f"{SMALL} || '', xs:string({SMALL}), {SMALL} cast as xs:untypedAtomic", " ".join([DIGITS] * 3)),
    "smallest plain double": ("r/@one * -1.234567891234567e-6", "-0.000001234567891234567"),
    "floats": (
        "xs:float(r/@one) div 70, xs:float('1.2345678e-5'), xs:float('NaN'), xs:float('-INF'), xs:float(0)",
        "0.014285714 0.000012345678 NaN -INF 0",
    ),
    "ties in a picture": ("(1.015e0, 2.675e0, 0.125e0) ! format-number(., '0.00')", "1.02 2.68 0.12"),
    "float in a picture": ("format-number(xs:float(1.015), '0.00')", "1.01"),
    "scaled": (f"format-number(0.575e0, '0%'), format-number(0.01015e0, {computed('0.000%')})", "57% 1.015%"),
    "odd numbers in a picture": (
        "(0e0 div 0, -1e0 div 0, -0e0, 1e21, 1e-9) ! format-number(., '0'), format-number((), '0')",
        "NaN -Infinity -0 1000000000000000000000 0 NaN",
    ),
    "rounding": (
        "round(35.425e0, 2), round(-1.125e0, 2), round(-0.001e0, 2), round(0.001e0, 2), round(250, -2)",
        "35.42 -1.12 -0 0 300",
    ),
    "rounding to even": (
        "round-half-to-even(xs:float(250.025), 2), round-half-to-even(2.5e0), round-half-to-even(1e0 div 0)",
        "250.02 2 INF",
    ),
    "decimal and double": (
        "r/@one div 10 = 0.1, 0.1 lt r/@one div 10, 1 div 10 eq r/@one div 10, xs:float(0.1) eq 0.1",
        "true false true true",
    ),
    "decimal and double in functions": (
        "index-of((1, 0.1e0), 0.1), deep-equal(0.1, 0.1e0), count(distinct-values((0.1, 0.1e0)))",
        "2 true 1",
    ),
    "IDs": ("id('s2 s1 s1')/name(), count(id('w')), element-with-id('s1')/name()", "a b 0 a"),
    "language": (f"sort(('ä', 'z', 'a'), '{UCA}lang=sv'), compare('ä', 'z', '{UCA}lang=sv-SE')", "a z ä 1"),
    "unknown language": (f"compare('ä', 'z', '{UCA}lang=qq')", "-1"),
    "numeric": (
        f"let $c := '{UCA}numeric=yes' return "
        "(sort(r/v, $c), max(r/v/string(), $c), index-of(r/v, 'p9', $c))",
        "p9 p09 p10 p10 2 3",
    ),
    "weeks": (
        "('2005-01-01', '2006-01-30', '2008-12-29', '2006-10-01') ! format-date(xs:date(.), '[W]/[w]')",
        "53/5 5/5 1/5 39/4",
    ),
    "week formats": (
        "format-dateTime(xs:dateTime('2021-01-10T23:00:00-09:00'), "
        f"{computed('[W01] [W,3] [Wwo] [[W]] [D]')})",
        "01 001 first [W] 10",
    ),
    "names and words": (
        "format-dateTime(xs:dateTime('1990-03-22T12:00:00'), '[Yw] [F] [E] [P] [PN,2-2]')",
        "one thousand nine hundred and ninety Thursday AD p.m. PM",
    ),
    "no timezone": (
        "r ! exists(timezone-from-dateTime(xs:dateTime(concat(@n, '20-01-01T00:00:00'))))",
        "false",
    ),
    "no date": ("count(format-date((), '[W]'))", "0"),
    "integers": ("format-integer(101, 'Ww;o'), format-integer(4000, 'I')", "One Hundred and First MMMM"),
    "time stamps": (
        "xs:dateTimeStamp('2020-01-02T00:00:00Z') - ('2020-01-01T00:00:00Z' cast as xs:dateTimeStamp), "
        "('2020-01-01T00:00:00', '2020-01-01T00:00:00Z', 'x') ! (. castable as xs:dateTimeStamp), "
        "current-dateTime() instance of xs:dateTimeStamp, function($s as xs:dateTimeStamp?) { 1 }(())",
        "P1D false true false true 1",
    ),
    "numbers in JSON": (
        f"""xml-to-json(json-to-xml('{{"1":[23.0,"2\\"3",-0e0,1E-6,{DIGITS},true]}}'))""",
        f'{{"1":[23,"2\\"3",-0,0.000001,{DIGITS},true]}}',
    ),
}


@pytest.mark.parametrize(("select", "expected"), EXPRESSIONS.values(), ids=list(EXPRESSIONS))
def test_an_expression_has_the_specified_value(session, select, expected):
    assert result(session, value(select)) == expected


@pytest.mark.parametrize("spelling", [computed, "'{}'".format], ids=["computed", "literal"])
@pytest.mark.parametrize(
    ("regex", "text", "expected"),
    [
        ("^.$", "\u2028", "true"),
        (r"^\.[.]$", "a.", "false"),
        ("^[a&&b]+$", "a&b", "true"),
        ("[^a-z-[c-e]]", "c", "false"),
        ("[^a-c-[^a-e]]", "d", "true"),
        ("[^a-c-[^a-e]]", "x", "false"),
        ("^[+-][a-z-[b]]$", "-a", "true"),
        (r"\\b", r"\b", "true"),
    ],
)
def test_a_regular_expression_is_read_as_specified(session, spelling, regex, text, expected):
    assert result(session, value(f"matches('{text}', {spelling(regex)})")) == expected


def sorting(select, attributes):
    return f'<xsl:for-each select="{select}"><xsl:sort {attributes}/>{value(".")},</xsl:for-each>'


def grouping(select, attributes):
    return (
        f'<xsl:for-each-group select="{select}" {attributes}>{value("current-group()")},</xsl:for-each-group>'
    )


def function(body, name="n"):
    """It calls itself, so BaseX neither inlines it nor knows the type of its parameter."""
    again = f'<xsl:sequence select="if (${name} instance of map(*)) then f:f(${name}?1) else ()"/>'
    return f'<xsl:function name="f:f" xmlns:f="f"><xsl:param name="{name}"/>{again}{body}</xsl:function>'


def calling(argument):
    return f'<xsl:value-of xmlns:f="f" select="f:f({argument})"/>'


UNREAD = f'<xsl:if test="r/@none">{value("$g")}</xsl:if>done'
TREE = '<xsl:variable name="t"><t k=""><xsl:copy-of select="r/a"/></t></xsl:variable>'
MIXED = (
    '<xsl:variable name="t"><a k="1"><b k="2">'
    "<xsl:copy-of select=\"parse-xml('&lt;c k=&quot;3&quot;/>')\"/></b></a>"
    '</xsl:variable><xsl:variable name="all" select="$t//*"/><xsl:variable name="keys" select="$t//@k"/>'
)
STYLESHEETS = {
    "name tests": (
        calling("[r]?1"),
        function('<xsl:sequence select="count($n/*), count($n/a), count($n/*:a), count($n//a)"/>'),
        "9 1 1 1",
    ),
    "type of several nodes": (
        calling("."),
        function(
            '<xsl:variable name="all" select="$n/node()"/>'
            '<xsl:sequence select="if ($all instance of element()) then $all else count($all)"/>'
        ),
        "2",
    ),
    "many rules among text": (
        '<xsl:apply-templates select="r/a"/>',
        "".join(f'<xsl:template match="n{n}">{n}</xsl:template>' for n in range(60))
        + '<xsl:template match="c">c</xsl:template><xsl:template match="text()"/>',
        "c",
    ),
    "failing global": (UNREAD, '<xsl:variable name="g" select="r/@one idiv 0"/>', "done"),
    "failing constant": (UNREAD, '<xsl:variable name="g" as="xs:string" select="()"/>', "done"),
    "missing document": (UNREAD, """<xsl:param name="g" select="doc('none.xml')"/>""", "done"),
    "terminating global": (
        UNREAD,
        '<xsl:variable name="g"><xsl:message terminate="yes">no</xsl:message></xsl:variable>',
        "done",
    ),
    "double as content": (
        f'<a><xsl:sequence select="{SMALL}"/>,<xsl:copy-of select="{SMALL}"/></a>',
        "",
        f"{DIGITS},{DIGITS}",
    ),
    "double in an attribute": (
        f'<xsl:variable name="e"><e a="{{{SMALL}}}"/></xsl:variable>{value("$e/e/@a")}',
        "",
        DIGITS,
    ),
    "double as JSON": ('<xsl:sequence select="r/@one div 20"/>', '<xsl:output method="json"/>', "0.05"),
    "computed language": (sorting("r/w", f'lang="{{{computed("de")}}}"'), "", "ab,Ab,Äb,zu,"),
    "Swedish": (sorting("r/w", 'lang="sv" order="descending"'), "", "Äb,zu,Ab,ab,"),
    "case order": (
        sorting("r/w", f'lang="{{{computed("sv")}}}" case-order="upper-first"'),
        "",
        "Ab,ab,zu,Äb,",
    ),
    "numeric order": (sorting("r/v", f'collation="{UCA}numeric=yes"'), "", "p9,p09,p10,"),
    "groups": (grouping("r/w", f'group-by="." collation="{UCA}strength=primary"'), "", "Äb ab Ab,zu,"),
    "composite groups": (
        grouping("r/w", f'group-by="., 1" composite="yes" collation="{UCA}strength=secondary"'),
        "",
        "Äb,zu,ab Ab,",
    ),
    "key": (
        value("key('k', 'AB')"),
        f'<xsl:key name="k" match="w" use="." collation="{UCA}strength=primary"/>',
        "Äb ab Ab",
    ),
    "key in Swedish": (
        value("key('k', 'AB')"),
        f'<xsl:key name="k" match="w" use="." collation="{UCA}lang=sv;strength=primary"/>',
        "ab Ab",
    ),
    "attributes in a union": (
        TREE + value("$t/t/(@* | *)/name(), ($t//* | $t//@*)/name()"),
        "",
        "k a t k a xml:id b id c",
    ),
    "attributes of ancestors": (TREE + value("$t//c/ancestor::*/@*/name()"), "", "k xml:id id"),
    "attributes of a variable's nested elements": (MIXED + value("reverse($all)/@k/string()"), "", "1 2 3"),
    "attributes in a union of variables": (MIXED + value("($all | $keys) ! name()"), "", "a k b k c k"),
    "attributes in a variable that is sorted": (
        MIXED + value("(($all, $keys)/.) ! name(), (($all, $keys) except $t/a) ! name()"),
        "",
        "a k b k c k k b k c k",
    ),
    "an attribute is compared by order": (
        MIXED + value("$keys[1] << $all[3], $all[2] >> $keys[1], $keys[1] << $all[1], $all[1] << $keys[1]"),
        "",
        "true true false true",
    ),
    "attributes of a stripped source": (value("r/a/(@* | .//*)/name()"), STRIP, "xml:id b c"),
}


@pytest.mark.parametrize(("body", "declarations", "expected"), STYLESHEETS.values(), ids=list(STYLESHEETS))
def test_a_stylesheet_has_the_specified_result(session, body, declarations, expected):
    assert result(session, body, declarations) == expected


def test_the_identity_keeps_a_comment_before_the_root(session):
    inside = '<xsl:apply-templates select="@*|node()"/>'
    copy = f'<xsl:template match="@*|node()"><xsl:copy>{inside}</xsl:copy></xsl:template>'
    query = xslt2xq.compile_string(root_template("<xsl:apply-templates/>", copy), target="basex").text
    assert session.query(query).data.decode().endswith(SOURCE)


def test_a_caller_can_declare_ids(session):
    query = compiled(value("id('w')/name(), idref('s1')/name()")).text
    declared = {"Q{urn:xslt2xq:runtime}identities": "link/@width=ID link/@rid=IDREF"}
    assert session.query(query, declared).data == b"link rid"


def test_xslt_1_writes_every_digit(session):
    assert result(session, value(SMALL), "", "1.0") == DIGITS


@pytest.mark.parametrize(
    ("body", "declarations", "code"),
    [
        (value("$g"), '<xsl:variable name="g" select="r/@one idiv 0"/>', "FOAR0001"),
        (
            f"<xsl:try>{value('$g')}<xsl:catch/></xsl:try>",
            '<xsl:variable name="g" select="1 idiv 0"/>',
            "FOAR0001",
        ),
        (value("xs:dateTimeStamp('2020-01-01T00:00:00')"), "", "FORG0001"),
        (value(r"matches('a', '\ba')"), "", "FORX0002"),
    ],
)
def test_an_error_that_is_reached_is_raised(session, body, declarations, code):
    with pytest.raises(Refusal, match=code):
        result(session, body, declarations)


@pytest.mark.parametrize(
    ("select", "words"),
    [
        ("id('a')", "keeps no DTD"),
        ("idref('a')", "keeps no DTD"),
        (f"compare('a', 'A', '{UCA}caseFirst=upper')", "ignores caseFirst=upper"),
        (f"contains('a1', '01', '{UCA}numeric=yes')", "ignores numeric=yes"),
        (r"matches('a', '\p{Lu}', 'i')", "either case"),
        ("matches('a', '^a', 'm')", "carriage return"),
        (r"matches('b', '(a)?b\1')", "back-reference"),
        ("xs:date('-0001-01-01')", "year 0"),
        (". instance of xs:dateTimeStamp", "with a timezone"),
    ],
)
def test_what_remains_draws_a_warning(select, words):
    assert [words in warning.message for warning in compiled(value(select)).warnings] == [True]


def test_what_is_plainly_safe_is_not_wrapped():
    body = value(
        "format-number(count(r/*), '0'), matches(r, '^a+'), format-date(current-date(), '[D] [MNn]'), $g"
    )
    query = compiled(body, '<xsl:variable name="g" select="r/a/@id"/>')
    assert not query.warnings
    assert not any(word in query.text for word in ("lazy", "as-written", "engine-regex", "picture"))
