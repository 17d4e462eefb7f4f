import pytest

from tests.codegen.cases import Case, apply, each, rule, table, value

REVERSE = '<xsl:sort select="position()" data-type="number" order="descending"/>'
PLACE = value("concat(position(), '/', last(), .)")


def words(text):
    return "<doc>" + "".join(f"<w>{word}</w>" for word in text.split()) + "</doc>"


def test_a_descending_sort_on_the_position_is_a_reversal():
    query = Case(each("doc/*", REVERSE + PLACE), "").query("1.0")
    assert "reverse(" in query
    assert "order by" not in query


@table(
    loop=Case(each("doc/*", REVERSE + PLACE), "1/3z;2/3y;3/3x;"),
    dispatch=Case(apply("doc/*", REVERSE), "1/3zy3/3x", rule("a", PLACE)),
    direct_call=Case(apply("doc/a", REVERSE), "1/2z2/2x", rule("a", PLACE)),
    reverse_axis=Case(each("doc/a[2]/preceding-sibling::*", REVERSE + value(".")), "y;x;"),
    positions_as_text=Case(
        each("doc/w", '<xsl:sort select="position()" order="descending"/>' + value(".")),
        "9;8;7;6;5;4;3;2;10;1;",
        source=words("1 2 3 4 5 6 7 8 9 10"),
    ),
    second_key=Case(each("doc/*", '<xsl:sort select="name()"/>' + REVERSE + value(".")), "z;x;y;"),
)
def test_reversal(case):
    case.check("1.0")


@pytest.mark.parametrize(
    ("attributes", "given", "expected"),
    [
        ("", "10 9 1", "1 10 9"),
        ('data-type="number"', "10 x 9 -1", "x -1 9 10"),
        ('data-type="number" order="descending"', "10 x 9", "10 9 x"),
        ('data-type="number" order="descending"', "1.0 2 1 01", "2 1.0 1 01"),
        ("""data-type="{concat('num', 'ber')}" order="{concat('de', 'scending')}" """, "9 x 10", "10 9 x"),
        ('lang="en" case-order="upper-first"', "b a B A", "A a B b"),
        ('lang="en" case-order="lower-first"', "B A b a", "a A b B"),
        ('lang="de"', "ä z a", "a ä z"),
    ],
)
def test_sort_keys(attributes, given, expected):
    body = each("doc/w", f"<xsl:sort {attributes}/>" + value("."))
    Case(body, expected.replace(" ", ";") + ";", source=words(given), peer="saxon").check("1.0")


@table(
    typed_keys=Case(each("10, 9, 1.5", "<xsl:sort/>" + value(".")), "1.5;9;10;"),
    empty_before_nan=Case(
        each("1 to 3", """<xsl:sort select="(1, number('x'))[current()]"/>""" + value(".")), "3;2;1;"
    ),
    perform_sort=Case('<xsl:perform-sort select="2, 3, 1"><xsl:sort/></xsl:perform-sort>', "1 2 3"),
    perform_reversal=Case(f'<xsl:perform-sort select="2, 3, 1">{REVERSE}</xsl:perform-sort>', "1 3 2"),
    key_in_content=Case(
        each("doc/a", '<xsl:sort><xsl:sequence select="@n"/></xsl:sort>' + value(".")), "z;x;"
    ),
    collation=Case(
        each("'b', 'C', 'a'", '<xsl:sort collation="http://www.w3.org/2013/collation/UCA"/>' + value(".")),
        "a;b;C;",
    ),
)
def test_sorting_of_sequences(case):
    case.check("2.0")


@pytest.mark.parametrize(("order", "expected"), [("ascending", "a;ä;z;"), ("descending", "z;ä;a;")])
def test_a_computed_language_alone_needs_one_key(order, expected):
    sort = f"""<xsl:sort lang="{{concat('d', 'e')}}" order="{order}"/>"""
    case = Case(each("doc/w", sort + value(".")), expected, source=words("ä z a"), peer="saxon")
    assert "rt:sort-key" not in case.query("1.0")
    case.check("1.0")


def test_a_long_key_that_two_sorts_have_is_written_once():
    key = " + ".join(["string-length(normalize-space(.))"] * 7) + " - position() div last()"
    sort = f'<xsl:sort select="{key}" data-type="number"/>'
    body = each("doc/w", sort + value(".")) + apply("doc/w", sort)
    case = Case(body, "c;b;aa;cbaa", source=words("aa b c"))
    assert case.query("1.0").count("normalize-space") == 7
    case.check("1.0")
