"""XPath 1.0 keeps its own rules for numbers, strings and comparisons, whatever is known of the types."""

import pytest

from tests.codegen.cases import Case, call, each, let, named, table, value, variable
from tests.running import run, run_libxslt


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1000 * 2000", "2000000"),
        ("1 div 0", "Infinity"),
        ("-1 div 0", "-Infinity"),
        ("0 div 0", "NaN"),
        ("1 div -0", "-Infinity"),
        ("1 div (0 * -1)", "-Infinity"),
        ("1 div (-2 mod 2)", "-Infinity"),
        ("1 div -count(none)", "-Infinity"),
        ("1 div round(-0.2)", "-Infinity"),
        ("-0", "0"),
        ("5 mod 0", "NaN"),
        ("count(*) mod count(none)", "NaN"),
        ("-5 mod 2", "-1"),
        ("7 div 2", "3.5"),
        ("0.1 + 0.2 = 0.3", "false"),
        ("round(-2.5)", "-2"),
        ("doc/*/@n + 1", "3"),
        ("none + 1", "NaN"),
        ("true() + '2'", "3"),
        ("number(' 12 ')", "12"),
        ("number('INF')", "NaN"),
        ("number('1e3')", "1000"),  # as both peers have it, against the Recommendation
        ("sum(//@n)", "13"),
        ("sum(//a)", "NaN"),
        ("sum(none)", "0"),
        ("doc/*", "x"),
        ("doc/a[2]/preceding-sibling::*", "x"),
        ("doc/a[2]/preceding-sibling::*[1]", "y"),
        ("(doc/a[2]/preceding-sibling::*)[1]", "x"),
        ("doc/a[string(preceding-sibling::*) = 'x']", "z"),
        ("doc/a[(preceding-sibling::*)[1] = 'x']", "z"),
        ("doc/a[name(ancestor-or-self::*) = 'doc']", "x"),
        ("doc/b | doc/a[1]", "x"),
        ("doc/a[2][(text() | @n)[1] = 1]", "z"),
        ("concat(doc/*, 1 div 2, true(), none)", "x0.5true"),
        ("substring('12345', 1.5, 2.6)", "234"),
        ("substring('12345', 0 div 0)", ""),
        ("substring('12345', -42, 1 div 0)", "12345"),
        ("substring(12345, doc/*/@n, '2')", "23"),
        ("translate(doc, 'xy', 1)", "1z"),
        ("string-length(1 div 0)", "8"),
        ("name(none)", ""),
        ("not(not(doc/a))", "true"),
        ("count(doc/*[not(not(2))])", "3"),
        ("count(doc/*[true() and 2])", "3"),
        ("count(doc/*[false() or 2])", "3"),
        ("count(doc/*['2'])", "3"),
        ("count(doc/*[1.5])", "0"),
        ("doc/*[1 + 1]", "y"),
        ("count(//*[1])", "2"),
        ("count(doc/namespace::*)", "1"),
        ("format-number(1234.5, '#,##0.00')", "1,234.50"),
        ("system-property('xsl:version') >= 1", "true"),
        ("function-available('key') and not(function-available('nothing'))", "true"),
        ("element-available('xsl:if') and not(element-available('xsl:nothing'))", "true"),
        ("generate-id(doc/a) = generate-id(doc/*[1]) and generate-id(doc/a) != generate-id(doc/b)", "true"),
        ("generate-id(none)", ""),
    ],
)
def test_value(expression, expected):
    Case(value(expression), expected).check("1.0")


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("1000000000 * 1000000000000", "1000000000000000000000"),
        ("1 div 10000000", "0.0000001"),
        ("0.1 + 0.2", "0.30000000000000004"),
        ("9007199254740993", "9007199254740992"),
        ("number('+1')", "NaN"),
    ],
)
def test_numbers_where_libxslt_departs_from_the_recommendation(expression, expected):
    Case(value(expression), expected, peer=None).check("1.0")


OPERANDS = [
    "0",
    "1",
    "2",
    "0 div 0",
    "''",
    "'1'",
    "'x'",
    "true()",
    "false()",
    "none",
    "//@n",
    "doc/a",
    "$f",
    "$e",
]
FRAGMENTS = variable("f", "<i>1</i>") + variable("e", '<xsl:if test="none">1</xsl:if>')


@pytest.mark.parametrize("operator", ["=", "!=", "<", ">="])
@pytest.mark.parametrize("known", ["both", "left", "right", "neither"])
def test_every_pair_of_types_compares_as_in_libxslt(operator, known):
    """A template that is called with values of every type knows nothing of its parameters."""

    def compared(left, right):
        return value(f"number(({left}) {operator} ({right}))")

    if known == "both":
        body, callee = ";".join("".join(compared(a, b) for b in OPERANDS) for a in OPERANDS), ""
    elif known == "neither":
        body = ";".join("".join(call("t", p=a, q=b) for b in OPERANDS) for a in OPERANDS)
        callee = compared("$p", "$q")
    else:
        body = ";".join(call("t", p=a) for a in OPERANDS)
        callee = "".join(compared(a, "$p") if known == "left" else compared("$p", a) for a in OPERANDS)
    case = Case(body, "", FRAGMENTS + named("t", '<xsl:param name="p"/><xsl:param name="q"/>' + callee))
    stylesheet = case.stylesheet("1.0")
    assert run(stylesheet, case.source).split(";") == run_libxslt(stylesheet, case.source).strip().split(";")


