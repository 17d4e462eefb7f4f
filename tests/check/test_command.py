"""`xslt2xq check`, as it is called."""

from __future__ import annotations

import json
from pathlib import Path

import pytest

from tests.check.cases import CORPUS, PUBLIC, dtd_path, write_sheet
from tests.xproc.pipelines import pipeline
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


SLIP = "element slip { attribute n { xsd:int } }"
SLIP_XSD = '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="slip"/></schema>'
SLIP_RNG = '<element xmlns="http://relaxng.org/ns/structure/1.0" name="slip"><empty/></element>'


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "slip").write_text(SLIP)
    for name, value in (("good.xsl", "1"), ("bad one.xsl", "{{x}}")):
        write_sheet(tmp_path, f'<xsl:template match="/"><slip n="{value}"/></xsl:template>', name=name)
    return tmp_path


@pytest.mark.parametrize(
    ("text", "language"),
    [(SLIP, "compact syntax"), (f"<!-- c -->{SLIP_XSD}", "an XML Schema"), (SLIP_RNG, "a RELAX NG schema")],
)
def test_a_dtd_flag_names_the_flag_for_a_schema(run, folder, text, language):
    (folder / "given.dtd").write_text(text, "utf-16")
    said = run("good.xsl", "--output-dtd", "given.dtd", status=1)
    assert f"{language}, not a DTD" in said and "give it to --output-schema" in said
    assert "0 errors" in run("good.xsl", "--input-schema", "given.dtd")


def test_a_schema_is_found_through_the_catalog_flag(run, folder, monkeypatch):
    monkeypatch.setenv("XML_CATALOG_FILES", "")  # the flag adds to it
    entry = '<uri name="urn:slip" uri="slip"/>'
    (folder / "list").write_text(
        f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entry}</catalog>'
    )
    assert "gives valid slip output" in run("good.xsl", "--output-schema", "urn:slip", "--catalog", "list")


def test_each_program_gets_its_own_verdict(run, folder):
    words = ("good.xsl", "bad one.xsl", "--output-schema", "slip")
    *_, first, second = run(*words, status=1).splitlines()
    assert first.startswith("good.xsl: every input") and second.startswith("bad one.xsl: the output may be")
    report = json.loads(run(*words, "--format", "json", status=1))
    assert [report["verdict"], *(one["verdict"] for one in report["programs"])] == [
        "invalid",
        "valid",
        "invalid",
    ]


def test_sarif_gives_each_finding_its_rule_and_place(run, folder):
    log = json.loads(run("good.xsl", "bad one.xsl", "--output-schema", "slip", "--format", "sarif", status=1))
    (only,) = log["runs"]
    (result,) = only["results"]
    assert log["version"] == "2.1.0" and result["level"] == "error"
    assert (
        only["tool"]["driver"]["rules"][result["ruleIndex"]]["id"] == result["ruleId"] == "invalid-attribute"
    )
    assert result["message"]["text"] == 'the attribute n of <slip> may be "{{x}}"\nhint: it must be an xs:int'
    assert result["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "bad%20one.xsl"},
        "region": {"startLine": 2, "startColumn": 34},
    }


def test_sarif_lists_a_file_once(run, folder):
    (only,) = json.loads(run("good.xsl", str(folder / "good.xsl"), "--format", "sarif"))["runs"]
    assert [one["location"]["uri"] for one in only["artifacts"]] == ["good.xsl"]


@pytest.mark.parametrize(
    ("rules", "verdict"),
    [
        ("rename bill to slip", "valid"),
        ("rename bill to slop", "invalid"),
        ("rename bill to a\nrename a to slip\nunwrap a/b", "unknown"),
    ],
)
def test_a_rule_set_gets_a_verdict_if_it_takes_one_pass(run, folder, rules, verdict):
    (folder / "bill").write_text(SLIP.replace("slip", "bill"))
    (folder / "a.rules").write_text(rules)
    words = ("--input-schema", "bill", "--output-schema", "slip", "--format", "json")
    assert json.loads(run("a.rules", *words, status=verdict != "valid"))["verdict"] == verdict


def test_a_pipeline_has_the_static_errors_of_its_stylesheets_and_no_verdict(run, folder):
    step = '<p:xslt><p:with-input port="stylesheet" href="{}"/></p:xslt>'
    (folder / "good.xpl").write_text(pipeline(step.format("good.xsl")))
    assert run("good.xpl") == "0 errors, 0 warnings\n"
    assert "is not claimed" in run("good.xpl", "--output-schema", "slip", status=1)
    write_sheet(
        folder, '<xsl:template match="/"><xsl:copy-of select="$a"/><xsl:copy-of select="$b"/></xsl:template>'
    )
    (folder / "bad.xpl").write_text(pipeline(step.format("sheet.xsl")))
    assert run("bad.xpl", status=1).count("error[XPST0008]") == 2
    (folder / "worse.xpl").write_text(pipeline("<p:no-such-step/>"))
    assert "error[XS0044]" in run("worse.xpl", status=1)


def test_a_used_package_is_found_by_its_flag(run, folder):
    start = '<xsl:package name="urn:lib" version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">'
    offered = '<xsl:template name="slip" visibility="public"><slip n="1"/></xsl:template>'
    offered += '<xsl:variable name="spare" visibility="public"/>'
    (folder / "lib.xsl").write_text(f"{start}{offered}</xsl:package>")
    rule = '<xsl:template match="/"><xsl:call-template name="slip"/></xsl:template>'
    sheet = write_sheet(folder, f'<xsl:use-package name="urn:lib"/>{rule}', version="3.0")
    assert run(sheet, "--package", "lib.xsl", "--output-schema", "slip").startswith(
        "0 errors, 0 warnings\nevery"
    )
    assert "urn:lib" in run(sheet, status=1)
    assert run("lib.xsl") == "0 errors, 0 warnings\n"
