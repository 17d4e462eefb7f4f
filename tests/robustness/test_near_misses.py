"""A stylesheet that is nearly right gets a message that names the cause, and the place."""

import pytest

import xslt2xq
from tests.running import XSL, root_template, sheet


def refusal(folder, main, **others):
    for name, content in {"main": main, **others}.items():
        (folder / f"{name}.xsl").write_bytes(content if isinstance(content, bytes) else content.encode())
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_file(folder / "main.xsl")
    return caught.value


def referring(instruction, href):
    return sheet(f'\n<xsl:{instruction} href="{href}"/>')


@pytest.mark.parametrize(("instruction", "code"), [("include", "XTSE0180"), ("import", "XTSE0210")])
def test_a_cycle_is_spelled_out(tmp_path, instruction, code):
    error = refusal(tmp_path, referring(instruction, "other.xsl"), other=referring(instruction, "main.xsl"))
    assert (error.code, error.file, error.line) == (code, str(tmp_path / "other.xsl"), 2)
    assert "cycle: main.xsl -> other.xsl -> main.xsl" in str(error).replace(f"{tmp_path}/", "")


@pytest.mark.parametrize("href", ["main.xsl", "", "./folder/../main.xsl", "m%61in.xsl", "link.xsl"])
def test_a_module_that_includes_itself_is_a_cycle_under_any_name(tmp_path, href):
    (tmp_path / "link.xsl").symlink_to("main.xsl")
    assert refusal(tmp_path, referring("include", href)).code == "XTSE0180"


def test_a_missing_include_is_reported_where_it_is_named(tmp_path):
    error = refusal(tmp_path, referring("include", "comon.xsl"), common=sheet(""))
    assert (error.code, error.file, error.line) == ("XTSE0165", str(tmp_path / "main.xsl"), 2)
    assert "comon.xsl: no such file" in str(error) and "did you mean common.xsl?" in str(error)


MISSES = {
    "a source document": ("<table><row/></table>", 1, "is this a source document?"),
    "the draft namespace": (sheet("").replace(XSL, "http://www.w3.org/TR/WD-xsl"), 1, "1998 draft"),
    "https in the namespace": (sheet("").replace("http:", "https:"), 1, f"must be exactly {XSL}"),
    "no version": (sheet("").replace('version="1.0"', ""), 1, 'add version="1.0"'),
    "an entity of HTML": (root_template("\n&nbsp;"), 2, "write &#160;"),
    "a bare ampersand": (root_template("\nthis & that"), 2, "write &amp;"),
    "a bare less-than sign": (root_template('\n<xsl:if test="1 < 2"/>'), 2, "write &lt;"),
    "a blank first line": ('\n<?xml version="1.0"?>' + sheet(""), 2, "a blank line"),
    "Latin-1 read as UTF-8": (root_template("\né").encode("latin-1"), 2, "0xE9 is not valid in UTF-8"),
    "UTF-8 declared as UTF-16": ('<?xml version="1.0" encoding="UTF-16"?>' + sheet(""), 1, "not saved in it"),
    "a misspelt instruction": (root_template('\n<xsl:valueof select="."/>'), 2, "value-of?"),
    "a misspelt variable": (
        root_template('<xsl:variable name="total"/>\n<xsl:value-of select="$totl"/>'),
        2,
        "total?",
    ),
    "a misspelt function": (root_template('\n<xsl:value-of select="cont(*)"/>'), 2, "count"),
    "a misspelt template": (
        root_template('\n<xsl:call-template name="heder"/>', '<xsl:template name="header"/>'),
        2,
        "header?",
    ),
    "braces in an expression": (root_template('\n<xsl:value-of select="{$a}"/>'), 2, "braces are for"),
    "an undeclared prefix": (root_template('\n<xsl:value-of select="h:p"/>'), 2, "xmlns:h="),
}


@pytest.mark.parametrize("miss", MISSES)
@pytest.mark.parametrize("faulty", ["main", "included"])
def test_the_message_names_the_cause_and_the_place(tmp_path, miss, faulty):
    content, line, cause = MISSES[miss]
    error = refusal(tmp_path, **{"main": referring("include", "included.xsl"), faulty: content})
    assert cause in str(error)
    assert (error.file, error.line) == (str(tmp_path / f"{faulty}.xsl"), line)


@pytest.mark.parametrize(
    ("declarations", "use", "code"),
    [
        ('<xsl:variable name="a" select="$b"/><xsl:variable name="b" select="$a"/>', 'x="{$a}"', "XTDE0640"),
        ('<xsl:attribute-set name="s" use-attribute-sets="s"/>', 'xsl:use-attribute-sets="s"', "XTSE0720"),
    ],
)
def test_a_circular_definition_is_refused(tmp_path, declarations, use, code):
    assert refusal(tmp_path, root_template(f"<o {use}/>", declarations)).code == code
