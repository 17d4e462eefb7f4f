import pytest

from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.builder import NameContext
from xslt2xq.xpath.names import XS
from xslt2xq.xpath.parser import parse_expression
from xslt2xq.xpath.tokens import XPathError, split_template
from xslt2xq.xquery.printer import print_expression

NAMES = NameContext({"p": "urn:p", "xs": XS})


def shape(text, context=NAMES):
    """The tree, without the brackets that only group."""

    def plain(node):
        return x.map_children(x.unparenthesized(node), plain)

    return plain(parse_expression(text, context))


SAME = [
    ("div div div", "(child::div) div (child::div)"),
    ("* * *", "(child::*) * (child::*)"),
    ("and and or or mod", "((child::and) and (child::or)) or (child::mod)"),
    ("if/for/text", "child::if/child::for/child::text"),
    ("if (if) then then else else", "if (child::if) then (child::then) else (child::else)"),
    ("for $for in in return return", "for $for in (child::in) return (child::return)"),
    ("a-b - c", "(child::a-b) - (child::c)"),
    ("1(::)to 2-1", "1 to (2 - 1)"),
    ("$a -1", "($a) - (1)"),
    ("1 - 2 - 3", "(1 - 2) - 3"),
    ("1 - (2 - 3) * 4", "1 - ((2 - 3) * 4)"),
    ("-a | b", "(-a) | b"),
    ("- - 1", "-(-1)"),
    ("a union b intersect c", "a | (b intersect c)"),
    ("1 to 2 || 3 = 4", "((1 to 2) || 3) = 4"),
    ("-a ! b/c", "-(a ! (b/c))"),
    ("a//b", "a/descendant-or-self::node()/child::b"),
    ("../@*", "parent::node()/attribute::*"),
    ("attribute(a)", "attribute::attribute(a)"),
    ("child :: text ( )", "text()"),
    ("/ *", "/child::*"),
    ("(/) * 2", "((/)) * (2)"),
    ("1 (: a (: nested :) one :) + 2", "1 + 2"),
    ("'it''s'", '"it\'s"'),
    ("'(: text :)'", '"(: text :)"'),
    ("a => concat(b) => string()", "string(concat(a, b))"),
    ("4 treat as item() + - 5", "(4 treat as item()+) - 5"),
    ("1 cast as xs:string? castable as xs:integer", "(1 cast as xs:string?) castable as xs:integer"),
    ("map { a : b }", "map { (child::a) : (child::b) }"),
    ("$m?a?1?*", "(($m?('a'))?(1))?*"),
    ("a[?k]", "a[.?k]"),
    ("$f(1)(2)[3]", "(($f(1))(2))[3]"),
    ("(a, b)[1]/c", "((a, b)[1])/c"),
    ("(if (a) then b else c) + 1", "((if (a) then b else c)) + (1)"),
    ("some $a in b, $c in d satisfies e or f", "some $a in b, $c in d satisfies (e or f)"),
    ("function($a as xs:integer*) as item()? { $a }", "function ($a as xs:integer *) as item() ? { ($a) }"),
    ("[1, (2, 3)], array { 1, 2 }", "([(1), (2, 3)], array { (1, 2) })"),
    ("concat#2, concat(?, 1)", "(concat # 2, concat(?, (1)))"),
    ("*:a | p:* | é.1", "child::*:a | child::p:* | child::é.1"),
]


@pytest.mark.parametrize(("short", "explicit"), SAME)
def test_an_expression_means_its_explicit_form(short, explicit):
    assert shape(short) == shape(explicit)


@pytest.mark.parametrize("text", [short for short, _ in SAME] + ["(ancestor::a)[1]", "'&<{\n'", "1.5, .5e1"])
def test_a_printed_expression_parses_to_the_same_tree(text):
    printed, prefixes = print_expression(shape(text))
    assert shape(printed, NameContext(prefixes)) == shape(text)


@pytest.mark.parametrize(
    ("one", "other"), [("(ancestor::a)[1]", "ancestor::a[1]"), ("a-1", "a -1"), ("1", "1.0"), ("1.0", "1e0")]
)
def test_near_twins_differ(one, other):
    assert shape(one) != shape(other)


def test_xpath1_binds_a_union_tighter_than_a_minus_and_chains_comparisons():
    old = NameContext({}, xpath1=True)
    assert shape("-a | b", old) == shape("-(a | b)", old)
    assert shape("1 = 2 < 3 = 4", old) == shape("(1 = (2 < 3)) = 4", old)


def test_xpath1_needs_no_space_after_a_number():
    assert shape("1div 2.mod 3", NameContext({}, xpath1=True)) == shape("1 div 2. mod 3")


def test_the_default_namespace_is_for_elements_alone():
    path = shape("a/@b", NameContext({}, "urn:d"))
    assert (path.left.test.name, path.right.test.name) == ("{urn:d}a", "b")


def test_one_text_is_parsed_anew_where_its_prefix_means_something_else():
    assert [shape("1 -p:a", NameContext({"p": uri})).right.test.uri for uri in "uv"] == ["u", "v"]


@pytest.mark.parametrize(
    ("marked", "code", "words"),
    [
        ("1 +^", "XPST0003", "expected an expression"),
        ("a[1^", "XPST0003", "expected ']'"),
        ("a ^b", "XPST0003", "expected an operator"),
        ("a[^]", "XPST0003", "expected an expression"),
        ("a = ^'b", "XPST0003", "string is never closed"),
        ("a ^(: b", "XPST0003", "comment is never closed"),
        ("a/^sibling::b", "XPST0003", "no axis named sibling"),
        ("if (a) then b^", "XPST0003", "the expression ends"),
        ("a =^= b", "XPST0003", "single ="),
        ("a ^&& b", "XPST0003", "write 'and'"),
        ("^{$a}", "XPST0003", "value templates"),
        ("1^to 3", "XPST0003", "a space must part"),
        ("1.5^div 2", "XPST0003", "a space must part"),
        ("1e0^eq 1", "XPST0003", "a space must part"),
        ("1 = 2 ^= 3", "XPST0003", ""),
        ("a/^q:b", "XPST0081", "xmlns:q"),
        ("1 cast as ^xs:nothing", "XPST0051|XQST0052", "nothing"),
    ],
)
def test_an_error_points_at_its_place(marked, code, words):
    with pytest.raises(XPathError) as caught:
        parse_expression(marked.replace("^", ""), NAMES)
    assert caught.value.code in code.split("|")
    assert caught.value.offset == marked.index("^")
    assert words in f"{caught.value.message} {caught.value.hint}"


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("a{b}c", ["a", ("b",), "c"]),
        ("{{{a}}}", ["{", ("a",), "}"]),
        ("{'}'}", [("'}'",)]),
        ("{map { 1: 2 }}", [("map { 1: 2 }",)]),
        ("{a (: } :)}", [("a (: } :)",)]),
        ("a{ }b", ["ab"]),
    ],
)
def test_a_value_template_splits_into_text_and_expressions(text, parts):
    assert [part if isinstance(part, str) else (text[part],) for part in split_template(text)] == parts


@pytest.mark.parametrize("text", ["a", "div", "if", "text", "_a.b-c1", "e1", "$a", "$for", "$a.b-1"])
def test_a_name_alone_is_parsed_as_it_is_anywhere(text):
    context = NameContext({}, "urn:default")
    assert repr(parse_expression(text, context)) == repr(parse_expression(text + " ", context))
