"""Reading DTDs."""

from __future__ import annotations

import pytest

from xslt2xq.check.vocabulary.languages import read_schema
from xslt2xq.diagnostics import XsltError


@pytest.fixture
def read(tmp_path):
    def parse(text: str):
        (tmp_path / "main.dtd").write_text(text)
        return read_schema(str(tmp_path / "main.dtd"))

    return parse


def test_models_keep_their_prefixes(read):
    found = read("<!ELEMENT a (p:b, b?)><!ELEMENT p:b EMPTY><!ELEMENT b (#PCDATA)>")
    assert found.elements["a"].children.symbols == ("p:b", "b")
    assert found.elements["p:b"].empty and found.elements["b"].mixed


def test_only_declarations_in_force_count(read, tmp_path):
    (tmp_path / "part.mod").write_text("<!ELEMENT b EMPTY>")
    found = read(
        """<!ELEMENT a (b)><!-- it's not <!ELEMENT a (c)> --><!ENTITY e "<!ELEMENT a (d)>">
        <![IGNORE[<!ELEMENT e ANY>]]><!ENTITY % part SYSTEM "part.mod">%part;"""
    )
    assert {name: one.model for name, one in found.elements.items()} == {"a": "(b)", "b": "EMPTY"}


def test_an_unfinished_declaration_shows_no_text_but_the_users(read):
    with pytest.raises(XsltError, match="not well-formed") as caught:
        read("<!ELEMENT a (")
    assert "DOCTYPE" not in str(caught.value)


def test_a_missing_module_is_an_error(read):
    with pytest.raises(XsltError, match="was not read"):
        read('<!ELEMENT a ANY><!ENTITY % part SYSTEM "absent.mod">%part;')


@pytest.mark.parametrize(
    ("text", "root"),
    [
        ("<!ELEMENT b EMPTY><!ELEMENT a (b)>", "a"),
        ("<!ELEMENT a (a*)>", None),
        ("<!ELEMENT a (a*)><!ELEMENT spare EMPTY>", None),
        ("<!ELEMENT a EMPTY><!ELEMENT b EMPTY>", None),
    ],
)
def test_the_root_is_settled_only_if_one_element_holds_all_others(read, text, root):
    assert read(text).root(None) == root
