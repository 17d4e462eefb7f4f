"""Whose habits XSLT 1.0 follows: libxslt's, Saxon's, or those that its namespaces suggest."""

import subprocess
import sys

import pytest

import xslt2xq
from tests.codegen.cases import rule
from tests.running import execute, root_template, run, run_libxslt, run_saxon_xslt

SOURCE = "<d><a>1</a><a>2</a></d>"
EXSLT = 'xmlns:exsl="http://exslt.org/common" exclude-result-prefixes="exsl"'
NO, YES = '<xsl:when test="0">no</xsl:when>', '<xsl:when test="1">yes</xsl:when>'
ELSE = "<xsl:otherwise>else</xsl:otherwise>"
SHOW = '<xsl:template name="n"><xsl:param name="p" select="0"/><xsl:value-of select="$p"/></xsl:template>'
DOWN = '<xsl:sort order="descending"/>'


def value(select):
    return f'<xsl:value-of select="{select}"/>'


def call(content):
    return f'<xsl:call-template name="n">{content}</xsl:call-template>'


def given(select):
    return f'<xsl:with-param name="p" select="{select}"/>'


def unreached(body):
    return f'<xsl:if test="/none">{body}</xsl:if>.'


# The root template's body, other declarations, and what xsltproc writes.
INVALID = {
    "element in choose": (f"<xsl:choose>{NO}<x/>{YES}{ELSE}</xsl:choose>.", "", "."),
    "element that ends choose": (f"<xsl:choose>{NO}{ELSE}<x/></xsl:choose>", "", "else"),
    "when after otherwise": (f"<xsl:choose>{NO}{ELSE}{YES}</xsl:choose>", "", "else"),
    "content in apply-imports": ("<xsl:apply-imports><x/>t</xsl:apply-imports>", "", "12"),
    "text before sort": (f'<xsl:apply-templates select="*/*">t{DOWN}</xsl:apply-templates>', "", "21"),
    "element before sort": (f'<xsl:apply-templates select="*/*"><x/>{DOWN}</xsl:apply-templates>', "", "12"),
    "param for with-param": (call('<xsl:param name="p" select="1"/>'), SHOW, "0"),
    "with-param twice": (call(given(1) + given(2)), SHOW, "2"),
    "with-param with both": (call('<xsl:with-param name="p" select="1">2</xsl:with-param>'), SHOW, "1"),
    "text before param": (call(given(1)), SHOW.replace("<xsl:param", "t<xsl:param"), "1"),
    "content in value-of": ('<xsl:value-of select="1">t</xsl:value-of>', "", "1"),
    "content in copy-of": ('<xsl:copy-of select="1"><x/></xsl:copy-of>', "", "1"),
    "content in number": ('<xsl:number value="1">t</xsl:number>', "", "1"),
    "select and content": ('<o><xsl:attribute name="a" select="1">2</xsl:attribute></o>', "", '<o a="2"/>'),
    "unknown attribute": ('<xsl:value-of select="1" colour="red"/>', "", "1"),
    "unknown value": ('<xsl:text disable-output-escaping="maybe">&lt;</xsl:text>', "", "&lt;"),
    "unknown order": (
        '<xsl:apply-templates select="*/*"><xsl:sort order="down"/></xsl:apply-templates>',
        "",
        "12",
    ),
    "unknown instruction": ("<xsl:new/><xsl:new><xsl:fallback>f</xsl:fallback></xsl:new>", "", "f"),
    "unknown attribute set": ('<o xsl:use-attribute-sets="none"/>', "", "<o/>"),
    "unknown excluded prefix": ('<o xsl:exclude-result-prefixes="p"/>', "", "<o/>"),
    "unknown alias": (".", '<xsl:namespace-alias stylesheet-prefix="a" result-prefix="b"/>', "."),
    "unknown template": (unreached(call("")), "", "."),
    "unknown variable": (unreached(value("$v")), "", "."),
    "unknown function": (unreached(value("none()") + value("not()")), "", "."),
    "unknown prefix": (unreached(value("p:a")), "", "."),
    "unknown key": (value("count(key('k', 1))"), "", "0"),
    "bad picture": (value("format-number(1234.567, '0#')"), "", "1234.567"),
    "picture without digits": (value("format-number(1234.567, 'abc')"), "", "abc1235"),
    "symbol with two roles": (
        value("format-number(1.5, '0,00')"),
        '<xsl:decimal-format decimal-separator=","/>',
        "1,50",
    ),
    "format twice": (
        value("format-number(0 div 0, '0')"),
        '<xsl:decimal-format NaN="a"/><xsl:decimal-format NaN="b"/>',
        "b",
    ),
}
invalid = pytest.mark.parametrize(("body", "declarations", "expected"), INVALID.values(), ids=list(INVALID))


@invalid
def test_xsltproc_runs_it(body, declarations, expected, xsltproc, tmp_path):
    (tmp_path / "s.xsl").write_text(root_template(body, declarations))
    done = subprocess.run([xsltproc, tmp_path / "s.xsl", "-"], input=SOURCE, capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, expected)


