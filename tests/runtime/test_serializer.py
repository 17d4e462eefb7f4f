"""The serializer for BaseX, run there and held against Saxon's."""

import contextlib
import json
import random
import re

import pytest

from tests.runtime.conftest import PROLOG
from xslt2xq.dialects.basex import DIALECT
from xslt2xq.engines.basex.client import Refusal, Session
from xslt2xq.engines.basex.versions import parse_as_xslt_does
from xslt2xq.xquery import runtime

XHTML = 'xmlns="http://www.w3.org/1999/xhtml"'
ODD = "&#9;&#10;&#13;&#x85;&#xA0;é€&#x1F600;&lt;&gt;&amp;&amp;{&quot;'"
PAGE = (
    '<html><head><title>t</title><meta charset="x"/><meta http-equiv="content-type" content="y"/>'
    "<script src='é'>a&lt;b<b k='&amp;'/></script></head><body><!--c--><?p d?><?q?><p/><BR/><br>x</br>"
    '<input checked="CHECKED" disabled="" k="k" value="é"/><a href="a&#x30A; b" title="é"/>'
    '<a xmlns="v" xmlns:x="u"><x:br/></a></body></html>'
)
XHTML_PAGE = PAGE.replace("<html>", f"<html {XHTML}>").replace("BR", "br")
PREFIXED = (
    '<h:html xmlns:h="http://www.w3.org/1999/xhtml" xmlns:s="http://www.w3.org/2000/svg">'
    "<h:head/><s:svg><s:g s:k='1'/></s:svg><h:br/></h:html>"
)
WRITERS = {
    "xml": "rt:encoded-markup(rt:serialize-xml($items, $p), $items, $p)",
    "mapped": "rt:encoded-markup(rt:serialize-mapped-xml($items, $p), $items, $p)",
    "html": "rt:encoded-markup(rt:serialize-html($items, $p), $items, $p)",
    "text": "rt:encoded-text(rt:serialize-mapped-text($items, $p), $p)",
    "json": "rt:encoded-json(rt:serialize-json($items, $p, rt:serialize-xml#2), $p)",
    "adaptive": "rt:serialize-adaptive($items, $p, rt:serialize-xml#2)",
}
ENTRIES = [
    *((f"serialize-{name}", 2) for name in ("xml", "mapped-xml", "html", "mapped-text")),
    *(("serialize-json", 3), ("serialize-adaptive", 3), ("serialize-parameters", 1)),
    *(("encoded-markup", 3), ("encoded-text", 2), ("encoded-json", 2)),
]


def parsed(markup):
    return "parse-xml-fragment('" + markup.replace("&", "&amp;").replace("'", "''") + "')"


@pytest.fixture(scope="module")
def ours(basex_server):
    library = "\n".join([PROLOG, *runtime.link(ENTRIES, "basex")])
    library = library.replace("declare function", f"declare {DIALECT.helper_annotation} function")

    def write(writer, items, parameters):
        body = f"""
            declare option output:method "text";
            try {{
                let $items := {items} let $p := rt:serialize-parameters({parameters})
                return {WRITERS[writer]}
            }} catch * {{ local-name-from-QName($err:code) }}
        """
        return session.query(library + body).text

    with Session(basex_server) as session:
        with contextlib.suppress(Refusal):
            parse_as_xslt_does(session)
        yield write


@pytest.fixture(scope="module")
def agree(ours, evaluate):
    def check(writer, items, parameters=""):
        defaults = '"indent": false(), "escape-uri-attributes": true(), "include-content-type": true()'
        given = f"map:merge((map {{ {parameters} }}, map {{ {defaults} }}))"
        expected = re.sub(
            r"\A([A-Z]{4}\d{4}): .*", r"\1", evaluate(f"serialize({items}, {given})"), flags=re.S
        )
        assert _one_line_doctype(ours(writer, items, given)) == _one_line_doctype(expected)

    return check


def _one_line_doctype(text):
    return re.sub(r"\s*(<!DOCTYPE \S+)\s+", r"\1 ", text)


@pytest.mark.parametrize("encoding", ["UTF-8", "US-ASCII", "ISO-8859-1", "UTF-16"])
@pytest.mark.parametrize(("writer", "method"), [("mapped", "xml"), ("html", "html"), ("html", "xhtml")])
def test_characters_are_escaped(agree, writer, method, encoding):
    agree(writer, parsed(f'<p k="{ODD}">{ODD}</p>'), f'"method": "{method}", "encoding": "{encoding}"')


