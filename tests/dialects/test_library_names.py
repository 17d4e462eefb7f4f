"""A library's functions share their namespace with the helpers, also with those of its target."""

import re

import xslt2xq
from tests.codegen.cases import Case, call, named, value


def test_a_template_may_have_the_name_of_a_helper_for_basex():
    template = named("round", '<xsl:param name="n"/><xsl:param name="places"/>' + value("round($n, $places)"))
    stylesheet = Case(call("round", n="doc/a[1]/@n", places="count(*)"), "", template).stylesheet("3.0")
    query = xslt2xq.compile_string(stylesheet, target="basex", library="urn:l").text
    own, helpers = (set(re.findall(rf"function {prefix}:([\w-]+)\(", query)) for prefix in ("local", "rt"))
    assert "round" in helpers
    assert not own & helpers
