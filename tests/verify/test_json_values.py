import pytest

from xslt2xq.verify.comparison import first_difference
from xslt2xq.verify.serialization import Serialization

JSON = Serialization("json")


def test_layout_escapes_and_the_order_of_keys_are_ignored():
    one, other = '{"a": [1, null, {}], "b": "/"}', '{\n "b":"\\/",\n "a":[ 1,null,{ } ]}'
    assert first_difference(one, other, JSON) is None
    assert first_difference(one, other, Serialization("text"))


@pytest.mark.parametrize(
    ("expected", "actual", "path"),
    [
        ('{"a": [1, 2]}', '{"a": [2, 1]}', "$.a[0]"),
        ('{"a": 1}', '{"a": "1"}', "$.a"),
        ('{"a": 1}', '{"b": 1}', "$"),
        ('{"a": 1}', '{"a": 1, "a": 1}', "$"),
        ("[[1], 2]", "[[1, 2]]", "$[0][1]"),
        ("[]", "{}", "$"),
        ("true", "false", "$"),
        ("10000000000000000001", "10000000000000000002", "$"),
        ("[1]", "[1", "line 1"),
    ],
)
def test_a_difference_has_its_path(expected, actual, path):
    assert first_difference(expected, actual, JSON).path == path
