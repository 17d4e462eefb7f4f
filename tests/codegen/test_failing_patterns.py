"""From XSLT 2.0 on, an error in a pattern means no match. Only a pattern that can fail pays for that."""

import pytest

from tests.codegen.cases import Case, apply, rule


def matching(predicate, expected):
    return Case(apply("doc/*"), expected, rule(f"*[{predicate}]", "!"))


@pytest.mark.parametrize(
    "predicate",
    ["string-length(@n) gt 1", "count(*) + string-length(@n) mod 2 = 0", "count(../*) idiv 2 = 0"],
)
def test_counts_cannot_fail(predicate):
    case = matching(predicate, "xyz" if "idiv" in predicate else "x!z")
    assert "try" not in case.query("3.0")
    case.check("3.0")


@pytest.mark.parametrize("operator", ["mod", "idiv", "div"])
def test_a_division_by_a_count_can(operator):
    matching(f"count(@n) {operator} count(self::b) ge 0", "x!z").check("3.0")


def test_a_list_of_strings_cannot_fail():
    case = matching("@n = ('10', '1')", "x!!")
    assert "try" not in case.query("3.0")
    case.check("3.0")


def test_a_list_with_a_number_can():
    matching(". = ('y', 1)", "x!z").check("3.0")
