import json
import subprocess

import pytest
from lxml import etree

from xsltmark.addresses import write_table
from xsltmark.cases import Case, SuiteError, folder_cases, own_cases
from xsltmark.memory import peak_megabytes
from xsltmark.real import real_cases

CATALOG = """<catalog>
  <test-case name="micro-loop"><test><stylesheet file="m/a.xsl"/><source file="m/a.xml"/></test></test-case>
  <test-case name="xsltmark-mine">
    <test><stylesheet file="xsltmark-tests/b.xsl"/><source file="xsltmark-tests/b.xml"/></test>
  </test-case>
</catalog>"""


@pytest.mark.parametrize("named", [".", "data", "data/xsltmark-tests"])
def test_the_published_layout_gives_only_the_xsltmark_cases(tmp_path, named):
    tests = tmp_path / "data/xsltmark-tests"
    tests.mkdir(parents=True)
    (tmp_path / "data/catalog.xml").write_text(CATALOG)
    assert folder_cases(tmp_path / named, None, tmp_path) == [Case("mine", tests / "b.xsl", tests / "b.xml")]


@pytest.mark.parametrize(("rows", "table"), [(None, "a.xml"), (7, "db7.xml"), (8, "generated-8.xml")])
def test_rows_resizes_only_the_table_cases(tmp_path, rows, table):
    listed = [{"id": name, "stylesheet": "a.xsl", "source": "a.xml"} for name in ("avts", "mine")]
    (tmp_path / "cases.json").write_text(json.dumps(listed))
    (tmp_path / "db7.xml").touch()
    found = [(case.group, case.source.name) for case in folder_cases(tmp_path, rows, tmp_path)]
    assert found == [("table", table), ("other", "a.xml")]


@pytest.mark.parametrize(
    ("file", "text", "complaint"),
    [
        ("README", "", "XT-Speedo"),
        ("cases.json", "[", "not a list of cases"),
        ("cases.json", '[{"id": "a"}]', "not a list of cases"),
        ("catalog.xml", "<catalog>", "catalog.xml"),
        ("catalog.xml", '<catalog><test-case name="xsltmark-a"/></catalog>', "lacks its stylesheet"),
    ],
)
def test_an_unusable_folder_is_explained(tmp_path, file, text, complaint):
    (tmp_path / file).write_text(text)
    with pytest.raises(SuiteError, match=complaint):
        folder_cases(tmp_path, None, tmp_path)


def test_a_longer_table_begins_with_a_shorter_one(tmp_path):
    def rows(count):
        write_table(tmp_path / "table.xml", count)
        return [[field.text for field in row] for row in etree.parse(tmp_path / "table.xml").getroot()]

    longer = rows(50)
    assert len({row[0] for row in longer}) == 50
    assert longer[:5] == rows(5)


def test_the_real_cases_have_well_formed_sources(tmp_path):
    try:
        cases = real_cases(tmp_path)
    except SuiteError as reason:
        pytest.skip(str(reason))
    assert cases
    assert all(len(etree.parse(case.source).getroot()) > 10 for case in cases)


def test_peak_memory_is_that_of_a_run_that_worked(tmp_path):
    case = own_cases(3, tmp_path)[0]
    assert peak_megabytes(case) > 10
    case.source.write_text("<broken")
    with pytest.raises(subprocess.CalledProcessError):
        peak_megabytes(case)
