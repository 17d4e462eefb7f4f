"""How a query reads. After a wanted change, UPDATE_SNAPSHOTS=1 pytest tests/xquery rewrites the snapshots."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import xslt2xq
from tests.codegen.cases import IDENTITY, Case, apply, call, each, let, named, rule, value
from tests.running import run

SNAPSHOTS = sorted(Path(__file__).with_name("snapshots").glob("*.txt"))
DIVIDER = "\n======== compiles to ========\n\n"
BUSY = Case(
    "".join(
        apply("doc/*", '<xsl:with-param name="p" select="1" tunnel="yes"/>', f'mode="{m}"') for m in "mnop"
    )
    + each("key('k', '1') | key('l', '2')", '<xsl:sort lang="{@lang}"/><xsl:number level="any" format="i"/>'),
    "",
    IDENTITY
    + '<xsl:key name="k" match="a" use="@n"/><xsl:key name="l" match="b|c" use="f:f(.)"/>'
    + '<xsl:function name="f:f"><xsl:param name="n"/><xsl:sequence select="$n, $u, $v"/></xsl:function>'
    + let("u", "//a")
    + let("v", "$u/..")
    + named("t", apply("*", "", 'mode="#current"') + "<xsl:next-match/>")
    + "".join(rule(f"{name}[position() mod 2 = 0]|@{name}", call("t"), 'mode="#all"') for name in "abcd"),
)


@pytest.mark.parametrize("snapshot", SNAPSHOTS, ids=lambda path: path.stem)
def test_snapshot(snapshot, tmp_path):
    stylesheet = snapshot.read_text(encoding="utf-8").partition(DIVIDER)[0]
    path = tmp_path / f"{snapshot.stem}.xsl"
    path.write_text(stylesheet, encoding="utf-8")
    current = stylesheet + DIVIDER + xslt2xq.compile_file(path).text
    if os.environ.get("UPDATE_SNAPSHOTS"):
        snapshot.write_text(current, encoding="utf-8")
    assert current == snapshot.read_text(encoding="utf-8"), "if this is wanted, run with UPDATE_SNAPSHOTS=1"


def in_a_new_process(code, repository, **environment):
    return subprocess.run(
        [sys.executable, "-c", f"import sys, xslt2xq; text = sys.stdin.read()\n{code}"],
        input=BUSY.stylesheet("3.0").encode(),
        env=os.environ | environment,
        cwd=repository,
        stdout=subprocess.PIPE,
        check=True,
    ).stdout


def test_the_same_input_gives_the_same_bytes(repository):
    code = """for options in ({}, {"library": "urn:l"}, {"target": "basex", "dispatch": "match-node-set"}):
        print(xslt2xq.compile_string(text, **options).text)"""
    assert len({in_a_new_process(code, repository, PYTHONHASHSEED=seed) for seed in "1234"}) == 1


def test_the_functions_that_evaluated_text_may_call_are_listed_in_one_order(repository):
    sheet = """<a xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
        <xsl:evaluate xpath="*/@path"/></a>"""
    code = f"print(xslt2xq.compile_string({sheet!r}).text)"
    (query,) = {in_a_new_process(code, repository, PYTHONHASHSEED=seed) for seed in "12"}
    assert b" gYear#1 " in query


def test_an_earlier_compilation_leaves_no_trace():
    first = BUSY.query("3.0")
    BUSY.query("3.0", library="urn:l")
    assert BUSY.query("3.0") == first


def test_compiling_never_imports_saxon(repository):
    code = "xslt2xq.compile_string(text); print('saxonche' in sys.modules)"
    assert in_a_new_process(code, repository).strip() == b"False"


def test_a_plain_stylesheet_links_no_helper():
    assert "rt:" not in Case(f"<o>{each('doc/a', value('.'))}</o>", "").query("1.0")


def test_each_function_that_is_declared_is_used():
    query = BUSY.query("3.0")
    declared = set(re.findall(r"declare function ([\w:.-]+)\(", query))
    used = set(re.findall(r"(?<!function )(?<![\w:.-])([\w:.-]+)[(#]", query))
    assert any(name.startswith("rt:") for name in declared)
    assert declared <= used


@pytest.mark.parametrize("needless", ["$position", "$last", "$params", "$tunnel", "$mode", "$rule", "$trees"])
def test_context_that_nothing_asks_for_is_not_passed(needless):
    assert needless not in Case(None, "", rule("a", "<i><xsl:apply-templates/></i>")).query("3.0")


def test_names_and_comments_survive():
    declarations = "<!-- About the tax. -->" + let("tax-rate", "count(*)") + "<!-- About the line. -->"
    declarations += named("print-line", '<xsl:param name="net"/><!-- Inside. -->' + value("$net * $tax-rate"))
    query = Case(call("print-line", net=1), "", declarations).query("1.0")
    for kept in ("$tax-rate", "local:print-line(", "$net", "About the tax.", "About the line.", "Inside."):
        assert kept in query


@pytest.mark.parametrize("comment", [":) 1 (:", "(:", "smile :", "(::)", ":"])
def test_no_comment_can_break_the_query(comment):
    note = f"<!--{comment}-->"
    case = Case(f"{note}<o>{note}{call('t')}</o>", "", note + named("t", note + "t") + rule("a[. = ':)']"))
    assert run(case.stylesheet("1.0")) == "<o>t</o>"
