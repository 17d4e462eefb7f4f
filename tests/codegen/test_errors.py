"""xsl:catch meets XSLT's own error codes."""

from tests.codegen.cases import Case, call, let, named, table

CODE = "<xsl:catch>{local-name-from-QName($err:code)}</xsl:catch>"
ONE = 'as="element()"'


def caught(body, expected, declarations=""):
    return Case(f"<xsl:try>{body}{CODE}</xsl:try>", expected, declarations)


CASES = table(
    variable=caught(let("v", "doc/a", ONE) + "{name($v)}", "XTTE0570"),
    atomic_variable=caught(let("v", "doc/a/@n", 'as="xs:integer"') + "{$v}", "XTTE0570"),
    value_that_fits=caught(let("v", "doc/b/@n", 'as="xs:integer"') + "{$v + 1}", "11"),
    error_of_the_value_itself=caught(let("v", "doc/a/@n + 1", 'as="xs:double"') + "{$v}", "XPTY0004"),
    parameter=caught(
        call("t", p="doc/a"), "XTTE0590", named("t", f'<xsl:param name="p" {ONE}/>{{name($p)}}')
    ),
    result_of_a_template=caught(call("t"), "XTTE0505", named("t", '<xsl:sequence select="doc/a"/>', ONE)),
    result_of_a_function=caught(
        "{name(f:f(doc))}",
        "XTTE0780",
        f'<xsl:function name="f:f" {ONE}><xsl:param name="d"/><xsl:sequence select="$d/a"/></xsl:function>',
    ),
)


@CASES
def test_on_saxon(case):
    case.check("3.0")


@CASES
def test_on_basex(case, basex_server):
    case.check_on_basex(basex_server, "3.0")


ASSERTION = '<xsl:assert test="doc/none"/>ok'


def test_an_assertion_is_checked_only_when_asked():
    caught(ASSERTION, "ok").check("3.0")
    caught(ASSERTION, "XTMM9001")._replace(peer=None).check("3.0", assertions=True)
