"""An engine may drop or reorder a trace; messages must still come once each, in order."""

import re

from tests.codegen.cases import Case, apply, call, each, named, rule, table, value, variable
from tests.running import run


def message(content):
    return f"<xsl:message>said {content}.</xsl:message>"


OWN = message(value("."))
COUNTDOWN = f"""<xsl:param name="n"/>
    <xsl:if test="$n">{message(value("$n"))}<i/>{call("t", n="$n - 1")}</xsl:if>"""


@table(
    around_output=Case(f"{message(1)}<o>{message(2)}</o>{message(3)}", "123"),
    same_text_in_a_loop=Case(each("doc/*", message(1)), "111"),
    in_sorted_order=Case(apply("doc/a", '<xsl:sort select="@n"/>'), "zx", rule("a", OWN)),
    in_an_attribute=Case(f'<o><xsl:attribute name="k">{message(1)}</xsl:attribute>{message(2)}</o>', "12"),
    in_a_variable_used_twice=Case(variable("v", message(1) + "t") + value("concat($v, $v)"), "1"),
    in_a_recursive_loop=Case(call("t", n=3) + message(0), "3210", named("t", COUNTDOWN)),
)
def test_messages(case, capfd):
    run(case.stylesheet("1.0"), case.source)
    assert "".join(re.findall(r"said (\w+)\.", capfd.readouterr().err)) == case.expected
