"""Results that an XML parser refuses, though both processors are right to write them."""

import pytest

from xslt2xq.verify.comparison import first_difference
from xslt2xq.verify.serialization import Serialization

XML = Serialization("xml")
ONE, OTHER = (
    '<!DOCTYPE a SYSTEM "a">\n<a x="1" y="2">{}</a>',
    "<!DOCTYPE a\n SYSTEM 'a'><a y='2' x='1'>{}</a>",
)


@pytest.mark.parametrize(
    "content",
    [
        "&nbsp;",
        "a && b < 3",
        "<script>if (a<b) write('<p>')</script><script/><b/>",
        "<!-- <script> & --><![CDATA[&]]>&",
        '<b xmlns:p="no URI"/>',
    ],
)
def test_they_are_still_compared_as_trees(content):
    assert first_difference(ONE.format(content), OTHER.format(content), XML) is None


@pytest.mark.parametrize(
    ("expected", "actual"),
    [
        ("&nbsp;", "&amp;nbsp;"),
        ("& &nbsp;", "& &amp;nbsp;"),
        ("& <", "& &lt;"),
        ("<script>a && b</script>&", "<script>a &amp;&amp; b</script>&"),
        ("<script>a < b</script>", "<script>a < c</script>"),
        ("<b>&", "<b></b>&"),
        ('<b xmlns="no URI"/>', '<b xmlns="nor this"/>'),
        ('<b xmlns="no URI"><c></b>', '<b xmlns="no URI"><c/></b>'),
        ('<b xmlns="no URI"/>' * 150 + "<c></d>", '<b xmlns="no URI"/>' * 150 + "<c></e>"),
    ],
    ids=range(9),
)
def test_a_difference_in_them_still_shows(expected, actual):
    assert first_difference(ONE.format(expected), ONE.format(actual), XML)


def test_the_report_shows_the_text_as_it_was_written():
    found = first_difference("<a>x & y</a>", "<a>x & z</a>", XML)
    assert found == ("/a[1]/text()[1]", "the text 'x & y'", "the text 'x & z'")
