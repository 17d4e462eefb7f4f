"""Imports, includes, catalogs and entities."""

import pytest

import xslt2xq
from tests.codegen.cases import DOC, apply, call, let, named, rule, value
from tests.running import XSL, execute, run

IMPORTS = "<xsl:apply-imports/>"


def module(declarations):
    output = '<xsl:output method="text"/>'
    return f'<xsl:stylesheet version="1.0" xmlns:xsl="{XSL}">{declarations}{output}</xsl:stylesheet>'


def imported(*names):
    return "".join(f'<xsl:import href="{name}.xsl"/>' for name in names)


def included(name):
    return f'<xsl:include href="{name}.xsl"/>'


@pytest.fixture
def transform(tmp_path):
    def run_modules(**modules):
        for name, declarations in modules.items():
            (tmp_path / f"{name}.xsl").write_text(module(declarations))
        return execute(xslt2xq.compile_file(tmp_path / "main.xsl").text, DOC).decode()

    return run_modules


def test_precedence_comes_before_priority(transform):
    assert (
        transform(main=imported("low") + rule("b", "main"), low=rule("b", "low", 'priority="9"')) == "xmainz"
    )


def test_the_later_import_wins(transform):
    assert transform(main=imported("one", "two"), one=rule("doc/b", "1"), two=rule("b", "2")) == "x2z"


def test_an_included_rule_competes_by_priority(transform):
    assert transform(main=included("part") + rule("b", "main"), part=rule("doc/b", "part")) == "xpartz"


def test_apply_imports_sees_only_what_its_own_module_imports(transform):
    result = transform(
        main=imported("one", "two") + rule("b", f"m({IMPORTS})"),
        one=rule("b", "1"),
        two=imported("three") + rule("b", f"2({IMPORTS})"),
        three=rule("b", f"3({IMPORTS})"),
    )
    assert result == "xm(2(3(y)))z"


def test_apply_imports_keeps_the_mode(transform):
    main = imported("low") + rule("/", apply("//b", "", 'mode="m"')) + rule("b", IMPORTS, 'mode="m"')
    assert transform(main=main, low=rule("b", "m", 'mode="m"') + rule("b", "plain")) == "m"


def test_an_imported_module_sees_what_overrides_its_declarations(transform):
    low = rule("/", value("$v") + call("t")) + let("v", "1") + named("t", "low")
    assert transform(main=imported("low") + let("v", "2") + named("t", "main"), low=low) == "2main"


def test_white_space_is_stripped_by_precedence(tmp_path):
    (tmp_path / "low.xsl").write_text(module('<xsl:preserve-space elements="doc"/>'))
    main = module(imported("low") + '<xsl:strip-space elements="*"/>' + rule("/", value("count(//text())")))
    assert run(main, "<doc> </doc>", base_uri=str(tmp_path)) == "0"


@pytest.mark.parametrize(
    ("part", "code", "line"),
    [
        ("\n" + included("main"), "XTSE0180", 2),
        ("\n" + included("none"), "XTSE0165", 2),
        ("\n\n" + rule("a", value("1 +")), "XPST0003", 3),
    ],
)
def test_an_error_names_the_module_that_holds_it(transform, part, code, line):
    with pytest.raises(xslt2xq.XsltError) as caught:
        transform(main=included("part"), part=part)
    assert caught.value.code == code
    assert (caught.value.file.endswith("part.xsl"), caught.value.line) == (True, line)


@pytest.mark.parametrize(
    "entry",
    [
        '<uri name="urn:styles:low.xsl" uri="low.xsl"/>',
        '<rewriteURI uriStartString="urn:styles:" rewritePrefix="./"/>',
    ],
)
def test_a_catalog_finds_a_module(transform, tmp_path, monkeypatch, entry):
    catalog = tmp_path / "catalog.xml"
    catalog.write_text(f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entry}</catalog>')
    monkeypatch.setenv("XML_CATALOG_FILES", str(catalog))
    assert transform(main=imported("urn:styles:low"), low=rule("/", "found")) == "found"


def test_entities_are_expanded(tmp_path):
    (tmp_path / "names.ent").write_text('<!ENTITY second "doc/*[2]">')
    doctype = '<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent">%names;]>'
    assert run(doctype + module(rule("/", value("&second;"))), DOC, base_uri=str(tmp_path)) == "y"


def test_a_literal_element_can_be_the_whole_stylesheet():
    assert run(f'<o xsl:version="1.0" xmlns:xsl="{XSL}">{value("doc/b")}</o>', DOC).endswith("?><o>y</o>")
