"""use-when, static parameters and shadow attributes are settled while the stylesheet loads."""

import pytest

import xslt2xq
from tests.codegen.cases import Case, rule, table
from tests.running import root_template, run, sheet

LEVEL = '<xsl:param name="level" static="yes" select="1"/>'


@table(
    excluded_code_is_not_checked=Case('<xsl:nonsense use-when="false()" select="]"/>.', "."),
    literal_element=Case('<o xsl:use-when="0"/><p xsl:use-when="1"/>', "<p/>"),
    declaration=Case(None, "xyz", LEVEL + rule("b", "!", 'use-when="$level = 2"')),
    functions_available=Case(
        """<o xsl:use-when="function-available('concat') and not(function-available('nothing'))"/>""", "<o/>"
    ),
    version=Case("""<o xsl:use-when="system-property('xsl:version') = '3.0'"/>""", "<o/>"),
    static_variable_at_run_time=Case(
        "{$twice}", "2", LEVEL + '<xsl:variable name="twice" static="yes" select="$level * 2"/>'
    ),
    shadow_attribute=Case(None, "y", LEVEL + rule("/", '<xsl:value-of _select="doc/*[{$level + 1}]"/>')),
    shadow_wins=Case('<xsl:value-of select="1" _select="{2}"/>', "2"),
)
def test_static_expressions(case):
    case.check("3.0")


@pytest.mark.parametrize(
    ("given", "expected"),
    [({}, "1"), ({"level": 2}, "<o/>2"), ({"level": "it's"}, "it's"), ({"level": True}, "true")],
)
def test_a_static_parameter_is_given_when_compiling(given, expected):
    case = Case(None, "", LEVEL + rule("/", """<o xsl:use-when="string($level) = '2'"/>{$level}"""))
    assert run(case.stylesheet("3.0"), static_params=given) == expected


@pytest.mark.parametrize(
    ("declarations", "code"),
    [
        (rule("a", "", 'use-when="$level"') + LEVEL, "XPST0008"),
        ('<xsl:variable name="v" select="1"/>' + rule("a", "", 'use-when="$v"'), "XPST0008"),
        (rule("a", "", 'use-when="b"'), "XPDY0002"),
        (rule("a", "", 'use-when="current()"'), "XPST0017"),
        (rule("a", "", 'use-when="1 idiv 0"'), "FOAR0001"),
        ('<xsl:param name="p" static="yes" required="yes"/>', "XTDE0050"),
    ],
)
def test_a_static_expression_has_only_the_static_context(declarations, code):
    with pytest.raises(xslt2xq.XsltError) as caught:
        Case(None, "", declarations).query("3.0")
    assert caught.value.code == code


def test_a_later_import_may_not_change_a_static_variable(tmp_path):
    for name in "12":
        (tmp_path / f"{name}.xsl").write_text(sheet(LEVEL.replace('"1"', f'"{name}"'), "3.0"))
    with pytest.raises(xslt2xq.XsltError, match="XTSE3450"):
        run(sheet('<xsl:import href="1.xsl"/><xsl:import href="2.xsl"/>', "3.0"), base_uri=tmp_path)


def test_use_when_on_the_root_excludes_only_its_children():
    assert run(root_template("!", "", "3.0", 'use-when="false()"'), "<d>t</d>").endswith("t")
    with pytest.raises(xslt2xq.XsltError, match="XTSE0090"):
        run(sheet("", "3.0", 'use-when="false()" colour="red"'))


def test_a_declaration_of_a_later_version_is_ignored_with_its_use_when():
    assert run(root_template(".", '<xsl:later use-when="p:f()"/>', "4.0")) == "."
