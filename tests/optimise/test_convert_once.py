"""A shared conversion gives what each would have given, for a value of any type."""

import pytest

from tests.codegen.cases import DOC, Case, apply, call, each, let, named, rule, value, variable
from tests.running import execute, run, run_libxslt, run_on_basex

VALUES = [
    *("''", "'a'", "'b'", "'1'", "'1.0'", "'+1'", "' 1 '", "'INF'", "'NaN'", "'1e3'", "'a1?'"),
    *("0", "-1 * 0", "1", "1000 * 1000", "0 div 0", "1 div 0", "true()", "false()"),
    *("/none", "//@n", "//b", "$fragment", "$blank"),
]
TESTS = [
    ["$p = 'a'", "$p = 'b'", "'1' = $p", "$p = '1.0'", "$p = 'NaN'", "$p = ''", "$p != ''"],
    ["$p != 'a'", "$p = 'a'", "$p != ''", "$p = ''"],
    ["$p != '1'", "$p != '1.0'", "$p = '1'", "$p != 'a'", "$p != 'a'"],
    ["$p = ''", "$p != ''"],
    ["$p != 0", "$p != 0"],
    ["$p != 0", "$p = 1", "$p > 1", "$p + 1", "$p - 1", "$p", "$p"],
]
FRAGMENTS = variable("fragment", "<i>a</i>") + variable("blank", value("/none"))


def shown(tests, name):
    return "".join(f"{value(test.replace('$p', f'${name}'))}," for test in tests)


def through_a_template():
    """Each group of tests on a parameter of its own, which gets each value in turn."""
    templates = (
        named(f"t{at}", f'<xsl:param name="p"/>{shown(tests, "p")}') for at, tests in enumerate(TESTS)
    )
    body = "|".join(call(f"t{at}", p=one) for one in VALUES for at in range(len(TESTS)))
    return Case(body, "", FRAGMENTS + "".join(templates)).stylesheet("1.0")


def through_globals():
    settings = [(f"p{n}-{at}", one, tests) for n, one in enumerate(VALUES) for at, tests in enumerate(TESTS)]
    params = "".join(f'<xsl:param name="{name}" select="{one}"/>' for name, one, _ in settings)
    body = "|".join(shown(tests, name) for name, _, tests in settings)
    return Case(body, "", FRAGMENTS + params).stylesheet("1.0")


@pytest.fixture(scope="module", params=[through_a_template, through_globals])
def stylesheet(request):
    return request.param()


def test_each_value_compares_and_converts_as_in_libxslt(stylesheet):
    assert run(stylesheet, DOC).split("|") == run_libxslt(stylesheet, DOC).strip().split("|")


def test_and_so_on_basex(stylesheet, basex_server):
    expected = run_libxslt(stylesheet, DOC).strip().split("|")
    assert run_on_basex(basex_server, stylesheet, DOC).split("|") == expected


def test_many_tests_of_a_parameter_call_one_helper():
    query = Case(shown(TESTS[0], "p"), "", '<xsl:param name="p"/>').query("1.0")
    assert "rt:equal" not in query
    assert query.count("rt:as-text($p") == 1
    assert execute(query, DOC, {"p": "b"}) == b"false,true,false,false,false,false,true,"


def test_a_setting_is_tested_once_for_all_nodes():
    test = rule("a", """<xsl:if test="$debug != 0">!</xsl:if>""")
    case = Case(apply("doc/a"), "!!", f'<xsl:param name="debug" select="1"/>{test}')
    assert "if ($local:debug-is-not-0)" in case.query("1.0")
    case.check("1.0")


def test_variables_of_one_name_are_told_apart():
    twice = value("$v + 1") + value("$v + 2")
    case = Case(
        twice + each("doc/a", let("v", "@n") + twice) + each("doc/b", let("v", "@n") + twice) + twice,
        "6734;23;1112;67",
        '<xsl:param name="v" select="5"/>',
    )
    assert case.query("1.0").count("let $v-as-number") == 2
    case.check("1.0")


def test_a_conversion_stays_in_the_branch_that_needs_it():
    body = let("v", "doc/b/@n") + f'<xsl:if test="doc/c">{value("$v + $v")}</xsl:if>'
    query = Case(body, "").query("1.0")
    assert query.index("if (") < query.index("let $v-as-number")


def test_a_shared_name_fails_only_if_it_is_used(basex_server):
    made = '<o><xsl:attribute name="margin-{$side}">1</xsl:attribute></o>' * 2
    case = Case(
        f'<xsl:if test="doc/b">{made}</xsl:if>.', "XTDE0850", """<xsl:param name="side" select="'a b'"/>"""
    )
    assert "attribute { $local:side-as-name }" in case.query("1.0")
    case.check_failure("1.0")
    assert run(case.stylesheet("1.0")) == run_on_basex(basex_server, case.stylesheet("1.0")) == "."
    assert run(case.stylesheet("1.0"), DOC, {"side": "top"}) == '<o margin-top="1"/>' * 2 + "."
