"""The bytes of a result, on both targets and by each way that it can leave a query."""

import json

import pytest

import xslt2xq
from tests.running import execute, root_template, run_saxon_xslt
from xslt2xq.engines.basex_client import Session

RAW = '<xsl:text disable-output-escaping="yes">&lt;&amp;&#13;</xsl:text>'
MAP = """<xsl:character-map name="m"><xsl:output-character character="," string="=&#10;"/>
    </xsl:character-map>"""
EXTENSIONS = """xmlns:exsl="http://exslt.org/common" xmlns:saxon="http://icl.com/saxon"
    extension-element-prefixes="exsl saxon" """
BARE = 'omit-xml-declaration="yes"'


@pytest.fixture(scope="module")
def session(basex_server):
    with Session(basex_server) as session:
        yield session


@pytest.fixture(params=["standard", "basex"])
def written(request):
    def write(stylesheet, source="<doc/>", result="output"):
        query = xslt2xq.compile_string(stylesheet, target=request.param, result=result).text
        query = query.replace('method "adaptive"', 'method "json"') if result == "documents" else query
        if request.param == "standard":
            return execute(query, source)
        return request.getfixturevalue("session").query(query, context=source).data

    return write


def stylesheet(attributes, body, version="3.0"):
    maps = MAP if "character-maps" in attributes else ""
    return root_template(body, f"<xsl:output {attributes}/>{maps}", version)


CASES = {
    "mark and carriage return": (
        'method="text" byte-order-mark="yes"',
        "é&#13;&#10;x",
        "\ufeffé\r\nx",
        "UTF-8",
    ),
    "one mark beside a map": (
        'method="text" byte-order-mark="yes" use-character-maps="m"',
        "a,&#13;",
        "\ufeffa=\n\r",
        "UTF-8",
    ),
    "varying width": (f'{BARE} encoding="Shift_JIS"', "<o>aあé</o>", "<o>aあ&#xe9;</o>", "Shift_JIS"),
    "one byte": (f'{BARE} encoding="ISO-8859-1"', f"<o>é€{RAW}</o>", "<o>é&#x20ac;<&\r</o>", "ISO-8859-1"),
    "cdata": (
        f'{BARE} encoding="US-ASCII" cdata-section-elements="o"',
        "<o>aéb</o>",
        "<o><![CDATA[a]]>&#xe9;<![CDATA[b]]></o>",
        "US-ASCII",
    ),
    "cdata in a namespace": (
        f'{BARE} cdata-section-elements="p:o" xmlns:p="u"',
        '<o xmlns="u">a</o>',
        '<o xmlns="u"><![CDATA[a]]></o>',
        "UTF-8",
    ),
    "json": (
        'method="json" encoding="US-ASCII"',
        """<xsl:sequence select="['é']"/>""",
        '["\\u00e9"]',
        "US-ASCII",
    ),
    "html": (
        'method="html" indent="no"',
        '<p><a href="é"/><svg:g xmlns:svg="http://www.w3.org/2000/svg"/></p>',
        '<p><a href="%C3%A9"></a><g xmlns="http://www.w3.org/2000/svg"/></p>',
        "UTF-8",
    ),
    "unescaped in a script": (
        'method="html" indent="no" encoding="US-ASCII"',
        f"<script>{RAW}</script>",
        "<script><&\r</script>",
        "US-ASCII",
    ),
    "unescaped doctype and standalone": (
        'method="xml" standalone="no"',
        '<xsl:text disable-output-escaping="yes">&lt;!DOCTYPE o&gt;</xsl:text><o/>',
        '<?xml version="1.0" encoding="UTF-8" standalone="no"?><!DOCTYPE o><o/>',
        "UTF-8",
    ),
}
each_case = pytest.mark.parametrize(
    ("attributes", "body", "expected", "encoding"), CASES.values(), ids=list(CASES)
)


@each_case
def test_a_main_module(written, attributes, body, expected, encoding):
    assert written(stylesheet(attributes, body)) == expected.encode(encoding)


@each_case
def test_a_secondary_result(written, attributes, body, expected, encoding):
    secondary = f'<xsl:result-document href="a" format="f">{body}</xsl:result-document>'
    found = written(stylesheet(f'name="f" {attributes}', secondary), result="documents")
    assert json.loads(found) == {"": "", "a": expected}


@each_case
def test_a_library(session, tmp_path, attributes, body, expected, encoding):
    module = tmp_path / "m.xqm"
    query = xslt2xq.compile_string(stylesheet(attributes, body), target="basex", library="urn:m")
    module.write_text(query.text, encoding="utf-8")
    caller = f"""import module namespace m = "urn:m" at "{module}"; declare option output:method "text";
        m:output(document {{ <doc/> }})"""
    assert session.query(caller).text == expected


@pytest.mark.parametrize("attributes", [BARE, 'method="html" indent="no"'])
def test_utf16_has_one_mark(written, attributes):
    assert written(stylesheet(f'{attributes} encoding="UTF-16"', "<o>é</o>")).decode("utf-16") == "<o>é</o>"


