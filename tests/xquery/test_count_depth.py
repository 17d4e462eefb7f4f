"""A query counts its recursion only where that could go on for ever."""

import pytest
from saxonche import PySaxonApiError

from tests.running import execute, root_template, run
from xslt2xq.compiler import compile_text
from xslt2xq.options import FILES, Options
from xslt2xq.xquery.runaway import DEEP, asks_the_time, with_clock

EVEN = """<xsl:function name="f:even"><xsl:param name="n"/>
<xsl:sequence select="if ($n = 0) then true() else f:odd($n - 1)"/></xsl:function>
<xsl:function name="f:odd"><xsl:param name="n"/>
<xsl:sequence select="if ($n = 0) then false() else f:even($n - 1)"/></xsl:function>"""
DOWN = """<xsl:function name="f:down"><xsl:param name="n"/>
<xsl:sequence select="if ($n = 0) then 'done' else f:down($n - 1)"/></xsl:function>"""


def showing(select, functions):
    return root_template(f'<xsl:value-of select="{select}"/>', functions, "3.0", 'xmlns:f="urn:f"')


def for_run(stylesheet):
    return compile_text(stylesheet, Options(result=FILES)).text


def test_a_walk_down_the_tree_is_left_alone():
    rule = '<xsl:template match="a"><b><xsl:apply-templates/></b></xsl:template>'
    assert not asks_the_time(for_run(root_template("<xsl:apply-templates/>", rule)))


def test_only_a_deep_loop_whose_time_is_up_is_stopped():
    deep, shallow = (for_run(showing(f"f:down({n})", DOWN)) for n in (4 * DEEP, DEEP))
    assert b"done" in execute(with_clock(deep, "false()"))
    assert b"done" in execute(with_clock(shallow, "true()"))
    with pytest.raises(PySaxonApiError, match="runaway recursion"):
        execute(with_clock(deep, "true()"))


def test_a_limit_holds_across_functions_and_for_a_function_item():
    stylesheet = showing("function-name(f:even#1), for-each(10, f:even#1)", EVEN)
    assert run(stylesheet, max_depth=10) == "f:even true"
    with pytest.raises(PySaxonApiError, match="deeper than the limit of 9"):
        run(stylesheet, max_depth=9)
