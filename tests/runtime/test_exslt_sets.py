import pytest

from tests.runtime.conftest import Evaluate

NODES = "let $n := <r><n>x</n><n>y</n><n>x</n><n>z</n></r>/n"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:set-difference($n, $n[1])", "y|x|z"),
        ("rt:set-intersection($n, ($n[4], $n[1]))", "x|z"),
        ("rt:set-has-same-node($n[1], $n[3]), rt:set-has-same-node($n, $n[3])", "false|true"),
        ("rt:set-distinct(reverse($n))", "x|y|z"),
        ("rt:set-leading($n, ($n[4], $n[3]))", "x|y"),
        ("rt:set-trailing($n, $n[2])", "x|z"),
        ("rt:set-leading($n, ())", "x|y|x|z"),
        ("rt:set-trailing(tail($n), $n[1])", ""),
    ],
)
def test_sets_go_by_identity_and_keep_document_order(
    evaluate: Evaluate, expression: str, expected: str
) -> None:
    assert evaluate(f"{NODES} return ({expression})") == expected
