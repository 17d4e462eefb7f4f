"""xsl:output, unescaped text, secondary results, and the forms that a result can take."""

import json

import pytest
from saxonche import PySaxonApiError

import xslt2xq
from tests.codegen.cases import IDENTITY, Case, apply, call, each, named, rule, table, value, variable
from tests.running import execute, run, saxon, sheet


def output(attributes):
    return f'<xsl:output omit-xml-declaration="yes" indent="no" {attributes}/>'


def items(case, version, result):
    engine = saxon().new_xquery_processor()
    engine.set_query_content(case.query(version, result=result))
    engine.set_context(xdm_item=saxon().parse_xml(xml_text=case.source))
    return engine.run_query_to_value()


def documents(case, version):
    found = items(case, version, "documents").head.get_map_value()
    return {key.string_value: found.get(key).head.string_value for key in found.keys()}  # noqa: SIM118


RAW = '<xsl:text disable-output-escaping="yes">&lt;&amp;</xsl:text>'
BY_ROOT = '<xsl:element name="{name(*)}"><br/></xsl:element>'


@table(
    text=Case("<o k='1'>a&lt;<xsl:comment>c</xsl:comment></o>", "a<", output('method="text"')),
    html=Case(
        "<p><br/><script>a&lt;b</script></p>", "<p><br><script>a<b</script></p>", output('method="html"')
    ),
    html_from_the_root=Case("<HTML><br/></HTML>", "<HTML><br></HTML>", output("")),
    html_from_a_computed_root=Case(BY_ROOT, "<html><br></html>", output(""), "<html/>"),
    xml_from_a_computed_root=Case(BY_ROOT, "<doc><br/></doc>", output("")),
    xml_after_text=Case("t<html><br/></html>", "t<html><br/></html>", output(""), peer="saxon"),
    cdata=Case(
        "<o>&lt;<i>&lt;</i></o>", "<o><![CDATA[<]]><i>&lt;</i></o>", output('cdata-section-elements="o"')
    ),
    declarations_add_up=Case(
        "<o>a<i>b</i></o>",
        "<o><![CDATA[a]]><i><![CDATA[b]]></i></o>",
        output('cdata-section-elements="o"') + output('cdata-section-elements="i"'),
    ),
    unescaped=Case(f"<o>{RAW}&lt;</o>", "<o><&&lt;</o>"),
    unescaped_through_a_fragment=Case(variable("v", RAW) + '<o><xsl:copy-of select="$v"/></o>', "<o><&</o>"),
    unescaped_fragment_as_a_string=Case(
        variable("v", RAW) + value("$v") + value("$v = '<&amp;'"), "&lt;&amp;true"
    ),
    unescaped_in_an_attribute=Case(
        f'<o><xsl:attribute name="k">{call("t")}</xsl:attribute></o>', '<o k="&lt;&amp;"/>', named("t", RAW)
    ),
    private_use_characters_survive=Case(f"<o>{RAW}&#xE000;&#xF8FF;</o>", "<o><&\ue000\uf8ff</o>", peer=None),
)
def test_output_of_xslt1(case):
    case.check("1.0")


def test_doctype():
    result = execute(Case("<o/>", "", output('doctype-public="p" doctype-system="s"')).query("1.0"))
    assert b" ".join(result.split()) == b'<!DOCTYPE o PUBLIC "p" "s"> <o/>'


@pytest.mark.parametrize("unescaped", [False, True])
@pytest.mark.parametrize(
    ("encoding", "expected"), [("ISO-8859-1", b"\xe9&#x20ac;"), ("US-ASCII", b"&#xe9;&#x20ac;")]
)
def test_bytes_are_in_the_declared_encoding(encoding, expected, unescaped):
    case = Case(f"<o>é€{RAW * unescaped}</o>", "", f'<xsl:output encoding="{encoding}"/>')
    declaration = f'<?xml version="1.0" encoding="{encoding}"?>'.encode()
    assert execute(case.query("1.0")) == declaration + b"<o>" + expected + b"<&" * unescaped + b"</o>"


@table(
    character_map=Case(
        '<o k="§">§</o>',
        '<o k="&sect;">&sect;</o>',
        output('use-character-maps="m"')
        + '<xsl:character-map name="m">'
        + '<xsl:output-character character="§" string="&amp;sect;"/></xsl:character-map>',
    ),
    xhtml=Case(
        '<p xmlns="http://www.w3.org/1999/xhtml"><br/><b/></p>',
        '<p xmlns="http://www.w3.org/1999/xhtml"><br /><b></b></p>',
        output('method="xhtml" html-version="4.0"'),
        peer=None,
    ),
    json=Case("""<xsl:sequence select="map { 'k': [1, 'a'] }"/>""", '{"k":[1,"a"]}', output('method="json"')),
    adaptive=Case("""<xsl:sequence select="1, 'a'"/>""", '1\n"a"', output('method="adaptive"')),
    item_separator=Case('<xsl:sequence select="1, 2"/>', "1-2", output('method="text" item-separator="-"')),
)
def test_output_of_later_versions(case):
    case.check("3.0")


