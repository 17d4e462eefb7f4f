import pytest

from tests.codegen.cases import Case, each, let, value


def following(reading, expected):
    return Case(each("doc/a[1]", let("v", "following::*") + reading), expected + ";")


@pytest.mark.parametrize(
    ("reading", "expected", "stops"),
    [
        (value("$v[1]/@n") + value("name($v)"), "10b", True),
        ('<xsl:if test="$v">!</xsl:if>' + value("$v and not($v)"), "!false", True),
        (let("w", "$v[1]") + value("$w"), "y", True),
        (value("$v[1]") + value("$v[2]"), "yz", False),
        (value("$v[1]") + value("$v = 'z'"), "ytrue", False),
        (let("w", "count($v)") + value("$v[1]") + value("$w"), "y2", False),
        (value("$v[1]") + value("$v/self::a"), "yz", False),
    ],
)
def test_a_search_stops_only_if_nothing_reads_past_its_first_node(reading, expected, stops, basex_server):
    case = following(reading, expected)
    assert ("stop_at_the_first" in case.without_each_optimisation("1.0")) == stops
    case.check("1.0")
    case.check_on_basex(basex_server, "1.0")
