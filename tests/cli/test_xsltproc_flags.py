"""A line that was written for xsltproc gives what xsltproc gives."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from lxml import etree

from tests.cli.conftest import files_in, sheet, write

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'
XSL = 'xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
XML = '<xsl:output method="xml" omit-xml-declaration="yes"/>'
COPY = '<xsl:copy-of select="."/>'
WITH_DTD = '<!DOCTYPE a SYSTEM "a.dtd" [<!ATTLIST a inner CDATA "i">]><a/>'
COUNT_DOWN = """<xsl:param name="n"/>
<xsl:template name="down"><xsl:param name="n" select="$n"/>
<xsl:if test="$n > 0"><xsl:call-template name="down"><xsl:with-param name="n" select="$n - 1"/>
</xsl:call-template>.</xsl:if></xsl:template>"""


def canonical(text):
    whole = etree.fromstring(f"<all>{text.strip()}</all>", etree.XMLParser(collect_ids=False))
    return etree.tostring(whole, method="c14n").decode()[5:-6]


@pytest.fixture
def both(command, xsltproc):
    """The result of a line on which the two agree; so must `verify`, if asked."""

    def run(*words, verify=False):
        theirs = subprocess.run([xsltproc, *words], capture_output=True, text=True, check=True).stdout
        ours = canonical(command("run", *words).stdout)
        assert ours == canonical(theirs)
        assert not verify or command("verify", *words).stdout.endswith(": agree\n")
        return ours

    return run


def test_xinclude(both):
    write("parts/one.xml", f'<!--c--><one {XI}><xi:include href="two.xml"/><x xml:id="k">K</x></one>')
    write("parts/two.xml", '<!DOCTYPE t [<!ENTITY e "E">]><t>&e;</t>')
    write("near.xml", "<near><i>1</i><i>2</i></near>")
    write("code.txt", "a < b & é")
    includes = """<xi:include href="parts/one.xml"/>|<xi:include href="parts/one.xml" xpointer="k"/>
      <xi:include href="near.xml" xpointer="element(/1/2)"/><xi:include href="code.txt" parse="text"/>
      <xi:include href="near.xml" xpointer="xpointer(//i/text())"/>
      <xi:include href="no.xml"><xi:fallback>else <xi:include href="near.xml"/></xi:fallback></xi:include>"""
    write("book.xml", f'<book xmlns="urn:b" {XI}>{includes}</book>')
    write("other.xml", f'<o {XI}><xi:include href="near.xml"/></o>')
    body = COPY + """<xsl:value-of select="count(document('other.xml')//i)"/>"""
    result = both("--xinclude", sheet(body), "book.xml", verify=True)
    assert 'xml:base="parts/one.xml"' in result and "a &lt; b" in result and result.endswith("</book>2")


def test_xincludestyle(both):
    write("rule.xml", f'<xsl:template {XSL} match="b"><c/></xsl:template>')
    write("word.txt", "word")
    body = f'<xi:include {XI} href="word.txt" parse="text"/><xsl:apply-templates/>'
    sheet(body, f'<xi:include {XI} href="rule.xml"/>')
    assert re.fullmatch(
        r"word(<c[^>]*></c>){2}", both("--xincludestyle", "sheet.xsl", "doc.xml", verify=True)
    )


@pytest.mark.parametrize(
    ("flag", "expected"),
    [("--nonet", '<a inner="i" outer="o"></a>'), ("--novalid", "<a></a>"), ("-nodtdattr", "<a></a>")],
)
def test_the_flags_for_dtds(both, flag, expected):
    write("a.dtd", '<!ATTLIST a outer CDATA "o">')
    assert both(flag, sheet(COPY), write("a.xml", WITH_DTD), verify=flag == "--novalid") == expected


def test_novalid_does_not_read_the_dtd(both):
    write("a.dtd", "not a DTD")
    assert both("--novalid", sheet(COPY), write("a.xml", WITH_DTD)) == "<a></a>"


def test_path_finds_modules_entities_includes_and_documents(both):
    sheet("", '<xsl:include href="sub/rule.xsl"/>', name="lib/module.xsl")
    sheet("", '<xsl:template match="b">B</xsl:template>', name="lib/sub/rule.xsl")
    write("built/version.ent", "1.2")
    write("built/part.xml", "<b/>")
    write("built/table.xml", "<t>T</t>")
    doctype = '<!DOCTYPE a [<!ENTITY v SYSTEM "version.ent">]>'
    write("a.xml", f'{doctype}<a {XI}>&v;<xi:include href="part.xml"/></a>')
    body = """<xsl:apply-templates/><xsl:value-of select="document('gone/table.xml')"/>"""
    words = sheet(body, '<xsl:include href="module.xsl"/>'), "a.xml"
    assert both("--xinclude", "--path", "none:lib built", *words, verify=True) == "1.2BT"


def test_catalogs(both, monkeypatch):
    write("dtds/a.dtd", '<!ATTLIST a outer CDATA "o">')
    write("dtds/catalog", '-- "a comment" --\nOVERRIDE YES\nPUBLIC "-//Us//DTD A//EN" "a.dtd"')
    monkeypatch.setenv("SGML_CATALOG_FILES", "dtds/catalog")
    source = write("a.xml", '<!DOCTYPE a PUBLIC "-//Us//DTD A//EN" "elsewhere.dtd"><a/>')
    assert both("--catalogs", sheet(COPY), source) == '<a outer="o"></a>'


def test_operands_may_be_uris_or_lie_on_the_path(both, command, monkeypatch, folder):
    entry = '<rewriteURI uriStartString="http://style.invalid/" rewritePrefix="lib/"/>'
    write("catalog.xml", f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entry}</catalog>')
    monkeypatch.setenv("XML_CATALOG_FILES", str(folder / "catalog.xml"))
    sheet('<xsl:value-of select="a"/>', name="lib/s.xsl")
    assert both("--nonet", "http://style.invalid/s.xsl", (folder / "doc.xml").as_uri(), verify=True) == "12"
    assert both("--path", "lib", "s.xsl", "doc.xml") == "12"
    assert "no catalog lists it" in command("compile", "http://style.invalid/t.xsl", status=1).stderr


def test_html(both):
    Path("a.html").write_bytes(b"<TITLE>caf\xe9</TITLE><p id=x>1&nbsp;<br>2<p><o:p>3</o:p><input checked>")
    body = """<xsl:copy-of select="//title | id('x') | //input"/><xsl:value-of select="count(//p)"/>"""
    assert both("--html", sheet(body, XML), "a.html", verify=True).startswith('<title>café</title><p id="x">')


@pytest.mark.parametrize(
    "flags", [["--noout"], ["--noout", "--output", "main.xml"], ["-output", "d/main.xml"]]
)
@pytest.mark.parametrize("principal", ["<main/>", ""])
def test_the_same_files_are_written(command, xsltproc, monkeypatch, folder, flags, principal):
    sheet(principal + '<exsl:document href="part.txt" method="text">part</exsl:document>')
    words = *flags, "../sheet.xsl", "../doc.xml"
    for name in ("theirs", "ours"):
        (folder / name).mkdir()
    theirs = subprocess.run([xsltproc, *words], cwd="theirs", capture_output=True, text=True, check=True)
    monkeypatch.chdir("ours")
    assert command("run", *words).stdout == theirs.stdout == ""
    assert files_in(".") == files_in("../theirs") != {}


def test_maxdepth_makes_room_and_sets_a_limit(both, command, xsltproc):
    words = sheet('<xsl:call-template name="down"/>', COUNT_DOWN), "doc.xml"
    assert both("--maxdepth", "7000", "--param", "n", "3400", *words) == "." * 3400
    too_deep = "--maxdepth", "20", "--param", "n", "50", *words
    assert subprocess.run([xsltproc, *too_deep], capture_output=True).returncode
    assert 'in template name="down"' in command("run", *too_deep, status=1).stderr


def test_a_source_names_its_stylesheet(both):
    sheet('<xsl:value-of select="a"/>', name="in/style/s.xsl")
    css = '<?xml-stylesheet type="text/css" href="a.css"?>'
    write("in/a.xml", f'{css}<?xml-stylesheet type="text/xsl" href="style/s.xsl"?><a>named</a>')
    assert both("in/a.xml", verify=True) == "named"


def test_a_source_holds_its_stylesheet(both):
    own = (
        Path(sheet('<xsl:value-of select="a/b"/>')).read_text().replace(" version", ' xml:id="s" version', 1)
    )
    assert (
        both(write("a.xml", f'<?xml-stylesheet type="text/xml" href="#s"?><a>{own}<b>held</b></a>')) == "held"
    )


def test_an_undeclared_parameter_is_a_warning(both, command):
    words = (
        "--stringparam",
        "titel",
        "T",
        "--param",
        "other",
        "text",
        sheet("<r/>", '<xsl:param name="title"/>'),
    )
    assert both(*words, "doc.xml") == "<r></r>"
    assert "did you mean title?" in command("run", *words, "doc.xml").stderr
    assert command("run", "--quiet", *words, "doc.xml").stderr == ""


def test_every_other_flag_gets_advice(command, xsltproc):
    usage = subprocess.run([xsltproc], capture_output=True, text=True).stdout
    flags = set(re.findall(r"(?:^\t| or )(--?[\w-]+)", usage, re.MULTILINE))
    others = flags - set(re.findall(r"--?[\w-]+", command("run", "--help").stdout)) | {"--repeat"}
    assert {"--timing", "--writesubtree", "-V"} < others
    for flag in others:
        assert "xsltproc's" in command("run", flag, "sheet.xsl", "doc.xml", status=2).stderr


def test_an_include_that_would_be_lost_is_named_once(command):
    sources = [write(f"{name}.xml", f'<a {XI}>\n<xi:include href="doc.xml"/></a>') for name in "ab"]
    said = command("run", sheet("<xsl:apply-templates/>"), *sources, "-j", 1).stderr
    assert said.count("warning") == 1 and "a.xml:2" in said and "--xinclude" in said
    rule = '<xsl:template match="i:include" xmlns:i="http://www.w3.org/2001/XInclude"/>'
    assert command("run", sheet("", rule), "a.xml").stderr == ""
    assert command("run", sheet("<r/>"), write("c.xml", f"<a {XI}><!--<xi:include/>--></a>")).stderr == ""


def test_basex_reads_sources_in_the_same_way(command, login):
    write("a.xml", f'<a {XI}><xi:include href="far.xml"/></a>')
    Path("lib").mkdir()
    shutil.copy("doc.xml", "lib/far.xml")
    body = """<xsl:value-of select="sum(//b) + count(document('far.xml')//b)"/>"""
    assert command("run", sheet(body), "a.xml", "--xinclude", "--path", "lib", *login).stdout.strip() == "5"
