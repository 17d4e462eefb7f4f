"""`Case.check` runs every case again without each optimisation that it meets. Here each one meets a case."""

from pathlib import Path

import pytest

from tests.codegen.cases import DOC, IDENTITY, Case, apply, call, each, let, named, rule, value, variable
from xslt2xq.optimise.order import OPTIMISATIONS

N = value("@n")
K = f'<xsl:attribute name="k">{N}</xsl:attribute>'
NO_METHOD = '<xsl:output omit-xml-declaration="yes"/>'
BACKWARDS = '<xsl:sort select="position()" data-type="number" order="descending"/>'
COUNTDOWN = f"""<xsl:param name="n"/>{value("$n")}<xsl:if test="$n > 1">{call("t", n="$n - 1")}</xsl:if>"""
WITHOUT_B = '<doc><a n="2">x</a><a n="1">z</a></doc>'
STRIPPING = '<xsl:strip-space elements="*"/>'
LIST = let("list", f"document('{Path(__file__).parents[2].as_uri()}/examples/shelf.xml')")
CASES = {
    "copy_whole_subtrees": Case(apply("doc"), DOC, IDENTITY),
    "copy_leaves_in_place": Case(None, WITHOUT_B, IDENTITY + rule("b") + rule("@m")),
    "repair_several_attributes": Case(
        None,
        '<d><a n="2"/><a n="3"/></d>',
        IDENTITY + rule("@m", f'<xsl:attribute name="n">{value(".")}</xsl:attribute>'),
        '<d><a n="1" m="2"/><a m="3"/></d>',
    ),
    "let_attributes_stray": Case(
        f"<o>{apply('doc/*')}</o>",
        '<o k="2">y</o>',
        "".join(rule(f"e{n}") for n in range(32)) + rule("a[@n = 2]", K) + rule("a"),
    ),
    "share_attribute_lists": Case(f"<o>{K}{K}</o>" * 4, '<o k=""/>' * 4),
    "spare_helpers": Case(variable("n", value("count(*)")) + value("$n + 1"), "2"),
    "convert_once": Case(value("$p") * 3, "777", '<xsl:param name="p" select="7"/>'),
    "strip_in_the_walk": Case(value("count(d/node())"), "1", STRIPPING, "<d> <a/> </d>"),
    "inherit_bindings": Case(
        f'<o xmlns:p="urn:p">{call("t")}</o>',
        '<o xmlns:p="urn:p"><i/></o>',
        named("t", '<i xmlns:p="urn:p"/>'),
    ),
    "stream_last_calls": Case(call("t"), "<i/>", named("t", "<i/>")),
    "dispatch_in_place": Case(apply("doc/a"), "21", rule("a", N)),
    "handle_leaves_in_place": Case(None, "...", rule("*", apply("node()")) + rule("text()", ".")),
    "skip_unchanged_subtrees": Case(None, WITHOUT_B, IDENTITY + rule("b")),
    "skip_shallow_copies": Case(None, WITHOUT_B, '<xsl:mode on-no-match="shallow-copy"/>' + rule("b")),
    "loop_over_siblings": Case(apply("doc/a[1]"), "21", rule("a", N + apply("following-sibling::a[1]"))),
    "look_up_names": Case(None, "x10z", "".join(rule(f"e{n}", n) for n in range(40)) + rule("b", N)),
    "skip_silent_walk": Case(None, "10", rule("text()") + rule("b", N)),
    "skip_silent_rules": Case(None, "10", rule("*", apply("*")) + rule("b", N)),
    "stop_at_the_first": Case(let("v", "//a") + value("$v"), "x"),
    "reverse_by_position": Case(each("doc/*", BACKWARDS + N), "1;10;2;"),
    "repair_attributes_alone": Case(
        None,
        '<doc><a k="2">x</a><a k="1">z</a></doc>',
        IDENTITY + rule("b") + rule("@n", f'<xsl:attribute name="k">{value(".")}</xsl:attribute>'),
    ),
    "construct_attributes": Case(
        each("doc/b", '<o a="{@n}" b="&#10;{.}}}">t</o>'), '<o a="10" b="&#xA;y}">t</o>;', peer="saxon"
    ),
    "trust_node_names": Case(each("doc/b", '<xsl:element name="{local-name()}"/>'), "<b/>;"),
    "count_namespaces_first": Case(
        None, "<doc><a/><b/><a/></doc>", rule("*", f"<xsl:copy>{apply('*')}</xsl:copy>")
    ),
    "reuse_namespace_nodes": Case(None, WITHOUT_B, IDENTITY + rule("b") + rule("@m")),
    "read_nodes_as_strings": Case(each("doc/a", value("@n = '2'")), "true;false;"),
    "compare_numbers_natively": Case(
        each("d/a", value("@n = 2") + value("b = 2")),
        "truetrue;falsefalse;truefalse;",
        source='<d><a n="2"><b>1</b><b>2.0</b></a><a n="+2"><b>+2</b></a><a n=" 02 "><b>x</b></a></d>',
    ),
    "keep_running_totals": Case(each("doc/a", value("sum(preceding-sibling::a/@n)")), "0;2;"),
    "number_by_value": Case(
        each("doc/a", let("n", "@n") + '<xsl:number level="any" count="a[@n = $n]"/>'), "1;1;"
    ),
    "leave_look_ups_unstripped": Case(value("count($list/*)"), "1", STRIPPING + LIST, peer=None),
    "shelve_documents": Case(value("count($list/*/text())"), "0", STRIPPING + LIST, peer=None),
    "shelve_listed_documents": Case(
        value("count(document($list/*/@none))"), "0", STRIPPING + LIST, peer=None
    ),
    "inline_small_rules": Case(None, "2y1", rule("a", N)),
    "pass_parents": Case(None, "2y1", rule("a", N)),
    "serialize_in_place": Case(None, WITHOUT_B, NO_METHOD + IDENTITY + rule("b")),
    "keep_tail_calls": Case(call("t", n=3), "321", named("t", COUNTDOWN)),
}


@pytest.mark.parametrize("name", [one.name for one in OPTIMISATIONS])
def test_an_optimisation_changes_the_query_and_not_the_result(name):
    case = CASES[name]
    target = "basex" if name == "reuse_namespace_nodes" else "standard"
    version = "3.0" if "xsl:mode" in case.declarations else "1.0"
    assert case.without_each_optimisation(version, target=target)[name] != case.query(version, target=target)
    case.check(version)


def test_every_rule_in_the_folder_is_listed(repository):
    files = (repository / "xslt2xq" / "optimise").glob("*.py")
    rules = {path.stem for path in files if f"def {path.stem}(" in path.read_text("utf-8")}
    assert rules == {one.name for one in OPTIMISATIONS}
