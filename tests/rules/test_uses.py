"""A rule set works wherever a stylesheet does. tests/cli/test_programs.py has the commands."""

import pytest
from lxml import etree

import xslt2xq
from tests.rules.running import tree
from tests.running import XSL, execute

RULES = """\
rename b to c
set @k = "{doc('data/names.xml')/name}" on c
repeat
  rewrite <c k="{$k}">{$x}{$y}{$z*}</c> where ../self::a to <c k="{$k}">{$x + $y}{$z}</c>
end
"""
SOURCE = "<a><!--x--><b><n>1</n><n>2</n></b></a>"
RESULT = tree('<a><!--x--><c k="Ada">3</c></a>')


@pytest.fixture
def rules(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "names.xml").write_text("<name>Ada</name>")
    (tmp_path / "my.rules").write_text(RULES)
    return tmp_path / "my.rules"


def result_of(program, **options):
    return tree(execute(xslt2xq.compile_file(program, **options).text, SOURCE).decode())


@pytest.mark.parametrize("options", [{}, {"style": "plain"}, {"dispatch": "match-node-set"}], ids=str)
def test_compiled_from_python(rules, options):
    assert result_of(rules, **options) == RESULT


def test_as_a_library(rules):
    module = rules.with_name("my.xqm")
    module.write_text(xslt2xq.compile_file(rules, library="urn:my").text)
    query = f'import module namespace my = "urn:my" at "{module.as_uri()}"; my:transform(.)'
    assert tree(execute(query, SOURCE).decode()) == RESULT


def test_as_a_transformer(rules):
    with xslt2xq.Transformer(rules) as transform:
        assert tree(str(transform(etree.fromstring(SOURCE).getroottree()))) == RESULT
        with pytest.raises(xslt2xq.XsltError) as raised:
            transform(SOURCE.replace("1", "one").encode())
    found = raised.value.diagnostic
    assert (found.line, found.excerpt[found.column :][:7]) == (4, "$x + $y")


def test_called_by_transform(rules):
    caller = rules.with_name("my.xsl")
    call = "transform(map { 'stylesheet-location': 'my.rules', 'source-node': / })?output"
    caller.write_text(
        f'<xsl:stylesheet version="3.0" xmlns:xsl="{XSL}"><xsl:template match="/">'
        f'<xsl:sequence select="{call}"/></xsl:template></xsl:stylesheet>'
    )
    assert result_of(caller) == RESULT
