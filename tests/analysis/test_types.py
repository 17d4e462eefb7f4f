import pytest

from tests.analysis.programs import program
from tests.codegen.cases import call, let, named, variable
from xslt2xq.analysis import types as t
from xslt2xq.xpath.names import QName


def type_of(declarations, version="1.0"):
    return program(declarations, version).global_type(QName("", "v"))


@pytest.mark.parametrize(
    ("version", "expression", "kinds", "occurrence"),
    [
        ("1.0", "count(*) + 1", t.INTEGER, ""),
        ("1.0", "count(*) div 1", t.DOUBLE, ""),
        ("1.0", "-count(*)", t.DOUBLE, ""),
        ("1.0", "a + 1", t.DOUBLE, ""),
        ("1.0", "12345678901234567", t.DOUBLE, ""),
        ("1.0", "name()", t.STRING, ""),
        ("1.0", "a = b", t.BOOLEAN, ""),
        ("1.0", "/", t.DOCUMENT, ""),
        ("1.0", "a[1]/@b", t.ATTRIBUTE, "?"),
        ("1.0", "a/@b", t.ATTRIBUTE, "*"),
        ("1.0", "(//a)[last()]", t.ELEMENT, "?"),
        ("1.0", "a[1]/text() | a/@b", t.TEXT | t.ATTRIBUTE, "*"),
        ("2.0", "1 + 2", t.INTEGER, ""),
        ("2.0", "a eq b", t.BOOLEAN, "?"),
        ("2.0", "1 to 3", t.INTEGER, "*"),
        ("2.0", "1, 'a'", t.INTEGER | t.STRING, "+"),
        ("2.0", "if (a) then 1 else ()", t.INTEGER, "?"),
        ("2.0", "for $i in a return name($i)", t.STRING, "*"),
        ("3.0", "map { 1: 2 }", t.FUNCTION, ""),
        ("3.0", "map { 1: 2 }?1", t.ITEM, "*"),
    ],
)
def test_type_of_an_expression(version, expression, kinds, occurrence):
    found = type_of(let("v", expression), version)
    assert (found.kinds, found.optional, found.many) == (
        kinds,
        occurrence in ("?", "*"),
        occurrence in ("*", "+"),
    )


@pytest.mark.parametrize(
    ("expression", "names"),
    [("a | b/@c", {"a", "c"}), ("(a | b)/self::a", {"a"}), ("a | *", None), ("a/..", None)],
)
def test_names_that_nodes_can_have(expression, names):
    assert type_of(let("v", expression)).names == names


@pytest.mark.parametrize(
    ("expression", "is_source"),
    [
        ("//a/..", True),
        ("id('a')", True),
        ("doc('a')/a", False),
        ("a | doc('a')", False),
        ("copy-of(a)", False),
    ],
)
def test_nodes_are_known_to_be_of_the_source_only_if_they_are(expression, is_source):
    assert (type_of(let("v", expression), "3.0").origins == t.SOURCE) == is_source


def test_a_parameter_can_hold_anything_whatever_its_default():
    assert type_of('<xsl:param name="v" select="1"/>') == t.ANY


@pytest.mark.parametrize(("last", "kinds"), [("text", t.TEXT_FRAGMENT), ("<e/>", t.FRAGMENT)])
def test_a_fragment_is_text_only_if_all_that_it_calls_writes_text(last, kinds):
    templates = named("one", call("two") + last) + named("two", call("one"))
    templates += named("tests", '<xsl:if test="$first and $v"/>')  # or they would be strings
    analysed = program(variable("first", call("one")) + variable("v", call("two")) + templates)
    assert [analysed.global_type(QName("", name)).kinds for name in ("first", "v")] == [kinds, kinds]
