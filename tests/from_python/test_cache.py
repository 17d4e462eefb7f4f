"""A compiled query is kept for as long as nothing that went into it changes."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.cli.conftest import sheet, write
from xslt2xq import XsltError
from xslt2xq.options import Options
from xslt2xq.running import cache

CATALOG = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'
CALL = '<xsl:call-template name="t"/>'


def module(name, word):
    return sheet("", f'<xsl:template name="t">{word}</xsl:template>', name=name)


def query(path="sheet.xsl", **options):
    return cache.cached_runnable([Path(path)], Options(**options)).text


@pytest.fixture(autouse=True)
def entries(folder, monkeypatch):
    sheet("warm")
    query()  # while the parser's tables can still be found
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "cache"))
    return folder / "cache/xslt2xq/queries"


@pytest.fixture
def compilations(monkeypatch):
    calls, real = [], cache.compile_runnable
    monkeypatch.setattr(cache, "compile_runnable", lambda *given: calls.append(given) or real(*given))
    return calls


def test_a_second_call_gives_the_same_without_compiling(compilations):
    sheet("""<xsl:variable name="v"><exsl:document href="a"/></xsl:variable><xsl:copy-of select="$v"/>""")
    first, second = (cache.cached_runnable([Path("sheet.xsl")], Options()) for _ in range(2))
    assert len(compilations) == 1 and first.warnings
    assert (first.text, list(first.warnings), first.origins) == (second.text, second.warnings, second.origins)


def test_an_edit_is_noticed_though_size_and_time_stay():
    sheet(CALL, f'<xsl:include href="{module("m.xsl", "alpha")}"/>')
    before = os.stat("m.xsl")
    assert "alpha" in query()
    os.utime(module("m.xsl", "gamma"), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert "gamma" in query()
    os.remove("m.xsl")
    with pytest.raises(XsltError, match="no such file"):
        query()


def test_a_file_that_was_missing_is_noticed():
    sheet(CALL, '<xsl:include href="m.xsl"/>')
    module("lib/m.xsl", "far")
    assert "far" in query(search_path=["lib"])
    module("m.xsl", "near")
    assert "near" in query(search_path=["lib"])


def test_an_entity_is_noticed():
    write("sheet.xsl", '<!DOCTYPE s [<!ENTITY e SYSTEM "e.ent">]>' + Path(sheet("&e;")).read_text())
    assert "alpha" not in query()
    for word in ("alpha", "gamma"):
        write("e.ent", word)
        assert word in query()


def test_catalogs_are_noticed(monkeypatch):
    sheet(CALL, '<xsl:include href="urn:m"/>')
    for catalog, word in (("one.xml", "alpha"), ("one.xml", "gamma"), ("two.xml", "delta")):
        write(catalog, CATALOG.format(f'<uri name="urn:m" uri="{module(word + ".xsl", word)}"/>'))
        monkeypatch.setenv("XML_CATALOG_FILES", catalog)
        assert word in query()


def test_options_the_folder_and_the_compiler_count(compilations, monkeypatch):
    assert query() != query(target="basex")
    sheet("other", name="sub/sheet.xsl")
    monkeypatch.chdir("sub")
    assert "other" in query()
    monkeypatch.setattr(cache, "_compiler", lambda: "another version")
    query()
    assert len(compilations) == 4


def test_the_time_in_a_static_expression_is_not_kept(compilations):
    sheet("<r/>", '<xsl:variable name="t" static="yes" select="string(current-date())"/>', version="3.0")
    query(), query()
    assert len(compilations) == 2


@pytest.mark.parametrize(
    "damage", [lambda data: b"", lambda data: data[:-9], lambda data: data.replace(b"warm", b"cold")]
)
def test_a_damaged_entry_is_replaced(entries, compilations, damage):
    whole = query()
    (entry,) = entries.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert query() == query() == whole and len(compilations) == 2


def test_two_writers_leave_one_whole_entry(entries):
    runnable, files = cache.compile_runnable([Path("sheet.xsl")], Options())
    entry = entries / "entry.json"

    def write_and_read(_):
        cache._store(entry, runnable, files)
        return cache._load(entry).text

    with ThreadPoolExecutor(4) as threads:
        assert set(threads.map(write_and_read, range(100))) == {runnable.text}
    assert list(entries.iterdir()) == [entry]


def test_what_was_used_longest_ago_goes_first(entries, compilations, monkeypatch):
    query(sheet("a", name="a.xsl"))
    monkeypatch.setattr(cache, "MAX_BYTES", next(entries.iterdir()).stat().st_size * 5 // 2)
    for name in "baca":
        for entry in entries.iterdir():  # a file system's clock is coarse
            os.utime(entry, (0, entry.stat().st_mtime - 10))
        query(sheet(name, name=f"{name}.xsl"))
    assert len(compilations) == 3 and len(list(entries.iterdir())) == 2


def test_there_need_be_no_cache(monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", "doc.xml")
    assert "warm" in query()


def test_run_loads_no_compiler_the_second_time_unless_told_to(own_cache, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(own_cache))
    sheet("cold")
    script = "import sys, xslt2xq.cli as c; c.main(sys.argv[1:]); print('xslt2xq.compiler' in sys.modules)"

    def run(*flags):
        words = [sys.executable, "-c", script, "run", "sheet.xsl", "doc.xml", *flags]
        return subprocess.run(words, capture_output=True, text=True, check=True).stdout.split()

    assert [run(), run(), run("--no-cache")] == [["coldTrue"], ["coldFalse"], ["coldTrue"]]
