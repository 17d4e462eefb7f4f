"""A helper's error is raised wherever its value is needed."""

import pytest

FAILURES = [
    'rt:error("XTDE0030", "why")',
    'rt:p-error("XD0030", "why")',
    'rt:p-raise(QName("", "own"), text { "why" }, map {})',
    'rt:p-rethrow([QName("", "own"), "why", ()])',
    'rt:entity-error("logo", "why")',
]


@pytest.mark.parametrize("failure", FAILURES)
@pytest.mark.parametrize("use", ["{} ! 1", "{}/a", "if ({} ! true()) then 1 else 2", "exists({})"])
def test_an_error_is_not_taken_for_nothing(evaluate, failure, use):
    assert evaluate(use.format(failure)).endswith("why")
