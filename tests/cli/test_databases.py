import json
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.conftest import files_in, sheet, write, xslt2xq
from xslt2xq.engines.basex.client import Session
from xslt2xq.engines.basex.versions import parse_as_xslt_does

COPY = '<xsl:copy-of select="."/>'
PRICES = """
<xsl:output method="text"/>
<xsl:param name="label"/>
<xsl:key name="price" match="price" use="@of"/>
<xsl:variable name="order" select="/order/@n"/>
<xsl:variable name="items" select="count(//item)"/>
<xsl:template match="item">
  <xsl:value-of select="concat($label, $order, ':', key('price', .), '/', $items, ' ')"/>
</xsl:template>
"""


def store(server, database, folder):
    with Session(server) as session:
        parse_as_xslt_does(session)
        session.command(f"CREATE DB {database} {os.path.abspath(folder)}")


@pytest.fixture
def stored(basex_server):
    write("docs/a.xml", "<a> <b/> </a>")
    write("docs/sub/c.xml", "<c/>")
    store(basex_server, "stored", "docs")
    return ("--database", "stored")


def test_run_on_a_whole_database(login, stored):
    xslt2xq("run", sheet(COPY), *login, *stored, "-o", "out")
    assert files_in("out") == files_in("docs")


def test_verify_on_stored_paths(login, stored):
    assert xslt2xq("verify", sheet(COPY), "sub", *login, *stored).stdout == "stored/sub/c.xml: agree\n"


def test_document_reaches_a_stored_neighbour(login, stored):
    stylesheet = sheet("""<xsl:copy-of select="document('sub/c.xml', /)"/>""")
    assert xslt2xq("run", stylesheet, "a.xml", *login, *stored).stdout.strip() == "<c/>"


@pytest.fixture(scope="module")
def guest(basex_server):
    with Session(basex_server) as session:
        session.query('user:create("guest", "secret", "read")')
    return ("--user", "guest")


def test_a_user_who_may_only_read(login, stored, guest):
    done = xslt2xq("run", sheet(COPY), "a.xml", *login, *stored, *guest, BASEX_PASSWORD="secret")
    assert done.stdout.strip() == "<a> <b/> </a>"


def test_xinclude_is_not_expanded_for_such_a_user(login, guest, folder):
    href = (folder / write("secret.txt", "secret")).as_uri()
    write("doc.xml", f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{href}" parse="text"/>')
    stylesheet = sheet('<xsl:value-of select="name(*)"/>')
    assert (
        xslt2xq("run", stylesheet, "doc.xml", *login, *guest, BASEX_PASSWORD="secret").stdout.strip()
        == "xi:include"
    )


def test_such_a_user_is_told_of_runaway_recursion(login, stored, guest):
    stylesheet = sheet('<a><xsl:apply-templates select="."/></a>')
    done = xslt2xq("run", stylesheet, "a.xml", *login, *stored, *guest, status=1, BASEX_PASSWORD="secret")
    assert "recursion is too deep" in done.stderr and 'in template match="/"' in done.stderr


def test_each_way_to_miss_the_documents_gets_one_line(login, stored):
    def error(*words, **environment):
        (line,) = xslt2xq(
            "run", sheet(COPY), *login, *stored, *words, status=1, **environment
        ).stderr.splitlines()
        return line

    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        assert "connection refused" in error("--port", unused.getsockname()[1])
    assert "wrong user name or password" in error(BASEX_PASSWORD="wrong")
    assert "has no database other" in error("--database", "other")
    assert "no document at b.xml" in error("b.xml")


def test_without_a_terminal_the_password_must_be_in_the_environment():
    assert "BASEX_PASSWORD" in xslt2xq("run", sheet(COPY), "--database", "d", status=2).stderr


def test_a_library_transforms_a_thousand_stored_documents_as_xsltproc_does(basex_server, xsltproc):
    names = []
    for n in range(1000):
        items = "".join(f"<item>{i % 3}</item>" for i in range(n % 5 + 1))
        prices = "".join(f'<price of="{i}">{n * i}</price>' for i in range(3))
        names.append(write(f"orders/{n:04}.xml", f'<order n="{n}">{items}{prices}</order>'))
    stylesheet = sheet('<xsl:apply-templates select="//item"/><xsl:text>&#10;</xsl:text>', PRICES)
    xslt2xq("compile", stylesheet, "--library", "urn:prices", "--target", "basex", "-o", "prices.xqm")
    store(basex_server, "orders", "orders")
    query = f"""
        import module namespace prices = "urn:prices" at "{Path("prices.xqm").resolve()}";
        declare option output:method "json";
        array {{
          for $order in collection("orders") order by base-uri($order)
          return prices:output($order, map {{ "label": "#" }})
        }}"""
    with Session(basex_server) as session:
        results = json.loads(session.query(query).text)
    expected = subprocess.check_output(
        [xsltproc, "--stringparam", "label", "#", stylesheet, *names], text=True
    )
    assert len(results) == 1000 and results == expected.splitlines(keepends=True)


def test_the_guide(repository, basex_command, basex_server, basex_version, docbook_xsl, folder):
    """Runs each `sh` block, and holds it to the `text` block that follows it."""
    guide = (repository / "docs/databases.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?", guide, re.DOTALL)
    home = f"-Dorg.basex.path={folder}/basex/"
    environment = os.environ | {
        "PATH": os.pathsep.join(
            map(str, (basex_command.parent, Path(sys.executable).parent, os.environ["PATH"]))
        ),
        "BASEX_JVM": home,
        "BASEX_PASSWORD": basex_server.password,
    }
    assert len(blocks) >= 4
    for script, expected in blocks:
        if basex_version.major == 9:  # as the guide says of that version
            script = re.sub(r"(?m)^basex ", "basex -w ", script)
        if database := re.search(r"--database (\w+)", script):
            # The test's own server stands in for the reader's.
            store(basex_server, database[1], re.search(rf"CREATE DB {database[1]} (\w+)", guide)[1])
            script = script.replace(
                "localhost --port 1984", f"{basex_server.host} --port {basex_server.port}"
            )
        done = subprocess.run(["bash", "-ec", script], env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert done.stdout.strip() == expected.strip()
