"""xsl:key with a pattern on the namespace axis."""

from tests.running import root_template, run, run_on_basex, run_saxon_xslt

SOURCE = '<r xmlns:a="urn:1"><s xmlns:b="urn:2" n="urn:2"><t xmlns:c="urn:1"/></s><u/></r>'
KEYS = """<xsl:output method="text"/><xsl:key name="uri" match="namespace-node()" use="."/>
    <xsl:key name="mixed" match="s/namespace::b | @n" use="."/>
    <xsl:key name="owner" match="namespace::*[name() != 'xml']" use="name(..)"/>"""
ASKED = [
    "key('uri', 'urn:2') ! (name(..) || ':' || name())",
    "count(key('uri', ('urn:1', 'urn:2', 'urn:1')))",
    "key('uri', 'urn:2', //t) ! name(..)",
    "key('mixed', 'urn:2') ! name()",
    "sort(key('owner', 't') ! name())",
    "count(//namespace::*[. is key('uri', .)[1]])",
]


def test_it_finds_what_an_xslt_processor_finds(basex_server):
    body = "".join(f'<xsl:value-of select="{one}"/>;' for one in ASKED)
    stylesheet = root_template(body, KEYS, "3.0")
    expected = "s:b t:b;7;t;b n;a b c;3;"
    assert run_saxon_xslt(stylesheet, SOURCE) == expected
    assert run(stylesheet, SOURCE) == expected
    assert run_on_basex(basex_server, stylesheet, SOURCE) == expected
