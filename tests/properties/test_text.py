"""Users' text stays text: whatever it holds, it comes out as it went in, and never runs as XQuery."""

import random
from urllib.parse import quote

import pytest
from lxml import etree

import xslt2xq
from tests.properties.seeding import over_seeds
from tests.running import execute, root_template, run

PIECES = (
    *(
        "{",
        "}",
        "{{",
        "}}",
        "&",
        "&amp;",
        "&#65;",
        '"',
        "'",
        '""',
        "(:",
        ":)",
        "(#",
        "]]>",
        "<![CDATA[",
        "<",
        ">",
    ),
    *(
        "{error()}",
        '", error(), "',
        ":) error() (:",
        "``[",
        "`{",
        "$a",
        "\\",
        "%",
        "--",
        "?>",
        "a",
        "é",
        "\U0001f600",
    ),
    *(" ", "\t", "\n", "\r", "\r\n", "\x85", "\u2028", "\xa0", "\x7f"),
    *("\ue000", "\ue001", "\ue002", "\ue003", "\uf8fe", "\uf8ff", "\U000f0000", "\U0010fffd"),
)
VERSIONS = pytest.mark.parametrize("version", ["1.0", "3.0"])
UNESCAPED = '<xsl:text disable-output-escaping="yes">&lt;raw/></xsl:text>'


def awkward(rng, without=""):
    pieces = [piece for piece in PIECES if not set(piece) & set(without)]
    return "".join(rng.choices(pieces, k=rng.randint(1, 7)))


def escaped(text):
    return "".join(character if character.isalnum() else f"&#{ord(character)};" for character in text)


def literal(text):
    """An XPath 1.0 string cannot hold its own quote."""
    parts = [f"'{part}'" for part in text.split("'")]
    return escaped(parts[0] if len(parts) == 1 else "concat({})".format(', "\'", '.join(parts)))


def fixed(text):
    return escaped(text.replace("{", "{{").replace("}", "}}"))


def source_with(text):
    return f'<doc a="{escaped(text)}">{escaped(text)}</doc>'


def ways_to_write(text):
    """Each makes an element whose attribute `a`, or else whose content, is the text."""
    written, string = f"<xsl:text>{escaped(text)}</xsl:text>", literal(text)
    return {
        "literal text": f'<o xml:space="preserve">{escaped(text)}</o>',
        "xsl:text": f"<o>{written}</o>",
        "literal attribute": f'<o a="{fixed(text)}"/>',
        "attribute beside an expression": f'<o a="{{none}}{fixed(text)}"/>',
        "string in an attribute": f'<o a="{{{string}}}"/>',
        "xsl:attribute": f'<o><xsl:attribute name="a">{written}</xsl:attribute></o>',
        "string": f'<o><xsl:value-of select="{string}"/></o>',
        "computed element": f'<xsl:element name="{{name(*)}}">{written}</xsl:element>',
        "fragment": f'<o><xsl:variable name="v">{written}</xsl:variable><xsl:copy-of select="$v"/></o>',
        "fragment as a string": f'<xsl:variable name="w"><i>{written}</i></xsl:variable><o a="{{$w}}"/>',
        "comparison": f'<o><xsl:value-of select="doc[. = {string}]"/></o>',
        "key": f"<o><xsl:value-of select=\"key('k', {string})\"/></o>",
        "pattern": '<xsl:apply-templates select="doc"/>',
        "copied source": '<xsl:copy-of select="doc"/>',
        "source text": '<o><xsl:value-of select="doc"/></o>',
        "default of a parameter": '<o><xsl:value-of select="$default"/></o>',
        "supplied parameter": '<o><xsl:value-of select="$supplied"/></o>',
        "supplied parameter in an attribute": '<o a="{$supplied}"/>',
        "decimal format": "<o><xsl:value-of select=\"format-number(number('x'), '0')\"/></o>",
    }


@over_seeds(10)
@VERSIONS
@pytest.mark.parametrize("unescaped", ["", UNESCAPED], ids=["plain", "beside unescaped output"])
def test_text_comes_out_as_it_went_in(version, unescaped, seed):
    text = awkward(random.Random(f"{version} {unescaped} {seed}"))
    ways = ways_to_write(text)
    declarations = f"""
      <xsl:key name="k" match="doc" use="@a"/><xsl:decimal-format NaN="{escaped(text)}"/>
      <xsl:param name="default" select="{literal(text)}"/><xsl:param name="supplied"/>
      <xsl:template match="doc[@a = {literal(text)}]"><o><xsl:value-of select="."/></o></xsl:template>"""
    stylesheet = root_template(f"<all>{''.join(ways.values())}{unescaped}</all>", declarations, version)
    result = etree.fromstring(run(stylesheet, source_with(text), {"supplied": text}))
    found = {way: element.get("a", element.text) for way, element in zip(ways, result, strict=False)}
    assert found == dict.fromkeys(ways, text)
    assert len(result.findall("raw")) == bool(unescaped)


