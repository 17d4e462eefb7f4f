"""The parameter-document of xsl:output and xsl:result-document."""

import pytest

import xslt2xq
from tests.running import root_template, run, run_on_basex

STYLESHEET = root_template(
    "<o>a<c>b</c><d>b</d></o>",
    '<xsl:output parameter-document="p.xml" omit-xml-declaration="no" cdata-section-elements="d"/>',
    "3.0",
)
BARE = '<o:omit-xml-declaration value="yes"/>'


def write(folder, parameters):
    namespace = 'xmlns:o="http://www.w3.org/2010/xslt-xquery-serialization"'
    (folder / "p.xml").write_text(
        f"<o:serialization-parameters {namespace}>{parameters}</o:serialization-parameters>"
    )


def test_its_values_win_and_its_lists_are_merged(tmp_path):
    mapped = '<o:use-character-maps><o:character-map character="a" map-string="A"/></o:use-character-maps>'
    write(tmp_path, BARE + mapped + '<o:cdata-section-elements value="c"/>')
    assert run(STYLESHEET, base_uri=tmp_path) == "<o>A<c><![CDATA[b]]></c><d><![CDATA[b]]></d></o>"


@pytest.mark.parametrize(
    ("parameters", "code"),
    [(BARE * 2, "SEPM0019"), ("<o:indent/>", "SEPM0017"), ('<o:colour value="red"/>', "SEPM0017")],
)
def test_an_invalid_one_is_refused(tmp_path, parameters, code):
    write(tmp_path, parameters)
    with pytest.raises(xslt2xq.XsltError, match=code):
        run(STYLESHEET, base_uri=tmp_path)


def test_a_missing_one_is_ignored_with_a_warning(tmp_path):
    [warning] = xslt2xq.compile_string(STYLESHEET, base_uri=tmp_path).warnings
    assert "p.xml" in warning.message


def test_it_is_confined(tmp_path):
    write(tmp_path, BARE)
    with pytest.raises(xslt2xq.XsltError, match="lies outside"):
        run(STYLESHEET, base_uri=tmp_path, confine=tmp_path / "inner")


def written_by(href):
    attributes = f'parameter-document="{href}" method="text" cdata-section-elements="d"'
    return root_template(
        f"<xsl:result-document {attributes}><o>a<c>b</c><d>b</d></o></xsl:result-document>", "", "3.0"
    )


@pytest.mark.parametrize("href", ["p.xml", "{name(/*)}.xml"], ids=["constant", "computed"])
def test_it_outranks_the_attributes_of_a_result_document(tmp_path, basex_server, href):
    mapped = '<o:use-character-maps><o:character-map character="a" map-string="A"/></o:use-character-maps>'
    write(tmp_path, BARE + mapped + '<o:method value="xml"/><o:cdata-section-elements value="c"/>')
    expected = "<o>A<c><![CDATA[b]]></c><d><![CDATA[b]]></d></o>"
    assert run(written_by(href), "<p/>", base_uri=tmp_path) == expected
    assert run_on_basex(basex_server, written_by(href), "<p/>", base_uri=tmp_path) == expected


def test_a_computed_one_that_is_missing_is_ignored(tmp_path):
    assert run(written_by("{name(/*)}.xml"), "<p/>", base_uri=tmp_path) == "abb"
