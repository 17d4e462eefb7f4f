import sys
from pathlib import Path

import pytest

from xsltmark import chart, report
from xsltmark.cases import Case
from xsltmark.results import CONTENDERS, Result


def result(name, group, samples, failures=()):
    return Result(Case(name, Path("a.xsl"), Path("a.xml"), group), 1.0, samples, list(failures))


RESULTS = [
    result("quick", "table", {"auto": [1, 1, 90], "saxon": [2]}),
    result("slow", "table", {"auto": [16], "saxon": [2]}),
    result("broken", "table", {"saxon": [2]}, ["auto differs"]),
    result("small", "other", {"auto": [3], "saxon": [1]}),
]


def test_each_group_has_the_geometric_mean_of_its_ratios_of_medians():
    table, other = report.as_data(RESULTS)["summary"]
    assert table == {
        "group": "table",
        "pair": "auto / saxon",
        "cases": 2,
        "geometric_mean": pytest.approx(2),
        "median": 4.25,
        "worst": 8,
        "worst_case": "slow",
    }
    assert other["geometric_mean"] == pytest.approx(3)


def test_the_table_leaves_a_gap_for_a_failure_and_explains_it():
    lines = [" ".join(line.split()) for line in report.as_text(RESULTS).splitlines()]
    assert "slow a.xml 1.00 - 16.00 2.00 8.00" in lines
    assert "broken a.xml 1.00 - - 2.00 -" in lines
    assert lines[-2:] == ["FAILED: broken: auto differs", "3 of 4 cases are right"]


@pytest.mark.parametrize(("name", "content"), [("a.svg", b">broken (failed)<"), ("a.png", b"\x89PNG")])
def test_the_chart_takes_its_format_from_the_name(tmp_path, name, content):
    pytest.importorskip("matplotlib")
    chart.draw(RESULTS, tmp_path / name)
    assert content in (tmp_path / name).read_bytes()


def test_without_matplotlib_the_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(chart.NoChart, match=r"\[benchmark\]"):
        chart.draw(RESULTS, tmp_path / "a.svg")


def test_the_chart_has_a_mark_for_every_contender(tmp_path):
    pytest.importorskip("matplotlib")
    everyone = Result(RESULTS[0].case, 1, {name: [2.0] for name in CONTENDERS})
    chart.draw([everyone], tmp_path / "a.svg")
    assert ">library<" in (tmp_path / "a.svg").read_text()
