"""The guide for those who leave XSLT is followed from top to bottom."""

import shlex
import shutil
import subprocess
import sys

from tests.test_manual import ROOT, blocks

PAGE = "docs/migrating.md"


def test_the_guide_leads_to_a_query_with_a_new_rule(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples/migration", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    for line in blocks(PAGE, "sh")[0].splitlines():
        subprocess.run([sys.executable, "-m", *shlex.split(line, comments=True)], check=True)
    query = (tmp_path / "site.xq").read_text()
    assert [shown for shown in blocks(PAGE, "xquery") if shown not in query] == []

    names = {}
    exec(blocks(PAGE, "python")[0], names)
    assert names["transform"]("guide.xml") == (tmp_path / "expected.xml").read_text()

    lines = blocks(PAGE, "diff")[0].splitlines(keepends=True)
    before, after = ("".join(line[1:] for line in lines if line[0] in marks) for marks in (" ", " +"))
    (tmp_path / "site.xq").write_text(query.replace(before, after))
    assert names["transform"]("guide.xml") == blocks(PAGE, "xml")[0].strip()
