"""With the target "basex", what BaseX gets wrong comes out as it does on the peers."""

import pytest

import xslt2xq
from tests.codegen.cases import apply, each, let, rule, value
from tests.running import root_template, run, run_libxslt
from xslt2xq.engines.basex.client import Refusal, Session
from xslt2xq.engines.basex.versions import parse_as_xslt_does

SOURCE = '<r v="-3" w="1.1" z="0"><a k="1" x="2"> <b k="2"/></a> <b k="3"/> <c k="4"/></r>'
STRIP = '<xsl:strip-space elements="*"/>'
SIBLING = rule("@*|*", f"[{value('name(following-sibling::*[1])')}]")
CASES = {
    "negative factor": (value("r/@v * -1 > 1"), ""),
    "rounding": (value("r/@w * 100 > 110"), ""),
    "zero factor": (value("r/@v * 0 = 0"), ""),
    "arithmetic in a variable": (let("n", "r/@v * -1") + value("$n > 1"), ""),
    "position times a factor": (each("r/*[position() * -1 > -3]", value("name()")), ""),
    "negated with NaN": (each("r/*", value("not(@k > @x)")), ""),
    "NaN and infinity": (value("r/@missing <= 1 div 0"), ""),
    "cancelled factor": (each("r", value("@v * @z div @z")), ""),
    "negative zero": (value("concat(-r/@z, r/@z * -1, round(r/@z - 0.2))"), ""),
    "position among all nodes": (value("r/node()[3]/@k"), ""),
    "position in a loop": (each("r/node()[3]", value("@k")), ""),
    "next node": (value("r/a/following-sibling::node()[1]/@k"), ""),
    "own attributes": (each("r/a//@k", value(".")), ""),
    "attributes of a stripped source": (each("r/a//@k", value(".")), STRIP),
    "siblings of an attribute": (apply("r/a/@k | r/a/b"), SIBLING),
    "after an attribute": (value("count(r/a/@k/following::node()[name() = 'x'])"), ""),
    "predicate on nothing": (value("count((/@k)[//b])"), ""),
    "ancestors and self": (each("r/a", value("count(ancestor-or-self::a)")), ""),
}


@pytest.fixture(scope="module")
def session(basex_server):
    with Session(basex_server) as session:
        parse_as_xslt_does(session)
        yield session


@pytest.mark.parametrize(("body", "declarations"), CASES.values(), ids=list(CASES))
def test_basex_agrees(session, body, declarations):
    stylesheet = root_template(body, '<xsl:output method="text"/>' + declarations)
    expected = run_libxslt(stylesheet, SOURCE)
    assert run(stylesheet, SOURCE) == expected
    assert on_basex(session, stylesheet).decode() == expected


def on_basex(session, stylesheet):
    session.command(f"CREATE DB faults {SOURCE}")
    try:
        return session.query(xslt2xq.compile_string(stylesheet, target="basex").text).data
    finally:
        session.command("DROP DB faults")


TEXT = '<xsl:output method="text"/>'
MAP = '<xsl:character-map name="m"><xsl:output-character character="é" string="e"/></xsl:character-map>'
UNESCAPED = '<xsl:text disable-output-escaping="yes">a &lt; é</xsl:text>'


def output(attributes):
    """With a character map, so that the query itself serializes."""
    unused = MAP.replace("é", "~")
    return f'<xsl:output omit-xml-declaration="yes" use-character-maps="m" {attributes}/>{unused}'


LATER = {
    "unescaped plain text": (UNESCAPED, TEXT, "a < é"),
    "mapped plain text": ("café", '<xsl:output method="text" use-character-maps="m"/>' + MAP, "cafe"),
    "cast of a string": (value("xs:decimal(string(r/@w * 1))"), TEXT, "1.1"),
    "castable string": (value("string(r/@w * 1) castable as xs:integer"), TEXT, "false"),
    "serialize": (
        value("serialize(r/c), serialize(parse-xml('<a><b/></a>'))"),
        TEXT,
        '<c k="4"/> <a><b/></a>',
    ),
    "xml-to-json": (value("xml-to-json(json-to-xml('[1,2]'))"), TEXT, "[1,2]"),
    "final hyphen": (value(r"matches(r/@v, '^[+-]?\d$'), replace('a-b', '[b\-]', '')"), TEXT, "true a"),
    "literal hyphen": (value("matches('-]', '-]', 'q')"), TEXT, "true"),
    "inline HTML": (
        "<p><b>H</b><sub>2</sub></p>",
        '<xsl:output method="html"/>',
        "<p><b>H</b><sub>2</sub></p>",
    ),
    "name in a code page": (
        "<größe>€ā</größe>",
        output('encoding="windows-1252"'),
        "<größe>€&#x101;</größe>",
    ),
    "foreign character in CDATA": (
        "<a>5€.</a>",
        output('encoding="iso-8859-1" cdata-section-elements="a"'),
        "<a><![CDATA[5]]>&#x20ac;<![CDATA[.]]></a>",
    ),
    "repeated groups": (
        '<xsl:analyze-string select="\'ba\'" regex="(?:(a)|(b))+"><xsl:matching-substring>'
        f"{value('., regex-group(1), regex-group(2)')}</xsl:matching-substring></xsl:analyze-string>",
        TEXT,
        "ba a b",
    ),
}


@pytest.mark.parametrize(("body", "declarations", "expected"), LATER.values(), ids=list(LATER))
def test_basex_follows_the_specification(session, body, declarations, expected):
    data = on_basex(session, root_template(body, declarations, "3.0"))
    assert data.decode("windows-1252" if "encoding" in declarations else "utf-8") == expected


@pytest.mark.parametrize("body", ["<ā/>", "<a><xsl:comment>ā</xsl:comment></a>"])
def test_a_foreign_character_without_a_way_to_escape_it_is_an_error(session, body):
    with pytest.raises(Refusal, match="SERE0008"):
        on_basex(session, root_template(body, output('encoding="iso-8859-1"'), "3.0"))
