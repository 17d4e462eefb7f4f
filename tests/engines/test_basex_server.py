import dataclasses
import socket
import threading

import pytest

from xslt2xq.engines.basex.client import Server, Session
from xslt2xq.engines.basex.engine import stored_sources
from xslt2xq.engines.basex.server import local_server
from xslt2xq.engines.interface import EngineError, Parameter, Query
from xslt2xq.engines.job import Transformation

NAME = Query(
    "declare variable $n external; declare variable $Q{urn:x}s external;"
    'map { "": [if (c) then xs:integer(name(*)) else name(*) || . || $Q{urn:x}s || $n + 1, "UTF-8"] }',
    (Parameter("n", "1 + 1", is_expression=True), Parameter("{urn:x}s", '&\n"<')),
)


@pytest.fixture(scope="module")
def shelf(basex_server):
    with Session(basex_server) as session:
        session.query(
            """db:create("shelf", (<a>{" "}</a>, <b/>, <c/>), ("a.xml", "sub/b;'c.xml", "sub/c.xml"))"""
        )
    return "shelf"


def test_stored_documents_are_listed_by_path(basex_server, shelf):
    assert [s.stored for s in stored_sources(basex_server, shelf, ["sub", "sub/c.xml"])] == [
        "sub/b;'c.xml",
        "sub/c.xml",
    ]


def test_a_user_who_may_only_read_can_transform(basex_server, shelf, worker):
    with Session(basex_server) as session:
        session.query('user:create("reader", "pässword", "read")')
    reader = dataclasses.replace(basex_server, user="reader", password="pässword")
    outcomes = worker.run(Transformation(NAME, reader, shelf), stored_sources(reader, shelf, ["/"]))
    assert [outcome.documents[""].text for outcome in outcomes[:2]] == ['a &\n"<3', 'b&\n"<3']
    assert (outcomes[2].error.code, outcomes[2].query_line) == ("FORG0001", 1)


def test_a_database_name_is_never_a_command(basex_server, shelf):
    with pytest.raises(EngineError, match="database"):
        stored_sources(basex_server, "x; DROP DB shelf", ["/"])
    assert len(stored_sources(basex_server, shelf, ["/"])) == 3


def test_a_private_server_has_no_default_password_and_ends_with_its_block(basex_installed):
    with local_server() as server, pytest.raises(EngineError, match="denied access"):
        Session(dataclasses.replace(server, user="admin", password="admin"))
    with pytest.raises(EngineError, match="cannot connect"):
        Session(server)


def test_something_else_on_the_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=lambda: listener.accept()[0].close()).start()
        with pytest.raises(EngineError, match="is not a BaseX server"):
            Session(Server("127.0.0.1", listener.getsockname()[1], "admin", ""))
