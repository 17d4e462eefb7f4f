import pytest

from tests.codegen.cases import Case, each

NESTED = "<s><s/><s><s/><s/><s/><s><e/></s></s></s>"
FORMATS = [
    ("single", "(a) ", "(d) ", True),
    ("single", "I.1.", "IV.", True),
    ("any", "[001]", "[007]", True),
    ("multiple", "1.", "1.2.4.", True),
    ("multiple", "A-A-A)", "A-B-D)", True),
    ("multiple", "1-1", "1-2-4", True),
    ("multiple", "1-1.1", "1-2.4", False),
    ("multiple", "1.a", "1.b.d", False),
]


def numbered(level, picture, expected, count="s"):
    number = f'<xsl:number level="{level}" count="{count}" format="{picture}"/>'
    return Case(each("//e", number), expected + ";", source=NESTED)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(("level", "picture", "expected", "is_uniform"), FORMATS)
def test_a_uniform_format_is_taken_apart_beforehand(level, picture, expected, is_uniform, version):
    case = numbered(level, picture, expected)
    case.check(version)
    assert ("rt:punctuate-numbers" not in case.query(version)) == is_uniform


@pytest.mark.parametrize(("level", "picture", "expected", "_"), FORMATS)
def test_formats_on_basex(level, picture, expected, _, basex_server):
    numbered(level, picture, expected).check_on_basex(basex_server, "1.0")


@pytest.mark.parametrize("level", ["single", "multiple"])
@pytest.mark.parametrize(("version", "expected"), [("1.0", ""), ("2.0", "()")])
def test_punctuation_with_nothing_to_count(level, version, expected):
    numbered(level, "(i)", expected, count="none").check(version)
