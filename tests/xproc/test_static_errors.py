"""A faulty pipeline is refused with XProc's code and its line."""

import pytest

import xslt2xq
from tests.xproc.pipelines import declared, pipeline, xslt
from xslt2xq.xproc.elements import MAX_DEPTH

STEP = "<p:identity/>"


def reading(connection, attributes=""):
    return f"<p:identity><p:with-input {attributes}>{connection}</p:with-input></p:identity>"


FAULTS = [
    ("XS0001", '<p:identity name="a" depends="b"/><p:identity name="b"/>'),
    ("XS0002", '<p:identity name="a"/><p:group><p:identity name="a"/></p:group>'),
    ("XS0003", "<p:insert/>"),
    ("XS0006", '<p:group><p:output port="a"/><p:sink/></p:group>'),
    ("XS0008", f'<p:group nmae="a">{STEP}</p:group>'),
    ("XS0011", f'<p:group><p:output port="a"/><p:output port="a"/>{STEP}</p:group>'),
    ("XS0015", "<p:group/>"),
    ("XS0018", "<p:delete/>"),
    ("XS0022", reading("", 'pipe="@none"')),
    ("XS0025", declared("a", STEP).replace("my:a", "p:a") + STEP),
    ("XS0031", '<p:delete macth="a"/>'),
    ("XS0032", f"<p:sink/>{STEP}"),
    ("XS0036", declared("a", STEP) * 2 + STEP),
    ("XS0037", "<p:identity>text</p:identity>"),
    ("XC0093", xslt('<xsl:template match="/" xmlns:n="http://host:port"/>')),
    ("XS0038", f"<p:if>{STEP}</p:if>"),
    ("XS0044", "<my:none/>"),
    ("XS0057", reading("<a/>", 'exclude-inline-prefixes="none"')),
    ("XS0064", f"<p:try>{STEP}<p:catch>{STEP}</p:catch><p:catch>{STEP}</p:catch></p:try>"),
    ("XS0066", reading("<a>{1</a>")),
    ("XS0073", '<p:identity depends="none"/>'),
    ("XS0074", "<p:choose/>"),
    ("XS0075", f"<p:try>{STEP}</p:try>"),
    ("XS0077", f'<x:until-unchanged limit="0">{STEP}</x:until-unchanged>'),
    ("XS0079", reading("<a/><!---->")),
    ("XS0085", reading("", 'href="a" pipe="b"')),
    ("XS0089", reading("<p:empty/><p:empty/>")),
    ("XS0096", f'<p:variable name="a" select="1" as="xs:none"/>{STEP}'),
    ("XS0100", f'{STEP}<p:option name="a"/>'),
    ("XS0102", f'<p:choose><p:when test="1">{STEP}</p:when><p:otherwise><p:sink/></p:otherwise></p:choose>'),
    ("XS0107", reading("", 'select="$none"')),
    ("XS0107", reading("", 'select="current()"')),
    ("XS0108", '<p:if test="1"><p:sink/></p:if>'),
    ("XS0112", f"<p:try>{STEP}<p:finally>{STEP}</p:finally></p:try>"),
    ("XS0114", reading("", 'port="none"')),
    (
        "XS0115",
        "".join(
            declared(one, STEP).replace("type=", f"""use-when="p:step-available('my:{other}')" type=""")
            for one, other in ("ab", "ba")
        )
        + STEP,
    ),
    ("XC0093", xslt("<xsl:template/>")),
    ("XC0093", xslt('<xsl:variable name="a" select="$none"/>')),
    ("XD0011", '<p:xslt><p:with-input port="stylesheet" href="none.xsl"/></p:xslt>'),
]


def refusal(program, **options):
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_string(program, **options)
    return caught.value


@pytest.mark.parametrize(("code", "steps"), FAULTS, ids=[code for code, _ in FAULTS])
def test_a_fault_has_its_code_and_line(code, steps):
    error = refusal(pipeline(steps))
    assert (error.code, error.line) == (code, 2)


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ('version="3.1"', "", "XS0062"),
        ('version="3.1"', 'version="1.0"', "XS0060"),
        ("p:declare-step", "p:library", "XS0059"),
        ("<p:input", '<p:import href="none.xpl"/><p:input', "XS0052"),
    ],
)
def test_a_fault_of_the_whole_has_its_code(old, new, code):
    assert refusal(pipeline(STEP).replace(old, new)).code == code


def test_a_step_that_needs_more_than_a_query_is_refused_by_name():
    error = refusal(pipeline('<p:http-request href="a"/>'))
    assert (error.diagnostic.message, error.line) == ("the step p:http-request is not supported", 2)


def test_a_misspelt_step_gets_a_hint():
    assert refusal(pipeline("<p:dleete/>")).diagnostic.hint == "did you mean delete?"


def test_an_error_in_an_inline_stylesheet_is_on_its_own_line():
    assert refusal(pipeline(xslt('\n\n<xsl:template match="a["/>'))).line == 4


def test_nesting_has_a_limit():
    xslt2xq.compile_string(pipeline("<p:group>" * (MAX_DEPTH - 1) + STEP + "</p:group>" * (MAX_DEPTH - 1)))
    assert f"only {MAX_DEPTH} deep" in str(
        refusal(pipeline("<p:group>" * MAX_DEPTH + STEP + "</p:group>" * MAX_DEPTH))
    )


def test_a_file_outside_the_folder_is_not_imported(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "a.xpl").write_text(pipeline(STEP))
    program = pipeline(STEP).replace(
        "<p:input", f'<p:import href="{(tmp_path / "a.xpl").as_uri()}"/><p:input'
    )
    assert "lies outside" in str(refusal(program, confine=tmp_path / "in"))


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ('<p:identity timeout="1"/>', "timeout is ignored"),
        ('<p:store name="a" href="a.xml"/><p:load href="a.xml" depends="a"/>', "not there to be read"),
        ('<p:delete match="{name(*)}"/>', "engine"),
        ("<p:xinclude/><p:add-xml-base/>", "loses its own"),
        ('<p:delete match="1"/>', "not a pattern"),
        (xslt('<xsl:template match="/"><xsl:result-document href="a"/></xsl:template>'), "nothing reads"),
        (
            xslt('<xsl:template match="/"><a b="{name(*)}"/></xsl:template>').replace('"false"', '"true"'),
            "braces",
        ),
    ],
)
def test_what_may_surprise_is_warned_of(steps, words):
    warnings = xslt2xq.compile_string(pipeline(steps), result="documents").warnings
    assert [warning.line for warning in warnings if words in warning.message] == [2]
