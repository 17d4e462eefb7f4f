import datetime
import decimal
import gc
import io
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from lxml import etree, html

import xslt2xq
from tests.cli.conftest import children, files_in, needs_proc, sheet, write
from tests.running import root_template

SHOW = """<r base="{tokenize(base-uri(), '/')[last()]}" id="{id('k')}">
<xsl:message>seen</xsl:message><xsl:copy-of select="node()"/></r>"""
DESCRIBE = """<xsl:param name="p"/><xsl:output method="text"/><xsl:template match="/">
<xsl:value-of select="f:show($p)"/></xsl:template>
<xsl:function name="f:show"><xsl:param name="v"/><xsl:value-of separator="," select="$v ! (
  if (. instance of map(*)) then let $m := . return '{' || string-join(
    sort(map:keys($m)) ! (. || '=' || f:show($m(.))), ';') || '}'
  else if (. instance of array(*)) then '[' || f:show(?*) || ']'
  else if (. instance of node()) then 'node ' || name() || ' ' || .
  else (if (. instance of xs:string) then 's' else if (. instance of xs:integer) then 'i'
    else if (. instance of xs:double) then 'd' else if (. instance of xs:boolean) then 'b' else '?') || .
)"/></xsl:function>"""
AWKWARD = "' \" &amp; {$x} (: \x85\u2028😀"
VALUES = [
    ("1 + 1", "s1 + 1"),
    (-7, "i-7"),
    ([0.5, float("-inf"), True], "d0.5,d-INF,btrue"),
    (None, ""),
    ([AWKWARD, [1, []]], f"s{AWKWARD},[i1,[]]"),
    ({"a": [1, 2], "b": {"c": None}}, "{a=i1,i2;b={c=}}"),
    ([decimal.Decimal("15E-8"), datetime.date(2024, 2, 29)], "?0.00000015,?2024-02-29"),
    (etree.XML("<a xmlns:n='urn:n'><n:b>&amp;x</n:b>tail</a>")[0], "node n:b &x"),
    (etree.ElementTree(etree.XML("<a>t</a>")), "node  t"),
]


@pytest.fixture(scope="module")
def show():
    with xslt2xq.Transformer(root_template(SHOW, version="3.0").encode()) as transform:
        yield transform


@pytest.fixture(scope="module", params=["saxon", "basex"])
def describe(request):
    if request.param == "basex":
        request.getfixturevalue("basex_installed")
    names = 'xmlns:f="urn:f" xmlns:map="http://www.w3.org/2005/xpath-functions/map"'
    program = root_template("", version="3.0", attributes=names).split("<xsl:output")[0]
    with xslt2xq.Transformer(etree.XML(f"{program}{DESCRIBE}</xsl:stylesheet>"), request.param) as transform:
        yield transform


def test_every_kind_of_source(show):
    text = (
        '<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE a [<!ATTLIST a k ID #IMPLIED>]><a k="k">é</a>'
    )
    Path("a.xml").write_bytes(data := text.encode("latin-1"))
    with open("a.xml", "rb") as file:
        for source in ("a.xml", Path("a.xml"), file, etree.parse("a.xml"), etree.parse("a.xml").getroot()):
            assert str(show(source)) == '<r base="a.xml" id="é"><a k="k">é</a></r>'
    for source in (data, io.BytesIO(data), io.StringIO(text)):
        assert show(source).tree.findtext("a") == "é"
    assert "<p>1<br/></p>" in str(show(html.fromstring('<p xmlns="urn:x">1<br>')))
    assert show(show("doc.xml")).tree.findtext("r/a/b") == "1"


def test_python_values(describe):
    assert [str(describe(b"<a/>", {"p": value})) for value, _ in VALUES] == [shown for _, shown in VALUES]
    assert str(describe(b"<a/>")) == "s"


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        (["<a/>"], TypeError, "taken as a path"),
        ([5], TypeError, "not int"),
        ([], ValueError, "source is needed"),
        (["dok.xml"], xslt2xq.XsltError, "did you mean doc.xml"),
        ([b"<a>"], xslt2xq.XsltError, "not well-formed"),
        (["doc.xml", ["p"]], TypeError, "mapping"),
        (["doc.xml", {"p": object()}], TypeError, "the parameter p"),
        (["doc.xml", {"p": ["\0"]}], ValueError, "not a character"),
    ],
)
def test_a_wrong_call_is_named(show, arguments, error, words):
    with pytest.raises(error, match=words):
        show(*arguments)


