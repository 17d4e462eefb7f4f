"""The examples in the README and the manual are run, so that they stay true."""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import xslt2xq

ROOT = Path(__file__).parent.parent


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.S)


def commands():
    lines = [line for block in blocks("README.md", "sh") for line in block.splitlines()]
    return [shlex.split(line, comments=True) for line in lines if line.startswith("xslt2xq ")]


def test_the_readme_shows_the_example_and_its_query():
    (templates,), (query,) = blocks("README.md", "xml"), blocks("README.md", "xquery")
    assert " ".join(templates.split()) in " ".join((ROOT / "examples/shelf.xsl").read_text().split())
    assert xslt2xq.compile_file(ROOT / "examples/shelf.xsl").text.endswith(query)


@pytest.mark.parametrize("command", commands(), ids=lambda command: command[1])
def test_each_command_in_the_readme_works(command, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    done = subprocess.run([sys.executable, "-m", *command], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    shown = {"run": '<li id="b1">Emma (1815)</li>', "verify": "agree", "draw": "digraph"}.get(command[1], "")
    assert ("<book><title>" if "-e" in command else shown) in re.sub(r">\s+<", "><", done.stdout)


def test_the_python_examples_run(monkeypatch):
    monkeypatch.chdir(ROOT)
    names = {}
    theirs, *ours = blocks("docs/python.md", "python")
    exec(theirs, names)
    titles = names.pop("titles")
    for block in ours:
        exec(block, names)
    assert names["titles"] == titles != []
    assert "local:book" in names["query"].text


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))], ids=lambda p: p.name
)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
