import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.conftest import sheet, write, xslt2xq


def test_the_query_goes_to_standard_output_or_a_file():
    printed = xslt2xq("compile", sheet("<é/>"), LC_ALL="C", PYTHONUTF8="0", PYTHONCOERCECLOCALE="0").stdout
    assert xslt2xq("compile", "-o", "new/out.xq", "sheet.xsl").stdout == ""
    assert "é" in printed and Path("new/out.xq").read_text(encoding="utf-8") == printed


def test_a_failure_leaves_the_output_as_it_was():
    write("out.xq", "old")
    assert "XTSE0010" in xslt2xq("compile", sheet("<xsl:if/>"), "-o", "out.xq", status=1).stderr
    assert Path("out.xq").read_text() == "old"
    assert sorted(os.listdir()) == ["doc.xml", "out.xq", "sheet.xsl"]


def test_devices_links_and_modes_survive():
    os.chmod(write("real.xq", "old"), 0o600)
    os.symlink("real.xq", "link.xq")
    xslt2xq("compile", sheet("<b/>"), "-o", "link.xq")
    xslt2xq("compile", "sheet.xsl", "-o", os.devnull)
    assert Path("link.xq").is_symlink() and "<b" in Path("real.xq").read_text()
    assert stat.S_IMODE(os.stat("real.xq").st_mode) == 0o600 and stat.S_ISCHR(os.stat(os.devnull).st_mode)


def test_a_library_has_its_namespace():
    assert '= "urn:mine";' in xslt2xq("compile", sheet("<b/>"), "--library", "urn:mine").stdout


def test_compiling_loads_no_engine():
    script = "import sys, xslt2xq.cli as c; c.main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "compile", sheet("<b/>"), "-o", "out.xq"]
    modules = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert "xslt2xq.compiler" in modules
    assert not {"saxonche", "xslt2xq.engines", "urllib.request"}.intersection(modules)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([], 2, "COMMAND"),
        (["sheet.xsl"], 2, "compile"),
        (["compile", "sheet.xsl", "--dispatch", "fast"], 2, "reverse-pattern"),
        (["compile", "sheet.xsl", "--library", ""], 2, "namespace URI"),
        (["compile", "sheet.xsl", "--repeat", "2"], 2, "only 1 stylesheet"),
        (["compile", "sheet.xsl", "-o", "sheet.xsl"], 2, "overwrite"),
        (["compile", "sheet.xsl", "-o", "."], 1, "it is a folder"),
        (["compile", "sheet.xsl", "-o", "new/"], 2, "names a folder"),
        (["compile", "sheet.xsl", "out.xq"], 2, "-o out.xq"),
        (["compile", "shet.xsl"], 1, "did you mean sheet.xsl"),
    ],
)
def test_a_mistake_is_named(words, status, message):
    sheet("<b/>")
    done = xslt2xq(*words, status=status)
    assert message in done.stderr and done.stdout == ""