@pytest.mark.parametrize(
    ("options", "error"),
    [({"engine": "x"}, ValueError), ({"timeout": 0}, ValueError), ({"result": "tree"}, TypeError)],
)
def test_a_wrong_option_is_named(options, error):
    with pytest.raises(error, match=next(iter(options))):
        xslt2xq.Transformer("sheet.xsl", **options)


def test_threads_get_their_own_results(show):
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda n: show(f"<a>{n}</a>".encode(), {"unknown": n}), range(40)))
    assert [result.tree.findtext("a") for result in results] == list(map(str, range(40)))
    assert all(result.messages == ["seen"] and len(result.warnings) == 1 for result in results)


def test_the_parts_of_a_result():
    body = '<p>é<br/></p><exsl:document href="sub/a.txt" method="text">part</exsl:document>'
    with xslt2xq.Transformer(sheet(body, '<xsl:output method="html" encoding="ISO-8859-1"/>')) as transform:
        result = transform("doc.xml")
    assert (str(result).strip(), bytes(result).strip()) == ("<p>é<br></p>", b"<p>\xe9<br></p>")
    assert [element.tag for element in result.tree.iter()] == ["p", "br"]
    assert result.documents == {"sub/a.txt": "part"} and not os.path.exists("sub")
    result.write("out/main.html")
    assert Path("out/main.html").read_bytes() == bytes(result) and files_in("out/sub") == {"a.txt": "part"}


def test_a_failure_has_its_code_place_and_messages_and_the_next_call_works():
    body = '<xsl:message>so far</xsl:message>\n<xsl:value-of select="6 idiv a"/>'
    with xslt2xq.Transformer(sheet(body, version="2.0")) as transform:
        for _ in range(12):  # beyond those whose callers are looked for
            with pytest.raises(xslt2xq.XsltError) as caught:
                transform(b"<a>0</a>")
            error = pickle.loads(pickle.dumps(caught.value))
            assert (error.code, error.file, error.line, error.messages) == (
                "FOAR0001",
                "sheet.xsl",
                4,
                ["so far"],
            )
        assert str(transform(b"<a>2</a>")) == "3"


@pytest.mark.parametrize("snapshot", [False, True])
def test_each_call_sees_the_time_and_the_files_of_that_moment(snapshot):
    body = """<xsl:value-of select="document('doc.xml'), current-dateTime()"/>"""
    with xslt2xq.Transformer(sheet(body, version="2.0"), snapshot=snapshot) as transform:
        first = str(transform(b"<a/>")).split()
        write("doc.xml", "<a>new</a>")
        second = str(transform(b"<a/>")).split()
    assert [a == b for a, b in zip(first, second, strict=True)] == [snapshot, snapshot]


def test_a_chain_and_no_source():
    sheet("", '<xsl:template name="xsl:initial-template"><a><b/></a></xsl:template>', version="3.0")
    with xslt2xq.Transformer(["sheet.xsl", write("a.rules", "rename b to c")]) as transform:
        assert str(transform()).endswith("<a><c/></a>")


@needs_proc
def test_no_process_is_left():
    before = children(os.getpid())  # other tests' workers, which may end at any time
    with pytest.raises(xslt2xq.XsltError):
        xslt2xq.Transformer("none.xsl")
    with xslt2xq.Transformer(sheet("<r/>")) as closed:
        assert children(os.getpid()) - before
    with pytest.raises(ValueError, match="closed"):
        closed("doc.xml")
    assert str(xslt2xq.Transformer("sheet.xsl")("doc.xml")) == "<r/>"
    gc.collect()
    assert not children(os.getpid()) - before


def test_importing_loads_little():
    script = "import sys, xslt2xq; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split()
    assert "xslt2xq" in loaded and not {"lxml", "lark", "saxonche", "xslt2xq.running"}.intersection(loaded)
    assert all(hasattr(xslt2xq, name) for name in xslt2xq.__all__)
