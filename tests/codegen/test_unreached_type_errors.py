"""Code that would fail for a value's type does no harm while it is not reached."""

import pytest
from saxonche import PySaxonApiError

from tests.codegen.cases import Case, call, each, named, value
from tests.running import run

ON_NODES = ["$p[1]/x", "name($p[1])", "$p[1] | x", "$p[x]", "$p[@x]", "$p[/x]", "$p[/]", "$p[1]//x"]
ON_NUMBERS = ["$p + 1", "-$p", "$p = 1", "round($p)", "substring(., $p)"]
LOOP = each("$p[1]", value("@x") + value("name()"))
PASSED_ON = '<xsl:variable name="q" select="$p"/>' + value("$q + 1")


def without_a_value(body, test="/none", default=""):
    template = named("t", f'<xsl:param name="p" {default}/><xsl:if test="{test}">{body}</xsl:if>ok')
    return Case(call("t"), "ok", template)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("default", ["", 'select="true()"', 'select="()"'])
def test_a_parameter_that_no_caller_gives_may_be_meant_for_another_type(version, default, basex_server):
    case = without_a_value("".join(map(value, ON_NODES + ON_NUMBERS)) + LOOP + PASSED_ON, default=default)
    case = case._replace(peer="saxon")
    case.check(version)
    case.check_on_basex(basex_server, version)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("body", [*map(value, ON_NODES), LOOP])
def test_it_is_an_error_where_it_is_reached(version, body):
    with pytest.raises(PySaxonApiError, match=r"node|Node"):
        run(without_a_value(body, test="/doc").stylesheet(version))


def test_a_default_that_is_only_tested_and_written_stays_plain():
    case = without_a_value(value("$p") + value("concat($p, '!')"), test="$p or $p = 'a'")
    assert "rt:opaque" not in case.query("2.0")


def test_xslt_1_still_loops_over_a_string_that_may_be_absent():
    Case(each("tokenize('a b')[2]", value(".")), "b;", peer="saxon").check("1.0")
