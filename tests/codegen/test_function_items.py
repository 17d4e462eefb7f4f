"""What a function item knows: its focus and its name."""

from tests.codegen.cases import Case, apply, each, let, rule, table

DOWN = """<xsl:function name="f:down"><xsl:param name="n"/>
    <xsl:sequence select="if ($n) then ($n, f:down($n - 1)) else ()"/></xsl:function>"""
LOOKED_UP = "{function-lookup(QName('http://www.w3.org/2005/xpath-functions', 'position'), 0)()}"
NEXT = apply("following-sibling::a[1]")


@table(
    name_of_a_reference=Case("{function-name(f:down#1)}", "f:down", DOWN),
    name_of_a_loop_in_a_variable=Case(
        let("f", "f:down#1") + "{function-name($f), $f(2)}", "f:down 2 1", DOWN
    ),
    position_in_a_loop=Case(each("doc/a", "{position#0()}"), "1;2;"),
    position_in_a_walk_along_siblings=Case(apply("doc/a[1]"), "11", rule("a", "{position#0()}" + NEXT)),
    position_looked_up=Case(apply("doc/*[2]/preceding-sibling::a"), "11", rule("a", LOOKED_UP + NEXT)),
    position_looked_up_in_a_pattern=Case(
        apply("doc/a"), "x!", rule(f"a[{LOOKED_UP[1:-1]} = 2]", "!"), peer=None
    ),
)
def test_function_items(case):
    case.check("3.0")
