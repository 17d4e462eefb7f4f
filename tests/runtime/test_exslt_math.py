import pytest

from tests.runtime.conftest import Evaluate

NODES = "let $n := <r><n>7</n><n>-2</n><n>7.0</n></r>/n"


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:math-min($n), rt:math-max($n)", "-2|7"),
        ("rt:math-lowest($n), rt:math-highest($n)", "-2|7|7.0"),
        ("rt:math-min(()), rt:math-max(($n, <n>many</n>))", "NaN|NaN"),
        ("rt:math-highest(($n, <n>many</n>))", ""),
    ],
)
def test_extremes_are_lost_to_one_bad_number(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(f"{NODES} return ({expression})") == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (
            "rt:math-abs(-3), rt:math-sqrt(81), rt:math-sqrt(-1), rt:math-log(0), rt:math-exp(0)",
            "3|9|NaN|-INF|1",
        ),
        ("rt:math-power(2, 10), rt:math-power(number('x'), 0)", "1024|NaN"),
        ("rt:math-sin(0), rt:math-cos(0), rt:math-tan(0)", "0|1|0"),
        (
            "rt:math-asin(2), rt:math-acos(1), rt:math-atan(0), rt:math-atan2(0, -1) = math:pi()",
            "NaN|0|0|true",
        ),
        ("rt:math-constant('E', 5), rt:math-constant('PI', 99) = math:pi()", "2.718|true"),
        ("rt:math-constant('TAU', 5), rt:math-constant('E', 0)", "NaN|NaN"),
        ("let $r := (1 to 5) ! rt:math-random() return count($r[. >= 0 and . < 1][. != $r])", "5"),
    ],
)
def test_arithmetic(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(expression) == expected
