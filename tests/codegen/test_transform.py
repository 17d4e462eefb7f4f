"""transform() runs a stylesheet that is known when compiling as a stage of the query."""

from xml.sax.saxutils import quoteattr

import pytest
from saxonche import PySaxonApiError

import xslt2xq
from tests.running import XSL, run, run_on_basex, sheet
from xslt2xq.compiler import compile_text
from xslt2xq.options import Options

MAP = 'xmlns:map="http://www.w3.org/2005/xpath-functions/map" xmlns:f="urn:f" expand-text="yes"'
SOURCE = '<doc><a n="1">x</a> <a n="2">y</a><file>up.xsl</file></doc>'
FILES = {
    "up.xsl": """<xsl:param name="p" select="'-'"/><xsl:mode on-no-match="shallow-copy"/>
        <xsl:template match="text()">{upper-case(.)}{$p}</xsl:template>""",
    "starts.xsl": """<xsl:variable name="top" select="name(.)"/><xsl:key name="k" match="a" use="@n"/>
        <xsl:strip-space elements="*"/><xsl:param name="s" static="yes" select="0"/>
        <xsl:template name="xsl:initial-template">initial</xsl:template>
        <xsl:template name="top">{$top}/{key('k', '2', root())}/{count(root()/*/node())}</xsl:template>
        <xsl:template name="static" use-when="$s = 7">seven</xsl:template>
        <xsl:template name="t"><xsl:param name="a" select="1"/>
          <xsl:param name="b" as="xs:integer" select="$a + 1"/>
          <xsl:param name="c" tunnel="yes">no</xsl:param>{$a}{$b}{$c}</xsl:template>
        <xsl:template name="needs"><xsl:param name="a" required="yes"/>{$a}</xsl:template>
        <xsl:template match="." mode="m"><xsl:param name="a" select="0"/>[{.}{position()}{$a}]</xsl:template>
        <xsl:template match="a">{count(../node())}</xsl:template>
        <xsl:function name="f:add" visibility="public"><xsl:param name="a"/><xsl:param name="b"/>
          <xsl:sequence select="$a + $b"/></xsl:function>
        <xsl:function name="f:hidden">0</xsl:function>""",
    "files.xsl": """<xsl:output method="text"/><xsl:template match="/"><main/>
        <xsl:result-document href="x/1.xml" method="xml" omit-xml-declaration="yes">
          <s>{" "}<t/>{"&#13;"}</s></xsl:result-document>
        <xsl:result-document href="2.json" method="json"><xsl:sequence select="map{'k': [1, 'v']}"/>
        </xsl:result-document></xsl:template>
        <xsl:template name="only">
          <xsl:result-document href="1.xml"><s/></xsl:result-document></xsl:template>""",
    "page.xsl": """<xsl:output method="html" indent="no"/><xsl:template match="/">
        <p><br/><xsl:text disable-output-escaping="yes">&lt;i></xsl:text></p></xsl:template>""",
    "self.xsl": """<xsl:template match="."><xsl:sequence select="if (. = 0) then 1 else . * transform(map{
        'stylesheet-location': 'self.xsl', 'initial-match-selection': . - 1,
          'delivery-format': 'raw'})?output"/>
        </xsl:template>""",
    "broken.xsl": "<xsl:template/>",
}
UP, STARTS = "'stylesheet-location': 'up.xsl'", "'stylesheet-location': 'starts.xsl'"
TEXT = f'<r xsl:version="3.0" xmlns:xsl="{XSL}"><xsl:value-of select="count(//a)"/></r>'
DECLARATIONS = f"""<xsl:variable name="text" select={quoteattr(repr(TEXT))}/>
    <xsl:namespace-alias stylesheet-prefix="o" result-prefix="xsl" xmlns:o="urn:o"/>
    <xsl:variable name="tree" xmlns:o="urn:o">
          <o:transform version="3.0"><o:template match="/">tree</o:template>
    </o:transform></xsl:variable>
    <xsl:variable name="options" as="map(*)"><xsl:map>
          <xsl:map-entry key="'stylesheet-location'">up.xsl</xsl:map-entry>
    <xsl:map-entry key="'source-node'" select="//a[1]"/></xsl:map></xsl:variable>
    <xsl:function name="f:named"><xsl:param name="name"/><xsl:param name="value"/>
    <xsl:sequence select="map:entry(QName('', $name), $value)"/></xsl:function>"""


def output(options):
    return f"transform(map{{{options}}})?output"


def results(options):
    return f"transform(map{{'stylesheet-location': 'files.xsl', 'base-output-uri': 'http://o/m', {options}}})"


