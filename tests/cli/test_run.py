import html
import os
import random
from pathlib import Path

import pytest

from tests.cli.conftest import files_in, sheet, write, xslt2xq

TEXT = '<xsl:output method="text"/>'
PARAMETER = '<xsl:param name="p"/>'
SUM = '<sum><xsl:value-of select="sum(//b)"/></sum>'


def document(href):
    return f'<exsl:document href="{href}" method="text">part</exsl:document>'


def test_the_result_goes_to_standard_output(engine):
    done = xslt2xq("run", sheet(SUM), "doc.xml", *engine)
    assert (done.stdout.strip(), done.stderr) == ("<sum>3</sum>", "")


def test_a_dash_is_standard_input():
    assert xslt2xq("run", sheet(SUM), "-", stdin="<b>7</b>").stdout.strip() == "<sum>7</sum>"


def test_a_pipe_can_be_named():
    assert xslt2xq("run", sheet(SUM), "/dev/stdin", stdin="<b>7</b>").stdout.strip() == "<sum>7</sum>"


@pytest.mark.parametrize("encoding", ["ISO-8859-1", "UTF-16"])
def test_the_output_has_its_declared_encoding(engine, encoding):
    xslt2xq(
        "run", sheet("<é>€</é>", f'<xsl:output encoding="{encoding}"/>'), "doc.xml", "-o", "out.xml", *engine
    )
    text = Path("out.xml").read_bytes().decode(encoding)
    assert encoding in text and html.unescape(text).strip().endswith("<é>€</é>")


def test_odd_paths_work_in_an_ascii_locale(engine):
    folder = "é 100% #1"
    write(f"{folder}/near.xml", "<c>é</c>")
    body = """<xsl:value-of select="concat(document('near.xml'), $p, .)"/>"""
    words = sheet(body, TEXT + PARAMETER, name=f"{folder}/s.xsl"), write(f"{folder}/ü.xml", "<a>ü</a>")
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    assert xslt2xq("run", *words, "--stringparam", "p", "ß", *engine, **locale).stdout == "éßü"


@pytest.mark.parametrize(
    ("flag", "value", "expected"),
    [
        ("--param", "1 + 1", "2"),
        ("--param", "'a&b'", "a&b"),
        ("--param", "//b[2]", "2"),
        ("--stringparam", "-o", "-o"),
    ],
)
def test_parameters(flag, value, expected):
    assert (
        xslt2xq(
            "run", flag, "p", value, sheet('<xsl:value-of select="$p"/>', TEXT + PARAMETER), "doc.xml"
        ).stdout
        == expected
    )


def test_a_parameters_text_stays_text(engine):
    pieces = ["{", "}", "&", '"', "'", "(:", ":)", "]]>", "\r", "\x85", "\u2028", "\ue000", "$(x)", ";"]
    if "basex" in engine:
        pieces.remove("\r")  # its text method writes a line feed
    value = "".join(random.Random(2).choices(pieces, k=200))
    stylesheet = sheet('<xsl:value-of select="$p"/>', TEXT + PARAMETER)
    xslt2xq("run", stylesheet, "doc.xml", "--stringparam", "p", value, "-o", "out.txt", *engine)
    assert Path("out.txt").read_bytes().decode() == value


def test_a_static_parameter_and_an_initial_template_need_no_source():
    top = '<xsl:param name="n" static="yes" select="0"/>'
    top += '<xsl:template name="go"><xsl:value-of select="$n + 1"/></xsl:template>'
    stylesheet = sheet("", TEXT + top, version="3.0")
    assert xslt2xq("run", stylesheet, "--initial-template", "go", "--static-param", "n", "41").stdout == "42"


def test_messages_are_plain_text_in_order(engine):
    body = '<xsl:for-each select="//b"><xsl:message>é <xsl:value-of select="."/></xsl:message></xsl:for-each>'
    assert xslt2xq("run", sheet(body), "doc.xml", *engine).stderr == "é 1\né 2\n"


def test_a_run_time_error_names_the_stylesheets_line_and_keeps_the_output(engine):
    write("out.xml", "old")
    stylesheet = sheet('<xsl:message terminate="yes">stop</xsl:message>')
    errors = xslt2xq("run", stylesheet, "doc.xml", "-o", "out.xml", *engine, status=1).stderr
    assert "XTMM9000" in errors and "stop" in errors and "sheet.xsl:3" in errors
    assert "invoked by" not in errors
    assert Path("out.xml").read_text() == "old"


