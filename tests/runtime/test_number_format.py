# The letters and digits of other scripts are meant.
# ruff: noqa: RUF001
import pytest

from tests.runtime.conftest import Evaluate


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:format-numbers((3, 2, 4, 9), '[A-1:i] ')", "[C-2:iv:ix] "),
        ("rt:format-numbers((3, 2), '(01)'), rt:format-numbers((3, 2), '')", "(03.02)|3.2"),
        (
            "rt:format-numbers(3, '1.1)'), rt:format-numbers((), '(1)'), rt:format-numbers(3, '#')",
            "3)|()|#3#",
        ),
        ("rt:format-plain-numbers((28, 7, 4001), 'a.001.I')", "ab.007.MMMMI"),
    ],
)
def test_punctuation_surrounds_and_separates(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(expression) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("('a', 'I', 'w', '①', '一', '01') ! rt:format-numbers(0, .)", "0|0|zero|⓪|〇|00"),
        ("('٠٠١', '१', '𝟙') ! rt:format-numbers(42, .)", "٠٤٢|४२|𝟜𝟚"),
        ("('α', 'Α', 'а', 'א', 'あ', 'イ', 'c') ! rt:format-numbers(3, .)", "γ|Γ|в|ג|う|ハ|e"),
        ("('①', '⑴', '一', '가') ! rt:format-numbers(36, .)", "㊱|36|三十六|36"),
        ("rt:format-numbers(10000, 'I'), rt:format-numbers(703, 'A')", "10000|AAA"),
        ("rt:format-numbers(2000321, 'Ww')", "Two Million Three Hundred and Twenty-One"),
        ("rt:format-numbers(1002, 'W')", "ONE THOUSAND AND TWO"),
    ],
)
def test_tokens_choose_a_sequence(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(expression) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:format-numbers((1, 12, 23), '1', map { 'ordinal': 'yes' })", "1st.12th.23rd"),
        (
            "rt:format-numbers((102, 300), 'w,w', map { 'ordinal': 'yes' })",
            "one hundred and second,three hundredth",
        ),
        ("rt:format-numbers(2, 'w', map { 'ordinal': 'no', 'lang': 'en-GB' })", "two"),
        ("rt:format-numbers(2, 'i', map { 'letter-value': 'alphabetic' })", "j"),
        ("rt:format-numbers((1, 1, 2), '1', map { 'start-at': '-2 10' })", "-2.10.11"),
        (
            "rt:format-numbers(1234, '00001', map { 'grouping-size': '2', 'grouping-separator': '_' })",
            "0_12_34",
        ),
        ("rt:format-numbers(1234, '1', map { 'grouping-size': '2' })", "1234"),
    ],
)
def test_options(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(expression) == expected


@pytest.mark.parametrize("name", ["lang", "letter-value", "start-at", "grouping-size"])
def test_an_invalid_option_is_an_error(evaluate: Evaluate, name: str) -> None:
    assert evaluate(f"rt:format-numbers(1, 'a', map {{ '{name}': '1.5' }})").startswith("XTDE0030")
