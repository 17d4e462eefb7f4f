import pytest

from xslt2xq.verify.comparison import first_difference
from xslt2xq.verify.serialization import Serialization

XML, INDENTED, TEXT = Serialization(), Serialization("xml", indented=True), Serialization("text")


@pytest.mark.parametrize(
    ("expected", "actual", "serialization"),
    [
        ('<?xml version="1.0"?>\n<a x="1" y="2"></a>\n', "<a y='2' x='1'/>", XML),
        ("<!DOCTYPE html><html></html>", '<!DOCTYPE html SYSTEM "about:legacy-compat"><html></html>', XML),
        ("<a><![CDATA[<]]>é</a>", "<a>&lt;&#233;</a>", XML),
        ("<a>\n  <b/>\n</a>", "<a>\n   <b/>\n</a>", INDENTED),
        (
            '<html><head><meta http-equiv="Content-Type" content="text/html"></head><p>&nbsp;<br></p></html>',
            '<!DOCTYPE HTML><html>\n<head>\n<meta charset="UTF-8"></head>\n<p>\xa0<br></p></html>',
            XML,
        ),
    ],
)
def test_what_serializers_may_vary_is_ignored(expected, actual, serialization):
    assert first_difference(expected, actual, serialization) is None


@pytest.mark.parametrize(
    ("expected", "actual", "serialization", "path"),
    [
        ("<a><b/><b>1</b></a>", "<a><b/><b>2</b></a>", XML, "/a[1]/b[2]/text()[1]"),
        ('<a x="1"/>', '<a x="2"/>', XML, "/a[1]/@x"),
        ("<a/>", '<a x="2"/>', XML, "/a[1]/@x"),
        ("<a/>", "<a><b/></a>", XML, "/a[1]/b[1]"),
        ("<a/>", '<a xmlns="urn:x"/>', XML, "/a[1]"),
        ("<a/>", '<a xmlns:x="urn:x"/>', XML, "/a[1]/namespace::*"),
        ("<a><!--1--></a>", "<a><!--2--></a>", XML, "/a[1]/comment()[1]"),
        ("<a> <b/></a>", "<a><b/></a>", XML, "/a[1]/text()[1]"),
        ("<a> x</a>", "<a>x</a>", INDENTED, "/a[1]/text()[1]"),
        ('<!DOCTYPE a SYSTEM "1"><a/>', '<!DOCTYPE a SYSTEM "2"><a/>', XML, "/"),
        (
            "<html><pre>a b</pre></html>",
            "<html><pre>a  b</pre></html>",
            XML,
            "/html[1]/body[1]/pre[1]/text()[1]",
        ),
        ("1\n<a/>", "1\n<a></a>", TEXT, "line 2"),
        (
            '<!DOCTYPE html SYSTEM "a.dtd"><html></html>',
            '<!DOCTYPE html SYSTEM "about:legacy-compat"><html></html>',
            XML,
            "/",
        ),
        ("1\n", "1", TEXT, "line 1"),
        ('<a id="id1"/>', '<a id="id2"/>', XML, "/a[1]/@id"),
    ],
)
def test_a_difference_has_its_path(expected, actual, serialization, path):
    assert first_difference(expected, actual, serialization).path == path


def test_long_values_are_cut_around_the_difference():
    found = first_difference("x" * 500 + "left", "x" * 500 + "right", TEXT)
    assert found.expected.endswith("xleft'") and found.actual.endswith("xright'") and len(found.actual) < 100


def test_generated_ids_must_correspond_one_to_one():
    expected = '<a id="id1" to="#id1" z="id2"/>'
    assert first_difference(expected, '<a id="d1e1" to="#d1e1" z="d1e5"/>', XML, generated_ids=True) is None
    assert first_difference(expected, '<a id="d1e1" to="#d1e5" z="d1e5"/>', XML, generated_ids=True)


@pytest.mark.parametrize(
    ("template", "is_used"),
    [
        ("<a%s><b>p, q:r</b></a>", False),
        ("<html><body%s><p>text</p></body></html>", False),
        ('<a%s><b type="p:t"/></a>', True),
        ("<a%s><b/>count(p:*)</a>", True),
        ('<a%s exclude-result-prefixes="q p"/>', True),
        ("<html><body%s><p:b>text</p:b></body></html>", True),
    ],
)
def test_a_binding_is_used_by_names_and_by_content(template, is_used):
    expected, actual = template % ' xmlns:p="urn:p"', template % ""
    assert first_difference(expected, actual, XML)
    assert bool(first_difference(expected, actual, XML, unused_bindings=False)) == is_used


@pytest.mark.parametrize(
    ("expected", "actual"),
    [
        ('<p:a xmlns:p="u"/>', '<q:a xmlns:q="u"/>'),
        ('<a xmlns:p="u" p:x="1"/>', '<a xmlns:q="u" q:x="1"/>'),
        ('<p:a xmlns:p="u" xmlns="v" type="t"/>', '<p:a xmlns:p="u" type="t"/>'),
    ],
)
def test_prefixes_and_a_default_namespace_for_content_are_used(expected, actual):
    assert first_difference(expected, actual, XML, unused_bindings=False)


@pytest.mark.parametrize(
    ("expected", "actual", "differs"),
    [
        ("<p>a\n   b</p>", "<p>a b</p>", False),
        ("<p>a b</p>", "<p>ab</p>", True),
        ("<b>a </b>", "<b>a</b>", True),
        ("<pre><b>a\n b</b></pre>", "<pre><b>a b</b></pre>", True),
        ("<script>a\n b</script>", "<script>a b</script>", True),
        ('<p xml:space="preserve">a\n b</p>', '<p xml:space="preserve">a b</p>', True),
    ],
)
def test_indenting_xhtml_breaks_lines_only_at_spaces_that_mean_nothing(expected, actual, differs):
    page = '<html xmlns="http://www.w3.org/1999/xhtml">%s</html>'
    assert (
        bool(first_difference(page % expected, page % actual, Serialization("xhtml", True, True))) == differs
    )
    assert first_difference(page % expected, page % actual, INDENTED)


def test_an_ordinary_attribute_does_not_use_the_default_namespace():
    expected, actual = '<p:a xmlns:p="u" xmlns="v" class="t"/>', '<p:a xmlns:p="u" class="t"/>'
    assert first_difference(expected, actual, XML, unused_bindings=False) is None
