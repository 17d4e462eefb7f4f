"""xsl:analyze-string, with expressions that match the empty string."""

import pytest

from tests.codegen.cases import Case
from tests.running import run, run_on_basex, run_saxon_xslt

REGEXES = [
    ("a*", ""),
    ("(^|,)([^,]*)", ""),
    ("(b?)(a*?)", ""),
    ("^", "m"),
    ("^a?|$", ""),
    ("(A) ?", "ix"),
    (r"(a)\1|", ""),
]
TEXTS = ("", "a", "baab", ",a,,b,", "ab&#10;a,&#10;b")


@pytest.mark.parametrize(("regex", "flags"), REGEXES)
def test_parts_are_those_of_xslt_3(regex, flags, basex_server):
    body = f"""<xsl:for-each select="doc/t"><xsl:analyze-string select="." regex="{regex}" flags="{flags}">
        <xsl:matching-substring>[{{.}}/{{regex-group(1)}}/{{regex-group(2)}}]</xsl:matching-substring>
        <xsl:non-matching-substring>({{.}})</xsl:non-matching-substring></xsl:analyze-string>;</xsl:for-each>"""
    stylesheet, source = Case(body, "").stylesheet("3.0"), f"<doc><t>{'</t><t>'.join(TEXTS)}</t></doc>"
    expected = run_saxon_xslt(stylesheet, source)
    assert run(stylesheet, source) == expected
    assert run_on_basex(basex_server, stylesheet, source) == expected
