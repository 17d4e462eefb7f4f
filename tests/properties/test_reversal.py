"""Reversal on every axis, and the split of a path, against evaluating the path forwards."""

import random

import pytest

from tests.properties import patterns, trees
from tests.properties.seeding import over_seeds
from tests.running import execute
from xslt2xq.patterns.parts import match_set, split
from xslt2xq.patterns.reversal import Reverser
from xslt2xq.xpath import nodes as x
from xslt2xq.xpath.builder import NameContext
from xslt2xq.xpath.parser import parse_expression
from xslt2xq.xquery.printer import print_expression

AXES = sorted((x.FORWARD_AXES | x.REVERSE_AXES) - {"namespace"})
PROLOG = """
declare namespace p = "urn:p";
declare variable $two := 2;
declare variable $text := "2";
declare variable $all := . | .//node() | .//@*;
declare function local:marks($nodes) {
  string-join($all ! (if (. intersect $nodes) then "1" else "0"))
};
declare option Q{http://www.w3.org/2010/xslt-xquery-serialization}method "text";
"""


def parse(text):
    return parse_expression(text, NameContext({"p": "urn:p"}))


def show(*exprs):
    return " | ".join(f"({print_expression(expr)[0]})" for expr in exprs) or "()"


def selections(expressions, source):
    """For each expression, a mark for each node of the document."""
    marked = ", ".join(f"local:marks({expression})" for expression in expressions)
    return execute(f'{PROLOG} string-join(({marked}), "|")', source).decode().split("|")


def assert_same_nodes(paths, actual, expected, source):
    found, wanted = (selections(map(spell, paths), source) for spell in (actual, expected))
    assert dict(zip(paths, found, strict=True)) == dict(zip(paths, wanted, strict=True)), source


def step(rng, axis):
    tests = patterns.ATTRIBUTE_TESTS if axis == "attribute" else ("node()",) * 6 + patterns.CHILD_TESTS
    return f"{axis}::{rng.choice(tests)}{patterns.predicates(rng)}"


def path_through(rng, axis):
    before = rng.choice(("", "", "/", "//", "@*/", "@x/", "/a/", f"{step(rng, rng.choice(AXES))}/"))
    after = rng.choice(("", "", "", f"/{step(rng, rng.choice(AXES))}", f"//{step(rng, rng.choice(AXES))}"))
    return before + step(rng, axis) + after


def branching_path(rng, depth=2):
    if not depth or rng.random() < 0.2:
        return rng.choice(("/a", "//b", "(/)", "id('i1')", "a", "*[2]", "@x", "node()/b", "self::b", ".."))
    union = f"({branching_path(rng, depth - 1)} | {branching_path(rng, depth - 1)})"
    return union + rng.choice(("", "/@x", "/*[1]", "//b", "/(a | @y)", "[@x]", "[@x]/b", "[1]", "[last()]/*"))


@over_seeds(1)
@pytest.mark.parametrize("axis", AXES)
def test_a_reversed_path_holds_of_the_nodes_that_the_path_selects_from_anywhere(axis, seed):
    rng = random.Random(f"{axis} {seed}")
    positional = {parse(text) for text in patterns.POSITIONAL}
    reverser = Reverser(positional.__contains__, rooted=rng.random() < 0.5)
    assert_same_nodes(
        [path_through(rng, axis) for _ in range(25)],
        lambda path: f"$all[{show(reverser.reverse(parse(path)).on('self'))}]",
        lambda path: f"$all/({path})",
        trees.document(rng),
    )


@over_seeds(3)
def test_the_parts_of_a_path_select_what_the_whole_does_and_the_absolute_ones_need_no_context(seed):
    rng = random.Random(seed)

    def from_parts(path):
        absolute, relative = split(parse(path))
        return f"{show(*absolute)} | {context}/({show(*relative)})"

    context = f"$all[position() <= {rng.randint(2, 6)}][last()]"
    paths = [branching_path(rng) for _ in range(25)]
    assert_same_nodes(paths, from_parts, lambda path: f"{context}/({path})", trees.document(rng))


@over_seeds(3)
def test_a_match_set_holds_what_the_path_selects_from_anywhere(seed):
    rng = random.Random(seed)
    paths = [branching_path(rng) for _ in range(25)]
    assert_same_nodes(
        paths, lambda path: show(match_set(parse(path))), lambda path: f"$all/({path})", trees.document(rng)
    )


def test_a_union_under_a_step_splits_into_an_absolute_and_a_relative_part():
    absolute, relative = split(parse("(/a | b)/@c"))
    assert (show(*absolute), show(*relative)) == ("(/a/@c)", "(b/@c)")