TEXT = variable("t", "2")


@table(
    empty_fragment_is_true=Case(variable("t", value("none")) + value("boolean($t)"), "true"),
    empty_variable_is_false=Case('<xsl:variable name="t"/>' + value("boolean($t)"), "false"),
    fragment_in_a_predicate_is_true=Case(TEXT + value("count(doc/*[$t])"), "3"),
    fragment_as_a_number=Case(TEXT + value("doc/*[$t + 0]"), "y"),
    copied_with_its_elements=Case(variable("t", "a<i/>") + '<xsl:copy-of select="$t"/>', "a<i/>"),
    text_has_a_root=Case(TEXT + value("count(exsl:node-set($t)/text())"), "1"),
    root_of_text_in_a_variable=Case(TEXT + let("n", "exsl:node-set($t)") + value("count($n/text())"), "1"),
    text_in_a_variable=Case(TEXT + let("n", "exsl:node-set($t)/text()") + value("count($n/..)"), "1"),
    nothing_from_text_in_a_variable=Case(TEXT + let("n", "exsl:node-set($t)/*") + value("count($n)"), "0"),
    text_keeps_its_identity=Case(TEXT + value("count(exsl:node-set($t) | exsl:node-set($t))"), "1"),
    variable_inside_a_loop_over_text=Case(
        TEXT + each("exsl:node-set($t)", let("n", ".") + value("count($n/node())")), "1;"
    ),
    type_of_each_value=Case(
        TEXT + "".join(value(f"exsl:object-type({one})") for one in ("$t", "/", "1", "''", "true()")),
        "RTFnode-setnumberstringboolean",
    ),
)
def test_result_tree_fragments(case):
    case.check("1.0")


@table(
    current=Case(each("doc/a", value("count(../*[@n > current()/@n])")), "1;2;"),
    id=Case(
        each("id('q p q') | id(//@r)", value("@i")),
        "p;q;s;",
        source="<!DOCTYPE d [<!ATTLIST e i ID #IMPLIED>]>"
        '<d r="s"><e i="p"/><e i="q"/><e i="s"/><e i="t"/></d>',
    ),
    id_after_stripping=Case(
        value("name(id('p'))"),
        "e",
        '<xsl:strip-space elements="*"/>',
        '<!DOCTYPE d [<!ATTLIST e i ID #IMPLIED>]><d> <e i="p"/></d>',
    ),
    lang=Case(value("count(//*[lang('en')])"), "2", source='<d xml:lang="EN-gb"><a/><b xml:lang="fr"/></d>'),
    namespace_nodes=Case(
        each("d/e/namespace::*[name() = 'p']", value("concat(name(), '=', ., ' on ', name(..))")),
        "p=urn:p on e;",
        source='<d xmlns:p="urn:p"><e/></d>',
    ),
    decimal_format=Case(
        value("format-number(-1234.5, '#.##0,00', 'eu')") + value("format-number('x', '0', 'eu')"),
        "~1.234,50?",
        '<xsl:decimal-format name="eu" decimal-separator="," grouping-separator="." minus-sign="~" NaN="?"/>',
    ),
    number_formats=Case(
        "".join(f'<xsl:number value="28" format="{token} "/>' for token in ("001", "a", "I", "(i)")),
        "028 ab XXVIII (xxviii) ",
    ),
    number_grouping=Case(
        '<xsl:number value="1234567.5" grouping-separator="," grouping-size="3"/>', "1,234,568"
    ),
    exslt_sets=Case(value("count(set:distinct(//@n | //a/@n))") + value("set:leading(doc/*, doc/b)"), "3x"),
    exslt_math=Case(value("math:max(//@n)") + value("math:lowest(//@n)/.."), "10z"),
    exslt_strings=Case(each("str:tokenize('a,b', ',')", value("concat(name(), .)")), "tokena;tokenb;"),
    exslt_dates=Case(value("date:add('2024-02-28', 'P2D')"), "2024-03-01"),
    exslt_function=Case(
        value("f:fact(5)"),
        "120",
        """<func:function name="f:fact"><xsl:param name="n"/><xsl:param name="so-far" select="1"/><xsl:choose>
          <xsl:when test="$n"><func:result select="f:fact($n - 1, $n * $so-far)"/></xsl:when>
          <xsl:otherwise><func:result select="$so-far"/></xsl:otherwise></xsl:choose></func:function>""",
    ),
    exslt_function_has_the_focus_of_its_call=Case(
        value("doc/*[f:big()]"),
        "y",
        '<func:function name="f:big"><func:result select="@n > 5"/></func:function>',
        peer=None,
    ),
)
def test_functions(case):
    case.check("1.0")


@pytest.mark.parametrize(("more", "count"), [("", "4"), ("@n | ", "5"), ("*/* | ", "5")])
def test_a_union_of_every_kind_of_child_is_one_step(more, count):
    union = f"count(* | {more}text() | comment() | processing-instruction())"
    case = Case(each("d", value(union)), count + ";", source='<d n="1">t<e><f/></e><!--c--><?p?></d>')
    assert "comment()" not in case.query("1.0")
    case.check("1.0")
