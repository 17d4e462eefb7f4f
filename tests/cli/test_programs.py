"""Rule sets and pipelines go wherever a stylesheet does."""

import pytest
from lxml import etree

import xslt2xq
from tests.cli.conftest import files_in, sheet, write
from tests.running import run_saxon_xslt

RENAMED = "<a><c>1</c><c>2</c></a>"
P = 'xmlns:p="http://www.w3.org/ns/xproc" version="3.1" name="main" exclude-inline-prefixes="#all"'
MERGE = f"""<p:declare-step {P}>
<p:input port="in" primary="true"/><p:input port="more" sequence="true"/>
<p:option name="name" select="'all'"/>
<p:output port="out" primary="true" serialization="map {{ 'omit-xml-declaration': true() }}"/>
<p:output port="copy" pipe="in@main" serialization="map {{ 'omit-xml-declaration': true() }}"/>
<p:wrap-sequence wrapper="{{$name}}"><p:with-input pipe="in@main more@main"/></p:wrap-sequence>
</p:declare-step>"""


@pytest.fixture
def merge():
    for name in "xy":
        write(f"{name} é.xml", f"<{name}/>")
    return write("merge.xpl", MERGE)


def test_rules_on_the_command_line(command):
    assert command("run", "-e", "rename b to x", "-e", "rename x to c", "doc.xml").stdout.endswith(RENAMED)
    assert command("verify", "-e", "rename b to c", "doc.xml").stdout == "doc.xml: agree\n"


def test_a_rule_set_in_a_chain_and_a_batch(command):
    stages = write("a.rules", "rename b to c"), sheet('<xsl:value-of select="count(//c)"/>')
    sources = "doc.xml", write("b.xml", "<b/>")
    command("run", *stages, *sources, "-o", "out", "-j", 1)
    assert files_in("out") == {"doc.xml": "2", "b.xml": "1"}
    assert "2 of 2 documents agree" in command("verify", *stages, *sources, "-j", 1).stderr
    assert "swapped" in command("run", "doc.xml", "a.rules", status=1).stderr


def test_a_rule_set_as_xslt(command):
    stylesheet = command("compile", "--to", "xslt", write("a.rules", "rename b to c")).stdout
    assert run_saxon_xslt(stylesheet, "<a><b>1</b><b>2</b></a>").endswith(RENAMED)
    assert "one rule set" in command("compile", "--to", "xslt", sheet("<r/>"), status=2).stderr


def test_an_error_points_into_the_rules_also_from_the_cache(command):
    rules = write("a.rules", '\nset @n = "{1 idiv (. - 1)}" on b')
    first, second = (command("run", rules, "doc.xml", status=1).stderr for _ in range(2))
    assert "a.rules:2" in first and "^" in first and first == second


def test_a_pipelines_ports(command, merge):
    inputs = "--input", "more=x é.xml", "--input", "in=y é.xml", "--input", "more=x é.xml"
    command("run", merge, *inputs, "name=n", "--output", "out=o/main.xml", "--output", "copy=o/sub/copy.xml")
    assert files_in("o") == {"main.xml": "<n><y/><x/><x/></n>", "sub/copy.xml": "<y/>"}
    assert "it has more, in" in command("run", merge, "doc.xml", "--input", "z=doc.xml", status=2).stderr
    assert "did you mean copy" in command("run", merge, "doc.xml", "--output", "copi=a", status=2).stderr
    assert "SOURCE" in command("run", merge, status=2).stderr


def test_a_pipeline_in_a_batch_on_basex(command, merge, login):
    command("run", merge, "x é.xml", "y é.xml", "--input", "more=x é.xml", "-o", "o", "-o", "copy=c", *login)
    assert files_in("o") == {"x é.xml": "<all><x/><x/></all>", "y é.xml": "<all><y/><x/></all>"}
    assert files_in("c") == {"x é.xml": "<x/>", "y é.xml": "<y/>"}


def test_a_pipeline_needs_no_source_if_it_has_no_input(command):
    step = "<p:identity><p:with-input><made/></p:with-input></p:identity>"
    pipeline = write("p.xml", f'<p:declare-step {P}><p:output port="result"/>{step}</p:declare-step>')
    assert command("run", pipeline).stdout.endswith("<made/>")
    assert "takes no source" in command("run", pipeline, "doc.xml", status=1).stderr


def test_for_a_stylesheet_an_output_is_only_a_file(command):
    command("run", sheet("<r/>"), "doc.xml", "--output", "o=1/a.xml")
    assert files_in("o=1") == {"a.xml": "<r/>"}


def test_a_pipeline_from_python(merge):
    with xslt2xq.Transformer(merge) as transform:
        assert str(transform(b"<s/>", {"more": ["x é.xml"], "name": "n"})) == "<n><s/><x/></n>"
        result = transform(b"<s/>", {"more": [etree.XML("<t/>"), "y é.xml"]})
    assert (str(result), result.documents) == ("<all><s/><t/><y/></all>", {"port:copy": "<s/>"})
