"""Warnings come once, and a query is told where its result goes."""

from tests.cli.conftest import files_in, sheet, write

IN_VARIABLE = '<xsl:variable name="v{0}"><exsl:document href="{0}">x</exsl:document></xsl:variable>\n'


def test_a_repeated_warning_lists_its_places(command):
    body = "".join(IN_VARIABLE.format(n) + f'<xsl:copy-of select="$v{n}"/>' for n in range(3))
    said = command("compile", sheet(body)).stderr
    assert said.count("inside a variable") == 1 and "also at lines 4, 5" in said
    assert command("compile", "-q", "sheet.xsl").stderr == ""


def test_a_warning_for_many_documents_is_counted(command):
    sources = [write(f"{n}.xml", '<!DOCTYPE a SYSTEM "none.dtd"><a/>') for n in range(3)]
    said = command("run", sheet("<r/>"), *sources, "-j", 1).stderr
    assert said.count("-->") == 1 and "for 3 documents in all" in said


def test_quiet_keeps_messages(command):
    assert command("run", "-q", sheet("<xsl:message>said</xsl:message>"), "doc.xml").stderr == "said\n"


def test_an_empty_result_is_written_if_it_is_the_only_one(command):
    command("run", sheet("<xsl:text/>", '<xsl:output method="text"/>'), "doc.xml", "-o", "out/a.txt")
    assert files_in("out") == {"a.txt": ""}


def test_each_result_knows_its_uri(command, folder):
    uri = '<xsl:value-of select="current-output-uri()"/>'
    body = f'{uri}<xsl:result-document href="{{name(*)}}.txt">{uri}</xsl:result-document>'
    words = sheet(body, version="3.0"), "doc.xml", write("b.xml", "<b/>")
    assert command("run", *words, "-o", "out", "-j", 1).stderr == ""
    names = "doc.xml", "b.xml", "a.txt", "b.txt"
    found = {name: text.replace("file:///", "file:/") for name, text in files_in("out").items()}
    assert found == {name: f"file:{folder}/out/{name}" for name in names}


def test_a_language_that_saxon_cannot_sort_is_named(command):
    loop = '<xsl:for-each select="a/b"><xsl:sort lang="{}"/><xsl:value-of select="."/></xsl:for-each>'
    write("doc.xml", "<a><b>z</b><b>ä</b></a>")
    done = command("run", sheet(loop.format("sv")), "doc.xml")
    assert done.stdout.strip() == "äz" and "sorted as in English, and not as in sv" in done.stderr
    assert command("run", sheet(loop.format("de-AT")), "doc.xml").stderr == ""
