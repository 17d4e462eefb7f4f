"""How a source reaches an engine."""

import pytest

from xslt2xq.engines.interface import Query, Source
from xslt2xq.engines.job import Transformation

REMOTE = "http://dtd.invalid/a.dtd"
on_saxon = pytest.mark.parametrize("server", [None], ids=["saxon"])


def text(outcome):
    assert outcome.error is None
    return outcome.documents[""].text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "iso-8859-1", "windows-1252"])
def test_encodings_and_odd_paths(evaluate, tmp_path, encoding):
    path = tmp_path / "é 100% #1.xml"
    declaration = f'<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>'
    path.write_bytes(f"{declaration}\r\n<a>é\r\n</a>".encode(encoding))
    assert text(evaluate("a", path)) == "é\n"


def test_the_base_uri_is_the_files(evaluate, tmp_path):
    assert text(evaluate("base-uri(a)")).endswith(f"{tmp_path}/source.xml")


def test_a_remote_dtd_is_a_warning(evaluate, tmp_path):
    outcome = evaluate("a, base-uri(a)", f'<!DOCTYPE a SYSTEM "{REMOTE}"><a>x</a>')
    assert text(outcome).startswith("x|file:")
    assert REMOTE in outcome.warnings[0].message


def test_a_local_dtd_gives_entities_and_defaults(evaluate, tmp_path):
    (tmp_path / "a.dtd").write_text('<!ENTITY e "entity"><!ATTLIST a b CDATA "default">')
    assert text(evaluate("a, a/@b", '<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>')) == "entity|default"


@on_saxon
def test_ids_survive_an_unread_dtd(evaluate):
    source = f'<!DOCTYPE a SYSTEM "{REMOTE}" [<!ATTLIST b key ID #IMPLIED>]><a><b key="k">found</b></a>'
    assert text(evaluate("id('k')", source)) == "found"


def test_a_malformed_source_is_located(evaluate):
    outcome = evaluate("1", "<a>\n&nbsp;</a>")
    assert (outcome.error.line, outcome.error.message) == (2, "the entity &nbsp; is not declared")
    assert outcome.messages == []


@pytest.fixture
def confined(worker, tmp_path):
    folder = tmp_path / "inside"
    folder.mkdir()
    (tmp_path / "secret.txt").write_text("secret")

    def run(expression, source):
        (folder / "source.xml").write_text(source)
        query = Query(f'map {{ "": [string({expression}), "UTF-8"] }}', confine=folder)
        return worker.run(Transformation(query), [Source("source.xml", folder / "source.xml")])[0]

    return run


def test_a_confined_source_cannot_name_an_entity_outside(confined):
    outcome = confined(".", '<!DOCTYPE a [<!ENTITY e SYSTEM "../secret.txt">]><a>&e;</a>')
    assert "lies outside" in outcome.error.message


def test_a_confined_source_keeps_the_ids_of_a_dtd_inside(confined, tmp_path):
    (tmp_path / "inside/a.dtd").write_text("<!ELEMENT a ANY><!ATTLIST a key ID #IMPLIED>")
    assert text(confined("id('k')", '<!DOCTYPE a SYSTEM "a.dtd"><a key="k">found</a>')) == "found"


def test_a_confined_query_sees_neither_entities_nor_the_environment(confined, tmp_path):
    markup = f"<!DOCTYPE a [<!ENTITY e SYSTEM '{(tmp_path / 'secret.txt').as_uri()}'>]><a>&amp;e;</a>"
    assert text(confined(f'parse-xml("{markup}") || environment-variable("PATH")', "<a/>")) == ""


@on_saxon
def test_the_result_for_a_large_source_comes_whole(evaluate):
    content = "é😀 and some more, " * 450_000
    outcome = evaluate("a", f"<a>{content}</a>")
    assert outcome.documents[""].encoded() == content.encode() and text(outcome) == content
