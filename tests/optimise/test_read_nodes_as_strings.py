"""A node's string stands in for the node only where an absent node gives the same answer."""

import pytest

from tests.codegen.cases import Case, call, each, named, value

SOURCE = '<d><a k="x"><b>x</b><b>y</b></a><a k=""/><a/></d>'


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(
    ("test", "answers"),
    [
        ("@k = 'x'", "100"),
        ("@k = ''", "010"),
        ("@k != 'x'", "010"),
        ("@k != ''", "100"),
        (". = ''", "011"),
        (". != 'xy'", "011"),
        ("b = 'y'", "100"),
        ("contains(., @k)", "111"),
        ("starts-with(@k, 'x')", "100"),
        ("string-length() = 0", "011"),
    ],
)
def test_the_answer_stays(test, answers, version):
    Case(each("d/a", value(f"number({test})")), ";".join(answers) + ";", source=SOURCE).check(version)


def test_xpath1_still_takes_the_first_node():
    Case(value("concat(contains(//b, 'y'), normalize-space(//b))"), "falsex", source=SOURCE).check("1.0")


@pytest.mark.parametrize(
    ("arguments", "declared", "expected"),
    [
        (("'a'", "name(*)"), "$p as xs:string", "ad"),
        (("1", "count(//a)"), "$p as xs:integer", "13"),
        (("1 div 2", "number(d)"), "$p as xs:double", "0.5NaN"),
        (("true()", "d = 1"), "$p as xs:boolean", "truefalse"),
        (("'a'", "1"), "($p)", "a1"),
        (("'a'", "//@k"), "($p)", "ax"),
    ],
)
def test_a_parameter_of_one_type_is_declared_so(arguments, declared, expected):
    shown = named("t", '<xsl:param name="p"/>' + value("$p"))
    case = Case("".join(call("t", p=one) for one in arguments), expected, shown, SOURCE)
    assert declared in case.query("1.0")
    case.check("1.0")
