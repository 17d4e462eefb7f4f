"""With like="libxslt", numbers are written digit for digit as libxslt writes them, on both engines."""

import random

import pytest

import xslt2xq
from tests.running import root_template, run, run_libxslt
from xslt2xq.engines.basex.client import Session

PICTURES = ["0", "#", "0.00", "#.##", "#,##0.00", ".##", "000", "0%", "$#,##0.0;(#)", "0;0", "0#", "abc", ""]


def quotients():
    choose = random.Random(1)

    def some(most):
        return choose.randrange(10 ** choose.randrange(1, most))

    rows = [
        (choose.choice([1, -1]) * some(15), choose.choice([1, some(15), 10 ** choose.randrange(14)]))
        for _ in range(1000)
    ]
    return [(a, b, "") for a, b in [*rows, (0, 0), (0, -1), (2**31 - 2, 1), (2**31, 1), (1, 10**5)]]


def pictured():
    return [(a, b, picture) for a in (0, 1, -5, 25, 1234567) for b in (0, 1, 7, 10) for picture in PICTURES]


CASES = {
    "value": ('<xsl:value-of select="@a div @b"/>', quotients),
    "copy": ('<xsl:copy-of select="@a div @b"/>', quotients),
    "picture": ('<xsl:value-of select="format-number(@a div @b, @c)"/>', pictured),
}


@pytest.fixture(params=CASES)
def case(request):
    body, rows = CASES[request.param]
    stylesheet = root_template(
        f'<xsl:for-each select="*/*">{body}|</xsl:for-each>', '<xsl:output method="text"/>'
    )
    source = "<r>" + "".join(f'<n a="{a}" b="{b}" c="{c}"/>' for a, b, c in rows()) + "</r>"
    return stylesheet, source, run_libxslt(stylesheet, source).split("|")


def test_on_saxon(case):
    stylesheet, source, expected = case
    assert run(stylesheet, source, like="libxslt").split("|") == expected


def test_on_basex(case, basex_server):
    stylesheet, source, expected = case
    query = xslt2xq.compile_string(stylesheet, like="libxslt", target="basex").text
    with Session(basex_server) as session:
        session.command(f"CREATE DB numbers {source}")
        try:
            assert session.query(query).data.decode().split("|") == expected
        finally:
            session.command("DROP DB numbers")
