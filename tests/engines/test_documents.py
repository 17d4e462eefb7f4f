"""What a query reads with doc() is read as a source is."""

import contextlib
import http.server
import threading

import pytest

from xslt2xq.batch.worker import Worker
from xslt2xq.engines.basex.server import local_server
from xslt2xq.engines.interface import Query, Source
from xslt2xq.engines.job import Transformation

DTD = '<!ENTITY e "entity"><!ATTLIST a b CDATA "default">'
INCLUDE = '<a xmlns:xi="http://www.w3.org/2001/XInclude"><xi:include href="{}" parse="text"/></a>'


def text(outcome):
    assert outcome.error is None
    return outcome.documents[""].text


def file(folder, name, content):
    (folder / name).write_text(content, encoding="utf-8")
    return (folder / name).as_uri()


@pytest.fixture
def including(tmp_path):
    return INCLUDE.format(file(tmp_path, "secret.txt", "secret"))


@pytest.fixture
def website():
    """The address of a server on the loopback interface, which no test may reach."""
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append(self.path)
            self.send_error(404)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as site:
        threading.Thread(target=site.serve_forever, args=(0.01,)).start()
        yield f"http://127.0.0.1:{site.server_port}"
        site.shutdown()
    assert requests == []


def test_xinclude_is_not_expanded(evaluate, tmp_path, including):
    other = file(tmp_path, "other.xml", including)
    assert text(evaluate(f"(., doc('{other}'))!a/node()/name()", including)) == "xi:include|xi:include"


def test_a_local_dtd_gives_entities_and_defaults(evaluate, tmp_path):
    file(tmp_path, "a.dtd", DTD)
    other = file(tmp_path, "other.xml", '<!DOCTYPE a SYSTEM "a.dtd"><a>&e;</a>')
    assert text(evaluate(f"doc('{other}')/a ! (., @b)")) == "entity|default"


def test_a_name_may_have_accents_and_spaces(evaluate, tmp_path):
    other = file(tmp_path, "é x.xml", "<a> <b/></a>")
    assert text(evaluate(f"doc('{other}')/a/node()/name()")) == "|b"


@pytest.mark.parametrize("function", ["doc", "unparsed-text"])
def test_the_network_is_never_used(evaluate, website, function):
    assert evaluate(f"{function}('{website}/a.xml')").error.code in ("FODC0002", "FODC0005", "FOUT1170")


def test_a_malformed_document_is_named(evaluate, tmp_path):
    error = evaluate(f"doc('{file(tmp_path, 'broken.xml', '<a>')}')").error
    assert error.code == "FODC0002" and "broken.xml" in error.message


@pytest.mark.parametrize("server", [None], ids=["saxon"])
def test_saxon_warns_of_a_remote_dtd_that_it_goes_without(evaluate, tmp_path, website):
    other = file(tmp_path, "other.xml", f'<!DOCTYPE a SYSTEM "{website}/a.dtd"><a>plain</a>')
    outcome = evaluate(f"doc('{other}')")
    assert (text(outcome), outcome.messages) == ("plain", [])
    assert f"{website.removeprefix('http://')}/a.dtd was not read" in outcome.warnings[0].message


def started_afresh(on_basex, expression, source=b"<a/>", confine=None):
    query = Query(f'map {{ "": [string-join(({expression}) ! string(), "|"), "UTF-8"] }}', confine=confine)
    worker = Worker()
    try:
        with local_server(confined=confine is not None) if on_basex else contextlib.nullcontext() as server:
            return worker.run(Transformation(query, server), [Source("source", data=source)])[0]
    finally:
        worker.stop()


def test_a_remote_dtd_is_found_in_a_catalog_or_skipped(server, tmp_path, website, monkeypatch):
    catalog = '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{}</catalog>'.format
    file(tmp_path, "é.dtd", DTD)
    listed = f'<system systemId="{website}/a.dtd" uri="é.dtd"/><public publicId="-//P" uri="é.dtd"/>'
    file(tmp_path, "listed.xml", catalog(listed))
    delegates = (
        f'<delegateSystem systemIdStartString="{website}" catalog="listed.xml"/>'
        '<delegatePublic publicIdStartString="-//" catalog="listed.xml"/>'
    )
    monkeypatch.setenv("XML_CATALOG_FILES", file(tmp_path, "catalog.xml", catalog(delegates)))
    uris = (
        file(tmp_path, "system.xml", f'<!DOCTYPE a SYSTEM "{website}/a.dtd"><a>&e;</a>'),
        file(tmp_path, "public.xml", f'<!DOCTYPE a PUBLIC "-//P" "{website}/p.dtd"><a>&e;</a>'),
        file(tmp_path, "unlisted.xml", f'<!DOCTYPE a SYSTEM "{website}/u.dtd"><a>plain</a>'),
    )
    assert text(started_afresh(server, f"{uris} ! doc(.)")) == "entity|entity|plain"


def test_a_confined_basex_follows_no_reference(basex_installed, tmp_path, including):
    inside = tmp_path / "inside"
    inside.mkdir()
    uris = (
        file(inside, "entity.xml", f'<!DOCTYPE a [<!ENTITY e SYSTEM "{tmp_path}/secret.txt">]><a>&e;</a>'),
        file(inside, "dtd.xml", f'<!DOCTYPE a SYSTEM "{file(tmp_path, "a.dtd", DTD)}"><a>plain&e;</a>'),
        file(inside, "including.xml", including),
    )
    readings = [".", *(f"doc('{uri}')" for uri in uris), f"parse-xml('{including}')"]
    expression = ", ".join(f"try {{ string({reading}) }} catch * {{ '' }}" for reading in readings)
    assert text(started_afresh(True, expression, including.encode(), confine=inside)) == "||plain||"
