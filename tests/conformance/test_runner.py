import json
import subprocess
import sys

from tests.conformance.known import complaints


def test_a_list_can_only_shrink(tmp_path):
    listing = tmp_path / "suite.txt"
    listing.write_text("mended\nbroken  # a reason\nnot-run\n")
    problems = {"mended": None, "broken": "wrong", "regressed": "wrong"}
    assert len(complaints(listing, problems, update=False)) == 2
    assert complaints(listing, problems, update=True) == ["new failure regressed: wrong"]
    assert listing.read_text() == "broken  # a reason\nnot-run\n"


def test_a_failure_counts_until_it_is_listed(tmp_path, repository):
    (tmp_path / "a.xsl").write_text('<b xsl:version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>')
    (tmp_path / "a.xml").write_text("<a/>")
    case = {"stylesheet": "a.xsl", "source": "a.xml"}
    (tmp_path / "cases.json").write_text(
        json.dumps([{"id": "right", **case}, {"id": "wrong", "gold": "a.xml", **case}])
    )

    def run(*flags):
        command = [sys.executable, "-m", "tests.conformance", tmp_path, "--known", tmp_path, *flags]
        return subprocess.run(command, cwd=repository, capture_output=True, text=True)

    first = run()
    assert first.returncode == 1 and "new failure wrong" in first.stdout and "1/2" in first.stdout
    assert run("--update").returncode == 0
    assert (tmp_path / f"{tmp_path.name}.txt").read_text() == "wrong\n"
