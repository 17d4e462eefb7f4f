import os
from pathlib import Path

import pytest

from tests.cli.conftest import sheet, write, xslt2xq
from tests.cli.test_databases import store

VENDOR = """<xsl:value-of select="system-property('xsl:vendor')"/>"""
IS_OURS = "system-property('xsl:vendor') = 'xslt2xq'"
# A true difference: the two sides take different branches.
BRANCH = f'<xsl:value-of select="{IS_OURS}"/>'
DATE = 'xmlns:date="http://exslt.org/dates-and-times"'
AGREE = "doc.xml: agree\n"


def verdict(stylesheet, *flags, status=0, **more):
    return xslt2xq("verify", stylesheet, "doc.xml", *flags, status=status, **more).stdout


def either(ours, theirs):
    return (
        f'<xsl:choose><xsl:when test="{IS_OURS}">{ours}</xsl:when>'
        f"<xsl:otherwise>{theirs}</xsl:otherwise></xsl:choose>"
    )


def test_agreement(engine):
    body = '<html><p id="{generate-id(a)}"><xsl:copy-of select="//b"/><br title="{$p}"/></p></html>'
    stylesheet = sheet(body, '<xsl:param name="p"/>')
    assert (
        xslt2xq("verify", stylesheet, "doc.xml", "--stringparam", "p", "é'\"", *engine).stdout
        == "doc.xml: agree\n"
    )


def test_each_document_gets_a_verdict_and_a_difference_has_both_values():
    stylesheet = sheet(f'<r><x/><x><xsl:if test="c">{BRANCH}</xsl:if></x></r>')
    done = xslt2xq("verify", stylesheet, "doc.xml", write("c.xml", "<c/>"), write("bad.xml", "<"), status=1)
    lines = done.stdout.splitlines()
    assert lines[:3] == [
        "doc.xml: agree",
        "c.xml: differ at /r[1]/x[2]/text()[1]",
        "  libxslt: the text 'false'",
    ]
    assert "true" in lines[3] and lines[4] == "bad.xml: failed" and "1 of 3" in done.stderr


def test_a_later_version_is_checked_against_saxon():
    stylesheet = sheet(
        '<r><xsl:value-of select="reverse(//b)"/></r>', '<xsl:output indent="yes"/>', version="2.0"
    )
    assert xslt2xq("verify", stylesheet, "doc.xml").stdout == "doc.xml: agree\n"


@pytest.mark.parametrize("reference", ["libxslt", "saxon"])
def test_a_chain_with_a_repeated_stage(reference):
    sheet('<n><xsl:value-of select="sum(//b) * 100"/></n>', name="start.xsl")
    sheet('<n><xsl:value-of select="ceiling(n div 2)"/></n>', name="halve.xsl")
    words = "start.xsl", "halve.xsl", "doc.xml", "--repeat", "2"
    assert xslt2xq("run", *words).stdout.strip() == "<n>1</n>"
    assert xslt2xq("verify", *words, "--reference", reference).stdout == "doc.xml: agree\n"


@pytest.mark.parametrize(("version", "element"), [("1.0", "exsl:document"), ("2.0", "xsl:result-document")])
def test_secondary_results_are_compared_and_not_kept(version, element):
    body = f'<{element} href="a.xml"><a/></{element}><{element} href="b.xml"><b>{BRANCH}</b></{element}>'
    done = xslt2xq("verify", sheet(body, version=version), "doc.xml", status=1)
    assert done.stdout.startswith("doc.xml: differ at /b[1]/text()[1] in b.xml")
    assert sorted(os.listdir()) == ["doc.xml", "sheet.xsl"]


def test_a_stylesheet_in_a_pipe_is_refused():
    text = Path(sheet("<r/>")).read_text()
    assert "regular file" in xslt2xq("verify", "/dev/stdin", "doc.xml", stdin=text, status=2).stderr


def test_a_source_that_only_saxon_can_read_is_an_ordinary_failure():
    source = write("new.xml", '<?xml version="1.1"?><a>&#1;</a>')
    assert "not well-formed" in xslt2xq("verify", sheet("<r/>"), source, status=1).stderr


@pytest.mark.parametrize(
    ("version", "time"),
    [
        ("1.0", "concat(date:date-time(), date:seconds() mod 7, date:add(date:date-time(), 'PT1H'))"),
        ("2.0", "current-dateTime(), format-time(current-time(), '[s].[f001]'), current-date()"),
    ],
)
def test_both_sides_are_told_one_time(engine, version, time):
    body = f'<r {DATE} quoted="current-date()"><xsl:value-of select="{time}"/>%s</r>'
    # Away from UTC, libxslt's time differs from the query's even within one second.
    assert verdict(sheet(body % "", version=version), *engine, TZ="Asia/Tokyo") == AGREE
    assert "differ at /r[1]/text()" in verdict(sheet(body % BRANCH, version=version), *engine, status=1)


def test_a_time_that_is_off_by_a_second_is_a_difference():
    later = """<xsl:value-of select="current-dateTime() + xs:dayTimeDuration('PT1S')"/>"""
    times = either(later, '<xsl:value-of select="current-dateTime()"/>')
    body = f'<r xmlns:xs="http://www.w3.org/2001/XMLSchema">{times}</r>'
    assert "differ at /r[1]/text()" in verdict(sheet(body, version="2.0"), status=1)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_each_processor_may_print_its_own_name(version):
    body = f"""<r at="{{system-property('xsl:vendor-url')}}">Made by {VENDOR}, not by xslt2xq.%s</r>"""
    assert verdict(sheet(body % "", version=version)) == AGREE
    assert "differ at /r[1]/text()" in verdict(sheet(body % either("1", "2"), version=version), status=1)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_ids_of_every_kind_of_node_correspond(engine, version):
    write("doc.xml", "<!--c--><a x='id1'>d1 id2<?p?><b/></a>")
    nodes = "/ | //node() | //@* | /a/namespace::* | document('')"
    ids = f'<xsl:for-each select="{nodes}"><n id="n-{{generate-id()}}"/></xsl:for-each>'
    body = f'<r>{ids}<xsl:copy-of select="a"/></r>'
    assert verdict(sheet(body, version=version), *engine) == AGREE