def test_an_endless_tail_call_is_an_error_without_any_flag():
    assert (
        "recursion" in xslt2xq("run", sheet('<xsl:apply-templates select="."/>'), "doc.xml", status=1).stderr
    )


def test_secondary_results_go_beside_the_principal_one(engine):
    xslt2xq("run", sheet(f"<main/>{document('sub/part.txt')}"), "doc.xml", "-o", "out/main.xml", *engine)
    assert files_in("out") == {"main.xml": "<main/>", "sub/part.txt": "part"}


@pytest.mark.parametrize("href", ["../escaped", "%2e%2e/escaped", "link/escaped", "FOLDER/escaped"])
def test_secondary_results_stay_below_the_output_folder(href, folder):
    os.mkdir("out")
    os.symlink(folder, "out/link")
    stylesheet = sheet(document(href.replace("FOLDER", str(folder))))
    assert (
        "outside the output folder" in xslt2xq("run", stylesheet, "doc.xml", "-o", "out/a", status=1).stderr
    )
    assert not Path("escaped").exists() and os.listdir("out") == ["link"]


def test_a_source_named_as_the_output_is_replaced_however_it_is_spelled(folder):
    xslt2xq("run", sheet(SUM), "doc.xml", "-o", folder / "doc.xml")
    assert Path("doc.xml").read_text().strip() == "<sum>3</sum>"


def test_a_wrong_basex_jar_is_named():
    done = xslt2xq("run", sheet(SUM), "doc.xml", "--engine", "basex", status=1, BASEX_JAR="absent.jar")
    assert "BASEX_JAR names absent.jar" in done.stderr


def test_a_secondary_result_never_replaces_the_stylesheet():
    assert "an input" in xslt2xq("run", sheet(document("sheet.xsl")), "doc.xml", status=1).stderr


@pytest.mark.parametrize("words", [["a.xsl", "b.xsl", "doc.xml"], ["a.xsl", "doc.xml", "--then", "b.xsl"]])
def test_a_chain(words):
    sheet(SUM, name="a.xsl")
    sheet('<xsl:value-of select="sum * 2"/>', TEXT, name="b.xsl")
    assert xslt2xq("run", *words).stdout == "6"


def test_a_stylesheet_can_be_the_source():
    assert (
        xslt2xq("run", sheet('<xsl:value-of select="name(*)"/>', TEXT), "sheet.xsl").stdout
        == "xsl:stylesheet"
    )


@pytest.mark.parametrize(
    ("body", "source"),
    [
        (SUM, "doc.xml"),
        ("""<xsl:copy-of select="document('../doc.xml')"/>""", "in/a.xml"),
        ("""<xsl:copy-of select="document(a/@href)"/>""", "in/a.xml"),
    ],
)
def test_confinement(engine, body, source):
    write("in/a.xml", '<a href="../doc.xml"/>')
    done = xslt2xq("run", sheet(body, name="in/s.xsl"), source, "--confine", "in", *engine, status=1)
    assert "outside" in done.stderr and done.stdout == ""


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["doc.xml", "sheet.xsl"], 1, "swapped"),
        (["sheet.xsl"], 2, "SOURCE"),
        (["sheet.xsl", "dok.xml"], 1, "did you mean doc.xml"),
        (["sheet.xsl", "doc.xml", "--param", "p", "hello"], 1, "lacks its quotes"),
        (["sheet.xsl", "doc.xml", "--param", "p", "2024-01-05"], 1, "lacks its quotes"),
        (["sheet.xsl", "doc.xml", "--param", "p", "true"], 1, "'true()'"),
        (["sheet.xsl", "--param", "p=1", "doc.xml"], 2, "--param p VALUE"),
        (["sheet.xsl", "doc.xml", "-o", ""], 2, "the path is empty"),
        (["sheet.xsl", "doc.xml", "--param", "p", "Hello, world!"], 1, "--stringparam"),
        (["sheet.xsl", "doc.xml", "--stringparam", "p", "\x01"], 2, "not a character"),
        (["sheet.xsl", "doc.xml", "--engine", "saxon", "--database", "d"], 2, "--engine basex"),
    ],
)
def test_a_mistake_is_named(words, status, message):
    sheet(SUM, PARAMETER)
    done = xslt2xq("run", *words, status=status)
    assert message in done.stderr and done.stdout == ""
