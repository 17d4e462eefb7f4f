"""Entry points, global parameters, other documents, library modules and chains."""

import pytest
from saxonche import PySaxonApiError

import xslt2xq
from tests.codegen.cases import DOC, IDENTITY, Case, each, let, named, rule, value
from tests.running import execute, root_template, run, sheet
from xslt2xq.xquery import runtime

GREETING = Case(
    "<o>" + value("concat($greeting, $count, key('k', 1))") + "</o>",
    "",
    """<xsl:param name="who" select="name(*)"/><xsl:key name="k" match="a" use="@n"/>"""
    + let("greeting", "concat('to ', $who)")
    + let("count", "count(//a)"),
)


def test_a_parameter_is_an_external_variable_with_its_default():
    query = GREETING.query("1.0")
    assert execute(query, DOC) == b"<o>to doc2z</o>"
    assert execute(query, DOC, {"who": "you"}) == b"<o>to you2z</o>"


def test_a_parameter_that_is_given_a_string_still_counts_as_a_number():
    case = Case(value("$p + 1") + value("$p > 9"), "", '<xsl:param name="p" select="1"/>')
    assert run(case.stylesheet("1.0"), params={"p": "10"}) == "11true"


@pytest.mark.parametrize(
    ("name", "given"),
    [("main", "main"), ("xsl:initial-template", "{http://www.w3.org/1999/XSL/Transform}initial-template")],
)
def test_an_initial_template_needs_no_source(name, given):
    assert run(sheet(named(name, "<o/>"), "3.0"), None, initial_template=given) == "<o/>"


def test_an_initial_mode_chooses_the_rules():
    assert run(sheet(rule("/", "plain") + rule("doc", "m", 'mode="m"'), "2.0"), initial_mode="m") == "m"


@pytest.mark.parametrize(("option", "code"), [("initial_template", "XTDE0040"), ("initial_mode", "XTDE0045")])
def test_an_unknown_entry_point_is_an_error(option, code):
    with pytest.raises(xslt2xq.XsltError) as caught:
        xslt2xq.compile_string(sheet(named("main", ""), "2.0"), **{option: "mian"})
    assert caught.value.code == code


@pytest.mark.parametrize(
    ("version", "body", "expected"),
    [
        ("1.0", value("document('list.xml')/list"), "sub/leaf.xml"),
        ("1.0", value("document(document('sub/list.xml')/list)"), "below"),
        ("1.0", value("document('leaf.xml', document('sub/list.xml'))"), "below"),
        ("1.0", value("count(document('list.xml') | document('sub/../list.xml'))"), "1"),
        ("1.0", value("count(document('sub/list.xml')/list/text())"), "1"),
        ("2.0", value("doc-available('none.xml'), unparsed-text('list.xml') = ''"), "false false"),
        ("3.0", f'<xsl:source-document href="sub/leaf.xml">{value("name(*)")}</xsl:source-document>', "leaf"),
    ],
)
def test_other_documents_are_found_from_the_stylesheet(tmp_path, version, body, expected):
    (tmp_path / "sub").mkdir()
    (tmp_path / "list.xml").write_text("<list>sub/leaf.xml</list>")
    (tmp_path / "sub/list.xml").write_text("<list>leaf.xml</list>")
    (tmp_path / "sub/leaf.xml").write_text("<leaf>below</leaf>")
    (tmp_path / "main.xsl").write_text(root_template(body, version=version))
    assert execute(xslt2xq.compile_file(tmp_path / "main.xsl").text).decode() == expected


def test_the_stylesheet_can_read_itself_after_it_is_gone(tmp_path):
    path = tmp_path / "main.xsl"
    path.write_text(Case(value("document('')/*/f:data"), "", "<f:data>kept</f:data>").stylesheet("1.0"))
    query = xslt2xq.compile_file(path).text
    path.unlink()
    assert execute(query) == b"kept"


@pytest.fixture
def with_library(tmp_path):
    def evaluate(case, expression, version="1.0"):
        path = tmp_path / "library.xqm"
        path.write_text(case.query(version, library="urn:library"), encoding="utf-8")
        prolog = f"""import module namespace m = "urn:library" at "{path.as_uri()}";
            declare option Q{{http://www.w3.org/2010/xslt-xquery-serialization}}method "text";"""
        return execute(f"{prolog} {expression}", case.source).decode()

    return evaluate


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("m:output(.)", "<o>to doc2z</o>"),
        ("m:output(., map { 'who': 'you' })", "<o>to you2z</o>"),
        ("m:transform(.) instance of document-node(element(o))", "true"),
        ("(., document { <d><a n='1'>w</a></d> }, .) ! string(m:transform(.))", "to doc2z to d1w to doc2z"),
        ("string(m:transform(<d><a n='1'>w</a></d>))", "to d1w"),
    ],
)
def test_a_library_works_out_its_globals_for_each_call(with_library, expression, expected):
    assert with_library(GREETING, expression) == expected


