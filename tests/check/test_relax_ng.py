"""Verdicts on the parts of RELAX NG. lxml confirms each on the stylesheet's real result."""

from __future__ import annotations

import pytest
from lxml import etree

from tests.check.cases import errors, write_sheet
from xslt2xq.check.checker import check_program
from xslt2xq.check.vocabulary import compact
from xslt2xq.check.vocabulary.languages import read_schema
from xslt2xq.diagnostics import XsltError
from xslt2xq.options import Options

COPY = '<xsl:template match="/"><xsl:copy-of select="*"/></xsl:template>'
LEAVES = "\na = element a { empty }\nb = element b { empty }\nc = element c { empty }\n"
ANY = "any = (attribute * { text } | text | element * { any })*"
SHAPES = '(attribute k { "a" }, a) | (attribute k { "b" }, b)'
# The content of <o>, a result that is valid, and one that is not.
PARTS = [
    ("(a, b) & c", "<o><a/><c/><b/></o>", "<o><b/><c/><a/></o>"),
    ("a+ & b?", "<o><a/><b/><a/></o>", "<o><b/><a/><b/></o>"),
    ("c, (a & b)", "<o><c/><b/><a/></o>", "<o><c/><b/></o>"),
    ("a, text", "<o><a/>t</o>", "<o>t<a/></o>"),
    ("mixed { a, b }", "<o>t<a/>t<b/></o>", "<o>t<b/></o>"),
    ("xsd:int | a", "<o>1</o>", "<o>1<a/></o>"),
    ("xsd:int?", "<o/>", "<o>x</o>"),
    (SHAPES, '<o k="b"><b/></o>', '<o k="b"><a/></o>'),
    ("attribute k { text } | attribute n { text }", '<o n=""/>', '<o k="" n=""/>'),
    ("attribute k { text } | attribute n { text }", '<o k=""/>', "<o/>"),
    ("(attribute k { text }, attribute n { text })?", "<o/>", '<o k=""/>'),
    ("(attribute k { text } | a)+", '<o k=""/>', "<o/>"),
    ("attribute k | n { xsd:int }", '<o n="1"/>', '<o n="x"/>'),
    ("element e { a }, element e { b }", "<o><e><a/></e><e><b/></e></o>", "<o><e><b/></e><e><b/></e></o>"),
    ("(element e { a }, b) | (element e { b }, a)", "<o><e><b/></e><a/></o>", "<o><e><b/></e><b/></o>"),
    ("element * - (a | b) { any }", '<o><c k="">t<a/></c></o>', "<o><b/></o>"),
    ("element p:* - p:a { empty }", '<o><b xmlns="urn:p"/></o>', '<o><a xmlns="urn:p"/></o>'),
    ("attribute * - k { xsd:int }*", '<o n="1" m="2"/>', '<o k="1"/>'),
    ("list { xsd:int, 'cm' }", "<o>1 cm</o>", "<o>1 2</o>"),
    ('xsd:NCName { maxLength = "2" } - "no"', "<o>ok</o>", "<o>no</o>"),
    ('string "a b"', "<o>a b</o>", "<o>a  b</o>"),
    ('"a" ~ """\\x{62}"""', "<o> ab </o>", "<o>a</o>"),
    ("a | notAllowed", "<o><a/></o>", "<o/>"),
    ("grammar { start = a a = element x { parent a } }", "<o><x><a/></x></o>", "<o><a/></o>"),
    (
        "[ p:note = 'n' p:e [ x [ 'y' ] ] ] a >> p:after [ ], element text { empty }",
        "<o><a/><text/></o>",
        "<o><a/></o>",
    ),
]


@pytest.fixture
def verdict(tmp_path):
    def run(rules: str, output: str, source: str | None = None):
        (tmp_path / "out").write_text(output)
        (tmp_path / "in").write_text(source or "")
        schemas = {"output_schema": tmp_path / "out", "input_schema": source and tmp_path / "in"}
        found = check_program(write_sheet(tmp_path, rules), Options(), **schemas)
        print(*errors(found))
        return found.verdict

    return run


def grammar(content: str) -> str:
    return f'namespace p = "urn:p"\nstart = element o {{ {content} }}{LEAVES}{ANY}'


def literal(body: str) -> str:
    return f'<xsl:template match="/">{body}</xsl:template>'