CASES = {
    output(f"{UP}, 'source-node': /") + "//a": "X- Y-",
    output(f"{UP}, 'source-node': //a[2], 'stylesheet-params': f:named('p', '!')"): "Y!",
    output(f"{UP}, 'source-node': " + output(f"{UP}, 'source-node': /")) + "//a[1]": "X--",
    "transform($options)?output": "X-",
    "transform(map:put($options, 'post-process', function($k, $v) { $k || $v }))?*": "outputX-",
    output("'stylesheet-text': $text, 'source-node': /"): "2",
    output("'stylesheet-node': $tree, 'source-node': /"): "tree",
    output("'stylesheet-node': doc('up.xsl'), 'source-node': //a[1]"): "X-",
    output("'stylesheet-location': resolve-uri('up.xsl', static-base-uri()), 'source-node': //a[1]"): "X-",
    "for $s in ('up.xsl', 'starts.xsl') return "
    + output("'stylesheet-location': $s, 'source-node': //a[1]"): "X- 3",
    output("'stylesheet-location': string(//file), 'source-node': //a[1]"): "X-",
    output(STARTS): "initial",
    output(f"{STARTS}, 'initial-template': xs:QName('top'), 'global-context-item': //a[1]"): "a/y/3",
    output(
        f"{STARTS}, 'initial-template': xs:QName('static'), 'static-params': map{{xs:QName('s'): 7}}"
    ): "seven",
    output(
        f"{STARTS}, 'initial-template': QName('', 't'), 'template-params': map{{QName('', 'a'): 4}}"
    ): "45no",
    output(
        f"{STARTS}, 'initial-template': QName('', substring('tt', count(//a))),"
        "'template-params': f:named('b', 8), 'tunnel-params': f:named('c', ())"
    ): "18",
    output(
        f"{STARTS}, 'initial-mode': QName('', 'm'), 'initial-match-selection': (5, //a[1]),"
        "'template-params': f:named('a', 'p')"
    ): "[51p][x2p]",
    output(
        f"{STARTS}, 'initial-function': xs:QName('f:add'), 'function-params': [1, 2],'delivery-format': 'raw'"
    )
    + " instance of xs:integer": "true",
    output(
        "'stylesheet-location': 'self.xsl', 'initial-match-selection': 5, 'delivery-format': 'raw'"
    ): "120",
    "sort(map:keys(" + results("'source-node': /") + "))": "http://o/2.json http://o/m http://o/x/1.xml",
    results("'source-node': /") + "?('http://o/x/1.xml')//text() ! string-to-codepoints(.)": "32 13",
    results("'source-node': /") + "?('http://o/2.json')?k ! (?1 instance of xs:integer, ?2)": "true v",
    results("'source-node': /, 'delivery-format': 'serialized'") + "?('http://o/2.json')": '{"k":[1,"v"]}',
    results("'initial-template': xs:QName('only')") + "?('http://o/m') ! count(node())": "0",
    output(
        "'stylesheet-location': 'page.xsl', 'source-node': /, 'delivery-format': 'serialized'"
    ): "<p><br><i></p>",
    output(
        "'stylesheet-location': 'page.xsl', 'source-node': /, "
        "'delivery-format': 'serial' || name(/x) || 'ized',"
        "'serialization-params': map{'method': 'xml', 'omit-xml-declaration': true()}"
    ): "<p><br/><i></p>",
}
ERRORS = {
    "'stylesheet-location': 'missing.xsl'": "FOXT0002",
    "'stylesheet-location': 'broken.xsl'": "XTSE0500",
    "'source-node': /": "FOXT0002",
    f"{UP}, 'stylesheet-text': $text, 'source-node': /": "FOXT0002",
    f"{UP}, 'source-node': /, 'delivery-format': 'x'": "FOXT0002",
    f"{UP}, 'initial-template': xs:QName('x')": "XTDE0040",
    f"{UP}, 'source-node': /, 'initial-mode': QName('', name(/*))": "XTDE0045",
    f"{STARTS}, 'initial-function': xs:QName('f:hidden'), 'function-params': []": "XTDE0041",
    f"{STARTS}, 'initial-template': xs:QName('needs')": "XTDE0700",
    f"{STARTS}, 'initial-template': xs:QName('needs'), 'template-params': f:named('x', 1)": "XTDE0700",
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("called")
    for name, declarations in FILES.items():
        (folder / name).write_text(sheet(declarations, "3.0", MAP))
    (folder / "rename.rules").write_text("rename a to b\n")
    return folder


@pytest.fixture(params=["saxon", "basex"])
def transform(request, folder):
    if request.param == "saxon":
        return lambda text: run(text, SOURCE, base_uri=f"{folder}/main.xsl")
    server = request.getfixturevalue("basex_server")
    return lambda text: run_on_basex(server, text, SOURCE, base_uri=f"{folder}/main.xsl")


def caller(body):
    template = f'<xsl:output method="text"/><xsl:template match="/">{body}</xsl:template>'
    return sheet(template + DECLARATIONS, "3.0", MAP)


def line(expression):
    return f"<xsl:value-of select={quoteattr(expression)}/><xsl:text>&#10;</xsl:text>"


def compiled(folder, expression, **options):
    return compile_text(caller(line(expression)), Options(base_uri=f"{folder}/main.xsl", **options))


def test_each_option_has_its_effect(transform):
    found = transform(caller("".join(map(line, CASES)))).splitlines()
    assert dict(zip(CASES, found, strict=True)) == CASES


def test_a_fault_in_the_called_stylesheet_or_the_options_can_be_caught(transform):
    catch = "<xsl:catch>{local-name-from-QName($Q{http://www.w3.org/2005/xqt-errors}code)}&#10;</xsl:catch>"
    found = transform(caller("".join(f"<xsl:try>{line(output(one))}{catch}</xsl:try>" for one in ERRORS)))
    assert dict(zip(ERRORS, found.splitlines(), strict=True)) == ERRORS


def test_a_fault_in_the_called_stylesheet_is_a_warning_with_its_place(folder):
    (warning,) = compiled(folder, output("'stylesheet-location': 'broken.xsl'")).warnings
    assert "broken.xsl:1: a template needs a match" in warning.message


def test_the_principal_result_of_a_literal_map_is_a_plain_call_of_one_stage(folder):
    once = output(f"{UP}, 'source-node': /")
    query = compiled(folder, output(f"{UP}, 'source-node': {once}"))
    assert "local:run-up(local:run-up($node, map {}), map {})" in query.text
    assert "result-map" not in query.text
    assert not query.warnings
    assert [name.rpartition("/")[2] for name in query.stages] == ["up.xsl"]


def test_a_rule_set_can_be_called(folder):
    called = output("'stylesheet-location': 'rename.rules', 'source-node': /") + "//b"
    assert run(caller(line(called)), SOURCE, base_uri=f"{folder}/main.xsl") == "x y\n"


def test_a_called_stylesheet_knows_the_base_uri_of_a_stripped_source(folder):
    (folder / "base.xsl").write_text(
        sheet('<xsl:template match="/">{base-uri(*)}</xsl:template>', "3.0", MAP)
    )
    (folder / "in.xml").write_text("<r> <s/></r>")
    called = line(output("'stylesheet-location': 'base.xsl', 'source-node': $in"))
    text = caller(f"""<xsl:variable name="in" select="doc('in.xml')"/>{called}""")
    text = text.replace("<xsl:output", '<xsl:strip-space elements="*"/><xsl:output')
    assert run(text, base_uri=f"{folder}/main.xsl").endswith("/in.xml\n")


MADE = output("""'stylesheet-text': replace($text, 'a\\)', name(/*/*[3]) || ')'), 'source-node': /""")


def test_a_stylesheet_made_at_run_time_goes_to_the_engine_with_a_warning(folder):
    assert "handed to the engine" in compiled(folder, MADE).warnings[0].message
    assert run(caller(line(MADE)), SOURCE) == "1\n"


@pytest.mark.parametrize("options", [{"target": "basex"}, {"confine": "."}])
def test_a_stylesheet_made_at_run_time_is_refused_where_it_cannot_be_run(folder, options):
    with pytest.raises(xslt2xq.XsltError, match=r"transform\(\) is given only at run time"):
        compiled(folder, MADE, **options)


def test_confinement_holds_for_a_called_stylesheet(folder):
    with pytest.raises(xslt2xq.XsltError, match="lies outside"):
        compiled(folder, output(UP), confine=folder / "inner")


def test_a_confined_query_fails_on_a_location_that_it_does_not_name(folder):
    text = caller(line(output("'stylesheet-location': if (/x) then 'up.xsl' else name(/*)")))
    with pytest.raises(PySaxonApiError, match="cannot be confined"):
        run(text, SOURCE, base_uri=f"{folder}/main.xsl", confine=folder)


def test_loading_a_module_is_left_to_the_engine(folder):
    assert (
        "handed to the engine"
        in compiled(folder, "load-xquery-module('urn:m')?variables").warnings[0].message
    )
    with pytest.raises(xslt2xq.XsltError, match="cannot be confined"):
        compiled(folder, "load-xquery-module('urn:m')", confine=folder)