def test_a_library_does_not_fail_on_a_global_that_it_never_uses(with_library):
    case = Case('<xsl:if test="none">{$v}</xsl:if>fine', "", let("v", "xs:integer(doc)"))
    assert with_library(case, "m:output(.)", "3.0") == "fine"


def test_a_library_converts_a_parameter_to_its_type(with_library):
    case = Case("{$p instance of xs:integer}", "", '<xsl:param name="p" as="xs:integer" select="0"/>')
    assert with_library(case, "m:output(., map { 'p': doc/b/@n })", "3.0") == "true"


def test_a_library_may_have_templates_named_like_its_exports(with_library):
    case = Case('<xsl:call-template name="output"/>', "", named("output", "own"))
    assert with_library(case, "m:output(.)") == "own"


def test_a_library_sees_text_at_the_top_of_its_source(with_library):
    case = Case(None, "", rule("a", "!"))
    assert with_library(case, "m:output(document { 'top', <a/> })") == "top!"


@pytest.fixture
def chain(tmp_path):
    def run_chain(*stylesheets, params=None, **options):
        paths = [tmp_path / f"stage{at}.xsl" for at in range(len(stylesheets))]
        for path, stylesheet in zip(paths, stylesheets, strict=True):
            path.write_text(stylesheet)
        return execute(xslt2xq.compile_file(paths, **options).text, DOC, params).decode()

    return run_chain


def test_each_stage_reads_the_result_of_the_one_before(chain):
    last = root_template(each("doc/*", value(".")), '<xsl:output method="text"/>', "2.0")
    assert chain(sheet(IDENTITY + rule("b")), last) == "x;z;"


def test_stages_keep_their_own_globals_and_formats_and_share_parameters(chain):
    def stage(mark):
        body = value("concat(., $p, $v, format-number(-1, '0'))")
        own = f'<xsl:param name="p"/><xsl:decimal-format minus-sign="{mark}"/>' + let("v", "name(*)")
        return root_template(f"<o>{body}</o>", own)

    assert chain(stage("~"), stage("_"), params={"p": "|"}) == "<o>xyz|doc~1|o_1</o>"


def test_a_stage_sees_text_at_the_top_of_its_source(chain):
    assert chain(root_template("top<a/>"), sheet(rule("a", "!"))) == "top!"


PEEL = sheet(IDENTITY + rule("doc/*[1]"))


def test_a_repeated_stage_runs_until_nothing_changes(chain):
    assert chain(PEEL, repeat={1: 10}) == "<doc/>"


def test_a_repeated_stage_that_keeps_changing_is_an_error(chain):
    with pytest.raises(PySaxonApiError, match=r"stage0\.xsl"):
        chain(PEEL, repeat={1: 2})


def test_a_later_stage_sees_text_beside_the_first_element(chain):
    first, second = rule("/", "top<x/>end"), rule("/", "<xsl:apply-templates/>") + rule("*", "E")
    assert chain(sheet(first), sheet(second)) == "topEend"


def test_a_library_finds_its_globals_where_the_stylesheet_binds_the_prefix_local(with_library):
    case = Case('<o xmlns:local="urn:mine">{$v}</o>', "", let("v", "'x'"))
    assert with_library(case, "m:output(.)", "3.0") == '<o xmlns:local="urn:mine">x</o>'


def test_no_helper_has_the_name_of_a_library_s_export():
    assert {"transform", "output", "documents"}.isdisjoint(runtime.declarations())


@pytest.mark.parametrize(("source", "expected"), [("<d><a/><a/></d>", "12"), ("<d/>", "")])
def test_a_library_builds_an_index_only_for_a_source_that_can_need_it(with_library, source, expected):
    case = Case(
        None, "", rule("a", '<xsl:number level="any"/>') + rule("d", "<xsl:apply-templates/>"), source
    )
    assert with_library(case, "m:output(.)") == expected
    assert '[$names = "a"]' in case.query("1.0", library="urn:l", style="plain")