@pytest.mark.parametrize(
    ("page", "parameters"),
    [
        (PAGE, '"method": "html", "html-version": 5'),
        (PAGE, '"method": "html", "version": "4.0", "doctype-public": "p"'),
        (
            PAGE,
            '"method": "html", "doctype-system": "s", "media-type": "a/b", "escape-uri-attributes": false()',
        ),
        (PAGE, '"method": "html", "include-content-type": false()'),
        (XHTML_PAGE, '"method": "html"'),
        (XHTML_PAGE, '"method": "xhtml", "omit-xml-declaration": false()'),
        (XHTML_PAGE, '"method": "xhtml", "html-version": 5'),
        (PREFIXED, '"method": "html"'),
        (PREFIXED, '"method": "html", "version": "4.0"'),
        (PREFIXED, '"method": "xhtml", "html-version": 5'),
        (PREFIXED, '"method": "xhtml", "doctype-system": "s"'),
    ],
)
def test_pages(agree, page, parameters):
    agree("html", parsed(page), parameters)


@pytest.mark.parametrize("writer", ["xml", "mapped"])
@pytest.mark.parametrize(
    ("items", "parameters"),
    [
        (parsed('<!--c--><?p d?><h:a xmlns:h="u"><b/></h:a><?p d?>'), """ "doctype-system": 'a"b' """),
        ("<a/>", '"doctype-system": "s", "doctype-public": "p"'),
        ("<a/>", '"doctype-public": "p"'),
        ("<a/>", '"omit-xml-declaration": false(), "standalone": false(), "version": "1.1"'),
        ("<a/>", '"standalone": true()'),
        ("(<a/>, <b/>)", '"doctype-system": "s"'),
        ("<a/>", '"undeclare-prefixes": true()'),
        (parsed('<a xmlns="u" xmlns:p="v"><b xmlns=""><p:c xmlns:p="w" p:k="1"/></b></a>'), ""),
        ('(1, 2, <a/>, "&lt;", [3, [4]], text { "t" }, 5)', ""),
        ("(1, 2, <a/>, <b/>)", '"item-separator": "&lt;"'),
        ("()", ""),
        ("attribute k { 1 }", ""),
        ("map {}", ""),
        ("<a>é]]&gt;x<b>é</b></a>", '"cdata-section-elements": xs:QName("a"), "encoding": "US-ASCII"'),
        ("<a><!--é--></a>", '"encoding": "US-ASCII"'),
        ("<a é='1'/>", '"encoding": "US-ASCII"'),
        ("<a>あé</a>", '"encoding": "Shift_JIS"'),
        ("<a/>", '"encoding": "no-such"'),
    ],
)
def test_xml(agree, writer, items, parameters):
    agree(writer, items, parameters)


@pytest.mark.parametrize(
    ("writer", "method"), [("mapped", "xml"), ("html", "html"), ("text", "text"), ("json", "json")]
)
@pytest.mark.parametrize(
    "parameters",
    [
        '"use-character-maps": map { ",": "&lt;", "=": "", "&#10;": "\\n", "^": "$0", "]": "-" }',
        '"use-character-maps": map { "-": "+", "&#x1F600;": "!" }',
        '"use-character-maps": map { "=": "&amp;" }, "normalization-form": "NFC"',
        '"normalization-form": "NFD"',
        '"normalization-form": "other"',
    ],
)
def test_character_maps_and_normalization(agree, writer, method, parameters):
    text = "a,=&#10;^]-&#x1F600;c&#x327;é&amp;"
    items = f'"{text}"' if method == "json" else f'<p k="{text}">{text}<!--,--></p>'
    agree(writer, items, f'"method": "{method}", {parameters}')


@pytest.mark.parametrize(
    ("items", "parameters"),
    [
        ("<p>&#x85;</p>", '"version": "4.0"'),
        ("<p><?p a>b?></p>", ""),
        ("<p>a<x xmlns='u'>b</x></p>", '"cdata-section-elements": (xs:QName("p"), QName("u", "x"))'),
        ("<a href='z' title='z'/>", '"use-character-maps": map { "z": "y" }'),
    ],
)
def test_html_corners(agree, items, parameters):
    agree("html", items, ", ".join(filter(None, ['"method": "html"', parameters])))


def test_a_script_cannot_hold_a_reference(ours):
    assert (
        ours("html", "<script>é</script>", 'map { "method": "html", "encoding": "US-ASCII" }') == "SERE0008"
    )


def test_text_keeps_carriage_returns(agree):
    agree("text", '(<a>a&#13;&#10;<!--c--></a>, comment { "c" }, 1, 2)', '"method": "text"')
    agree("text", '"é"', '"method": "text", "encoding": "US-ASCII"')


