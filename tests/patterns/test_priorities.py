from decimal import Decimal

import pytest

from xslt2xq.patterns.parts import alternatives, split
from xslt2xq.patterns.priorities import default_priority
from xslt2xq.xpath.builder import NameContext
from xslt2xq.xpath.names import XS
from xslt2xq.xpath.parser import parse_expression

PRIORITIES = {
    "-1": ["."],
    "-0.5": ["/", "*", "@*", "node()", "text()", "processing-instruction()", "element(*)", "document-node()"],
    "-0.25": ["p:*", "*:a", "@p:*", "Q{urn:p}*"],
    "0": ["a", "@a", "child::p:a", "processing-instruction('a')", "element(a)", "element(*, xs:untyped)"],
    "0.25": ["element(a, xs:untyped)", "attribute(a, xs:untypedAtomic)"],
    "0.5": ["a/b", "/a", "//a", "a[1]", "*[@a]", "id('a')", "key('k', 'v')", "$v"],
    "1": [".[1]", ".[a][b]"],
}


def parse(text):
    return parse_expression(text, NameContext({"p": "urn:p", "xs": XS}))


@pytest.mark.parametrize(
    ("pattern", "priority"), [(one, priority) for priority, listed in PRIORITIES.items() for one in listed]
)
def test_default_priority(pattern, priority):
    assert default_priority(parse(pattern)) == Decimal(priority)


@pytest.mark.parametrize(
    ("outer", "inner"), [("(a)", "a"), ("* except a", "*"), ("document-node(element(a))", "element(a)")]
)
def test_a_pattern_takes_the_priority_of_its_core(outer, inner):
    assert default_priority(parse(outer)) == default_priority(parse(inner))


def test_the_root_ranks_higher_in_xslt1():
    assert default_priority(parse("/"), xslt1=True) == Decimal("0.5")


def test_only_outer_unions_are_alternatives():
    assert alternatives(parse("a | (b | c[d | e])")) == [parse("a"), parse("b"), parse("c[d | e]")]


@pytest.mark.parametrize(
    ("pattern", "absolute", "relative"),
    [
        ("a/b", [], ["a/b"]),
        ("//a", ["//a"], []),
        ("id('x')/a | b", ["id('x')/a"], ["b"]),
        ("(/a | b)/@c", ["/a/@c"], ["b/@c"]),
    ],
)
def test_a_pattern_splits_into_absolute_and_relative_parts(pattern, absolute, relative):
    assert split(parse(pattern)) == (tuple(map(parse, absolute)), tuple(map(parse, relative)))
