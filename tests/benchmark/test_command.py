import json
import sys

import pytest

from xsltmark.command import main
from xsltmark.results import BASEX, BASEX_XSLT, CONTENDERS, PLAIN

SHEET = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:template match="/" name="main"><out>{}</out></xsl:template>
</xsl:stylesheet>"""


@pytest.fixture
def benchmark(tmp_path, monkeypatch):
    """The exit status and the JSON of the shortest possible run."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)

    def run(*arguments):
        status = main([*arguments, "--rounds", "1", "--seconds", "0"])
        return status, json.loads((tmp_path / "build/xsltmark.json").read_text())

    return run


def suite(folder, **stylesheets):
    (folder / "a.xml").write_text("<a>1</a>")
    for name, text in stylesheets.items():
        (folder / f"{name}.xsl").write_text(text)
    listed = [{"id": name, "stylesheet": f"{name}.xsl", "source": "a.xml"} for name in stylesheets]
    (folder / "cases.json").write_text(json.dumps(listed))
    return str(folder)


def test_our_own_cases_are_right_on_saxon(benchmark, capsys):
    status, data = benchmark("--rows", "100", "--no-basex")
    assert {case["name"]: case["failures"] for case in data["cases"] if case["failures"]} == {}
    assert status == 0
    assert [set(case["timings"]) for case in data["cases"]] == [
        set(CONTENDERS) - {BASEX, BASEX_XSLT, PLAIN}
    ] * 10
    assert {"saxonche", "libxslt"} <= data["versions"].keys()
    assert data["hardware"]["cores"] >= 1
    assert "no chart: matplotlib is not installed" in capsys.readouterr().err


def test_basex_runs_the_query_beside_its_own_xslt(benchmark, basex_installed):
    status, data = benchmark("--rows", "10", "--only", "redact")
    assert status == 0
    assert "basex / xslt:transform" in data["cases"][0]["ratios"]
    assert data["versions"]["basex"][0].isdigit()


def test_a_named_rule_beside_a_wildcard_is_right_on_basex(benchmark, basex_installed):
    _, data = benchmark("--rows", "10", "--only", "csv-export")
    assert data["cases"][0]["failures"] == []


def test_wrong_and_failing_cases_are_reported_and_not_timed(benchmark, tmp_path, capsys):
    folder = suite(
        tmp_path,
        wrong=SHEET.format("""<xsl:value-of select="system-property('xsl:vendor-url')"/>"""),
        invalid=SHEET.format("<xsl:value-of/>"),
        stopped=SHEET.format('<xsl:message terminate="yes"/>'),
        right=SHEET.format('<xsl:value-of select="a"/>'),
    )
    status, data = benchmark(folder, "--no-basex")
    assert status == 1
    assert [case["name"] for case in data["cases"] if "auto" in case["timings"]] == ["right"]
    printed = capsys.readouterr().out
    assert "FAILED: wrong: auto differs from its peers at /out[1]" in printed
    assert "FAILED: invalid: translation failed" in printed
    assert "FAILED: stopped: the case failed: no XSLT processor runs it" in printed


def test_one_peer_is_enough_and_a_missing_basex_is_no_failure(benchmark, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("BASEX_JAR", str(tmp_path / "absent.jar"))
    modern = SHEET.replace('"1.0"', '"2.0"').format('<xsl:value-of select="1 to 3"/>')
    status, data = benchmark(suite(tmp_path, modern=modern))
    (case,) = data["cases"]
    assert status == 0
    assert case["notes"][0].startswith("libxslt failed")
    assert "auto / saxon" in case["ratios"]
    assert "skipping BaseX" in capsys.readouterr().err


def test_an_endless_case_is_given_up(benchmark, tmp_path):
    endless = SHEET.replace("<out>{}</out>", '<xsl:call-template name="main"/>')
    status, data = benchmark(suite(tmp_path, endless=endless), "--no-basex", "--timeout", "1")
    assert status == 1
    assert "--timeout 1" in data["cases"][0]["failures"][0]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["absent"], "cases.json"),
        (["--rows", "0"], "above 0"),
        (["--timeout", "-1"], "number of seconds"),
        (["--only", "("], "--only"),
        (["--only", "no-such"], "no case matches"),
        (["--chart", "a.gif"], ".svg or .png"),
    ],
)
def test_a_wrong_call_is_refused(benchmark, capsys, arguments, complaint):
    with pytest.raises(SystemExit) as refusal:
        benchmark(*arguments)
    assert refusal.value.code == 2
    assert complaint in capsys.readouterr().err.splitlines()[-1]
