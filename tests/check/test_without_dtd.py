"""What is found from the stylesheet alone."""

from __future__ import annotations

import pytest

from tests.check.cases import check, write_sheet

START = '<xsl:template match="/"><xsl:apply-templates select="//node() | //@*"/></xsl:template>'


def found(sheet) -> list[tuple[str, int]]:
    return [(one.diagnostic.code or one.kind, one.diagnostic.line) for one in check(sheet).findings]


def test_every_static_error_is_reported_and_none_follows_from_another(tmp_path):
    sheet = write_sheet(
        tmp_path,
        """<xsl:variable name="g" select="1 +"/>
        <xsl:template match="a[">
          <xsl:value-of select="$one + $two + $g"/>
        </xsl:template>
        <xsl:template name="t" mood="x"/>
        <xsl:template match="/">
          <xsl:call-template name="t"/>
          <xsl:call-template name="missing"/>
          <xsl:if test="= 1">
            <xsl:valueof select="."/>
          </xsl:if>
          <xsl:variable name="spare"/>
        </xsl:template>""",
    )
    assert found(sheet) == [
        ("XPST0003", 2),
        ("XTSE0340", 3),
        ("XPST0008", 4),
        ("XPST0008", 4),
        ("XTSE0090", 6),
        ("XTSE0650", 9),
        ("XPST0003", 10),
        ("XTSE0010", 11),
        ("unused-variable", 13),
    ]


def test_unused_declarations(tmp_path):
    sheet = write_sheet(
        tmp_path,
        """<xsl:param name="p"/>
        <xsl:key name="k" match="a" use="."/>
        <xsl:template name="never"><xsl:call-template name="indirect"/></xsl:template>
        <xsl:template name="indirect"/>
        <xsl:template match="a" mode="tocs"/>
        <xsl:template match="@b"/>
        <xsl:template match="/">
          <xsl:param name="q"/>
          <xsl:variable name="v" select="1"/>
          <xsl:apply-templates mode="toc"/>
        </xsl:template>""",
    )
    kinds = ["parameter", "declaration", "template", "template", "mode", "template", "parameter", "variable"]
    lines = (2, 3, 4, 5, 6, 7, 9, 10)
    assert found(sheet) == [
        *((f"unused-{k}", n) for k, n in zip(kinds, lines, strict=True)),
        ("empty-mode", 11),
    ]


@pytest.mark.parametrize(
    ("first", "second", "kind"),
    [
        ('match="a"', 'match="a"', "shadowed-rule"),
        ('match="b/a"', 'match="a" priority="1"', "shadowed-rule"),
        ('match="c/b/a[@x]"', 'match="b/a"', "shadowed-rule"),
        ("match=\"a[@x = '1']\"", 'match="a[@x]"', "shadowed-rule"),
        ('match="a"', 'match="*" priority="2"', "shadowed-rule"),
        ('match="node()"', 'match="* | text() | comment() | processing-instruction()"', "shadowed-rule"),
        ('match="a[@x]"', 'match="a[@y]"', "tied-rules"),
        ('match="b/a"', 'match="a[1]"', "tied-rules"),
        ('match="node()"', 'match="text()"', "tied-rules"),
        ('match="a[1]"', 'match="a[2]"', None),
        ('match="b/a"', 'match="c/a"', None),
        ("match=\"a[@x = '1']\"", "match=\"a[@x = '2']\"", None),
        ('match="a[b]"', 'match="a[not(b)]"', None),
        ('match="a"', 'match="a[b]"', None),
    ],
)
def test_rivalry_between_two_rules(tmp_path, first, second, kind):
    sheet = write_sheet(tmp_path, f"<xsl:template {first}/>\n<xsl:template {second}/>{START}")
    assert found(sheet) == [(kind, 2)] * bool(kind)


def test_a_third_rule_can_settle_a_tie(tmp_path):
    rules = '<xsl:template match="a[@x]"/><xsl:template match="a[@y]"/>'
    assert found(write_sheet(tmp_path, f'{rules}<xsl:template match="a[@x][@y]" priority="1"/>')) == []


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ('<xsl:template match="*"/>', [("shadowed-rule", 2)]),
        ('<xsl:template match="a"/>', []),
        ('<xsl:template match="*"><xsl:apply-imports/></xsl:template>', []),
    ],
)
def test_an_imported_rule_is_reported_only_if_lost_by_accident(tmp_path, rule, expected):
    write_sheet(tmp_path, '<xsl:template match="a"/>', name="base.xsl")
    assert found(write_sheet(tmp_path, f'<xsl:import href="base.xsl"/>{rule}')) == expected


def test_a_parameter_that_no_target_declares(tmp_path):
    sheet = write_sheet(
        tmp_path,
        """<xsl:template match="/">
          <xsl:call-template name="t"><xsl:with-param name="colur"/></xsl:call-template>
          <xsl:apply-templates select="a"><xsl:with-param name="colour"/></xsl:apply-templates>
          <xsl:apply-templates select="c"><xsl:with-param name="colour"/></xsl:apply-templates>
        </xsl:template>
        <xsl:template match="a"/>
        <xsl:template match="b" name="t"><xsl:param name="colour"/>
          <xsl:copy-of select="$colour"/>
        </xsl:template>""",
    )
    assert found(sheet) == [("undeclared-parameter", 3), ("undeclared-parameter", 4)]
    assert check(sheet).findings[0].diagnostic.hint == "did you mean colour?"


def test_what_the_compiler_refuses_or_warns_of(tmp_path):
    refused = '<xsl:template match="/"><xsl:copy validation="strict"/></xsl:template>'
    (finding,) = check(write_sheet(tmp_path, refused, version="3.0")).findings
    assert finding.diagnostic.severity == "error" and "not supported" in finding.diagnostic.message
    differs = '<xsl:template match="/"><xsl:value-of select="v:now()"/></xsl:template>'
    assert found(write_sheet(tmp_path, differs, 'xmlns:v="urn:vendor"')) == [("compilation", 2)]
