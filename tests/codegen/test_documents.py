"""Where results go, and what is said of a document that cannot be read."""

import xslt2xq
from tests.codegen.cases import Case, value, variable
from tests.running import run, saxon

URI = "[{current-output-uri()}]"
BASE = "{urn:xslt2xq}base-output-uri"


def test_an_unreadable_document_is_named_with_the_line_and_the_reason(tmp_path, capfd):
    (tmp_path / "bad.xml").write_text("<a>")
    stylesheet = Case("\n\n" + value("count(document('bad.xml'))"), "").stylesheet("1.0")
    assert run(stylesheet, base_uri=str(tmp_path)) == "0"
    assert "<string>:3: cannot read bad.xml: " in (said := capfd.readouterr().err)
    assert "must start and end within the same entity" in said


def test_the_output_uri_follows_the_result_document():
    body = f'{URI}{variable("v", URI)}{{$v}}<xsl:result-document href="b/c.txt">{URI}</xsl:result-document>'
    query = xslt2xq.compile_string(Case(body, "").stylesheet("3.0"), result="documents").text
    engine = saxon().new_xquery_processor()
    engine.set_context(xdm_item=saxon().parse_xml(xml_text="<doc/>"))
    engine.set_parameter(BASE, saxon().make_string_value("file:/out/a.txt"))
    files = engine.run_query_to_value(query_text=query).head.get_map_value()
    assert [files.get(href).head.string_value for href in ("", "b/c.txt")] == [
        "[file:/out/a.txt][]",
        "[file:/out/b/c.txt]",
    ]
