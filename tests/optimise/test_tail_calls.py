"""Recursion that comes last runs in constant stack, even behind output."""

from tests.codegen.cases import Case, apply, call, let, named, rule, table, value

ROUNDS = 50_000
N = '<xsl:param name="n"/>'
START = call("t", n=ROUNDS)


def looping(name, output, callee=None):
    return named(name, f'{N}<xsl:if test="$n > 0">{output}{call(callee or name, n="$n - 1")}</xsl:if>')


def long(declarations, expected, body=START, source="<doc/>"):
    return Case(
        body, expected, declarations, source, peer=None, needs=("keep_tail_calls", "dispatch_in_place")
    )


ROWS = "<doc>" + "<r/><s/>" * (ROUNDS // 2) + "</doc>"
NEXT = apply("following-sibling::*[1]")


def test_output_before_the_call_is_gathered_in_a_parameter():
    assert "$done" in Case(call("t", n=3), "", looping("t", "<i/>")).query("1.0")


@table(
    without_output=long(looping("t", ""), ""),
    behind_text=long(looping("t", "."), "." * ROUNDS),
    behind_a_computed_value=long(looping("t", value("$n mod 2")), "01" * (ROUNDS // 2)),
    two_templates_in_turn=long(looping("t", "<a/>", "u") + looping("u", "b", "t"), "<a/>b" * (ROUNDS // 2)),
    walk_over_siblings=long(
        rule("r", "r" + NEXT) + rule("s", "s" + NEXT), "rs" * (ROUNDS // 2), apply("doc/*[1]"), ROWS
    ),
)
def test_fifty_thousand_rounds(case):
    case.check("1.0")


COUNT = value("$n")


@table(
    output_after_the_last_round=Case(call("t", n=2) + "!", "21!", looping("t", COUNT)),
    also_calls_itself_earlier=Case(
        call("t", n=2), "(()1)2()1", looping("t", f"({call('t', n='$n - 1')}){COUNT}")
    ),
    calls_itself_inside_an_element=Case(
        call("t", n=2), "<i><i/></i><i/>", looping("t", f"<i>{call('t', n='$n - 1')}</i>")
    ),
    variable_named_done=Case(call("t", n=2), "21", looping("t", let("done", "$n") + value("$done"))),
    attributes=Case(
        f"<o>{call('t', n=2)}</o>", '<o k2="" k1=""/>', looping("t", '<xsl:attribute name="k{$n}"/>')
    ),
    from_a_global=Case(
        value("$v"), "21", f'<xsl:variable name="v">{call("t", n=2)}</xsl:variable>' + looping("t", COUNT)
    ),
)
def test_gathered_output_keeps_its_order(case):
    case.check("1.0")


DOWN = f"""<xsl:function name="f:down">{N}
    <xsl:sequence select="if ($n) then ($n, f:down($n - 1)) else ()"/></xsl:function>"""


def test_a_function_gathers_its_output_too():
    case = Case(f"{{count(f:down({ROUNDS}))}}", str(ROUNDS), DOWN, peer=None, needs=("keep_tail_calls",))
    assert "$done" in case.query("3.0")  # without it, the run would take minutes
    case.check("3.0")


@table(
    named_reference=Case("{for-each(1 to 2, f:down#1)}", "1 2 1", DOWN),
    partial_application=Case("{f:down(?)(2)}", "2 1", DOWN),
)
def test_a_recursive_function_is_still_a_function_item(case):
    case.check("3.0")