@over_seeds(8)
@VERSIONS
def test_unescaped_text_is_written_exactly(version, seed):
    text = awkward(random.Random(f"unescaped {version} {seed}"))
    body = f"""<o><xsl:text disable-output-escaping="yes">{escaped(text)}</xsl:text>|<xsl:value-of
      disable-output-escaping="yes" select="doc"/>|<xsl:value-of
      disable-output-escaping="yes" select="{literal(text)}"/>&lt;</o>"""
    # The serializer writes these as references, which a parser reads as the same characters.
    written = text.replace("\x7f", "&#x7f;").replace("\x85", "&#x85;").replace("\u2028", "&#x2028;")
    result = run(root_template(body, version=version), source_with(text))
    assert result == f"<o>{written}|{written}|{written}&lt;</o>"


@over_seeds(5)
@pytest.mark.parametrize("escaping", ["yes", "no"])
def test_the_text_method_writes_text_exactly(escaping, seed):
    text = awkward(random.Random(f"text {escaping} {seed}"))
    body = f"""<xsl:text disable-output-escaping="{escaping}">{escaped(text)}</xsl:text>
      <xsl:value-of select="doc"/>"""
    assert run(root_template(body, '<xsl:output method="text"/>'), source_with(text)) == text * 2


@over_seeds(6)
def test_comments_and_processing_instructions_keep_their_text(seed):
    text = "a" + awkward(random.Random(f"comment {seed}"), without="-?")
    written = f"<xsl:text>{escaped(text)}</xsl:text>"
    body = f"""<xsl:comment>{written}</xsl:comment>
      <xsl:processing-instruction name="t">{written}</xsl:processing-instruction>"""
    assert run(root_template(body)) == f"<!--{text}--><?t {text}?>"


@over_seeds(10)
@VERSIONS
def test_a_namespace_keeps_its_uri(version, seed):
    # XQuery collapses whitespace in a URI. Saxon refuses a bare % or a second #, and cuts a character off
    # the end for each one beyond U+FFFF.
    refused = " \t\r\n%#\U0001f600\U000f0000\U0010fffd"
    uri = "urn:" + awkward(random.Random(f"uri {version} {seed}"), without=refused)
    body = f"""<xsl:variable name="made"><n:o n:a=""/><o xmlns="{escaped(uri)}"/>
        <xsl:element name="o" namespace="{fixed(uri)}"/></xsl:variable>
      <xsl:for-each select="exsl:node-set($made)/n:o | exsl:node-set($made)/*/@n:*">
        <xsl:value-of select="concat(namespace-uri(), $n:end)"/></xsl:for-each>
      <xsl:apply-templates mode="n:mode"/>"""
    declarations = """<xsl:output method="text"/><xsl:variable name="n:end" select="'|'"/>
      <xsl:template match="n:doc" mode="n:mode">matched</xsl:template>"""
    namespaces = f'xmlns:n="{escaped(uri)}" xmlns:exsl="http://exslt.org/common"'
    stylesheet = root_template(body, declarations, version, namespaces)
    assert run(stylesheet, f'<doc xmlns="{escaped(uri)}"/>') == f"{uri}|" * 4 + "matched"


@over_seeds(10)
def test_comments_and_file_names_never_become_code(seed, tmp_path):
    rng = random.Random(f"file {seed}")
    comment = f"<!--{awkward(rng, without='-')}-->"
    included, main = (tmp_path / f"{name}{awkward(rng)}.xsl" for name in ("included", "main"))
    rule = f'{comment}<xsl:template match="*">{comment}<xsl:value-of select="$v"/>{comment}</xsl:template>'
    included.write_text(root_template("", f'{comment}<xsl:variable name="v" select="1"/>{rule}'), "utf-8")
    body = f"""{comment}<o>{comment}<xsl:apply-templates/>{comment}<xsl:choose>{comment}
      <xsl:when test="none"><xsl:message terminate="yes">{comment}</xsl:message></xsl:when></xsl:choose>
      <xsl:value-of select="count(document('')/*)"/></o>"""
    main.write_text(root_template(body, f'<xsl:import href="{quote(included.name)}"/>'), "utf-8")
    assert execute(xslt2xq.compile_file(main).text) == b"<o>11</o>"


@over_seeds(5)
def test_a_static_parameter_stays_text(seed):
    text = awkward(random.Random(f"static {seed}"))
    declarations = '<xsl:output method="text"/><xsl:param name="s" static="yes"/>'
    stylesheet = root_template('<xsl:value-of select="$s"/>', declarations, "3.0")
    assert run(stylesheet, static_params={"s": text}) == text
