"""The standard target on the engine that it is tested on, and on one that it is not for."""

import pytest

from tests.codegen.cases import Case, apply, let, rule, table, variable
from xslt2xq.engines.basex.client import Refusal, Session

LIFTED = "if (doc/a) then doc/a[. = concat($k, '')] else ()"
KEY = let("k", "string(doc/a[2])")


@table(
    conditional_in_a_map=Case(KEY + f"{{map {{'v': {LIFTED}}}?v/@n}}", "1", peer=None),  # its XSLT fails too
    conditional_as_a_parameter=Case(
        KEY + let("v", LIFTED) + apply("doc/*", '<xsl:with-param name="v" select="$v"/>'),
        "1y1",
        rule("a", '<xsl:param name="v"/>{$v/@n}'),
    ),
    error_in_a_loop_that_has_a_constant_part=Case(
        '<xsl:try><xsl:for-each select="doc/a"><b>{count(b[9]) idiv count(b[9]), $p || 1}</b></xsl:for-each>'
        "<xsl:catch>caught</xsl:catch></xsl:try>",
        "caught",
        '<xsl:param name="p"/>',
    ),
    empty_text_nodes=Case(
        variable("v", "<xsl:text>{()}</xsl:text><xsl:text>{'a'[false()]}</xsl:text>", 'as="text()*"')
        + "{count($v)}",
        "2",
    ),
)
def test_saxon_is_written_around(case):
    case.check("3.0")


def test_a_standard_query_stops_on_basex(basex_server):
    query = Case("x", "").query("1.0")
    assert "for the target standard" in query.splitlines()[1]
    with Session(basex_server) as session, pytest.raises(Refusal, match="compile-this-with-target-basex"):
        session.query(query, context="<doc/>")
