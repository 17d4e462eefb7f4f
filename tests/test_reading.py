import pytest
from lxml import etree

from xslt2xq import reading
from xslt2xq.catalog import look_up
from xslt2xq.diagnostics import XsltError
from xslt2xq.reading import MAX_ELEMENT_DEPTH, parse_xml, read_xml

LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


def parse(data, **options):
    return parse_xml(data, name="test.xml", base_url=None, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-1", "windows-1252"])
def test_encodings_line_ends_and_odd_paths(tmp_path, encoding):
    path = tmp_path / "é %20 #.xml"
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    path.write_bytes(f"{declaration}\r\n<a>é</a>".encode(encoding))
    parsed = read_xml(path)
    assert (parsed.tree.getroot().text, parsed.tree.getroot().sourceline) == ("é", 2)
    assert (parsed.lines()[1], parsed.tree.docinfo.URL, parsed.warnings) == ("<a>é</a>", path.as_uri(), [])


def test_a_string_ignores_its_declared_encoding():
    assert parse('<?xml version="1.0" encoding="UTF-16"?><a>é</a>').tree.getroot().text == "é"


def test_markup_in_an_entity_takes_the_namespaces_where_it_is_used():
    root = parse(
        '<!DOCTYPE a [<!ENTITY e "<x:b/><c/>">]>\n<a xmlns="urn:d" xmlns:x="urn:x">&e;</a>'
    ).tree.getroot()
    assert [(child.tag, child.sourceline) for child in root] == [("{urn:x}b", 2), ("{urn:d}c", 2)]


def test_what_only_a_validator_refuses_is_read():
    assert len(parse('<a xmlns:x="not a URI"><b xml:id="1"/><b xml:id="1"/></a>').tree.getroot()) == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<a>&nbsp;</a>", "&#160;"),
        (b'\n<?xml version="1.0"?><a/>', "blank line"),
        (b"<a>caf\xe9</a>", "0xE9 is not valid in UTF-8"),
        (b'<?xml version="1.0" encoding="UTF-16"?><a/>', "is not saved in it"),
        (b"", "empty"),
        (b"{}", "not XML"),
        (b"<x:a/>", "prefix x"),
        (f'<!DOCTYPE a [<!ENTITY e0 "ha">{LAUGHS}]><a>&e9;</a>', "entities expand past the limit"),
        ("<a>" * (MAX_ELEMENT_DEPTH + 1) + "</a>" * (MAX_ELEMENT_DEPTH + 1), "nested deeper"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_names_its_cause(data, message):
    with pytest.raises(XsltError, match=message):
        parse(data)


def test_nesting_up_to_the_limit_is_read():
    assert (
        len(list(parse("<a>" * MAX_ELEMENT_DEPTH + "</a>" * MAX_ELEMENT_DEPTH).tree.iter()))
        == MAX_ELEMENT_DEPTH
    )


def test_a_file_past_the_limit_is_refused(tmp_path):
    with open(tmp_path / "large.xml", "wb") as file:
        file.truncate(reading.MAX_FILE_BYTES + 1)
    with pytest.raises(XsltError, match="larger than the limit"):
        read_xml(tmp_path / "large.xml")


def test_utf8_under_another_declaration_is_a_warning():
    parsed = parse('<?xml version="1.0" encoding="ISO-8859-1"?><a>é</a>'.encode())
    assert "look like UTF-8" in parsed.warnings[0].message


def test_a_missing_file_suggests_its_neighbour(tmp_path):
    (tmp_path / "report.xsl").touch()
    with pytest.raises(XsltError, match=r"did you mean report\.xsl"):
        read_xml(tmp_path / "reprot.xsl")


@pytest.fixture
def inside(tmp_path, monkeypatch):
    """A folder to confine to, beside a secret and a catalog with one DTD."""
    for folder in ("inside", "dtds"):
        (tmp_path / folder).mkdir()
    (tmp_path / "secret.ent").write_text("secret")
    (tmp_path / "dtds/a.dtd").write_text('<!ENTITY % more SYSTEM "more.ent">%more;')
    (tmp_path / "dtds/more.ent").write_text('<!ENTITY e "listed">')
    (tmp_path / "catalog.xml").write_text(
        """<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
        <public publicId="-//A//EN" uri="dtds/a.dtd"/>
        <rewriteSystem systemIdStartString="http://dtd.invalid/" rewritePrefix="dtds/"/></catalog>"""
    )
    monkeypatch.setenv("XML_CATALOG_FILES", str(tmp_path / "catalog.xml"))
    return tmp_path / "inside"


@pytest.mark.parametrize(
    "identifier", ['SYSTEM "http://dtd.invalid/a.dtd"', 'PUBLIC "-//A//EN" "../secret.ent"']
)
def test_a_catalog_supplies_a_dtd_even_when_confined(inside, identifier):
    (inside / "a.xml").write_text(f"<!DOCTYPE a {identifier}><a>&e;</a>")
    assert etree.tostring(read_xml(inside / "a.xml", confine=inside).tree.getroot()) == b"<a>listed</a>"


def test_a_rewrite_cannot_climb_out_of_its_folder(inside):
    assert look_up("http://dtd.invalid/%2e%2e/secret.ent") is None


@pytest.mark.parametrize("reference", ["../secret.ent", "link.ent"])
def test_confinement_covers_entities_and_links(inside, reference):
    (inside / "link.ent").symlink_to(inside.parent / "secret.ent")
    (inside / "a.xml").write_text(f'<!DOCTYPE a [<!ENTITY e SYSTEM "{reference}">]><a>&e;</a>')
    with pytest.raises(XsltError, match="lies outside"):
        read_xml(inside / "a.xml", confine=inside)
