"""Selections and rules that the input DTD shows to be dead."""

from __future__ import annotations

from pathlib import Path

import pytest

from tests.check.cases import check, write_sheet

COURSE = str(Path(__file__).parent / "registrations" / "registrations.dtd")


def warnings(sheet, source="library.dtd", root=None) -> list[str]:
    return [
        f"{one.diagnostic.message} / {one.diagnostic.hint}"
        for one in check(sheet, source, root=root).findings
    ]


@pytest.mark.parametrize(
    ("select", "expected"),
    [
        ("titel", "the DTD has no element titel / did you mean title?"),
        ("@gener", "did you mean @genre?"),
        ("genre", "did you mean @genre?"),
        ("@year", "did you mean year?"),
        ("stress", "book has no element stress as a child / it lies deeper, within blurb"),
        ("title | auhtor", 'a step of "title | auhtor" never selects anything'),
        ("tag/following-sibling::title", "tag has no element title on its following-sibling axis"),
        ("../book[@genre = 'poety']", 'never "poety" / did you mean poetry?'),
        ("$authors/title", "author has no element title"),
        ("/book", "/ has no element book"),
        ("title | stress", None),
        ("../name", None),
        (".//stress/ancestor::library", None),
        ("document('other.xml')/any/thing", None),
        ("$authors/preceding-sibling::title", None),
    ],
)
def test_a_selection_within_a_book(tmp_path, select, expected):
    body = '<xsl:variable name="authors" select="author"/><xsl:copy-of select="$authors"/>'
    body += f'<xsl:copy-of select="{select}"/>'
    found = warnings(write_sheet(tmp_path, f'<xsl:template match="book">{body}</xsl:template>'))
    assert len(found) == bool(expected) and all(expected in one for one in found), found


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("auther", "did you mean author?"),
        ("library/title", "library has no element title"),
        ("year", "no xsl:apply-templates that runs in its mode selects year"),
        ("title | tags", "this alternative never fires"),
        ("book[@genre = 'drama']", 'never "drama"'),
        ("book/title", None),
    ],
)
def test_a_rule_that_never_fires(tmp_path, pattern, expected):
    start = '<xsl:template match="/"><xsl:apply-templates select="*/book/title | */name"/></xsl:template>'
    found = warnings(write_sheet(tmp_path, f'{start}<xsl:template match="{pattern}"/>'))
    assert len(found) == bool(expected) and all(expected in one for one in found), found


def test_a_general_rule_is_dead_if_others_take_every_node(tmp_path):
    rules = '<xsl:template match="title"/>\n<xsl:template match="book/title"/>'
    assert "other rules take each node" in warnings(write_sheet(tmp_path, rules))[0]


def test_a_missing_prefix_is_named_as_the_cause(tmp_path):
    (found,) = warnings(write_sheet(tmp_path, '<xsl:template match="team"/>'), COURSE)
    assert "lacks a namespace prefix" in found and 'xmlns:p="urn:example:course"' in found


def test_the_root_can_carry_a_namespace_that_the_dtd_leaves_out(tmp_path):
    sheet = write_sheet(tmp_path, '<xsl:template match="l:book"/>', 'xmlns:l="urn:l"')
    assert "--root '{urn:l}library'" in warnings(sheet)[0]
    assert warnings(sheet, root="{urn:l}library") == []


def test_the_root_decides_what_can_occur(tmp_path):
    sheet = write_sheet(tmp_path, '<xsl:template match="name"/>')
    assert warnings(sheet) == []
    assert "no element name can occur below book" in warnings(sheet, root="book")[0]


def test_the_caret_is_under_the_step(tmp_path):
    sheet = write_sheet(
        tmp_path, '<xsl:template match="/"><xsl:copy-of select="library/bok/title"/></xsl:template>'
    )
    diagnostic = check(sheet, "library.dtd").findings[0].diagnostic
    assert diagnostic.excerpt[diagnostic.column :].startswith("bok/")