def test_a_tree_is_one_document_node_without_marks_for_unescaped_text():
    result = items(Case(f"<o>{RAW}</o>", "", output('method="html"')), "1.0", "tree")
    assert (result.size, result.head.get_node_value().node_kind_str) == (1, "document")
    assert result.head.string_value == "<&"


def test_documents_hold_the_principal_result_under_the_empty_uri():
    assert documents(Case("<o/>", ""), "1.0") == {"": "<o/>"}


def test_each_result_document_has_its_own_format():
    secondary = '<xsl:result-document href="{.}.txt" format="plain"><i>{@n}&lt;</i></xsl:result-document>'
    case = Case(f"<o>{each('doc/a', secondary)}</o>", "", output("") + output('name="plain" method="text"'))
    assert documents(case, "3.0") == {"": "<o>;;</o>", "x.txt": "2<", "z.txt": "1<"}


def test_a_result_document_can_write_another():
    inner = '<xsl:result-document href="b"><b/></xsl:result-document>'
    case = Case(f'<o/><xsl:result-document href="a"><a>{inner}</a></xsl:result-document>', "")
    assert documents(case, "2.0") == {"": "<o/>", "a": "<a/>", "b": "<b/>"}


def test_a_result_document_leaves_no_trace_where_it_was_written():
    secondary = '<xsl:result-document href="a"><a/></xsl:result-document>'
    body = f'<o>{secondary}<xsl:attribute name="k">1</xsl:attribute></o>'
    assert documents(Case(body, ""), "2.0") == {"": '<o k="1"/>', "a": "<a/>"}


def test_an_element_that_only_writes_a_result_document_is_empty():
    secondary = '<xsl:result-document href="a"><a/></xsl:result-document>'
    body = f"<o>{secondary}<xsl:on-empty>empty</xsl:on-empty></o>"
    assert documents(Case(body, ""), "3.0") == {"": "<o>empty</o>", "a": "<a/>"}


def test_exsl_document_is_a_secondary_result():
    body = """<o xsl:extension-element-prefixes="exsl">
        <exsl:document href="{name(*)}.txt" method="text">t</exsl:document></o>"""
    assert documents(Case(body, ""), "1.0") == {"": "<o/>", "doc.txt": "t"}


def test_one_uri_cannot_be_written_twice():
    case = Case(apply("doc/a"), "", rule("a", '<xsl:result-document href="a"><a/></xsl:result-document>'))
    with pytest.raises(PySaxonApiError, match="XTDE1490"):
        documents(case, "2.0")


@pytest.mark.parametrize(
    ("source", "start"),
    [
        ("<html><br/></html>", "<html>"),
        ("<doc><html/></doc>", "<?xml"),
        ("<!--c--><HTML><br/></HTML>", "<!--c-->"),
    ],
)
def test_a_copied_source_chooses_its_own_method(source, start):
    output = run(sheet("<xsl:output/>" + IDENTITY + rule("unseen")), source)
    assert output.startswith(start)
    assert ("<br>" in output) == ("<br/>" in source)


SECONDARY = '<xsl:result-document href="o.xml"><a/></xsl:result-document>'


@pytest.mark.parametrize(
    ("template", "expected"),
    [
        (rule("/", SECONDARY + "<b/>", 'as="element()"'), "<b/>"),
        (rule("/", f"<b>{call('t')}</b>") + named("t", SECONDARY, 'as="empty-sequence()"'), "<b/>"),
        (rule("/", f'<b><xsl:sequence select="1"/>{SECONDARY}<xsl:sequence select="2"/></b>'), "<b>1 2</b>"),
        (rule("/", f"<b><xsl:where-populated><c>{SECONDARY}</c></xsl:where-populated></b>"), "<b/>"),
    ],
    ids=["element", "nothing", "between values", "where populated"],
)
def test_a_secondary_result_is_no_part_of_the_content_around_it(template, expected):
    query = xslt2xq.compile_string(sheet(template, "3.0"), result="documents").text
    assert json.loads(execute(query.replace('method "adaptive"', 'method "json"'))) == {
        "": expected,
        "o.xml": "<a/>",
    }


def test_a_template_with_a_secondary_result_is_still_held_to_its_type():
    with pytest.raises(PySaxonApiError, match=r"required item type .* is element"):
        run(sheet(rule("/", SECONDARY + "text", 'as="element()"'), "3.0"))
