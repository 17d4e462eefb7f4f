"""Below the limits a stylesheet runs. Past one, it is refused with a message that states it."""

import pytest

import xslt2xq
from tests.robustness import large
from tests.running import XSL, execute, root_template, run, sheet
from xslt2xq.reading import MAX_ELEMENT_DEPTH
from xslt2xq.xpath.parser import MAX_NESTING, MAX_TOKENS
from xslt2xq.xslt.modules import MAX_INCLUDE_DEPTH, MAX_MODULES


@pytest.mark.parametrize("name", large.NAMES)
def test_a_large_stylesheet_runs(name):
    stylesheet, expected = large.case(name)
    assert run(stylesheet, large.SOURCE) == expected


def selecting(expression):
    return root_template(f'<xsl:value-of select="{expression}"/>')


def test_brackets_nest_up_to_the_limit():
    assert run(selecting("(" * MAX_NESTING + "7" + ")" * MAX_NESTING)) == "7"


@pytest.mark.parametrize(
    ("stylesheet", "limit"),
    [
        (selecting("(" * (MAX_NESTING + 1) + "7" + ")" * (MAX_NESTING + 1)), MAX_NESTING),
        (selecting("a[" * 100_000), MAX_NESTING),
        (selecting("1 or " * MAX_TOKENS + "1"), MAX_TOKENS),
        (root_template("<e>" * MAX_ELEMENT_DEPTH + "</e>" * MAX_ELEMENT_DEPTH), MAX_ELEMENT_DEPTH),
        (root_template("<e>" * 100_000 + "</e>" * 100_000), MAX_ELEMENT_DEPTH),
    ],
    ids=["parentheses", "predicates", "tokens", "elements", "elements past libxml2's limit"],
)
def test_past_a_limit_the_message_states_it(stylesheet, limit):
    with pytest.raises(xslt2xq.XsltError, match=rf"limit of .*\b{limit}\b"):
        xslt2xq.compile_string(stylesheet)


def test_entities_cannot_expand_without_bound():
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    with pytest.raises(xslt2xq.XsltError, match="entities expand past the limit"):
        xslt2xq.compile_string(f'<!DOCTYPE a [<!ENTITY e0 "text">{entities}]>' + root_template("&e10;"))


def modules(folder, count, references=1):
    """Each imports the next, and the last has the rule."""
    for n in range(1, count):
        imports = f'<xsl:import href="{n + 1}.xsl"/>' * references
        (folder / f"{n}.xsl").write_text(
            f'<stylesheet xmlns="{XSL}" xmlns:xsl="{XSL}" version="1.0">{imports}</stylesheet>'
        )
    (folder / f"{count}.xsl").write_text(sheet('<xsl:template match="/">last</xsl:template>'))
    return folder / "1.xsl"


def test_modules_nest_up_to_the_limit(tmp_path):
    assert execute(xslt2xq.compile_file(modules(tmp_path, MAX_INCLUDE_DEPTH)).text) == b"last"


def test_modules_nested_past_the_limit_are_refused(tmp_path):
    with pytest.raises(xslt2xq.XsltError, match=rf"limit of .*\b{MAX_INCLUDE_DEPTH} deep"):
        xslt2xq.compile_file(modules(tmp_path, MAX_INCLUDE_DEPTH + 1))


def test_imports_that_double_at_each_level_are_refused(tmp_path):
    with pytest.raises(xslt2xq.XsltError, match=f"limit of {MAX_MODULES} modules"):
        xslt2xq.compile_file(modules(tmp_path, 40, references=2))
