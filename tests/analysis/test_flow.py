import pytest

from tests.analysis.programs import program
from tests.codegen.cases import apply, call, named, rule, variable
from xslt2xq.analysis import types as t
from xslt2xq.analysis.flow import analyse_flow

RULES = "".join(rule(match) for match in ("a", "b[1]", "*", "@a", "text()", "comment()"))


@pytest.mark.parametrize(
    ("select", "fired"),
    [
        ("//a", {"a"}),
        ("//b", {"b[1]", "*"}),
        ("//c", {"*"}),
        ("//*", {"a", "b[1]", "*"}),
        ("//@*", {"@a"}),
        ("//@b", set()),
        ("*/node()", {"a", "b[1]", "*", "text()", "comment()"}),
        ("//@a/node()", set()),
    ],
)
def test_rules_that_a_selection_can_fire(select, fired):
    flow = analyse_flow(program(rule("/", apply(select)) + RULES))
    assert {template.match.site.value for template in flow.fired} - {"/"} == fired


def test_built_in_rules_reach_children_of_their_own_mode_and_no_attributes():
    declarations = rule("/", apply("doc", "", 'mode="m"')) + rule("a|@b", "", 'mode="m"') + rule("c")
    analysed = program(declarations)
    flow = analyse_flow(analysed)
    _, in_mode, other = analysed.sheet.templates
    assert (flow.focus[in_mode].kinds, flow.focus[in_mode].names) == (t.ELEMENT, {"a"})
    assert other not in flow.focus


@pytest.mark.parametrize(
    ("calls", "recursion", "kinds"),
    [
        (call("t", p="1"), "", t.INTEGER),
        (call("t"), "", t.STRING),
        (call("t") + call("t", p="a"), "", t.STRING | t.ELEMENT),
        (call("t", p="1"), call("t", p="$p + 1"), t.INTEGER),
        (call("t", p="1"), call("t", p="$p div 2"), t.INTEGER | t.DOUBLE),
    ],
)
def test_a_parameter_has_the_types_of_all_that_it_is_given(calls, recursion, kinds):
    analysed = program(rule("/", calls) + named("t", '<xsl:param name="p"/>' + recursion))
    assert analyse_flow(analysed).types[analysed.sheet.templates[1].params[0]].kinds == kinds


@pytest.mark.parametrize(
    ("body", "observed", "captured"),
    [
        (call("t"), False, False),
        (variable("v", call("t")), False, True),
        (variable("v", call("t"), 'as="node()*"'), True, True),
        (variable("v", f"<o>{call('t')}</o>", 'as="node()*"'), False, True),
    ],
)
def test_a_template_knows_where_its_result_goes(body, observed, captured):
    analysed = program(rule("/", body + '<xsl:copy-of select="$v"/>' * captured) + named("t", ""), "2.0")
    situation = analyse_flow(analysed).situation[analysed.sheet.templates[1]]
    assert (situation.observed, situation.captured) == (observed, captured)
