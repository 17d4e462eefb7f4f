"""Pictures of pipelines, chains and stylesheets."""

import re
import shutil

import pytest
from lxml import etree

from tests.running import sheet
from tests.xproc.pipelines import declared, pipeline
from xslt2xq import XsltError
from xslt2xq.cli import main
from xslt2xq.drawing import draw
from xslt2xq.drawing.calls import MOST_TARGETS
from xslt2xq.drawing.dot import as_svg
from xslt2xq.options import Options


@pytest.fixture
def drawn(tmp_path):
    def drawn(*programs, **options):
        paths = [tmp_path / f"p{at}.xml" for at in range(len(programs))]
        for path, text in zip(paths, programs, strict=True):
            path.write_text(text, encoding="utf-8")
        return draw(paths, Options(**options))

    return drawn


@pytest.fixture
def graphviz():
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed: apt install graphviz")


def edges(dot):
    """Each as the first lines of the labels of its ends, and its style."""
    names = {
        key: label.split("\\n")[0] for key, label in re.findall(r'(?m)^ *(n\d+) \[label="(.*?)(?<!\\)"', dot)
    }
    found = re.findall(r'(n\d+) -> (n\d+)(?:.*style="(\w+)")?', dot)
    return {
        (names.get(start, "."), names.get(end, "."), *filter(None, [style])) for start, end, style in found
    }


def test_a_pipeline_shows_its_default_connections_and_its_variables(drawn):
    steps = '<p:variable name="v" select="name(*)"/><p:count/><p:wrap-sequence wrapper="{$v}"/>'
    assert edges(drawn(pipeline(steps))) == {
        ("source", "$v", "dashed"),
        ("source", "p:count"),
        ("p:count", "p:wrap-sequence"),
        ("$v", "p:wrap-sequence", "dashed"),
        ("p:wrap-sequence", "result"),
    }


def test_compound_and_declared_steps_are_clusters(drawn, graphviz):
    steps = (
        '<p:for-each><p:if test="a &lt; &quot;\\&quot;"><my:own/></p:if></p:for-each><p:viewport match="b">'
        "<p:try><p:count/><p:catch><p:identity/></p:catch>"
        "<p:finally><p:sink/></p:finally></p:try></p:viewport>"
    )
    picture = etree.fromstring(as_svg(drawn(pipeline(steps, declared("own", "<p:unwrap/>")))))
    titles = picture.xpath("//*[@class = 'cluster']/*[local-name() = 'text'][1]/text()")
    assert titles == [
        "p:for-each",
        "p:if",
        'when a < "\\"',
        "p:viewport",
        "p:try",
        "catch",
        "finally",
        "my:own",
    ]


def test_a_chain_shows_its_repeated_stage(drawn):
    assert edges(drawn(sheet(""), sheet(""), repeat={2: 5})) == {
        ("source", "p0.xml"),
        ("p0.xml", "p1.xml"),
        ("p1.xml", "p1.xml"),
        ("p1.xml", "result"),
    }


def test_a_stylesheet_shows_which_templates_call_which(drawn):
    dot = drawn(
        sheet(
            '<xsl:template match="/"><xsl:apply-templates select="a"/>'
            '<xsl:apply-templates select="z" mode="m"/>'
            '</xsl:template><xsl:template match="a"><xsl:call-template name="t"/></xsl:template>'
            '<xsl:template match="b"/><xsl:template match="c" mode="m"/><xsl:template name="t"/>'
        )
    )
    assert edges(dot) == {("start", "/"), ("/", "a"), ("/", "c", "dotted"), ("a", "name t", "dashed")}
    assert re.findall(r'label="(\w+).*color="gray", fontcolor', dot) == ["b"]


def test_a_large_mode_is_one_hub(drawn):
    rules = (
        f'<xsl:template match="e{n}"><xsl:apply-templates/></xsl:template>' for n in range(MOST_TARGETS + 1)
    )
    assert len(edges(drawn(sheet("".join(rules))))) == 2 * (MOST_TARGETS + 1) + 1


def test_missing_graphviz_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(XsltError, match="SVG needs Graphviz"):
        as_svg("digraph {}")


def test_the_command_chooses_the_format_by_the_name(repository, tmp_path, graphviz):
    example = str(repository / "examples/bibliography/bibliography.xpl")
    for name in ("a.dot", "a.svg"):
        assert main(["draw", example, "-o", str(tmp_path / name)]) == 0
    assert (tmp_path / "a.dot").read_text().startswith("digraph")

    def words(path):
        return sorted(etree.parse(path).xpath("//*[local-name() = 'text']/text()"))

    assert words(tmp_path / "a.svg") == words(repository / "docs/bibliography.svg")


@pytest.mark.parametrize("more", [["-o", "a.png"], ["a.svg"], ["-o", "a.xsl"]])
def test_the_command_refuses_a_picture_that_it_cannot_write(more, capsys):
    with pytest.raises(SystemExit):
        main(["draw", "a.xsl", *more])
    assert more[-1] in capsys.readouterr().err
