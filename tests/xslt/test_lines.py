"""An error names the line on which its instruction or attribute begins, in the file that holds it."""

import re

import pytest
from saxonche import PySaxonApiError

import xslt2xq
from tests.running import XSL, execute, root_template, run, sheet
from xslt2xq.compiler import compile_text
from xslt2xq.options import Options

BAD = '<xsl:value-of select="$here"/>'
ENTITY = '<!DOCTYPE s [<!ENTITY e "' + "\n<x/>" * 300 + "\"> <!-- it's <y> -->]>\n"


def line_of(text, word):
    return text[: text.index(word)].count("\n") + 1


@pytest.mark.parametrize(
    "stylesheet",
    [
        root_template('<o\na="1"\nb="{$here}"\nc="3"\n/>'),
        root_template("<!-- <x>\n --><![CDATA[<x>\n]]><?p <x>\n?>\n" + BAD),
        root_template("\n" * 70_000 + BAD + "\n\n"),
        ENTITY + root_template("&e;\n" + BAD),
        ENTITY + root_template('&e;\n<o\nb="{$here}"\n/>', attributes='xmlns="urn:d"'),
    ],
    ids=["long tag", "not tags", "long file", "entity", "entity in a namespace"],
)
def test_the_line_of_a_static_error(stylesheet):
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_string(stylesheet)
    assert caught.value.line == line_of(stylesheet, "$here")
    assert caught.value.diagnostic.excerpt[caught.value.diagnostic.column :].startswith("$here")


WIDE = "<w " + " ".join(f'attribute-{n}="a value"' for n in range(12)) + "/>\n"
DEEP = '<w a="{' + " + ".join(f"count(//element-{n})" for n in range(20)) + '}" b="2"/>\n'


@pytest.mark.parametrize("before", ["", WIDE * 20, DEEP * 20], ids=["alone", "wide tags", "long values"])
@pytest.mark.parametrize(
    "failing",
    [
        '<xsl:value-of\nselect="xs:integer(name(*))"\nseparator=""\n/>',
        '<o\na="1"\nb="{xs:integer(name(*))}"\nc="3"/>',
    ],
    ids=["select", "attribute"],
)
def test_the_line_of_a_run_time_error(before, failing):
    stylesheet = root_template(
        f"\n{before}{failing}\n" + '<xsl:value-of select="xs:date(/*/@d)"/>', version="2.0"
    )
    compiled = compile_text(stylesheet, Options())
    with pytest.raises(PySaxonApiError) as caught:
        execute(compiled.text)
    reported = int(re.search(r"line (\d+)", str(caught.value))[1])
    assert reported == line_of(compiled.text, "xs:integer(")
    assert compiled.locate(reported).line == line_of(stylesheet, "xs:integer(")


@pytest.mark.parametrize(
    "instruction", ["element", 'element namespace="urn:n"', "attribute", "processing-instruction"]
)
def test_a_computed_name_has_its_line(instruction):
    stylesheet = root_template(f'<o>\n\n<xsl:{instruction} name="{{/*/@here}}"/></o>')
    compiled = compile_text(stylesheet, Options())
    assert compiled.locate(line_of(compiled.text, "@here")).line == 3


def test_attributes_keep_their_order_when_one_leaves_the_start_tag():
    body = '<o a="1" b="-{xs:integer(*)}-" c="">t</o>'
    assert run(root_template(body, version="2.0"), "<d>2</d>") == '<o a="1" b="-2-" c="">t</o>'


@pytest.fixture
def with_entity(tmp_path):
    def write(part):
        (tmp_path / "parts").mkdir()
        (tmp_path / "parts/d.xml").write_text("<d>inner</d>")
        (tmp_path / "d.xml").write_text("<d>outer</d>")
        (tmp_path / "parts/p.ent").write_text(
            f'\n<xsl:template match="/" xmlns:xsl="{XSL}">\n{part}</xsl:template>'
        )
        (tmp_path / "s.xsl").write_text('<!DOCTYPE s [<!ENTITY p SYSTEM "parts/p.ent">]>' + sheet("&p;"))
        return tmp_path / "s.xsl"

    return write


def test_an_error_in_an_external_entity_names_that_file(with_entity):
    path = with_entity(BAD)
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_file(path)
    assert (caught.value.file, caught.value.line) == (str(path.parent / "parts/p.ent"), 3)


@pytest.mark.parametrize(("like", "expected"), [("auto", b"inner"), ("libxslt", b"outer")])
def test_an_external_entity_has_its_own_base_uri_except_in_libxslt(with_entity, like, expected):
    path = with_entity("""<xsl:value-of select="document('d.xml')"/>""")
    assert execute(xslt2xq.compile_file(path, like=like).text) == expected
