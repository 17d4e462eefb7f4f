"""What is evaluated at run time could be anything, and what is compiled in has its own focus."""

from tests.check.cases import check, write_sheet

DYNAMIC = 'xmlns:dyn="http://exslt.org/dynamic" exclude-result-prefixes="dyn"'


def report(folder, body, top="", version="3.0"):
    (folder / "in.dtd").write_text("<!ELEMENT r (a)><!ELEMENT a (b)><!ELEMENT b (#PCDATA)>")
    (folder / "out.dtd").write_text("<!ELEMENT o (#PCDATA)>")
    sheet = write_sheet(
        folder, f'{top}<xsl:template match="r"><o>{body}</o></xsl:template>', DYNAMIC, version
    )
    return check(sheet, str(folder / "in.dtd"), str(folder / "out.dtd"))


def rules(found):
    return {one.kind for one in found.findings} - {"compilation"}


def test_an_unknown_expression_is_not_proved_valid(tmp_path):
    proved = report(tmp_path, '<xsl:value-of select="dyn:evaluate(a)"/>').verdict
    assert report(tmp_path, '<xsl:copy-of select="dyn:evaluate(a)"/>', version="1.0").verdict != proved
    assert report(tmp_path, '<xsl:evaluate xpath="a" context-item="."/>').verdict != proved
    assert report(tmp_path, '<xsl:evaluate xpath="\'b\'" context-item="a"/>').verdict != proved


def test_what_the_text_may_name_counts_as_used(tmp_path):
    top = '<xsl:variable name="v" select="1"/><xsl:key name="k" match="a" use="."/>'
    assert not rules(report(tmp_path, '<xsl:value-of select="dyn:evaluate(a)"/>', top, "1.0"))


def test_a_path_is_not_judged_by_the_focus_of_the_instruction(tmp_path):
    body = '<xsl:value-of><xsl:evaluate xpath="\'b\'" context-item="a"/></xsl:value-of>'
    assert not rules(report(tmp_path, body))
