"""What XInclude and HTML refuse, and how they say so."""

import pytest
from lxml import etree

from xslt2xq import XsltError
from xslt2xq.reading import Manner, parse_xml, read_xml, xinclude

XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


@pytest.fixture
def expand(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "outside.txt").write_text("outside")

    def run(attributes, confine=None, **files):
        files["a"] = f"<a {XI}>\n<xi:include {attributes}/></a>"
        for name, text in files.items():
            (tmp_path / f"in/{name}.xml").write_bytes(text.encode("latin-1"))
        return read_xml(tmp_path / "in/a.xml", confine=confine, manner=Manner(xinclude=True)).tree

    return run


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ('href="none.xml"', "no file none.xml"),
        ('href="urn:remote"', "not a local file"),
        ('href="a.xml"', "cycle"),
        ("", "cycle"),
        ('xpointer="element(/1)"', "cycle"),
        ('href="b.xml#k"', "xpointer attribute"),
        ('href="b.xml" parse="json"', "only xml and text"),
        ('href="b.xml" xpointer="k"', "selects nothing"),
        ('href="b.xml" xpointer="xpointer(//@n)"', "must select elements"),
        ('href="b.xml" xpointer="xpointer(//b"', "not closed"),
        ('href="b.xml" xpointer="xpointer(range-to(b))"', "not XPath"),
        ('href="latin.xml" parse="text"', "name its encoding"),
    ],
)
def test_a_fault_names_the_include(expand, attributes, words):
    with pytest.raises(XsltError, match=words) as caught:
        expand(attributes, b='<b n="1"/>', latin="é")
    assert caught.value.line == 2


def test_a_fault_in_an_included_file_names_that(expand):
    with pytest.raises(XsltError, match=r"b\.xml:3"):
        expand('href="b.xml"', b="<b>\n\n</c>")


def test_ids_namespaces_and_encodings_come_along(expand):
    b = '<!DOCTYPE b [<!ATTLIST n:c k ID #IMPLIED>]><b xmlns:n="urn:n"><n:c k="x">C</n:c></b>'
    pointer = 'xpointer="other(^)) xmlns(m=urn:n) xpointer(b/m:c)"'
    assert expand(f'href="b.xml" {pointer}', b=b).xpath("string(id('x'))") == "C"
    assert expand('href="b.xml" parse="text" encoding="latin-1"', b="é").xpath("normalize-space()") == "é"


def test_confinement_holds_for_text(expand, tmp_path):
    with pytest.raises(XsltError, match="lies outside"):
        expand('href="../outside.txt" parse="text"', confine=tmp_path / "in")


def test_includes_that_multiply_meet_a_limit(expand, monkeypatch):
    monkeypatch.setattr(xinclude, "MAX_XINCLUDES", 500)
    files = {f"f{n}": f"<f {XI}>" + f'<xi:include href="f{n + 1}.xml"/>' * 9 + "</f>" for n in range(9)}
    with pytest.raises(XsltError, match="past the limit"):
        expand('href="f0.xml"', f9="<f/>", **files)


def test_html_that_xml_cannot_hold():
    page = b'<p xmlns="urn:x" @click="f" title="a\nb"><!-- a -- b --->\x01'
    parsed = parse_xml(page, name="a.html", base_url=None, manner=Manner(html=True))
    assert etree.tostring(parsed.tree.find(".//p")) == b'<p title="a&#10;b"><!-- a - - b - -->&#65533;</p>'
    assert "@click" in parsed.warnings[0].message


@pytest.mark.parametrize(
    ("start", "is_doubtful"), [("", True), ("\ufeff", False), ('<meta charset="utf-8">', False)]
)
def test_html_that_does_not_say_it_is_utf8(start, is_doubtful):
    parsed = parse_xml(f"{start}<p>é".encode(), name="a.html", base_url=None, manner=Manner(html=True))
    assert (bool(parsed.warnings), parsed.tree.findtext(".//p") != "é") == (is_doubtful, is_doubtful)
