from pathlib import Path

import pytest

from tests.runtime.conftest import Evaluate

LOGO = '<!ENTITY logo SYSTEM "logo.png" NDATA png>'


def look_up(evaluate: Evaluate, folder: Path, text: str, encoding: str = "utf-8") -> str:
    """The URI, relative to the folder, and the public identifier of the entity `logo`."""
    source = folder / "source.xml"
    source.write_text(text, encoding=encoding)
    arguments = f"('logo', xs:anyURI('{source.as_uri()}'))"
    found = evaluate(f"rt:unparsed-entity-uri{arguments}, rt:unparsed-entity-public-id{arguments}")
    return found.replace("file:///", "file:/").replace(f"file:{folder.as_posix()}", ".")


@pytest.mark.parametrize(
    ("subset", "expected"),
    [
        (LOGO, "./logo.png|"),
        ("<!ENTITY logo PUBLIC ' -//A\n B//EN' 'a b.png'\nNDATA png >", "./a%20b.png|-//A B//EN"),
        (LOGO + '<!ENTITY logo SYSTEM "late.png" NDATA png>', "./logo.png|"),
        ('<!ATTLIST r a CDATA "]>%x;">' + LOGO, "./logo.png|"),
        (f"<!ENTITY % logo '{LOGO}'> %logo;", "./logo.png|"),
        (f"<!-- {LOGO} --><?note {LOGO}?><!ENTITY % unused '{LOGO}'>", "|"),
        ('<!ENTITY logo SYSTEM "NDATA">' + LOGO, "|"),
    ],
)
def test_reads_the_internal_subset(evaluate: Evaluate, tmp_path: Path, subset: str, expected: str) -> None:
    assert look_up(evaluate, tmp_path, f"<!DOCTYPE r [{subset}]><r/>") == expected


def test_content_declares_nothing(evaluate: Evaluate, tmp_path: Path) -> None:
    assert look_up(evaluate, tmp_path, f"<r><![CDATA[<!DOCTYPE r [{LOGO}]>]]></r>") == "|"


@pytest.mark.parametrize("doctype", ['SYSTEM "dtd/r.dtd"', '[<!ENTITY % more SYSTEM "dtd/r.dtd">%more;]'])
def test_a_uri_is_relative_to_the_file_that_declares_it(
    evaluate: Evaluate, tmp_path: Path, doctype: str
) -> None:
    (tmp_path / "dtd").mkdir()
    (tmp_path / "dtd/r.dtd").write_text("<!ENTITY % any 'ANY'><!ELEMENT r %any;>" + LOGO)
    assert look_up(evaluate, tmp_path, f"<!DOCTYPE r {doctype}><r/>") == "./dtd/logo.png|"


def test_the_internal_subset_comes_first(evaluate: Evaluate, tmp_path: Path) -> None:
    assert look_up(evaluate, tmp_path, f'<!DOCTYPE r SYSTEM "missing.dtd" [{LOGO}]><r/>') == "./logo.png|"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "iso-8859-1", "iso-8859-2"])
def test_honours_the_encoding(evaluate: Evaluate, tmp_path: Path, encoding: str) -> None:
    text = f'<?xml version="1.0" encoding="{encoding}"?><!DOCTYPE r [{LOGO.replace("logo.", "é.")}]><r/>'
    assert look_up(evaluate, tmp_path, text, encoding) == "./%C3%A9.png|"


@pytest.mark.parametrize(
    ("doctype", "reason"),
    [
        ('SYSTEM "urn:example:dtd"', "not a local file"),
        ('SYSTEM "missing.dtd"', "cannot be read"),
        ('SYSTEM "conditional.dtd"', "conditional section"),
        ('SYSTEM "computed.dtd"', "built from parameter entities"),
        (f"[%unknown; {LOGO}]", "%unknown;"),
    ],
)
def test_doubt_is_an_error(evaluate: Evaluate, tmp_path: Path, doctype: str, reason: str) -> None:
    (tmp_path / "conditional.dtd").write_text(f"<![IGNORE[{LOGO}]]>")
    (tmp_path / "computed.dtd").write_text("<!ENTITY % n 'logo'><!ENTITY %n; SYSTEM 'a' NDATA png>")
    found = look_up(evaluate, tmp_path, f"<!DOCTYPE r {doctype}><r/>")
    assert found.startswith("FODC0002") and reason in found


def test_a_document_without_a_uri_is_an_error(evaluate: Evaluate) -> None:
    assert "has no URI" in evaluate("rt:unparsed-entity-uri('logo', ())")
