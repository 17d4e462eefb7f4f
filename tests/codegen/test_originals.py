"""A copy keeps the base URI and the accumulator values that XSLT gives it."""

import pytest

import xslt2xq
from tests.codegen.cases import Case, apply, each, let, named, rule, table, variable
from tests.running import saxon

BOOK = '<doc xml:base="http://h/book/"><pb n="1"/><p>a<pb n="2"/><i/></p><c xml:base="c/"><p/></c></doc>'
PAGES = """<xsl:mode use-accumulators="#all"/><xsl:accumulator name="page" initial-value="'-'">
    <xsl:accumulator-rule match="pb" select="string(@n)"/></xsl:accumulator>"""
PAGE = "{accumulator-before('page')}"
COPY_P = '<xsl:copy-of select="doc/p"/>'
AS_ELEMENT = 'as="element()"'
COPYING = '<xsl:function name="f:c"><xsl:param name="n"/><xsl:sequence select="copy-of($n)"/></xsl:function>'


def book(body, expected, declarations=""):
    return Case(body, expected, declarations, BOOK)


CASES = table(
    copy_in_a_variable=book(variable("v", COPY_P, AS_ELEMENT) + "{base-uri($v/i)}", "http://h/book/"),
    own_base_below_the_top=book(let("v", "copy-of(doc)") + "{base-uri($v/c/p)}", "http://h/book/c/"),
    shallow_copy=book(
        variable("v", '<xsl:copy select="doc/c/p"><n/></xsl:copy>', AS_ELEMENT) + "{base-uri($v/n)}",
        "http://h/book/c/",
    ),
    global_copy=book("{base-uri($v)}", "http://h/book/", variable("v", COPY_P, AS_ELEMENT)),
    in_a_path=book("{doc/c/p/copy-of()/base-uri()}", "http://h/book/c/"),
    copy_of_a_copy=book(let("v", "copy-of(doc/p)") + "{base-uri(copy-of($v/i))}", "http://h/book/"),
    returned_by_a_function=book("{base-uri(f:c(doc/c/p))}", "http://h/book/c/", COPYING),
    returned_by_rules=book(
        variable("v", apply("doc/c/p", "", 'mode="m"'), AS_ELEMENT) + "{base-uri($v)}",
        "http://h/book/c/",
        '<xsl:mode name="m" on-no-match="shallow-copy"/>',
    ),
    passed_to_a_rule=book(apply("copy-of(doc/c/p)"), "http://h/book/c/", rule("p", "{base-uri()}")),
    passed_as_a_parameter=book(
        '<xsl:call-template name="t"><xsl:with-param name="n" select="copy-of(doc/p)"/></xsl:call-template>',
        "http://h/book/",
        named("t", '<xsl:param name="n"/>{base-uri($n)}'),
    ),
    tree_under_xml_base=book(
        variable("v", "<n/>", 'xml:base="http://h/own/"') + "{base-uri($v/n)}", "http://h/own/"
    ),
    accumulator_of_copies=book(each("//p ! copy-of(.)", PAGE), "1;2;", PAGES),
    accumulator_below_the_top=book(each("copy-of(doc/p)/i", PAGE), "2;", PAGES),
    accumulator_above_a_snapshot=book(each("snapshot(doc/c/p)/..", PAGE), "2;", PAGES),
    accumulators_asked_for=book(
        variable("v", COPY_P.replace("/>", ' copy-accumulators="yes"/>'), AS_ELEMENT) + each("$v", PAGE),
        "1;",
        PAGES,
    ),
    accumulators_not_asked_for=book(variable("v", COPY_P, AS_ELEMENT) + each("$v", PAGE), "-;", PAGES),
)


@CASES
def test_on_saxon(case):
    case.check("3.0")


@CASES
def test_on_basex(case, basex_server):
    case.check_on_basex(basex_server, "3.0")


def test_a_stylesheet_that_asks_nothing_pays_nothing():
    assert "original" not in book(let("v", "copy-of(doc)") + "{count($v/*)}", "").query("3.0")


@pytest.fixture
def parts(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in" / "first.xml").write_text('<a> <next href="second.xml"/> </a>')
    (tmp_path / "in" / "second.xml").write_text("<b> <c>found</c> </b>")
    return tmp_path


@pytest.mark.parametrize(
    ("version", "expression", "expected"),
    [
        ("1.0", "document(document('in/first.xml')/a/next/@href)", "found"),
        ("1.0", "document('second.xml', document(concat('in/first', '.xml')))", "found"),
        ("2.0", "tokenize(document-uri(doc('in/first.xml')), '/')[last()]", "first.xml"),
    ],
)
def test_a_stripped_document_knows_where_it_came_from(parts, version, expression, expected):
    case = Case(
        f'<xsl:value-of select="{expression}"/>', expected, '<xsl:strip-space elements="*"/>', peer=None
    )
    case.check(version, base_uri=str(parts))


def test_a_library_resolves_uris_against_the_document_of_an_element(parts):
    stylesheet = Case('<xsl:value-of select="document(next/@href)"/>', "").stylesheet("1.0")
    (parts / "m.xqm").write_text(xslt2xq.compile_string(stylesheet, library="urn:m").text)
    query = f"""import module namespace m = "urn:m" at "{(parts / "m.xqm").as_uri()}";
        normalize-space(m:transform(doc("{(parts / "in" / "first.xml").as_uri()}")/a/next))"""
    assert saxon().new_xquery_processor().run_query_to_value(query_text=query).head.string_value == "found"


def test_a_copy_that_cannot_be_followed_draws_a_warning():
    stylesheet = book(let("f", "copy-of#1") + "{base-uri($f(doc))}", "").stylesheet("3.0")
    [warning] = xslt2xq.compile_string(stylesheet).warnings
    assert "a function item or xsl:iterate returns loses its base URI" in warning.message


def test_a_question_about_a_global_variable_needs_no_originals_of_local_copies(parts):
    first = """<xsl:param name="first" select="document('in/first.xml')"/><xsl:strip-space elements="*"/>"""
    following = "document(concat($first//@href, ''), $first)"
    case = Case(each(following, f'<xsl:value-of select="{following}"/>'), "found;", first, peer=None)
    assert "$originals" not in case.query("1.0", base_uri=str(parts)).partition("declare function rt:")[0]
    case.check("1.0", base_uri=str(parts))


def test_a_question_about_a_global_or_a_local_copy_needs_both(parts):
    other = """<xsl:param name="other" select="/none"/><xsl:strip-space elements="*"/>"""
    body = let("first", "document(concat('in/first', '.xml'))")
    body += '<xsl:value-of select="document(($other | $first)//@href)"/>'
    Case(body, "found", other, peer=None).check("1.0", base_uri=str(parts))