def test_data_that_looks_like_an_id_is_compared_exactly(engine):
    body = f'<r id="{{generate-id()}}">{either("d7e1", "d8e1")}</r>'
    assert "differ at /r[1]/text()" in verdict(sheet(body, version="2.0"), *engine, status=1)


def test_the_id_of_another_document_is_a_difference():
    link = either(
        "<xsl:value-of select=\"generate-id(document(''))\"/>", '<xsl:value-of select="generate-id()"/>'
    )
    assert "differ at /r[1]/text()" in verdict(sheet(f'<r id="{{generate-id()}}">{link}</r>'), status=1)


def test_a_secondary_result_may_be_named_after_an_id():
    file = (
        '<a href="{generate-id()}.xml"/><exsl:document href="{generate-id()}.xml"><b>%s</b></exsl:document>'
    )
    body = f'<r><xsl:for-each select="//b">{file}</xsl:for-each></r>'
    assert verdict(sheet(body % '<xsl:value-of select="."/>')) == AGREE
    assert "differ at /b[1]/text()" in verdict(sheet(body % BRANCH), status=1)


@pytest.mark.parametrize("output", ['<xsl:output method="xhtml"/>', '<xsl:output encoding="UTF-8"/>'])
def test_indented_xhtml_may_be_wrapped_anywhere(output):
    body = '<html xmlns="http://www.w3.org/1999/xhtml"><body><{0}>{1}</{0}></body></html>'
    text = either("one two", "one\n   two")
    assert verdict(sheet(body.format("p", text), output, version="2.0")) == AGREE
    assert "pre[1]" in verdict(sheet(body.format("pre", text), output, version="2.0"), status=1)


@pytest.mark.parametrize("source", ["doc.xml", "-"])
def test_saxon_strips_the_source_once(source):
    text = "<a> <b/> </a>"
    write("doc.xml", text)
    top = '<xsl:strip-space elements="a"/><xsl:variable name="all" select="//b"/>'
    body = '<r><xsl:value-of select="count($all | //b), count(a/node())"/>%s</r>'
    assert ": agree" in xslt2xq("verify", sheet(body % "", top, version="2.0"), source, stdin=text).stdout
    wrong = sheet(body % BRANCH, top, version="2.0")
    assert "'1 1false'" in xslt2xq("verify", wrong, source, stdin=text, status=1).stdout


@pytest.mark.parametrize("flags", [("--initial-mode", "m"), ("--initial-template", "t")])
def test_the_entry_point_holds_where_space_is_stripped(flags):
    top = '<xsl:strip-space elements="*"/><xsl:template match="/" mode="m" name="t"><m/></xsl:template>'
    assert verdict(sheet("<r/>", top, version="2.0"), *flags) == AGREE


def test_unused_bindings_get_a_remark_and_count_when_strict():
    stylesheet = sheet(either("<r/>", '<r xmlns:p="urn:p"/>'))
    remark = "doc.xml: agree; only unused namespace bindings differ, first at /r[1]/namespace::*\n"
    assert verdict(stylesheet) == remark
    assert verdict(stylesheet, "--strict", status=1).startswith("doc.xml: differ at /r[1]/namespace::*")


def test_an_unused_binding_does_not_hide_a_later_difference():
    stylesheet = sheet(either("<r>1</r>", '<r xmlns:p="urn:p">2</r>'))
    assert "differ at /r[1]/text()[1]" in verdict(stylesheet, status=1)


def test_a_stripped_source_keeps_its_uri_and_its_accumulators():
    source = write("é #1.xml", "<a> <b/> </a>")
    top = (
        '<xsl:strip-space elements="a"/><xsl:mode use-accumulators="n"/><xsl:accumulator name="n" '
        'initial-value="0"><xsl:accumulator-rule match="node()" select="$value + 1"/></xsl:accumulator>'
    )
    body = """<r><xsl:value-of select="document-uri(/), static-base-uri(), accumulator-after('n')"/>%s</r>"""
    assert ": agree" in xslt2xq("verify", sheet(body % "", top, version="3.0"), source).stdout
    xslt2xq("verify", sheet(body % BRANCH, top, version="3.0"), source, status=1)


def test_many_sources_with_ids_and_the_time(engine):
    stylesheet = sheet('<r id="{generate-id()}" at="{current-dateTime()}"/>', version="2.0")
    others = [write(f"{number}.xml", "<a/>") for number in range(3)]
    assert verdict(stylesheet, *others, "-j", "1", *engine).count(": agree\n") == 4


def test_ids_of_stored_nodes_correspond(login, basex_server, folder):
    write("docs/a.xml", "<a><b/></a>")
    store(basex_server, "ids", folder / "docs")
    stylesheet = sheet('<r root="{generate-id()}" b="{generate-id(//b)}"/>')
    assert xslt2xq("verify", stylesheet, "a.xml", *login, "--database", "ids").stdout == "ids/a.xml: agree\n"
