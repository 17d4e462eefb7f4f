"""A look-up document is prepared once, and gives what reading it anew would."""

import pytest

import xslt2xq
from tests.codegen.cases import Case, apply, each, let, value
from tests.running import run, run_on_basex, saxon

STRIP = '<xsl:strip-space elements="*"/>'
KEYS = '<xsl:key name="word" match="w" use="@k"/><xsl:key name="file" match="f" use="@lang"/>'
FOLDER = """<xsl:param name="folder" select="'en'"/>"""
WORD = value("concat(key('word', 'k'), count(*/text()))")
IN_FOLDER = each("document(concat($folder, '/words.xml'))", WORD)
LISTED = each("doc/l", let("l", ".") + each("$list", each("document(key('file', $l)/@href)", WORD)))
LIST = let("list", "document('list.xml')")
SOURCE = "<doc><l>nl</l><l>en</l><l>lost</l><l>xx</l></doc>"


@pytest.fixture
def folder(tmp_path):
    for language, word in (("en", "sea"), ("nl", "zee")):
        (tmp_path / language).mkdir()
        (tmp_path / language / "words.xml").write_text(f'<ws> <w k="k">{word}</w> </ws>')
    files = "".join(f'<f lang="{name}" href="{name}/words.xml"/>' for name in ("en", "nl", "lost"))
    (tmp_path / "list.xml").write_text(f"<fs> {files}</fs>")
    return tmp_path


@pytest.mark.parametrize(("stripping", "texts"), [("", 2), (STRIP, 0)])
@pytest.mark.parametrize(
    ("body", "declarations", "expected"),
    [
        (IN_FOLDER, FOLDER, "sea{0};"),
        (IN_FOLDER, FOLDER.replace("'en'", "/doc/l"), "zee{0};"),
        (IN_FOLDER, FOLDER.replace("en", "lost"), ""),
        (LISTED, LIST, "zee{0};;;sea{0};;;;;;;"),
    ],
    ids=["by a parameter", "by the source", "missing", "listed"],
)
def test_look_ups(folder, basex_server, stripping, texts, body, declarations, expected):
    case = Case(body, expected.format(texts), stripping + KEYS + declarations, SOURCE, peer=None)
    assert "shel" in case.query("1.0", base_uri=str(folder))
    case.check("1.0", base_uri=str(folder))
    assert run_on_basex(basex_server, case.stylesheet("1.0"), SOURCE, base_uri=str(folder)) == case.expected


def test_a_document_that_is_never_asked_for_raises_no_error(folder):
    never = f"""<xsl:if test="doc/none">{value("doc('lost.xml')")}</xsl:if>"""
    stylesheet = Case(never + IN_FOLDER, "", STRIP + KEYS + FOLDER).stylesheet("2.0")
    assert run(stylesheet, base_uri=str(folder)) == "sea0;"


def test_a_library_keeps_its_defaults_apart_from_given_parameters(folder):
    stylesheet = Case(IN_FOLDER, "", STRIP + KEYS + FOLDER).stylesheet("1.0")
    (folder / "m.xqm").write_text(
        xslt2xq.compile_string(stylesheet, library="urn:m", base_uri=str(folder)).text
    )
    query = f"""import module namespace m = "urn:m" at "{(folder / "m.xqm").as_uri()}";
        string-join((map {{}}, map {{ "folder": "nl" }}, map {{}}) ! m:output(document {{ <doc/> }}, .))"""
    found = saxon().new_xquery_processor().run_query_to_value(query_text=query).head.string_value
    assert found == "sea0;zee0;sea0;"


def test_parameters_that_are_defined_by_each_other_compile():
    circle = '<xsl:param name="folder" select="$other"/><xsl:param name="other" select="$folder"/>'
    assert "shelf" not in Case(IN_FOLDER, "", STRIP + KEYS + circle).query("1.0")


WORDS = let("words", "document('en/words.xml')")


@pytest.mark.parametrize(
    ("body", "expected", "left"),
    [
        (value("$words/ws/w"), "sea", True),
        (each("$words", value("key('word', 'k')/@k")), "k;", True),
        (value("concat('[', $words/ws, ']')"), "[sea]", True),
        ('<xsl:copy-of select="$words/ws"/>', '<ws><w k="k">sea</w></ws>', True),
        (value("concat('[', $words, ']')"), "[sea]", False),
        (value("concat('[', $words/*, ']')"), "[sea]", False),
        (value("count($words//text())"), "1", False),
        (value("count($words/ws/w/following-sibling::node())"), "0", False),
        (each("$words/ws/node()", value("position()")), "1;", False),
        (f"[{apply('$words/ws')}]", "[sea]", False),
    ],
)
def test_a_look_up_keeps_its_whitespace_only_where_that_cannot_show(
    folder, basex_server, body, expected, left
):
    case, place = Case(body, expected, STRIP + KEYS + WORDS, peer=None), {"base_uri": str(folder)}
    assert ("stripped-if-read" in case.query("1.0", **place)) == left
    case.check("1.0", **place)
    assert run_on_basex(basex_server, case.stylesheet("1.0"), SOURCE, **place) == expected
