import pytest

from tests.runtime.conftest import Evaluate


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:str-tokenize(' red&#9;green  blue')", "red|green|blue"),
        ("rt:str-tokenize('1-2]]3^', '^]-')", "1|2|3"),
        ("rt:str-tokenize('oak', '')", "o|a|k"),
        ("rt:str-split('1.*2.*.*3', '.*')", "1|2|3"),
        (
            "rt:str-split('p q')[1] ! (name(), following-sibling::*, .. instance of document-node())",
            "token|q|true",
        ),
    ],
)
def test_tokens_are_sibling_elements_and_never_empty(
    evaluate: Evaluate, expression: str, expected: str
) -> None:
    assert evaluate(expression) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:str-replace('cart car', ('car', 'cart'), ('1', '2'))", "2 1"),
        ("rt:str-replace('ab', ('a', 'b'), ('b', 'a'))", "ba"),
        ("rt:str-replace('a[.]b', ('[.]', 'b'), '$0')", "a$0"),
        ("rt:str-replace('oak', '', '-')", "o-a-k"),
        ("rt:str-replace('oak', (), ()) instance of text()", "true"),
    ],
)
def test_replace_prefers_the_longest_search_string(
    evaluate: Evaluate, expression: str, expected: str
) -> None:
    assert evaluate(expression) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (
            "rt:str-padding(2), rt:str-padding(5.9, 'ab'), rt:str-padding(-1), rt:str-padding(number('x'))",
            "  |ababa||",
        ),
        ("rt:str-align('ab', '.....'), rt:str-align('ab', '.....', 'right')", "ab...|...ab"),
        ("rt:str-align('ab', '12345', 'center'), rt:str-align('abcd', '..', 'right')", "1ab45|ab"),
        ("rt:str-concat((<a>1</a>, <a>2</a>))", "12"),
    ],
)
def test_padding_and_alignment(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(expression) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("rt:str-encode-uri('a/ü (#)', true())", "a%2F%C3%BC%20(%23)"),
        ("rt:str-encode-uri('a/b?c=d e', false(), 'utf-8')", "a/b?c=d%20e"),
        ("rt:str-decode-uri('%e2%82%AC%2F%F0%9D%84%9E+%5')", "€/𝄞+%5"),
        ("('a%FCb', '%C0%AF', '%00', '%41%80') ! rt:str-decode-uri(.)", "|||"),
        ("rt:str-encode-uri('a', true(), 'EBCDIC'), rt:str-decode-uri('a', 'EBCDIC')", "|"),
    ],
)
def test_uri_escapes_are_utf8(evaluate: Evaluate, expression: str, expected: str) -> None:
    assert evaluate(expression) == expected
