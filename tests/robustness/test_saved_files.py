"""However a stylesheet and its modules were saved, the result is the same."""

from urllib.parse import quote

import pytest

import xslt2xq
from tests.running import XSL, execute, run, sheet

MODULE = f"""<xsl:stylesheet version="1.0" xmlns:xsl="{XSL}">
  <xsl:template match="doc" name="café">
    <é a="1
2"><xsl:text>ü
</xsl:text><xsl:value-of select="concat('ß',
      count(document('')/*/*), document('data.xml'))"/></é>
  </xsl:template>
</xsl:stylesheet>"""
RESULT = '<é a="1 2">ü\nß1data</é>'


def result_of_including(folder, name, content, href=None):
    module = folder / name
    module.parent.mkdir(parents=True, exist_ok=True)
    module.write_bytes(content)
    module.with_name("data.xml").write_text("<a>data</a>")
    (folder / "main.xsl").write_text(sheet(f'<xsl:include href="{href or quote(name)}"/>'), encoding="utf-8")
    query = xslt2xq.compile_file(folder / "main.xsl")
    assert query.warnings == ()
    return execute(query.text).decode()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"], ids=["LF", "CRLF", "CR"])
@pytest.mark.parametrize(
    ("codec", "declared"),
    [
        ("utf-8", None),
        ("utf-8-sig", None),
        ("utf-16", None),
        ("utf-16-be", "UTF-16BE"),
        ("latin-1", "ISO-8859-1"),
        ("cp1252", "windows-1252"),
    ],
)
def test_an_included_module_has_its_own_encoding_and_line_ends(tmp_path, codec, declared, line_end):
    declaration = f'<?xml version="1.0" encoding="{declared}"?>\n' if declared else ""
    content = (declaration + MODULE).replace("\n", line_end).encode(codec)
    assert result_of_including(tmp_path, "module.xsl", content) == RESULT


@pytest.mark.parametrize("name", ["my files", "100%", "a%20b", "c#", "été", "a?b", "a&b'c", "[1]+{2}"])
def test_modules_and_their_documents_lie_under_any_path(tmp_path, name):
    assert result_of_including(tmp_path / name, f"{name}/{name}.xsl", MODULE.encode()) == RESULT


@pytest.mark.parametrize("name", ["my files/a module.xsl", "été/à.xsl", "100%/a.xsl"])
def test_an_href_need_not_be_escaped(tmp_path, name):
    assert result_of_including(tmp_path, name, MODULE.encode(), href=name) == RESULT


@pytest.mark.parametrize("prefix", ["x", "xslt", "é", "fn", "xs", "local", "rt", "map", "output", ""])
def test_the_xslt_namespace_has_any_prefix_or_none(prefix):
    stylesheet = f"""<xsl:transform version="1.0" xmlns:xsl="{XSL}"><xsl:output omit-xml-declaration="yes"/>
      <xsl:key name="k" match="b" use="."/>
      <xsl:template match="a"><xsl:element name="o" namespace="">
        <xsl:value-of select="concat(key('k', 2) + 1, element-available('xsl:if'))"/>
      </xsl:element></xsl:template></xsl:transform>"""
    renamed = stylesheet.replace("xsl:", prefix and f"{prefix}:").replace(":xsl", prefix and f":{prefix}")
    assert run(renamed, "<a><b>2</b></a>") == "<o>3true</o>"


@pytest.mark.parametrize(
    "prefix", ["xsl", "fn", "xs", "local", "rt", "map", "array", "math", "output", "err"]
)
def test_a_prefix_that_xquery_uses_can_be_the_users_own(prefix):
    stylesheet = f"""<t:transform version="1.0" xmlns:t="{XSL}" xmlns:MINE="urn:mine">
      <t:output omit-xml-declaration="yes"/><t:key name="MINE:k" match="MINE:b" use="."/>
      <t:template match="MINE:a">
        <MINE:o MINE:n="{{key('MINE:k', 2) div 0}}"><t:call-template name="MINE:t"/></MINE:o>
      </t:template>
      <t:template name="MINE:t">
        <t:param name="MINE:v" select="MINE:b"/><t:number value="$MINE:v" format="a"/>
      </t:template>
    </t:transform>"""
    result = run(stylesheet.replace("MINE", prefix), '<a xmlns="urn:mine"><b>2</b></a>')
    assert result == f'<{prefix}:o xmlns:{prefix}="urn:mine" {prefix}:n="Infinity">b</{prefix}:o>'