@pytest.mark.parametrize(
    ("encoding", "expected"), [("UTF-8", "\ufdd0\ufde7"), ("US-ASCII", "&#xfdd0;&#xfde7;")]
)
def test_basex_tells_noncharacters_from_marks(session, encoding, expected):
    sheet = stylesheet(f'{BARE} encoding="{encoding}"', f"<o>&#xFDD0;&#xFDE7;{RAW}</o>")
    query = xslt2xq.compile_string(sheet, target="basex")
    assert session.query(query.text, context="<doc/>").text == f"<o>{expected}<&\r</o>"
    assert not query.warnings


def test_a_doctype_has_the_prefix_of_the_root(written):
    found = written(stylesheet(f'{BARE} doctype-system="s"', '<p:o xmlns:p="u"/>'))
    assert b" ".join(found.split()) == b'<!DOCTYPE p:o SYSTEM "s"> <p:o xmlns:p="u"/>'


def test_a_copied_source_keeps_what_precedes_its_root(written):
    identity = """<xsl:output omit-xml-declaration="yes"/><xsl:template match="unseen"/>
        <xsl:template match="@*|node()"><xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy>
        </xsl:template>"""
    assert written(root_template("<xsl:apply-templates/>", identity), "<!--c--><a/>") == b"<!--c--><a/>"


@pytest.mark.parametrize(
    "call",
    [
        "serialize($e)",
        "serialize(($e, 1, 2), map { 'item-separator': '' })",
        "serialize($e, map { 'encoding': 'US-ASCII', 'omit-xml-declaration': false() })",
        "serialize($e, map { 'method': 'text' })",
        "serialize($e, map { 'method': substring(name(*), 4) || 'html', 'indent': false() })",
        "serialize([$e/br, 'é'], map { 'method': 'json', 'json-node-output-method': 'text' })",
        "serialize#1($e)",
        "serialize(?, map { 'use-character-maps': map { 'é': ',' } })($e)",
    ],
)
def test_the_function_serialize(written, call):
    body = f"""<xsl:variable name="e" as="element()"><p><br/><b>é&#13;</b></p></xsl:variable>
        <xsl:value-of select="{call}"/>"""
    sheet = stylesheet('method="text"', body)
    assert written(sheet).decode() == run_saxon_xslt(sheet)


def test_a_computed_method_can_take_a_map(written):
    body = """<xsl:result-document method="{substring(name(*), 4)}json">
        <xsl:map-entry key="'k'" select="1"/></xsl:result-document>"""
    assert written(stylesheet("", body)) == b'{"k":1}'


def test_xslt1_ignores_empty_parameters(written):
    names = ("method", "encoding", "indent", "media-type", "doctype-system", "cdata-section-elements")
    empty = " ".join(f'{name}="{{@none}}"' for name in names)
    body = f"""<exsl:document href="a" {empty} omit-xml-declaration="{{'yes'}}" standalone="{{'no'}}">
        <o/></exsl:document>"""
    found = written(root_template(body, attributes=EXTENSIONS), result="documents")
    assert json.loads(found) == {"": "", "a": "<o/>"}


def test_an_extension_document_is_relative_to_the_one_around_it(written):
    body = """<xsl:variable name="v"><exsl:document href="v"/></xsl:variable>
        <exsl:document href="d/a">
          <saxon:output href="e/b"><exsl:document href="c"/></saxon:output><xsl:copy-of select="$v"/>
        </exsl:document>"""
    found = written(root_template(body, attributes=EXTENSIONS), result="documents")
    assert set(json.loads(found)) == {"", "d/a", "d/e/b", "d/e/c", "v"}


@pytest.mark.parametrize(
    ("attributes", "linked", "absent"),
    [
        ('method="xml" encoding="ISO-8859-1" indent="yes"', "", "rt:"),
        ('method="text"', "", "rt:"),
        ('method="html"', "rt:serialize-html", "json"),
        ('method="html"', "rt:serialize-html", "rt:lacking"),
        ('method="xml" doctype-system="s"', "rt:serialize-xml", "rt:xml-element"),
    ],
)
def test_a_query_links_only_what_its_output_needs(attributes, linked, absent):
    query = xslt2xq.compile_string(stylesheet(attributes, "<o/>"), target="basex").text
    assert linked in query
    assert absent not in query


@pytest.mark.parametrize(
    ("attributes", "body", "message"),
    [
        ('use-character-maps="m"', '<xsl:text disable-output-escaping="yes">,</xsl:text>', "character map"),
        ("", RAW, "U+FDD0"),
        ("", '<xsl:result-document encoding="{/*/@e}"/>', "encoding of its own output"),
    ],
)
def test_what_cannot_be_written_draws_a_warning(attributes, body, message):
    (warning,) = xslt2xq.compile_string(stylesheet(attributes, body)).warnings
    assert message in warning.message
