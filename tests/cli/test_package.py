"""A .xar holds all that its module needs."""

import shutil
import zipfile
from pathlib import Path

import pytest

from tests.cli.conftest import sheet, write
from xslt2xq.engines.basex.client import Session

MODULE = """<xsl:param name="table" select="concat('../data/', 'codes.xml')"/>
<xsl:template name="look"><xsl:value-of select="document($table), unparsed-text('é note.txt')"/>
<xsl:value-of select="document(document('../data/list.xml')//@href)"/></xsl:template>"""


@pytest.fixture
def program():
    write("src/data/codes.xml", "<c>code</c>")
    write("src/data/list.xml", '<l><i href="more/en.xml"/></l>')
    write("src/data/more/en.xml", "<e>listed</e>")
    write("src/data/unused.xml", "<u/>")
    write("src/lib/é note.txt", "note")
    write("src/my main/near.xml", "<n>near</n>")
    sheet("", MODULE, name="src/lib/module.xsl", version="3.0")
    body = """<xsl:value-of select="doc('near.xml'), name(*)"/>|<xsl:call-template name="look"/>"""
    return sheet(body, '<xsl:include href="../lib/module.xsl"/>', name="src/my main/s.xsl", version="3.0")


def installed(server, package, namespace, expression):
    with Session(server) as session:
        session.command(f"REPO INSTALL {package}")
        reply = session.query(f'import module namespace p = "{namespace}"; {expression}')
        session.command(f"REPO DELETE {namespace}")
    return reply.text


def test_it_installs_and_runs_without_its_sources(command, program, basex_server, folder):
    command("compile", program, "--library", "urn:test:packed", "-o", "packed.xar")
    shutil.rmtree("src")
    result = installed(basex_server, folder / "packed.xar", "urn:test:packed", "p:output(<a/>)")
    assert result == "near a|code notelisted"


def test_a_pipeline_brings_the_documents_of_its_stylesheets(command, program, basex_server, folder):
    values = "., doc('../data/codes.xml'), ends-with(static-base-uri(), '/lib/step.xsl')"
    sheet(f'<o><xsl:value-of select="{values}"/></o>', name="src/lib/step.xsl", version="3.0")
    write(
        "src/flow.xpl",
        """<p:declare-step xmlns:p="http://www.w3.org/ns/xproc" version="3.1"><p:output port="result"/>
        <p:xslt><p:with-input href="data/more/en.xml"/><p:with-input port="stylesheet" href="lib/step.xsl"/>
        </p:xslt></p:declare-step>""",
    )
    command("compile", "src/flow.xpl", "--library", "urn:test:flow", "-o", "flow.xar")
    shutil.rmtree("src")
    assert (
        installed(basex_server, folder / "flow.xar", "urn:test:flow", "string(p:transform(()))")
        == "listed code true"
    )


def test_it_holds_what_is_named_and_no_path_of_ours(command, program, folder):
    words = "compile", program, "--library", "urn:p", "-o", "p.xar"
    assert "add others with --resource" in command(*words).stderr
    first = Path("p.xar").read_bytes()
    with zipfile.ZipFile("p.xar") as archive:
        assert "content/data/unused.xml" not in archive.namelist()
        assert folder.name.encode() not in archive.read("content/my main/p.xqm")
    command(*words)
    assert Path("p.xar").read_bytes() == first
    assert command(*words, "--resource", "src/data", "--xar-version", "2.1.0").stderr == ""
    with zipfile.ZipFile("p.xar") as archive:
        assert "content/data/unused.xml" in archive.namelist()
        assert b'version="2.1.0"' in archive.read("expath-pkg.xml")


def test_what_cannot_be_packed_is_named(command):
    stylesheet = sheet("""<xsl:copy-of select="document('gone.xml') | document('/srv/codes.xml')"/>""")
    said = command("compile", stylesheet, "--library", "urn:p", "-o", "p.xar").stderr
    assert "gone.xml is not in the package" in said and "its URI is absolute" in said
    assert "--library" in command("compile", stylesheet, "-o", "p.xar", status=2).stderr


@pytest.mark.parametrize(
    "body",
    [
        """<xsl:copy-of select="document('doc.xml', document(''))"/>""",
        '<xsl:source-document href="doc.xml"><xsl:copy-of select="."/></xsl:source-document>',
        """<xsl:merge><xsl:merge-source for-each-source="'doc.xml'" select="*"><xsl:merge-key select="."/>
        </xsl:merge-source><xsl:merge-action>x</xsl:merge-action></xsl:merge>""",
    ],
)
def test_other_ways_to_name_a_file(command, body):
    command("compile", sheet(body, version="3.0"), "--library", "urn:p", "-o", "p.xar")
    with zipfile.ZipFile("p.xar") as archive:
        assert "content/doc.xml" in archive.namelist()


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ('<xsl:variable name="f" select="a"/><xsl:copy-of select="doc($f)"/>', "URI is computed"),
        ('<xsl:copy-of select="for $f in a return doc($f)"/>', "URI is computed"),
        ('<xsl:copy-of select="for-each(a, doc#1)"/>', "URI is computed"),
        ("""<xsl:copy-of select="doc('/srv/' || $f)"/>""", "its URI is absolute"),
    ],
)
def test_no_file_is_left_out_in_silence(command, body, words):
    stylesheet = sheet(body, """<xsl:variable name="f" select="'doc.xml'"/>""", version="3.0")
    assert words in command("compile", stylesheet, "--library", "urn:p", "-o", "p.xar").stderr
