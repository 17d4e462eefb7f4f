"""A fragment of XSLT 1.0 that holds only text is one tree, however it reaches a place that takes nodes."""

from tests.codegen.cases import Case, apply, call, each, let, named, rule, table, value, variable
from tests.running import root_template, run, run_libxslt

TEXT = variable("a", "x")
PARAMETER = '<xsl:param name="p"/>'
GIVEN = '<xsl:with-param name="p">x</xsl:with-param>'


def united(name):
    return value(f"count(exsl:node-set({name}) | exsl:node-set({name}))")


def function(body):
    return f'<func:function name="f:f">{body}</func:function>'


@table(
    directly=Case(TEXT + united("$a"), "1"),
    in_brackets=Case(TEXT + united("($a)"), "1"),
    by_another_name=Case(TEXT + let("b", "$a") + united("$b"), "1"),
    a_global=Case(united("$b"), "1", TEXT + let("b", "$a")),
    passed=Case(TEXT + call("t", p="$a"), "1", named("t", PARAMETER + united("$p"))),
    made_for_a_rule=Case(apply("doc", GIVEN), "1", rule("doc", PARAMETER + united("$p"))),
    an_argument=Case(
        TEXT + value("f:f($a)"), "1", function(f"{PARAMETER}<func:result>{united('$p')}</func:result>")
    ),
    a_result=Case(united("f:f()"), "1", TEXT + function('<func:result select="$a"/>')),
    its_id=Case(
        TEXT + let("b", "$a") + value("generate-id(exsl:node-set($b)) = generate-id(exsl:node-set($b))"),
        "true",
    ),
    union=Case(TEXT + value("count($a | $a)"), "1", peer="saxon"),
    paths=Case(TEXT + value("count($a/text() | $a/node())"), "1", peer="saxon"),
    loop=Case(TEXT + each("$a", value("generate-id() = generate-id($a)")), "true;", peer="saxon"),
    two_fragments=Case(TEXT + variable("b", "x") + value("count($a | $b)"), "2", peer="saxon"),
)
def test_it_is_the_same_tree_each_time(case):
    case.check("1.0")


def test_one_that_is_only_tested_makes_no_tree():
    case = Case(TEXT + call("t", p="$a"), "y", named("t", PARAMETER + '<xsl:if test="$p">y</xsl:if>'))
    case.check("1.0")
    assert case.query("1.0").count("document {") == 1


def test_node_set_has_the_name_that_xt_gave_it():
    body = variable("a", "<i/><i/>") + value("count(xt:node-set($a)/i)")
    stylesheet = root_template(body, attributes='xmlns:xt="http://www.jclark.com/xt"')
    assert run(stylesheet) == run_libxslt(stylesheet).strip() == "2"
