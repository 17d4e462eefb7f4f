"""An xsl:package as the principal module."""

import pytest

import xslt2xq
from tests.running import XSL, run, sheet

MAIN = '<xsl:template name="main">main</xsl:template>'
RULE = '<xsl:template match="/" mode="m">m</xsl:template>'


def package(declarations, attributes=""):
    start = f'<xsl:package version="3.0" xmlns:xsl="{XSL}" {attributes}>'
    return f'{start}<xsl:output method="text"/>{declarations}</xsl:package>'


def expose(names, visibility="public", component="template"):
    return f'<xsl:expose component="{component}" names="{names}" visibility="{visibility}"/>'


def main(visibility):
    return MAIN.replace(">", f' visibility="{visibility}">', 1)


def code_of(stylesheet, **options):
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_string(stylesheet, **options)
    return caught.value.code


@pytest.mark.parametrize(
    "declarations",
    [
        main("final"),
        MAIN + expose("main"),
        MAIN + expose("*", component="*"),
        MAIN + expose("*:main") + expose("*", "private"),
        main("public") + expose("*", "private"),
    ],
)
def test_a_public_template_is_an_entry_point(declarations):
    assert (
        run(package(declarations, 'name="urn:p" package-version="1.2-beta"'), initial_template="main")
        == "main"
    )


@pytest.mark.parametrize(
    "stylesheet",
    [
        package(MAIN),
        package(main("public") + expose("main", "private")),
        package(MAIN + expose("*") + expose("*", "private")),
        sheet(main("private"), "3.0"),
    ],
)
def test_a_private_template_is_not(stylesheet):
    assert code_of(stylesheet, initial_template="main") == "XTDE0040"


def test_which_modes_are_entry_points():
    declared = '<xsl:mode name="m"/>' + RULE
    assert code_of(package(declared), initial_mode="m") == "XTDE0045"
    for stylesheet in (
        package(declared + expose("m", component="mode")),
        package(declared, 'default-mode="m"'),
        package(RULE, 'declared-modes="no"'),
    ):
        assert run(stylesheet, initial_mode="m") == "m"


@pytest.mark.parametrize(
    ("stylesheet", "code"),
    [
        (package("", 'package-version="one"'), "XTSE0020"),
        (package(RULE), "XTSE3085"),
        (package('<xsl:template name="t"><xsl:apply-templates/></xsl:template>'), "XTSE3085"),
        (package(main("private") + expose("main")), "XTSE3010"),
        (package(MAIN + expose("other")), "XTSE3020"),
        (package(MAIN + expose("main#1")), "XTSE3020"),
        (package(MAIN + expose("main", component="*")), "XTSE3022"),
        (package(MAIN + expose("*", "abstract")), "XTSE3025"),
        (package(main("abstract")), "XTSE0010"),
        (package('<xsl:template name="t" visibility="abstract"/>'), "XTSE3080"),
        (sheet(MAIN + expose("main"), "3.0"), "XTSE0010"),
    ],
)
def test_static_errors(stylesheet, code):
    assert code_of(stylesheet) == code


def test_a_package_cannot_be_included(tmp_path):
    (tmp_path / "p.xsl").write_text(package(""))
    assert code_of(sheet('<xsl:include href="p.xsl"/>', "3.0"), base_uri=tmp_path) == "XTSE0165"
