"""A query says things as its owner would, in both styles."""

import re

import pytest

import xslt2xq
from tests.codegen.cases import Case, apply, call, each, named, rule, table, value, variable
from tests.optimise.test_spare_helpers import either
from tests.running import execute, root_template

MANY_RULES = "".join(rule(f"e{n}", f"<r{n}/>") for n in range(40))
LONG = "one line of a script;\n" * 8
SHORT_DEFAULTS = named(
    "t", f'<xsl:param name="p">span</xsl:param><xsl:param name="q" select="name()"/>{value("concat($p, $q)")}'
)
PARAMETERS = '<xsl:param name="p" select="1000 * 1000"/><xsl:param name="q"/>'
DEFAULT = named("t", f'<xsl:param name="p">{value("name(*)")}!</xsl:param>{value("$p")}')


@pytest.mark.parametrize("style", ["fast", "plain"])
@pytest.mark.parametrize(
    ("case", "wanted", "unwanted"),
    [
        (Case(f"({value('doc/b/@n')})", "(10)"), 'text { "(" || ($node/doc/b/@n)[1] || ")" }', "string("),
        (Case(f"<xsl:text>{LONG}</xsl:text>", LONG), LONG, "&#10;"),
        (Case(value(f"contains('{'z' * 130}', doc/b)") * 2, "falsefalse"), "$local:long-string", "NaN"),
        (Case(each("doc/a/@n[b/@c = 'x']", "never") + "end", "end"), '"end"', "never"),
        (Case(call("t") + call("t", p="'given'"), "doc!given", DEFAULT), "local:default-p-of-t(", "?1"),
        (Case(apply("doc/a"), "xz", rule("a[@n = '2']", "x") + rule("doc/a[last()]", "z")), "a-2", "a-3"),
        (Case(either(value("$p"), value("$q")), "1000000", PARAMETERS), "rt:string(if (", "rt:string($p"),
        (Case(variable("v", value("none")) + either("yes", "no", "$v"), "yes"), '"yes"', "rt:fragment"),
        (
            Case(call("t") + call("t", p=1, q=2), "span12", SHORT_DEFAULTS),
            'local:t("span", name(',
            "default-",
        ),
    ],
    ids=["text", "lines", "long string", "dead loop", "default", "names", "branches", "fragment", "short"],
)
def test_wording(case, wanted, unwanted, style):
    case.check("1.0", style=style)
    query = case.query("1.0", style=style)
    assert wanted in query
    assert unwanted not in query


@table(
    by_name=Case(apply("doc/*"), "<b/>", MANY_RULES + rule("a") + rule("b", "<b/>")),
    by_condition=Case(
        apply("doc/*"),
        "x<b/>z",
        "".join(rule(f"*[@k{n}]", n) for n in range(40)) + rule("b", "<b/>"),
    ),
)
def test_the_plain_style_numbers_no_rule(case):
    case.check("1.0", style="plain")
    assert re.search(r"\$case\b", case.query("1.0"))
    assert not re.search(r"\$case\b", case.query("1.0", style="plain"))


def test_in_the_plain_style_each_template_is_a_function():
    case = Case(None, "2y1", rule("a", value("@n")) + rule("b", value(".")))
    query = case.query("1.0", style="plain")
    assert all(f"case element({name}) return local:{name}($node)" in query for name in "ab")


P = 'xmlns:p="urn:p"'
ROWS = "".join(rule(f"e{n}", f"<r{n} {P}/>") for n in range(10))


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("<doc><e1/><e2/></doc>", f"<o {P}><r1/><r2/></o>"),
        ("<other><e1/>x<doc><e2/></doc></other>", f"<r1 {P}/>x<r2 {P}/>"),
    ],
)
def test_the_rule_for_the_root_element_declares_a_namespace_for_all(source, expected):
    case = Case(None, expected, rule("/doc", f"<o {P}>{apply('*')}</o>") + ROWS, source)
    assert case.query("1.0", style="plain").count(P) == 2
    case.check("1.0")


@pytest.mark.parametrize(
    ("other", "expected"),
    [
        (rule("comment()", apply("//e1")), f"<r1 {P}/><o {P}><r1/></o>"),
        (rule("/", apply("*") + apply("//e1")), f"<o {P}><r1/></o><r1 {P}/>"),
        (rule("doc[e1]", apply("*"), 'priority="9"'), f"<r1 {P}/>"),
    ],
)
def test_what_can_stand_beside_that_rule_s_element_keeps_its_declaration(other, expected):
    rules = rule("/doc", f"<o {P}>{apply('*')}</o>") + ROWS + other
    Case(None, expected, rules, "<!--c--><doc><e1/></doc>").check("1.0")


def test_a_source_with_several_root_elements_keeps_the_declarations(tmp_path):
    (first := tmp_path / "first.xsl").write_text(root_template("<doc/><e1/>"))
    rules = rule("/doc", f"<o {P}>{apply('*')}</o>") + ROWS
    (second := tmp_path / "second.xsl").write_text(Case(None, "", rules).stylesheet("1.0"))
    assert execute(xslt2xq.compile_file([first, second]).text).decode() == f"<o {P}/><r1 {P}/>"


def test_a_query_that_reads_no_file_names_no_folder(tmp_path):
    (sheet := tmp_path / "a.xsl").write_text(root_template(value("count(document('')/*)")))
    assert tmp_path.name not in xslt2xq.compile_file(sheet).text


def test_a_query_names_its_folder_once_and_can_be_moved(tmp_path):
    old, new = tmp_path / "old", tmp_path / "new"
    (old / "parts").mkdir(parents=True)
    (old / "data.xml").write_text("<d>one</d>")
    (old / "parts/data.xml").write_text("<d>two</d>")
    (old / "parts/b.xsl").write_text(root_template("", named("t", value("document(string('data.xml'))"))))
    main = root_template(value("document('data.xml')") + call("t"))
    (old / "a.xsl").write_text(main.replace("<xsl:output", '<xsl:import href="parts/b.xsl"/><xsl:output'))
    query = xslt2xq.compile_file(old / "a.xsl").text
    (line,) = (line for line in query.splitlines() if str(old) in line)
    assert "external" in line
    assert execute(query) == b"onetwo"
    old.rename(new)
    name = "{http://www.w3.org/2005/xquery-local-functions}stylesheet-folder"
    assert execute(query, params={name: new.as_uri() + "/"}) == b"onetwo"


def test_an_index_that_only_dead_code_reads_is_dropped():
    key = '<xsl:key name="k" match="a" use="@n"/>'
    assert "index" not in Case("""<xsl:for-each select="key('k', '1')"/>""", "", key).query("1.0")
