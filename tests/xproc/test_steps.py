"""What each standard step gives, on both engines."""

import hashlib
import re
import zlib

import pytest

from tests.xproc.pipelines import given, json, pipeline, show, text

ITEMS = '<p:identity><p:with-input select="//item"/></p:identity>'
A, B = '<item n="1">a</item>', '<item n="2">b</item>'
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def result(value):
    return f'<c:result xmlns:c="http://www.w3.org/ns/xproc-step">{value}</c:result>'


def inserting(step, port, attributes):
    return f'<p:{step} {attributes}><p:with-input port="{port}"><x/></p:with-input></p:{step}>'


TREES = [
    (
        '<p:add-attribute match="item[@n = 2]" attribute-name="n" attribute-value="{count(//*)}"/>',
        f'<list>{A}<item n="4">b</item><note/></list>',
    ),
    (
        given("<a/>") + '<p:add-attribute attribute-name="my:b" attribute-value="1"/>',
        '<a xmlns:my="urn:my" my:b="1"/>',
    ),
    ('<p:add-attribute match="text()" attribute-name="a" attribute-value=""/>', "XC0023"),
    ('<p:add-attribute match="none" attribute-name="xmlns" attribute-value=""/>', "XC0059"),
    (given('<a b="1"/>') + """<p:set-attributes attributes="map {'b': 2}"/>""", '<a b="2"/>'),
    ('<p:delete match="@n | note | item[1]/text()"/>', "<list><item/><item>b</item></list>"),
    ('<p:delete match="/"/>', "XC0023"),
    ('<p:delete match="namespace::*"/>', "XC0062"),
    ('<p:delete match="a +"/>', "XD0083"),
    ('<p:unwrap match="item | note"/>', "<list>ab</list>"),
    ('<p:unwrap match="*"/><p:delete match="a"/>', "XD0038"),
    ('<p:unwrap match="item | @n"/>', "XC0023"),
    (given("<a><a/><?a b?></a>") + '<p:rename match="a/node()" new-name="z"/>', "<a><z/><?z b?></a>"),
    (given('<a b="1" c="2"/>') + '<p:rename match="@b" new-name="c"/>', '<a c="1"/>'),
    (given('<a b="1" c="2"/>') + '<p:rename match="@*" new-name="d"/>', "XC0023"),
    (inserting("replace", "replacement", 'match="item"'), "<list><x/><x/><note/></list>"),
    (inserting("insert", "insertion", 'match="note" position="before"'), f"<list>{A}{B}<x/><note/></list>"),
    (
        inserting("insert", "insertion", """match="note" position="{name(/*) ! 'last-child'}" """),
        f"<list>{A}{B}<note><x/></note></list>",
    ),
    (inserting("insert", "insertion", 'match="/"'), "XC0024"),
    (inserting("insert", "insertion", 'position="inside"'), "XD0019"),
    ('<p:wrap match="item" wrapper="w"/>', f"<list><w>{A}</w><w>{B}</w><note/></list>"),
    (
        given('<a><b/> <b/>c<b/><b k="1"/></a>')
        + '<p:wrap match="b" wrapper="w" group-adjacent="string(@k)"/>',
        '<a><w><b/> <b/></w>c<w><b/></w><w><b k="1"/></w></a>',
    ),
    (
        '<p:label-elements match="/*/*" attribute="n" replace="false"/>',
        f'<list>{A}{B}<note n="_3"/></list>',
    ),
    (
        '<p:string-replace match="@n | item/text()" replace="concat(., .)"/>',
        '<list><item n="11">aa</item><item n="22">bb</item><note/></list>',
    ),
    (
        given('<a xml:base="http://example.org/x/"><b>y</b></a>') + '<p:make-absolute-uris match="b"/>',
        '<a xml:base="http://example.org/x/"><b>http://example.org/x/y</b></a>',
    ),
    (
        given("<a><b/></a>", 'xml:base="http://example.org/x"') + '<p:delete match="b"/><p:add-xml-base/>',
        '<a xml:base="http://example.org/x"/>',
    ),
    (given('<my:a my:b="1"/>') + '<p:namespace-delete prefixes="my"/>', '<a b="1"/>'),
    (given('<my:a my:b="1" b="2"/>') + '<p:namespace-delete prefixes="my"/>', "XC0109"),
    (
        given('<a b="1"/>') + '<p:namespace-rename to="urn:n" apply-to="elements"/>',
        '<a xmlns="urn:n" b="1"/>',
    ),
    (
        given(f'<a><b>1</b><xi:include {XI} xpointer="element(/1/1)"/></a>') + "<p:xinclude/>",
        "<a><b>1</b><b>1</b></a>",
    ),
    (
        given(f'<a><xi:include {XI} href="none.xml"><xi:fallback>f</xi:fallback></xi:include></a>')
        + "<p:xinclude/><p:string-replace match='a' replace='.'/>",
        "f",
    ),
    (given(f'<a><xi:include {XI} xpointer="xpath(/a)"/></a>') + "<p:xinclude/>", "XC0029"),
]
SEQUENCES = [
    (ITEMS + "<p:count/>", result(2)),
    (ITEMS + '<p:count limit="1"/>', result(1)),
    ('<p:filter select="//item[{1 + 1}]"/>', B),
    (ITEMS + '<p:split-sequence test="position() = last()"/>', B),
    (
        ITEMS + '<p:split-sequence test="*/@n = 2" initial-only="true"/>'
        '<p:identity><p:with-input pipe="not-matched"/></p:identity>',
        A + B,
    ),
    (ITEMS + """<p:wrap-sequence wrapper="w" attributes="map {'k': 1}"/>""", f'<w k="1">{A}{B}</w>'),
    (ITEMS + '<p:wrap-sequence wrapper="w" group-adjacent="*/@n"/>', f"<w>{A}</w><w>{B}</w>"),
    (ITEMS + inserting("pack", "alternate", 'wrapper="w"'), f"<w>{A}<x/></w><w>{B}</w>"),
    (given("<x/>") + inserting("compare", "alternate", ""), result("true")),
    (inserting("compare", "alternate", 'fail-if-not-equal="true"'), "XC0019"),
    (json("[1, [2]]") + '<p:json-join flatten-to-depth="unbounded"/>', "[1,2]"),
    (json("true") + "<p:json-merge/>", '{"_1":true}'),
    (
        """<p:set-properties properties="map {'k': 7}"/><p:delete match="note"/>"""
        + show("p:document-property(., 'k')"),
        "<v>7</v>",
    ),
    ("""<p:set-properties properties="map {'content-type': 'a/b'}"/>""", "XC0069"),
]
TEXTS = [
    (text("a\nb\nc\n") + "<p:text-count/>", result(3)),
    (text("a\nb\nc") + '<p:text-head count="-1"/>', "b\nc\n"),
    (text("a\nb\nc") + '<p:text-tail count="1"/>', "c\n"),
    (text("9\n10\n1") + '<p:text-sort sort-key="number()" order="descending"/>', "10\n9\n1\n"),
    (text("a&lt;b") + '<p:text-replace pattern="[AB]" replacement="$0$0" flags="i"/>', "aa<bb"),
    (text("a") + '<p:text-replace pattern="(" replacement=""/>', "XC0147"),
    ('<p:text-join separator="," suffix="."><p:with-input select="//text()"/></p:text-join>', "a,b."),
    (text("&lt;a/>") + '<p:cast-content-type content-type="application/xml"/>', "<a/>"),
    (text("&lt;a") + '<p:cast-content-type content-type="application/xml"/>', "XD0049"),
    (given("<a/>") + '<p:cast-content-type content-type="text/plain"/>' + show("."), "<v>&lt;a/&gt;</v>"),
    (
        json('{"a": [1]}') + '<p:cast-content-type content-type="text/xml"/>'
        '<p:cast-content-type content-type="application/json"/>',
        '{"a":[1]}',
    ),
    (given("w6k=", 'content-type="text/plain" encoding="base64"'), "é"),
    ("""<p:www-form-urlencode parameters="map {'a b': ('é', '&amp;')}"/>""", "a+b=%C3%A9&a+b=%26"),
    ('<p:www-form-urldecode value="a+b=%C3%A9x&amp;a+b=2"/>' + show("?('a b')"), "<v>éx 2</v>"),
    ('<p:www-form-urldecode value="a=%G"/>', "XC0037"),
    ('<p:hash value="" algorithm="sha" version="3"/>', "XC0036"),
    ('<p:uuid version="1"/>', "XC0060"),
]