@pytest.mark.parametrize(("content", "good", "bad"), PARTS)
def test_literal_results_in_both_syntaxes(verdict, tmp_path, content, good, bad):
    markup = etree.tostring(compact.to_xml(grammar(content).encode(), tmp_path), encoding="unicode")
    judge = etree.RelaxNG(etree.fromstring(markup))
    for body, expected in ((good, "valid"), (bad, "invalid")):
        assert judge.validate(etree.fromstring(body)) == (expected == "valid")
        assert verdict(literal(body), grammar(content)) == verdict(literal(body), markup) == expected


@pytest.mark.parametrize("content", [content for content, *_ in PARTS[1:]])
def test_a_copy_is_as_valid_as_its_original(verdict, content):
    assert verdict(COPY, grammar(content), grammar(content)) == "valid"


@pytest.mark.parametrize(("second", "expected"), [("b", "valid"), ("a", "invalid")])
def test_attributes_and_children_are_followed_together(verdict, second, expected):
    branch = '<xsl:attribute name="k">{}</xsl:attribute><{}/>'.format
    choice = f'<xsl:when test="*">{branch("a", "a")}</xsl:when>'
    choice += f"<xsl:otherwise>{branch('b', second)}</xsl:otherwise>"
    assert verdict(literal(f"<o><xsl:choose>{choice}</xsl:choose></o>"), grammar(SHAPES)) == expected


@pytest.mark.parametrize(("inner", "expected"), [("<e>{}</e>", "invalid"), ("<e><e>{}</e></e>", "valid")])
def test_rival_declarations_that_hold_each_other(verdict, inner, expected):
    output = (
        "start = element o { even } even = element e { odd } | element e { empty } odd = element e { even }"
    )
    again = '<xsl:call-template name="t"/>'
    choice = f'<xsl:when test="*">{inner.format(again)}</xsl:when><xsl:otherwise><e/></xsl:otherwise>'
    rules = (
        literal(f"<o>{again}</o>")
        + f'<xsl:template name="t"><xsl:choose>{choice}</xsl:choose></xsl:template>'
    )
    assert verdict(rules, output) == expected


def test_an_include_is_overridden_and_combined_and_inherits_the_namespace(verdict, tmp_path):
    (tmp_path / "base.rnc").write_text(
        "start = element o { value, more } value = element v { text } more = empty"
    )
    (tmp_path / "leaf.rnc").write_text("element leaf { empty }")
    output = """default namespace = "urn:o"
        include "base.rnc" { value = element v { xsd:int } }
        div { more |= external "leaf.rnc" }"""
    assert verdict(literal('<o xmlns="urn:o"><v>1</v><leaf/></o>'), output) == "valid"
    assert verdict(literal('<o xmlns="urn:o"><v>x</v></o>'), output) == "invalid"


@pytest.mark.parametrize("content", ["d:colour", 'xsd:string { pattern = "(" }', "attribute * { text }+"])
def test_what_the_model_cannot_say_is_never_valid(verdict, content):
    assert verdict(literal("<o/>"), f'datatypes d = "urn:d" element o {{ {content} }}') == "unknown"


def doubling(first: str, twice: str) -> str:
    steps = " ".join(f"p{n + 1} = {twice.replace('@', f'p{n}')}" for n in range(40))
    return f"start = element o {{ p40 }} p0 = {first} {steps}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("start = element o { missing }", "missing is not defined"),
        ("start = a\na = a | element o { empty }", "refers to itself with no element between"),
        ("start = element o { empty }\nstart = element p { empty }", "do not agree on how to combine"),
        ("element o { a, b | c }", "use parentheses"),
        ('element o { "open }', "a string is not closed"),
        ("element p:o { empty }", "the prefix p is not declared"),
        ("element o { xsd:integr }", "no datatype integr"),
        ("element o { xsd:int, element a { empty } }", "a typed value beside"),
        ("element o { attribute a { text }, attribute a { text } }", "the attribute a twice"),
        ("element o { " + "舂" * 200 + " }", "is not defined"),  # no backtracking within a name
        ('include "schema"', "refers to itself"),
        ('include "http://schemas.invalid/a.rnc"', "the network is never used"),
        ("element o { " + "(" * 300 + "empty" + ")" * 300 + " }", "nested more deeply than the limit"),
        (doubling("element a { empty }", "@, @"), "more parts than the limit"),
        (doubling("attribute a { text } | element a { empty }", "@, @"), "more ways than the limit"),
    ],
    ids=lambda value: value[:40],
)
def test_a_faulty_schema_is_refused(tmp_path, text, expected):
    (tmp_path / "schema").write_text(text)
    with pytest.raises(XsltError, match=expected):
        read_schema(str(tmp_path / "schema"))
