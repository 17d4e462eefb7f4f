"""`xslt2xq check`, as it is called."""

from __future__ import annotations

import json
from pathlib import Path

import pytest

from tests.check.cases import CORPUS, PUBLIC, dtd_path, write_sheet
from xslt2xq.cli import main

REGISTRATIONS = Path(__file__).parent / "registrations"


@pytest.fixture
def run(capsys):
    def call(*words: object, status: int = 0) -> str:
        try:
            code = main(["check", *map(str, words)])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert code == status, out + err
        return out + err

    return call


@pytest.fixture
def dtds():
    dtd_path("transitional")
    return "--input-dtd", REGISTRATIONS / "registrations.dtd", "--output-dtd", PUBLIC["transitional"]


def test_an_empty_list_is_reported_with_its_cause(run, dtds):
    report = json.loads(run(REGISTRATIONS / "faulty.xsl", *dtds, "--format", "json", status=1))
    declaration, empty_list, table = report["findings"]
    assert report["verdict"] == "invalid"
    assert 'exclude-result-prefixes="c"' in declaration["hint"]
    assert (empty_list["message"], empty_list["line"]) == ("<ol> may be empty: it needs li", 7)
    assert "(li)+" in empty_list["hint"] and "<registrations/> is valid input" in empty_list["hint"]
    assert "the children can be (thead)" in table["hint"] and "<employer/></team>" in table["hint"]


def test_the_mended_stylesheet_is_declared_valid(run, dtds):
    totals, statement = run(REGISTRATIONS / "mended.xsl", *dtds).splitlines()
    assert totals == "0 errors, 0 warnings"
    assert "gives valid xhtml1-transitional.dtd output" in statement and "ID and IDREF" in statement


def test_warnings_look_like_diagnostics_and_leave_the_status_alone(run, tmp_path):
    sheet = write_sheet(tmp_path, '<xsl:variable name="v"/>')
    assert run(sheet).splitlines()[:4] == [
        "warning: the variable $v is never used",
        f" --> {sheet}:2",
        '2 | <xsl:variable name="v"/>',
        "  | ^",
    ]


def test_a_dtd_can_be_named_by_its_uri(run):
    dtd_path("strict")
    uri = "http://www.w3.org/TR/xhtml1/DTD/xhtml1-strict.dtd"
    assert "gives valid" in run(
        CORPUS / "book-table.xsl", "--input-dtd", CORPUS / "library.dtd", "--output-dtd", uri
    )


def test_the_entry_point_and_static_parameters_count(run, tmp_path):
    sheet = write_sheet(
        tmp_path,
        """<xsl:param name="full" static="yes" select="false()"/>
        <xsl:template name="main"><orders><x xsl:use-when="$full"/></orders></xsl:template>""",
        version="3.0",
    )
    words = (sheet, "--output-dtd", CORPUS / "orders.dtd", "--initial-template", "main")
    assert run(*words).startswith("0 errors, 0 warnings\nevery input gives valid")
    assert "<orders> may get <x>" in run(*words, "--static-param", "full", "true", status=1)


@pytest.mark.parametrize(
    ("words", "status", "expected"),
    [
        (("--root", "a"), 2, "--root needs --input-dtd"),
        (("--output-root", "a"), 2, "--output-root needs --output-dtd"),
        (("--input-dtd", CORPUS / "order.dtd"), 1, "did you mean orders.dtd?"),
        (("--input-dtd", "-//Nobody//DTD None//EN"), 1, "no XML catalog lists"),
        (("--input-dtd", CORPUS / "orders.dtd", "--root", "ordrs"), 1, "did you mean orders?"),
        (("--input-dtd", CORPUS / "book-table.xsl"), 1, "this is not a DTD"),
    ],
)
def test_a_bad_call_is_explained(run, words, status, expected):
    assert expected in run(CORPUS / "book-table.xsl", *words, status=status)