@pytest.mark.parametrize(("steps", "expected"), TREES + SEQUENCES + TEXTS, ids=lambda one: one[-50:])
def test_step(run, steps, expected):
    assert run(pipeline(steps)) == expected


@pytest.mark.parametrize("value", ["", "é€𝄞" * 7], ids=["empty", "two blocks"])
@pytest.mark.parametrize(
    ("options", "digest"),
    [
        ('algorithm="crc"', lambda data: f"{zlib.crc32(data):08x}"),
        ('algorithm="md"', lambda data: hashlib.md5(data).hexdigest()),
        ('algorithm="sha"', lambda data: hashlib.sha1(data).hexdigest()),
        ('algorithm="sha" version="{250 + 6}"', lambda data: hashlib.sha256(data).hexdigest()),
    ],
)
def test_hashes_are_those_of_python(run, value, options, digest):
    assert run(pipeline(f'<p:hash match="/" value="{value}" {options}/>')) == digest(value.encode())


def test_each_uuid_is_new(run):
    steps = (
        '<p:for-each><p:with-input select="//item"/><p:uuid match="@n"/><p:uuid match="text()"/></p:for-each>'
    )
    pattern = "[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}"
    assert len({one for _ in range(2) for one in re.findall(pattern, run(pipeline(steps)))}) == 8


@pytest.mark.parametrize(
    ("name", "data", "expected"),
    [
        ("a.xml", b"<a/>", "<v>application/xml true</v>"),
        ("a.txt", b"\xef\xbb\xbfa", "<v>text/plain true</v>"),
        ("a.json", b"[1]", "<v>application/json true</v>"),
        ("a.xml", b"<a>", "XD0049"),
        ("a.json", b"[", "XD0057"),
        ("a.xml", None, "XD0011"),
        ("a.txt", None, "XD0011"),
    ],
)
def test_a_file_is_loaded_by_its_suffix(run, tmp_path, name, data, expected):
    if data:
        (tmp_path / name).write_bytes(data)
    facts = f"p:document-property(., 'content-type'), ends-with(p:document-property(., 'base-uri'), '{name}')"
    assert run(pipeline(f'<p:load href="{(tmp_path / name).as_uri()}"/>' + show(facts))) == expected
