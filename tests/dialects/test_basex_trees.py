"""Parsing, comparing and namespaces on BaseX."""

import pytest
from lxml import etree

from tests.codegen.cases import IDENTITY, Case, rule, table, value
from tests.running import run_on_basex
from xslt2xq.engines.basex.client import Refusal

INCLUDE = "<a><include xmlns=&quot;http://www.w3.org/2001/XInclude&quot; href=&quot;none.xml&quot;/></a>"
PREFIXED = '<p:a xmlns="urn:d" xmlns:p="urn:p" k="1"><p:b>x</p:b></p:a>'


@table(
    no_xinclude=Case(value(f"parse-xml('{INCLUDE}')/a/*/local-name()"), "include"),
    text_beside_a_comment=Case(
        value("deep-equal(parse-xml('<a>x<!---->y</a>'), parse-xml('<a>xy</a>'))"), "false"
    ),
    equal_trees=Case(value("deep-equal(doc, parse-xml(serialize(doc))/*)"), "true"),
    loop_to_a_negative_number=Case(value("count(for $i in 1 to count(doc/none) - 1 return doc)"), "0"),
    function_item=Case(value("round#2(1.005e0, 2)"), "1"),
    no_default_namespace_inherited=Case(
        '<a xmlns="urn:d" xsl:inherit-namespaces="no"><xsl:element name="p:b" namespace="urn:p"/></a>',
        '<a xmlns="urn:d"><p:b xmlns:p="urn:p" xmlns=""/></a>',
        peer=None,
    ),
)
def test_trees(case, basex_server):
    case.check_on_basex(basex_server, "3.0")


@pytest.mark.parametrize("stripping", ["", '<xsl:strip-space elements="*"/>'])
def test_a_prefixed_child_under_a_default_namespace_is_copied(stripping, basex_server):
    case = Case(
        None,
        "",
        stripping + IDENTITY + rule("text()", "y", 'priority="1"'),
        PREFIXED.replace("><p:b", "> <p:b"),
    )
    found = run_on_basex(basex_server, case.stylesheet("1.0"), case.source)
    assert etree.fromstring(found)[0].nsmap == {None: "urn:d", "p": "urn:p"}


def test_an_end_that_basex_would_misplace_is_an_error(basex_server):
    Case(value("matches(doc/b, 'y$')"), "true").check_on_basex(basex_server, "3.0")
    with pytest.raises(Refusal, match="cannot match"):
        Case(value("matches(doc/b || '&#x2028;', 'y$')"), "").check_on_basex(basex_server, "3.0")