@pytest.mark.parametrize(
    "items",
    [
        f'[1, 2.5, true(), (), "{ODD}/\\", <a k="é"/>, map {{ "k": [] }}, xs:date("2020-01-01")]',
        "(1, 2)",
        "[number('x')]",
        "true#0",
        'map { 1: 1, "1": 2 }',
    ],
)
@pytest.mark.parametrize("encoding", ["UTF-8", "US-ASCII"])
def test_json(agree, items, encoding):
    agree("json", items, f'"method": "json", "encoding": "{encoding}"')


def test_indented_json(ours):
    text = ours("json", 'map { "k": [1, [], map { "n": 1e-7 }] }', 'map { "indent": true() }')
    assert json.loads(text) == {"k": [1, [], {"n": 1e-7}]}
    assert text.startswith('{\n  "k": [\n    1,\n    [],\n')


def test_adaptive(agree):
    items = """(1, 1.5, 1e3, 'a"b', true(), <a/>, attribute k { "&lt;" }, map { "k": (1, 2) }, [(), "a"],
        xs:date("2020-01-01"), xs:float(1), QName("u", "n"), count#1)"""
    agree("adaptive", items, '"method": "adaptive", "omit-xml-declaration": true()')


@pytest.mark.parametrize(
    ("markup", "expected"),
    [
        ("<div><p>a</p><p/></div>", "<div>\n<p>a</p>\n<p></p>\n</div>"),
        ("<p><b>a</b><i>b</i></p>", None),
        ("<div><span><b>a</b></span><p>b</p>c</div>", None),
        ("<pre><div><p>a</p></div></pre>", None),
        ('<div xml:space="preserve"><p>a</p></div>', None),
        ("<UL><li><p>a</p></li></UL>", None),
    ],
)
def test_html_is_indented_only_between_blocks(ours, markup, expected):
    parameters = 'map { "method": "html", "indent": true(), "suppress-indentation": xs:QName("ul") }'
    assert ours("html", parsed(markup), parameters) == (expected or markup)


def test_xml_is_not_indented_in_mixed_content(ours):
    text = ours("mapped", parsed("<a> <b>t<c><d/></c></b><!--c--></a>"), 'map { "indent": true() }')
    assert text == "<a>\n  <b>t<c><d/></c></b>\n  <!--c-->\n</a>"


def test_parameters_can_be_an_element(ours):
    parameters = """<serialization-parameters xmlns="http://www.w3.org/2010/xslt-xquery-serialization">
        <use-character-maps><character-map character="," map-string="="/></use-character-maps>
        <omit-xml-declaration value="no"/></serialization-parameters>"""
    assert ours("mapped", "<a>,</a>", parameters) == '<?xml version="1.0" encoding="UTF-8"?><a>=</a>'


def _content(chance, depth, rarity):
    def pick(common, rare):
        return chance.choice(rare if chance.random() < rarity else common)

    def node():
        if depth == 0 or chance.random() < 0.3:
            return pick(
                ["a", " ", "&lt;&amp;&gt;", "é&#xA0;", '"/&gt;'], ["&#13;", "<!--<br/>-->", "<?p d?>"]
            )
        name = pick(["p", "DIV", "li", "b", "a", "input", "br", "hr", "img"], ["pre", "script", "style"])
        attribute = pick(
            ["", "", ' title="é&quot;/&gt;"', ' href="a&amp;b"'],
            [
                ' href="é"',
                ' href="&#xA0;"',
                ' checked="checked"',
                ' k="&lt;"',
                ' k="&amp;{"',
                ' k="&#10;"',
                ' xmlns="u"',
            ],
        )
        empty = name in ("input", "hr", "img") or (name == "br" and chance.random() > rarity)
        return f"<{name}{attribute}>{'' if empty else _content(chance, depth - 1, rarity)}</{name}>"

    return "".join(node() for _ in range(chance.randrange(5)))


@pytest.mark.parametrize("seed", range(80))
def test_the_shortcut_for_ordinary_content_changes_nothing(ours, agree, seed):
    chance = random.Random(seed)
    method = chance.choice(
        ['"html", "version": "4.0"', '"html", "html-version": 5', '"xhtml"', '"xhtml", "html-version": 5']
    )
    namespace = XHTML if "xhtml" in method or ("5" in method and chance.random() < 0.5) else ""
    page = parsed(f"<body {namespace}>{_content(chance, 4, chance.choice([0, 0.02, 0.1]))}</body>")
    agree("html", page, f'"method": {method}')
    indented = f'"method": {method}, "indent": true()'
    without_shortcut = f'map {{ {indented}, "suppress-indentation": xs:QName("absent") }}'
    assert ours("html", page, f"map {{ {indented} }}") == ours("html", page, without_shortcut)