@invalid
@pytest.mark.parametrize(("like", "attributes"), [("libxslt", ""), ("auto", EXSLT)])
def test_what_xsltproc_runs_compiles_with_a_warning(body, declarations, expected, like, attributes):
    query = xslt2xq.compile_string(root_template(body, declarations, attributes=attributes), like=like)
    assert execute(query.text, SOURCE).decode() == expected
    inferred = [warning for warning in query.warnings if "EXSLT" in warning.message]
    assert len(query.warnings) > len(inferred) == (like == "auto")


@invalid
@pytest.mark.parametrize(("like", "attributes"), [("auto", ""), ("saxon", EXSLT)])
def test_otherwise_the_hint_names_the_flag(body, declarations, expected, like, attributes):
    try:
        [found] = xslt2xq.compile_string(
            root_template(body, declarations, attributes=attributes), like=like
        ).warnings
    except xslt2xq.XsltError as error:
        found = error.diagnostic
    assert "--like libxslt" in found.hint


@pytest.mark.parametrize(
    ("body", "version"),
    [
        (f"<xsl:choose><x/>{YES}</xsl:choose>", "1.0"),
        (YES, "1.0"),
        ('<xsl:value-of select="1" x="1"/>', "2.0"),
    ],
)
@pytest.mark.parametrize("like", ["auto", "libxslt"])
def test_the_flag_is_not_offered_where_it_would_not_help(body, version, like):
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_string(root_template(body, version=version), like=like)
    assert "--like" not in str(caught.value)


ALIAS = '<xsl:namespace-alias stylesheet-prefix="a" result-prefix="b" xmlns:a="urn:a" xmlns:b="urn:b"/>'
HABITS = {
    "comment": ("<o>a<!-- --> </o>", "", "<o>a</o>", "<o>a </o>"),
    "link": (
        '<a href=" {*} x"/>',
        '<xsl:output method="html" indent="no"/>',
        '<a href="12%20x"></a>',
        '<a href=" 12 x"></a>',
    ),
    "alias": (
        '<a:o xmlns:a="urn:a" k="b:x"/>',
        ALIAS,
        '<a:o xmlns:a="urn:b" k="b:x"/>',
        '<b:o xmlns:b="urn:b" k="b:x"/>',
    ),
}


@pytest.mark.parametrize(("body", "declarations", "libxslt", "saxon"), HABITS.values(), ids=list(HABITS))
def test_an_inferred_habit_is_told_once(body, declarations, libxslt, saxon):
    plain, exslt = (root_template(body * 2, declarations, attributes=one) for one in ("", EXSLT))
    [warning] = xslt2xq.compile_string(exslt).warnings
    assert "--like" in warning.hint
    assert run(exslt, SOURCE) == run(plain, SOURCE, like="libxslt") == libxslt * 2
    assert run(exslt, SOURCE, like="saxon") == run(plain, SOURCE) == saxon * 2
    for like in ("libxslt", "saxon"):
        assert xslt2xq.compile_string(exslt, like=like).warnings == ()


@pytest.mark.parametrize(
    ("body", "declarations"),
    [("<o> <!-- --> <p/>a<!-- -->b</o>", ""), ("<o/>", rule("a", "a<!-- --> ", 'mode="unused"'))],
)
def test_a_habit_that_changes_nothing_is_not_told(body, declarations):
    assert xslt2xq.compile_string(root_template(body, declarations, attributes=EXSLT)).warnings == ()


@pytest.mark.parametrize(
    ("select", "saxon", "libxslt", "usual"),
    [
        ("1 div 0", "INF", "Infinity", "Infinity"),
        ("1000 * 1000", "1.0E6", "1000000", "1000000"),
        ("999999 + 1", "1.0E6", "1000000", "1000000"),
        ("count(*) + 999999", "1.0E6", "1000000", "1000000"),
        ("10000000000", "10000000000", "1e+10", "10000000000"),
        ("0.0000001", "0.0000001", "1e-07", "0.0000001"),
        ("0.1 + 0.2", "0.30000000000000004", "0.3", "0.30000000000000004"),
        ("number('+1')", "1", "NaN", "NaN"),
        ("format-number(2.5, '0')", "2", "3", "2"),
    ],
)
def test_numbers_follow_the_named_processor(select, saxon, libxslt, usual):
    stylesheet = root_template(value(select), attributes=EXSLT)
    assert run(stylesheet, like="saxon") == run_saxon_xslt(stylesheet) == saxon
    assert run(stylesheet, like="libxslt") == run_libxslt(stylesheet).strip() == libxslt
    assert run(stylesheet) == usual


@pytest.mark.parametrize("command", ["compile", "check", "run", "verify"])
def test_each_command_takes_the_flag(command, tmp_path):
    (tmp_path / "s.xsl").write_text(root_template('<o><xsl:value-of select="1" colour="red"/></o>'))
    (tmp_path / "d.xml").write_text(SOURCE)
    line = [sys.executable, "-m", "xslt2xq", command, "s.xsl", *["d.xml"] * (command in ("run", "verify"))]
    codes = [
        subprocess.run(line + flag, cwd=tmp_path, capture_output=True).returncode
        for flag in ([], ["--like", "libxslt"])
    ]
    assert codes == [1, 0]


def test_an_unknown_processor_is_refused():
    with pytest.raises(ValueError, match="like must be one of"):
        xslt2xq.compile_string(root_template(""), like="xalan")
