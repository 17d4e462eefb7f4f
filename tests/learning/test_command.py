import sys

import pytest

import xslt2xq
from tests.learning.test_learner import HERE, SHELF, listed
from xslt2xq.cli import main


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.xml").write_text(SHELF)
    (tmp_path / "out.xml").write_text(HERE)


def test_the_command_prints_what_the_function_returns(capsys):
    assert main(["learn", "in.xml", "out.xml"]) == 0
    assert capsys.readouterr() == (xslt2xq.learn([("in.xml", "out.xml")]).stylesheet, "")


def test_doubts_point_into_the_written_file(tmp_path, capsys):
    (tmp_path / "out.xml").write_text(listed(["Salt Roads", "Amber Coast", "Tin Harbour"]))
    assert main(["learn", "in.xml", "out.xml", "-o", "long.xsl"]) == 0
    assert "--> long.xsl:6" in capsys.readouterr().err
    assert "pages >= 200" in (tmp_path / "long.xsl").read_text().split("\n")[5]


def test_a_failure_leaves_the_file_as_it_was(tmp_path, capsys):
    (tmp_path / "out.xml").write_text(HERE.replace("Water", "Watre"))
    (tmp_path / "sheet.xsl").write_text("mine")
    assert main(["learn", "in.xml", "out.xml", "-o", "sheet.xsl"]) == 1
    assert "--> out.xml:3" in capsys.readouterr().err
    assert (tmp_path / "sheet.xsl").read_text() == "mine"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "pairs"),
        (["out.xml", "-o", "out.xml"], "overwrite"),
        (["out.xml", "--timeout", "nan"], "seconds"),
    ],
)
def test_wrong_calls(words, message, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["learn", "in.xml", *words])
    assert message in capsys.readouterr().err


def test_a_terminal_shows_progress_and_is_left_clean(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(["learn", "in.xml", "out.xml"]) == 0
    shown = capsys.readouterr().err
    assert shown.startswith("\rsearching [") and shown.endswith("\r\033[K")
