"""Pipelines through the commands and the Python interface, with the example as the main case."""

import shutil
from json import loads
from pathlib import Path

import pytest
from lxml import etree

import xslt2xq
from tests.running import root_template
from tests.xproc.pipelines import SOURCE, declared, given, json, pipeline, show, xslt
from xslt2xq.cli import main
from xslt2xq.engines.basex.client import Session
from xslt2xq.engines.basex.versions import parse_as_xslt_does

FILES = {"references.bib", "listing.html", "chosen.xml"}
PORTS = '<p:input port="source" primary="true"/><p:output port="result" primary="true"/>'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, repository):
    shutil.copytree(repository / "examples/bibliography", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    Path("source.xml").write_text(SOURCE)


def written(text, name="flow.xpl"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def holds_the_bibliography(page, files):
    assert etree.HTML(page).xpath("//cite/text()") == [
        "Reading Damp Paper",
        "Tide Tables as Trees",
        "The Lighthouse Returns",
        "Ledgers & Logbooks",
    ]
    assert files.keys() == FILES
    assert "title = {Ledgers \\& Logbooks}" in files["references.bib"]
    assert "Brandão" in etree.HTML(files["listing.html"]).xpath("string()")
    assert etree.XML(files["chosen.xml"].encode()).xpath("*/@id") == ["okonkwo21", "lindqvist23"]
    assert not any(
        word in text for text in (page, *files.values()) for word in ("abstract", "Draft", "mark=")
    )


@pytest.mark.parametrize("engine", ["saxon", "basex"])
def test_the_example_runs(engine, request):
    if engine == "basex":
        request.getfixturevalue("basex_installed")
    assert main(["run", "bibliography.xpl", "group.xml", "-o", "site/index.html", "--engine", engine]) == 0
    files = {path.name: path.read_text(encoding="utf-8") for path in Path("site").iterdir()}
    holds_the_bibliography(files.pop("index.html"), files)


def test_the_example_runs_from_a_library_over_stored_documents(basex_server, repository):
    options = {"target": "basex", "library": "urn:bibliography", "result": "documents"}
    module = Path(written(xslt2xq.compile_file("bibliography.xpl", **options).text, "bibliography.xqm"))
    manual = (repository / "docs/pipelines.md").read_text(encoding="utf-8")
    (query,) = (
        block.partition("```")[0]
        for block in manual.split("```xquery\n")[1:]
        if "import module" in block[:20]
    )
    query = query.replace('"bibliography.xqm"', f'"{module.absolute()}"').replace(
        "\nbib:", "\nserialize(bib:"
    )
    with Session(basex_server) as session:
        parse_as_xslt_does(session)
        session.command("CREATE DB papers")
        for name in ("group.xml", "guests.xml"):
            session.command(f"ADD TO {name} {Path(name).absolute()}")
            Path(name).unlink()
        try:
            text = session.query(query + ', map { "method": "json" })').text
        finally:
            session.command("DROP DB papers")
    files = loads(text)
    holds_the_bibliography(files.pop(""), files)


def test_other_ports_are_files_on_the_command_line():
    ports = (
        f'{PORTS}<p:input port="more" sequence="true"/><p:input port="words" content-types="text"/>'
        '<p:output port="count" pipe="@n"/>'
    )
    steps = '<p:count name="n"><p:with-input pipe="more"/></p:count>'
    steps += '<p:text-head count="1"><p:with-input pipe="words@main"/></p:text-head>'
    inputs = ["more=group.xml", "more=guests.xml", f"words={written('a b<', 'a b.txt')}"]
    flags = [word for one in inputs for word in ("--input", one)]
    program = written(pipeline(steps, ports=ports))
    assert main(["run", program, "source.xml", *flags, "--output", "count=n.xml", "-o", "out"]) == 0
    assert (etree.parse("n.xml").getroot().text, Path("out").read_text()) == ("2", "a b<\n")


def test_an_option_from_outside_is_untyped():
    with xslt2xq.Transformer(
        written(pipeline(show("$n + 1"), '<p:option name="n" select="0"/>'))
    ) as transform:
        assert [str(transform(b"<a/>", given)) for given in ({"n": "2"}, {})] == ["<v>3</v>", "<v>1</v>"]


def test_what_is_stored_comes_out_of_loops_and_calls_but_not_out_of_a_failed_try():
    keep = declared("keep", "<p:store href=\"{*/@n}.txt\" serialization=\"map {'method': 'text'}\"/>")
    steps = (
        '<p:viewport match="item"><my:keep/></p:viewport>'
        '<p:try><p:store href="lost.xml"/><p:delete match="/"/><p:catch><p:identity/></p:catch></p:try>'
        + json('["é"]')
        + '<p:store href="sub/a.json"/>'
    )
    with xslt2xq.Transformer(written(pipeline(steps, keep))) as transform:
        result = transform("source.xml")
    assert str(result) == '["é"]'
    assert {name: str(one) for name, one in result.documents.items() if name} == {
        "1.txt": "a",
        "2.txt": "b",
        "sub/a.json": '["é"]',
    }


def test_a_stored_file_has_its_encoding_and_stays_in_the_folder(capsys):
    store = """<p:store href="{$to}" serialization="map {'method': 'text', 'encoding': 'ISO-8859-1'}"/>"""
    program = written(pipeline(given("<a>é</a>") + store, '<p:option name="to"/>'))
    assert main(["run", program, "source.xml", "-o", "out/a", "--stringparam", "to", "b"]) == 0
    assert Path("out/b").read_bytes() == b"\xe9"
    assert main(["run", program, "source.xml", "-o", "out/a", "--stringparam", "to", "../b"]) == 1
    assert not Path("b").exists()


@pytest.mark.parametrize("suffix", ["xml", "txt"])
def test_a_confined_pipeline_loads_nothing_from_outside(suffix, capsys):
    Path("in").mkdir()
    written("<secret/>", f"outside.{suffix}")
    program = written(pipeline(f'<p:load href="../outside.{suffix}"/>'), "in/flow.xpl")
    assert main(["run", program, written("<a/>", "in/a.xml"), "--confine", "in"]) == 1
    assert "lies outside" in capsys.readouterr().err


def test_a_pipeline_can_stand_in_a_chain():
    steps = """<p:set-properties properties="map {'k': 1}"/><p:unwrap match="item"/>"""
    chain = [written(pipeline(steps)), written(pipeline('<p:delete match="note"/>'), "second.xpl")]
    with xslt2xq.Transformer(chain) as transform:
        assert str(transform("source.xml")) == "<list>ab</list>"


def test_an_error_in_a_stylesheet_has_its_own_line(capsys):
    steps = xslt('\n<xsl:template match="/">\n<xsl:value-of select="1 idiv count(none)"/></xsl:template>')
    assert main(["run", written(pipeline(steps)), "source.xml"]) == 1
    first, place, *_ = capsys.readouterr().err.splitlines()
    assert (first.count("XC0095"), "FOAR0001" in first, place.strip()) == (1, True, "--> flow.xpl:4")


def test_verify_compares_each_stylesheet_on_what_its_step_was_given():
    assert str(xslt2xq.verify_file("bibliography.xpl", "group.xml")).endswith(
        "agree; 3 runs of p:xslt compared"
    )
    # The two processors differ in their names, and this shows only on the second item.
    rule = """<xsl:param name="k"/><xsl:template match="item[@n = $k]">
      <r><xsl:value-of select="string-length(system-property('xsl:vendor'))"/></r></xsl:template>"""
    each = xslt(rule, """name="own" parameters="map {'k': 2}" """)
    program = written(pipeline(f'<p:for-each><p:with-input select="//item"/>{each}</p:for-each>'))
    (verdict,) = xslt2xq.verify_file(program, "source.xml")
    assert verdict.difference.startswith('p:xslt "own", flow.xpl:2: differ')


def test_verify_does_not_agree_when_it_compared_nothing():
    (verdict,) = xslt2xq.verify_file(written(pipeline("<p:identity/>")), "source.xml")
    assert "no p:xslt" in verdict.error.message


def findings(steps):
    found = (one.diagnostic for one in xslt2xq.check_file(written(pipeline(steps))).findings)
    return [(one.code or one.severity, one.line) for one in found]


def test_check_reports_each_faulty_step():
    assert findings('<p:delete/>\n<p:identity/>\n<p:wrap mach="a"/>') == [("XS0018", 2), ("XS0031", 4)]


def test_check_looks_into_the_stylesheets_and_not_into_generated_code():
    assert findings('<p:delete match="a"/><p:variable name="v" select="1"/>' + xslt("")) == []
    assert findings(xslt('\n<xsl:template name="go"/>\n<xsl:template name="no"/>', 'template-name="go"')) == [
        ("warning", 4)
    ]
    faulty = (
        '\n<xsl:template match="a["/>\n<xsl:template match="b"><xsl:value-of select="$none"/></xsl:template>'
    )
    assert findings(xslt(faulty)) == [("XTSE0340", 3), ("XPST0008", 4)]


def test_a_parameter_reaches_the_option_of_its_name_and_no_stylesheet(capfd):
    written(root_template('<r s="{$a}"/>', '<xsl:param name="a" static="yes" select="0"/>', "3.0"), "s.xsl")
    options = '<p:option name="a"/><p:option name="b" static="true" select="0"/>'
    steps = '<p:xslt><p:with-input port="stylesheet" href="s.xsl"/></p:xslt>' + show("$a, $b, string(r/@s)")
    assert main(["run", written(pipeline(steps, options)), "source.xml", "a=1", "b=2"]) == 0
    assert capfd.readouterr() == ("<v>1 2 0</v>", "")


def test_a_sequence_on_the_primary_input_is_not_taken_for_a_batch(capfd):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "bibliography.xpl", "--input", "source=group.xml", "--input", "source=guests.xml"])
    assert "takes one document in each run" in capfd.readouterr().err


def test_verify_file_takes_documents_for_a_port():
    verification = xslt2xq.verify_file(
        "bibliography.xpl", "group.xml", {"guests": Path("guests.xml").read_bytes()}
    )
    assert verification, str(verification)


def test_the_example_has_no_findings():
    assert xslt2xq.check_file("bibliography.xpl").findings == ()
