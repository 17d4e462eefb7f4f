"""False alarms on stylesheets that are valid, and faults planted in them."""

from __future__ import annotations

import random
import shutil
from pathlib import Path

import pytest
from lxml import etree

from tests.check.cases import CORPUS, check, declared_dtds, dtd, errors, validator
from tests.check.documents import Documents, invalidity

SHEETS = sorted(CORPUS.glob("*.xsl"))
FALSE_ALARMS = {
    "manual-outline",  # the range of a counter is not followed, so h{$level} is not known to be h1 to h6
    "manual-figures",  # that //figure exists says nothing of what the built-in rules meet on their way
}

# The stylesheet, the text to change and what it becomes, and what a finding must say.
FAULTS = [
    (
        "book-table",
        '<head><title><xsl:value-of select="name"/></title></head>',
        "<head/>",
        "<head> may be empty",
    ),
    ("book-table", 'select="book"', 'select="book[year]"', "<tbody> may be empty: it needs tr"),
    ("book-table", 'id="{@code}"', 'id="{title}"', "attribute id of <tr>"),
    (
        "book-table",
        '<td><xsl:value-of select="year"/></td>',
        '<xsl:value-of select="year"/>',
        "<tr> may get text",
    ),
    ("book-cards", 'test="tag"', 'test="author"', "<ul> may be empty"),
    ("book-cards", ' alt="{../title}"', "", "<img> may lack its required attribute alt"),
    ("book-cards", "@cover | title | blurb", "@cover | title | blurb | tag", "<div> may get <li>"),
    ("book-cards", '<xsl:if test="@lang">', '<xsl:if test="@genre">', 'lang of <div> may be ""'),
    ("book-gallery", 'valign="top"', 'valign="center"', 'valign of <td> may be "center"'),
    ("book-feed", 'match="year | tag"', 'match="tag"', "<entry> may get text from a built-in rule"),
    ("book-feed", 'version="2"', 'version="2.0"', 'version of <feed> may be "2.0"'),
    (
        "book-feed",
        "<xsl:apply-templates/>\n",
        '<xsl:apply-templates><xsl:sort select="."/></xsl:apply-templates>',
        "where it allows",
    ),
    ("feed-page", ' exclude-result-prefixes="t"', "", "the declaration xmlns:t"),
    ("feed-page", "count(entry) = 0", "count(entry) = 1", "<ol> may be empty"),
    (
        "manual-page",
        "<li><xsl:apply-templates/></li>",
        "<li><p><xsl:apply-templates/></p></li>",
        "<p> may get <p>",
    ),
    ("manual-page", "list[@style = 'numbers']", "list[@style = 'numbered']", "may get <li>"),
    (
        "manual-page",
        '<td><xsl:copy-of select="@align"/>',
        '<td><xsl:copy-of select="@*"/>',
        "the attribute span",
    ),
    ("manual-release", "section/section[@status", "section[@status", "<manual> may end too early"),
    ("manual-release", "figure[not(caption)]", "listing | figure", "<listing> may get <caption>"),
    ("manual-docbook", '<xsl:if test="heading">', '<xsl:if test="row">', "<thead> may be empty"),
    ("order-invoices", "order[@state != 'void']", "order", 'settled of <invoice> may be ""'),
    ("order-invoices", 'ref="INV-{@number}', 'ref="{@number}', "attribute ref of <invoice>"),
    ("order-sorting", "customer | pickup | address", "customer | address", "<order> may get <line> where"),
    ("order-report", "select=\"'right'\"", "select=\"'decimal'\"", 'may be "decimal"'),
    ("order-report", "<p>All are settled.</p>", "All are settled.", "<body> may get text"),
    (
        "order-labels",
        "<br/></xsl:if>",
        "<br><xsl:text> </xsl:text></br></xsl:if>",
        "<br> may get white space",
    ),
    ("recipe-page", '<xsl:apply-templates select="tool"/>', "", "<ul> may be empty"),
    ("recipe-steps", 'select="step"', 'select="step[position() &gt; 1]"', "<table> may end too early"),
    ("order-totals", "orders/order/line[", "orders/order[remark]/line[", "<table> may be empty"),
    ("site-menu", "test=\"page[not(@hidden = 'yes')]\"", 'test="page"', "<ul> may be empty"),
    ("site-trails", "ancestor-or-self::page", "ancestor::page", "<ol> may be empty"),
    ("survey-form", 'name="checked">checked', 'name="checked">true', 'may be "true"'),
    (
        "book-house-style",
        "<strong><xsl:apply-imports/></strong>",
        "<ul><xsl:apply-imports/></ul>",
        "<ul> may get <em>",
    ),
]


def counterexample(sheet: Path, attempts: int) -> str | None:
    source, result = declared_dtds(sheet)
    documents = Documents(validator(source), dtd(source).root(None), random.Random(1))
    transform = etree.XSLT(etree.parse(sheet))
    faults = (invalidity(transform, documents.make(), validator(result), None) for _ in range(attempts))
    return next(filter(None, faults), None)


@pytest.mark.parametrize("sheet", SHEETS, ids=lambda sheet: sheet.stem)
def test_valid_stylesheet_gets_no_false_alarm(sheet):
    assert counterexample(sheet, 10) is None
    report = check(sheet, *declared_dtds(sheet))
    assert (report.verdict == "valid") == (sheet.stem not in FALSE_ALARMS), errors(report)
    assert report.count("warning") == 0


@pytest.mark.parametrize(("name", "old", "new", "expected"), FAULTS, ids=[f"{f[0]}: {f[3]}" for f in FAULTS])
def test_planted_fault_is_real_and_found(tmp_path, name, old, new, expected):
    text = (CORPUS / f"{name}.xsl").read_text()
    assert text.count(old) == 1
    shutil.copy(CORPUS / "book-cards.xsl", tmp_path)
    sheet = tmp_path / "planted.xsl"
    sheet.write_text(text.replace(old, new))
    assert counterexample(sheet, 200)
    report = check(sheet, *declared_dtds(sheet))
    assert report.verdict == "invalid"
    assert any(expected in error for error in errors(report)), errors(report)
